//! Takes from each segment what another one draws already, so that the pen passes everywhere once.

use glam::{DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::bvh::{Blade, Bvh, Item, PackedAabb};
use super::parts::concatenated;
use super::segment::{Picture, Segment};
use super::spans::Spans;
use crate::models::boxes::Aabb;

/// The segments that a thread takes at a time.
const BATCH: usize = 1024;

/// A segment in the picture.
struct Stroke {
    ends: [DVec2; 2],
    /// How near another must be to each end to count as the same line.
    slacks: [f64; 2],
}

/// Of segments that coincide, a visible one stays before a hidden one, then that of the first kind
/// and object, and then the nearest. One order for all keeps a whole curve with one object.
pub(super) fn remove(mut segments: Vec<Segment>, picture: &Picture) -> Vec<Segment> {
    let viewpoint = picture.viewpoint;
    let rank = |segment: &Segment| (!segment.visible, segment.kind, segment.body);
    let depth = |segment: &Segment| viewpoint.depth(segment.ends[0].midpoint(segment.ends[1]));
    segments
        .par_sort_by(|a, b| (rank(a).cmp(&rank(b))).then_with(|| depth(a).total_cmp(&depth(b))));
    let Some(origin) = segments
        .first()
        .map(|first| viewpoint.project(first.ends[0]))
    else {
        return segments;
    };
    let stroke = |segment: &Segment| Stroke {
        ends: segment.ends.map(|end| viewpoint.project(end) - origin),
        slacks: (segment.ends)
            .map(|end| picture.slack(end, segment.epsilon) / viewpoint.distance(end)),
    };
    let strokes: Vec<_> = segments.par_iter().map(stroke).collect();
    let item = |(value, stroke): (usize, &Stroke)| {
        let bounds = Aabb::around(stroke.ends.map(|end| end.extend(0.0)));
        let bounds = PackedAabb::new(
            bounds.grown(stroke.slacks[0].max(stroke.slacks[1])),
            DVec3::ZERO,
        );
        Item { bounds, value }
    };
    let bvh = Bvh::new(&strokes.iter().enumerate().map(item).collect::<Vec<_>>());

    let trim_batch = |(batch, segments): (usize, &[Segment])| {
        let (mut pieces, mut left) = (Vec::new(), Spans::default());
        for (number, segment) in (batch * BATCH..).zip(segments) {
            trim(number, &strokes, &bvh, &mut left);
            // A share of the way in the picture is another one in the world, in perspective.
            let [near, far] = segment.ends.map(|end| viewpoint.distance(end));
            let in_world = |share: f64| share * near / (share * near + (1.0 - share) * far);
            pieces.extend((left.finish().iter()).map(|span| segment.part(span.map(in_world))));
        }
        pieces
    };
    concatenated((segments.par_chunks(BATCH).enumerate().map(trim_batch)).collect())
}

/// Finds what is `left` of one stroke without those before it.
fn trim(number: usize, strokes: &[Stroke], bvh: &Bvh<usize>, left: &mut Spans) {
    let Stroke { ends, slacks } = strokes[number];
    let (along, length) = (ends[1] - ends[0]).normalize_and_length();
    left.reset(slacks[0].min(slacks[1]) / length);
    let through =
        |normal: DVec2, point: DVec2| DVec4::new(normal.x, normal.y, 0.0, -normal.dot(point));
    let planes = [
        through(along.perp(), ends[0]),
        through(along, ends[0]),
        through(-along, ends[1]),
        DVec4::W,
    ];
    let blade = Blade::new(planes, slacks[0].max(slacks[1]));
    let between = |[from, to]: [f64; 2], share: f64| from + (to - from) * share;

    let mut search = bvh.search(DVec3::ZERO);
    while left.range().is_some()
        && let Some(found) = search.next(|bounds| blade.meets(bounds))
    {
        if found >= number {
            continue;
        }
        let other = &strokes[found];
        let [from, to] = other.ends.map(|end| along.dot(end - ends[0]) / length);
        let offsets = other.ends.map(|end| along.perp_dot(end - ends[0]));
        let common = [from.min(to).max(0.0), from.max(to).min(1.0)];
        let coincides = |&share: &f64| {
            let share_of_other = (share - from) / (to - from);
            let slack = between(slacks, share).max(between(other.slacks, share_of_other));
            between(offsets, share_of_other).abs() <= slack
        };
        if common[0] < common[1] && common.iter().all(coincides) {
            left.remove(common);
        }
    }
}
