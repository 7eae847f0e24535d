//! The volume, in the form that the CPU stages use.

use crate::Volume;
use crate::volume::{FACES, SLOTS, mask};

/// Relative to the sum of its terms' sizes, no distance, corner or determinant is off by more than
/// this: products of two `f32` are exact in `f64`, and at most 14 roundings of 2^-53 follow.
pub(super) const FLOAT_ERROR: f64 = 1.0 / (1u64 << 49) as f64;

pub(super) struct Planes {
    pub slots: [[f32; 4]; SLOTS],
    /// The sets of planes have a bit for each slot.
    pub active: u32,
    pub unit_faces: u32,
    /// Planes with at most two terms, whose distances have one rounding.
    pub simple: u32,
    pub at_infinity: u32,
    pub frustum_limits: [Option<f32>; FACES],
    pub sheets: u32,
}

impl Planes {
    pub fn new(volume: &Volume) -> Self {
        let given = volume.slots();
        let slots = given.map(Option::unwrap_or_default);
        let terms = |slot: usize| slots[slot].iter().filter(|&&value| value != 0.0).count();
        Self {
            slots,
            active: mask(SLOTS, |slot| given[slot].is_some()),
            unit_faces: volume.unit_faces(),
            simple: mask(SLOTS, |slot| terms(slot) <= 2),
            at_infinity: volume.slots_at_infinity(),
            frustum_limits: std::array::from_fn(|face| volume.frustum_limit(face)),
            sheets: volume.sheets(),
        }
    }

    /// The distance of a point from a plane, and the size that its error is relative to.
    #[inline(always)]
    pub fn distance(&self, slot: usize, point: [f64; 4]) -> (f64, f64) {
        let [a, b, c, d] = self.slots[slot];
        let [x, y] = [f64::from(a) * point[0], f64::from(b) * point[1]];
        let [z, w] = [f64::from(c) * point[2], f64::from(d) * point[3]];
        let distance = (x + y) + (z + w);
        let size = match self.simple >> slot & 1 {
            0 => (x.abs() + y.abs()) + (z.abs() + w.abs()),
            _ => distance.abs(),
        };
        (distance, size)
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(super) fn bits(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}
