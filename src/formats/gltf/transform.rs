//! Converts transforms to what a glTF node can hold: a scale, then a rotation, then a translation.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde_json::{Value, json};

/// The fields of a node with this transform, which must not shear.
pub fn fields(transform: &DAffine3) -> Value {
    let (matrix, mut json) = (transform.matrix3, json!({}));
    let scale = DVec3::new(matrix.x_axis.x, matrix.y_axis.y, matrix.z_axis.z);
    if matrix != DMat3::from_diagonal(scale) {
        return json!({"matrix": DMat4::from(*transform).to_cols_array()});
    }
    for (key, value, default) in [
        ("scale", scale, DVec3::ONE),
        ("translation", transform.translation, DVec3::ZERO),
    ] {
        if value != default {
            json[key] = json!(value.to_array());
        }
    }
    json
}

/// Splits a transform that shears into an outer and an inner one that do not.
///
/// This is a singular value decomposition by one-sided Jacobi rotations (Hestenes' method): pairs of
/// columns are rotated until all are orthogonal.
pub fn without_shear(transform: &DAffine3) -> Option<[DAffine3; 2]> {
    const PAIRS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];
    let mut outer = transform.matrix3;
    // A matrix that was rounded to a few decimals is not meant to shear.
    let is_skewed = |[a, b]: [usize; 2]| {
        let [a, b] = [a, b].map(|at| outer.col(at).normalize_or_zero());
        a.dot(b).abs() > 1e-5
    };
    if !PAIRS.into_iter().any(is_skewed) {
        return None;
    }
    let mut rotation = DMat3::IDENTITY;
    // Ten sweeps are ample, since the method converges quadratically.
    for [a, b] in PAIRS.into_iter().cycle().take(30) {
        let (first, second) = (outer.col(a), outer.col(b));
        let tangent = 2.0 * first.dot(second) / (first.length_squared() - second.length_squared());
        // The tangent is 0 / 0 for orthogonal columns of equal length, which need no rotation.
        let angle = tangent.atan() / 2.0;
        let (sin, cos) = if angle.is_nan() { 0.0 } else { angle }.sin_cos();
        for matrix in [&mut outer, &mut rotation] {
            let (first, second) = (matrix.col(a), matrix.col(b));
            *matrix.col_mut(a) = cos * first + sin * second;
            *matrix.col_mut(b) = cos * second - sin * first;
        }
    }
    let outer = DAffine3::from_mat3_translation(outer, transform.translation);
    Some([outer, DAffine3::from_mat3(rotation.transpose())])
}
