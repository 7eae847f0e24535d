//! This applies the matrices to vertices, and gives each its outcode for both signs of w, with a flag for bad
//! numbers.
//!
//! Vertices go in columns, one array for each coordinate, which the compiler turns into SIMD.

use glam::{Mat4, Vec4};

use super::planes::{FLOAT_ERROR, Planes, bits};
use crate::Input;
use crate::clipping::data::product::{least_safe_coordinate, product};
use crate::clipping::data::volume::outcode::{
    BAD, NEGATIVE_W_SHIFT, NOT_NEGATIVE_W, NOT_POSITIVE_W, UNSURE,
};
use crate::clipping::data::volume::{FACE_AXES, flush};

pub(super) const COLUMN_HEIGHT: usize = 32;
pub(super) type Columns = [[f32; COLUMN_HEIGHT]; 4];

/// Writes the outcodes of the vertices from `first` on.
#[inline(always)]
pub(super) fn transform(input: &Input, planes: &Planes, first: usize, outcodes: &mut [u32]) {
    let floats = &input.floats[first * input.coordinates..];
    let (whole, rest) = outcodes.as_chunks_mut::<COLUMN_HEIGHT>();
    let chunks = floats.chunks(COLUMN_HEIGHT * input.coordinates);
    for (codes, floats) in whole.iter_mut().zip(chunks) {
        let columns = match input.coordinates {
            3 => transpose::<3>(floats),
            _ => transpose::<4>(floats),
        };
        *codes = outcodes_of(input, planes, columns);
    }
    if !rest.is_empty() {
        let start = first + whole.len() * COLUMN_HEIGHT;
        let codes = gathered(input, planes, std::array::from_fn(|i| (start + i) as u32));
        rest.copy_from_slice(&codes[..rest.len()]);
    }
}

/// The outcodes of any vertices. One that does not exist is bad.
#[inline(always)]
pub(super) fn gathered(
    input: &Input,
    planes: &Planes,
    vertices: [u32; COLUMN_HEIGHT],
) -> [u32; COLUMN_HEIGHT] {
    outcodes_of(input, planes, gather(input, vertices))
}

/// The clip coordinates of any vertices, with no subnormals.
#[inline(always)]
pub(super) fn clip_coordinates(input: &Input, vertices: [u32; COLUMN_HEIGHT]) -> Columns {
    let mut columns = gather(input, vertices);
    for matrix in [&input.placement, &input.matrix].into_iter().flatten() {
        multiply(matrix, &mut columns);
    }
    flushed(&columns)
}

/// The positions of any vertices, with NaN for one that does not exist.
#[inline(always)]
fn gather(input: &Input, vertices: [u32; COLUMN_HEIGHT]) -> Columns {
    match input.coordinates {
        3 => gather_from::<3>(input.floats, vertices),
        _ => gather_from::<4>(input.floats, vertices),
    }
}

#[inline(always)]
fn gather_from<const N: usize>(floats: &[f32], vertices: [u32; COLUMN_HEIGHT]) -> Columns {
    let positions = floats.as_chunks::<N>().0;
    let row = |vertex: u32| match positions.get(vertex as usize).map(|all| &all[..]) {
        Some(&[x, y, z, w]) => Vec4::new(x, y, z, w),
        Some(xyz) => Vec4::new(xyz[0], xyz[1], xyz[2], 1.0),
        None => Vec4::NAN,
    };
    // Whole positions are loaded and then shuffled, four at a time.
    let mut columns = [[0.0; COLUMN_HEIGHT]; 4];
    for (i, &[a, b, c, d]) in vertices.as_chunks().0.iter().enumerate() {
        let axes = Mat4::from_cols(row(a), row(b), row(c), row(d)).transpose();
        for (axis, column) in columns.iter_mut().enumerate() {
            axes.col(axis).write_to_slice(&mut column[4 * i..]);
        }
    }
    columns
}

#[inline(always)]
fn transpose<const N: usize>(floats: &[f32]) -> Columns {
    let positions = &floats.as_chunks::<N>().0[..COLUMN_HEIGHT];
    let mut columns = [[1.0; COLUMN_HEIGHT]; 4];
    for (i, position) in positions.iter().enumerate() {
        for (axis, &value) in position.iter().enumerate() {
            columns[axis][i] = value;
        }
    }
    columns
}

/// Gives each vertex the bits that [`product`] does, but for the sign of zero.
#[inline(always)]
fn multiply(matrix: &Mat4, columns: &mut Columns) {
    let (least, [x, y, z, w]) = (least_safe_coordinate(matrix), *columns);
    let is_tiny = |value: &f32| (*value != 0.0) & (value.abs() < least);
    // Only a tiny coordinate can lead to a subnormal, which must be flushed. Without one, plain arithmetic
    // gives the same bits.
    if (columns.as_flattened().iter()).fold(false, |any, value| any | is_tiny(value)) {
        for i in 0..COLUMN_HEIGHT {
            [columns[0][i], columns[1][i], columns[2][i], columns[3][i]] =
                product(matrix, [x[i], y[i], z[i], w[i]]);
        }
        return;
    }
    for (axis, values) in columns.iter_mut().enumerate() {
        let [a, b, c, d] = matrix.row(axis).to_array();
        for (i, value) in values.iter_mut().enumerate() {
            *value = (a * x[i] + b * y[i]) + (c * z[i] + d * w[i]);
        }
    }
}

#[inline(always)]
fn outcodes_of(input: &Input, planes: &Planes, mut columns: Columns) -> [u32; COLUMN_HEIGHT] {
    let mut codes = [0; COLUMN_HEIGHT];
    if let Some(placement) = &input.placement {
        multiply(placement, &mut columns);
    }
    if planes.in_world != 0 {
        measure(planes, planes.in_world, &flushed(&columns), &mut codes);
    }
    if let Some(matrix) = &input.matrix {
        multiply(matrix, &mut columns);
    }
    for values in &columns {
        for (code, value) in codes.iter_mut().zip(values) {
            // The comparison is false for a NaN as well as for an infinity.
            *code |= if value.abs() <= f32::MAX { 0 } else { BAD };
        }
    }
    let columns = flushed(&columns);
    let w = &columns[3];
    for (code, &w) in codes.iter_mut().zip(w) {
        *code |= flag(w <= 0.0, NOT_POSITIVE_W) | flag(w >= 0.0, NOT_NEGATIVE_W);
    }

    // The frustum's own faces need only comparisons, which are exact.
    for face in bits(planes.unit_faces) {
        let axis = FACE_AXES[face];
        let (inward, limit) = (planes.slots[face][axis], -planes.slots[face][3]);
        let (positive_w, negative_w) = (1 << face, 1 << face << NEGATIVE_W_SHIFT);
        for (i, code) in codes.iter_mut().enumerate() {
            let (value, limit) = (inward * columns[axis][i], limit * w[i]);
            *code |= flag(value < limit, positive_w) | flag(value > limit, negative_w);
        }
    }
    let others = planes.active & !planes.unit_faces & !planes.in_world;
    measure(planes, others, &columns, &mut codes);
    codes
}

/// A copy, since in place it compiles to masked stores, which AMD's processors are slow at.
#[inline(always)]
fn flushed(columns: &Columns) -> Columns {
    let mut copy = [[0.0; COLUMN_HEIGHT]; 4];
    let values = columns.as_flattened();
    for (copy, &value) in copy.as_flattened_mut().iter_mut().zip(values) {
        *copy = flush(value);
    }
    copy
}

/// Adds the sides of the planes in `slots` to the outcodes.
#[inline(always)]
fn measure(planes: &Planes, slots: u32, [x, y, z, w]: &Columns, codes: &mut [u32; COLUMN_HEIGHT]) {
    for slot in bits(slots) {
        for (i, code) in codes.iter_mut().enumerate() {
            let point = [x[i].into(), y[i].into(), z[i].into(), w[i].into()];
            let (distance, size) = planes.distance(slot, point);
            let bound = FLOAT_ERROR * size;
            *code |= flag(distance < -bound, 1 << slot) | flag(distance < bound, UNSURE);
        }
    }
}

#[inline(always)]
fn flag(condition: bool, bit: u32) -> u32 {
    if condition { bit } else { 0 }
}
