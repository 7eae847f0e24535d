//! Over new vertices: positions and weights.
//!
//! For a cut on an edge, one weight and its size are zero, and every sum here is of the two ends'
//! terms, which commute. So the result depends on that edge alone, and neighbours get the same bits.

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::{BVec4A, Vec4};

use super::cut::{Cutter, mix};
use super::determinant::Line;
use super::planes::{FLOAT_ERROR, Planes};
use super::ring::Corner;
use crate::{NewVertex, Source};

/// Floats are trusted while their error stays below the last bit of an `f32`.
const MOST_CANCELLATION: f64 = 1.0 / (FLOAT_ERROR * (1 << 26) as f64);

/// The vertex at a corner of the cutter's piece, and whether it needed exact determinants.
#[inline(always)]
pub(super) fn place<S: Simd>(
    cutter: &Cutter<S>,
    corner: Corner,
    source: Source,
) -> (NewVertex, bool) {
    let [mut weights, sizes] = cutter.weights_at(corner.owner);
    let [p, q, r] = cutter.points;
    let mut sums = mix(&[p, q, r], &weights);
    let sum_sizes = mix(&[p.abs(), q.abs(), r.abs()], &sizes);
    let is_hard = (sums.abs() * MOST_CANCELLATION)
        .simd_gt(sum_sizes.reduce_max())
        .all_false()
        || total(sizes) >= MOST_CANCELLATION * total(weights);
    if is_hard {
        let exact = exactly(cutter, corner);
        (weights, sums) = (exact.0, f64x4::load_array(cutter.simd, exact.1));
    }

    let scale = 1.0 / total(weights);
    let weights = f64x4::load_array(cutter.simd, [weights[0], weights[1], weights[2], 0.0]);
    let vertex = NewVertex {
        position: settled(rounded(sums * scale), corner, cutter.planes).into(),
        weights: rounded(weights * scale).abs().truncate().into(),
        source,
    };
    (vertex, is_hard)
}

/// The weights and the coordinates, up to a common factor.
#[cold]
fn exactly<S: Simd>(cutter: &Cutter<S>, corner: Corner) -> ([f64; 3], [f64; 4]) {
    let weights = [0, 1, 2].map(|vertex| cutter.measure(corner, Line::Weight(vertex)));
    let axes = Vec4::AXES.map(|axis| cutter.measure(corner, Line::Plane(axis.into())));
    (weights, axes)
}

#[inline(always)]
fn total([a, b, c]: [f64; 3]) -> f64 {
    a + b + c
}

/// Rounds to finite floats that are not subnormal.
#[inline(always)]
fn rounded<S: Simd>(values: f64x4<S>) -> Vec4 {
    let [a, b, c, d] = values.to_array();
    let values = Vec4::new(a as f32, b as f32, c as f32, d as f32);
    let is_tiny = values.abs().cmplt(Vec4::splat(f32::MIN_POSITIVE));
    Vec4::select(is_tiny, Vec4::ZERO, values.max(Vec4::MIN).min(Vec4::MAX))
}

/// Moves an estimate onto the faces that the exact point is on, and inside the rest. Every move is
/// toward the exact point, or copies the error of `w`.
#[inline(always)]
fn settled(estimate: Vec4, corner: Corner, planes: &Planes) -> Vec4 {
    let w = estimate.w.max(f32::MIN_POSITIVE);
    let [low, high] = [planes.limits[0] * w, planes.limits[1] * w];
    let faces = u32::from(corner.faces) & planes.unit_faces;
    let is_on = |set: u32| BVec4A::new(set & 4 != 0, set & 16 != 0, set & 1 != 0, false);
    let inside = estimate.max(low).min(high);
    Vec4::select(
        is_on(faces >> 1),
        high,
        Vec4::select(is_on(faces), low, inside),
    )
}
