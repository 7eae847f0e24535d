//! Over new vertices: positions and weights.
//!
//! For a cut on an edge, one weight and its size are zero, and every sum here is of the two ends'
//! terms, which commute. So the result depends on that edge alone, and neighbours get the same bits.

use super::cut::{Corner, Cutter, dot};
use super::determinant::Line;
use super::planes::{FLOAT_ERROR, Planes};
use crate::volume::{FACE_AXES, flush};
use crate::{NewVertex, Source};

/// Floats are trusted while their error stays below the last bit of an `f32`.
const MOST_CANCELLATION: f64 = 1.0 / (FLOAT_ERROR * (1 << 26) as f64);

/// The vertex at a corner of the cutter's piece, and whether it needed exact determinants.
#[inline(always)]
pub(super) fn place(cutter: &Cutter, corner: Corner, source: Source) -> (NewVertex, bool) {
    let estimate = cutter.weights(corner);
    let mut weights = estimate.value;
    let mut sums = [0.0; 4];
    let (mut largest, mut largest_size) = (0.0f64, 0.0f64);
    for (axis, sum) in sums.iter_mut().enumerate() {
        let [p, q, r] = &cutter.vertices;
        let values = [p[axis].into(), q[axis].into(), r[axis].into()];
        *sum = dot(weights, values);
        largest = largest.max(sum.abs());
        largest_size = largest_size.max(dot(estimate.size, values.map(f64::abs)));
    }
    let is_hard = largest_size >= MOST_CANCELLATION * largest
        || dot(estimate.size, [1.0; 3]) >= MOST_CANCELLATION * dot(weights, [1.0; 3]);
    if is_hard {
        let axis = |axis| Line::Plane(std::array::from_fn(|other| f32::from(other == axis)));
        weights = std::array::from_fn(|vertex| cutter.measure(corner, Line::Weight(vertex)));
        sums = std::array::from_fn(|i| cutter.measure(corner, axis(i)));
    }

    let total = dot(weights, [1.0; 3]);
    let vertex = NewVertex {
        position: settled(sums.map(|sum| (sum / total) as f32), corner, cutter),
        weights: weights.map(|weight| flush((weight / total) as f32).abs()),
        source,
    };
    (vertex, is_hard)
}

/// Moves an estimate onto the faces that the exact point is on, and inside the rest. Every move is
/// toward the exact point, or copies the error of `w`.
#[inline(always)]
fn settled(estimate: [f32; 4], corner: Corner, cutter: &Cutter) -> [f32; 4] {
    let Planes {
        frustum_limits,
        unit_faces,
        ..
    } = cutter.planes;
    let mut position = estimate.map(|value| flush(value.clamp(f32::MIN, f32::MAX)));
    position[3] = position[3].max(f32::MIN_POSITIVE);
    for (face, limit) in frustum_limits.iter().enumerate() {
        let Some(limit) = limit.map(|limit| limit * position[3]) else {
            continue;
        };
        let value = &mut position[FACE_AXES[face]];
        let is_beyond = [*value < limit, *value > limit][face % 2];
        let is_on = (u32::from(corner.faces) & unit_faces) >> face & 1 != 0;
        *value = if is_beyond | is_on { limit } else { *value };
    }
    position
}
