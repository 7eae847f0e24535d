//! Turns the segments in which faces meet a plane into the areas that a person would draw.
//!
//! For a watertight mesh, that is only following the segments and nesting the loops. The rest is
//! for meshes with cracks, flipped faces, doubled faces and shells that touch. A *loop* is a closed
//! curve, and a *chain* is an open one.
//!
//! | File | Does |
//! | --- | --- |
//! | `trace` | strings the segments into curves, whichever way their faces are wound |
//! | `branches` | separates the curves of shells that touch |
//! | `pairing` | finds the end that each end of a chain most likely continues in |
//! | `gaps` | closes those gaps, unless `opening` finds that one was modelled |
//! | `nest` | tells holes from solids that lie within others, with the point-in-polygon test of `locator` |
//! | `bands` | pairs the loops that go right around a prism |

mod bands;
mod branches;
mod gaps;
mod locator;
mod nest;
mod opening;
mod pairing;
mod trace;

use glam::{DVec2, DVec3};

use super::graph::{Edge, around};
use super::plane::{self, CuttingPlane};
use super::prepare::{Face, Group, JoinHints};

/// The face that a segment lies in. For a segment in a cap, it is a face along that cap's boundary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SegmentFace {
    pub face: Face,
    pub is_cap: bool,
}

/// Where one face meets the plane. Seen from behind the plane, it has the solid on its left if the
/// face is wound correctly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub ends: Edge,
    pub source: SegmentFace,
    /// A point of the face that is off the plane or, in a coplanar face, off the segment.
    pub apex: DVec3,
}

/// What one shell covers.
pub(crate) struct Area {
    /// A counter-clockwise loop, and then its holes, clockwise.
    pub loops: Vec<Vec<u32>>,
    /// A face of the part that has most of the area's perimeter.
    pub owner: Face,
    /// Whether the shell is inside out.
    pub is_reversed: bool,
}

impl Area {
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.loops.iter().flat_map(|points| around(points))
    }
}

/// The section of a group in one plane.
#[derive(Default)]
pub(crate) struct CrossSection {
    pub areas: Vec<Area>,
    /// The curves that bound no area.
    pub chains: Vec<(Face, Vec<u32>)>,
    pub closed_gaps: Vec<Edge>,
    /// The closed gaps that are wider than a crack.
    pub wide_gaps: Vec<Edge>,
    pub hints: JoinHints,
}

#[derive(Clone, Debug)]
struct Curve {
    points: Vec<u32>,
    /// A face for each point. The first and the last are those of the segments at the ends.
    sources: Vec<SegmentFace>,
    is_closed: bool,
    /// Whether enough of its faces are wound one way for its direction to be believed.
    is_sure: bool,
    /// Whether it spans a gap within one object, whose shell may then be whole but for such gaps.
    is_repaired: bool,
    /// How many faces run along it, and how many against it.
    copies: [usize; 2],
}

impl Curve {
    fn new(segments: &[Segment], path: &[u32], is_closed: bool) -> Self {
        let steps = || path.iter().map(|&step| &segments[step as usize]);
        let last = steps().next_back().filter(|_| !is_closed);
        let points = steps().map(|step| step.ends[0]);
        Self {
            points: points.chain(last.map(|step| step.ends[1])).collect(),
            sources: steps().chain(last).map(|step| step.source).collect(),
            is_closed,
            is_sure: true,
            is_repaired: false,
            copies: [1, 0],
        }
    }

    fn reverse(&mut self) {
        self.points.reverse();
        self.sources.reverse();
        self.copies.reverse();
    }
}

/// The points in which a group meets a plane, with their projection to 2D.
pub(crate) struct Projection<'a> {
    group: &'a Group<'a>,
    points: &'a [DVec3],
    /// The points as seen from behind the plane.
    pub flat: Vec<[f64; 2]>,
    /// The largest tolerance at the points.
    pub epsilon: f64,
    unrolling: Option<Unrolling>,
}

/// The walls around a prism, laid out flat: `x` goes up them, and `y` around them and back to zero.
///
/// A loop that goes right around encloses all that is below it, down to the floor.
#[derive(Clone, Copy)]
struct Unrolling {
    perimeter: f64,
    floor: f64,
}

impl<'a> Projection<'a> {
    pub fn new(group: &'a Group<'a>, plane: &CuttingPlane, points: &'a [DVec3]) -> Self {
        Self {
            group,
            points,
            flat: plane.flatten(points),
            epsilon: group.tolerance.epsilon(points),
            unrolling: None,
        }
    }

    /// Projects points on the walls of a prism. `places` has how far around each is, and how high.
    pub fn unrolled(
        group: &'a Group<'a>,
        points: &'a [DVec3],
        places: impl Iterator<Item = [f64; 2]>,
        perimeter: f64,
    ) -> Self {
        let flat: Vec<_> =
            (places.map(|[along, up]| [up, (perimeter - along) % perimeter])).collect();
        let heights = flat.iter().map(|point| point[0]);
        let low = heights.clone().fold(f64::INFINITY, f64::min);
        // So far down, a loop that goes around is larger than any that does not, and never thin.
        let floor = low - (heights.fold(low, f64::max) - low) - perimeter;
        Self {
            group,
            points,
            flat,
            epsilon: group.tolerance.epsilon(points),
            unrolling: Some(Unrolling { perimeter, floor }),
        }
    }

    /// Links the `segments` into loops and chains, and closes their gaps. It also says whether the
    /// curves have been oriented.
    fn link(
        &self,
        segments: Vec<Segment>,
        is_cut_off: &dyn Fn([DVec3; 2]) -> bool,
    ) -> (gaps::Repaired, bool) {
        let is_in_range = |end: u32| (end as usize) < self.points.len();
        debug_assert!(
            segments.iter().flat_map(|s| s.ends).all(is_in_range),
            "the ends of segments are in range"
        );
        let (curves, is_oriented) = trace::curves(self, segments);
        let (mut loops, chains): (Vec<_>, Vec<_>) = curves.into_iter().partition(|c| c.is_closed);
        let mut repaired = gaps::close(self, chains, is_cut_off);
        loops.append(&mut repaired.loops);
        // A double-sided open surface gives a loop with no area, which is really a chain.
        let open_surfaces = loops.extract_if(.., |curve| self.is_two_sided_surface(curve));
        (repaired.chains).extend(open_surfaces.map(|curve| self.one_side(curve)));
        repaired.loops = loops;
        (repaired, is_oriented)
    }

    /// The curves alone, without asking what they bound. Each has one of its faces, whether it is
    /// closed, and its points.
    pub fn curves(&self, segments: Vec<Segment>) -> Vec<(Face, bool, Vec<u32>)> {
        let (repaired, _) = self.link(segments, &|_| false);
        let loops = repaired.loops.into_iter().map(|curve| (true, curve));
        let all = loops.chain(repaired.chains.into_iter().map(|curve| (false, curve)));
        all.map(|(is_closed, curve)| (self.owner([&curve]), is_closed, curve.points))
            .collect()
    }

    /// Finds the areas and the open chains that the `segments` make. `is_cut_off` tells whether
    /// another plane will remove a gap between two points.
    pub fn cross_section(
        &self,
        segments: Vec<Segment>,
        is_cut_off: &dyn Fn([DVec3; 2]) -> bool,
    ) -> CrossSection {
        let (repaired, is_oriented) = self.link(segments, is_cut_off);
        let mut section = nest::into_areas(
            self,
            repaired.loops,
            repaired.implied,
            &repaired.chains,
            is_oriented,
        );
        let at = |point: u32| self.points[point as usize];
        // Another object may continue a chain from as far off as a gap could be closed. It may
        // bring as much length again, hence the factor of 2.
        for Curve { points, .. } in &repaired.chains {
            debug_assert!(points.len() >= 2, "a chain has at least one segment");
            let reach = (self.group.max_gap).unwrap_or(2.0 * gaps::HOLE * self.length(points));
            let ends = [points[0], points[points.len() - 1]];
            (section.hints.open_ends).extend(ends.map(|end| (at(end), reach + 2.0 * self.epsilon)));
        }
        section.hints.closed_ends = repaired.closed.iter().flat_map(|gap| gap.map(at)).collect();
        // Another object may bring a gap that is cut off back into the region.
        let cut_off = repaired.cut_off.iter().flat_map(|gap| gap.map(at));
        (section.hints.open_ends).extend(cut_off.map(|end| (end, 2.0 * self.epsilon)));
        let chains = repaired.chains.into_iter();
        (section.chains).extend(chains.map(|chain| (self.owner([&chain]), chain.points)));
        section.closed_gaps = repaired.closed;
        section.wide_gaps = repaired.wide;
        section
    }

    #[inline]
    fn at(&self, point: u32) -> DVec2 {
        self.flat[point as usize].into()
    }

    /// What to add to the `y` of an edge's end, so that the edge goes the short way around a prism.
    #[inline]
    fn wrap(&self, [a, b]: Edge) -> f64 {
        let wrap = |Unrolling { perimeter, .. }| {
            perimeter * ((self.at(a).y - self.at(b).y) / perimeter).round()
        };
        self.unrolling.map_or(0.0, wrap)
    }

    /// The projected vector from an edge's start to its end.
    #[inline]
    fn step(&self, [a, b]: Edge) -> DVec2 {
        self.at(b) - self.at(a) + DVec2::Y * self.wrap([a, b])
    }

    /// How often a loop goes around a prism, with a sign.
    fn laps(&self, points: &[u32]) -> i32 {
        let laps = |Unrolling { perimeter, .. }| {
            around(points).map(|e| self.wrap(e)).sum::<f64>() / perimeter
        };
        self.unrolling.map_or(0.0, laps).round() as i32
    }

    /// Twice what an edge adds to the area of its loops, for any one `pivot`.
    #[inline]
    fn shoelace_term(&self, pivot: DVec2, edge: Edge) -> f64 {
        let [a, b] = edge.map(|end| self.at(end) - pivot);
        match self.unrolling {
            None => a.perp_dot(b),
            // The trapezoid form needs only the step in `y`, so it works where `y` wraps.
            Some(_) => (a.x + b.x) * self.step(edge).y,
        }
    }

    /// The distance between two points. On a prism it is measured along the walls, as a cap must
    /// go.
    fn distance(&self, [a, b]: Edge) -> f64 {
        let straight = self.points[a as usize].distance(self.points[b as usize]);
        (self.unrolling).map_or(straight, |_| straight.max(self.step([a, b]).length()))
    }

    /// The length of the polyline through `points`, which is not closed.
    fn length(&self, points: &[u32]) -> f64 {
        plane::length(points.iter().map(|&point| self.points[point as usize]))
    }

    /// The projected area of a loop, which is positive if it runs counter-clockwise.
    fn area(&self, points: &[u32]) -> f64 {
        let pivot = match self.unrolling {
            Some(unrolling) if self.laps(points) != 0 => DVec2::X * unrolling.floor,
            _ => self.at(points[0]),
        };
        around(points)
            .map(|e| self.shoelace_term(pivot, e))
            .sum::<f64>()
            / 2.0
    }

    /// The angle on the left between a segment and the next. Turning right back counts as a whole
    /// turn, since a face and the one that lies against it bound nothing between them.
    fn left_angle(&self, arriving: Edge, leaving: Edge) -> f64 {
        let (back, onward) = (-self.step(arriving), self.step(leaving));
        // Moving the ends by epsilon turns a short segment by about this many radians. The limit of
        // 0.1 keeps a very short one from making every angle count as zero.
        let noise = 4.0 * self.epsilon / back.length().min(onward.length()) + 1e-6;
        match onward.perp_dot(back).atan2(onward.dot(back)) {
            angle if angle.abs() <= noise.min(0.1) => std::f64::consts::TAU,
            angle => angle.rem_euclid(std::f64::consts::TAU),
        }
    }

    /// Whether a loop only runs out along one side of an open surface and back along the other.
    fn is_two_sided_surface(&self, curve: &Curve) -> bool {
        let points = &curve.points;
        let area = self.area(points).abs();
        // No loop is longer than this, and few are thin enough for their length to matter.
        let reach = |&point: &u32| (self.at(point) - self.at(points[0])).abs().max_element();
        let longest = 4.0 * points.len() as f64 * points.iter().map(reach).fold(0.0, f64::max);
        area <= self.epsilon * longest && {
            let length = self.length(points);
            // It must be no thicker than the tolerance, and much longer. A loop that is tiny both
            // ways is the tip of a solid.
            (area <= self.epsilon * length && length > 16.0 * self.epsilon)
                && !self.group.shells().patch(curve.sources[0].face).is_plain
        }
    }

    /// The part of a loop between its two sharpest tips.
    fn one_side(&self, mut curve: Curve) -> Curve {
        let count = curve.points.len();
        let at = |step: usize| curve.points[step % count];
        // This is -1 where the curve turns right back, and 1 where it runs straight on.
        let straightness = |&step: &usize| {
            let toward = |next: usize| self.step([at(step), at(next)]).normalize_or_zero();
            -toward(step + count - 1).dot(toward(step + 1))
        };
        let mut steps: Vec<_> = (0..count).collect();
        steps.sort_by(|a, b| straightness(a).total_cmp(&straightness(b)));
        let [first, last] = [steps[0].min(steps[1]), steps[0].max(steps[1])];
        curve.points = curve.points[first..=last].to_vec();
        curve.sources = curve.sources[first..=last].to_vec();
        curve.is_closed = false;
        curve
    }

    /// A face of the part that has most of the curves' length. The cap gets that part's material.
    fn owner<'c>(&self, curves: impl IntoIterator<Item = &'c Curve>) -> Face {
        let mut lengths: Vec<(Face, f64)> = Vec::new();
        for curve in curves {
            if self.group.parts.len() == 1 {
                return curve.sources[0].face;
            }
            let steps = curve.points.len() - usize::from(!curve.is_closed);
            for (edge, source) in around(&curve.points).zip(&curve.sources).take(steps) {
                match lengths.last_mut() {
                    Some((face, length)) if face.part == source.face.part => {
                        *length += self.distance(edge);
                    }
                    _ => lengths.push((source.face, self.distance(edge))),
                }
            }
        }
        // `max_by` takes the last of equals, so this order lets the first part win a tie.
        lengths.sort_by_key(|(face, _)| std::cmp::Reverse(face.part));
        let parts = lengths.chunk_by(|a, b| a.0.part == b.0.part);
        let totals = parts.map(|same| (same[0].0, same.iter().map(|s| s.1).sum::<f64>()));
        let most = totals.max_by(|a, b| a.1.total_cmp(&b.1));
        most.map_or_else(Face::default, |(face, _)| face)
    }
}
