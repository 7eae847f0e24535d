//! Takes from each segment what the triangles hide of it (Roberts, 1963).
//!
//! All that can hide a segment lies in the flat wedge between it and the eye. A triangle meets the
//! wedge's plane in a trace. That is clipped to the wedge and the near plane as Liang and Barsky do,
//! and what is left casts its shadow on the segment.
//!
//! ```text
//!   start o-----=======-----o end     A point of the plane is a * start + b * end + c * eye,
//!          \     \   /     /          in homogeneous coordinates. It is in the wedge if a, b and c
//!           \     ---  trace          are positive, and it hides the share b / (a + b).
//!            \           /
//!                 eye
//! ```
//!
//! Nothing is divided by `w` before the clip, so a triangle that passes behind the eye is no
//! special case. Neighbours find the same point on their common edge, so a surface has no leaks.

use glam::{DMat4, DVec3, DVec4};
use rayon::prelude::*;

use super::LineKind;
use super::bvh::Blade;
use super::parts::{Part, Parts, TriangleId, concatenated};
use super::progress::Progress;
use super::segment::{Picture, Segment};
use super::spans::Spans;
use super::viewpoint::{Viewpoint, height};

/// The segments that a thread takes at a time.
const BATCH: usize = 256;
/// A segment is most often hidden by what hid the ones before it, so this many are tried first.
const RECENT: usize = 4;

/// The visible parts of the segments, and if they are wanted the hidden ones.
pub(super) fn split(
    segments: &[Segment],
    parts: &Parts,
    picture: &Picture,
    keeps_hidden: bool,
    progress: Progress,
) -> Vec<Segment> {
    let progress = progress.with_steps(segments.len());
    let split_batch = |batch: &[Segment]| {
        let (mut pieces, mut visible, mut recent) = (Vec::new(), Spans::default(), Vec::new());
        for segment in batch.iter().take_while(|_| !progress.cancel.is_set()) {
            let slacks = segment.ends.map(|end| picture.slack(end, segment.epsilon));
            visible.reset(slacks[0].min(slacks[1]) / segment.breadth(picture.viewpoint));
            Wedge::new(segment, picture.viewpoint).hide(parts, &mut visible, &mut recent);
            pieces.extend(visible.finish().iter().map(|&span| segment.part(span)));
            if keeps_hidden && segment.kind != LineKind::Hatch {
                pieces.extend(visible.gaps().map(|span| Segment {
                    visible: false,
                    ..segment.part(span)
                }));
            }
        }
        progress.advance(batch.len());
        pieces
    };
    concatenated(segments.par_chunks(BATCH).map(split_batch).collect())
}

/// Its planes are measured from the segment's start, which keeps their digits far from the origin.
struct Wedge<'a> {
    segment: &'a Segment,
    toward_eye: DVec3,
    /// The unit normal of its plane.
    across: DVec3,
    /// Takes a point to its weights: `a`, `b`, `c`, and its height beyond the near plane.
    to_weights: DMat4,
}

impl<'a> Wedge<'a> {
    fn new(segment: &'a Segment, viewpoint: &Viewpoint) -> Self {
        let [start, end] = segment.ends;
        let (along, toward_eye) = (end - start, viewpoint.toward_eye(start));
        let across = along.cross(toward_eye).normalize();
        // The plane through a line of sight, scaled to rise by 1 over the segment's length.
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
                near.with_w(height(near, start)),
            ),
        }
    }

    /// The part of the wedge in front of the stretch between two shares, for a BVH with this origin.
    fn blade(&self, [from, to]: [f64; 2], origin: DVec3) -> Blade {
        let rows = self.to_weights.transpose();
        let (a, b, c) = (rows.x_axis, rows.y_axis, rows.z_axis);
        let origin = origin - self.segment.ends[0];
        let moved =
            |plane: DVec4| plane.with_w(height(plane, origin)) * plane.truncate().length_recip();
        let planes = [
            moved(self.across.extend(0.0)),
            moved(b * (1.0 - from) - a * from),
            moved(a * to - b * (1.0 - to)),
            moved(c),
        ];
        Blade::new(planes, self.segment.epsilon)
    }

    fn hide(&self, parts: &Parts, visible: &mut Spans, recent: &mut Vec<TriangleId>) {
        let cast = |id: TriangleId, visible: &mut Spans| {
            self.cast(&parts.parts[id.part as usize], id.index, visible)
        };
        for at in 0..recent.len() {
            if cast(recent[at], visible) && visible.range().is_none() {
                return recent[..=at].rotate_right(1);
            }
        }
        let mut search = parts.bvh.search(self.toward_eye);
        // The search narrows whenever an end of what is left has been hidden.
        while let Some(range) = visible.range() {
            let blade = self.blade(range, parts.origin);
            while visible.range() == Some(range) {
                let Some(id) = search.next(|bounds| blade.meets(bounds)) else {
                    return;
                };
                if cast(id, visible) {
                    recent.truncate(RECENT - 1);
                    recent.insert(0, id);
                }
            }
        }
    }

    /// Removes a triangle's shadow from what is `visible`, and says whether that changed.
    fn cast(&self, part: &Part, triangle: u32, visible: &mut Spans) -> bool {
        let ([start, end], [a, b, c]) = (self.segment.ends, part.corners(triangle));
        let (a, b, c) = (a - start, b - start, c - start);
        let sides = DVec3::new(self.across.dot(a), self.across.dot(b), self.across.dot(c));
        let epsilon = part.epsilon.max(self.segment.epsilon);
        // This is less than the epsilon in depth, or a face seen edge on could hide its own edges.
        let beside = epsilon / 2.0;
        if sides.min_element() > beside || sides.max_element() < -beside {
            return false;
        }

        let normal = (b - a).cross(c - a);
        let (depth, slope) = (-normal.dot(a), normal.dot(end - start));
        let flush = epsilon.powi(2) * normal.length_squared();
        let is_flush = |share: f64| (depth + slope * share).powi(2) <= flush;
        let lies_in_plane = is_flush(0.0) && is_flush(1.0);
        if lies_in_plane && !self.is_covered_by_cap(part) {
            return false;
        }
        let weigh = |corner: DVec3| match self.to_weights * corner.extend(1.0) {
            weights if lies_in_plane => weights.with_z(1.0),
            weights => weights,
        };
        let weights = [weigh(a), weigh(b), weigh(c)];
        if (weights[0].max(weights[1]).max(weights[2])).min_element() < 0.0 {
            return false;
        }
        let mut shade = |[one, other]: [DVec4; 2], [enters, leaves]: [f64; 2]| {
            let shadow = |point: DVec4| (point.y / (point.x + point.y)).clamp(0.0, 1.0);
            let (from, to) = (
                shadow(one.lerp(other, enters)),
                shadow(one.lerp(other, leaves)),
            );
            // A long segment may be flush with a small triangle whose plane, carried on, is not.
            let is_behind = lies_in_plane || !(is_flush(from) && is_flush(to));
            is_behind && (from - to).is_finite() && visible.remove([from.min(to), from.max(to)])
        };

        let (mut has_hidden, mut trace, mut ends) = (false, [DVec4::ZERO; 3], 0);
        for k in 0..3 {
            let (side, next_side) = (sides[k], sides[(k + 1) % 3]);
            let edge = [weights[k], weights[(k + 1) % 3]];
            if side == 0.0 {
                (trace[ends], ends) = (edge[0], ends + 1);
            } else if side * next_side < 0.0 {
                (trace[ends], ends) = (edge[0].lerp(edge[1], side / (side - next_side)), ends + 1);
            }
            // What lies right behind a drawn edge or a crack is hidden, whichever way it was rounded.
            let is_along = |share: f64| (side + (next_side - side) * share).abs() <= beside;
            if part.outlines[triangle as usize] >> k & 1 == 1
                && let Some(shares) = clip(edge)
                && is_along(shares[0])
                && is_along(shares[1])
            {
                has_hidden |= shade(edge, shares);
            }
        }
        let trace = [trace[0], trace[1]];
        has_hidden | (ends == 2 && clip(trace).is_some_and(|shares| shade(trace, shares)))
    }

    /// A cap covers the rims that lie in it, where shells overlap, and the hatching of a larger object.
    fn is_covered_by_cap(&self, part: &Part) -> bool {
        part.is_cap
            && match self.segment.kind {
                LineKind::Gap | LineKind::Section | LineKind::Line => false,
                LineKind::Hatch => part.body != self.segment.body,
                _ => true,
            }
    }
}

/// The shares of the way between two points for which all four coordinates are positive.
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
