//! Which points a file could not tell apart.
//!
//! A plane through one vertex of a real part passes within rounding of many others. Cutting those
//! slivers exactly gives points that fall together in the file, and with them holes and flaps.

use glam::{BVec3, DVec3};

use super::QuickMap;
use super::graph::Key;
use super::plane::CuttingPlane;
use crate::models::mesh::Precision;
use crate::models::mesh::weld::snap;

/// Where a point is, as bits, so that a polygon is the union of its corners.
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
/// For a very small model the grid would be coarse, so this share of its size limits it.
const FRACTION_OF_SIZE: f64 = 1.0 / (1 << 20) as f64;
/// Numbers that seem rounded by more than this share of the model's size are round by design.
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
    /// For a model of this `size`. `absolute` is the caller's choice, if there is one.
    pub fn new(precision: Precision, absolute: Option<f64>, size: f64) -> Self {
        let (origin, relative) = match precision {
            Precision::Single { origin } => (origin.into(), 2.0 * f64::from(f32::EPSILON)),
            Precision::Double => (DVec3::ZERO, DOUBLE),
        };
        let absolute = absolute.unwrap_or(IMPORT_GRID.min(size * FRACTION_OF_SIZE));
        Self {
            origin,
            relative,
            absolute: absolute.max(origin.abs().max_element() * DOUBLE),
        }
    }

    /// Widens it for coordinates that may each be off by `rounding`, in a model of this `size`.
    pub fn with_rounding(mut self, rounding: f64, size: f64) -> Self {
        if rounding <= size * COARSEST_ROUNDING {
            // Room for two errors and for rounding again, unless that would join neighbouring
            // values of a coarse file.
            let room = (size * COARSEST_ROUNDING / 8.0).clamp(1.5 * rounding, 4.0 * rounding);
            self.absolute = self.absolute.max(room);
        }
        self
    }

    /// Half the box's size along each axis.
    #[inline(always)]
    pub fn around(&self, point: DVec3) -> DVec3 {
        ((point - self.origin).abs() * self.relative).max(DVec3::splat(self.absolute))
    }

    /// A point that is not finite is on every plane.
    #[inline(always)]
    pub fn side(&self, plane: &CuttingPlane, point: DVec3) -> u8 {
        let height = plane.height(point);
        let margin = self.around(point).dot(plane.normal.abs());
        u8::from(height > margin) | u8::from(height < -margin) << 1
    }

    /// The largest half side of the boxes around `points`.
    pub fn epsilon(&self, points: &[DVec3]) -> f64 {
        let reach = |most: DVec3, point: &DVec3| most.max((*point - self.origin).abs());
        let reach = points.iter().fold(DVec3::ZERO, reach);
        self.absolute.max(reach.max_element() * self.relative)
    }

    pub fn same(&self, a: DVec3, b: DVec3) -> bool {
        let room = self.around(a).max(self.around(b));
        (a - b).abs().cmple(room).all()
    }

    /// Moves each of the `movable` points on `plane` onto one that counts as the same, if there is
    /// one, and a `fixed` one by preference. Returns where those that moved went.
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
        snap::onto_twins(fixed, movable, axes, |point| self.around(point), is_same)
    }
}
