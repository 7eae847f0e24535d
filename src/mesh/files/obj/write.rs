//! Writing OBJ.

use std::io::{self, Write};

use super::NO_MATERIAL;
use super::mtl_write::{self, Library, SIGNATURE};
use crate::mesh::files::atomic::Sink;
use crate::mesh::files::text::{one_line, write_integer, write_numbers};
use crate::mesh::files::writing::Writing;
use crate::mesh::files::{HashMap, Result};
use crate::mesh::{ColorSpace, Mesh, Model};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let library = mtl_write::write(model, writing)?;
    let meshes: Vec<_> = model.meshes.iter().filter(|m| !m.is_empty()).collect();
    writing.main_file(|out| {
        out.write_all(SIGNATURE.as_bytes())?;
        if let Some(library) = &library {
            writeln!(out, "mtllib {}", library.file_name)?;
        }
        let mut writer = Writer {
            out,
            library: library.as_ref(),
            has_colors: meshes.iter().any(|mesh| !mesh.colors.is_empty()),
            material: None,
            written: [0; 3],
        };
        let objects = meshes.chunk_by(|a, b| a.name == b.name);
        (objects.enumerate()).try_for_each(|(index, meshes)| writer.object(index, meshes))
    })
}

struct Writer<'a> {
    out: &'a mut Sink,
    library: Option<&'a Library>,
    /// Readers take colours from all vertices or from none.
    has_colors: bool,
    material: Option<usize>,
    /// How many `v`, `vt` and `vn` have been written.
    written: [u64; 3],
}

/// The `v` of each position and colour, by their bits.
type Shared = HashMap<([u64; 3], [u32; 3]), u64>;

impl Writer<'_> {
    fn object(&mut self, index: usize, meshes: &[&Mesh]) -> io::Result<()> {
        match one_line(&meshes[0].name) {
            name if !name.is_empty() => writeln!(self.out, "o {name}")?,
            _ if index > 0 => writeln!(self.out, "o object{}", index + 1)?,
            _ => {}
        }
        // Vertices that were split for a normal, a UV or a material share a `v` again, which keeps
        // a closed surface closed by index.
        let is_split =
            meshes.len() > 1 || !meshes[0].normals.is_empty() || !meshes[0].uvs.is_empty();
        let mut shared = is_split.then(Shared::default);
        for mesh in meshes {
            let numbers = self.positions(mesh, shared.as_mut())?;
            self.attributes(mesh)?;
            self.use_material(mesh.material)?;
            self.primitives("f", &mesh.triangles, mesh, &numbers)?;
            self.primitives("l", &mesh.lines, mesh, &numbers)?;
            self.primitives("p", mesh.points.as_chunks::<1>().0, mesh, &numbers)?;
            self.written[1] += mesh.uvs.len() as u64;
            self.written[2] += mesh.normals.len() as u64;
        }
        Ok(())
    }

    /// Writes the `v` lines, and returns the number of each vertex's line.
    fn positions(&mut self, mesh: &Mesh, mut shared: Option<&mut Shared>) -> io::Result<Vec<u64>> {
        let mut numbers = Vec::with_capacity(mesh.positions.len());
        for (index, &position) in mesh.positions.iter().enumerate() {
            let srgb = |&color| mesh.color_space.convert(color, ColorSpace::Srgb);
            let [color @ .., _] = mesh.colors.get(index).map_or([1.0; 4], srgb);
            let next = self.written[0] + 1;
            let number = shared.as_mut().map_or(next, |shared| {
                let bits = position.map(|value| (value + 0.0).to_bits());
                *shared
                    .entry((bits, color.map(f32::to_bits)))
                    .or_insert(next)
            });
            numbers.push(number);
            if number == next {
                self.written[0] = next;
                write_numbers(self.out, "v", position)?;
                if self.has_colors {
                    write_numbers(self.out, "", color)?;
                }
                self.out.write_all(b"\n")?;
            }
        }
        Ok(numbers)
    }

    fn attributes(&mut self, mesh: &Mesh) -> io::Result<()> {
        for &[u, v] in &mesh.uvs {
            write_numbers(self.out, "vt", [u, 1.0 - v])?;
            self.out.write_all(b"\n")?;
        }
        for &normal in &mesh.normals {
            write_numbers(self.out, "vn", normal)?;
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn use_material(&mut self, material: Option<usize>) -> io::Result<()> {
        // Some readers forget the material at each `o`, so it is said again for every mesh.
        if let Some(library) = self.library
            && (material.is_some() || self.material.is_some())
        {
            let name = material.map_or(NO_MATERIAL, |index| &library.names[&index]);
            writeln!(self.out, "usemtl {name}")?;
        }
        self.material = material;
        Ok(())
    }

    fn primitives<const CORNERS: usize>(
        &mut self,
        keyword: &str,
        primitives: &[[u32; CORNERS]],
        mesh: &Mesh,
        numbers: &[u64],
    ) -> io::Result<()> {
        // The format gives lines no normals, and points nothing but a position.
        let has_uvs = CORNERS > 1 && !mesh.uvs.is_empty();
        let has_normals = CORNERS > 2 && !mesh.normals.is_empty();
        for primitive in primitives {
            self.out.write_all(keyword.as_bytes())?;
            for &vertex in primitive {
                let own = u64::from(vertex) + 1;
                write_integer(self.out, " ", numbers[vertex as usize])?;
                if has_uvs {
                    write_integer(self.out, "/", self.written[1] + own)?;
                }
                if has_normals {
                    let slashes = if has_uvs { "/" } else { "//" };
                    write_integer(self.out, slashes, self.written[2] + own)?;
                }
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }
}
