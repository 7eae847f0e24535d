//! The caller's buffers, however they are laid out.

use clipspace::gpu::{Capacity, Geometry, Output};
use clipspace::wgpu::{IndexFormat, Limits};
use clipspace::{Input, Topology, Volume};

use crate::support::{Buffers, GPU, Gpu, assert_exact, case};

fn assert_every_layout(gpu: &Gpu, rounds: u32) {
    let mut case = case("soup", 4, 1);
    for round in 1..rounds {
        case.positions
            .extend(crate::support::case("soup", 4, round + 1).positions);
    }
    let count = case.positions.len() as u32;
    let indices: Vec<u32> = (0..count).map(|i| i * 7 % count).collect();
    // One index leads, so that the first is not on a word.
    let wide: Vec<u32> = [9].into_iter().chain(indices.iter().copied()).collect();
    let narrow: Vec<u16> = wide.iter().map(|&index| index as u16).collect();
    let index_buffers = [
        (gpu.upload(&wide), IndexFormat::Uint32, 4),
        (gpu.upload(&narrow), IndexFormat::Uint16, 2),
    ];

    for (coordinates, lead, stride) in [(4, 0, 4), (3, 0, 3), (4, 67, 9), (3, 2, 8)] {
        let mut floats = vec![f32::NAN; lead + (count as usize - 1) * stride + coordinates];
        let mut positions = case.positions.clone();
        for (i, position) in positions.iter_mut().enumerate() {
            floats[lead + i * stride..][..coordinates].copy_from_slice(&position[..coordinates]);
            position[coordinates..].fill(1.0);
        }
        let vertices = gpu.upload(&floats);
        for topology in [Topology::Triangles, Topology::Lines, Topology::Points] {
            let what = format!("{coordinates} coordinates, stride {stride}");
            let geometry = Geometry::new(topology, &vertices, count)
                .with_coordinates(coordinates as u32)
                .with_vertex_offset(4 * lead as u64)
                .with_stride(4 * stride as u64);
            let (input, volume) = (Input::new(topology, &positions), case.volume());
            assert_exact(&input, &volume, &gpu.clip(&geometry, &volume), &what);
            let [wide, narrow] = index_buffers.each_ref().map(|(buffer, format, size)| {
                let geometry = geometry
                    .with_indices(buffer, *format, count)
                    .with_index_offset(*size);
                gpu.clip(&geometry, &volume)
            });
            assert_exact(&input.with_indices(&indices), &volume, &wide, &what);
            assert!(wide == narrow, "{what}");
        }
    }
}

#[test]
fn strides_offsets_and_index_formats() {
    assert_every_layout(&GPU, 1);
}

#[test]
fn the_same_in_many_small_batches() {
    let gpu = Gpu::with_limits(Limits {
        max_storage_buffer_binding_size: 64 << 10,
        ..Limits::default()
    });
    assert_every_layout(&gpu, 6);
}

#[test]
fn one_encoder_holds_clips_of_different_sizes_and_volumes() {
    let cases = [
        case("many_sided", 4, 0),
        case("soup", 4, 1),
        case("terrain", 4, 2),
    ];
    let outputs = GPU.submit(|encoder| {
        cases.each_ref().map(|case| {
            let indices = case.triangles.as_flattened();
            let buffers = Buffers::new(&GPU, Topology::Triangles, &case.positions, indices);
            let (geometry, volume) = (buffers.geometry(), case.volume());
            let output =
                Output::new(&GPU.device, Capacity::worst_case(&geometry, &volume)).unwrap();
            GPU.pass
                .record(encoder, &geometry, &volume, &output)
                .unwrap();
            output
        })
    });
    for (case, output) in cases.iter().zip(outputs) {
        let clipped = output.read(case.positions.len() as u32).unwrap();
        assert_exact(&case.input(), &case.volume(), &clipped, "one of three");
    }
}

#[test]
fn recording_submits_nothing() {
    let buffers = Buffers::new(&GPU, Topology::Points, &[[0.0, 0.0, 0.5, 1.0]], &[0]);
    let output = Output::new(&GPU.device, Capacity::estimate(&buffers.geometry())).unwrap();
    GPU.submit(|encoder| {
        GPU.pass
            .record(encoder, &buffers.geometry(), &Volume::new(), &output)
            .unwrap();
        assert_eq!(output.read_counters().unwrap().primitives, 0);
    });
    assert_eq!(output.read_counters().unwrap().primitives, 1);
}
