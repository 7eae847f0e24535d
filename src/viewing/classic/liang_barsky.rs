//! The Liang-Barsky algorithm clips a segment by narrowing one interval of its parameter with each
//! plane in turn.

use super::plane::fraction;
use super::{Point, Region};

/// What one plane does in Liang-Barsky, where the segment is `p0 + t (p1 - p0)`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LiangBarskyStep {
    /// An index into [`Region::planes`].
    pub plane: usize,
    /// The [distance](super::Plane::distance) of each end.
    pub distances: [f64; 2],
    /// How the segment meets the plane.
    pub action: LiangBarskyAction,
    /// The interval of `t` that is left. Once there is none, the clip is over.
    pub interval: Option<[f64; 2]>,
}

/// How a segment meets a plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LiangBarskyAction {
    /// Both ends are inside.
    Inside,
    /// Both ends are outside.
    Outside,
    /// It comes in at this `t`.
    Enter(f64),
    /// It goes out at this `t`.
    Leave(f64),
}

/// A parameter on the segment. It is kept as both `t` and `1 - t`, since `t` alone is coarse near
/// 1.
#[derive(Clone, Copy)]
struct Parameter {
    t: f64,
    remaining: f64,
    plane: Option<usize>,
}

impl Parameter {
    fn end(t: f64) -> Self {
        Self {
            t,
            remaining: 1.0 - t,
            plane: None,
        }
    }

    fn is_before(self, other: Self) -> bool {
        // Compare from the nearer end, where the floats are finer.
        if self.t.min(other.t) < 0.5 {
            self.t < other.t
        } else {
            self.remaining > other.remaining
        }
    }
}

impl<P: Point> Region<P> {
    /// Clips a segment by Liang-Barsky, in one pass over the planes.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let past_a_corner = [dvec2(-2.0, 1.0), dvec2(1.0, 4.0)];
    /// assert_eq!(square.liang_barsky(past_a_corner), None);
    /// ```
    pub fn liang_barsky(&self, segment: [P; 2]) -> Option<[P; 2]> {
        self.liang_barsky_with_steps(segment, drop)
    }

    /// As [`liang_barsky`](Self::liang_barsky), and hands what each plane does to `report`.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let mut intervals = Vec::new();
    /// square.liang_barsky_with_steps([dvec2(-1.0, 1.0), dvec2(3.0, 1.0)], |step| {
    ///     intervals.extend(step.interval);
    /// });
    /// assert_eq!(intervals[..2], [[0.25, 1.0], [0.25, 0.75]]);
    /// ```
    pub fn liang_barsky_with_steps(
        &self,
        segment: [P; 2],
        mut report: impl FnMut(LiangBarskyStep),
    ) -> Option<[P; 2]> {
        let ends = self.input_vertices(&segment)?;
        let mut bounds = [Parameter::end(0.0), Parameter::end(1.0)];
        for (index, plane) in self.planes().iter().enumerate() {
            let distances = segment.map(|end| plane.distance(end));
            let action = narrow(&mut bounds, index, distances);
            let is_nonempty =
                action != LiangBarskyAction::Outside && bounds[0].is_before(bounds[1]);
            let interval = is_nonempty.then_some(bounds.map(|bound| bound.t));
            report(LiangBarskyStep {
                plane: index,
                distances,
                action,
                interval,
            });
            interval?;
        }
        // The ends come from `crossing` and not from `t`, so that they are snapped onto their
        // planes.
        let clipped = [0, 1].map(|end| match bounds[end].plane {
            Some(plane) => self.planes()[plane].crossing(&ends[0], &ends[1]),
            None => ends[end],
        });
        self.output_points(&clipped)?.try_into().ok()
    }
}

/// Narrows the interval by one plane, from which the segment's ends have the distances `a` and `b`.
fn narrow([start, end]: &mut [Parameter; 2], plane: usize, [a, b]: [f64; 2]) -> LiangBarskyAction {
    let crossing = Parameter {
        t: fraction(a, b),
        remaining: fraction(b, a),
        plane: Some(plane),
    };
    match (a < 0.0, b < 0.0) {
        (false, false) => LiangBarskyAction::Inside,
        (true, true) => LiangBarskyAction::Outside,
        (true, false) => {
            if !crossing.is_before(*start) {
                *start = crossing;
            }
            LiangBarskyAction::Enter(crossing.t)
        }
        (false, true) => {
            if !end.is_before(crossing) {
                *end = crossing;
            }
            LiangBarskyAction::Leave(crossing.t)
        }
    }
}
