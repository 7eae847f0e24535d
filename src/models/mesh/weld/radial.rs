//! Pairing the half-edges that lie at one place: by their order round it, if there are over two.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::models::QuickMap;
use crate::models::graph::Sets;
use crate::models::mesh::edge_table::HalfEdge;

/// Faces within this angle lie on each other, in radians. It allows for `f32` corners.
const COINCIDENT: f64 = 1e-4;
/// A round parts one pinched edge at each vertex, and even voxels have only six edges there.
const MOST_ROUNDS: usize = 16;

/// A half-edge that rises, and one that falls.
type Pair = [HalfEdge; 2];

/// Pairs the balanced half-edges of one edge, so that each pair has a wedge of solid between it.
pub fn pairs(positions: &[DVec3], triangles: &[[u32; 3]], halves: &[HalfEdge]) -> Vec<Pair> {
    let corners =
        |half: &HalfEdge| (half.corners(triangles)).map(|vertex| positions[vertex as usize]);
    let [from, to, _] = corners(&halves[0]);
    let axis = (if halves[0].rises {
        to - from
    } else {
        from - to
    })
    .normalize_or(DVec3::Z);
    let (right, up) = axis.any_orthonormal_pair();
    // Counter-clockwise round the axis, the solid starts at a falling half-edge and ends at a
    // rising one. Where two faces lie on each other, one solid ends before the next starts.
    let angle = |half: &HalfEdge| {
        let wing = corners(half)[2] - from;
        let delay = if half.rises { 0.0 } else { COINCIDENT };
        (wing.dot(up).atan2(wing.dot(right)) + delay).rem_euclid(TAU)
    };
    let mut round: Vec<_> = halves.iter().map(|half| (angle(half), *half)).collect();
    round.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Counted from where the fewest solids overlap, each start comes before its end.
    let depths = round.iter().scan(0, |depth: &mut i64, (_, half)| {
        *depth += if half.rises { -1 } else { 1 };
        Some(*depth)
    });
    let outside = depths.zip(1..).min().map_or(0, |(_, after)| after);
    round.rotate_left(outside);
    let those = |rises| (round.iter().map(|face| face.1)).filter(move |half| half.rises == rises);
    those(true).zip(those(false)).map(Into::into).collect()
}

/// Makes two half-edges that lie at one place into one edge.
#[inline]
pub fn join(twins: &mut Sets, triangles: &[[u32; 3]], [a, b]: [HalfEdge; 2]) {
    let ([from, to], [c, d]) = (a.ends(triangles), b.ends(triangles));
    let (start, end) = if a.rises == b.rises { (c, d) } else { (d, c) };
    twins.join([from, start]);
    twins.join([to, end]);
}

/// Adds to `twins` what the pairs of each crowded edge join.
///
/// Where a solid touches itself along an edge and is one piece round both its ends, two pairs would
/// get the same two vertices. Exchanging their partners splits both vertices instead.
pub fn join_crowds(twins: Sets, triangles: &[[u32; 3]], mut crowds: Vec<Vec<Pair>>) -> Sets {
    if crowds.is_empty() {
        return twins;
    }
    let mut rounds = 0;
    loop {
        let mut joined = twins.clone();
        (crowds.iter().flatten()).for_each(|&pair| join(&mut joined, triangles, pair));
        // A second exchange at one vertex could undo the first.
        let (mut split, mut seen) = (std::collections::HashSet::new(), QuickMap::default());
        for pairs in &mut crowds {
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
        if split.is_empty() || rounds == MOST_ROUNDS {
            return joined;
        }
    }
}
