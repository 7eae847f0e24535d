//! Every hard family against the reference, on the GPU and on the CPU.

use clipspace::glam::Mat4;
use clipspace::{Backend, Counts, Input, Volume};

use crate::families::{Case, FAMILIES, ROUNDS, random_for};
use crate::support::{FAST, assert_exact, case, clip};

fn assert_case(case: &Case, volume: &Volume, what: &str) -> Counts {
    let mut counts = Counts::default();
    for (topology, indices) in case.lists() {
        let input = Input::new(topology, &case.positions).with_indices(&indices);
        for backend in FAST {
            let clipped = clip(backend, &input, volume);
            assert_exact(&input, volume, &clipped, &format!("{what} on {backend}"));
            counts += clipped.counts();
        }
    }
    counts
}

#[test]
fn every_family_in_each_depth_range_on_both_sheets() {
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
fn every_family_in_a_cuboid() {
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
fn every_family_with_the_frustum_off() {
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
fn the_worst_triangle_has_twenty_corners_that_all_need_integers() {
    let case = case("many_sided", 7, 0);
    let input = Input::triangles(&case.positions[6..]);
    let clipped = clip(Backend::Gpu, &input, &case.volume());
    assert_eq!(clipped.new_vertices().len(), 20);
    assert_eq!(
        (
            clipped.counts().exact_pieces,
            clipped.counts().exact_vertices
        ),
        (1, 20)
    );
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
