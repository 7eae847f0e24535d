//! Which points a file could not tell apart.
//!
//! A plane through one vertex of a real part passes within rounding of many others. Cutting those
//! slivers exactly gives points that fall together in the file, and with them holes and flaps.

use glam::DVec3;

use super::Map;
use super::region::Plane;
use super::vertices::{Key, key};
use crate::mesh::{Model, Precision};

/// The relative error of a height or a cut point in `f64`, with room to spare.
const DOUBLE: f64 = 4.0 * f64::EPSILON;
/// Importers commonly join vertices on a grid of 1e-8, so cut points stay further apart than that.
const IMPORT_GRID: f64 = 3e-8;
/// For a very small model the grid would be coarse, so this share of its size limits it.
const SHARE_OF_SIZE: f64 = 1.0 / (1 << 20) as f64;
const SIZE_SAMPLES: usize = 256;

/// A box around each point, within which another point counts as the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    origin: DVec3,
    relative: f64,
    absolute: f64,
}

impl Tolerance {
    pub fn new(precision: Precision, absolute: Option<f64>, model: &Model) -> Self {
        let (origin, relative) = match precision {
            Precision::Single { origin } => (origin.into(), 2.0 * f64::from(f32::EPSILON)),
            Precision::Double => (DVec3::ZERO, DOUBLE),
        };
        let absolute =
            absolute.unwrap_or_else(|| IMPORT_GRID.min(rough_size(model) * SHARE_OF_SIZE));
        Self {
            origin,
            relative,
            absolute: absolute.max(origin.abs().max_element() * DOUBLE),
        }
    }

    /// Half the box's size along each axis.
    #[inline]
    pub fn around(&self, point: DVec3) -> DVec3 {
        ((point - self.origin).abs() * self.relative).max(DVec3::splat(self.absolute))
    }

    /// The height up to which `point` counts as on `plane`.
    #[inline]
    pub fn height(&self, plane: &Plane, point: DVec3) -> f64 {
        self.around(point).dot(plane.normal.abs())
    }

    pub fn same(&self, a: DVec3, b: DVec3) -> bool {
        (a - b)
            .abs()
            .cmple(self.around(a).max(self.around(b)))
            .all()
    }

    /// Moves each of the `movable` points on `plane` onto one that counts as the same, if there is
    /// one, and a `fixed` one by preference. Returns where those that moved went.
    pub fn weld(&self, plane: &Plane, fixed: &[DVec3], movable: &[DVec3]) -> Map<Key, DVec3> {
        // A cap is filled as seen along one axis, so points must be apart in the other two.
        let hidden = DVec3::AXES[plane.normal.abs().max_position()].cmpne(DVec3::ZERO);
        let is_twin = |a: DVec3, b: DVec3| self.same(a, DVec3::select(hidden, a, b));
        // No edge of a real part is square to this direction, so few points share a place along it.
        let sweep = DVec3::select(
            hidden,
            DVec3::ZERO,
            DVec3::new(0.487_193, 0.320_657, 0.192_149),
        );
        let sorted = |points: &[DVec3]| {
            let mut sorted: Vec<_> = points.iter().map(|&p| (p.dot(sweep), p)).collect();
            sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(key(a.1).cmp(&key(b.1))));
            sorted.dedup();
            sorted
        };
        let (fixed, mut settled) = (sorted(fixed), Vec::new());
        let mut moved = Map::default();
        for (along, point) in sorted(movable) {
            let reach = 2.0 * self.around(point).dot(sweep);
            let twin_among = |others: &[(f64, DVec3)]| {
                let first = others.partition_point(|other| other.0 < along - reach);
                (others[first..].iter())
                    .take_while(|other| other.0 <= along + reach)
                    .map(|other| other.1)
                    .find(|&other| is_twin(point, other))
            };
            match twin_among(&fixed).or_else(|| twin_among(&settled)) {
                Some(twin) => drop(moved.insert(key(point), twin)),
                None => settled.push((along, point)),
            }
        }
        moved
    }
}

/// The longest side of the box around a sample of the vertices.
fn rough_size(model: &Model) -> f64 {
    let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for mesh in &model.meshes {
        let step = mesh.positions.len() / SIZE_SAMPLES + 1;
        let samples = mesh.positions.iter().step_by(step).map(|&p| DVec3::from(p));
        for point in samples.filter(|point| point.is_finite()) {
            (min, max) = (min.min(point), max.max(point));
        }
    }
    (max - min).max_element().max(0.0)
}
