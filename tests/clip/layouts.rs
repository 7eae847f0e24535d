//! The caller's buffers give the same result however they are laid out.

use clipspace::gpu::{Capacity, Geometry, Output, Scalar};
use clipspace::wgpu::{IndexFormat, Limits};
use clipspace::{Backend, Input, Topology, Volume};

use crate::support::{Buffers, GPU, Gpu, assert_exact, assert_same, case, clip};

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
fn one_compute_pass_holds_more_clips_than_the_first_ring_of_uniforms() {
    let buffers = Buffers::new(
        &GPU,
        Topology::Lines,
        &[[0.0, 0.0, 0.5, 1.0], [1.0, 0.0, 0.5, 1.0]],
        &[0, 1],
    );
    let room = Capacity::estimate(&buffers.geometry());
    let outputs: Vec<_> = (0..80)
        .map(|_| Output::new(&GPU.device, room).unwrap())
        .collect();
    let cut_at = |number: usize| (number + 1) as f32 / 128.0;
    GPU.submit(|encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (number, output) in outputs.iter().enumerate() {
            let volume = Volume::new()
                .with_planes([[-1.0, 0.0, 0.0, cut_at(number)]])
                .unwrap();
            (GPU.pass
                .record_in_pass(&mut pass, &buffers.geometry(), &volume, output))
            .unwrap();
        }
    });
    for (number, output) in outputs.iter().enumerate() {
        assert_eq!(
            output.read(2).unwrap().new_vertices()[0].position[0],
            cut_at(number)
        );
    }
}

#[test]
fn positions_of_sixteen_bits() {
    let half = |bits: u16| {
        let (exponent, fraction) = (i32::from(bits >> 10 & 31), f32::from(bits & 1023));
        let size = match exponent {
            0 => fraction * 2f32.powi(-24),
            31 => f32::NAN,
            _ => (1024.0 + fraction) * 2f32.powi(exponent - 25),
        };
        if bits >> 15 == 1 { -size } else { size }
    };
    let scalars: [(Scalar, &dyn Fn(u16) -> f32); 3] = [
        (Scalar::F16, &half),
        (Scalar::I16, &|bits| f32::from(bits as i16)),
        (Scalar::U16, &f32::from),
    ];
    let mut random = fastrand::Rng::with_seed(5);
    // Where there is a w, it is positive.
    let stored: Vec<u16> = (0..1 + 300 * 5)
        .map(|at| random.u16(..) >> u8::from(at % 5 == 4))
        .collect();
    let buffer = GPU.upload(&stored);
    for (scalar, value) in scalars {
        for (coordinates, stride) in [(3, 3), (4, 5)] {
            let position = |vertex: usize| {
                let own = |axis| value(stored[1 + vertex * stride + axis]);
                std::array::from_fn(|axis| if axis < coordinates { own(axis) } else { 1.0 })
            };
            let positions: Vec<[f32; 4]> = (0..300).map(position).collect();
            let geometry = Geometry::new(Topology::Triangles, &buffer, 300)
                .with_scalar(scalar)
                .with_coordinates(coordinates as u32)
                .with_vertex_offset(2)
                .with_stride(2 * stride as u64);
            let volume = Volume::new()
                .with_frustum(false)
                .with_planes([[1.0, -1.0, 0.0, 0.0]])
                .unwrap();
            let input = Input::triangles(&positions);
            let expected = clip(Backend::Cpu, &input, &volume);
            assert!(expected.counts().cut > 20);
            assert_same(
                &input,
                &GPU.clip(&geometry, &volume),
                &expected,
                &format!("{scalar:?}"),
            );
        }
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
