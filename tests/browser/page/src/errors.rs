//! What cannot work in a browser says so, and no error is lost.

use clipspace::gpu::{self, Capacity, Geometry, Output};
use clipspace::{Backend, Clipper, Error, Input, Topology, Volume, wgpu};

use crate::{Gpu, passed};

const POINT: [[f32; 4]; 1] = [[0.0, 0.0, 0.5, 1.0]];

fn output(gpu: &Gpu) -> Output {
    Output::new(&gpu.device, Capacity::new(Topology::Points, 1)).unwrap()
}

pub fn blocking_calls_say_so(gpu: &Gpu) {
    let instance = wgpu::Instance::new(gpu::instance_descriptor());
    let clip = |clipper: Result<Clipper, _>| clipper?.clip(&Input::points(&POINT), &Volume::new());
    for (call, error) in [
        ("gpu::open_device", gpu::open_device().err()),
        (
            "gpu::choose_adapter",
            gpu::choose_adapter(&instance, None).err(),
        ),
        ("Clipper::new", Clipper::new(Backend::Gpu).err()),
        ("Clipper::clip", clip(Clipper::on_device(&gpu.device)).err()),
        ("Output::read", output(gpu).read(1).err()),
        ("Output::read_counters", output(gpu).read_counters().err()),
        ("ClipPass::self_test", gpu.pass.self_test(&gpu.queue).err()),
    ] {
        assert_eq!(error, Some(Error::WouldBlock(call)));
    }
    assert_eq!(
        clip(Clipper::new(Backend::Cpu)).unwrap().counts().accepted,
        1
    );
    passed("blocking calls say so");
}

pub async fn none_is_swallowed(gpu: Gpu) {
    let (other, other_queue) = gpu::open_device_async().await.unwrap();
    let foreign = other.create_buffer(&wgpu::BufferDescriptor {
        label: Some("foreign"),
        size: 16,
        usage: wgpu::BufferUsages::STORAGE,
        mapped_at_creation: false,
    });
    let geometry = Geometry::new(Topology::Points, &foreign, 1);
    let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    (gpu.pass
        .record(&mut encoder, &geometry, &Volume::new(), &output(&gpu)))
    .unwrap();
    let error = scope.pop().await.expect("the error was swallowed");
    assert!(error.to_string().contains("foreign"), "{error}");
    passed("another device's buffer is reported to the caller's scope");

    let destroyed = output(&gpu);
    destroyed.counters().destroy();
    let error = destroyed.read_counters_async(&gpu.queue).await.unwrap_err();
    assert!(
        matches!(&error, Error::Device(text) if text.contains("destroyed")),
        "{error}"
    );
    passed("an async call returns the device's error");

    let lost = Output::new(&other, Capacity::new(Topology::Points, 1)).unwrap();
    other.destroy();
    assert_eq!(
        lost.read_async(&other_queue, 1).await,
        Err(Error::DeviceLost)
    );
    passed("a lost device is an error");
}
