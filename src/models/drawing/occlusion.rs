//! This file removes from each segment what the triangles hide of it (Roberts, 1963).
//!
//! Everything that can hide a segment crosses the flat wedge between the segment and the eye. A
//! triangle intersects the wedge's plane in a line segment, called its trace. The trace is clipped
//! to the wedge and the near plane by the Liang-Barsky algorithm, and what is left is projected
//! from the eye onto the segment, like a shadow.
//!
//! ```text
//!   start o-----=======-----o end     A point of the plane is a * start + b * end + c * eye,
//!          \     \   /     /          in homogeneous coordinates. It is in the wedge if a, b and c
//!           \     ---  trace          are positive, and it hides the point at t = b / (a + b).
//!            \           /
//!                 eye
//! ```
//!
//! Nothing is divided by `w` before the clip, so a triangle that passes behind the eye is no special
//! case. Neighbouring triangles find the same point on their common edge, so nothing leaks between them.

use glam::{DMat4, DVec3, DVec4};
use rayon::prelude::*;

use super::LineKind;
use super::bvh::BoundedSlab;
use super::intervals::Intervals;
use super::parts::{Part, Parts, TriangleId, concatenated};
use super::progress::Progress;
use super::segment::{Picture, Segment};
use super::viewpoint::{Viewpoint, signed_distance};

/// The number of segments in a task. Larger tasks gain more from the cache of occluders, and
/// smaller ones balance the threads better.
const BATCH: usize = 256;
/// The size of the cache of occluders. A segment is usually hidden by what hid the ones before it.
const CACHE_SIZE: usize = 4;

/// Returns the visible parts of the segments, and with `keeps_hidden` the hidden parts too.
pub(super) fn split(
    segments: &[Segment],
    parts: &Parts,
    picture: &Picture,
    keeps_hidden: bool,
    progress: Progress,
) -> Vec<Segment> {
    let progress = progress.with_steps(segments.len());
    let split_batch = |batch: &[Segment]| {
        let (mut pieces, mut visible, mut recent) = (Vec::new(), Intervals::default(), Vec::new());
        for segment in batch.iter().take_while(|_| !progress.cancel.is_set()) {
            let tolerance = |end| picture.tolerance(end, segment.epsilon);
            let [at_start, at_end] = segment.ends.map(tolerance);
            // Dividing by the length turns the tolerance into a range of the segment's parameter.
            visible.reset(at_start.min(at_end) / segment.apparent_length(picture.viewpoint));
            Wedge::new(segment, picture.viewpoint).hide(parts, &mut visible, &mut recent);
            let intervals = visible.finish().iter();
            pieces.extend(intervals.map(|&interval| segment.part(interval)));
            if keeps_hidden && segment.kind != LineKind::Hatch {
                pieces.extend(visible.gaps().map(|interval| Segment {
                    visible: false,
                    ..segment.part(interval)
                }));
            }
        }
        progress.advance(batch.len());
        pieces
    };
    concatenated(segments.par_chunks(BATCH).map(split_batch).collect())
}

/// The wedge between a segment and the eye. Its planes are relative to the segment's start, which
/// keeps their precision far from the origin.
struct Wedge<'a> {
    segment: &'a Segment,
    toward_eye: DVec3,
    /// The unit normal of its plane.
    across: DVec3,
    /// Maps a point to `a`, `b`, `c` and its distance beyond the near plane. Only the sign of `c` is used.
    to_weights: DMat4,
}

impl<'a> Wedge<'a> {
    fn new(segment: &'a Segment, viewpoint: &Viewpoint) -> Self {
        let [start, end] = segment.ends;
        let (along, toward_eye) = (end - start, viewpoint.toward_eye(start));
        let across = along.cross(toward_eye).normalize();
        // This is the normal of a plane through a line of sight, scaled to rise by 1 along the segment.
        let rising = |sight: DVec3| sight.cross(across) / sight.cross(across).dot(along);
        let near = viewpoint.planes[0];
        Self {
            segment,
            toward_eye,
            across,
            to_weights: DMat4::from_rows(
                (-rising(viewpoint.toward_eye(end))).extend(1.0),
                rising(toward_eye).extend(0.0),
                across.cross(along).extend(0.0),
                near.with_w(signed_distance(near, start)),
            ),
        }
    }

    /// The query volume for the part of the wedge between two parameters, for a BVH with this `origin`.
    fn slab(&self, [from, to]: [f64; 2], origin: DVec3) -> BoundedSlab {
        let rows = self.to_weights.transpose();
        let (a, b, c) = (rows.x_axis, rows.y_axis, rows.z_axis);
        let origin = origin - self.segment.ends[0];
        let moved = |plane: DVec4| {
            plane.with_w(signed_distance(plane, origin)) * plane.truncate().length_recip()
        };
        // These are the wedge's own plane, the lines of sight at the two parameters, and the segment.
        let planes = [
            moved(self.across.extend(0.0)),
            moved(b * (1.0 - from) - a * from),
            moved(a * to - b * (1.0 - to)),
            moved(c),
        ];
        BoundedSlab::new(planes, self.segment.epsilon)
    }

    /// Removes from `visible` what any triangle hides. `recent` is the cache of occluders.
    fn hide(&self, parts: &Parts, visible: &mut Intervals, recent: &mut Vec<TriangleId>) {
        let cast = |id: TriangleId, visible: &mut Intervals| {
            self.cast(&parts.parts[id.part as usize], id.index, visible)
        };
        for at in 0..recent.len() {
            if cast(recent[at], visible) && visible.range().is_none() {
                // The triangle that finished this segment is tried first on the next.
                recent[..=at].rotate_right(1);
                return;
            }
        }
        // The search goes from the eye toward the segment, and ends as soon as nothing is visible.
        let mut search = parts.bvh.search(self.toward_eye);
        // The query narrows whenever an end of the visible range has been hidden.
        while let Some(range) = visible.range() {
            let slab = self.slab(range, parts.origin);
            while visible.range() == Some(range) {
                let Some(id) = search.next(|bounds| slab.meets(bounds)) else {
                    return;
                };
                if cast(id, visible) {
                    recent.truncate(CACHE_SIZE - 1);
                    recent.insert(0, id);
                }
            }
        }
    }

    /// Removes a triangle's shadow from `visible`, and returns whether that changed anything.
    fn cast(&self, part: &Part, triangle: u32, visible: &mut Intervals) -> bool {
        let [start, end] = self.segment.ends;
        let [a, b, c] = part.corners(triangle);
        let (a, b, c) = (a - start, b - start, c - start);
        let sides = DVec3::new(self.across.dot(a), self.across.dot(b), self.across.dot(c));
        let epsilon = part.epsilon.max(self.segment.epsilon);
        // The tolerance across the wedge is less than that in depth, or a face seen edge on could
        // hide its own edges.
        let thickness = epsilon / 2.0;
        if sides.min_element() > thickness || sides.max_element() < -thickness {
            return false;
        }

        let normal = (b - a).cross(c - a);
        // The segment's distance from the triangle's plane is `depth + slope * t`, times the
        // normal's length. Comparing squares avoids normalising it.
        let (depth, slope) = (-normal.dot(a), normal.dot(end - start));
        let limit = epsilon.powi(2) * normal.length_squared();
        let is_on_plane = |t: f64| (depth + slope * t).powi(2) <= limit;
        let is_coplanar = is_on_plane(0.0) && is_on_plane(1.0);
        // A face does not hide a line that lies on it, such as its own edge.
        if is_coplanar && !self.is_covered_by_cap(part) {
            return false;
        }
        // A cap that covers a coplanar line counts as in front of it, so its `c` is made positive.
        let weigh = |corner: DVec3| match self.to_weights * corner.extend(1.0) {
            weights if is_coplanar => weights.with_z(1.0),
            weights => weights,
        };
        let weights = [weigh(a), weigh(b), weigh(c)];
        // The triangle is trivially rejected if all its corners are outside one plane of the wedge.
        if (weights[0].max(weights[1]).max(weights[2])).min_element() < 0.0 {
            return false;
        }
        let mut shade = |[one, other]: [DVec4; 2], [enters, leaves]: [f64; 2]| {
            let shadow = |point: DVec4| (point.y / (point.x + point.y)).clamp(0.0, 1.0);
            let from = shadow(one.lerp(other, enters));
            let to = shadow(one.lerp(other, leaves));
            // A long segment may lie on a small triangle and still leave its plane further on, so
            // the test is repeated where the shadow falls.
            let is_behind = is_coplanar || !(is_on_plane(from) && is_on_plane(to));
            is_behind && (from - to).is_finite() && visible.remove([from.min(to), from.max(to)])
        };

        let mut has_hidden = false;
        // The ends of the trace are the corners in the wedge's plane, and the points where edges cross it.
        let (mut trace, mut ends) = ([DVec4::ZERO; 3], 0);
        for k in 0..3 {
            let (side, next_side) = (sides[k], sides[(k + 1) % 3]);
            let edge = [weights[k], weights[(k + 1) % 3]];
            if side == 0.0 {
                trace[ends] = edge[0];
                ends += 1;
            } else if side * next_side < 0.0 {
                trace[ends] = edge[0].lerp(edge[1], side / (side - next_side));
                ends += 1;
            }
            // What lies right behind a drawn edge or a crack is hidden, whichever way it was rounded.
            let is_along = |t: f64| (side + (next_side - side) * t).abs() <= thickness;
            if part.edge_flags[triangle as usize] >> k & 1 == 1
                && let Some(interval) = clip(edge)
                && is_along(interval[0])
                && is_along(interval[1])
            {
                has_hidden |= shade(edge, interval);
            }
        }
        let trace = [trace[0], trace[1]];
        has_hidden |= ends == 2 && clip(trace).is_some_and(|interval| shade(trace, interval));
        has_hidden
    }

    /// Whether `part` is a cap that hides this segment although they are coplanar. A cap covers the
    /// cut edges of shells that overlap it, and the hatching of other objects.
    fn is_covered_by_cap(&self, part: &Part) -> bool {
        part.is_cap
            && match self.segment.kind {
                LineKind::Gap | LineKind::Section | LineKind::Line => false,
                LineKind::Hatch => part.body != self.segment.body,
                _ => true,
            }
    }
}

/// Liang-Barsky clipping: the interval between two points in which all four coordinates are positive.
#[inline]
fn clip([from, to]: [DVec4; 2]) -> Option<[f64; 2]> {
    let (is_entering, is_leaving) = (from.cmplt(DVec4::ZERO), to.cmplt(DVec4::ZERO));
    if (is_entering & is_leaving).any() {
        return None;
    }
    let crossings = from / (from - to);
    let enters = DVec4::select(is_entering, crossings, DVec4::ZERO).max_element();
    let leaves = DVec4::select(is_leaving, crossings, DVec4::ONE).min_element();
    (enters < leaves).then_some([enters, leaves])
}
