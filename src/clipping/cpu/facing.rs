//! This finds which way each triangle of a run faces, by the exact sign of the determinant of its `(x, y, w)`.

use super::determinant::{Boundary, determinant};
use super::planes::{FLOAT_ERROR, bits};
use super::transform::{COLUMN_HEIGHT, Columns, clip_coordinates};
use crate::Input;
use crate::clipping::data::prepared::RUN;

const _: () = assert!(COLUMN_HEIGHT == RUN, "a column holds one corner of a run");

/// The coordinates that decide the facing.
const XYW: [usize; 3] = [0, 1, 3];

/// Gives a bit for each triangle from `first` on that faces the way that is kept: one mask for the parts with
/// w > 0, and one for those with w < 0.
///
/// `kept_facing` is the sign that is kept where w > 0. Only the triangles in `wanted`, which must be good, are
/// decided.
#[inline(always)]
pub(super) fn facing(input: &Input, kept_facing: i32, first: usize, wanted: u32) -> [u32; 2] {
    let mut vertices = [[0; RUN]; 3];
    let whole_run = (input.indices).and_then(|all| all.as_chunks().0[first..].first_chunk::<RUN>());
    if let Some(triangles) = whole_run {
        for (i, &triangle) in triangles.iter().enumerate() {
            [vertices[0][i], vertices[1][i], vertices[2][i]] = triangle;
        }
    } else {
        for i in bits(wanted) {
            [vertices[0][i], vertices[1][i], vertices[2][i]] = input.primitive(first + i);
        }
    }
    let mut corners = [[[0.0; RUN]; 4]; 3];
    for (columns, vertices) in corners.iter_mut().zip(vertices) {
        *columns = clip_coordinates(input, vertices);
    }

    let (mut positive, mut negative, mut unsure) = (0, 0, 0);
    for i in 0..RUN {
        let (value, size) = estimate(&corners, i);
        let bound = FLOAT_ERROR * size;
        positive |= u32::from(value > bound) << i;
        negative |= u32::from(value < -bound) << i;
        // Where every term is zero, so is the determinant.
        unsure |= u32::from((value.abs() <= bound) & (size > 0.0)) << i;
    }
    for i in bits(unsure & wanted) {
        let value = exact(&corners, i);
        positive |= u32::from(value > 0.0) << i;
        negative |= u32::from(value < 0.0) << i;
    }
    // Negating all three corners negates the determinant, so the part with w < 0 keeps the other sign.
    match kept_facing > 0 {
        true => [positive, negative],
        false => [negative, positive],
    }
}

/// The determinant in `f64`, and the size that its error is relative to.
///
/// The products in a minor are exact, so its one rounding is relative to the minor itself. That keeps
/// the bound tight for a small triangle far away.
#[inline(always)]
fn estimate([a, b, c]: &[Columns; 3], i: usize) -> (f64, f64) {
    let [x, y, w] = XYW;
    let term = |this: &Columns, next: &Columns, last: &Columns| {
        let product = |p: f32, q: f32| f64::from(p) * f64::from(q);
        f64::from(this[x][i]) * (product(next[y][i], last[w][i]) - product(last[y][i], next[w][i]))
    };
    let [p, q, r] = [term(a, b, c), term(b, c, a), term(c, a, b)];
    (p + q + r, p.abs() + q.abs() + r.abs())
}

#[cold]
fn exact(corners: &[Columns; 3], i: usize) -> f64 {
    let vertices = (corners.each_ref()).map(|columns| columns.each_ref().map(|column| column[i]));
    let along = |axis: usize| std::array::from_fn(|other| f32::from(other == axis));
    determinant(XYW.map(|axis| Boundary::Plane(along(axis), &vertices)))
}
