//! The tolerance decides which points count as equal, and which count as on a plane.
//!
//! A plane through one vertex of a real part passes within rounding of many others. Cutting those
//! slivers exactly would give points that coincide once they are written to a file, and with them
//! holes and non-manifold edges.

use glam::{BVec3, DVec3};

use super::QuickMap;
use super::graph::Key;
use super::plane::CuttingPlane;
use crate::models::mesh::Precision;
use crate::models::mesh::weld::snap;

/// The sides of a plane, as bits. The side of a polygon is the bitwise OR of those of its corners.
pub(super) mod side {
    pub const ON: u8 = 0;
    pub const FRONT: u8 = 1;
    pub const BACK: u8 = 2;
    pub const BOTH: u8 = FRONT | BACK;
}

/// The relative error of a height or a cut point in `f64`, with room to spare.
const DOUBLE: f64 = 4.0 * f64::EPSILON;
/// Importers commonly join vertices on a grid of 1e-8, so cut points stay further apart than that.
const IMPORT_GRID: f64 = 3e-8;
/// For a very small model that grid would be coarse, so this fraction of its size limits it.
const FRACTION_OF_SIZE: f64 = 1.0 / (1 << 20) as f64;
/// Coordinates that seem rounded by more than this fraction of the model's size were designed to be
/// round numbers, and are exact.
const COARSEST_ROUNDING: f64 = 1.0 / (1 << 13) as f64;
/// An upper bound on what [`Tolerance::with_rounding`] gives, as a fraction of the model's size. It
/// gives at most 1.5 times the coarsest rounding.
pub(super) const WIDEST_TOLERANCE: f64 = 2.0 * COARSEST_ROUNDING;

/// A box around each point, within which another point counts as the same.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    origin: DVec3,
    relative: f64,
    absolute: f64,
}

impl Tolerance {
    /// The tolerance for a model of this `size`. `absolute` is the caller's choice, if there is
    /// one.
    pub fn new(precision: Precision, absolute: Option<f64>, size: f64) -> Self {
        let (origin, relative) = match precision {
            // Two `f32` steps apart, points stay distinct when each is rounded.
            Precision::Single { origin } => (origin.into(), 2.0 * f64::from(f32::EPSILON)),
            Precision::Double => (DVec3::ZERO, DOUBLE),
        };
        let absolute = absolute.unwrap_or(IMPORT_GRID.min(size * FRACTION_OF_SIZE));
        Self {
            origin,
            relative,
            // Subtracting a distant origin has a rounding error too.
            absolute: absolute.max(origin.abs().max_element() * DOUBLE),
        }
    }

    /// Widens it for coordinates that may each be off by `rounding`, in a model of this `size`.
    pub fn with_rounding(mut self, rounding: f64, size: f64) -> Self {
        if rounding <= size * COARSEST_ROUNDING {
            // Four times the rounding leaves room for the errors of two points and for rounding
            // again. A coarse file gets less, since that much would weld its neighbouring values.
            let room = (size * COARSEST_ROUNDING / 8.0).clamp(1.5 * rounding, 4.0 * rounding);
            self.absolute = self.absolute.max(room);
        }
        self
    }

    /// Half the size of the box around `point`, along each axis.
    #[inline(always)]
    pub fn around(&self, point: DVec3) -> DVec3 {
        ((point - self.origin).abs() * self.relative).max(DVec3::splat(self.absolute))
    }

    /// The [`side`](mod@side) of `plane` that `point` is on. A point that is not finite is on every
    /// plane.
    #[inline(always)]
    pub fn side(&self, plane: &CuttingPlane, point: DVec3) -> u8 {
        let height = plane.height(point);
        // This is how far the point's box reaches along the normal.
        let margin = self.around(point).dot(plane.normal.abs());
        // There is no branch, so that the loop over a mesh's vertices can be vectorised.
        u8::from(height > margin) | u8::from(height < -margin) << 1
    }

    /// One distance that covers the tolerance at all of the `points`, along every axis.
    pub fn epsilon(&self, points: &[DVec3]) -> f64 {
        let reach = |most: DVec3, point: &DVec3| most.max((*point - self.origin).abs());
        let reach = points.iter().fold(DVec3::ZERO, reach);
        self.absolute.max(reach.max_element() * self.relative)
    }

    pub fn same(&self, a: DVec3, b: DVec3) -> bool {
        let room = self.around(a).max(self.around(b));
        (a - b).abs().cmple(room).all()
    }

    /// Welds each of the `movable` points onto one that counts as the same, if there is one, and
    /// onto a `fixed` one by preference. All lie in `plane`, if it is given. Returns where the
    /// points that moved went.
    pub fn weld(
        &self,
        plane: Option<&CuttingPlane>,
        fixed: &[DVec3],
        movable: &[DVec3],
    ) -> QuickMap<Key, DVec3> {
        // A cap is triangulated as seen along one axis, so points must be apart in the other two.
        let hidden = plane.map_or(BVec3::FALSE, |plane| {
            DVec3::AXES[plane.normal.abs().max_position()].cmpne(DVec3::ZERO)
        });
        let is_same = |a: DVec3, b: DVec3| self.same(a, DVec3::select(hidden, a, b));
        let axes = DVec3::select(hidden, DVec3::ZERO, DVec3::ONE);
        snap::snap_points(fixed, movable, axes, |point| self.around(point), is_same)
    }
}
