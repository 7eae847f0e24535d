//! This file has the exact predicates that joining needs. The clipper's output is rounded and
//! cannot answer them, so they are evaluated on the input, in rational arithmetic.

use dashu_ratio::RBig;
use glam::DVec4;

use super::widen;
use crate::Volume;

/// The planes of a clip volume. They and the points tested against them must hold `f32` values.
pub(super) struct VolumePlanes(Vec<DVec4>);

/// Where a segment enters and leaves the volume.
struct Interval {
    /// The parameter at each end.
    ends: [RBig; 2],
    /// The planes that the segment crosses at each end.
    crossed: [Vec<usize>; 2],
}

impl VolumePlanes {
    pub fn new(volume: &Volume) -> Self {
        Self(volume.planes().map(widen).collect())
    }

    /// Whether the volume keeps `point`.
    pub fn contain(&self, point: DVec4) -> bool {
        point.w > 0.0 && self.0.iter().all(|&plane| is_inside(plane, point))
    }

    /// Clips a diagonal, and returns `None` if no length of it is left. Otherwise it returns, for each
    /// end, the plane that the clipped outline follows on both sides of that end, if there is one.
    ///
    /// `apexes` are the third corners of the two triangles that share the diagonal.
    pub fn planes_through_ends(
        &self,
        diagonal: [DVec4; 2],
        apexes: [DVec4; 2],
    ) -> Option<[Option<DVec4>; 2]> {
        let cutting = self.cutting(&diagonal);
        let at_ends = |&plane: &DVec4| diagonal.map(|end| distance(plane, end));
        let distances: Vec<_> = cutting.iter().map(at_ends).collect();
        let interval =
            clip_segment(&distances).filter(|interval| interval.ends[0] < interval.ends[1])?;
        Some([0, 1].map(|end| {
            let crossed = || interval.crossed[end].iter().copied();
            // Several planes may cross the diagonal at one point. In each triangle, the outline
            // follows the one that leans in the most.
            let lean = |plane: usize, apex| {
                let inward = &distances[plane][1 - end] - &distances[plane][end];
                distance(cutting[plane], apex) / inward
            };
            let leads = |plane, apex| {
                crossed().all(|other| other == plane || lean(plane, apex) <= lean(other, apex))
            };
            let followed = crossed().find(|&plane| apexes.iter().all(|&apex| leads(plane, apex)));
            followed.map(|plane| cutting[plane])
        }))
    }

    /// Whether the triangle has a point with `w = 0` on the inner side of every plane.
    pub fn reach_infinity(&self, triangle: [DVec4; 3]) -> bool {
        let edges = (0..3).map(|corner| [triangle[corner], triangle[(corner + 1) % 3]]);
        let to_infinity: Vec<_> = edges
            .filter(|[a, b]| a.w == 0.0 || a.w * b.w < 0.0)
            .collect();
        let (Some(first), Some(last)) = (to_infinity.first(), to_infinity.last()) else {
            return false;
        };
        // Each point is a positive multiple of the one on its edge, which changes no sign.
        let at_infinity = |plane, [a, b]: [DVec4; 2]| match a.w {
            0.0 => distance(plane, a),
            _ => {
                distance(plane, a) * rational(b.w.abs()) + distance(plane, b) * rational(a.w.abs())
            }
        };
        let at_ends = |plane| [first, last].map(|&edge| at_infinity(plane, edge));
        let distances: Vec<_> = self.cutting(&triangle).into_iter().map(at_ends).collect();
        clip_segment(&distances).is_some()
    }

    /// The planes that have one of `points` outside.
    fn cutting(&self, points: &[DVec4]) -> Vec<DVec4> {
        let cuts = |plane: &DVec4| !points.iter().all(|&point| is_inside(*plane, point));
        self.0.iter().copied().filter(cuts).collect()
    }
}

/// Clips a segment by the Liang-Barsky algorithm, given each plane's signed distance at its two ends.
fn clip_segment(distances: &[[RBig; 2]]) -> Option<Interval> {
    let (mut ends, mut crossed) = ([RBig::ZERO, RBig::ONE], [Vec::new(), Vec::new()]);
    for (plane, [a, b]) in distances.iter().enumerate() {
        let end = match (*a < RBig::ZERO, *b < RBig::ZERO) {
            (true, true) => return None,
            (false, false) => continue,
            (_, leaves) => usize::from(leaves),
        };
        let t = a / (a - b);
        let is_tighter = if end == 0 { t > ends[0] } else { t < ends[1] };
        if is_tighter {
            ends[end] = t.clone();
            crossed[end].clear();
        }
        if t == ends[end] {
            crossed[end].push(plane);
        }
    }
    (ends[0] <= ends[1]).then_some(Interval { ends, crossed })
}

fn is_inside(plane: DVec4, point: DVec4) -> bool {
    // This is a floating-point filter. The products are exact in `f64`, so only the three sums
    // round, and the sign is certain unless the result is within their error.
    let terms = plane * point;
    let sum = terms.element_sum();
    if sum.abs() >= 4.0 * f64::EPSILON * terms.abs().element_sum() {
        sum >= 0.0
    } else {
        distance(plane, point) >= RBig::ZERO
    }
}

/// The exact dot product of a plane and a point.
fn distance(plane: DVec4, point: DVec4) -> RBig {
    let terms = (plane * point).to_array().into_iter().filter(|&t| t != 0.0);
    terms.fold(RBig::ZERO, |sum, term| sum + rational(term))
}

fn rational(value: f64) -> RBig {
    RBig::try_from(value).expect("only finite polygons are joined")
}

/// The sign of the sum of the determinants of the triangles' `(x, y, w)`.
pub(super) fn facing(triangles: impl Iterator<Item = [DVec4; 3]>) -> i32 {
    let mut sum = RBig::ZERO;
    for [a, b, c] in triangles {
        for [first, next, last] in [[a, b, c], [b, c, a], [c, a, b]] {
            // Products of two `f32` are exact in `f64`.
            sum += rational(first.x) * (rational(next.y * last.w) - rational(last.y * next.w));
        }
    }
    sum.cmp(&RBig::ZERO) as i32
}
