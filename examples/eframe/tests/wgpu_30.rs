//! What differs on wgpu 30, which is what this crate's lock file holds.

use clipspace::gpu::{self, Capacity, ClipPass, Output};
use clipspace::{Backend, Clipper, Error, Input, Topology, Volume, check};

#[test]
fn calls_that_lack_the_queue_name_those_that_take_it() {
    let (device, queue): (eframe::wgpu::Device, _) = gpu::open_device().unwrap();
    let output = Output::new(&device, Capacity::new(Topology::Points, 1)).unwrap();
    let errors = [
        Clipper::on_device(&device).err(),
        output.read(1).err(),
        output.read_counters().err(),
    ];
    let remedies = [
        "Clipper::on_queue",
        "Output::read_async",
        "Output::read_counters_async",
    ];
    assert_eq!(errors, remedies.map(|call| Some(Error::NeedsQueue(call))));

    assert_eq!(ClipPass::new(&device).unwrap().self_test(&queue), Ok(()));
    let input = Input::lines(&[[0.5, 0.0, 1.0, 3.0], [0.5, 0.0, 1.0, -1.0]]);
    for clipper in [
        Clipper::on_queue(&device, &queue),
        Clipper::new(Backend::Gpu),
    ] {
        let clipped = clipper.unwrap().clip(&input, &Volume::new()).unwrap();
        assert_eq!(clipped.counts().cut, 1);
        assert_eq!(check(&input, &Volume::new(), &clipped), []);
    }
}
