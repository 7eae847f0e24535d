//! The Cohen-Sutherland algorithm clips a segment by moving an outside end onto a plane that it
//! violates, until the outcodes accept or reject it.

use super::plane::Vertex;
use super::{Outcode, Point, Region};

/// One iteration of Cohen-Sutherland.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CohenSutherlandStep<P> {
    /// The segment as the iteration finds it.
    pub ends: [P; 2],
    /// The outcode of each end.
    pub outcodes: [Outcode; 2],
    /// What the outcodes call for.
    pub action: CohenSutherlandAction,
}

/// What an iteration of Cohen-Sutherland does. A plane is an index into [`Region::planes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CohenSutherlandAction {
    /// Both outcodes are zero.
    Accept,
    /// Both ends are outside one plane.
    Reject {
        /// That plane.
        plane: usize,
    },
    /// One end is outside a plane and the other is on it, so no length is left.
    Touch {
        /// That plane.
        plane: usize,
    },
    /// An end slides along the segment, onto the plane of its highest bit.
    Move {
        /// Which end: 0 or 1.
        end: usize,
        /// That plane.
        plane: usize,
    },
}

impl<P: Point> Region<P> {
    /// Clips a segment by Cohen-Sutherland.
    ///
    /// It always ends: an end that was moved onto a plane is never tested against that plane again,
    /// whatever rounding did, so there are at most two moves a plane.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let clipped = square.cohen_sutherland([dvec2(1.0, 1.0), dvec2(5.0, 3.0)]);
    /// assert_eq!(clipped, Some([dvec2(1.0, 1.0), dvec2(2.0, 1.5)]));
    /// ```
    pub fn cohen_sutherland(&self, segment: [P; 2]) -> Option<[P; 2]> {
        self.cohen_sutherland_with_steps(segment, drop)
    }

    /// As [`cohen_sutherland`](Self::cohen_sutherland), and hands each iteration to `report`.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let mut second_end = Vec::new();
    /// square.cohen_sutherland_with_steps([dvec2(1.0, 1.0), dvec2(5.0, 3.0)], |step| {
    ///     second_end.push(step.outcodes[1].to_string());
    /// });
    /// assert_eq!(second_end, ["1010", "0010", "0000"]);
    /// ```
    pub fn cohen_sutherland_with_steps(
        &self,
        segment: [P; 2],
        mut report: impl FnMut(CohenSutherlandStep<P>),
    ) -> Option<[P; 2]> {
        let mut ends = self.input_vertices(&segment)?;
        // These are the planes that each end has been moved onto, and is not tested against again.
        let mut clipped_by = [Vec::new(), Vec::new()];
        loop {
            let outcodes = [0, 1].map(|end| self.outcode_without(&ends[end], &clipped_by[end]));
            let action = self.decide(&ends, &outcodes);
            report(CohenSutherlandStep {
                ends: [0, 1].map(|end| P::extract(ends[end].point)),
                outcodes,
                action,
            });
            match action {
                CohenSutherlandAction::Move { end, plane } => {
                    ends[end] = self.planes()[plane].crossing(&ends[0], &ends[1]);
                    clipped_by[end].push(plane);
                }
                CohenSutherlandAction::Accept => return self.output_points(&ends)?.try_into().ok(),
                _ => return None,
            }
        }
    }

    fn outcode_without(&self, end: &Vertex, clipped_by: &[usize]) -> Outcode {
        let planes = self.planes().iter().enumerate();
        let bits =
            planes.map(|(index, plane)| plane.side(end) < 0.0 && !clipped_by.contains(&index));
        Outcode(bits.collect())
    }

    fn decide(&self, ends: &[Vertex], outcodes: &[Outcode; 2]) -> CohenSutherlandAction {
        // The textbook takes the planes from the highest bit down.
        if let Some(plane) = outcodes[0].planes().rfind(|&plane| outcodes[1].0[plane]) {
            return CohenSutherlandAction::Reject { plane };
        }
        let violated = |end: usize| Some((end, outcodes[end].planes().next_back()?));
        match violated(0).or_else(|| violated(1)) {
            None => CohenSutherlandAction::Accept,
            Some((end, plane)) if self.planes()[plane].side(&ends[1 - end]) > 0.0 => {
                CohenSutherlandAction::Move { end, plane }
            }
            Some((_, plane)) => CohenSutherlandAction::Touch { plane },
        }
    }
}
