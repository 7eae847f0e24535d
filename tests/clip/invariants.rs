//! These tests check what must hold of any result, without the reference.

use std::collections::HashMap;

use clipspace::{Backend, Clipped, Clipper, Input, Volume};

use crate::support::{FAST, case, clip, grid, signed_area};
use clipspace::families::{ROUNDS, random_for};

type Bits = [u32; 4];

/// How often each edge is walked one way more than the other.
fn unpaired_edges(results: &[(&Input, Clipped)]) -> Vec<[Bits; 2]> {
    let mut walks = HashMap::new();
    for triangle in results
        .iter()
        .flat_map(|(input, clipped)| clipped.primitives(input))
    {
        let [a, b, c] = triangle
            .positions
            .map(|position| position.map(f32::to_bits));
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *walks.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    walks.retain(|_, balance| *balance != 0);
    walks.into_keys().collect()
}

/// A crumpled surface that reaches past the frustum on all sides, with no index shared.
fn crumpled(round: u32) -> Vec<[f32; 4]> {
    let (mut positions, indices) = grid(12);
    let mut random = random_for(3, round);
    for position in &mut positions {
        let [x, y, z, w] = std::array::from_fn(|_| random.f32() - 0.5);
        let scale = 2f32.powi(random.i32(-8..8));
        let [x, y] = [4.0 * position[0] + x, 4.0 * position[1] + y];
        *position = [x, y, 0.5 + 2.0 * z, 1.0 + 2.5 * w].map(|value| value * scale);
    }
    indices
        .iter()
        .map(|&index| positions[index as usize])
        .collect()
}

#[test]
fn the_only_boundary_edges_of_a_clipped_surface_lie_exactly_in_a_face() {
    for (round, backend) in (0..ROUNDS).flat_map(|round| FAST.map(|backend| (round, backend))) {
        let positions = crumpled(round);
        let input = Input::triangles(&positions);
        let open = unpaired_edges(&[(&input, clip(backend, &input, &Volume::new()))]);
        assert!(open.len() > 10);
        for edge in open {
            let [p, q] = edge.map(|bits| {
                let [x, y, z, w] = bits.map(f32::from_bits);
                [x == w, x == -w, y == w, y == -w, z == w, z == 0.0]
            });
            assert!(
                (0..6).any(|face| p[face] && q[face]),
                "{backend}: a crack at {edge:?}"
            );
        }
    }
}

#[test]
fn a_plane_and_its_negation_tile_the_input() {
    for (round, backend) in (0..ROUNDS).flat_map(|round| FAST.map(|backend| (round, backend))) {
        let mut positions = crumpled(round);
        positions
            .iter_mut()
            .for_each(|position| position[3] = position[3].abs());
        let input = Input::triangles(&positions);
        let mut random = random_for(4, round);
        let plane: [f32; 4] = std::array::from_fn(|_| random.f32() - 0.5);
        let halves = [plane, plane.map(|value| -value)].map(|plane| {
            let volume = Volume::new()
                .with_frustum(false)
                .with_planes([plane])
                .unwrap();
            (&input, clip(backend, &input, &volume))
        });
        assert!(halves[0].1.counts().cut > 10);

        let mut areas = vec![0.0; input.primitive_count()];
        for piece in halves
            .iter()
            .flat_map(|(input, half)| half.primitives(input))
        {
            let area = signed_area(piece.weights.map(|[_, u, v]| [u.into(), v.into()]));
            areas[piece.source.index()] += 2.0 * area;
        }
        assert!(
            areas.iter().all(|area| (area - 1.0).abs() < 1e-5),
            "{backend}"
        );

        // Both halves together are open only along the surface's own border.
        let border_cuts = halves[0].1.new_vertices().iter().filter(|vertex| {
            let copies = halves[0].1.new_vertices().iter();
            copies
                .filter(|other| other.position == vertex.position)
                .count()
                == 1
        });
        assert_eq!(
            unpaired_edges(&halves).len(),
            4 * 12 + border_cuts.count(),
            "{backend}"
        );
    }
}

fn bytes(clipped: &Clipped) -> Vec<u8> {
    let parts: [&[u8]; 3] = [
        bytemuck::cast_slice(clipped.indices()),
        bytemuck::cast_slice(clipped.sources()),
        bytemuck::cast_slice(clipped.new_vertices()),
    ];
    parts.concat()
}

/// Enough for many workgroups and many chunks.
fn many_degenerate_triangles() -> Vec<[f32; 4]> {
    let families = ["soup", "lattice", "mixed", "near_lattice"]
        .into_iter()
        .cycle();
    let cases = families
        .zip(0..200)
        .map(|(family, round)| case(family, 5, round));
    cases.flat_map(|case| case.positions).collect()
}

#[test]
fn two_runs_give_the_same_bytes_and_both_paths_the_same_indices() {
    let (positions, volume) = (many_degenerate_triangles(), case("soup", 5, 1).volume());
    let input = Input::triangles(&positions);
    let [cpu, gpu] = FAST.map(|backend| {
        let first = clip(backend, &input, &volume);
        assert!(
            bytes(&first) == bytes(&clip(backend, &input, &volume)),
            "{backend}"
        );
        first
    });
    assert!(cpu.counts().cut > 5000);
    assert!(cpu.indices() == gpu.indices() && cpu.sources() == gpu.sources());
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let (positions, volume) = (many_degenerate_triangles(), case("soup", 5, 1).volume());
    let input = Input::triangles(&positions);
    let [one, more @ ..] = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        bytes(&pool.install(|| clip(Backend::Cpu, &input, &volume)))
    });
    assert!(!one.is_empty() && more.iter().all(|other| *other == one));
}

#[test]
fn reused_memory_keeps_nothing_of_the_last_clip() {
    let many = many_degenerate_triangles();
    let mut clipper = Clipper::new(Backend::Cpu).unwrap();
    let mut output = Clipped::default();
    for count in [many.len(), 30, 0, 30_000] {
        let input = Input::triangles(&many[many.len() - count..]);
        clipper
            .clip_into(&input, &Volume::new(), &mut output)
            .unwrap();
        assert_eq!(output, clip(Backend::Cpu, &input, &Volume::new()));
    }
}
