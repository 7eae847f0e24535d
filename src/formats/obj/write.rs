//! Writes OBJ. Instances are expanded, and each object's split vertices are welded again.

use std::collections::HashSet;
use std::io::{self, Write};

use super::mtl_write::{self, Library, SIGNATURE};
use super::{GROUP, NO_MATERIAL, WAS_GROUP};
use crate::formats::common::atomic::Sink;
use crate::formats::common::expansion::{Expanded, all_meshes, expand, move_face_colors};
use crate::formats::common::text::{comment_lines, one_line, write_integer, write_numbers};
use crate::formats::common::writing::Writing;
use crate::formats::common::{QuickMap, Result};
use crate::models::graph::UnionFind;
use crate::models::mesh::weld;
use crate::models::mesh::{ColorSpace, Mesh, Metadata, Model, PropertyKind};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let mut objects = expand(model, writing)?;
    move_face_colors(&mut objects);
    let library = mtl_write::write(model, writing)?;
    let meshes = all_meshes(&objects);
    let has_colors = meshes.iter().any(|mesh| !mesh.colors.is_empty());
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
            // With no `o` line, an unnamed object would merge into the one before it.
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

/// Tracks which vertices of an object share a `v` line.
struct Shared {
    welded: UnionFind,
    /// The one-based `v` index of each vertex that has been written.
    v_indices: Vec<u64>,
    /// In a file with colours, the bits of each one's colour.
    colors: Vec<[u32; 3]>,
    /// The `v` index of each vertex whose colour differs from that of the first vertex that it is
    /// welded to, keyed by that first vertex and the colour.
    recolored: QuickMap<(u32, [u32; 3]), u64>,
}

impl Shared {
    fn new(meshes: &[&Mesh]) -> Self {
        Self {
            welded: weld::duplicates(meshes),
            v_indices: Vec::with_capacity(meshes.iter().map(|mesh| mesh.positions.len()).sum()),
            colors: Vec::new(),
            recolored: QuickMap::default(),
        }
    }

    /// The `v` index of the object's next vertex. It is `unused` if the vertex needs a new line.
    fn next_vertex(&mut self, color: Option<[u32; 3]>, unused: u64) -> u64 {
        let first = self.welded.find(self.v_indices.len() as u32);
        self.colors.extend(color);
        // The colour is on the `v` line, so only vertices of one colour can share it.
        let v_index = match color.filter(|&color| color != self.colors[first as usize]) {
            Some(color) => *self.recolored.entry((first, color)).or_insert(unused),
            None => *self.v_indices.get(first as usize).unwrap_or(&unused),
        };
        self.v_indices.push(v_index);
        v_index
    }
}

impl Writer<'_, '_> {
    fn object(&mut self, object: &Expanded, name: &str) -> io::Result<()> {
        let meshes = &object.meshes;
        if !name.is_empty() {
            writeln!(self.out, "o {name}")?;
        }
        let has_mark = |metadata: &Metadata| metadata.native.contains_key(WAS_GROUP);
        let was_group = object.metadata.is_some_and(has_mark);
        let outer_group = if was_group { name } else { "" };
        // Some readers end a group at the next object, and some do not. No name has a line break,
        // so this forces a new `g` line.
        if !self.group.is_empty() {
            self.group = "\n".into();
        }
        // Vertices that were split for a normal, a UV or a material share a `v` again, which keeps
        // a watertight mesh watertight by index.
        let is_split =
            meshes.len() > 1 || !meshes[0].normals.is_empty() || !meshes[0].uvs.is_empty();
        let mut shared =
            is_split.then(|| Shared::new(&Vec::from_iter(meshes.iter().map(|m| &**m))));
        for mesh in meshes {
            let v_indices = self.positions(mesh, shared.as_mut())?;
            self.attributes(mesh)?;
            self.use_material(mesh.material)?;
            self.faces(mesh, outer_group, &v_indices)?;
            self.primitives("l", &mesh.lines, mesh, &v_indices)?;
            self.primitives("p", mesh.points.as_chunks::<1>().0, mesh, &v_indices)?;
            self.written[1] += mesh.uvs.len() as u64;
            self.written[2] += mesh.normals.len() as u64;
        }
        Ok(())
    }

    /// Writes the `v` lines, and returns the `v` index of each vertex.
    fn positions(&mut self, mesh: &Mesh, mut shared: Option<&mut Shared>) -> io::Result<Vec<u64>> {
        let mut v_indices = Vec::with_capacity(mesh.positions.len());
        for (index, &position) in mesh.positions.iter().enumerate() {
            let srgb = |&color| mesh.color_space.convert(color, ColorSpace::Srgb);
            let [color @ .., _] = mesh.colors.get(index).map_or([1.0; 4], srgb);
            let next = self.written[0] + 1;
            let bits = self.has_colors.then(|| color.map(f32::to_bits));
            let v_index = shared
                .as_mut()
                .map_or(next, |it| it.next_vertex(bits, next));
            v_indices.push(v_index);
            if v_index == next {
                self.written[0] = next;
                write_numbers(self.out, "v", position)?;
                if self.has_colors {
                    write_numbers(self.out, "", color)?;
                }
                self.out.write_all(b"\n")?;
            }
        }
        Ok(v_indices)
    }

    fn attributes(&mut self, mesh: &Mesh) -> io::Result<()> {
        for &[u, v] in &mesh.uvs {
            // A mesh's `v` points down, and OBJ's points up.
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
    fn faces(&mut self, mesh: &Mesh, outer_group: &str, v_indices: &[u64]) -> io::Result<()> {
        let groups = (mesh.face_properties()).find(|p| p.name == GROUP && !p.labels.is_empty());
        let smoothing = (mesh.face_properties()).find(|p| p.kind == PropertyKind::Smoothing);
        let labels = |face| {
            [groups, smoothing].map(|p| p.and_then(|p| p.get(face, 0)).unwrap_or(0.0) as u64)
        };
        let mut start = 0;
        while start < mesh.triangles.len() {
            let run @ [group, smooth] = labels(start);
            let remaining = start..mesh.triangles.len();
            let length = remaining.take_while(|&face| labels(face) == run).count();
            let name = groups.and_then(|property| property.labels.get(group as usize));
            let name = name.filter(|name| !name.is_empty());
            let name = one_line(name.map_or(outer_group, |name| name));
            if name != self.group {
                writeln!(self.out, "{}", format!("g {name}").trim_end())?;
                self.group = name;
            }
            match std::mem::replace(&mut self.smoothing, smooth) {
                before if before == smooth => {}
                _ if smooth == 0 => writeln!(self.out, "s off")?,
                _ => writeln!(self.out, "s {smooth}")?,
            }
            self.primitives("f", &mesh.triangles[start..][..length], mesh, v_indices)?;
            start += length;
        }
        Ok(())
    }

    fn primitives<const CORNERS: usize>(
        &mut self,
        keyword: &str,
        primitives: &[[u32; CORNERS]],
        mesh: &Mesh,
        v_indices: &[u64],
    ) -> io::Result<()> {
        // The format gives lines no normals, and points nothing but a position.
        let has_uvs = CORNERS > 1 && !mesh.uvs.is_empty();
        let has_normals = CORNERS > 2 && !mesh.normals.is_empty();
        for primitive in primitives {
            self.out.write_all(keyword.as_bytes())?;
            for &vertex in primitive {
                let one_based = u64::from(vertex) + 1;
                write_integer(self.out, " ", v_indices[vertex as usize])?;
                if has_uvs {
                    write_integer(self.out, "/", self.written[1] + one_based)?;
                }
                if has_normals {
                    let slashes = if has_uvs { "/" } else { "//" };
                    write_integer(self.out, slashes, self.written[2] + one_based)?;
                }
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }
}
