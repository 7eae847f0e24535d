//! Over vertices: the matrix, the outcodes of both sheets, and the flag for bad numbers.
//!
//! Vertices go in blocks with one array for each coordinate, which the compiler turns into SIMD.

use super::planes::{FLOAT_ERROR, Planes, bits};
use crate::Input;
use crate::volume::{FACE_AXES, SLOTS, flush};

/// An outcode has a bit for each slot that the vertex is surely outside of, and these.
const NOT_POSITIVE_W: u32 = 1 << SLOTS;
pub(super) const OUTSIDE_A: u32 = (NOT_POSITIVE_W << 1) - 1;
pub(super) const UNSURE: u32 = 1 << 23;
const SHEET_B_SHIFT: usize = 24;
const NOT_NEGATIVE_W: u32 = 1 << 30;
pub(super) const OUTSIDE_B: u32 = 0x7f << SHEET_B_SHIFT;
pub(super) const BAD: u32 = 1 << 31;

pub(super) const BLOCK: usize = 32;
type Block = [[f32; BLOCK]; 4];

/// Writes the outcodes of the vertices from `first` on.
#[inline(always)]
pub(super) fn transform(input: &Input, planes: &Planes, first: usize, outcodes: &mut [u32]) {
    let floats = &input.floats[first * input.coordinates..];
    let (blocks, rest) = outcodes.as_chunks_mut::<BLOCK>();
    for (codes, floats) in blocks
        .iter_mut()
        .zip(floats.chunks(BLOCK * input.coordinates))
    {
        let block = match input.coordinates {
            3 => transpose::<3>(floats),
            _ => transpose::<4>(floats),
        };
        *codes = block_outcodes(input, planes, block);
    }
    if !rest.is_empty() {
        let start = first + blocks.len() * BLOCK;
        let codes = gathered(input, planes, std::array::from_fn(|i| (start + i) as u32));
        rest.copy_from_slice(&codes[..rest.len()]);
    }
}

/// The outcodes of any vertices. One that does not exist is bad.
#[inline(always)]
pub(super) fn gathered(input: &Input, planes: &Planes, vertices: [u32; BLOCK]) -> [u32; BLOCK] {
    let count = input.vertex_count();
    let mut block = [[f32::NAN; BLOCK]; 4];
    for (i, vertex) in vertices.into_iter().enumerate() {
        if (vertex as usize) < count {
            [block[0][i], block[1][i], block[2][i], block[3][i]] = input.position(vertex as usize);
        }
    }
    block_outcodes(input, planes, block)
}

#[inline(always)]
fn transpose<const N: usize>(floats: &[f32]) -> Block {
    let positions = &floats.as_chunks::<N>().0[..BLOCK];
    let mut block = [[1.0; BLOCK]; 4];
    for (i, position) in positions.iter().enumerate() {
        for (axis, &value) in position.iter().enumerate() {
            block[axis][i] = value;
        }
    }
    block
}

#[inline(always)]
fn block_outcodes(input: &Input, planes: &Planes, mut block: Block) -> [u32; BLOCK] {
    if let Some(matrix) = &input.matrix {
        let [x, y, z, w] = block;
        for (axis, values) in block.iter_mut().enumerate() {
            let [a, b, c, d] = matrix.row(axis).to_array();
            for (i, value) in values.iter_mut().enumerate() {
                // As `Input::clip_position` adds.
                *value = (a * x[i] + b * y[i]) + (c * z[i] + d * w[i]);
            }
        }
    }
    let mut codes = [0; BLOCK];
    for values in &mut block {
        for (code, value) in codes.iter_mut().zip(values) {
            *code |= if value.abs() <= f32::MAX { 0 } else { BAD };
            *value = flush(*value);
        }
    }
    let [x, y, z, w] = &block;
    for (code, &w) in codes.iter_mut().zip(w) {
        *code |= flag(w <= 0.0, NOT_POSITIVE_W) | flag(w >= 0.0, NOT_NEGATIVE_W);
    }

    // The frustum's own faces need only comparisons, which are exact.
    for face in bits(planes.unit_faces) {
        let axis = FACE_AXES[face];
        let (inward, limit) = (planes.slots[face][axis], -planes.slots[face][3]);
        let (on_a, on_b) = (1 << face, 1 << (face + SHEET_B_SHIFT));
        for (i, code) in codes.iter_mut().enumerate() {
            let (value, limit) = (inward * block[axis][i], limit * w[i]);
            *code |= flag(value < limit, on_a) | flag(value > limit, on_b);
        }
    }
    for slot in bits(planes.active & !planes.unit_faces) {
        for (i, code) in codes.iter_mut().enumerate() {
            let point = [x[i].into(), y[i].into(), z[i].into(), w[i].into()];
            let (distance, size) = planes.distance(slot, point);
            let bound = FLOAT_ERROR * size;
            *code |= flag(distance < -bound, 1 << slot) | flag(distance < bound, UNSURE);
        }
    }
    codes
}

#[inline(always)]
fn flag(condition: bool, bit: u32) -> u32 {
    if condition { bit } else { 0 }
}
