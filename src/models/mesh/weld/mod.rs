//! This module welds an object's meshes: it decides which vertices are one point of the surface.
//!
//! Files repeat a vertex for each normal, UV, material or triangle. Welding by position alone would
//! also fuse shells that merely touch. So an edge that already has two triangles by index is left
//! as it is. The other edges are called *loose*, and are stitched to those at the same position:
//!
//! 1. Their ends are indexed by position.
//! 2. The ends of edges that are still open are snapped to others within epsilon, in `snap`.
//! 3. Where more than two faces meet, they are paired by their order around the edge, in `radial`.
//! 4. The vertices at the ends of paired half-edges are merged.

mod radial;
pub(crate) mod snap;
mod stitch;

use std::borrow::Cow;

use glam::DVec3;

use super::Mesh;
use super::edge_table::{EdgeCounts, EdgeTable, is_degenerate};
use stitch::Seams;

/// The triangles of one object, on one list of vertices.
pub(crate) struct Welded {
    /// The vertices, in the order of the meshes. Some may be unused.
    pub positions: Vec<DVec3>,
    /// One for each triangle of each mesh, in order. One that has collapsed, or had an index out of
    /// range, [is degenerate](is_degenerate), and its corners may be out of range.
    pub triangles: Vec<[u32; 3]>,
    /// The edge counts, if they are already known because welding merged nothing.
    edge_counts: Option<EdgeCounts>,
}

impl Welded {
    /// Welds the meshes of one object. If they are watertight and consistently oriented, the result
    /// is manifold: shells that share an edge by index, as in STL, are separated there.
    pub fn new<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Self {
        let (mut positions, mut triangles) = concatenated(&Vec::from_iter(meshes));
        let mut seams = Seams::new(&positions, &triangles);
        // Splitting the ends of non-manifold edges makes all edges there loose, so they are paired afresh.
        if !seams.non_manifold_ends.is_empty() {
            let crowded = seams.non_manifold_ends;
            split(positions.to_mut(), triangles.to_mut(), &crowded);
            seams = Seams::new(&positions, &triangles);
        }
        let edge_counts = seams.edge_counts;
        if edge_counts.open_edges == 0 {
            return Self {
                positions: positions.into_owned(),
                triangles: triangles.into_owned(),
                edge_counts: Some(edge_counts),
            };
        }
        let mut merged = seams.stitch(&[]);
        let mut kept = Vec::new();
        let mut remap = Vec::with_capacity(positions.len());
        for (vertex, &position) in (0..).zip(&*positions) {
            // A set's representative is its lowest member, so it is remapped already unless it is this one.
            let known = remap.get(merged.find(vertex) as usize).copied();
            remap.push(known.unwrap_or(kept.len() as u32));
            if known.is_none() {
                kept.push(position);
            }
        }
        let remapped = |corners: &[u32; 3]| corners.map(|corner| remap[corner as usize]);
        Self {
            edge_counts: (kept.len() == positions.len()).then_some(edge_counts),
            positions: kept,
            triangles: triangles.iter().map(remapped).collect(),
        }
    }

    pub fn edge_counts(&self) -> EdgeCounts {
        let count = || EdgeTable::new(self.positions.len(), &self.triangles).edge_counts();
        self.edge_counts.unwrap_or_else(count)
    }
}

/// The sets of duplicate vertices in one object's valid `meshes`, indexed as if those were concatenated.
///
/// Unlike [`Welded`], it splits no vertex, and welds the ends of lines too.
#[cfg(feature = "files")]
pub(crate) fn duplicates(meshes: &[&Mesh]) -> crate::models::graph::UnionFind {
    let (mut line_ends, mut first) = (Vec::new(), 0);
    for mesh in meshes {
        line_ends.extend(mesh.lines.as_flattened().iter().map(|end| first + end));
        first += mesh.positions.len() as u32;
    }
    let (positions, triangles) = concatenated(meshes);
    Seams::new(&positions, &triangles).stitch(&line_ends)
}

/// Concatenates the meshes, or borrows a single one. A triangle with an index out of range becomes degenerate.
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
        let shifted = |&corners: &[u32; 3]| match fits(mesh, corners) {
            true => corners.map(|corner| first + corner),
            false => [0; 3],
        };
        triangles.extend(mesh.triangles.iter().map(shifted));
    }
    (positions.into(), triangles.into())
}

/// Unshares the given `vertices`, so that each triangle corner at one of them has its own copy.
fn split(positions: &mut Vec<DVec3>, triangles: &mut [[u32; 3]], vertices: &[u32]) {
    // `None` marks a vertex that stays shared. Of the others, the first corner keeps the original,
    // so that the order of the vertices is kept.
    let mut is_taken = vec![None; positions.len()];
    (vertices.iter()).for_each(|&vertex| is_taken[vertex as usize] = Some(false));
    let valid = triangles.iter_mut().filter(|t| !is_degenerate(**t));
    for corner in valid.flatten() {
        let vertex = *corner as usize;
        if let Some(is_taken) = &mut is_taken[vertex]
            && std::mem::replace(is_taken, true)
        {
            *corner = positions.len() as u32;
            positions.push(positions[vertex]);
        }
    }
}
