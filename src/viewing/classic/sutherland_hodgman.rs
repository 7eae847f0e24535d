//! The Sutherland-Hodgman algorithm clips a polygon against one plane at a time (Sutherland and
//! Hodgman, *Reentrant Polygon Clipping*, 1974).

use super::plane::Vertex;
use super::{Plane, Point, Region};

/// What one plane does in Sutherland-Hodgman.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SutherlandHodgmanStep<P> {
    /// An index into [`Region::planes`].
    pub plane: usize,
    /// The [distance](Plane::distance) of each corner of the polygon before.
    pub distances: Vec<f64>,
    /// The polygon after. Once it is empty, the clip is over.
    pub polygon: Vec<P>,
}

/// A corner after a pass, with its distance from that pass's plane.
pub(super) type MeasuredCorner = (Vertex, f64);

impl<P: Point> Region<P> {
    /// Clips a polygon by Sutherland-Hodgman. The result is empty, or has at least three corners.
    ///
    /// Where a concave polygon falls into parts, they stay joined by bridges of no width along the
    /// boundary. [`clip_concave`](Self::clip_concave) separates them.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let clipped = square.sutherland_hodgman(&[dvec2(1.0, 0.0), dvec2(3.0, 0.0), dvec2(1.0, 2.0)]);
    /// assert_eq!(clipped, [dvec2(1.0, 0.0), dvec2(2.0, 0.0), dvec2(2.0, 1.0), dvec2(1.0, 2.0)]);
    /// ```
    pub fn sutherland_hodgman(&self, polygon: &[P]) -> Vec<P> {
        self.sutherland_hodgman_with_steps(polygon, drop)
    }

    /// As [`sutherland_hodgman`](Self::sutherland_hodgman), and hands each pass to `report`.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(2.0, 2.0));
    /// let triangle = [dvec2(1.0, 0.5), dvec2(3.0, 0.5), dvec2(1.0, 2.5)];
    /// let mut corners = Vec::new();
    /// square.sutherland_hodgman_with_steps(&triangle, |step| corners.push(step.polygon.len()));
    /// assert_eq!(corners, [3, 4, 4, 5]);
    /// ```
    pub fn sutherland_hodgman_with_steps(
        &self,
        polygon: &[P],
        mut report: impl FnMut(SutherlandHodgmanStep<P>),
    ) -> Vec<P> {
        let Some(mut polygon) = self
            .input_vertices(polygon)
            .filter(|polygon| polygon.len() >= 3)
        else {
            return Vec::new();
        };
        for (index, plane) in self.planes().iter().enumerate() {
            let distances = polygon.iter().map(|vertex| plane.side(vertex)).collect();
            polygon = vertices(&pass(&polygon, plane));
            report(SutherlandHodgmanStep {
                plane: index,
                distances,
                polygon: points(&polygon),
            });
            if polygon.is_empty() {
                break;
            }
        }
        self.output_points(&polygon).unwrap_or_default()
    }
}

/// Clips against one plane. A corner on the plane is its own crossing, so it is emitted once.
pub(super) fn pass(polygon: &[Vertex], plane: &Plane) -> Vec<MeasuredCorner> {
    let corners: Vec<MeasuredCorner> = polygon.iter().map(|v| (*v, plane.side(v))).collect();
    if corners.iter().all(|corner| corner.1 >= 0.0) {
        return corners;
    }
    // A polygon that only touches the plane from outside has no area left.
    if !corners.iter().any(|corner| corner.1 > 0.0) {
        return Vec::new();
    }
    let mut kept = Vec::new();
    let mut start = corners[corners.len() - 1];
    for end in corners {
        // The signs are compared, since the product of two small distances could underflow.
        if start.1.min(end.1) < 0.0 && start.1.max(end.1) > 0.0 {
            kept.push((plane.crossing(&start.0, &end.0), 0.0));
        }
        if end.1 >= 0.0 {
            kept.push(end);
        }
        start = end;
    }
    kept
}

pub(super) fn vertices(corners: &[MeasuredCorner]) -> Vec<Vertex> {
    corners.iter().map(|corner| corner.0).collect()
}

pub(super) fn points<P: Point>(polygon: &[Vertex]) -> Vec<P> {
    polygon
        .iter()
        .map(|vertex| P::extract(vertex.point))
        .collect()
}
