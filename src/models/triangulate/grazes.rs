//! Edges that cross only because rounding has bent one line into two.
//!
//! A new point between such edges would bend them again, without end. So each is led through the
//! other's ends instead, and the two become one.

use glam::DVec2;
use spade::Point2;
use spade::handles::FixedVertexHandle;

use super::Cdt;
use super::crossings::Stops;

/// Points are scaled to about 1, so this is a few times their rounding.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// The ends of crossing edges that lie within `tolerance` of the other edge.
pub(super) fn find_grazes(
    cdt: &Cdt,
    blocked: &[[usize; 2]],
    points: &[Point2<f64>],
    tolerance: f64,
) -> Stops {
    let at = |vertex: usize| DVec2::new(points[vertex].x, points[vertex].y);
    let along = |[from, to]: [usize; 2], vertex: usize| {
        let (span, spoke) = (at(to) - at(from), at(vertex) - at(from));
        let is_near = span.perp_dot(spoke).abs() <= tolerance.max(NOISE) * span.length();
        let share = span.dot(spoke) / span.length_squared();
        (is_near && 0.0 < share && share < 1.0).then_some(share)
    };
    let mut grazes = Vec::new();
    for &ends in blocked {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        for other in cdt.get_conflicting_edges_between_vertices(from, to) {
            let [a, b] = other.vertices().map(|end| end.index());
            let other = [a.min(b), a.max(b)];
            for (edge, ends) in [(ends, other), (other, ends)] {
                grazes.extend(
                    ends.into_iter()
                        .filter_map(|end| Some((edge, along(edge, end)?, end))),
                );
            }
        }
    }
    grazes.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    grazes.dedup();
    let mut stops = Stops::default();
    for (edge, _, stop) in grazes {
        stops.entry(edge).or_default().push(stop);
    }
    stops
}
