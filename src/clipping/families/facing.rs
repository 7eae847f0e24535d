//! These test cases are for culling by facing.

use std::array::from_fn;

use fastrand::Rng;
use glam::{Mat4, Vec3, Vec4};

use super::placed::{camera, patches, projection, turn};
use super::{Case, ClipPoint, TRIANGLES, between, nudged, ordinary, scaled, whole};
use crate::Cull;

fn cull_either_side(case: &mut Case, random: &mut Rng) {
    case.cull = [Cull::Back, Cull::Front][random.usize(..2)];
    case.is_prepared = random.bool();
}

/// A triangle whose `(x, y, w)` lie in a plane through the eye, or miss it by a rounding error.
fn nearly_edge_on(random: &mut Rng) -> [ClipPoint; 3] {
    // With 20 bits, the sum below is exact, and yet no product of three is, even in `f64`.
    let short =
        |random: &mut Rng| ordinary(random).map(|value| (value * 262144.0).round() / 262144.0);
    let point = [ordinary, whole, short, short][random.usize(..4)];
    let [p, q, own] = from_fn(|_| point(random));
    let [s, t] = from_fn(|_| [-1.0, 0.0, 0.5, 1.0][random.usize(..4)]);
    let mut r: ClipPoint = from_fn(|axis| s * p[axis] + t * q[axis]);
    r[2] = own[2];
    if random.bool() {
        let axis = [0, 1, 3][random.usize(..3)];
        r[axis] = nudged(random, r[axis]);
    }
    let mut corners = [p, q, r];
    random.shuffle(&mut corners);
    corners
}

/// Triangles that are seen edge on or all but, with `w` of both signs, repeated indices and bad corners.
pub fn edge_on(case: &mut Case, random: &mut Rng) {
    cull_either_side(case, random);
    for i in 0..TRIANGLES {
        case.push(match i % 4 {
            0 => from_fn(|_| ordinary(random)),
            _ => nearly_edge_on(random),
        });
        if i % 8 == 0 {
            let last = case.positions.len() as u32 - 1;
            case.triangles.push(from_fn(|_| last - random.u32(..3)));
        }
    }
    // A bad triangle is skipped whichever way its `(x, y, w)` face.
    for bad in [f32::NAN, f32::INFINITY, f32::NAN, f32::NEG_INFINITY] {
        case.positions[random.usize(..3 * TRIANGLES)][2] = bad;
    }
    case.triangles[random.usize(..TRIANGLES)][random.usize(..3)] = u32::MAX;
}

/// Edge-on triangles with corners and axes of wholly different sizes, from the subnormal to the largest.
pub fn edge_on_mixed(case: &mut Case, random: &mut Rng) {
    cull_either_side(case, random);
    for i in 0..TRIANGLES {
        let exponents = [122..125, -128..-118, -120..120, -60..60][i % 4].clone();
        let shrink = [0, random.i32(-70..0)][random.usize(..2)];
        let axis = random.usize(..2);
        case.push(nearly_edge_on(random).map(|mut corner| {
            corner[axis] = scaled(corner, shrink)[axis];
            scaled(corner, random.i32(exponents.clone()))
        }));
    }
}

/// Triangles far away that are a few units in the last place across. Half of them lie on a face.
pub fn specks(case: &mut Case, random: &mut Rng) {
    cull_either_side(case, random);
    for i in 0..TRIANGLES {
        let sign = [1.0, 1.0, -1.0][random.usize(..3)];
        let w = sign * 10f32.powf(between(random, 0.0, 9.0));
        let x = [between(random, -1.0, 1.0), 1.0][i % 2];
        let middle = [x, between(random, -1.0, 1.0), case.middle_z(), 1.0].map(|value| value * w);
        case.push(from_fn(|_| middle.map(|value| nudged(random, value))));
    }
}

/// Runs that face one way, seen from in their plane, from just off it and from either side.
pub fn grazing_runs(case: &mut Case, random: &mut Rng) {
    cull_either_side(case, random);
    patches(case, random);
    case.triangles.drain(..320);
    let height = [0.0, 1e-7, 1e-4, 0.5][random.usize(..4)] * between(random, -1.0, 1.0);
    let eye = Vec3::new(
        between(random, -0.5, 0.5),
        between(random, -0.5, 0.8),
        0.3 + height,
    );
    // It looks along y, so the flat runs stay exactly flat in its own y.
    let along_y = Mat4::from_cols(Vec4::X, Vec4::Z, Vec4::Y, Vec4::W);
    case.matrix = Some(projection(case) * along_y * Mat4::from_translation(-eye));
}

/// Instances that are mirrored, negated, singular or all but, and far from the size of one.
pub fn mirrored(case: &mut Case, random: &mut Rng) {
    cull_either_side(case, random);
    patches(case, random);
    case.triangles.drain(..352);
    case.triangles.truncate(70);
    let mut placed = |scale: [f32; 3]| {
        let place = 0.3 * Vec4::from(ordinary(random)).truncate();
        Mat4::from_scale_rotation_translation(scale.into(), turn(random), place)
    };
    let (plain, mirror) = (placed([1.0; 3]), placed([1.0, -1.0, 1.0]));
    let mut matrices = vec![
        plain,
        mirror,
        -plain,
        placed([-1.0, -2.0, 0.5]),
        placed([1.0, 1.0, 0.0]),
        placed([1.0, 1.0, -1e-30]),
        // Their determinants overflow and underflow.
        1e20 * mirror,
        1e-20 * mirror,
    ];
    for _ in 0..2 {
        let sum = (plain.x_axis + 0.7 * plain.y_axis).to_array();
        let z_axis = sum.map(|value| nudged(random, value)).into();
        matrices.push(Mat4::from_cols(
            plain.x_axis,
            plain.y_axis,
            z_axis,
            plain.w_axis,
        ));
    }
    random.shuffle(&mut matrices);
    case.instances = Some(matrices);
    // The camera's own mirror is not undone.
    let flip = Vec3::new([1.0, -1.0][random.usize(..2)], 1.0, 1.0);
    case.matrix = Some(Mat4::from_scale(flip) * camera(case, random));
}
