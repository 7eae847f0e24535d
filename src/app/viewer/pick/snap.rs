//! Snaps the end of a measurement to a vertex or to the section's outline, if one is near the pointer.

use glam::{DVec2, DVec3};

use super::{Click, Probe};
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::state::State;

/// The snapping radius, in logical pixels.
const REACH: f64 = 10.0;
/// How many candidates of each kind are tested for occlusion. Each test clips the whole scene.
pub(super) const MAX_CANDIDATES: usize = 16;
/// An outline runs straight on where the sine of its turn is less than this.
const STRAIGHT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    pub point: DVec3,
    /// What it is on.
    pub kind: &'static str,
}

/// The nearest vertex or corner of the outline, or else the outline, or else the surface.
pub fn snap(drawables: &Drawables, state: &State, click: Click) -> anyhow::Result<Option<Snap>> {
    let probe = Probe::new(drawables, state, click)?;
    let (mut points, mut sides) = outline_near(&probe, click.position);
    let hits = probe.within(click.position, REACH)?;
    for hit in hits.iter().filter(|hit| !hit.is_cap && !hit.is_culled) {
        let kept = hit.corners.iter().filter(|&&corner| probe.keeps(corner));
        points.extend(kept.map(|corner| Snap {
            point: corner.truncate() / corner.w,
            kind: "vertex",
        }));
    }
    let distance = |snap: &Snap| probe.project(snap.point).0.distance(click.position);
    // Vertices come first, or the outline that passes through one would always be nearer.
    for candidates in [&mut points, &mut sides] {
        candidates.retain(|snap| distance(snap) <= REACH);
        // In an axis-aligned view one vertex hides another. Distances are rounded so that those tie, and the
        // nearer wins.
        let depth = |snap: &Snap| probe.project(snap.point).1;
        let key = |snap: &Snap| ((distance(snap) * 100.0).round(), depth(snap));
        candidates.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        candidates.dedup_by_key(|snap| snap.point);
        for candidate in candidates.iter().take(MAX_CANDIDATES) {
            if is_visible(&probe, candidate.point)? {
                return Ok(Some(*candidate));
            }
        }
    }
    let hits = probe.at(click.position)?;
    let surface = hits.iter().find(|hit| hit.is_kept);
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
    for contour in &probe.drawables.cutaway.outline.contours {
        let count = contour.points.len();
        let point = |at: usize| DVec3::from(contour.points[at % count]);
        for at in 0..count {
            let before = point(at + count - 1);
            let here = point(at);
            let after = point(at + 1);
            let turn = (here - before)
                .normalize_or_zero()
                .cross((after - here).normalize_or_zero());
            let is_end = !contour.closed && (at == 0 || at + 1 == count);
            if is_end || turn.length() > STRAIGHT {
                offer(&mut corners, here, "corner of the outline");
            }
            if contour.closed || at + 1 < count {
                let nearest = probe.nearest_on([here, after], position);
                offer(&mut sides, nearest, "outline");
            }
        }
    }
    (corners, sides)
}

pub(super) fn is_visible(probe: &Probe, point: DVec3) -> anyhow::Result<bool> {
    let (position, depth) = probe.project(point);
    // Without a margin, rounding would let the surface that a point lies on occlude it.
    let margin = probe.state.bounds.radius() / 500.0;
    Ok(!probe.at(position)?.iter().any(|hit| {
        let is_surface = hit.is_kept && hit.corners.len() == 3;
        is_surface && probe.project(hit.place()).1 < depth && hit.place().distance(point) > margin
    }))
}
