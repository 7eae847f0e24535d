//! This is the volume in the form that the CPU stages use.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;

use super::polygon::{BOUNDARIES, FIRST_PLANE};
use crate::clipping::data::volume::{SLOTS, mask};
use crate::{Topology, Volume};

/// Relative to the sum of its terms' sizes, no distance, corner or determinant is off by more than
/// this: products of two `f32` are exact in `f64`, and at most 14 roundings of 2^-53 follow.
pub(super) const FLOAT_ERROR: f64 = 1.0 / (1u64 << 49) as f64;

pub(super) struct Planes {
    pub slots: [[f32; 4]; SLOTS],
    wide_slots: [[f64; 4]; SLOTS],
    /// The sets of planes have a bit for each slot.
    pub active: u32,
    pub unit_faces: u32,
    /// Planes with at most two terms, whose distances have one rounding.
    pub simple: u32,
    pub at_infinity: u32,
    pub in_world: u32,
    /// For each boundary, 0 for a clip coordinate that is zero all along it, and 1 for the others.
    pub free_axes: [[f64; 4]; BOUNDARIES],
    pub sheets: u32,
    /// See [`Volume::kept_facing`].
    pub kept_facing: i32,
}

impl Planes {
    pub fn new(volume: &Volume, topology: Topology) -> Self {
        let slots = volume.slots().map(Option::unwrap_or_default);
        let terms = |slot: usize| slots[slot].iter().filter(|&&value| value != 0.0).count();
        let in_world = volume.world_slots();
        let mut free_axes = [[1.0; 4]; BOUNDARIES];
        for slot in (0..SLOTS).filter(|&slot| terms(slot) == 1 && in_world >> slot & 1 == 0) {
            let boundary = usize::from(FIRST_PLANE) + slot;
            free_axes[boundary] = slots[slot].map(|coefficient| f64::from(coefficient == 0.0));
        }
        Self {
            slots,
            wide_slots: slots.map(|plane| plane.map(f64::from)),
            active: volume.active_slots(),
            unit_faces: volume.unit_faces(),
            simple: mask(SLOTS, |slot| terms(slot) <= 2),
            at_infinity: volume.slots_at_infinity(),
            in_world,
            free_axes,
            sheets: volume.sheets(),
            kept_facing: volume.kept_facing(topology),
        }
    }

    /// The distance of a point from a plane, and the size that its error is relative to.
    #[inline(always)]
    pub fn distance(&self, slot: usize, point: [f64; 4]) -> (f64, f64) {
        let [a, b, c, d] = self.wide_slots[slot];
        let [x, y, z, w] = [a * point[0], b * point[1], c * point[2], d * point[3]];
        let distance = (x + y) + (z + w);
        let size = match self.simple >> slot & 1 {
            0 => (x.abs() + y.abs()) + (z.abs() + w.abs()),
            _ => distance.abs(),
        };
        (distance, size)
    }

    /// Does what [`distance`](Self::distance) does, for a point in each lane.
    #[inline(always)]
    pub fn distances<S: Simd>(&self, slot: usize, axes: [f64x4<S>; 4]) -> [f64x4<S>; 2] {
        let [a, b, c, d] = self.wide_slots[slot];
        let [x, y, z, w] = [axes[0] * a, axes[1] * b, axes[2] * c, axes[3] * d];
        let distances = (x + y) + (z + w);
        let sizes = match self.simple >> slot & 1 {
            0 => (x.abs() + y.abs()) + (z.abs() + w.abs()),
            _ => distances.abs(),
        };
        [distances, sizes]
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
