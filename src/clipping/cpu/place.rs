//! This computes the new vertices' positions and weights, each the exact value rounded to nearest.
//!
//! Each is worked out in `f64` with a bound on its error. Where both ends of that interval round to
//! the same `f32`, so does the exact value. The rest goes to `place_exact`.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::cut::{Trimmer, mix};
use super::place_exact::place_exact;
use super::planes::FLOAT_ERROR;
use super::polygon::{Corner, at};
use crate::{NewVertex, Source};

/// Twice what a sum may be off by covers the division, and twice again the interval's own roundings.
const RATIO_ERROR: f64 = 4.0 * FLOAT_ERROR;

/// Four numbers up to a common divisor, and the sizes that their errors are relative to.
pub(super) type Sums<S> = [f64x4<S>; 2];

/// The vertex at a corner of the trimmer's piece, and whether it needed exact determinants.
#[inline(always)]
pub(super) fn place<S: Simd>(
    trimmer: &Trimmer<S>,
    corner: Corner,
    source: Source,
) -> (NewVertex, bool) {
    let [weights, sizes] = trimmer.weights_at(corner.owner);
    let [p, q, r] = trimmer.points;
    let lanes = |values| f64x4::load_array(trimmer.simd, values);
    let free = |boundary: u8| lanes(trimmer.planes.free_axes[at(boundary)]);
    // A coordinate that is zero all along one of the two boundaries is set to zero with no error. Otherwise its
    // interval would straddle zero, and need the exact path.
    let is_free = free(corner.boundaries[0]) * free(corner.boundaries[1]);
    let coordinates = [
        mix(&[p, q, r], &weights) * is_free,
        mix(&[p.abs(), q.abs(), r.abs()], &sizes) * is_free,
    ];
    let fractions = [
        lanes([weights[0], weights[1], weights[2], 0.0]),
        lanes([sizes[0], sizes[1], sizes[2], 0.0]),
    ];
    let total = [sum(weights), sum(sizes)];

    let mut values = [ratios(coordinates, total), ratios(fractions, total)];
    let mut needed_exact = false;
    if !(values[0].is_finite() & values[1].is_finite() & (values[0].w > 0.0)) {
        needed_exact = place_exact(trimmer, corner, [coordinates, fractions], &mut values);
    }
    let vertex = NewVertex {
        position: values[0].into(),
        weights: values[1].truncate().into(),
        source,
    };
    (vertex, needed_exact)
}

#[inline(always)]
fn sum([a, b, c]: [f64; 3]) -> f64 {
    a + b + c
}

/// Each sum over the total, rounded, or NaN where the errors leave that undecided.
#[inline(always)]
fn ratios<S: Simd>([sums, sizes]: Sums<S>, [total, total_size]: [f64; 2]) -> Vec4 {
    let scale = 1.0 / total;
    let values = sums * scale;
    let errors = (sizes + values.abs() * total_size) * (RATIO_ERROR * scale.abs());
    let (low, high) = (narrowed(values - errors), narrowed(values + errors));
    let is_tiny = low.abs().cmplt(Vec4::splat(f32::MIN_POSITIVE));
    let rounded = Vec4::select(is_tiny, Vec4::ZERO, low);
    Vec4::select(low.cmpeq(high), rounded, Vec4::NAN)
}

#[inline(always)]
fn narrowed<S: Simd>(values: f64x4<S>) -> Vec4 {
    let [a, b, c, d] = values.to_array();
    Vec4::new(a as f32, b as f32, c as f32, d as f32)
}
