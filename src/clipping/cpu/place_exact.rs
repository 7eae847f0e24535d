//! This is the exact fallback for the coordinates and weights whose rounding `f64` left undecided.

use fearless_simd::Simd;
use glam::Vec4;

use super::cut::Trimmer;
use super::determinant::Boundary;
use super::place::Sums;
use super::planes::FLOAT_ERROR;
use super::polygon::Corner;
use crate::clipping::data::float_bits::{HIDDEN_BIT, biased_exponent, power_of_two_in};
use crate::clipping::data::volume::flush;

/// A ratio of two determinants, each good to about 50 bits, is off by less than this.
const RATIO_ERROR: f64 = 1.0 / (1u64 << 44) as f64;

/// Fills in those of a position and its weights that are NaN. Says whether it took any determinant.
#[cold]
pub(super) fn place_exact<S: Simd>(
    trimmer: &Trimmer<S>,
    corner: Corner,
    sums: [Sums<S>; 2],
    values: &mut [Vec4; 2],
) -> bool {
    let (grain, mut total) = (grain(trimmer, corner), None);
    let ones = [[1.0; 4]; 3];
    let units = [Vec4::X, Vec4::Y, Vec4::Z].map(<[f32; 4]>::from);
    for ((values, [sums, sizes]), given) in
        values.iter_mut().zip(sums).zip([&trimmer.vertices, &units])
    {
        for i in 0..4 {
            if values[i].is_finite() {
                continue;
            }
            // On a lattice most of what is left undecided is zero, being less than one step from it.
            values[i] = if sums[i].abs() + FLOAT_ERROR * sizes[i] < grain {
                0.0
            } else {
                let all = || trimmer.measure(corner, Boundary::Plane(Vec4::X.into(), &ones));
                let total = *total.get_or_insert_with(all);
                nearest(trimmer, corner, given.map(|row| row[i]), total)
            };
        }
    }

    let position = &mut values[0];
    if position.w == 0.0 {
        // A `w` too small for `f32` becomes the least normal number, and so does what equals it in size.
        position.w = f32::MIN_POSITIVE;
        for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let plane = Vec4::AXES[axis] - sign * Vec4::W;
            let face = Boundary::Plane(plane.into(), &trimmer.vertices);
            if trimmer.measure(corner, face) == 0.0 {
                position[axis] = sign * f32::MIN_POSITIVE;
            }
        }
    }
    total.is_some()
}

/// The blend of three numbers by the corner's weights, rounded to nearest with ties to even.
fn nearest<S: Simd>(trimmer: &Trimmer<S>, corner: Corner, given: [f32; 3], total: f64) -> f32 {
    let columns = given.map(|value| [value, 1.0, 0.5f32.powi(24), 0.0]);
    let value = trimmer.measure(corner, Boundary::Plane(Vec4::X.into(), &columns)) / total;
    let [low, high] = [-RATIO_ERROR, RATIO_ERROR].map(|error| (value.abs() * (1.0 + error)) as f32);
    let sign = value.signum() as f32;
    // Only where the interval holds a midpoint between two floats is another determinant needed.
    if low == high || !high.is_normal() {
        return flush(sign * low);
    }
    // The midpoint is `high` less 2^-24 of the power of two that `low` starts from.
    let power = power_of_two_in(low).max(f32::MIN_POSITIVE);
    let beyond = trimmer.measure(corner, Boundary::Plane([sign, -high, power, 0.0], &columns));
    let is_high = match beyond == 0.0 {
        true => high.to_bits().is_multiple_of(2),
        false => (beyond > 0.0) == (total > 0.0),
    };
    flush(sign * if is_high { high } else { low })
}

/// A power of two that divides each weight and coordinate before they are divided by the total.
fn grain<S: Simd>(trimmer: &Trimmer<S>, corner: Corner) -> f64 {
    let of = |values: &[f32]| {
        let lowest_bit =
            |value: &f32| biased_exponent(*value) + (value.to_bits() | HIDDEN_BIT).trailing_zeros();
        let nonzero = values.iter().filter(|&&value| value != 0.0);
        let least = nonzero.map(lowest_bit).min();
        // The last bit of an `f32` is worth 2 to its biased exponent less 150, and an `f64` has a bias of 1023.
        f64::from_bits(u64::from(least.unwrap_or(150) + 1023 - 150) << 52)
    };
    let of_boundary = |boundary| match trimmer.boundary(boundary) {
        Boundary::Plane(plane, vertices) => of(&plane) * of(vertices.as_flattened()),
        Boundary::Weight(_) => 1.0,
    };
    of_boundary(corner.boundaries[0])
        * of_boundary(corner.boundaries[1])
        * of(trimmer.vertices.as_flattened()).min(1.0)
}
