//! These tests compare every degenerate test case with the reference, on the GPU and on the CPU.

use clipspace::glam::Mat4;
use clipspace::gpu::Geometry;
use clipspace::{Backend, Counts, Input, Volume};

use crate::support::{Buffers, FAST, GPU, OTHER_SHAPE, assert_exact, assert_same, case, clip};
use clipspace::families::{Case, FAMILIES, ROUNDS, random_for};

fn assert_case(case: &Case, volume: &Volume, what: &str) -> Counts {
    let mut counts = Counts::default();
    for setting in case.settings() {
        let input = setting.input();
        let expected = clip(Backend::Reference, &input, volume);
        for backend in FAST {
            let clipped = clip(backend, &input, volume);
            let what = format!("{what}, {:?} on {backend}", input.topology());
            assert_same(&input, &clipped, &expected, &what);
            counts += clipped.counts();
        }
    }
    counts
}

#[test]
fn every_test_case_in_each_depth_range_for_both_signs_of_w() {
    for family in FAMILIES {
        let mut counts = Counts::default();
        for round in 0..ROUNDS {
            let case = family.case(7, round);
            counts += assert_case(&case, &case.volume(), &format!("{} {round}", family.name));
        }
        assert!(
            counts.cut >= 48,
            "{} cuts too little: {counts:?}",
            family.name
        );
    }
}

#[test]
fn every_test_case_in_a_cuboid() {
    let cuboids = [
        [[-0.5, -0.25, -0.5], [0.5, 2.0, 0.5]],
        [[-0.3, -1.0, -0.9], [0.7, 0.1, 0.9]],
    ];
    for family in FAMILIES {
        for (round, [min, max]) in [0, 3].into_iter().zip(cuboids) {
            let case = family.case(8, round);
            assert_case(
                &case,
                &case.volume().with_cuboid(min, max).unwrap(),
                family.name,
            );
        }
    }
}

#[test]
fn every_test_case_with_the_frustum_off() {
    for family in FAMILIES {
        for round in 0..2 {
            let case = family.case(9, round);
            assert_case(&case, &case.volume().with_frustum(false), family.name);
        }
    }
}

#[test]
fn after_a_matrix_each_back_end_is_exact_on_its_own_clip_coordinates() {
    for (family, round) in [("soup", 0), ("terrain", 1), ("huge", 2), ("bad_numbers", 3)] {
        let (case, mut random) = (case(family, 10, round), random_for(10, round));
        let entries = std::array::from_fn(|_| random.f32() - 0.5);
        let input = case
            .input()
            .with_matrix(Mat4::IDENTITY + Mat4::from_cols_array(&entries));
        for backend in FAST {
            assert_exact(
                &input,
                &case.volume(),
                &clip(backend, &input, &case.volume()),
                family,
            );
        }
    }
}

#[test]
fn both_kernel_shapes_give_the_same_bytes() {
    for family in FAMILIES {
        let case = family.case(11, 1);
        for (topology, indices) in case.lists() {
            let buffers = Buffers::new(&GPU, topology, &case.positions, &indices);
            let geometry = case
                .matrix
                .into_iter()
                .fold(buffers.geometry(), Geometry::with_matrix);
            let [usual, other] =
                [&*GPU, &*OTHER_SHAPE].map(|gpu| gpu.clip(&geometry, &case.volume()));
            assert_same(
                &Input::new(topology, &case.positions).with_indices(&indices),
                &usual,
                &other,
                family.name,
            );
        }
    }
}

#[test]
fn a_triangle_as_wide_as_floats_go_has_twenty_corners_that_all_need_the_long_integers() {
    let case = case("many_sided", 7, 0);
    let input = Input::triangles(&case.positions[6..]);
    let counts = clip(Backend::Gpu, &input, &case.volume()).counts();
    assert_eq!((counts.exact_pieces, counts.exact_vertices), (1, 20));
}

#[test]
fn the_worst_triangle_has_twenty_five_corners_and_takes_the_exact_path() {
    let mut in_world = Vec::new();
    for round in 0..ROUNDS {
        let case = case("most_corners", 7, round);
        let [triangles, ..] = case.settings();
        let clipped = clip(Backend::Gpu, &triangles.input(), &case.volume());
        assert_exact(&triangles.input(), &case.volume(), &clipped, "25 corners");
        assert_eq!(
            (clipped.new_vertices().len(), clipped.counts().exact_pieces),
            (2 * 25, 2)
        );
        in_world.push(case.world_planes.len());
    }
    assert!(
        in_world.contains(&16) && in_world.contains(&8),
        "{in_world:?}"
    );
}

#[test]
fn a_value_midway_between_two_floats_goes_to_the_even_one() {
    let [even, odd, next] = [0, 1, 2].map(|step| f32::from_bits(0.25f32.to_bits() + step));
    let ends = [[even, odd], [odd, next], [-even, -odd], [-odd, -next]];
    let positions = ends
        .map(|[a, b]| [[0.5, a, 0.5, 1.0], [1.5, b, 0.5, 1.0]])
        .concat();
    for &backend in Backend::ALL {
        let clipped = clip(backend, &Input::lines(&positions), &Volume::new());
        let found: Vec<_> = clipped
            .new_vertices()
            .iter()
            .map(|cut| cut.position[1])
            .collect();
        assert_eq!(found, [even, next, -even, -next], "{backend}");
    }
}

#[test]
fn a_product_that_overflows_on_the_way_is_skipped_and_one_that_only_comes_near_is_not() {
    let half = f32::MAX / 2.0;
    let rows = [
        [1.0, 1.0, -1.0, -1.0],
        [0.0; 4],
        [0.0; 4],
        [0.0, 0.0, 0.0, 1.0],
    ];
    let matrix = Mat4::from_cols_array_2d(&rows).transpose();
    let points = [[half; 4], [half.next_up(); 4], [0.0, 0.0, -f32::MAX, 1.0]];
    for &backend in Backend::ALL {
        let counts = clip(
            backend,
            &Input::points(&points).with_matrix(matrix),
            &Volume::new(),
        )
        .counts();
        assert_eq!(
            [counts.accepted, counts.skipped, counts.rejected],
            [1, 1, 1],
            "{backend}"
        );
    }
}

#[test]
fn a_face_in_a_world_plane_stays_from_every_camera() {
    let floor = [[-0.2, -0.2, 0.1], [0.2, -0.1, 0.1], [0.1, 0.2, 0.1]];
    let both_ways = [[0.0, 0.0, -1.0, 0.1], [0.0, 0.0, 1.0, -0.1]];
    let volume = Volume::new().with_world_planes(both_ways).unwrap();
    let away = Mat4::from_translation([0.1, 0.0, 0.5].into());
    for step in 0..24 {
        let angle = step as f32 * 0.37;
        let matrix = away * Mat4::from_rotation_x(angle) * Mat4::from_rotation_y(2.3 * angle);
        for &backend in Backend::ALL {
            let clipped = clip(
                backend,
                &Input::triangles(&floor).with_matrix(matrix),
                &volume,
            );
            assert_eq!(clipped.indices(), [0, 1, 2], "{backend}, camera {step}");
        }
    }
}

#[test]
fn a_bad_primitive_is_counted_and_harms_no_other() {
    let [a, b, c] = [
        [0.0, 0.0, 0.5, 1.0],
        [0.5, 0.0, 0.5, 1.0],
        [0.0, 0.5, 0.5, 1.0],
    ];
    let positions = [
        a,
        b,
        c,
        [f32::NAN, 0.0, 0.5, 1.0],
        [0.0, 0.0, 0.5, f32::INFINITY],
    ];
    let indices = [0, 1, 3, 0, 1, 2, 4, 1, 2, 0, 5, 2, u32::MAX, 0, 1, 2, 1, 0];
    for &backend in Backend::ALL {
        let input = Input::triangles(&positions).with_indices(&indices);
        let clipped = clip(backend, &input, &Volume::new());
        assert_eq!(clipped.indices(), [0, 1, 2, 2, 1, 0], "{backend}");
        assert_eq!(
            (clipped.counts().skipped, clipped.counts().accepted),
            (4, 2)
        );
    }
}

/// The corners of a piece that is smaller than a rounding can be told apart only by their order.
#[test]
fn a_fan_starts_at_its_sources_first_corner_or_where_the_outline_comes_in() {
    let [inside, right, above] = [[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 0.5, 0.5]];
    for (positions, start) in [
        ([inside, right, above], [1.0, 0.0, 0.0]),
        ([right, above, inside], [0.5, 0.5, 0.0]),
    ] {
        let input = Input::triangles(&positions);
        for &backend in Backend::ALL {
            let clipped = clip(backend, &input, &Volume::new());
            let hubs = clipped.primitives(&input).map(|row| row.weights[0]);
            assert_eq!(hubs.collect::<Vec<_>>(), [start; 2], "{backend}");
        }
    }
}
