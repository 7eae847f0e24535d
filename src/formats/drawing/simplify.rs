//! This file drops the collinear points that a section has wherever it crosses a triangulated flat face.
//!
//! It uses the sleeve-fitting method, which makes one pass along the curve.

use glam::DVec2;

/// The points that are needed to stay within `tolerance` of a curve.
pub(super) fn corners(mut points: Vec<DVec2>, is_closed: bool, tolerance: f64) -> Vec<DVec2> {
    if is_closed {
        // The first point is always kept, so a loop should start at a corner. The point furthest
        // from any other is one.
        let distance = |&at: &usize| points[at].distance_squared(points[0]);
        let furthest = (0..points.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        points.rotate_left(furthest.unwrap_or_default());
        points.push(points[0]);
    }
    let (mut corners, mut last) = (vec![points[0]], 0);
    while last + 1 < points.len() {
        last += straight_steps(&points[last..], tolerance);
        corners.push(points[last]);
    }
    if !is_closed {
        return corners;
    }
    // A loop that is thinner than the tolerance stays as it is.
    let mut corners = if corners.len() > 3 { corners } else { points };
    corners.pop();
    corners
}

/// How many steps from the first point one straight line can replace.
fn straight_steps(points: &[DVec2], tolerance: f64) -> usize {
    let mut direction = None;
    // A line from the first point passes near all points so far if its slope is in this range.
    let mut slopes = [f64::MIN, f64::MAX];
    let mut reached = 0.0;
    for (step, offset) in points.iter().map(|point| point - points[0]).enumerate() {
        // A point that is too near the first gives no direction.
        if direction.is_none() && offset.length() <= tolerance {
            continue;
        }
        let direction = *direction.get_or_insert(offset.normalize());
        let (along, across) = (direction.dot(offset), direction.perp_dot(offset));
        // The line ends where the curve turns back, or leaves the range of slopes.
        if along < reached || !(slopes[0]..=slopes[1]).contains(&(across / along)) {
            return (step - 1).max(1);
        }
        reached = along;
        slopes[0] = slopes[0].max((across - tolerance) / along);
        slopes[1] = slopes[1].min((across + tolerance) / along);
    }
    points.len() - 1
}
