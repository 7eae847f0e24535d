//! These tests cull by facing, on cases whose answers can be worked out on paper.

use clipspace::families::FAMILIES;
use clipspace::glam::{Mat4, Vec3};
use clipspace::{
    Backend, Cull, Fault, Input, Instance, MeshRange, NegativeW, Prepared, Volume, check,
};

use crate::support::{FAST, assert_same, clip, grid, outcomes};

/// Counter-clockwise, and inside.
const FRONT: [[f32; 4]; 3] = [
    [0.0, 0.0, 0.5, 1.0],
    [0.5, 0.0, 0.5, 1.0],
    [0.0, 0.5, 0.5, 1.0],
];

fn both_signs_of_w() -> Volume {
    Volume::new().with_negative_w(NegativeW::Keep)
}

/// Holds each back end to the pieces, as `(instance, source, negated)`, that culling the back and
/// culling the front leave. Bounds must change nothing.
#[track_caller]
fn assert_pieces(input: &Input, volume: &Volume, expected: [&[(usize, usize, bool)]; 2]) {
    let prepared = Prepared::new(input).unwrap();
    for (cull, expected) in [Cull::Back, Cull::Front].into_iter().zip(expected) {
        for &backend in Backend::ALL {
            for input in [*input, input.with_prepared(&prepared)] {
                let clipped = clip(backend, &input, &volume.clone().with_cull(cull));
                let mut pieces: Vec<_> = (clipped.primitives(&input))
                    .map(|one| (one.instance, one.source.index(), one.source.is_negated()))
                    .collect();
                pieces.dedup();
                assert_eq!(pieces, expected, "culling the {cull} on {backend}");
            }
        }
    }
}

#[test]
fn counter_clockwise_is_front_whether_whole_or_cut() {
    let positions = [&FRONT[..], &[[3.0, 0.0, 0.5, 1.0]]].concat();
    let input = Input::triangles(&positions).with_indices(&[0, 1, 2, 0, 2, 1, 0, 3, 2, 0, 2, 3]);
    let [front, back] = [[0, 2], [1, 3]].map(|sources| sources.map(|at| (0, at, false)));
    assert_pieces(&input, &Volume::new(), [&front, &back]);
    assert_pieces(&input, &Volume::new().with_frustum(false), [&front, &back]);
}

#[test]
fn culled_triangles_are_rejected_and_bad_ones_are_still_skipped() {
    let positions = [
        &FRONT[..],
        &[[0.5, 0.0, f32::NAN, 1.0], [3.0, 0.0, 0.5, 1.0]],
    ]
    .concat();
    let indices = [
        [0, 1, 2],
        [0, 2, 1],
        [0, 2, 3],
        [0, 2, 9],
        [0, 4, 2],
        [0, 2, 4],
    ];
    let input = Input::triangles(&positions).with_indices(indices.as_flattened());
    for &backend in Backend::ALL {
        let counts = clip(backend, &input, &Volume::new().with_cull(Cull::Back)).counts();
        assert_eq!(outcomes(counts), [1, 2, 1, 2], "{backend}");
    }
}

#[test]
fn lines_and_points_have_no_facing() {
    for input in [Input::lines(&FRONT[..2]), Input::points(&FRONT[..1])] {
        assert_pieces(&input, &Volume::new(), [&[(0, 0, false)]; 2]);
    }
}

#[test]
fn an_edge_on_triangle_is_dropped_for_both_signs_of_w() {
    // All lie in the plane 2x = w, and the last crosses w = 0.
    let positions = [
        [0.5, 0.0, 0.25, 1.0],
        [1.5, 1.0, 0.5, 3.0],
        [1.0, -1.0, 1.5, 2.0],
        [-1.0, 0.5, -1.0, -2.0],
    ];
    let input = Input::triangles(&positions).with_indices(&[0, 1, 2, 0, 0, 1, 0, 1, 3]);
    let unculled = clip(Backend::Reference, &input, &both_signs_of_w());
    assert_eq!(unculled.counts().rejected, 0);
    assert_pieces(&input, &both_signs_of_w(), [&[], &[]]);
}

#[test]
fn the_last_bit_decides_at_any_size() {
    // The determinant is (n + 1)(n - 1) - n n = -1 times w, beside terms of 2^46 times w.
    let n = 8_388_607.0;
    let sliver = [[0.0, 0.0], [n + 1.0, n], [n, n - 1.0]];
    for exponents in [
        [0, 0, 0],
        [100, 100, 100],
        [-120, -120, -120],
        [100, -120, 0],
    ] {
        let positions: Vec<[f32; 4]> = (sliver.iter().zip(exponents))
            .map(|(&[x, y], exponent)| [x, y, n, 2.0 * n].map(|value| value * 2f32.powi(exponent)))
            .collect();
        let input = Input::triangles(&positions);
        assert_pieces(&input, &Volume::new(), [&[], &[(0, 0, false)]]);
    }
    // Here the terms are 1, -1 and 2^-100, which no sum in `f64` keeps in every order.
    let hair = [[1.0, 1.0], [2f32.powi(-100), 0.0], [-1.0, -1.0]].map(|[x, y]| [x, y, 0.5, 1.0]);
    let input = Input::triangles(&hair).with_indices(&[0, 1, 2, 1, 2, 0, 2, 0, 1]);
    let all = [0, 1, 2].map(|source| (0, source, false));
    assert_pieces(&input, &Volume::new(), [&[], &all]);
}

#[test]
fn a_subnormal_gives_a_triangle_no_area() {
    let thin = |height: f32| [FRONT[0], FRONT[1], [0.0, height, 0.5, 1.0]];
    let positions = [thin(1e-40), thin(f32::MIN_POSITIVE)].concat();
    assert_pieces(
        &Input::triangles(&positions),
        &Volume::new(),
        [&[(0, 1, false)], &[]],
    );
}

#[test]
fn the_two_pieces_of_a_triangle_across_zero_w_face_opposite_ways() {
    // The determinant is -0.5.
    let across = [
        [0.5, -0.25, 0.5, 1.0],
        [0.5, 0.25, 0.5, 1.0],
        [0.5, 0.0, -0.5, -1.0],
    ];
    let input = Input::triangles(&across);
    assert_pieces(
        &input,
        &both_signs_of_w(),
        [&[(0, 0, true)], &[(0, 0, false)]],
    );
    assert_pieces(&input, &Volume::new(), [&[], &[(0, 0, false)]]);
}

#[test]
fn a_negated_matrix_shows_the_same_faces_and_a_mirroring_one_the_others() {
    let input = Input::triangles(&FRONT);
    assert_pieces(
        &input.with_matrix(-Mat4::IDENTITY),
        &both_signs_of_w(),
        [&[(0, 0, true)], &[]],
    );
    let mirror = Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0));
    assert_pieces(
        &input.with_matrix(mirror),
        &Volume::new(),
        [&[], &[(0, 0, false)]],
    );
}

#[test]
fn a_mirrored_instance_shows_the_same_faces_as_its_mesh() {
    let placed = |scale: [f32; 3], z: f32| {
        let matrix = Mat4::from_translation(Vec3::Z * z) * Mat4::from_scale(scale.into());
        Instance::new(0, matrix)
    };
    let instances = [
        placed([1.0, 1.0, 1.0], 0.0),
        placed([-1.0, 1.0, 1.0], 0.0),
        // Half a turn shows its back, and so does a mirror in its own plane.
        placed([-1.0, 1.0, -1.0], 1.0),
        placed([1.0, 1.0, -1.0], 1.0),
        // A singular matrix does not mirror.
        placed([-1.0, 1.0, 0.0], 0.5),
        placed([0.0, 1.0, 1.0], 0.0),
    ];
    let meshes = [MeshRange::new(0..3, 0..3)];
    let input = Input::triangles(&FRONT).with_scene(&meshes, &instances);
    let whole = |instance| (instance, 0, false);
    assert_pieces(
        &input,
        &Volume::new(),
        [&[0, 1].map(whole), &[2, 3, 4].map(whole)],
    );
}

#[test]
fn whether_an_instance_is_mirrored_does_not_depend_on_its_size() {
    let is_mirrored = |matrix| Instance::new(0, matrix).is_mirrored();
    let turn = Mat4::from_rotation_x(1.0) * Mat4::from_rotation_y(2.0);
    for sizes in [[1.0; 3], [3e38; 3], [1e-30; 3], [1e30, 1.0, 1e-30]] {
        for signs in 0..8u32 {
            let signed = |axis: usize| sizes[axis] * [1.0, -1.0][(signs >> axis & 1) as usize];
            let scale = Mat4::from_scale(std::array::from_fn(signed).into());
            assert_eq!(
                is_mirrored(turn * scale),
                signs.count_ones() % 2 == 1,
                "{scale}"
            );
        }
    }
    for flat in [[-1.0, 1.0, 0.0], [-1e-40, 1.0, 1.0], [0.0; 3]] {
        assert!(!is_mirrored(Mat4::from_scale(flat.into())), "{flat:?}");
    }
    assert!(!is_mirrored(Mat4::from_diagonal(
        [1.0, 1.0, 1.0, -1.0].into()
    )));
}

#[test]
fn runs_that_bounds_accept_are_culled_triangle_by_triangle() {
    let (positions, mut indices) = grid(70);
    for triangle in indices.chunks_mut(3).step_by(3) {
        triangle.swap(1, 2);
    }
    let input = Input::triangles(&positions).with_indices(&indices);
    let input = input.with_matrix(Mat4::from_scale(Vec3::splat(0.9)));
    let all = (0..input.primitive_count()).map(|source| (0, source, false));
    let (back, front): (Vec<_>, Vec<_>) = all.partition(|piece| piece.1 % 3 == 0);
    assert_pieces(&input, &Volume::new(), [&front, &back]);
}

#[test]
fn check_finds_a_triangle_that_should_have_been_culled() {
    let input = Input::triangles(&FRONT).with_indices(&[0, 1, 2, 0, 2, 1]);
    let unculled = clip(Backend::Cpu, &input, &Volume::new());
    let found = check(&input, &Volume::new().with_cull(Cull::Back), &unculled);
    let found: Vec<_> = found.iter().map(|one| (one.primitive, one.fault)).collect();
    assert_eq!(found, [(1, Fault::Topology)]);
}

#[test]
fn every_test_case_with_each_side_culled() {
    for family in FAMILIES {
        for (round, cull) in [(1, Cull::Back), (4, Cull::Front)] {
            let case = family.case(12, round);
            let ([triangles, ..], volume) = (case.settings(), case.volume().with_cull(cull));
            let input = triangles.input();
            let expected = clip(Backend::Reference, &input, &volume);
            for backend in FAST {
                let what = format!("{}, culling the {cull} on {backend}", family.name);
                assert_same(&input, &clip(backend, &input, &volume), &expected, &what);
            }
        }
    }
}
