//! Writing OBJ.

use std::collections::HashSet;
use std::io::{self, Write};

use super::mtl_write::{self, Library, SIGNATURE};
use super::{GROUP, NO_MATERIAL, WAS_GROUP};
use crate::formats::common::atomic::Sink;
use crate::formats::common::expansion::{Expanded, expand, move_face_colors};
use crate::formats::common::text::{comment_lines, one_line, write_integer, write_numbers};
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result};
use crate::models::graph::Sets;
use crate::models::mesh::weld;
use crate::models::mesh::{ColorSpace, Mesh, Model, PropertyKind};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let mut objects = expand(model, writing)?;
    move_face_colors(&mut objects);
    let library = mtl_write::write(model, writing)?;
    let has_colors = (objects.iter().flat_map(|o| &o.meshes)).any(|mesh| !mesh.colors.is_empty());
    writing.main_file(|out| {
        out.write_all(SIGNATURE.as_bytes())?;
        if let Some(library) = &library {
            writeln!(out, "mtllib {}", library.file_name)?;
        }
        for line in comment_lines(&model.metadata) {
            writeln!(out, "# {line}")?;
        }
        let mut writer = Writer {
            out,
            library: library.as_ref(),
            has_colors,
            material: None,
            group: String::new(),
            smoothing: 0,
            written: [0; 3],
        };
        let names = distinct_names(&objects);
        (objects.iter().zip(names)).try_for_each(|(object, name)| writer.object(object, &name))
    })
}

/// A name for each object. Many readers join objects of one name, so repeats are numbered.
fn distinct_names(objects: &[Expanded]) -> Vec<String> {
    let names: Vec<_> = objects.iter().map(|object| one_line(object.name)).collect();
    let mut taken: HashSet<_> = names.iter().cloned().collect();
    let mut counts = QuickMap::<&str, usize>::default();
    let mut distinct = Vec::new();
    for (index, (name, object)) in names.iter().zip(objects).enumerate() {
        let count = counts.entry(name).or_default();
        *count += 1;
        distinct.push(match name.is_empty() {
            true if objects.len() > 1 && (index > 0 || object.is_listed) => {
                format!("object{}", index + 1)
            }
            false if *count > 1 && object.is_listed => {
                while !taken.insert(format!("{name}_{count}")) {
                    *count += 1;
                }
                format!("{name}_{count}")
            }
            _ => name.clone(),
        });
    }
    distinct
}

struct Writer<'a, 'b> {
    out: &'a mut Sink<'b>,
    library: Option<&'a Library>,
    /// Readers take colours from all vertices or from none.
    has_colors: bool,
    material: Option<usize>,
    group: String,
    smoothing: u64,
    /// How many `v`, `vt` and `vn` have been written.
    written: [u64; 3],
}

/// Which vertices of an object share a `v`.
struct Shared {
    twins: Sets,
    /// The `v` of each vertex that has been written.
    numbers: Vec<u64>,
    /// In a file with colours, the bits of each one's colour.
    colors: Vec<[u32; 3]>,
    /// The `v` of those whose colour is not that of their first twin, by that twin and their colour.
    recolored: QuickMap<(u32, [u32; 3]), u64>,
}

impl Shared {
    fn new(meshes: &[&Mesh]) -> Self {
        Self {
            twins: weld::twins(meshes),
            numbers: Vec::with_capacity(meshes.iter().map(|mesh| mesh.positions.len()).sum()),
            colors: Vec::new(),
            recolored: QuickMap::default(),
        }
    }

    /// The `v` of the object's next vertex, which is `unused` if it needs its own.
    fn number(&mut self, color: Option<[u32; 3]>, unused: u64) -> u64 {
        let first = self.twins.find(self.numbers.len() as u32);
        self.colors.extend(color);
        let number = match color.filter(|&own| own != self.colors[first as usize]) {
            Some(own) => *self.recolored.entry((first, own)).or_insert(unused),
            None => self.numbers.get(first as usize).copied().unwrap_or(unused),
        };
        self.numbers.push(number);
        number
    }
}

impl Writer<'_, '_> {
    fn object(&mut self, object: &Expanded, name: &str) -> io::Result<()> {
        let meshes = &object.meshes;
        if !name.is_empty() {
            writeln!(self.out, "o {name}")?;
        }
        let was_group = object
            .metadata
            .is_some_and(|m| m.native.contains_key(WAS_GROUP));
        let outer_group = if was_group { name } else { "" };
        // Some readers end a group at the next object, and some do not.
        if !self.group.is_empty() {
            self.group = "\n".into();
        }
        // Vertices that were split for a normal, a UV or a material share a `v` again, which keeps
        // a closed surface closed by index.
        let is_split =
            meshes.len() > 1 || !meshes[0].normals.is_empty() || !meshes[0].uvs.is_empty();
        let mut shared =
            is_split.then(|| Shared::new(&Vec::from_iter(meshes.iter().map(|m| &**m))));
        for mesh in meshes {
            let numbers = self.positions(mesh, shared.as_mut())?;
            self.attributes(mesh)?;
            self.use_material(mesh.material)?;
            self.faces(mesh, outer_group, &numbers)?;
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
            let bits = self.has_colors.then(|| color.map(f32::to_bits));
            let number = shared
                .as_mut()
                .map_or(next, |shared| shared.number(bits, next));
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

    /// Writes the triangles, with `g` and `s` wherever those change.
    fn faces(&mut self, mesh: &Mesh, outer_group: &str, numbers: &[u64]) -> io::Result<()> {
        let groups = (mesh.face_properties()).find(|p| p.name == GROUP && !p.labels.is_empty());
        let smoothing = (mesh.face_properties()).find(|p| p.kind == PropertyKind::Smoothing);
        let labels = |face| {
            [groups, smoothing].map(|p| p.and_then(|p| p.get(face, 0)).unwrap_or(0.0) as u64)
        };
        let mut start = 0;
        while start < mesh.triangles.len() {
            let run @ [group, smooth] = labels(start);
            let length = (start..mesh.triangles.len())
                .take_while(|&face| labels(face) == run)
                .count();
            let name = groups.and_then(|property| property.labels.get(group as usize));
            let name = one_line(
                name.filter(|name| !name.is_empty())
                    .map_or(outer_group, |name| name),
            );
            if name != self.group {
                writeln!(self.out, "{}", format!("g {name}").trim_end())?;
                self.group = name;
            }
            match std::mem::replace(&mut self.smoothing, smooth) {
                before if before == smooth => {}
                _ if smooth == 0 => writeln!(self.out, "s off")?,
                _ => writeln!(self.out, "s {smooth}")?,
            }
            self.primitives("f", &mesh.triangles[start..][..length], mesh, numbers)?;
            start += length;
        }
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
