//! Over new vertices: positions and weights.
//!
//! For a cut on an edge, one weight and its size are zero, and every sum here is of the two ends'
//! terms, which commute. So the result depends on that edge alone, and neighbours get the same bits.

use glam::{BVec4A, Vec4};

use super::cut::{Corner, Cutter, Triple};
use super::determinant::Line;
use super::planes::{FLOAT_ERROR, Planes};
use crate::{NewVertex, Source};

/// Floats are trusted while their error stays below the last bit of an `f32`.
const MOST_CANCELLATION: f64 = 1.0 / (FLOAT_ERROR * (1 << 26) as f64);

/// The vertex at a corner of the cutter's piece, and whether it needed exact determinants.
#[inline(always)]
pub(super) fn place(cutter: &Cutter, corner: Corner, source: Source) -> (NewVertex, bool) {
    let Triple([a, b, c]) = cutter.weights(corner);
    let [a, b, c] = [a.to_array(), b.to_array(), c.to_array()];
    let (mut weights, sizes) = ([a[0], b[0], c[0], 0.0], [a[1], b[1], c[1], 0.0]);
    let [p, q, r] = &cutter.points;
    let (mut sums, mut sum_sizes) = ([0.0; 4], [0.0; 4]);
    for i in 0..4 {
        sums[i] = weights[0] * p[i] + weights[1] * q[i] + weights[2] * r[i];
        sum_sizes[i] = sizes[0] * p[i].abs() + sizes[1] * q[i].abs() + sizes[2] * r[i].abs();
    }
    let is_hard = largest(sum_sizes) >= MOST_CANCELLATION * largest(sums)
        || total(sizes) >= MOST_CANCELLATION * total(weights);
    if is_hard {
        [weights, sums] = exactly(cutter, corner);
    }

    let scale = 1.0 / total(weights);
    let vertex = NewVertex {
        position: settled(rounded(sums, scale), corner, cutter.planes).into(),
        weights: rounded(weights, scale).abs().truncate().into(),
        source,
    };
    (vertex, is_hard)
}

/// The weights and the coordinates, up to a common factor.
#[cold]
fn exactly(cutter: &Cutter, corner: Corner) -> [[f64; 4]; 2] {
    let [a, b, c] = [0, 1, 2].map(|vertex| cutter.measure(corner, Line::Weight(vertex)));
    let axes = Vec4::AXES.map(|axis| cutter.measure(corner, Line::Plane(axis.into())));
    [[a, b, c, 0.0], axes]
}

#[inline(always)]
fn total([a, b, c, _]: [f64; 4]) -> f64 {
    a + b + c
}

#[inline(always)]
fn largest([a, b, c, d]: [f64; 4]) -> f64 {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    larger(larger(a.abs(), c.abs()), larger(b.abs(), d.abs()))
}

/// Scales and rounds to finite floats that are not subnormal.
#[inline(always)]
fn rounded([a, b, c, d]: [f64; 4], scale: f64) -> Vec4 {
    let narrow = |value: f64| (value * scale) as f32;
    let values = Vec4::new(narrow(a), narrow(b), narrow(c), narrow(d));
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
