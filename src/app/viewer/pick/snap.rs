//! Where a measurement ends: at a vertex or on the section's outline, if one is near the pointer.

use glam::{DVec2, DVec3};

use super::{Click, Probe};
use crate::app::viewer::exhibit::Exhibit;
use crate::app::viewer::state::State;

/// How far the pointer reaches, in points.
const REACH: f64 = 10.0;
/// The most places of each rank that are tested for being in sight. Each test is a clip.
pub(super) const MOST_TRIED: usize = 16;
/// An outline runs straight on where the sine of its turn is less than this.
const STRAIGHT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    pub point: DVec3,
    /// What it is on.
    pub kind: &'static str,
}

/// The nearest vertex or corner of the outline, or else the outline, or else the surface.
pub fn snap(exhibit: &Exhibit, state: &State, click: Click) -> anyhow::Result<Option<Snap>> {
    let probe = Probe::new(exhibit, state, click)?;
    let (mut points, mut sides) = outline_near(&probe, click.position);
    for hit in probe
        .within(click.position, REACH)?
        .iter()
        .filter(|hit| !hit.is_cap && !hit.is_culled)
    {
        let kept = hit.corners.iter().filter(|&&corner| probe.keeps(corner));
        points.extend(kept.map(|corner| Snap {
            point: corner.truncate() / corner.w,
            kind: "vertex",
        }));
    }
    let distance = |snap: &Snap| probe.project(snap.point).0.distance(click.position);
    for candidates in [&mut points, &mut sides] {
        candidates.retain(|snap| distance(snap) <= REACH);
        // Seen square on, one vertex stands behind another.
        let key = |snap: &Snap| {
            (
                (distance(snap) * 100.0).round(),
                probe.project(snap.point).1,
            )
        };
        candidates.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        candidates.dedup_by_key(|snap| snap.point);
        for candidate in candidates.iter().take(MOST_TRIED) {
            if is_in_sight(&probe, candidate.point)? {
                return Ok(Some(*candidate));
            }
        }
    }
    let surface = probe
        .at(click.position)?
        .into_iter()
        .find(|hit| hit.is_kept);
    Ok(surface.map(|hit| Snap {
        point: hit.place(),
        kind: "surface",
    }))
}

/// The corners of the outline that are near `position`, and its nearest point on each side that is.
fn outline_near(probe: &Probe, position: DVec2) -> (Vec<Snap>, Vec<Snap>) {
    let (mut corners, mut sides) = (Vec::new(), Vec::new());
    let offer = |list: &mut Vec<Snap>, point: DVec3, kind| {
        if probe.project(point).0.distance(position) <= REACH && probe.is_in_frustum(point) {
            list.push(Snap { point, kind });
        }
    };
    for contour in &probe.exhibit.cutaway.outline.contours {
        let count = contour.points.len();
        let point = |at: usize| DVec3::from(contour.points[at % count]);
        for at in 0..count {
            let (before, here, after) = (point(at + count - 1), point(at), point(at + 1));
            let turn = (here - before)
                .normalize_or_zero()
                .cross((after - here).normalize_or_zero());
            let is_end = !contour.closed && (at == 0 || at + 1 == count);
            if is_end || turn.length() > STRAIGHT {
                offer(&mut corners, here, "corner of the outline");
            }
            if contour.closed || at + 1 < count {
                offer(
                    &mut sides,
                    probe.nearest_on([here, after], position),
                    "outline",
                );
            }
        }
    }
    (corners, sides)
}

pub(super) fn is_in_sight(probe: &Probe, point: DVec3) -> anyhow::Result<bool> {
    let (position, depth) = probe.project(point);
    // The surface that a point lies on is a hair before or behind it.
    let margin = probe.state.bounds.radius() / 500.0;
    Ok(!probe.at(position)?.iter().any(|hit| {
        let is_surface = hit.is_kept && hit.corners.len() == 3;
        is_surface && probe.project(hit.place()).1 < depth && hit.place().distance(point) > margin
    }))
}
