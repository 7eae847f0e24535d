//! This file finds the lines where one connected component passes through another, by intersecting
//! the pairs of triangles whose bounding boxes overlap.

use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;
use rayon::prelude::*;

use super::LineKind;
use super::parts::{Part, Parts, Surfaces, TriangleId, concatenated};
use super::progress::Progress;
use super::segment::Segment;
use super::surface::NO_TWIN;
use super::viewpoint::Viewpoint;

/// Returns the segments, or `None` as soon as there are more than `max_count` or the work is cancelled.
pub(super) fn find(
    parts: &Parts,
    surfaces: &Surfaces,
    viewpoint: &Viewpoint,
    max_count: usize,
    progress: Progress,
) -> Option<Vec<Segment>> {
    let components = surfaces.components();
    // Instances share a surface, so each part gets an offset that makes its component labels unique.
    let (mut offsets, mut next) = (Vec::with_capacity(parts.parts.len()), 0);
    for part in &parts.parts {
        offsets.push(next);
        next += part.surface.triangles.len() as u32;
    }
    let part = |id: TriangleId| &parts.parts[id.part as usize];
    let pairs = parts.bvh.pairs(|id| {
        offsets[id.part as usize] + components[part(id).surface_index][id.index as usize]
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
                return (count.fetch_add(1, Ordering::Relaxed) < max_count).then_some(());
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

/// Intersects two triangles as Möller's interval overlap test does. Each meets the other's
/// plane in a segment. Both segments lie on one line, and their overlap is the result.
fn intersect(one: Triangle, other: Triangle) -> Option<Segment> {
    // Whatever passes through a cap is cut there too, and is in the section's outline already.
    if one.0.is_cap || other.0.is_cap {
        return None;
    }
    let epsilon = one.0.epsilon.max(other.0.epsilon);
    let corners = [one.0.corners(one.1), other.0.corners(other.1)];
    let ends = crossing(one, corners[0], corners[1], epsilon)?;
    let limits = crossing(other, corners[1], corners[0], epsilon)?;
    let along = ends[1] - ends[0];
    let [from, to] = limits.map(|limit| (limit - ends[0]).dot(along) / along.length_squared());
    let overlap = [from.min(to).max(0.0), from.max(to).min(1.0)];
    let whole = Segment {
        ends,
        epsilon,
        // One object gets all of the curve, so that it can be one polyline.
        body: one.0.body.min(other.0.body),
        kind: LineKind::Intersection,
        visible: true,
    };
    (from.is_finite() && overlap[0] < overlap[1]).then(|| whole.part(overlap))
}

/// The segment in which a triangle passes through the plane of another. Merely touching the plane
/// does not count.
#[inline]
fn crossing(
    (part, index): Triangle,
    corners: [DVec3; 3],
    [a, b, c]: [DVec3; 3],
    epsilon: f64,
) -> Option<[DVec3; 2]> {
    let normal = (b - a).cross(c - a);
    let limit = epsilon.powi(2) * normal.length_squared();
    // A point within epsilon of the plane is snapped onto it.
    let height = |point: DVec3| {
        let height = normal.dot(point - a);
        if height * height > limit { height } else { 0.0 }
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
