//! These tests cover what may differ between platforms: the async calls, the self-test, the shader compiler's
//! options, and a real model.

use clipspace::gpu::{self, Capacity};
use clipspace::{Backend, Clipper, Topology, wgpu};

use crate::support::{Buffers, GPU, assert_exact, case, clip};

/// Blocks on a future that a runtime with many threads would take too.
fn run<T>(future: impl Future<Output = T> + Send) -> T {
    pollster::block_on(future)
}

#[test]
fn this_driver_passes_the_self_test() {
    assert_eq!(GPU.pass.self_test(&GPU.queue), Ok(()));
    assert_eq!(run(GPU.pass.self_test_async(&GPU.queue)), Ok(()));
}

#[test]
fn the_async_clipper_gives_what_the_blocking_one_does() {
    let case = case("near_lattice", 3, 1);
    let (input, volume) = (case.input(), case.volume());
    for &backend in Backend::ALL {
        let mut clipper = run(Clipper::new_async(backend)).unwrap();
        let clipped = run(clipper.clip_async(&input, &volume)).unwrap();
        assert_exact(&input, &volume, &clipped, backend.name());
        assert_eq!(clipped, clip(backend, &input, &volume));
    }
}

#[test]
fn threads_read_from_one_device_at_once() {
    let case = case("soup", 3, 0);
    let (input, volume) = (case.input(), case.volume());
    let buffers = Buffers::new(
        &GPU,
        Topology::Triangles,
        &case.positions,
        case.triangles.as_flattened(),
    );
    let geometry = buffers.geometry();
    let output = GPU.run(&geometry, &volume, Capacity::worst_case(&geometry, &volume));
    let read = || run(output.read_async(&GPU.queue, case.positions.len() as u32)).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_exact(&input, &volume, &read(), "read at once"));
        }
    });
}

#[test]
fn shaders_are_optimised_unless_the_environment_says_otherwise() {
    let is_asked_for = std::env::var("WGPU_DEBUG").is_ok_and(|value| value != "0");
    let flags = gpu::instance_descriptor().flags;
    assert_eq!(flags.contains(wgpu::InstanceFlags::DEBUG), is_asked_for);
}

#[test]
#[cfg(feature = "cli")]
#[ignore = "needs ../shared"]
fn a_real_model_is_verified_and_cut_as_on_the_cpu() {
    let model = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../shared/models/featuretype.STL"
    );
    let folder = tempfile::tempdir().unwrap();
    let succeed = |words: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_clipspace"));
        command
            .current_dir(&folder)
            .args(words.split(' '))
            .arg(model);
        let output = command.output().unwrap();
        assert!(output.status.success(), "{words}: {output:?}");
    };
    succeed("verify --rounds 2");
    let [on_gpu, on_cpu] = ["gpu", "cpu"].map(|backend| {
        succeed(&format!(
            "clip -o {backend}.stl --plane 1,0.3,0.2,0 --backend {backend} --cap"
        ));
        std::fs::read(folder.path().join(format!("{backend}.stl"))).unwrap()
    });
    assert!(on_gpu.len() > 50_000, "{} bytes", on_gpu.len());
    assert!(on_gpu == on_cpu);
}
