//! Triangulation of plane regions and of polygon faces, on spade's constrained Delaunay
//! triangulation.

mod convex;
mod crossings;
#[cfg(feature = "files")]
mod face;
mod grazes;
mod region;

use glam::DVec3;

#[cfg(feature = "files")]
pub(crate) use face::face;
pub(crate) use region::{Triangulation, region, region_within};

use crate::models::QuickMap;
type Cdt = spade::ConstrainedDelaunayTriangulation<spade::Point2<f64>>;

/// The two axes that remain when a plane is seen along its normal's largest one, in the order that
/// keeps counter-clockwise. Dropping a coordinate rounds nothing.
pub(crate) fn plane_axes(normal: DVec3) -> [usize; 2] {
    let dropped = normal.abs().max_position();
    let [u, v] = [(dropped + 1) % 3, (dropped + 2) % 3];
    if normal[dropped] < 0.0 {
        [v, u]
    } else {
        [u, v]
    }
}

/// The power of two that brings the largest of `values` near 1, and so into spade's range.
pub(crate) fn unit_scale(values: impl Iterator<Item = f64>) -> f64 {
    let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let exponent = (largest.to_bits() >> 52).clamp(1, 2045);
    f64::from_bits((2046 - exponent) << 52)
}
