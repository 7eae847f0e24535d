//! One list of vertices for the meshes of an object, since 3MF wants a solid closed by index.

use std::hash::BuildHasher;

use crate::formats::common::QuickMap;
use crate::models::mesh::Mesh;

/// The positions to write, and for each mesh the number of each vertex there.
///
/// Vertices at one position become one, unless the mesh is closed as it is: its shells may touch.
pub fn joined(meshes: &[&Mesh]) -> (Vec<[f64; 3]>, Vec<Vec<u32>>) {
    if let [mesh] = meshes
        && is_closed(mesh)
    {
        return (
            mesh.positions.clone(),
            vec![(0..mesh.positions.len() as u32).collect()],
        );
    }
    let (mut positions, mut known) = (Vec::new(), QuickMap::default());
    let mut number = |&position: &[f64; 3]| {
        *(known.entry(position.map(|value| (value + 0.0).to_bits()))).or_insert_with(|| {
            positions.push(position);
            positions.len() as u32 - 1
        })
    };
    let numbers = (meshes
        .iter()
        .map(|mesh| mesh.positions.iter().map(&mut number).collect()))
    .collect();
    (positions, numbers)
}

/// Whether each edge is run along as often in one direction as in the other, but for a chance of
/// one in 2^64.
fn is_closed(mesh: &Mesh) -> bool {
    let hash = |edge: (u32, u32)| foldhash::quality::FixedState::default().hash_one(edge);
    let edges = (mesh.triangles.iter()).flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let balances = edges.map(|(a, b)| hash((a, b)).wrapping_sub(hash((b, a))));
    balances.fold(0, u64::wrapping_add) == 0
}
