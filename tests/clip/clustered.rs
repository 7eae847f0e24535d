//! `Clustered` moves whole primitives within their meshes, and makes compact runs of them.

use std::collections::HashSet;
use std::ops::Range;

use clipspace::families::FAMILIES;
use clipspace::glam::{Mat4, Vec3};
use clipspace::{Clustered, Error, Input, Instance, MeshRange};

use crate::support::grid;

const RUN: usize = 32;

/// Clusters `input`, whose index list is `indices`, and checks that each primitive is there once.
#[track_caller]
fn clustered(input: &Input, indices: &[u32]) -> Clustered {
    let (clustered, corners) = (Clustered::new(input).unwrap(), input.topology().corners());
    let mut sorted = clustered.sources().to_vec();
    sorted.sort_unstable();
    assert!(sorted.into_iter().eq(0..input.primitive_count() as u32));
    let old = |&source: &u32| &indices[source as usize * corners..][..corners];
    let rest = &indices[input.primitive_count() * corners..];
    let moved = clustered.sources().iter().flat_map(old).chain(rest);
    assert!(clustered.indices().iter().eq(moved));
    clustered
}

/// A sphere whose triangles are in no order.
fn shuffled_sphere(cells: u32) -> (Vec<Vec3>, Vec<u32>) {
    let (square, mut indices) = grid(cells);
    let on_sphere = |&[x, y, ..]: &[f32; 4]| {
        let ((east, north), (height, radius)) = ((3.1 * x).sin_cos(), (1.5 * y).sin_cos());
        Vec3::new(radius * east, height, radius * north)
    };
    fastrand::Rng::with_seed(1).shuffle(indices.as_chunks_mut::<3>().0);
    (square.iter().map(on_sphere).collect(), indices)
}

fn mean_of_runs(indices: &[u32], measure: impl Fn(&[u32]) -> f32) -> f32 {
    let runs = indices.chunks(3 * RUN);
    runs.clone().map(measure).sum::<f32>() / runs.len() as f32
}

fn diagonal(positions: &[Vec3], run: &[u32]) -> f32 {
    let points = run.iter().map(|&index| positions[index as usize]);
    let low = points.clone().fold(Vec3::MAX, Vec3::min);
    low.distance(points.fold(Vec3::MIN, Vec3::max))
}

#[test]
fn runs_are_small_and_share_vertices_whatever_the_threads() {
    let (positions, indices) = shuffled_sphere(100);
    let input = Input::triangles(&positions).with_indices(&indices);
    let result = clustered(&input, &indices);
    // A block of 4 by 4 cells has 25 vertices, and on the equator a diagonal of 0.28.
    let distinct = |run: &[u32]| run.iter().collect::<HashSet<_>>().len() as f32;
    let vertices = mean_of_runs(result.indices(), distinct);
    let size = mean_of_runs(result.indices(), |run| diagonal(&positions, run));
    assert!(vertices < 30.0 && size < 0.4, "{vertices}, {size}");

    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    assert!(one_thread.unwrap().install(|| Clustered::new(&input)) == Ok(result));
}

#[test]
fn the_two_sides_of_a_thin_soup_come_apart() {
    let (square, indices) = grid(16);
    let both_sides = indices
        .chunks(3)
        .flat_map(|t| [t[0], t[1], t[2], t[2], t[1], t[0]]);
    let soup: Vec<_> = both_sides.map(|index| square[index as usize]).collect();
    let in_order: Vec<_> = (0..soup.len() as u32).collect();
    for run in clustered(&Input::triangles(&soup), &in_order)
        .sources()
        .chunks(RUN)
    {
        assert!(run.iter().all(|source| source % 2 == run[0] % 2), "{run:?}");
    }
}

#[test]
fn homogeneous_positions_cluster_as_their_points_do() {
    let (positions, indices) = shuffled_sphere(20);
    let weighted = |(i, point): (usize, &Vec3)| point.extend(1.0) * [0.25, 1.0, 64.0][i % 3];
    let homogeneous: Vec<_> = positions.iter().enumerate().map(weighted).collect();
    assert_eq!(
        Clustered::new(&Input::triangles(&homogeneous).with_indices(&indices)),
        Clustered::new(&Input::triangles(&positions).with_indices(&indices))
    );
}

#[test]
fn bad_primitives_go_last() {
    let (mut positions, mut indices) = shuffled_sphere(10);
    positions.push(Vec3::NAN);
    (indices[4], indices[30]) = (u32::MAX, positions.len() as u32 - 1);
    let result = clustered(
        &Input::triangles(&positions).with_indices(&indices),
        &indices,
    );
    assert_eq!(result.sources()[198..], [1, 10]);
}

#[test]
fn no_degenerate_case_loses_a_primitive() {
    for family in FAMILIES {
        let case = family.case(1, 0);
        for (topology, indices) in case.lists() {
            clustered(
                &Input::new(topology, &case.positions).with_indices(&indices),
                &indices,
            );
        }
    }
    // One vertex has more triangles than can be weighed at once.
    let (positions, _) = grid(20);
    let fan: Vec<u32> = (1..440).flat_map(|i| [0, i, i + 1]).collect();
    clustered(&Input::triangles(&positions).with_indices(&fan), &fan);
    clustered(&Input::triangles(&positions[..0]), &[]);
    let partial = Clustered::new(&Input::triangles(&positions[..4]));
    assert!(matches!(partial, Err(Error::PartialPrimitive { .. })));
}

#[test]
fn only_meshes_that_stand_alone_are_reordered() {
    let (positions, mut indices) = shuffled_sphere(24);
    indices.push(7);
    let mesh = |indices: Range<u32>| MeshRange::new(indices, 0..positions.len() as u32);
    let meshes = [
        // Alone, though it comes twice, and an empty mesh and a skipped one lie in it.
        mesh(300..600),
        mesh(300..600),
        mesh(330..330),
        mesh(330..9000),
        mesh(0..300),
        // Two that overlap, two within a third, and one that starts within a primitive.
        mesh(600..900),
        mesh(750..1200),
        mesh(1200..2100),
        mesh(1230..1500),
        mesh(1800..2070),
        mesh(2101..2401),
        mesh(3000..3456),
    ];
    let instances = [Instance::new(0, Mat4::IDENTITY)];
    let input = Input::triangles(&positions).with_indices(&indices);
    let result = clustered(&input.with_scene(&meshes, &instances), &indices);
    let sources = |range: &Range<u32>| &result.sources()[range.start as usize..range.end as usize];
    for moved in [0..100, 100..200, 1000..1152] {
        assert!(sources(&moved).iter().all(|source| moved.contains(source)));
        assert!(!sources(&moved).is_sorted());
    }
    assert!(sources(&(200..1000)).iter().copied().eq(200..1000));
}
