//! These are faults that have been reported against other renderers, each with its right answer.

use clipspace::glam::Mat4;
use clipspace::gpu::{Capacity, Output};
use clipspace::{Backend, Input, NegativeW, Primitive, Topology, Volume};

use crate::support::{Buffers, GPU, case, clip, screen_area};

fn keeping() -> Volume {
    Volume::new().with_negative_w(NegativeW::Keep)
}

fn primitives(backend: Backend, input: &Input, volume: &Volume) -> Vec<Primitive> {
    clip(backend, input, volume).primitives(input).collect()
}

#[track_caller]
fn assert_areas(triangle: [[f32; 4]; 3], volume: &Volume, expected: [f64; 2]) {
    for &backend in Backend::ALL {
        let pieces = primitives(backend, &Input::triangles(&triangle), volume);
        for (is_negated, expected) in [false, true].into_iter().zip(expected) {
            let part = pieces
                .iter()
                .filter(|piece| piece.source.is_negated() == is_negated);
            let area: f64 = part.map(screen_area).sum();
            assert!(
                (area - expected).abs() < 1e-6,
                "{backend}: {area}, not {expected}"
            );
        }
    }
}

#[test]
fn a_triangle_shows_though_every_corner_divides_to_the_right_of_the_screen() {
    let triangle = [
        [5.0, -1.0, 3.0, 4.0],
        [5.0, 1.0, 3.0, 4.0],
        [-7.0, 0.0, -3.0, -2.0],
    ];
    assert_areas(triangle, &Volume::new(), [14.0 / 9.0, 0.0]);
    for &backend in Backend::ALL {
        let clipped = clip(backend, &Input::triangles(&triangle), &Volume::new());
        assert_eq!(
            (clipped.sources().len(), clipped.new_vertices().len()),
            (2, 4)
        );
    }
}

#[test]
fn an_edge_through_the_origin_gives_nothing() {
    let triangle = [
        [0.0, 0.5, 0.25, 1.0],
        [0.0, -0.25, -0.125, -0.5],
        [0.5, 0.0, 0.25, 1.0],
    ];
    for &backend in Backend::ALL {
        let clipped = clip(backend, &Input::triangles(&triangle), &keeping());
        assert!(clipped.indices().is_empty() && clipped.new_vertices().is_empty());
        assert_eq!(clipped.counts().rejected, 1);
    }
}

#[test]
fn keep_adds_the_piece_beyond_infinity() {
    let triangle = [
        [0.5, -0.25, 0.5, 1.0],
        [0.5, 0.25, 0.5, 1.0],
        [0.5, 0.0, -0.5, -1.0],
    ];
    assert_areas(triangle, &Volume::new(), [5.0 / 16.0, 0.0]);
    assert_areas(triangle, &keeping(), [5.0 / 16.0, 1.0 / 16.0]);
}

#[test]
fn a_line_ends_at_the_far_plane_before_w_turns_negative() {
    let line = [[0.5, 0.0, 1.0, 3.0], [0.5, 0.0, 1.0, -1.0]];
    for &backend in Backend::ALL {
        let [piece] = primitives(backend, &Input::lines(&line), &Volume::new())[..] else {
            panic!("{backend}: not one line");
        };
        assert_eq!(piece.positions[..2], [line[0], [0.5, 0.0, 1.0, 1.0]]);
        assert_eq!(piece.weights[1], [0.5, 0.5, 0.0]);
    }
}

#[test]
fn a_negated_matrix_gives_nothing_with_discard_and_the_same_with_keep() {
    let mut case = case("soup", 1, 0);
    case.positions
        .iter_mut()
        .for_each(|position| position[3] = position[3].abs());
    let [plain, negated] = [1.0, -1.0].map(|sign| case.input().with_matrix(Mat4::IDENTITY * sign));
    for &backend in Backend::ALL {
        assert!(primitives(backend, &negated, &Volume::new()).is_empty());
        let [expected, kept] =
            [plain, negated].map(|input| primitives(backend, &input, &keeping()));
        assert!(expected.len() > 50 && kept.iter().all(|piece| piece.source.is_negated()));
        let shape = |piece: &Primitive| (piece.source.index(), piece.positions, piece.weights);
        assert!(
            expected.iter().map(shape).eq(kept.iter().map(shape)),
            "{backend}"
        );
    }
}

#[test]
fn nothing_in_or_nothing_inside_is_a_success_with_a_draw_count_of_zero() {
    let positions = [
        [2.0, 0.0, 0.5, 1.0],
        [3.0, 0.0, 0.5, 1.0],
        [2.0, 1.0, 0.5, 1.0],
        [0.0, 0.0, 0.5, 1.0],
    ];
    let visible = Buffers::new(&GPU, Topology::Triangles, &positions, &[0, 1, 3]);
    for (positions, indices) in [
        (&[][..], &[][..]),
        (&positions, &[]),
        (&positions, &[0, 1, 2]),
    ] {
        for &backend in Backend::ALL {
            let input = Input::triangles(positions).with_indices(indices);
            assert!(clip(backend, &input, &Volume::new()).indices().is_empty());
        }
        // What an earlier clip left must not be drawn again.
        let output = GPU.run(
            &visible.geometry(),
            &Volume::new(),
            Capacity::estimate(&visible.geometry()),
        );
        let count = || GPU.download(output.counters())[Output::DRAW_INDEXED_OFFSET as usize / 4];
        assert_eq!(count(), 3);
        let buffers = Buffers::new(&GPU, Topology::Triangles, positions, indices);
        GPU.submit(|encoder| {
            GPU.pass
                .record(encoder, &buffers.geometry(), &Volume::new(), &output)
        })
        .unwrap();
        assert_eq!(count(), 0);
    }
}
