//! Drops the points that lie along straight lines, where faces were split into triangles.

use glam::DVec2;

/// The points that are needed to stay within `tolerance` of a curve.
pub(super) fn corners(mut points: Vec<DVec2>, is_closed: bool, tolerance: f64) -> Vec<DVec2> {
    if is_closed {
        // What is furthest from any point is a corner.
        let distance = |&at: &usize| points[at].distance_squared(points[0]);
        let furthest = (0..points.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        points.rotate_left(furthest.unwrap_or_default());
        points.push(points[0]);
    }
    let (mut corners, mut last) = (vec![points[0]], 0);
    while last + 1 < points.len() {
        last += straight_run(&points[last..], tolerance);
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

/// How many steps from the first point can be taken as one.
fn straight_run(points: &[DVec2], tolerance: f64) -> usize {
    let (mut direction, mut slopes, mut reached) = (None, [f64::MIN, f64::MAX], 0.0);
    for (step, spoke) in points.iter().map(|point| point - points[0]).enumerate() {
        if direction.is_none() && spoke.length() <= tolerance {
            continue;
        }
        let direction = *direction.get_or_insert(spoke.normalize());
        let (along, across) = (direction.dot(spoke), direction.perp_dot(spoke));
        if along < reached || !(slopes[0]..=slopes[1]).contains(&(across / along)) {
            return (step - 1).max(1);
        }
        reached = along;
        slopes[0] = slopes[0].max((across - tolerance) / along);
        slopes[1] = slopes[1].min((across + tolerance) / along);
    }
    points.len() - 1
}
