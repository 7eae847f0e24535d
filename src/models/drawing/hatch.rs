//! This file hatches the caps of a section with stripes at 45 degrees, in patterns that differ
//! between neighbouring objects.

use glam::{DVec3, DVec4};

use super::LineKind;
use super::cutaway::Cutaway;
use super::segment::{Picture, Segment};
use super::viewpoint::signed_distance;
use crate::models::boxes::{Aabb, BoxTree};
use crate::models::graph::around;
use crate::models::mesh::Up;
use crate::models::section::Contour;
use crate::models::section::plane::{CuttingPlane, View};

/// The number of stripes across the whole picture, which puts them about 2 mm apart on an A4 page.
const STRIPES: f64 = 130.0;
/// A small cap gets this many stripes across it, unless they would come closer than `MIN_SPACING` allows.
const MIN_STRIPES: f64 = 6.0;
/// The closest spacing as a fraction of the usual one. It is about 0.7 mm on an A4 page.
const MIN_SPACING: f64 = 1.0 / 3.0;
/// A cap that runs far into a perspective gets no more stripes than this.
const MAX_STRIPES: f64 = 500.0;
/// Caps within a hundredth of their size count as neighbours, since parts that fit have some clearance.
const CLEARANCES_PER_SIZE: f64 = 100.0;
/// The slope of each pattern, and its spacing as a fraction of the usual one.
const PATTERNS: [(f64, f64); 4] = [(1.0, 1.0), (-1.0, 1.0), (1.0, 0.6), (-1.0, 0.6)];

/// One object's section in one plane, as far as it is in view.
struct Cap<'a> {
    contour: &'a Contour,
    loops: Vec<Vec<DVec3>>,
    bounds: Aabb,
}

/// Returns the hatching of all caps, clipped to the frustum.
pub(super) fn stripes(cutaway: &Cutaway, picture: &Picture, up: Option<Up>) -> Vec<Segment> {
    let (outline, viewpoint) = (&cutaway.outline, picture.viewpoint);
    let owners = (outline.contours).chunk_by(|a, b| (a.plane, a.body) == (b.plane, b.body));
    let mut caps = Vec::new();
    for contours in owners {
        // Clipping first keeps a large cap from making stripes that are out of view.
        let in_view = |contour: &Contour| {
            let polygon = contour.points.iter().map(|&point| point.into()).collect();
            viewpoint.planes.iter().copied().fold(polygon, clip_polygon)
        };
        let closed = contours.iter().filter(|contour| contour.closed);
        let loops: Vec<_> = closed.map(in_view).filter(|kept| kept.len() > 2).collect();
        let bounds = Aabb::around(loops.iter().flatten().copied());
        if bounds.size() > 0.0 {
            let contour = &contours[0];
            caps.push(Cap {
                contour,
                loops,
                bounds,
            });
        }
    }

    let mut segments = Vec::new();
    for (cap, pattern) in caps.iter().zip(patterns(&caps)) {
        let normal = CuttingPlane::new(outline.planes[cap.contour.plane]).normal;
        let view = View::facing(-normal.normalize(), up);
        let (slope, factor) = PATTERNS[pattern];
        let size = cap.bounds.size();
        // In perspective, the spacing is right at the cap's nearest point.
        let distances = cap.loops.iter().flatten().map(|&p| viewpoint.distance(p));
        let usual = picture.extent * distances.fold(f64::MAX, f64::min) / STRIPES;
        let wanted = (size / MIN_STRIPES).min(usual * factor);
        let spacing = wanted.max(usual * MIN_SPACING).max(size / MAX_STRIPES);
        let across = (view.up - view.right * slope).normalize();
        for ends in scan(&cap.loops, across / spacing, normal) {
            let stripe = cutaway.segment(cap.contour, ends, LineKind::Hatch);
            segments.extend(stripe.in_view(viewpoint));
        }
    }
    segments
}

/// Chooses a pattern for each cap by greedy graph colouring. From the largest down, each takes the
/// pattern that its neighbours use least, weighted by their size.
fn patterns(caps: &[Cap]) -> Vec<usize> {
    let tree = BoxTree::new(caps.iter().map(|cap| cap.bounds));
    let mut order: Vec<_> = (0..caps.len()).collect();
    order.sort_by(|&a, &b| caps[b].bounds.size().total_cmp(&caps[a].bounds.size()));
    let mut chosen = vec![None; caps.len()];
    for cap in order {
        let (bounds, mut conflicts) = (caps[cap].bounds, [0.0; PATTERNS.len()]);
        for other in tree.near(bounds.grown(bounds.size() / CLEARANCES_PER_SIZE)) {
            if let Some(pattern) = chosen[other as usize] {
                conflicts[pattern] += caps[other as usize].bounds.size();
            }
        }
        chosen[cap] =
            (0..PATTERNS.len()).min_by(|&a, &b| f64::total_cmp(&conflicts[a], &conflicts[b]));
    }
    chosen.into_iter().flatten().collect()
}

/// One pass of Sutherland-Hodgman clipping. The edges that it adds along the plane do not change
/// what is inside by the even-odd rule.
fn clip_polygon(polygon: Vec<DVec3>, plane: DVec4) -> Vec<DVec3> {
    let mut kept = Vec::with_capacity(polygon.len());
    for [from, to] in around(&polygon) {
        let [here, there] = [from, to].map(|point| signed_distance(plane, point));
        if here >= 0.0 {
            kept.push(from);
        }
        if (here >= 0.0) != (there >= 0.0) {
            kept.push(from.lerp(to, here / (here - there)));
        }
    }
    kept
}

/// Scan-converts loops by the even-odd rule. The scan lines are a unit apart when measured by `across`.
fn scan(loops: &[Vec<DVec3>], across: DVec3, normal: DVec3) -> Vec<[DVec3; 2]> {
    let (origin, along) = (loops[0][0], across.cross(normal));
    let mut crossings = Vec::new();
    for [from, to] in loops.iter().flat_map(|polygon| around(polygon)) {
        // Half a step keeps the stripes off the first corner, and off an edge at 45 degrees through it.
        let [here, there] = [from, to].map(|point| across.dot(point - origin) + 0.5);
        // The range is half-open, so a stripe that enters the cap at a corner crosses only one of
        // its two edges.
        for stripe in here.min(there).ceil() as i64..here.max(there).ceil() as i64 {
            let point = from + (to - from) * ((stripe as f64 - here) / (there - here));
            crossings.push((stripe, along.dot(point - origin), point));
        }
    }
    crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // Along each stripe, the crossings alternate between entering and leaving.
    let spans = crossings.chunks_exact(2);
    spans.map(|pair| [pair[0].2, pair[1].2]).collect()
}
