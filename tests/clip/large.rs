//! These inputs need more than one dispatch and one binding under default limits. The CPU back end, which the
//! other tests compare with the reference, gives the expected result.

use clipspace::glam::{Mat4, Vec4};
use clipspace::{Backend, Clipped, Input, Topology, Volume};

use crate::support::{Buffers, GPU, SMALL_BINDINGS, clip, grid, screen_area};

fn assert_same(gpu: &Clipped, cpu: &Clipped) {
    assert!(gpu.indices() == cpu.indices() && gpu.sources() == cpu.sources());
    assert!(gpu.new_vertices() == cpu.new_vertices());
}

#[test]
fn ten_million_triangles() {
    let (mut positions, indices) = grid(2240);
    let turn = Mat4::from_rotation_z(0.1) * Mat4::from_diagonal(Vec4::new(1.1, 1.1, 1.0, 1.0));
    for position in &mut positions {
        *position = (turn * Vec4::from(*position)).into();
    }
    let input = Input::triangles(&positions).with_indices(&indices);
    assert!(input.primitive_count() > 10_000_000);
    let expected = clip(Backend::Cpu, &input, &Volume::new());
    let area: f64 = expected
        .primitives(&input)
        .map(|piece| screen_area(&piece))
        .sum();
    assert!((area - 4.0).abs() < 1e-6, "{area}");

    let buffers = Buffers::new(&GPU, Topology::Triangles, &positions, &indices);
    assert_same(&GPU.clip(&buffers.geometry(), &Volume::new()), &expected);
}

/// A strip along the right-hand plane, with every other vertex beyond it.
fn zigzag(triangles: u32) -> Vec<[f32; 4]> {
    let vertex = |i: u32| {
        let x = [0.5, 1.25][i as usize % 2] + (i % 97) as f32 / 400.0;
        [x, i as f32 / triangles as f32 - 0.5, 0.5, 1.0]
    };
    (0..triangles + 2).map(vertex).collect()
}

#[test]
fn four_million_that_all_cross_a_plane() {
    let positions = zigzag(4_000_000);
    let indices: Vec<u32> = (0..4_000_000).flat_map(|i| [i, i + 1, i + 2]).collect();
    let input = Input::triangles(&positions).with_indices(&indices);
    let expected = clip(Backend::Cpu, &input, &Volume::new());
    assert_eq!(
        (expected.counts().cut, expected.sources().len()),
        (4_000_000, 6_000_000)
    );

    let buffers = Buffers::new(&GPU, Topology::Triangles, &positions, &indices);
    assert_same(&GPU.clip(&buffers.geometry(), &Volume::new()), &expected);
}

#[test]
fn the_helper_takes_more_vertices_than_one_output_holds() {
    let (positions, indices) = grid(1200);
    let stretched = |&index: &u32| {
        let [x, y, z, _] = positions[index as usize];
        [1.7 * x, y + 0.3 * x, z]
    };
    let soup: Vec<_> = indices.iter().map(stretched).collect();
    assert!(soup.len() > 1 << 23);
    let [cpu, gpu] = [Backend::Cpu, Backend::Gpu]
        .map(|backend| clip(backend, &Input::triangles(&soup), &Volume::new()));
    assert!(cpu.counts().cut > 1000);
    assert_same(&gpu, &cpu);
}

#[test]
fn the_helper_splits_a_job_whose_result_fits_no_binding() {
    // Each covers the screen, and so gives four new vertices.
    let cover = [
        [-9.0, -5.0, 0.5, 1.0],
        [9.0, -5.0, 0.5, 1.0],
        [0.0, 9.0, 0.5, 1.0],
    ];
    let indices = [0, 1, 2].repeat(5000);
    let input = Input::triangles(&cover).with_indices(&indices);
    let volume = Volume::new().with_planes([[1.0, 1.0, 0.0, 1.5]]).unwrap();
    let clipped = SMALL_BINDINGS.lock().unwrap().clip(&input, &volume);
    assert_same(&clipped.unwrap(), &clip(Backend::Cpu, &input, &volume));
}
