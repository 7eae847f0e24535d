//! Welding: which vertices of an object's meshes are one point of its surface.
//!
//! Files repeat a vertex for each normal, UV, material or triangle. An edge that has two triangles
//! by index is whole, and stays as it is, so shells that came apart stay apart however they touch.
//! The other edges are *loose*, and are stitched to those at the same place:
//!
//! 1. Their ends are numbered by position.
//! 2. The ends of those that are still open are snapped to others within epsilon, in `snap`.
//! 3. Where more than two meet, each is paired with the next round the edge, in `radial`.
//! 4. Vertices become one where paired edges end in them.

mod radial;
pub(crate) mod snap;
mod stitch;

use std::borrow::Cow;

use glam::DVec3;

use super::Mesh;
use super::edge_table::{Closedness, EdgeTable, is_degenerate};
use stitch::Seams;

/// The triangles of one object, on one list of vertices.
pub(crate) struct Welded {
    /// In the order of the meshes' vertices. Some may be unused.
    pub positions: Vec<DVec3>,
    /// One for each triangle of each mesh, in order. One that has collapsed, or had an index out of
    /// range, [is degenerate](is_degenerate), and its corners may be out of range.
    pub triangles: Vec<[u32; 3]>,
    /// Known where welding has changed nothing.
    closedness: Option<Closedness>,
}

impl Welded {
    /// Welds the meshes of one object. If they are closed and agree on which side is out, the
    /// result is manifold: shells that share an edge by index, as in STL, are parted there.
    pub fn new<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Self {
        let (mut positions, mut triangles) = concatenated(&Vec::from_iter(meshes));
        let mut seams = Seams::new(&positions, &triangles);
        if !seams.crowded_ends.is_empty() {
            let crowded = seams.crowded_ends;
            split(positions.to_mut(), triangles.to_mut(), &crowded);
            seams = Seams::new(&positions, &triangles);
        }
        let closedness = seams.closedness;
        if closedness.open_edges == 0 {
            return Self {
                positions: positions.into_owned(),
                triangles: triangles.into_owned(),
                closedness: Some(closedness),
            };
        }
        // The first vertex of each set is kept.
        let (mut twins, mut kept) = (seams.stitch(&[]), Vec::new());
        let mut numbers = Vec::with_capacity(positions.len());
        for (vertex, &position) in (0..).zip(&*positions) {
            let first = numbers.get(twins.find(vertex) as usize).copied();
            numbers.push(first.unwrap_or(kept.len() as u32));
            kept.extend(first.is_none().then_some(position));
        }
        let renumbered = |corners: &[u32; 3]| corners.map(|corner| numbers[corner as usize]);
        Self {
            closedness: (kept.len() == positions.len()).then_some(closedness),
            positions: kept,
            triangles: triangles.iter().map(renumbered).collect(),
        }
    }

    pub fn closedness(&self) -> Closedness {
        let count = || EdgeTable::new(self.positions.len(), &self.triangles).closedness();
        self.closedness.unwrap_or_else(count)
    }
}

/// For the vertices of one object's valid `meshes` in a row, the sets of those that are one.
///
/// Unlike [`Welded`], it splits no vertex, and welds the ends of lines too.
#[cfg(feature = "files")]
pub(crate) fn twins(meshes: &[&Mesh]) -> crate::models::graph::Sets {
    let (mut line_ends, mut first) = (Vec::new(), 0);
    for mesh in meshes {
        line_ends.extend(mesh.lines.as_flattened().iter().map(|end| first + end));
        first += mesh.positions.len() as u32;
    }
    let (positions, triangles) = concatenated(meshes);
    Seams::new(&positions, &triangles).stitch(&line_ends)
}

/// All vertices in a row, and the triangles on those. One with an index out of range is degenerate.
fn concatenated<'a>(meshes: &[&'a Mesh]) -> (Cow<'a, [DVec3]>, Cow<'a, [[u32; 3]]>) {
    let fits = |mesh: &Mesh, [a, b, c]: [u32; 3]| (a.max(b).max(c) as usize) < mesh.positions.len();
    if let [mesh] = *meshes
        && mesh.triangles.iter().all(|&corners| fits(mesh, corners))
    {
        let positions: &[DVec3] = bytemuck::cast_slice(&mesh.positions);
        return (positions.into(), (&mesh.triangles).into());
    }
    let mut positions = Vec::with_capacity(meshes.iter().map(|m| m.positions.len()).sum());
    let mut triangles = Vec::with_capacity(meshes.iter().map(|m| m.triangles.len()).sum());
    for mesh in meshes {
        let first = positions.len() as u32;
        positions.extend_from_slice(bytemuck::cast_slice(&mesh.positions));
        triangles.extend(
            mesh.triangles
                .iter()
                .map(|&corners| match fits(mesh, corners) {
                    true => corners.map(|corner| first + corner),
                    false => [0; 3],
                }),
        );
    }
    (positions.into(), triangles.into())
}

/// Gives each corner at one of the `vertices` a vertex of its own.
fn split(positions: &mut Vec<DVec3>, triangles: &mut [[u32; 3]], vertices: &[u32]) {
    // The first corner keeps the vertex, and with it its place in the order.
    let mut is_taken = vec![None; positions.len()];
    (vertices.iter()).for_each(|&vertex| is_taken[vertex as usize] = Some(false));
    for corner in triangles
        .iter_mut()
        .filter(|t| !is_degenerate(**t))
        .flatten()
    {
        let vertex = *corner as usize;
        if let Some(is_taken) = &mut is_taken[vertex]
            && std::mem::replace(is_taken, true)
        {
            *corner = positions.len() as u32;
            positions.push(positions[vertex]);
        }
    }
}
