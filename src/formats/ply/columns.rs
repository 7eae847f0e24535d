//! Plans and writes the columns of an element. All meshes go into one table, so each gets every
//! column that any of them has.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};

use glam::{Vec3, Vec4};

use super::attributes::Attribute;
use super::element::type_name;
use super::rows::Rows;
use crate::formats::common::QuickMap;
use crate::formats::common::atomic::Sink;
use crate::models::mesh::{ColorSpace, Mesh, Model, Property, Scalar, Texture};

/// The columns for the properties of one name.
pub struct PropertyColumns<'a> {
    names: Vec<String>,
    scalar: Scalar,
    /// For a list, the type of its length.
    length: Option<Scalar>,
    /// The property of each mesh that has it, by the mesh's index.
    sources: QuickMap<usize, &'a Property>,
}

impl<'a> PropertyColumns<'a> {
    /// Columns for each mesh's `properties`, under names that are not `taken`.
    pub fn plan(
        properties: impl Iterator<Item = (usize, &'a Property)>,
        mut taken: HashSet<String>,
    ) -> Vec<Self> {
        let (mut all, mut indices) = (Vec::<Self>::new(), QuickMap::default());
        for (mesh, property) in properties.filter(|(_, property)| !property.is_original) {
            let key = (&property.name, property.width());
            let at = *indices.entry(key).or_insert_with(|| {
                all.push(Self::new(property, &mut taken));
                all.len() - 1
            });
            let columns = &mut all[at];
            // Meshes that disagree on the type share a `double` column.
            if columns.scalar != property.scalar() {
                columns.scalar = Scalar::F64;
            }
            // A list's length is a `uchar` where it fits.
            let is_long = |row| property.row(row).len() > 255 * property.scalar().size();
            if columns.length.is_some() && (0..property.len()).any(is_long) {
                columns.length = Some(Scalar::U32);
            }
            columns.sources.insert(mesh, property);
        }
        all
    }

    fn new(property: &Property, taken: &mut HashSet<String>) -> Self {
        // The header separates its words by white space.
        let stem = (property.name).replace(|c: char| c.is_whitespace() || c.is_control(), "_");
        let width = property.width().unwrap_or(1);
        let name = |component| {
            let mut name = match width {
                1 => stem.clone(),
                _ => format!("{stem}_{component}"),
            };
            while name.is_empty() || !taken.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        Self {
            names: (0..width).map(name).collect(),
            scalar: property.scalar(),
            length: property.width().is_none().then_some(Scalar::U8),
            sources: QuickMap::default(),
        }
    }

    /// The fewest bytes that these columns take in a binary row.
    pub fn size(&self) -> usize {
        self.names.len() * self.scalar.size()
    }

    pub fn declare(&self, out: &mut Sink) -> io::Result<()> {
        let list = (self.length).map_or(String::new(), |n| format!("list {} ", type_name(n)));
        let scalar = type_name(self.scalar);
        (self.names.iter()).try_for_each(|name| writeln!(out, "property {list}{scalar} {name}"))
    }

    pub fn source(&self, mesh: usize) -> Option<&'a Property> {
        self.sources.get(&mesh).copied()
    }

    /// Writes a row of a mesh's `source`, or zeros where it has none.
    #[inline]
    pub fn put(
        &self,
        source: Option<&Property>,
        row: usize,
        rows: &mut impl Rows,
    ) -> io::Result<()> {
        let Some(source) = source else {
            // For a list, the zero is its length.
            let scalar = self.length.unwrap_or(self.scalar);
            return self.names.iter().try_for_each(|_| rows.put_as(scalar, 0.0));
        };
        let (bytes, source_type) = (source.row(row), source.scalar());
        if let Some(length) = self.length {
            rows.put_as(length, (bytes.len() / source_type.size()) as f64)?;
        }
        if source_type == self.scalar {
            return rows.put_bytes(source_type, bytes);
        }
        (bytes.chunks_exact(source_type.size()))
            .try_for_each(|n| rows.put_as(self.scalar, source_type.read(n)))
    }
}

/// The columns for normals, texture coordinates or colours.
pub struct AttributeColumns<'a> {
    attribute: Attribute,
    /// The name and type of each column, and the value that stands for 1.0 in it.
    pub columns: Vec<(&'a str, Scalar, f64)>,
    /// Whether these are the columns that the meshes have kept from their file.
    is_original: bool,
}

/// One mesh's values for an attribute.
pub struct AttributeValues<'a> {
    mesh: &'a Mesh,
    originals: Vec<&'a Property>,
    normals: Cow<'a, [[f32; 3]]>,
    texture: Option<&'a Texture>,
    tint: Vec4,
}

impl<'a> AttributeColumns<'a> {
    /// `None` if no mesh has the attribute.
    pub fn plan(attribute: Attribute, model: &'a Model, meshes: &[&'a Mesh]) -> Option<Self> {
        let has = |mesh: &&Mesh| match attribute {
            // Splats have normals of zero, which only the original columns hold.
            Attribute::Normal => {
                let is_zero = |p: &&Property| p.bytes().iter().all(|&byte| byte == 0);
                let originals = attribute.originals(mesh);
                !mesh.normals.is_empty() || (originals.len() == 3 && originals.iter().all(is_zero))
            }
            Attribute::Uv => !mesh.uvs.is_empty(),
            Attribute::Color => !mesh.colors.is_empty() || tint(model, mesh) != Vec4::ONE,
        };
        let form = |mesh: &'a Mesh| -> Vec<_> {
            let describe = |p: &'a Property| (&*p.name, p.scalar(), attribute.one(p));
            Vec::from_iter(attribute.originals(mesh).into_iter().map(describe))
        };
        let mut columns = form(meshes.iter().copied().find(has)?);
        let (names, scalar) = attribute.default_columns();
        let is_opaque = |mesh: &&Mesh| {
            mesh.colors.iter().all(|color| color[3] == 1.0) && tint(model, mesh).w == 1.0
        };
        // A file that came without alpha is written without, while everything is still opaque.
        let omits_alpha = attribute == Attribute::Color
            && model.metadata.native.contains_key(super::NO_ALPHA)
            && meshes.iter().all(is_opaque);
        let names = if omits_alpha { &names[..3] } else { names };
        let is_original =
            columns.len() >= names.len() && meshes.iter().all(|mesh| form(mesh) == columns);
        if !is_original {
            let one = if scalar == Scalar::U8 { 255.0 } else { 1.0 };
            columns = names.iter().map(|&name| (name, scalar, one)).collect();
        }
        Some(Self {
            attribute,
            columns,
            is_original,
        })
    }

    pub fn values(&self, model: &'a Model, mesh: &'a Mesh) -> AttributeValues<'a> {
        let lacks_normals = self.attribute == Attribute::Normal && mesh.normals.is_empty();
        AttributeValues {
            mesh,
            originals: match self.is_original {
                true => self.attribute.originals(mesh),
                false => Vec::new(),
            },
            // Another mesh has normals, so this one needs some too.
            normals: match lacks_normals && !self.is_original {
                true => Cow::Owned(mesh.smooth_normals()),
                false => Cow::Borrowed(&mesh.normals),
            },
            texture: mesh.texture(&model.materials),
            tint: tint(model, mesh),
        }
    }

    #[inline]
    pub fn put(
        &self,
        values: &AttributeValues,
        vertex: usize,
        rows: &mut impl Rows,
    ) -> io::Result<()> {
        let value = match self.attribute {
            Attribute::Normal => {
                let normal = values.normals.get(vertex).copied().unwrap_or_default();
                Vec3::from(normal).extend(0.0).into()
            }
            Attribute::Uv => {
                let [u, v] = file_uv(values.mesh, vertex, values.texture);
                [u, v, 0.0, 0.0]
            }
            Attribute::Color => srgb(values.mesh, vertex, values.tint),
        };
        // A vertex that no edit has changed gets the bits that its file had.
        if self.is_original && self.attribute.agrees(&values.originals, vertex, value) {
            return (values.originals.iter())
                .try_for_each(|p| rows.put_bytes(p.scalar(), p.row(vertex)));
        }
        let mut pairs = self.columns.iter().zip(value);
        pairs.try_for_each(|(&(_, scalar, one), value)| match scalar {
            Scalar::U8 => rows.put([(value * one as f32 + 0.5) as u8]),
            Scalar::F32 => rows.put([value * one as f32]),
            _ => rows.put_as(scalar, f64::from(value) * one),
        })
    }
}

/// A vertex's texture coordinates as PLY stores them, with `v` pointing up.
pub fn file_uv(mesh: &Mesh, vertex: usize, texture: Option<&Texture>) -> [f32; 2] {
    let place =
        |&[u, v]: &[f32; 2]| texture.map_or([u, 1.0 - v], |texture| texture.place_of([u, v]));
    mesh.uvs.get(vertex).map_or([0.0; 2], place)
}

/// The linear colour of a mesh's material.
fn tint(model: &Model, mesh: &Mesh) -> Vec4 {
    (mesh.material).map_or(Vec4::ONE, |index| model.materials[index].tint())
}

fn srgb(mesh: &Mesh, vertex: usize, tint: Vec4) -> [f32; 4] {
    match mesh.colors.get(vertex) {
        // Skipping the trip through linear space keeps an sRGB colour's bits.
        Some(&color) if tint == Vec4::ONE => mesh.color_space.convert(color, ColorSpace::Srgb),
        _ => {
            let linear = Vec4::from(mesh.linear_color(vertex)) * tint;
            ColorSpace::Linear.convert(linear.into(), ColorSpace::Srgb)
        }
    }
}
