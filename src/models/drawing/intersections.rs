//! The lines where one connected component passes through another.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;
use rayon::prelude::*;

use super::LineKind;
use super::parts::{Part, Parts, Surfaces, TriangleId, concatenated};
use super::progress::Progress;
use super::segment::Segment;
use super::surface::NO_TWIN;
use super::viewpoint::Viewpoint;

/// Gives `None` as soon as there are more than `most`.
pub(super) fn find(
    (parts, surfaces): (&Parts, &Surfaces),
    viewpoint: &Viewpoint,
    most: usize,
    progress: Progress,
) -> Option<Vec<Segment>> {
    let components = surfaces.components();
    let (mut firsts, mut next) = (Vec::with_capacity(parts.parts.len()), 0);
    for part in &parts.parts {
        firsts.push(next);
        next += part.surface.triangles.len() as u32;
    }
    let part = |id: TriangleId| &parts.parts[id.part as usize];
    let pairs = parts.bvh.pairs(|id| {
        firsts[id.part as usize] + components[part(id).surface_number][id.index as usize]
    });
    let (tasks, count) = (pairs.tasks(), AtomicUsize::new(0));
    let progress = progress.with_steps(tasks.len());
    let run = |task| {
        let mut segments = Vec::new();
        pairs.run(task, |one, other| {
            progress.cancel.check().ok()?;
            let found = intersect((part(one), one.index), (part(other), other.index));
            if let Some(segment) = found.and_then(|segment| segment.in_view(viewpoint)) {
                segments.push(segment);
                return (count.fetch_add(1, Ordering::Relaxed) < most).then_some(());
            }
            Some(())
        })?;
        progress.advance(1);
        Some(segments)
    };
    let found: Option<Vec<_>> = tasks.into_par_iter().with_max_len(1).map(run).collect();
    found.map(concatenated)
}

type Triangle<'a> = (&'a Part<'a>, u32);

/// Each triangle meets the other's plane in a segment. Both lie on one line, and what they share is the answer.
fn intersect(one: Triangle, other: Triangle) -> Option<Segment> {
    if one.0.is_cap || other.0.is_cap {
        return None;
    }
    let epsilon = one.0.epsilon.max(other.0.epsilon);
    let corners = [one.0.corners(one.1), other.0.corners(other.1)];
    let ends = crossing(one, corners[0], corners[1], epsilon)?;
    let limits = crossing(other, corners[1], corners[0], epsilon)?;
    let along = ends[1] - ends[0];
    let [from, to] = limits.map(|limit| (limit - ends[0]).dot(along) / along.length_squared());
    let shares = [from.min(to).max(0.0), from.max(to).min(1.0)];
    let whole = Segment {
        ends,
        epsilon,
        // One object gets all of the curve, so that it can be one polyline.
        body: one.0.body.min(other.0.body),
        kind: LineKind::Intersection,
        visible: true,
    };
    (from.is_finite() && shares[0] < shares[1]).then(|| whole.part(shares))
}

/// Where a triangle's surface passes through the plane of another. One that only touches it does not.
#[inline]
fn crossing(
    (part, index): Triangle,
    corners: [DVec3; 3],
    [a, b, c]: [DVec3; 3],
    epsilon: f64,
) -> Option<[DVec3; 2]> {
    let normal = (b - a).cross(c - a);
    let flush = epsilon.powi(2) * normal.length_squared();
    let height = |point: DVec3| {
        Some(normal.dot(point - a))
            .filter(|h| h * h > flush)
            .unwrap_or(0.0)
    };
    let heights = DVec3::new(height(corners[0]), height(corners[1]), height(corners[2]));
    if heights.min_element() > 0.0 || heights.max_element() < 0.0 {
        return None;
    }
    let (mut ends, mut count) = ([DVec3::ZERO; 3], 0);
    for (k, next) in [(0, 1), (1, 2), (2, 0)] {
        let [here, there] = [heights[k], heights[next]];
        if here == 0.0 && there == 0.0 {
            // An edge in the plane is a crossing if the surface goes on beyond it. Only the upper
            // of its two triangles reports it.
            let twin = part.surface.twins[3 * index as usize + k];
            let beyond = || height(part.positions[part.surface.apex(twin) as usize]);
            let goes_through = heights[3 - k - next] > 0.0 && twin != NO_TWIN && beyond() < 0.0;
            return goes_through.then_some([corners[k], corners[next]]);
        }
        if here == 0.0 || here * there < 0.0 {
            ends[count] = corners[k] + (corners[next] - corners[k]) * (here / (here - there));
            count += 1;
        }
    }
    (count == 2).then_some([ends[0], ends[1]])
}
