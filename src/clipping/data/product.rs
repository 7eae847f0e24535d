//! This multiplies a matrix and a position, in steps that are the same on every back end.
//!
//! This mirrors `shaders/shared/product.wgsl`.

use glam::{Mat4, Vec4, Vec4Swizzles};

use super::float_bits::power_of_two_in;

/// Four rounded products, added in pairs. Every subnormal on the way counts as zero.
#[inline(always)]
pub(crate) fn product(matrix: &Mat4, position: [f32; 4]) -> [f32; 4] {
    let position = flushed(position.into());
    let term = |column: Vec4, factor: f32| flushed(flushed(column) * factor);
    let left = term(matrix.x_axis, position.x) + term(matrix.y_axis, position.y);
    let right = term(matrix.z_axis, position.z) + term(matrix.w_axis, position.w);
    flushed(flushed(left) + flushed(right)).into()
}

/// Whether the determinant of the matrix's upper left 3 by 3 is negative.
///
/// Like [`product`] it is `f32` arithmetic in a fixed order, so that every back end agrees even on a
/// matrix that is nearly singular. This mirrors `is_mirrored` in `shaders/draw/mirror.wgsl`.
pub(crate) fn is_mirrored(matrix: &Mat4) -> bool {
    // Scaling a column by a power of two changes no sign, and rules out overflow.
    let [a, b, c] = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| {
        let column = flushed(column.with_w(0.0));
        flushed(column / power_of_two_in(column.abs().max_element().max(f32::MIN_POSITIVE)))
    });
    let cross = flushed(flushed(b.yzxw() * c.zxyw()) - flushed(b.zxyw() * c.yzxw()));
    let terms = flushed(a * cross);
    flushed(terms + terms.y).x < -terms.z
}

/// While no coordinate is nearer to zero than this without being zero, [`product`] meets no
/// subnormal: its terms are then multiples of 2^-124.
#[inline(always)]
pub(crate) fn least_safe_coordinate(matrix: &Mat4) -> f32 {
    let sizes = |column: Vec4| Vec4::select(column.cmpeq(Vec4::ZERO), Vec4::ONE, column.abs());
    let left = sizes(matrix.x_axis).min(sizes(matrix.y_axis));
    let right = sizes(matrix.z_axis).min(sizes(matrix.w_axis));
    match left.min(right).min_element().min(1.0) {
        least if least.is_normal() => f32::from_bits((127 - 100) << 23) / least,
        _ => f32::INFINITY,
    }
}

#[inline(always)]
fn flushed(values: Vec4) -> Vec4 {
    let is_tiny = values.abs().cmplt(Vec4::splat(f32::MIN_POSITIVE));
    Vec4::select(is_tiny, Vec4::ZERO, values)
}
