//! Fits a circle to a loop of the section, to measure the diameter of a bore or a shaft.

use std::f64::consts::PI;

use anyhow::{Context, bail};
use glam::{DMat2, DVec2, DVec3};

use super::snap::{MAX_CANDIDATES, is_visible};
use super::{Click, Probe};
use crate::app::notation::number;
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::state::{Circle, Look, State};

/// How far a corner may be from the circle, in radii.
const ROUNDNESS: f64 = 0.01;
/// The least share of its circle's area that a loop must fill, which is an octagon's. Without it a square
/// would pass, since its corners are on a circle too.
const MIN_FILL: f64 = 0.9;
/// A point this near the line through its neighbours, as a share of the loop's size, is not a corner.
const STRAIGHT: f64 = 1e-4;
/// Fewer corners prove nothing: any three are on a circle, and so are the four of a chamfer.
const MIN_ARC_CORNERS: usize = 5;

/// The circle of the closed loop that is in sight and nearest to `click`.
pub fn circle_at(drawables: &Drawables, state: &State, click: Click) -> anyhow::Result<Circle> {
    let probe = Probe::new(drawables, state, click)?;
    let distance = |point: &DVec3| probe.project(*point).0.distance(click.position);
    let outline = &drawables.cutaway.outline;
    let mut loops = Vec::new();
    for contour in outline.contours.iter().filter(|contour| contour.closed) {
        let points: Vec<_> = contour.points.iter().copied().map(DVec3::from).collect();
        let nearest = (sides(&points))
            .map(|side| probe.nearest_on(side, click.position))
            .filter(|&point| probe.is_in_frustum(point))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let normal = DVec3::from_slice(&outline.planes[contour.plane]).normalize();
        loops.extend(nearest.map(|nearest| (nearest, points, normal)));
    }
    loops.sort_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
    for (nearest, points, normal) in loops.iter().take(MAX_CANDIDATES) {
        if is_visible(&probe, *nearest)? {
            return fit(points, *normal, *nearest);
        }
    }
    bail!("no loop of a section is in sight: put a plane across the bore, and click its outline")
}

fn sides<T: Copy>(points: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..points.len()).map(|at| [points[at], points[(at + 1) % points.len()]])
}

/// The circle of a whole loop, or else of its arc at `clicked`, as where a port breaks into a bore.
fn fit(points: &[DVec3], normal: DVec3, clicked: DVec3) -> anyhow::Result<Circle> {
    let (across, along) = normal.any_orthonormal_pair();
    // Working relative to the click keeps the precision for a model that is far from the origin.
    let flatten =
        |point: &DVec3| DVec2::new(across.dot(point - clicked), along.dot(point - clicked));
    let corners = corners(points.iter().map(flatten).collect());
    // The shoelace formula.
    let doubled_area: f64 = sides(&corners).map(|[a, b]| a.perp_dot(b)).sum();
    let area = doubled_area.abs() / 2.0;
    let whole = circle_through(&corners);
    let whole = whole.filter(|(_, radius)| area >= MIN_FILL * PI * radius * radius);
    let arc = || Some(arc_at_origin(&corners)).filter(|arc| arc.len() >= MIN_ARC_CORNERS);
    let (center, radius) = (whole.or_else(|| circle_through(&arc()?))).with_context(|| {
        format!(
            "this loop is not round there: cut perpendicular to the bore. A circle of its area would be {} across",
            number(2.0 * (area / PI).sqrt())
        )
    })?;
    Ok(Circle {
        center: clicked + across * center.x + along * center.y,
        normal,
        diameter: 2.0 * radius,
    })
}

/// Drops the collinear points, where the plane meets a facet's diagonal. They lie on a chord, and would make
/// the circle too small.
fn corners(mut points: Vec<DVec2>) -> Vec<DVec2> {
    // The farthest point from any place is sure to be a corner.
    let reach = |at: &usize| points[*at].length();
    let Some(farthest) = (0..points.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))) else {
        return points;
    };
    points.rotate_left(farthest);
    let tolerance = STRAIGHT * points[0].length();
    let mut corners = vec![points[0]];
    for [point, next] in sides(&points).skip(1) {
        let last = corners[corners.len() - 1];
        let chord = (next - last).normalize_or_zero();
        if chord.perp_dot(point - last).abs() > tolerance {
            corners.push(point);
        }
    }
    corners
}

/// The corners from the sharp one before the origin, which is on the loop, to the sharp one after.
fn arc_at_origin(corners: &[DVec2]) -> Vec<DVec2> {
    let count = corners.len();
    let corner = |at: usize| corners[at % count];
    // The edge that holds the origin is the one for which a path by way of the origin is no longer.
    let detour = |at: &usize| {
        let [from, to] = [corner(*at), corner(at + 1)];
        from.length() + to.length() - from.distance(to)
    };
    let side = (0..count).min_by(|a, b| detour(a).total_cmp(&detour(b)));
    let is_sharp = |&at: &usize| {
        let turn = (corner(at) - corner(at + count - 1)).angle_to(corner(at + 1) - corner(at));
        turn.abs() > Look::DEFAULT_CREASE_ANGLE.to_radians()
    };
    let ends = side.and_then(|side| {
        let first = (side + 1..=side + count).rev().find(is_sharp)?;
        Some(first..=(first + 1..=first + count).find(is_sharp)?)
    });
    ends.into_iter().flatten().map(corner).collect()
}

/// The centre and the radius by least squares (Kåsa's fit), if all points are near that circle.
fn circle_through(points: &[DVec2]) -> Option<(DVec2, f64)> {
    // About the mean, the fit reduces to a 2 x 2 linear system.
    let mean = points.iter().sum::<DVec2>() / points.len() as f64;
    let (mut covariance, mut skew) = (DMat2::ZERO, DVec2::ZERO);
    for offset in points.iter().map(|point| point - mean) {
        covariance += DMat2::from_cols(offset * offset.x, offset * offset.y);
        skew += offset * offset.length_squared() / 2.0;
    }
    let center = mean + covariance.try_inverse()? * skew;
    let radii = points.iter().map(|point| point.distance(center));
    let radius = radii.clone().sum::<f64>() / points.len() as f64;
    // A flat arc has a huge radius, of which a share would let anything pass.
    let from_mean = points.iter().map(|point| point.distance(mean));
    let size = from_mean.fold(0.0, f64::max);
    let is_near = |distance: f64| (distance - radius).abs() <= ROUNDNESS * radius.min(size);
    radii.into_iter().all(is_near).then_some((center, radius))
}
