//! Reads the indices of a glTF primitive, and assembles them into triangles, lines or points.

use gltf::json::mesh::Mode;

use super::accessor::Accessor;
use super::asset::Asset;
use crate::formats::common::faces::strip_triangles;
use crate::formats::common::{FileError, Result};
use crate::models::mesh::Mesh;

pub fn read_indices(asset: &Asset, index: usize, vertices: usize) -> Result<Vec<u32>> {
    let accessor = Accessor::open(asset, index, 1..=1)?;
    let fault =
        |cause: String| Err(FileError::malformed(cause).at(format_args!("accessors[{index}]")));
    if !accessor.holds_integers() {
        return fault("indices must be whole numbers".to_owned());
    }
    let mut indices = Vec::with_capacity(accessor.count);
    for at in 0..accessor.count {
        let [vertex] = accessor.get(at);
        if !(0.0..vertices as f64).contains(&vertex) {
            let cause = format!("vertex {vertex} is used, but the primitive has {vertices}");
            return fault(cause);
        }
        indices.push(vertex as u32);
    }
    Ok(indices)
}

pub fn assemble(mode: Mode, mut indices: Vec<u32>, mesh: &mut Mesh) -> Result<()> {
    fn whole<const N: usize>(indices: &[u32], what: &str) -> Result<Vec<[u32; N]>> {
        match (indices.as_chunks(), indices.len()) {
            ((primitives, []), _) => Ok(primitives.to_vec()),
            (_, count) => Err(FileError::malformed(format!(
                "{count} corners do not make whole {what}"
            ))),
        }
    }
    match mode {
        Mode::Points => mesh.points = indices,
        Mode::Lines => mesh.lines = whole(&indices, "lines")?,
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop && indices.len() > 2 {
                indices.push(indices[0]);
            }
            mesh.lines = indices.array_windows().copied().collect();
        }
        Mode::Triangles => mesh.triangles = whole(&indices, "triangles")?,
        Mode::TriangleStrip => mesh.triangles = strip_triangles(&indices).collect(),
        Mode::TriangleFan => {
            let outer_edges = indices.array_windows().skip(1);
            mesh.triangles = outer_edges.map(|&[a, b]| [a, b, indices[0]]).collect();
        }
    }
    Ok(())
}
