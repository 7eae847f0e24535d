//! This file resolves edges that cross only because rounding has bent one line into two.
//!
//! A new vertex between such edges would be rounded and bend them again, without end. Instead each
//! edge is routed through the other's endpoints, so that the two coincide.

use spade::handles::FixedVertexHandle;

use super::Cdt;
use super::crossings::{Splits, Vertices};

/// The smallest snapping distance. Points are scaled to about 1, so this is a few times their rounding error.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// Splits each of two crossing edges at those endpoints of the other that lie within `tolerance` of it.
pub(super) fn find_snaps(
    cdt: &Cdt,
    blocked: &[[usize; 2]],
    vertices: &Vertices,
    tolerance: f64,
) -> Splits {
    let at = |vertex: usize| vertices.at(vertex);
    // The parameter of a vertex along an edge, if it is near the edge's interior.
    let along = |[from, to]: [usize; 2], vertex: usize| {
        let (span, offset) = (at(to) - at(from), at(vertex) - at(from));
        let is_near = span.perp_dot(offset).abs() <= tolerance.max(NOISE) * span.length();
        let t = span.dot(offset) / span.length_squared();
        (is_near && 0.0 < t && t < 1.0).then_some(t)
    };
    let mut snaps = Vec::new();
    for &ends in blocked {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        for other in cdt.get_conflicting_edges_between_vertices(from, to) {
            let [a, b] = other.vertices().map(|end| end.index());
            let other = [a.min(b), a.max(b)];
            for (edge, ends) in [(ends, other), (other, ends)] {
                let snap = |end| Some((edge, along(edge, end)?, end));
                snaps.extend(ends.into_iter().filter_map(snap));
            }
        }
    }
    snaps.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    snaps.dedup();
    let mut splits = Splits::default();
    for (edge, _, vertex) in snaps {
        splits.entry(edge).or_default().push(vertex);
    }
    splits
}
