//! This module triangulates planar regions and polygon faces, using spade's constrained Delaunay
//! triangulation (CDT). `region` is the general method, and the other files serve it or build on it.

mod convex;
mod crossings;
#[cfg(feature = "files")]
mod face;
mod region;
mod snapping;

use glam::DVec3;

#[cfg(feature = "files")]
pub(crate) use face::face;
pub(crate) use region::{Triangulation, polygon, region, region_within};

use crate::models::QuickMap;
type Cdt = spade::ConstrainedDelaunayTriangulation<spade::Point2<f64>>;

/// The two axes that remain when a plane is projected along the dominant axis of its normal,
/// ordered so that counter-clockwise stays so. Dropping a coordinate causes no rounding.
pub(crate) fn plane_axes(normal: DVec3) -> [usize; 2] {
    let dropped = normal.abs().max_position();
    let [u, v] = [(dropped + 1) % 3, (dropped + 2) % 3];
    if normal[dropped] < 0.0 {
        [v, u]
    } else {
        [u, v]
    }
}

/// The power of two that brings the largest of `values` near 1, and so into the range that spade
/// accepts. Multiplying by a power of two is exact.
pub(crate) fn unit_scale(values: impl Iterator<Item = f64>) -> f64 {
    let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
    // An `f64` has its exponent above bit 52, with a bias of 1023, so `2046 - exponent` negates it.
    // The clamp keeps the result a normal number.
    let exponent = (largest.to_bits() >> 52).clamp(1, 2045);
    f64::from_bits((2046 - exponent) << 52)
}
