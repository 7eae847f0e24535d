//! Converts a PLY file's columns of normals, texture coordinates and colours to a mesh's
//! attributes.
//!
//! A mesh has them in one form. Where that cannot give a file's columns back, the columns are kept
//! too, and are written again at each vertex where they still agree with the mesh.

use glam::{DVec4, Vec4};

use super::assemble::Table;
use super::element::Meaning;
use crate::formats::common::Result;
use crate::formats::common::stream::reserve;
use crate::models::mesh::face_colors::CHANNELS;
use crate::models::mesh::{ColorSpace, Mesh, Property, PropertyKind, Scalar};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Normal,
    Uv,
    Color,
}

impl Attribute {
    /// The column names and the type that it is written with by default.
    pub fn default_columns(self) -> (&'static [&'static str], Scalar) {
        match self {
            Self::Normal => (&["nx", "ny", "nz"], Scalar::F32),
            Self::Uv => (&["s", "t"], Scalar::F32),
            Self::Color => (&CHANNELS, Scalar::U8),
        }
    }

    fn meaning(self, component: usize) -> Meaning {
        [Meaning::Normal, Meaning::Uv, Meaning::Color][self as usize](component)
    }

    /// The file's own columns for it, if the mesh has kept them.
    pub fn originals(self, mesh: &Mesh) -> Vec<&Property> {
        let column = |component| {
            let mut originals = mesh.vertex_properties().filter(|p| p.is_original);
            originals.find(|p| Meaning::of(&p.name, false) == self.meaning(component))
        };
        (0..4).map_while(column).collect()
    }

    /// The value that stands for 1.0 in a column, such as 255 for an 8-bit colour.
    pub fn one(self, column: &Property) -> f64 {
        match column.scalar() {
            _ if self != Self::Color => 1.0,
            Scalar::U16 => 65535.0,
            Scalar::F32 | Scalar::F64 if column.normalized => 1.0,
            _ => 255.0,
        }
    }

    /// Whether the `columns` still say what the mesh has at a vertex, in the file's convention.
    pub fn agrees(self, columns: &[&Property], vertex: usize, value: [f32; 4]) -> bool {
        let mut stored = Vec4::from(value).as_dvec4();
        for (at, column) in columns.iter().enumerate() {
            stored[at] = column.scalar().read(column.row(vertex)) / self.one(column);
        }
        if self == Self::Normal {
            stored = stored.normalize_or(DVec4::ZERO);
        }
        // The tolerance covers the rounding to `f32` on reading.
        let tolerance = 1e-6 * stored.abs().max_element().max(1.0);
        stored.abs_diff_eq(Vec4::from(value).as_dvec4(), tolerance)
    }

    /// Takes its columns from the table, and gives their values. Missing components are 1.
    fn take<const N: usize>(
        self,
        table: &mut Table,
        kept: &mut Vec<Property>,
    ) -> Result<Vec<[f32; N]>> {
        let mut columns = Vec::from_iter((0..N).map_while(|at| table.take(self.meaning(at))));
        let count = columns.first().map_or(0, Property::len);
        // Fractional colours go up to 1 in most files, and to 255 in some.
        let maximum = |column: &Property| numbers(column).fold(0.0, f64::max);
        if self == Self::Color && columns.iter().any(|column| !column.scalar().is_whole()) {
            let is_byte_range = columns[..3].iter().any(|column| maximum(column) >= 2.0);
            for (at, column) in columns.iter_mut().enumerate() {
                column.normalized = !is_byte_range || (at == 3 && maximum(column) <= 1.0);
            }
        }
        let mut values = Vec::new();
        reserve(&mut values, count as u64)?;
        values.resize(count, [1.0; N]);
        for (at, column) in columns.iter().enumerate() {
            let scale = 1.0 / self.one(column);
            for (value, number) in values.iter_mut().zip(numbers(column)) {
                value[at] = (number * scale) as f32;
            }
        }
        let (names, scalar) = self.default_columns();
        let is_usual =
            |(column, name): (&Property, &&str)| column.name == *name && column.scalar() == scalar;
        // Reading normalises a normal and flips `v`, and neither can always be undone bit for bit.
        let round_trips = |value: &[f32; N]| match self {
            Self::Normal => (value.iter().map(|x| x * x).sum::<f32>() - 1.0).abs() < 1e-6,
            Self::Uv => 1.0 - (1.0 - value[1]) == value[1],
            Self::Color => true,
        };
        if !columns.iter().zip(names).all(is_usual) || !values.iter().all(round_trips) {
            for mut column in columns {
                (column.is_original, column.kind) = (true, PropertyKind::Continuous);
                kept.push(column);
            }
        }
        Ok(values)
    }
}

fn numbers(column: &Property) -> impl Iterator<Item = f64> {
    let scalar = column.scalar();
    (column.bytes().chunks_exact(scalar.size())).map(move |bytes| scalar.read(bytes))
}

/// Gives the mesh its attributes and properties from the columns of the vertices.
pub fn derive(mut table: Table, mesh: &mut Mesh) -> Result<()> {
    let kept = &mut mesh.vertex_properties;
    mesh.normals = Attribute::Normal.take(&mut table, kept)?;
    mesh.uvs = Attribute::Uv.take(&mut table, kept)?;
    mesh.colors = Attribute::Color.take(&mut table, kept)?;
    kept.extend(table.properties);
    // PLY's `v` points up, and a mesh's points down.
    mesh.uvs.iter_mut().for_each(|[_, v]| *v = 1.0 - *v);
    if !mesh.colors.is_empty() {
        mesh.color_space = ColorSpace::Srgb;
    }
    Ok(())
}
