//! Stripes at 45 degrees on the caps of a section, which differ between neighbouring objects.

use glam::{DVec3, DVec4};

use super::LineKind;
use super::cutaway::Cutaway;
use super::segment::{Picture, Segment};
use super::viewpoint::height;
use crate::models::boxes::{Aabb, BoxTree};
use crate::models::graph::around;
use crate::models::mesh::Up;
use crate::models::section::Contour;
use crate::models::section::plane::{CuttingPlane, View};

/// The stripes across the whole picture: about 2 mm apart on an A4 page.
const STRIPES: f64 = 130.0;
/// A small cap gets this many stripes across it, unless they would come closer than `DENSEST` allows.
const FEWEST_STRIPES: f64 = 6.0;
/// As a share of the usual spacing: about 0.7 mm on an A4 page.
const DENSEST: f64 = 1.0 / 3.0;
/// A cap that runs far into a perspective gets no more stripes than this.
const MOST_STRIPES: f64 = 500.0;
/// The slant of each pattern, and its spacing as a share of the usual one.
const PATTERNS: [(f64, f64); 4] = [(1.0, 1.0), (-1.0, 1.0), (1.0, 0.6), (-1.0, 0.6)];

/// One object's section in one plane, as far as it is in view.
struct Cap<'a> {
    contour: &'a Contour,
    rings: Vec<Vec<DVec3>>,
    bounds: Aabb,
}

pub(super) fn stripes(cutaway: &Cutaway, picture: &Picture, up: Option<Up>) -> Vec<Segment> {
    let (outline, viewpoint) = (&cutaway.outline, picture.viewpoint);
    let owners = (outline.contours).chunk_by(|a, b| (a.plane, a.body) == (b.plane, b.body));
    let mut caps = Vec::new();
    for contours in owners {
        let in_view = |contour: &Contour| {
            let ring = contour.points.iter().map(|&point| point.into()).collect();
            viewpoint.planes.iter().copied().fold(ring, clip_ring)
        };
        let closed = contours.iter().filter(|contour| contour.closed);
        let rings: Vec<_> = closed.map(in_view).filter(|ring| ring.len() > 2).collect();
        let bounds = Aabb::around(rings.iter().flatten().copied());
        let contour = &contours[0];
        caps.extend((bounds.size() > 0.0).then_some(Cap {
            contour,
            rings,
            bounds,
        }));
    }

    let mut segments = Vec::new();
    for (cap, pattern) in caps.iter().zip(patterns(&caps)) {
        let normal = CuttingPlane::new(outline.planes[cap.contour.plane]).normal;
        let view = View::facing(-normal.normalize(), up);
        let ((slant, share), size) = (PATTERNS[pattern], cap.bounds.size());
        let distances = cap.rings.iter().flatten().map(|&p| viewpoint.distance(p));
        let usual = picture.extent * distances.fold(f64::MAX, f64::min) / STRIPES;
        let spacing = (size / FEWEST_STRIPES)
            .min(usual * share)
            .max(usual * DENSEST);
        let across = (view.up - view.right * slant).normalize();
        let stripes = scan(
            &cap.rings,
            across / spacing.max(size / MOST_STRIPES),
            normal,
        );
        let segment = |ends| cutaway.segment(cap.contour, ends, LineKind::Hatch);
        segments.extend(
            stripes
                .into_iter()
                .filter_map(|e| segment(e).in_view(viewpoint)),
        );
    }
    segments
}

/// For each cap, the pattern that the least of its neighbours have. The largest chooses first.
fn patterns(caps: &[Cap]) -> Vec<usize> {
    let tree = BoxTree::new(caps.iter().map(|cap| cap.bounds));
    let mut order: Vec<_> = (0..caps.len()).collect();
    order.sort_by(|&a, &b| caps[b].bounds.size().total_cmp(&caps[a].bounds.size()));
    let mut chosen = vec![None; caps.len()];
    for own in order {
        let (bounds, mut clashes) = (caps[own].bounds, [0.0; PATTERNS.len()]);
        // Boxes that only touch, or miss by a fit's clearance, are neighbours too.
        for other in tree.near(bounds.grown(bounds.size() / 100.0)) {
            if let Some(pattern) = chosen[other as usize] {
                clashes[pattern] += caps[other as usize].bounds.size();
            }
        }
        chosen[own] = (0..PATTERNS.len()).min_by(|&a, &b| f64::total_cmp(&clashes[a], &clashes[b]));
    }
    chosen.into_iter().flatten().collect()
}

/// One pass of Sutherland and Hodgman. The edges that it adds along the plane do not change what is inside.
fn clip_ring(ring: Vec<DVec3>, plane: DVec4) -> Vec<DVec3> {
    let mut kept = Vec::with_capacity(ring.len());
    for [from, to] in around(&ring) {
        let [here, there] = [from, to].map(|point| height(plane, point));
        kept.extend((here >= 0.0).then_some(from));
        if (here >= 0.0) != (there >= 0.0) {
            kept.push(from.lerp(to, here / (here - there)));
        }
    }
    kept
}

/// The stretches within the rings of the lines on which `across` measures a whole number.
fn scan(rings: &[Vec<DVec3>], across: DVec3, normal: DVec3) -> Vec<[DVec3; 2]> {
    let (origin, along) = (rings[0][0], across.cross(normal));
    let mut crossings = Vec::new();
    for [from, to] in rings.iter().flat_map(|ring| around(ring)) {
        // Half a step keeps the stripes off the first corner, and off an edge at 45 degrees through it.
        let [here, there] = [from, to].map(|point| across.dot(point - origin) + 0.5);
        // A stripe through a corner meets only one of its two edges, if it passes into the cap there.
        for stripe in here.min(there).ceil() as i64..here.max(there).ceil() as i64 {
            let point = from + (to - from) * ((stripe as f64 - here) / (there - here));
            crossings.push((stripe, along.dot(point - origin), point));
        }
    }
    crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let stretches = crossings.chunks_exact(2);
    stretches.map(|pair| [pair[0].2, pair[1].2]).collect()
}
