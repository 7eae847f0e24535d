//! Finds which faces of a group meet along each edge.
//!
//! A section knows its points by position alone, so here all vertices at one position are welded.

use glam::DVec3;

use crate::models::mesh::edge_table::{EdgeTable, HalfEdge, is_degenerate};
use crate::models::mesh::surface::Surface;
use crate::models::mesh::weld::snap;
use crate::models::section::graph::{Points, undirected};
use crate::models::section::prepare::{Face, PlacedMesh};

/// Two faces on one edge lie against each other if the cosine between them is above this.
const SAME_DIRECTION: f64 = 0.999;

/// The surface of all `parts`. `face` maps the index of one of its triangles back to its part.
pub(super) fn of(parts: &[PlacedMesh], face: impl Fn(u32) -> Face) -> Surface {
    let (mut points, mut triangles) = (Points::default(), Vec::new());
    for mesh in parts.iter().map(|part| &part.mesh) {
        points.reserve(mesh.positions.len());
        let positions = mesh.positions.iter().copied().map(DVec3::from);
        let indices = positions.map(|at| at.is_finite().then(|| points.number(at)));
        let indices: Vec<_> = indices.collect();
        // A face that is broken or has no area gets one point, and so no edges.
        triangles.extend(mesh.triangles.iter().map(|corners| {
            match corners.map(|at| indices.get(at as usize).copied().flatten()) {
                [Some(a), Some(b), Some(c)] if !is_degenerate([a, b, c]) => [a, b, c],
                _ => [0; 3],
            }
        }));
    }
    let edges = EdgeTable::new(points.positions.len(), &triangles);
    let mut surface = Surface::new(points.positions, triangles, &edges);
    // Boundary edges may be due to vertices that differ only by rounding. Weld those, and start
    // again.
    if !surface.free.is_empty()
        && let Some(snapped) = snap::open_ends(&surface.points, &edges, &surface.points)
    {
        let corners = surface.triangles.as_flattened_mut().iter_mut();
        corners.for_each(|corner| *corner = snapped[*corner as usize]);
        let edges = EdgeTable::new(surface.points.len(), &surface.triangles);
        surface = Surface::new(surface.points, surface.triangles, &edges);
    }
    // An edge with more than two faces is non-manifold by position, but perhaps not by index.
    for at in 0..surface.non_manifold.len() {
        let pairs = pairs_by_index(&surface, &surface.non_manifold[at], |half| {
            let Face { part, index } = face(half.face);
            let mut in_mesh = *half;
            in_mesh.face = index;
            let triangles = &parts[part as usize].mesh.triangles;
            (part, undirected(in_mesh.ends(triangles)))
        });
        pairs.into_iter().for_each(|pair| surface.link(pair));
    }
    surface
}

/// Pairs the faces on a non-manifold edge. Where shells touch, their vertex `indices` may still
/// tell them apart.
fn pairs_by_index<K: Ord>(
    surface: &Surface,
    halves: &[HalfEdge],
    indices: impl Fn(&HalfEdge) -> K,
) -> Vec<[HalfEdge; 2]> {
    // This points from the edge into the face, at a right angle.
    let inward = |half: &HalfEdge| {
        let [a, b, apex] = (half.corners(&surface.triangles)).map(|at| surface.points[at as usize]);
        (apex - a).reject_from(b - a).normalize_or_zero()
    };
    let mut halves = halves.to_vec();
    halves.sort_by_key(&indices);
    let same = halves.chunk_by(|a, b| indices(a) == indices(b));
    let pairs = same.filter_map(|same| <[HalfEdge; 2]>::try_from(same).ok());
    // The two sides of a doubled face are no neighbours.
    let is_doubled = |[a, b]: &[HalfEdge; 2]| inward(a).dot(inward(b)) > SAME_DIRECTION;
    let pairs: Vec<_> = pairs.filter(|pair| !is_doubled(pair)).collect();
    match pairs.is_empty() {
        true => sides_apart(&halves, is_doubled).map_or(pairs, Vec::from),
        false => pairs,
    }
}

/// Pairs the four sides of two double-sided faces that meet in an edge. Each side continues in the
/// side of the other face whose winding matches.
fn sides_apart(
    halves: &[HalfEdge],
    is_doubled: impl Fn(&[HalfEdge; 2]) -> bool,
) -> Option<[[HalfEdge; 2]; 2]> {
    let mut halves = <[HalfEdge; 4]>::try_from(halves).ok()?;
    halves.sort_by_key(|half| !half.is_ascending);
    let [a, b, mut c, mut d] = halves;
    if is_doubled(&[a, c]) {
        std::mem::swap(&mut c, &mut d);
    }
    let is_two_ways = a.is_ascending == b.is_ascending && b.is_ascending != halves[2].is_ascending;
    let is_two_faces = is_doubled(&[a, d]) && is_doubled(&[b, c]) && !is_doubled(&[a, b]);
    (is_two_ways && is_two_faces).then_some([[a, c], [b, d]])
}
