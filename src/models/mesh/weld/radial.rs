//! This file pairs the half-edges of a non-manifold edge by sorting their faces radially around it.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::models::QuickMap;
use crate::models::graph::UnionFind;
use crate::models::mesh::edge_table::HalfEdge;

/// Faces within this angle, in radians, count as coincident. It allows for corners rounded to `f32`.
const COINCIDENT: f64 = 1e-4;
/// Each round separates one pinched edge at each vertex. Even voxels have only six edges at a
/// vertex, so this limit only bounds the time on a bad mesh.
const MAX_ROUNDS: usize = 16;

/// A half-edge that runs toward the higher vertex, and one that runs back.
type Pair = [HalfEdge; 2];

/// Pairs the half-edges of one edge so that each pair has a wedge of solid between its faces. As
/// many of them must run one way as the other.
pub fn pairs(positions: &[DVec3], triangles: &[[u32; 3]], halves: &[HalfEdge]) -> Vec<Pair> {
    let corners =
        |half: &HalfEdge| (half.corners(triangles)).map(|vertex| positions[vertex as usize]);
    let [from, to, _] = corners(&halves[0]);
    let direction = if halves[0].is_ascending {
        to - from
    } else {
        from - to
    };
    let axis = direction.normalize_or(DVec3::Z);
    let (right, up) = axis.any_orthonormal_pair();
    // Going counter-clockwise around the axis, a solid starts at a falling half-edge and ends at a
    // rising one. Starts are delayed a little, so that of two coincident faces the end sorts first.
    let angle = |half: &HalfEdge| {
        let apex = corners(half)[2] - from;
        let delay = if half.is_ascending { 0.0 } else { COINCIDENT };
        (apex.dot(up).atan2(apex.dot(right)) + delay).rem_euclid(TAU)
    };
    let mut fan: Vec<_> = halves.iter().map(|half| (angle(half), *half)).collect();
    fan.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The list is rotated to begin where the fewest solids overlap, so that each start precedes its end.
    let depths = fan.iter().scan(0, |depth: &mut i64, (_, half)| {
        *depth += if half.is_ascending { -1 } else { 1 };
        Some(*depth)
    });
    let outside = depths.zip(1..).min().map_or(0, |(_, after)| after);
    fan.rotate_left(outside);
    let running = |is_ascending| {
        (fan.iter().map(|face| face.1)).filter(move |half| half.is_ascending == is_ascending)
    };
    running(true).zip(running(false)).map(Into::into).collect()
}

/// Merges the ends of two coincident half-edges.
#[inline]
pub fn join(merged: &mut UnionFind, triangles: &[[u32; 3]], [a, b]: [HalfEdge; 2]) {
    let ([from, to], [c, d]) = (a.ends(triangles), b.ends(triangles));
    let (start, end) = if a.is_ascending == b.is_ascending {
        (c, d)
    } else {
        (d, c)
    };
    merged.join([from, start]);
    merged.join([to, end]);
}

/// Merges the ends of the pairs at each non-manifold edge.
///
/// Where a solid touches itself along an edge and is connected around both its ends, two pairs
/// would get the same two vertices, and the edge would stay non-manifold. Exchanging their partners
/// splits both vertices instead.
pub fn join_non_manifold(
    merged: UnionFind,
    triangles: &[[u32; 3]],
    mut edges: Vec<Vec<Pair>>,
) -> UnionFind {
    if edges.is_empty() {
        return merged;
    }
    let mut rounds = 0;
    loop {
        // Union-find cannot undo a merge, so each round starts from a copy.
        let mut joined = merged.clone();
        (edges.iter().flatten()).for_each(|&pair| join(&mut joined, triangles, pair));
        // A second exchange at one vertex could undo the first, so each vertex has one in a round.
        let (mut split, mut seen) = (std::collections::HashSet::new(), QuickMap::default());
        for pairs in &mut edges {
            seen.clear();
            for at in 0..pairs.len() {
                let ends = pairs[at][0].ends(triangles).map(|end| joined.find(end));
                if let Some(other) = seen.insert(ends, at)
                    && !ends.iter().any(|end| split.contains(end))
                {
                    (pairs[at][1], pairs[other][1]) = (pairs[other][1], pairs[at][1]);
                    split.extend(ends);
                }
            }
        }
        rounds += 1;
        if split.is_empty() || rounds == MAX_ROUNDS {
            return joined;
        }
    }
}
