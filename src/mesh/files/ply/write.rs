//! Writing PLY. It has no objects or materials, so meshes are joined and their colours baked in.

use std::borrow::Cow;
use std::io::{self, Write};

use glam::Vec4;

use super::header::encoding_name;
use crate::mesh::files::atomic::Sink;
use crate::mesh::files::source::vertex_index;
use crate::mesh::files::text::{write_integer, write_number};
use crate::mesh::files::writing::{Layout, Writing};
use crate::mesh::files::{Encoding, Result};
use crate::mesh::{AlphaMode, ColorSpace, Mesh, Model, Precision};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let meshes: Vec<_> = model.meshes.iter().filter(|m| !m.is_empty()).collect();
    let any = |has: &dyn Fn(&Mesh) -> bool| meshes.iter().any(|mesh| has(mesh));
    let plan = Plan {
        model,
        layout: writing.layout,
        vertices: vertex_index(meshes.iter().map(|mesh| mesh.positions.len()).sum())?,
        has_normals: any(&|mesh| !mesh.normals.is_empty()),
        has_uvs: any(&|mesh| !mesh.uvs.is_empty()),
        has_colors: any(&|mesh| !mesh.colors.is_empty() || tint(model, mesh) != Vec4::ONE),
        lists_points: any(&|mesh| !mesh.points.is_empty()) && any(&|mesh| !is_cloud(mesh)),
        texture: texture_file(model, &meshes, writing)?,
        meshes,
    };
    writing.main_file(|out| {
        plan.header(out)?;
        match plan.layout.encoding {
            Encoding::Text => plan.body(&mut TextRows { out, separator: "" }),
            Encoding::Binary => plan.body(&mut BinaryRows::<false>(out)),
            Encoding::BigEndian => plan.body(&mut BinaryRows::<true>(out)),
        }
    })
}

/// The linear colour of a mesh's material.
fn tint(model: &Model, mesh: &Mesh) -> Vec4 {
    let material = mesh.material.map(|index| &model.materials[index]);
    material.map_or(Vec4::ONE, |material| match material.alpha_mode {
        AlphaMode::Opaque => Vec4::from(material.base_color).with_w(1.0),
        _ => material.base_color.into(),
    })
}

/// Whether the vertices alone say all: each is a point, and there is nothing else.
fn is_cloud(mesh: &Mesh) -> bool {
    let in_order = mesh
        .points
        .iter()
        .copied()
        .eq(0..mesh.positions.len() as u32);
    mesh.triangles.is_empty() && mesh.lines.is_empty() && in_order
}

/// Writes the model's texture, if it has just one.
fn texture_file(model: &Model, meshes: &[&Mesh], writing: &mut Writing) -> Result<Option<String>> {
    let materials = meshes
        .iter()
        .filter_map(|mesh| mesh.material.filter(|_| !mesh.uvs.is_empty()));
    let mut textures = materials.filter_map(|at| model.materials[at].base_color_texture.as_ref());
    let Some(first) = textures.next() else {
        return Ok(None);
    };
    if writing.is_stream || textures.any(|other| other.encoded != first.encoded) {
        writing.warn("textures are left out: PLY can name only one, in a file beside it");
        return Ok(None);
    }
    writing.texture_file(first).map(Some)
}

struct Plan<'a> {
    model: &'a Model,
    meshes: Vec<&'a Mesh>,
    layout: Layout,
    vertices: u32,
    has_normals: bool,
    has_uvs: bool,
    has_colors: bool,
    /// Whether points need an element of their own to be told from other vertices.
    lists_points: bool,
    texture: Option<String>,
}

impl Plan<'_> {
    fn header(&self, out: &mut Sink) -> io::Result<()> {
        let total = |count: fn(&Mesh) -> usize| self.meshes.iter().map(|m| count(m)).sum::<usize>();
        let properties = |out: &mut Sink, present: bool, scalar: &str, names: &[&str]| {
            let mut names = names.iter().filter(|_| present);
            names.try_for_each(|name| writeln!(out, "property {scalar} {name}"))
        };
        let is_double = self.layout.precision == Precision::Double;
        let coordinate = if is_double { "double" } else { "float" };
        // Some readers know only signed indices.
        let index = if self.vertices <= i32::MAX as u32 {
            "int"
        } else {
            "uint"
        };

        writeln!(
            out,
            "ply\nformat {} 1.0",
            encoding_name(self.layout.encoding)
        )?;
        writeln!(out, "comment Written by clipspace")?;
        if let Some(name) = &self.texture {
            writeln!(out, "comment TextureFile {name}")?;
        }
        writeln!(out, "element vertex {}", self.vertices)?;
        properties(out, true, coordinate, &["x", "y", "z"])?;
        properties(out, self.has_normals, "float", &["nx", "ny", "nz"])?;
        properties(out, self.has_uvs, "float", &["s", "t"])?;
        properties(
            out,
            self.has_colors,
            "uchar",
            &["red", "green", "blue", "alpha"],
        )?;
        let triangles = total(|mesh| mesh.triangles.len());
        if triangles > 0 || self.vertices == 0 {
            writeln!(out, "element face {triangles}")?;
            writeln!(out, "property list uchar {index} vertex_indices")?;
        }
        if let lines @ 1.. = total(|mesh| mesh.lines.len()) {
            writeln!(out, "element edge {lines}")?;
            properties(out, true, index, &["vertex1", "vertex2"])?;
        }
        if self.lists_points {
            writeln!(out, "element point {}", total(|mesh| mesh.points.len()))?;
            properties(out, true, index, &["vertex"])?;
        }
        writeln!(out, "end_header")
    }

    fn body(&self, rows: &mut impl Rows) -> io::Result<()> {
        for mesh in &self.meshes {
            self.vertices(mesh, rows)?;
        }
        self.primitives(|mesh| &mesh.triangles, rows)?;
        self.primitives(|mesh| &mesh.lines, rows)?;
        if self.lists_points {
            self.primitives(|mesh| mesh.points.as_chunks::<1>().0, rows)?;
        }
        Ok(())
    }

    fn vertices(&self, mesh: &Mesh, rows: &mut impl Rows) -> io::Result<()> {
        let normals = match self.has_normals && mesh.normals.is_empty() {
            true => Cow::Owned(mesh.smooth_normals()),
            false => Cow::Borrowed(&mesh.normals),
        };
        let tint = tint(self.model, mesh);
        for (index, &position) in mesh.positions.iter().enumerate() {
            match self.layout.precision {
                Precision::Double => rows.put(position)?,
                Precision::Single { .. } => rows.put(position.map(|value| value as f32))?,
            }
            if self.has_normals {
                rows.put(normals[index])?;
            }
            if self.has_uvs {
                rows.put(mesh.uvs.get(index).map_or([0.0; 2], |&[u, v]| [u, 1.0 - v]))?;
            }
            if self.has_colors {
                rows.put(byte_color(mesh, index, tint))?;
            }
            rows.end()?;
        }
        Ok(())
    }

    fn primitives<const CORNERS: usize>(
        &self,
        of: fn(&Mesh) -> &[[u32; CORNERS]],
        rows: &mut impl Rows,
    ) -> io::Result<()> {
        let mut first = 0;
        for mesh in &self.meshes {
            for primitive in of(mesh) {
                if CORNERS == 3 {
                    rows.put([3u8])?;
                }
                rows.put(primitive.map(|vertex| first + vertex))?;
                rows.end()?;
            }
            first += mesh.positions.len() as u32;
        }
        Ok(())
    }
}

fn byte_color(mesh: &Mesh, vertex: usize, tint: Vec4) -> [u8; 4] {
    let (space, color) = match mesh.colors.get(vertex) {
        Some(&color) if tint == Vec4::ONE => (mesh.color_space, color),
        _ => (
            ColorSpace::Linear,
            (Vec4::from(mesh.linear_color(vertex)) * tint).into(),
        ),
    };
    (space.convert(color, ColorSpace::Srgb)).map(|value| (value * 255.0 + 0.5) as u8)
}

/// A number that a row can hold.
trait Number: bytemuck::Pod {
    fn write_text(self, out: &mut Sink) -> io::Result<()>;
}

impl Number for f32 {
    fn write_text(self, out: &mut Sink) -> io::Result<()> {
        write_number(out, self)
    }
}

impl Number for f64 {
    fn write_text(self, out: &mut Sink) -> io::Result<()> {
        write_number(out, self)
    }
}

impl Number for u8 {
    fn write_text(self, out: &mut Sink) -> io::Result<()> {
        write_integer(out, "", self.into())
    }
}

impl Number for u32 {
    fn write_text(self, out: &mut Sink) -> io::Result<()> {
        write_integer(out, "", self.into())
    }
}

trait Rows {
    fn put<T: Number, const N: usize>(&mut self, values: [T; N]) -> io::Result<()>;
    fn end(&mut self) -> io::Result<()>;
}

struct TextRows<'a> {
    out: &'a mut Sink,
    separator: &'static str,
}

impl Rows for TextRows<'_> {
    fn put<T: Number, const N: usize>(&mut self, values: [T; N]) -> io::Result<()> {
        values.into_iter().try_for_each(|value| {
            (self.out).write_all(std::mem::replace(&mut self.separator, " ").as_bytes())?;
            value.write_text(self.out)
        })
    }

    fn end(&mut self) -> io::Result<()> {
        self.separator = "";
        self.out.write_all(b"\n")
    }
}

struct BinaryRows<'a, const BIG_ENDIAN: bool>(&'a mut Sink);

impl<const BIG_ENDIAN: bool> Rows for BinaryRows<'_, BIG_ENDIAN> {
    #[inline(always)]
    fn put<T: Number, const N: usize>(&mut self, mut values: [T; N]) -> io::Result<()> {
        if BIG_ENDIAN != cfg!(target_endian = "big") {
            (values.iter_mut()).for_each(|value| bytemuck::bytes_of_mut(value).reverse());
        }
        self.0.write_all(bytemuck::cast_slice(&values))
    }

    #[inline(always)]
    fn end(&mut self) -> io::Result<()> {
        Ok(())
    }
}
