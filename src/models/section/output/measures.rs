//! Measures the area, the perimeter and the centroid of a section.

use std::iter::Sum;

use glam::DVec3;

use crate::models::section::plane::{CuttingPlane, length};

/// The measures of a section, or of a part of one. Those of several parts can be summed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SectionMeasures {
    /// The area, which is negative for a hole.
    pub area: f64,
    /// The length of the closed loops, those around holes too. Each object's loops count whole.
    pub perimeter: f64,
    /// The first moment of the area.
    moment: DVec3,
}

impl SectionMeasures {
    /// The centre of the area in world coordinates, if there is any area.
    pub fn centroid(&self) -> Option<[f64; 3]> {
        let centroid = self.moment / self.area + 0.0;
        centroid.is_finite().then(|| centroid.into())
    }

    pub(crate) fn of_loop(plane: &CuttingPlane, points: &[DVec3]) -> Self {
        let Some(&pivot) = points.first() else {
            return Self::default();
        };
        // A fan about one corner keeps the products small, however far off the origin is.
        let outward = -plane.normal.normalize();
        let moment_of_triangle = |ends: &[DVec3]| {
            let [from, to] = [ends[0] - pivot, ends[1] - pivot];
            // The triangle's area is half the cross product, and its centroid a third of the sum.
            (from + to) * from.cross(to).dot(outward) / 6.0
        };
        let area = plane.area(points.iter().copied());
        Self {
            area,
            perimeter: length(points.iter().copied().chain([pivot])),
            moment: points.windows(2).map(moment_of_triangle).sum::<DVec3>() + pivot * area,
        }
    }

    pub(crate) fn with_perimeter(self, perimeter: f64) -> Self {
        Self { perimeter, ..self }
    }
}

impl Sum for SectionMeasures {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            area: sum.area + part.area,
            perimeter: sum.perimeter + part.perimeter,
            moment: sum.moment + part.moment,
        })
    }
}
