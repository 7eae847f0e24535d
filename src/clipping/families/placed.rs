//! These test cases have matrices, instances, planes in world space or precomputed AABBs.

use std::array::from_fn;

use crate::Depth;
use fastrand::Rng;
use glam::{Mat4, Quat, Vec3, Vec4};

use super::{Case, TRIANGLES, between, nudged, ordinary, scaled};

pub fn turn(random: &mut Rng) -> Quat {
    Quat::from_vec4(Vec4::from(ordinary(random)).normalize_or(Vec4::W))
}

/// A perspective that looks along z.
pub fn projection(case: &Case) -> Mat4 {
    let [near, far] = case.depth.range().unwrap_or([0.0, 1.0]);
    let z = Vec4::new(0.0, 0.0, far + 0.1, 1.0);
    Mat4::from_cols(
        2.0 * Vec4::X,
        2.0 * Vec4::Y,
        z,
        0.2 * (near - far) * Vec4::Z,
    )
}

/// A perspective from which the unit cube about the origin is partly in view.
pub fn camera(case: &Case, random: &mut Rng) -> Mat4 {
    projection(case)
        * Mat4::from_rotation_translation(turn(random), Vec3::Z * between(random, 0.3, 1.2))
}

/// A bumpy square from -1 to 1, in runs of 32 triangles that each cover a sixteenth of it. One row of
/// runs lies flat in `z = 0.3`.
pub fn patches(case: &mut Case, random: &mut Rng) {
    const SIDE: u32 = 17;
    for i in 0..SIDE * SIDE {
        let [x, y] = [i % SIDE, i / SIDE].map(|step| step as f32 / 8.0 - 1.0);
        let z = if y >= 0.5 {
            0.3
        } else {
            between(random, 0.2, 0.4)
        };
        case.positions.push([x, y, z, 1.0]);
    }
    for cell in 0..256 {
        let i = (cell / 64 * 4 + cell / 4 % 4) * SIDE + cell / 16 % 4 * 4 + cell % 4;
        case.triangles
            .extend([[i, i + 1, i + SIDE], [i + 1, i + SIDE + 1, i + SIDE]]);
    }
}

/// Products that overflow in a term, in a sum, or only nearly, and products that underflow.
pub fn overflow(case: &mut Case, random: &mut Rng) {
    for i in 0..TRIANGLES {
        let exponents = [123..127, 125..127, -124..-118, -2..2][i % 4].clone();
        case.push(from_fn(|_| {
            scaled(ordinary(random), random.i32(exponents.clone()))
        }));
    }
    let entries = from_fn(|_| between(random, -0.6, 0.6));
    case.matrix = Some(1.5 * Mat4::IDENTITY + Mat4::from_cols_array(&entries));
    case.is_prepared = random.bool();
}

/// Runs that are inside, outside, on a face of the frustum, or a rounding error from one.
pub fn bounded_runs(case: &mut Case, random: &mut Rng) {
    patches(case, random);
    let [x, y] = [(); 2].map(|()| nudged(random, 2.0));
    let sign = if case.middle_z() < 0.0 { -1.0 } else { 1.0 };
    case.matrix = Some(match random.bool() {
        true => Mat4::from_scale(Vec3::new(x, y, sign)),
        false => camera(case, random),
    });
    case.is_prepared = true;
}

/// A scene with instances that are mirrored, flattened, far away, behind the eye and not finite.
pub fn instances(case: &mut Case, random: &mut Rng) {
    patches(case, random);
    case.triangles.truncate(70);
    let mut matrices: Vec<_> = (0..9)
        .map(|i| {
            let scale = [
                Vec3::ONE,
                Vec3::new(-1.0, 2.0, 1.0),
                Vec3::splat(0.1),
                Vec3::new(1.0, 1.0, 0.0),
            ];
            let place = Vec4::from(ordinary(random)).truncate() * [0.1, 0.4, 9.0][i % 3];
            Mat4::from_scale_rotation_translation(scale[i % 4], turn(random), place)
        })
        .collect();
    matrices.extend([Mat4::NAN, Mat4::ZERO, -matrices[0], 3e38 * Mat4::IDENTITY]);
    random.shuffle(&mut matrices);
    case.instances = Some(matrices);
    case.matrix = Some(camera(case, random));
    case.world_planes.push([0.3, 1.0, -0.2, 0.6]);
    case.is_prepared = random.bool();
}

/// Faces and edges that lie in planes in world space, seen from anywhere.
pub fn world_planes(case: &mut Case, random: &mut Rng) {
    patches(case, random);
    case.triangles.drain(..320);
    let side = if random.bool() { 1.0 } else { -1.0 };
    case.world_planes = vec![[0.0, 0.0, side, -0.3 * side], [1.0, 1.0, 0.0, 0.0]];
    let [a, b, c, _] = ordinary(random);
    case.planes.push([a, b, c, 2.0]);
    case.matrix = Some(camera(case, random));
    case.is_prepared = random.bool();
}

/// The most work that one triangle can be. Its edges, the six faces and 16 planes in both spaces all
/// touch one circle, which gives 25 corners. The spaces differ so in scale that floats decide nothing
/// about a plane in world space.
pub fn most_corners(case: &mut Case, random: &mut Rng) {
    const SCALE: i32 = 110;
    // The faces of the cube meet the plane `x + y + z = 0` at 30 degrees, and every 60 from there.
    let toward = |degrees: f32| {
        let (t, s) = degrees.to_radians().sin_cos();
        s * Vec3::new(1.0, -1.0, 0.0).normalize() + t * Vec3::new(1.0, 1.0, -2.0).normalize()
    };
    let radius = 1.5f32.sqrt();
    for _ in 0..2 {
        case.push(from_fn(|corner| {
            let at = toward(60.0 + 120.0 * corner as f32 + between(random, 0.01, 0.02));
            scaled((2.0 * radius * at).extend(1.0).into(), -SCALE)
        }));
    }
    let tangent =
        |side: usize| <[f32; 4]>::from((-toward(11.0 + 21.3 * side as f32)).extend(radius));
    case.planes = (0..16).map(tangent).collect();
    random.shuffle(&mut case.planes);
    case.world_planes = case.planes.split_off([0, 2, 8][random.usize(..3)]);
    case.matrix = Some(2f32.powi(SCALE) * Mat4::IDENTITY);
    case.depth = Depth::MinusOneToOne;
}
