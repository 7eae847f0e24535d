//! This file triangulates what closed loops enclose, however they nest, overlap or cross.
//!
//! The edges become the constraints of a Delaunay triangulation. Constraints may not cross, so
//! edges that do are split and the triangulation is built again. A flood fill from the convex hull
//! then gives each triangle its winding number, and those with a non-zero one are kept.

use glam::DVec2;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{Intersection, LineIntersectionIterator, Triangulation as _};

use super::crossings::{Splits, Vertices, find_crossings};
use super::snapping::find_snaps;
use super::{Cdt, convex, unit_scale};
use crate::models::graph::signed_counts;

/// A rounded crossing bends two edges, which may then cross others. That converges in a few rounds,
/// and edges that still cross after this many are left out.
const MAX_ROUNDS: usize = 60;

/// The triangles of a region.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Triangulation {
    /// Counter-clockwise triangles. An index past the given points refers to `crossings`.
    pub triangles: Vec<[u32; 3]>,
    /// The winding number of the boundary around each triangle, which is never zero.
    pub windings: Vec<i32>,
    /// The points where edges cross.
    pub crossings: Vec<[f64; 2]>,
    /// The index of each given edge that was split, with the points between its ends in order.
    pub split_edges: Vec<(usize, Vec<u32>)>,
}

impl Triangulation {
    /// The triangles, with those that the boundary runs around clockwise turned clockwise too.
    pub fn wound_as_boundary(&self) -> Vec<[u32; 3]> {
        let wind = |(&[a, b, c], &winding): (&[u32; 3], &i32)| {
            if winding > 0 { [a, b, c] } else { [a, c, b] }
        };
        let triangles = self.triangles.iter().zip(&self.windings);
        triangles.map(wind).collect()
    }
}

/// A part of a given edge, between two vertices of the triangulation.
#[derive(Clone, Copy)]
struct SubEdge {
    edge: usize,
    ends: [usize; 2],
}

/// Triangulates the polygon that has these corners, by the non-zero rule.
pub(crate) fn polygon(corners: &[[f64; 2]]) -> Triangulation {
    let count = corners.len() as u32;
    let edges: Vec<_> = (0..count).map(|from| [from, (from + 1) % count]).collect();
    region(corners, &edges)
}

/// Triangulates what the directed `edges` enclose by the non-zero rule. They must form closed loops.
///
/// Every endpoint that lies in or on the region is used. Points at one position count as one, under
/// the index that comes first in `edges`. Edges with an endpoint that is not finite are left out.
pub(crate) fn region(points: &[[f64; 2]], edges: &[[u32; 2]]) -> Triangulation {
    region_within(points, edges, 0.0)
}

/// Like [`region`], but edges that cross within `tolerance` of an endpoint meet at that endpoint.
pub(crate) fn region_within(
    points: &[[f64; 2]],
    edges: &[[u32; 2]],
    tolerance: f64,
) -> Triangulation {
    if let Some(triangles) = convex::fill(points, edges) {
        return Triangulation {
            windings: vec![1; triangles.len()],
            triangles,
            ..Triangulation::default()
        };
    }
    let at = |end: u32| DVec2::from(points[end as usize]);
    let finite =
        || (edges.iter().enumerate()).filter(|(_, ends)| ends.iter().all(|&e| at(e).is_finite()));
    let scale = unit_scale(finite().flat_map(|(_, ends)| ends.map(|e| at(e).abs().max_element())));
    let mut vertices = Vertices::new(tolerance * scale);
    let mut sub_edges: Vec<_> = finite()
        .map(|(edge, ends)| SubEdge {
            edge,
            ends: ends.map(|end| vertices.add(at(end) * scale, end)),
        })
        .collect();
    let given = vertices.points.len();
    let Some(mut result) = split_and_fill(&mut sub_edges, &mut vertices, tolerance * scale) else {
        return Triangulation::default();
    };

    // The triangulation has its own vertex indices, which are now mapped back to the caller's.
    let label = |vertex: usize| match vertex.checked_sub(given) {
        Some(crossing) => (points.len() + crossing) as u32,
        None => vertices.labels[vertex],
    };
    for corner in result.triangles.as_flattened_mut() {
        *corner = label(*corner as usize);
    }
    let crossings = vertices.points[given..].iter();
    result.crossings = crossings.map(|p| [p.x / scale, p.y / scale]).collect();
    for path in sub_edges.chunk_by(|a, b| a.edge == b.edge) {
        if path.len() > 1 {
            let splits = path[1..].iter().map(|step| label(step.ends[0]));
            result.split_edges.push((path[0].edge, splits.collect()));
        }
    }
    result
}

/// Splits the edges until none cross, and fills them. Returns `None` if spade refuses a point.
fn split_and_fill(
    sub_edges: &mut Vec<SubEdge>,
    vertices: &mut Vertices,
    tolerance: f64,
) -> Option<Triangulation> {
    let mut round = 0;
    loop {
        let boundary = signed_counts(sub_edges.iter().map(|step| step.ends));
        let constraints = boundary.iter().map(|&(ends, _)| ends).collect();
        // spade skips a constraint that crosses an earlier one. `embed_boundary` finds those again.
        let cdt = Cdt::try_bulk_load_cdt(vertices.points.clone(), constraints, |_| ()).ok()?;
        let embedding = embed_boundary(&cdt, &boundary);
        split_edges(sub_edges, &embedding.splits);
        round += 1;
        if embedding.blocked.is_empty() || round == MAX_ROUNDS {
            return Some(fill(&cdt, &embedding.weights));
        }
        // Snapping adds no vertex, so it is preferred. But points that snap to each other's edges
        // in a cycle would use up all the rounds, so every third round adds crossings regardless.
        let mut splits = find_snaps(&cdt, &embedding.blocked, vertices, tolerance);
        if splits.is_empty() || round % 3 == 0 {
            splits = find_crossings(&cdt, &embedding.blocked, vertices);
        }
        split_edges(sub_edges, &splits);
    }
}

/// How the boundary maps onto the edges of a triangulation.
struct Embedding {
    /// For each directed edge, the net number of times that the boundary runs along it.
    weights: Vec<i32>,
    /// The vertices that lie exactly on an edge of the boundary.
    splits: Splits,
    /// The edges that are missing from the triangulation, because they cross a constraint.
    blocked: Vec<[usize; 2]>,
}

fn embed_boundary(cdt: &Cdt, boundary: &[([usize; 2], i32)]) -> Embedding {
    let mut embedding = Embedding {
        weights: vec![0; cdt.num_directed_edges()],
        splits: Splits::default(),
        blocked: Vec::new(),
    };
    let mut path = Vec::new();
    for &(ends, weight) in boundary {
        if !find_path(cdt, ends, &mut path) {
            embedding.blocked.push(ends);
            continue;
        }
        for step in &path {
            embedding.weights[step.index()] += weight;
            embedding.weights[step.rev().index()] -= weight;
        }
        for step in path.iter().skip(1) {
            let vertex = cdt.directed_edge(*step).from().index();
            embedding.splits.entry(ends).or_default().push(vertex);
        }
    }
    embedding
}

/// Sets `path` to the edges of `cdt` that make up the segment between `ends`, of which there are
/// several if vertices lie on it. Returns false if the segment crosses an edge instead.
fn find_path(cdt: &Cdt, ends: [usize; 2], path: &mut Vec<FixedDirectedEdgeHandle>) -> bool {
    let [from, to] = ends.map(FixedVertexHandle::from_index);
    path.clear();
    if let Some(direct) = cdt.get_edge_from_neighbors(from, to) {
        path.push(direct.fix());
        return true;
    }
    for met in LineIntersectionIterator::new_from_handles(cdt, from, to) {
        match met {
            Intersection::EdgeOverlap(edge) => path.push(edge.fix()),
            Intersection::VertexIntersection(_) => {}
            Intersection::EdgeIntersection(_) => return false,
        }
    }
    true
}

fn split_edges(sub_edges: &mut Vec<SubEdge>, splits: &Splits) {
    if splits.is_empty() {
        return;
    }
    for SubEdge { edge, ends: [a, b] } in std::mem::take(sub_edges) {
        // The splits are listed from the lower vertex to the higher, whichever way the edge runs.
        let mut path = vec![a.min(b)];
        path.extend(splits.get(&[a.min(b), a.max(b)]).into_iter().flatten());
        path.push(a.max(b));
        if a > b {
            path.reverse();
        }
        sub_edges.extend(path.array_windows().map(|&ends| SubEdge { edge, ends }));
    }
}

/// Flood-fills winding numbers inward from the convex hull, and lists the faces where they are not zero.
fn fill(cdt: &Cdt, weights: &[i32]) -> Triangulation {
    let mut result = Triangulation::default();
    let mut seen = vec![false; cdt.num_all_faces()];
    // Each entry is an edge through which a face is entered, and the winding number on its other side.
    let mut stack: Vec<_> = cdt.convex_hull().map(|edge| (edge.rev(), 0)).collect();
    while let Some((entry, outside)) = stack.pop() {
        let Some(face) = entry.face().as_inner() else {
            continue;
        };
        if std::mem::replace(&mut seen[face.index()], true) {
            continue;
        }
        let winding = outside + weights[entry.index()];
        stack.extend([entry.next(), entry.prev()].map(|edge| (edge.rev(), winding)));
        if winding != 0 {
            let corners = face.vertices().map(|corner| corner.index() as u32);
            result.triangles.push(corners);
            result.windings.push(winding);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(range: std::ops::Range<u32>) -> impl Iterator<Item = [u32; 2]> {
        let next = range.clone().cycle().skip(1);
        range.zip(next).map(Into::into)
    }

    fn square(x: f64, y: f64, side: f64) -> [[f64; 2]; 4] {
        [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
    }

    /// Each triangle's area.
    fn areas(points: &[[f64; 2]], filled: &Triangulation) -> Vec<f64> {
        let points = [points, &filled.crossings].concat();
        let area = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| DVec2::from(points[corner as usize]));
            (b - a).perp_dot(c - a) / 2.0
        };
        filled.triangles.iter().map(area).collect()
    }

    #[test]
    fn overlapping_squares_fill_once() {
        let points = [square(0.0, 0.0, 2.0), square(1.0, 1.0, 2.0)].concat();
        let filled = region(&points, &cycle(0..4).chain(cycle(4..8)).collect::<Vec<_>>());
        assert_eq!(filled.crossings.len(), 2);
        assert_eq!(areas(&points, &filled).iter().sum::<f64>(), 7.0);
    }

    #[test]
    fn any_magnitude_works() {
        for side in [1e-310, 1e-200, 1.0, 1e200, f64::MAX] {
            let filled = region(&square(0.0, 0.0, side), &cycle(0..4).collect::<Vec<_>>());
            assert_eq!(filled.windings, [1, 1], "{side:e}");
        }
    }

    #[test]
    fn tangled_loops_keep_their_signed_area() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..600 {
            let mut coordinate = || match case % 3 {
                0 => random.f64(),
                1 => f64::from(random.u8(..4)),
                _ => f64::from(random.u8(..5)) * 0.1 + random.f64() * 1e-15,
            };
            let points: Vec<_> = (0..14).map(|_| [coordinate(), coordinate()]).collect();
            let edges: Vec<_> = cycle(0..14).collect();
            let at = |end: u32| DVec2::from(points[end as usize]);
            let expected: f64 = edges.iter().map(|&[a, b]| at(a).perp_dot(at(b))).sum();
            let filled = region(&points, &edges);
            let found: f64 = (areas(&points, &filled).iter().zip(&filled.windings))
                .map(|(area, &winding)| area * f64::from(winding))
                .sum();
            assert!((found - expected / 2.0).abs() < 1e-9, "case {case}");
        }
    }
}
