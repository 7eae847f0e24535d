//! Transforms as glTF nodes can hold them: a scale, then a rotation, then a translation.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde_json::{Value, json};

/// The fields of a node with this transform, which must not shear.
pub fn fields(transform: &DAffine3) -> Value {
    let (matrix, mut json) = (transform.matrix3, json!({}));
    let scale = DVec3::new(matrix.x_axis.x, matrix.y_axis.y, matrix.z_axis.z);
    if matrix != DMat3::from_diagonal(scale) {
        return json!({"matrix": DMat4::from(*transform).to_cols_array()});
    }
    for (key, value, usual) in [
        ("scale", scale, DVec3::ONE),
        ("translation", transform.translation, DVec3::ZERO),
    ] {
        if value != usual {
            json[key] = json!(value.to_array());
        }
    }
    json
}

/// Splits a transform that shears into an outer and an inner one that do not.
///
/// This is Hestenes' method: pairs of columns are turned until all are square to each other.
pub fn without_shear(transform: &DAffine3) -> Option<[DAffine3; 2]> {
    const PAIRS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];
    let mut outer = transform.matrix3;
    // A matrix that was rounded to a few decimals is not meant to shear.
    let is_slanted = |[a, b]: [usize; 2]| {
        let [a, b] = [a, b].map(|at| outer.col(at).normalize_or_zero());
        a.dot(b).abs() > 1e-5
    };
    PAIRS.into_iter().any(is_slanted).then_some(())?;
    let mut turn = DMat3::IDENTITY;
    for [a, b] in PAIRS.into_iter().cycle().take(30) {
        let (first, second) = (outer.col(a), outer.col(b));
        let tangent = 2.0 * first.dot(second) / (first.length_squared() - second.length_squared());
        let (sin, cos) = (if tangent.is_nan() {
            0.0
        } else {
            tangent.atan() / 2.0
        })
        .sin_cos();
        for matrix in [&mut outer, &mut turn] {
            let (first, second) = (matrix.col(a), matrix.col(b));
            *matrix.col_mut(a) = cos * first + sin * second;
            *matrix.col_mut(b) = cos * second - sin * first;
        }
    }
    let outer = DAffine3::from_mat3_translation(outer, transform.translation);
    Some([outer, DAffine3::from_mat3(turn.transpose())])
}
