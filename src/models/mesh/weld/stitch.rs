//! This file finds the loose edges of a mesh, and the vertices that stitching them merges.

use glam::DVec3;

use super::{radial, snap};
use crate::models::graph::{NONE, Points, UnionFind};
use crate::models::mesh::edge_table::{
    EdgeCounts, EdgeTable, all_sides, for_each_side, is_balanced, is_degenerate,
};

/// Triangles with their loose sides, which are those that do not have exactly one neighbour by index.
pub struct Seams<'a> {
    positions: &'a [DVec3],
    triangles: &'a [[u32; 3]],
    /// For each triangle, a bit for each loose side.
    loose: Vec<u8>,
    /// The edge counts before stitching.
    pub edge_counts: EdgeCounts,
    /// The ends of the non-manifold edges, which have more than two triangles.
    pub non_manifold_ends: Vec<u32>,
}

impl<'a> Seams<'a> {
    pub fn new(positions: &'a [DVec3], triangles: &'a [[u32; 3]]) -> Self {
        let (mut edge_counts, mut non_manifold_ends) = (EdgeCounts::default(), Vec::new());
        // An indexed surface has about half as many vertices as triangles. One with more vertices than
        // triangles is a triangle soup or flat-shaded, and most of its sides can skip the edge table.
        let mut loose = match positions.len() > triangles.len() {
            true => lone_sides(positions.len(), triangles),
            false => vec![0; triangles.len()],
        };
        edge_counts.open_edges = loose.iter().map(|bits| bits.count_ones() as usize).sum();
        edge_counts.unbalanced_edges = edge_counts.open_edges;
        let others = |face: usize, corners| (all_sides(corners) & !loose[face], corners);
        EdgeTable::of(positions.len(), triangles, others).for_each(|ends, halves| {
            edge_counts.add(halves);
            if halves.len() != 2 {
                (halves.iter()).for_each(|half| loose[half.face as usize] |= 1 << half.corner);
                non_manifold_ends.extend(ends.into_iter().filter(|_| halves.len() > 2));
            }
        });
        Self {
            positions,
            triangles,
            loose,
            edge_counts,
            non_manifold_ends,
        }
    }

    /// Returns the sets of vertices that stitching merges. `line_ends` are merged by position alone.
    pub fn stitch(&self, line_ends: &[u32]) -> UnionFind {
        let mut points = Points::default();
        // For each end of a loose edge, this is the index of its position in `points`.
        let mut places = vec![NONE; self.positions.len()];
        // A watertight triangle soup has about six sides for each distinct position.
        points.reserve(self.edge_counts.open_edges / 6);
        let mut place = |vertex: u32| {
            if places[vertex as usize] == NONE {
                places[vertex as usize] = points.number(self.positions[vertex as usize]);
            }
        };
        let loose = |face: usize, corners| (self.loose[face], corners);
        for_each_side(self.triangles, loose, |_, _, [a, b]| {
            place(a);
            place(b);
        });
        line_ends.iter().copied().for_each(place);

        let points = points.positions;
        let edges = self.edges(points.len(), &places);
        let (merged, is_open) = self.join(&edges, &places, line_ends);
        // Exact positions are enough for most meshes. Only one that is still open is snapped and joined again.
        let snapped = is_open.then(|| snap::open_ends(&points, &edges, self.positions));
        let Some(snapped) = snapped.flatten() else {
            return merged;
        };
        for place in places.iter_mut().filter(|place| **place != NONE) {
            *place = snapped[*place as usize];
        }
        (self.join(&self.edges(points.len(), &places), &places, line_ends)).0
    }

    /// The table of the loose edges, with each end replaced by its entry in `places`, which is below `count`.
    fn edges(&self, count: usize, places: &[u32]) -> EdgeTable {
        EdgeTable::of(count, self.triangles, |face, corners| {
            let bits = self.loose[face];
            if bits == 0 {
                return (0, corners);
            }
            let placed @ [a, b, c] = corners.map(|corner| places[corner as usize]);
            // A triangle that has collapsed to a line must not stand between its neighbours.
            let is_collapsed = bits == 0b111 && is_degenerate(placed);
            let has_length = u8::from(a != b) | u8::from(b != c) << 1 | u8::from(c != a) << 2;
            (if is_collapsed { 0 } else { bits & has_length }, placed)
        })
    }

    /// Returns the sets of vertices that the `edges` merge, and whether any of the edges is still open.
    fn join(&self, edges: &EdgeTable, places: &[u32], line_ends: &[u32]) -> (UnionFind, bool) {
        let (triangles, mut merged) = (self.triangles, UnionFind::new(places.len()));
        let (mut unpaired, mut non_manifold, mut is_open) = (line_ends.to_vec(), Vec::new(), false);
        edges.for_each(|_, halves| match *halves {
            [a, b] => radial::join(&mut merged, triangles, [a, b]),
            _ if is_balanced(halves) => {
                non_manifold.push(radial::pairs(self.positions, triangles, halves));
            }
            _ => {
                is_open |= halves.len() % 2 == 1;
                unpaired.extend(halves.iter().flat_map(|half| half.ends(triangles)));
            }
        });
        // The ends of a side that has no length become one, and its triangle collapses.
        let loose = |face: usize, corners| (self.loose[face], corners);
        for_each_side(triangles, loose, |_, _, [a, b]| {
            if places[a as usize] == places[b as usize] {
                merged.join([a, b]);
            }
        });
        // Along a boundary nothing tells the shells apart, so there position alone decides.
        let mut firsts = vec![NONE; if unpaired.is_empty() { 0 } else { places.len() }];
        for vertex in unpaired {
            let first = &mut firsts[places[vertex as usize] as usize];
            *first = vertex.min(*first);
            merged.join([*first, vertex]);
        }
        let merged = radial::join_non_manifold(merged, triangles, non_manifold);
        (merged, is_open)
    }
}

/// For each triangle, the mask of the sides with an end that no other triangle uses. Such sides are
/// loose, and counting uses finds them far faster than an edge table does.
fn lone_sides(vertices: usize, triangles: &[[u32; 3]]) -> Vec<u8> {
    let mut uses = vec![0u8; vertices];
    for &corner in triangles.as_flattened() {
        uses[corner as usize] = uses[corner as usize].saturating_add(1);
    }
    let lone = |corner: u32, sides: u8| if uses[corner as usize] == 1 { sides } else { 0 };
    // Each mask has the side that starts at the corner and the side that ends there.
    let sides = |&[a, b, c]: &[u32; 3]| {
        (lone(a, 0b101) | lone(b, 0b011) | lone(c, 0b110)) & all_sides([a, b, c])
    };
    triangles.iter().map(sides).collect()
}
