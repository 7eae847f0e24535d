//! Tells an opening that was modelled, such as a doorway, from a crack or from damage.
//!
//! The *jambs* of a gap are the edges of the two faces at which it starts. Those of a crack run
//! close together for a long way. Those of a hole in a scan are neither parallel nor in one plane.

use glam::DVec3;

use super::Projection;
use super::pairing::Ends;
use crate::models::section::graph::{Edge, around};
use crate::models::section::prepare::HoleShape;

/// The sine of the angle up to which directions count as the same. It allows for a file with few
/// decimals.
const SAME_DIRECTION: f64 = 0.01;
/// The least width of an opening, as a fraction of its length along the jambs. Two tessellations of
/// one circle differ by less, even if one is a hexagon.
const OPENING: f64 = 0.1;
/// The least such width between parallel jambs in a flat wall, which no tessellation leaves.
const SLOT: f64 = 0.02;

struct Jamb {
    ends: [DVec3; 2],
    direction: DVec3,
    length: f64,
    /// The unit normal of its face.
    normal: DVec3,
}

impl Jamb {
    /// The edge of a face that `point` is on, where a gap leads `across` from there.
    fn new(corners: [DVec3; 3], point: DVec3, across: DVec3, epsilon: f64) -> Self {
        let direction = |[from, to]: [DVec3; 2]| (to - from).normalize_or_zero();
        let is_at = |corner: &DVec3| corner.distance(point) <= 2.0 * epsilon;
        // A face may touch the jamb with a corner alone. Its edge that is more square to the gap
        // then stands in, without the part that runs along the gap.
        let is_corner = corners.iter().any(is_at);
        let misfit = |&edge: &[DVec3; 2]| match is_corner {
            true if edge.iter().any(is_at) => direction(edge).dot(across).abs(),
            true => f64::INFINITY,
            false => direction(edge).cross(point - edge[0]).length(),
        };
        let ends = around(&corners).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        let (ends, [a, b, c]) = (ends.unwrap_or_default(), corners);
        let span = match is_corner {
            true => (ends[1] - ends[0]).reject_from(across),
            false => ends[1] - ends[0],
        };
        Self {
            ends,
            direction: span.normalize_or_zero(),
            length: span.length(),
            normal: (b - a).cross(c - a).normalize_or_zero(),
        }
    }
}

/// Whether the gap between a `pair` of ends was meant. `is_narrow` tells that its loop is so long
/// that it could be a crack.
pub(super) fn is_modelled(
    projection: &Projection,
    ends: &Ends,
    pair: Edge,
    is_narrow: bool,
) -> bool {
    // A cap was made by the cutter, so nothing beside it was modelled.
    if pair.iter().any(|&end| ends.source(end).is_cap) {
        return false;
    }
    let point = |end: u32| projection.points[ends.point(end) as usize];
    let across = point(pair[1]) - point(pair[0]);
    let [a, b] = pair.map(|end| {
        let corners = projection.group.corners(ends.source(end).face);
        Jamb::new(corners, point(end), across, projection.epsilon)
    });
    // A plane that meets a crack at a slant shows it wider than it is.
    let width_from = |jamb: &Jamb| jamb.direction.cross(across).length();
    let (width, edge_length) = (width_from(&a).max(width_from(&b)), a.length.max(b.length));
    // Most cracks end here, without the cost of finding the holes of the whole mesh.
    if is_narrow && width <= SLOT * edge_length {
        return false;
    }

    let holes = pair.map(|end| ends.hole(end));
    let shared = holes[0].filter(|_| holes[0] == holes[1]);
    // Where every face has a boundary loop of its own, jambs that meet are the sign of a missing
    // triangle.
    let meets_b = |end: &DVec3| b.ends.iter().any(|b| b.distance(*end) <= SLOT * width);
    // The shape of the whole hole decides where it can. Otherwise the jambs do.
    match shared {
        Some(hole) if hole.is_triangle => return false,
        Some(hole) if hole.shape == HoleShape::Regular && !hole.is_border => return true,
        None if a.ends.iter().any(meets_b) => return false,
        _ => {}
    }
    // A jamb may go on in further edges, but no further than its boundary loop does.
    let boundaries = holes.iter().zip([&a, &b]);
    let reaches = boundaries.filter_map(|(hole, jamb)| {
        Some(hole.as_ref()?.extent.as_dvec3().dot(jamb.direction.abs()))
    });
    let length = reaches.fold(edge_length, f64::max);
    let is_parallel = a.direction.cross(b.direction).length() <= SAME_DIRECTION;
    let is_flat = a.normal.cross(b.normal).length() <= SAME_DIRECTION
        && a.normal.dot(across).abs() <= SAME_DIRECTION * across.length();
    // A lost quad of a curved surface has parallel sides too.
    let is_tiny = shared.is_some_and(|hole| hole.shape == HoleShape::Tiny);
    // The more regular the gap is, the narrower it may be and still count as meant.
    match (is_flat, is_parallel) {
        (true, true) => width > SLOT * length,
        (true, false) => width > OPENING * length,
        (false, true) => width > OPENING * length && !is_tiny,
        (false, false) => false,
    }
}
