//! This file removes from each segment what another one already draws, so that a pen never passes twice.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::bvh::{BoundedSlab, Bvh, Item, PackedAabb};
use super::intervals::Intervals;
use super::parts::concatenated;
use super::segment::{Picture, Segment};
use crate::models::boxes::Aabb;

/// The number of segments in a task, which trades the cost of scheduling against balance among threads.
const BATCH: usize = 1024;

/// A segment in the picture.
struct Stroke {
    ends: [DVec2; 2],
    /// At each end, the distance within which another stroke counts as the same line.
    tolerances: [f64; 2],
}

/// Removes the overlaps. Where segments coincide, a visible one wins over a hidden one, then the
/// first kind, then the first object, and then the nearest. Using one order everywhere keeps a
/// whole curve with one object.
pub(super) fn remove(mut segments: Vec<Segment>, picture: &Picture) -> Vec<Segment> {
    let viewpoint = picture.viewpoint;
    let rank = |segment: &Segment| (!segment.visible, segment.kind, segment.body);
    let depth = |segment: &Segment| viewpoint.depth(segment.ends[0].midpoint(segment.ends[1]));
    segments
        .par_sort_by(|a, b| (rank(a).cmp(&rank(b))).then_with(|| depth(a).total_cmp(&depth(b))));
    let Some(first) = segments.first() else {
        return segments;
    };
    // The BVH is in `f32`, so the picture is moved near the origin.
    let origin = viewpoint.project(first.ends[0]);
    let stroke = |segment: &Segment| Stroke {
        ends: segment.ends.map(|end| viewpoint.project(end) - origin),
        tolerances: (segment.ends)
            .map(|end| picture.tolerance(end, segment.epsilon) / viewpoint.distance(end)),
    };
    let strokes: Vec<_> = segments.par_iter().map(stroke).collect();
    let item = |(value, stroke): (usize, &Stroke)| {
        let bounds = Aabb::around(stroke.ends.map(|end| end.extend(0.0)));
        let margin = stroke.tolerances[0].max(stroke.tolerances[1]);
        let bounds = PackedAabb::new(bounds.grown(margin), DVec3::ZERO);
        Item { bounds, value }
    };
    let bvh = Bvh::new(&strokes.iter().enumerate().map(item).collect::<Vec<_>>());

    let trim_batch = |(batch, segments): (usize, &[Segment])| {
        let (mut pieces, mut left) = (Vec::new(), Intervals::default());
        for (index, segment) in (batch * BATCH..).zip(segments) {
            trim(index, &strokes, &bvh, &mut left);
            // The intervals are in the picture, so mapping them back to the world needs perspective correction.
            let [near, far] = segment.ends.map(|end| viewpoint.distance(end));
            let in_world = |t: f64| t * near / (t * near + (1.0 - t) * far);
            let intervals = left.finish().iter();
            pieces.extend(intervals.map(|interval| segment.part(interval.map(in_world))));
        }
        pieces
    };
    concatenated((segments.par_chunks(BATCH).enumerate().map(trim_batch)).collect())
}

/// Sets `left` to the parts of one stroke that no earlier stroke covers.
fn trim(index: usize, strokes: &[Stroke], bvh: &Bvh<usize>, left: &mut Intervals) {
    let Stroke { ends, tolerances } = strokes[index];
    let (along, length) = (ends[1] - ends[0]).normalize_and_length();
    left.reset(tolerances[0].min(tolerances[1]) / length);
    let through =
        |normal: DVec2, point: DVec2| DVec4::new(normal.x, normal.y, 0.0, -normal.dot(point));
    // The query is a thin rectangle around the stroke.
    let planes = [
        through(along.perp(), ends[0]),
        through(along, ends[0]),
        through(-along, ends[1]),
        DVec4::W,
    ];
    let slab = BoundedSlab::new(planes, tolerances[0].max(tolerances[1]));
    let lerp = |[from, to]: [f64; 2], t: f64| from + (to - from) * t;

    let mut search = bvh.search(DVec3::ZERO);
    while left.range().is_some()
        && let Some(found) = search.next(|bounds| slab.meets(bounds))
    {
        // Each stroke is trimmed against the whole of the earlier ones, so all can be done in parallel.
        if found >= index {
            continue;
        }
        let other = &strokes[found];
        let [from, to] = other.ends.map(|end| along.dot(end - ends[0]) / length);
        let offsets = other.ends.map(|end| along.perp_dot(end - ends[0]));
        let common = [from.min(to).max(0.0), from.max(to).min(1.0)];
        let coincides = |&t: &f64| {
            let other_t = (t - from) / (to - from);
            let tolerance = lerp(tolerances, t).max(lerp(other.tolerances, other_t));
            lerp(offsets, other_t).abs() <= tolerance
        };
        // Both are straight, so they coincide all along if they do at both ends of the common interval.
        if common[0] < common[1] && common.iter().all(coincides) {
            left.remove(common);
        }
    }
}
