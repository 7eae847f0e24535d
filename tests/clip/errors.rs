//! Misuse gets a typed error, and leaves the device and the encoder usable.

use clipspace::glam::Mat4;
use clipspace::gpu::{Capacity, ClipPass, Geometry, Output};
use clipspace::wgpu::{self, IndexFormat};
use clipspace::{Backend, Clipper, Error, Input, Topology, Volume};

use crate::support::{Buffers, GPU, Gpu, open_with};

const POINT: [f32; 4] = [0.0, 0.0, 0.5, 1.0];

fn refusal(geometry: Geometry) -> Error {
    let output = Output::new(&GPU.device, Capacity::new(Topology::Triangles, 6)).unwrap();
    (GPU.submit(|encoder| GPU.pass.record(encoder, &geometry, &Volume::new(), &output)))
        .unwrap_err()
}

#[test]
fn a_buffer_without_storage_usage() {
    let good = GPU.upload(&[POINT; 3]);
    let bad = GPU.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 48,
        usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::INDEX,
        mapped_at_creation: false,
    });
    assert_eq!(
        refusal(Geometry::new(Topology::Triangles, &bad, 3)),
        Error::BufferUsage("vertex")
    );
    let indexed =
        Geometry::new(Topology::Triangles, &good, 3).with_indices(&bad, IndexFormat::Uint16, 3);
    assert_eq!(refusal(indexed), Error::BufferUsage("index"));
}

#[test]
fn a_bad_layout_is_named() {
    let buffer = GPU.upload(&[POINT; 9]);
    let plain = Geometry::new(Topology::Triangles, &buffer, 3);
    let indexed = plain.with_indices(&buffer, IndexFormat::Uint32, 3);
    for (geometry, cause) in [
        (plain.with_stride(0), "stride"),
        (plain.with_stride(12), "stride"),
        (plain.with_stride(18), "stride"),
        (plain.with_vertex_offset(2), "vertex offset"),
        (plain.with_coordinates(2), "coordinates"),
        (indexed.with_index_offset(2), "index offset"),
    ] {
        let error = refusal(geometry);
        assert!(
            matches!(&error, Error::BufferLayout(text) if text.contains(cause)),
            "{error}"
        );
    }
    for geometry in [
        plain.with_stride(68),
        plain.with_stride(u64::MAX - 3),
        plain.with_vertex_offset(u64::MAX - 3),
        indexed.with_index_offset(136),
    ] {
        assert!(matches!(refusal(geometry), Error::BufferTooSmall { .. }));
    }
}

#[test]
fn geometry_that_does_not_suit_the_output() {
    let buffer = GPU.upload(&[POINT; 9]);
    let triangles = |vertices| Geometry::new(Topology::Triangles, &buffer, vertices);
    assert!(matches!(
        refusal(triangles(4)),
        Error::PartialPrimitive { count: 4, .. }
    ));
    assert!(matches!(
        refusal(triangles(9)),
        Error::OutputTooSmall {
            needed: 9,
            room: 6,
            ..
        }
    ));
    assert_eq!(
        refusal(Geometry::new(Topology::Lines, &buffer, 2)),
        Error::TopologyMismatch
    );
    assert_eq!(
        refusal(triangles(3).with_matrix(Mat4::NAN)),
        Error::MatrixNotFinite
    );
}

#[test]
fn reading_with_too_few_vertices() {
    let positions = [POINT, POINT, [3.0, 0.0, 0.5, 1.0], POINT];
    let buffers = Buffers::new(&GPU, Topology::Lines, &positions, &[3, 2]);
    let output = GPU.run(
        &buffers.geometry(),
        &Volume::new(),
        Capacity::estimate(&buffers.geometry()),
    );
    for given in 0..4 {
        assert!(matches!(
            output.read(given),
            Err(Error::TooFewVertices { clipped: 4, .. })
        ));
    }
    assert_eq!(output.read(4).unwrap().indices(), [3, 4]);
}

#[test]
fn a_destroyed_buffer() {
    let buffer = GPU.upload(&[POINT; 3]);
    buffer.destroy();
    assert!(matches!(
        refusal(Geometry::new(Topology::Triangles, &buffer, 3)),
        Error::Device(_)
    ));
}

#[test]
fn what_cannot_fit_is_refused_before_it_is_allocated() {
    let small = Capacity::new(Topology::Triangles, 3);
    for capacity in [
        Capacity::new(Topology::Triangles, u32::MAX),
        small.with_primitives(11_184_811),
        small.with_new_vertices(8_388_481),
    ] {
        assert!(matches!(
            Output::new(&GPU.device, capacity),
            Err(Error::TooLarge { .. })
        ));
    }
}

#[test]
fn a_lost_device() {
    let gpu = Gpu::with_limits(wgpu::Limits::default());
    let buffers = Buffers::new(&gpu, Topology::Points, &[POINT], &[0]);
    let capacity = Capacity::estimate(&buffers.geometry());
    let output = gpu.run(&buffers.geometry(), &Volume::new(), capacity);
    let mut clipper = Clipper::on_device(&gpu.device).unwrap();
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    gpu.device.destroy();
    _ = gpu.device.poll(wgpu::PollType::wait_indefinitely());

    let errors = [
        (gpu.pass
            .record(&mut encoder, &buffers.geometry(), &Volume::new(), &output))
        .err(),
        output.read_counters().err(),
        Output::new(&gpu.device, capacity).err(),
        ClipPass::new(&gpu.device).err(),
        clipper.clip(&Input::points(&[POINT]), &Volume::new()).err(),
    ];
    assert_eq!(errors, [const { Some(Error::DeviceLost) }; 5]);
}

#[test]
fn a_device_below_the_default_limits() {
    let (device, _queue) = open_with(wgpu::Limits::downlevel_defaults());
    assert!(matches!(ClipPass::new(&device), Err(Error::Device(_))));
}

#[test]
fn bad_volumes_and_slices() {
    let planes = |count| Volume::new().with_planes(vec![POINT; count]);
    assert!(planes(16).is_ok());
    assert_eq!(planes(17), Err(Error::TooManyPlanes));
    assert_eq!(
        planes(16).unwrap().with_world_planes([POINT]),
        Err(Error::TooManyPlanes)
    );
    let infinite = [f32::INFINITY, 0.0, 0.0, 1.0];
    assert_eq!(
        Volume::new().with_planes([infinite]),
        Err(Error::PlaneNotFinite(infinite))
    );
    assert_eq!(
        Volume::new().with_cuboid([0.0; 3], [1.0, 0.0, 1.0]),
        Err(Error::EmptyCuboid('y'))
    );
    for backend in [Backend::Cpu, Backend::Reference] {
        let outcome = Clipper::new(backend)
            .unwrap()
            .clip(&Input::lines(&[POINT]), &Volume::new());
        assert!(matches!(
            outcome,
            Err(Error::PartialPrimitive {
                count: 1,
                corners: 2,
                ..
            })
        ));
    }
}
