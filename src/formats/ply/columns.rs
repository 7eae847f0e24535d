//! The columns to write for an element. All meshes share them, so each gets what any has.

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
    /// By the mesh's number.
    sources: QuickMap<usize, &'a Property>,
}

impl<'a> PropertyColumns<'a> {
    /// Columns for each mesh's `properties`, under names that are not `taken`.
    pub fn plan(
        properties: impl Iterator<Item = (usize, &'a Property)>,
        mut taken: HashSet<String>,
    ) -> Vec<Self> {
        let (mut all, mut numbers) = (Vec::<Self>::new(), QuickMap::default());
        for (mesh, property) in properties.filter(|(_, property)| !property.is_original) {
            let key = (&property.name, property.width());
            let at = *numbers.entry(key).or_insert_with(|| {
                all.push(Self::new(property, &mut taken));
                all.len() - 1
            });
            let columns = &mut all[at];
            if columns.scalar != property.scalar() {
                columns.scalar = Scalar::F64;
            }
            let is_long = |row| property.row(row).len() > 255 * property.scalar().size();
            if columns.length.is_some() && (0..property.len()).any(is_long) {
                columns.length = Some(Scalar::U32);
            }
            columns.sources.insert(mesh, property);
        }
        all
    }

    fn new(property: &Property, taken: &mut HashSet<String>) -> Self {
        let stem = (property.name).replace(|c: char| c.is_whitespace() || c.is_control(), "_");
        let width = property.width().unwrap_or(1);
        let name = |component| {
            let mut name = if width > 1 {
                format!("{stem}_{component}")
            } else {
                stem.clone()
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

    /// The least that a binary row takes.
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
            let scalar = self.length.unwrap_or(self.scalar);
            return self.names.iter().try_for_each(|_| rows.put_as(scalar, 0.0));
        };
        let (bytes, own) = (source.row(row), source.scalar());
        if let Some(length) = self.length {
            rows.put_as(length, (bytes.len() / own.size()) as f64)?;
        }
        if own == self.scalar {
            return rows.put_bytes(own, bytes);
        }
        (bytes.chunks_exact(own.size())).try_for_each(|n| rows.put_as(self.scalar, own.read(n)))
    }
}

/// The columns for normals, texture coordinates or colours.
pub struct AttributeColumns<'a> {
    attribute: Attribute,
    /// The name and type of each, and what it has for 1.
    pub columns: Vec<(&'a str, Scalar, f64)>,
    /// Whether they are those that the meshes have kept from their file.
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
            let originals = attribute.originals(mesh).into_iter();
            originals
                .map(|p| (&*p.name, p.scalar(), attribute.one(p)))
                .collect()
        };
        let mut columns = form(meshes.iter().copied().find(has)?);
        let (names, scalar) = attribute.usual();
        let is_opaque = |mesh: &&Mesh| {
            mesh.colors.iter().all(|color| color[3] == 1.0) && tint(model, mesh).w == 1.0
        };
        let may_be_short = attribute == Attribute::Color
            && model.metadata.native.contains_key(super::NO_ALPHA)
            && meshes.iter().all(is_opaque);
        let needed = names.len() - usize::from(may_be_short);
        let is_original =
            columns.len() >= needed && meshes.iter().all(|mesh| form(mesh) == columns);
        if !is_original {
            let one = if attribute == Attribute::Color {
                255.0
            } else {
                1.0
            };
            columns = names[..needed]
                .iter()
                .map(|&name| (name, scalar, one))
                .collect();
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
            originals: if self.is_original {
                self.attribute.originals(mesh)
            } else {
                Vec::new()
            },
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

/// A vertex's place in its texture, with `v` pointing up.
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
        Some(&color) if tint == Vec4::ONE => mesh.color_space.convert(color, ColorSpace::Srgb),
        _ => {
            let linear = Vec4::from(mesh.linear_color(vertex)) * tint;
            ColorSpace::Linear.convert(linear.into(), ColorSpace::Srgb)
        }
    }
}
