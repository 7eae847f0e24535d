//! Writes STL. Instances are expanded, and facet normals are computed from the winding.

use std::io::{self, Write};

use glam::DVec3;

use super::{RECORD_SIZE, TITLE_SIZE};
use crate::formats::common::atomic::Sink;
use crate::formats::common::expansion::{Expanded, all_meshes, expand};
use crate::formats::common::text::{one_line, write_numbers};
use crate::formats::common::writing::Writing;
use crate::formats::common::{Encoding, FileError, Result};
use crate::models::mesh::{Mesh, Model};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    let objects = expand(model, writing)?;
    if writing.choices.encoding == Encoding::Text {
        return writing.main_file(|out| write_text(&objects, out));
    }
    let meshes = all_meshes(&objects);
    writing.check_precision(model, &meshes)?;
    let count = u32::try_from(model.triangle_count())
        .map_err(|_| FileError::too_large("binary STL holds fewer than 2^32 triangles"))?;
    writing.main_file(|out| write_binary(&meshes, count, out))
}

/// The normal and the three corners of each triangle.
fn facets(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 4]> {
    mesh.triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|index| DVec3::from(mesh.positions[index as usize]));
        [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
    })
}

fn write_binary(meshes: &[&Mesh], count: u32, out: &mut Sink) -> io::Result<()> {
    // The title must not start with `solid`, which many readers take to mean text.
    write!(out, "{:TITLE_SIZE$}", "Binary STL from clipspace")?;
    out.write_all(&count.to_le_bytes())?;
    for mesh in meshes {
        for facet in facets(mesh) {
            let values = facet.map(|vector| vector.as_vec3().to_array());
            let mut record = [0; RECORD_SIZE];
            let (words, _spare_bytes) = record.as_chunks_mut();
            for (bytes, value) in words.iter_mut().zip(values.as_flattened()) {
                *bytes = value.to_le_bytes();
            }
            out.write_all(&record)?;
        }
    }
    Ok(())
}

/// Breaks up the keywords in a name, since some readers search for them anywhere and in any case.
fn without_keywords(name: &str) -> String {
    let mut name = one_line(name);
    for keyword in ["solid", "facet", "normal", "vertex", "loop"] {
        let found = name.to_ascii_lowercase();
        // Going backwards keeps the earlier offsets valid.
        for (at, _) in found.rmatch_indices(keyword) {
            name.insert(at + 1, '_');
        }
    }
    name
}

fn write_text(objects: &[Expanded], out: &mut Sink) -> io::Result<()> {
    let has_triangles = |object: &&Expanded| object.meshes.iter().any(|m| !m.triangles.is_empty());
    let solids: Vec<_> = objects.iter().filter(has_triangles).collect();
    if solids.is_empty() {
        return out.write_all(b"solid\nendsolid\n");
    }
    for solid in solids {
        let name = without_keywords(solid.name);
        writeln!(out, "solid {name}")?;
        for [normal, corners @ ..] in solid.meshes.iter().flat_map(|mesh| facets(mesh)) {
            // Adding zero turns -0 into 0.
            write_numbers(out, "facet normal", (normal.as_vec3() + 0.0).to_array())?;
            out.write_all(b"\n outer loop")?;
            for corner in corners {
                write_numbers(out, "\n  vertex", corner.to_array())?;
            }
            out.write_all(b"\n endloop\nendfacet\n")?;
        }
        writeln!(out, "endsolid {name}")?;
    }
    Ok(())
}
