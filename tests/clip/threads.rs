//! Several threads may share one pass.

use std::sync::Barrier;

use clipspace::gpu::{Capacity, Output};
use clipspace::{Topology, Volume, wgpu};

use crate::support::{Buffers, GPU, Gpu};

/// Empty command buffers behind the first clip. They keep its thread inside `submit` for as long as
/// the other takes to record several clips.
const PADDING: usize = 1000;
/// So few fit in the pass's first ring of uniforms.
const CLIPS: usize = 48;

/// wgpu decides what to zero early in a `submit`, and takes the queue's writes at the end of it.
#[test]
fn clips_that_are_recorded_during_the_first_submit_of_a_pass_are_whole() {
    let points = Buffers::new(&GPU, Topology::Points, &[[0.0, 0.0, 0.5, 1.0]], &[0; 3]);
    let (geometry, volume) = (points.geometry(), Volume::new());
    let output = || Output::new(&GPU.device, Capacity::worst_case(&geometry, &volume)).unwrap();
    let encoder = || GPU.device.create_command_encoder(&Default::default());
    for _ in 0..2 {
        let gpu = Gpu::on(GPU.device.clone(), GPU.queue.clone());
        let record = |output: &Output| {
            let mut encoder = encoder();
            (gpu.pass.record(&mut encoder, &geometry, &volume, output)).unwrap();
            encoder.finish()
        };
        let outputs: Vec<_> = (0..=CLIPS).map(|_| output()).collect();
        let mut first = vec![record(&outputs[0])];
        first.extend((0..PADDING).map(|_| encoder().finish()));

        let start = Barrier::new(2);
        let others: Vec<wgpu::CommandBuffer> = std::thread::scope(|scope| {
            scope.spawn(|| {
                start.wait();
                gpu.queue.submit(first);
            });
            start.wait();
            outputs[1..].iter().map(record).collect()
        });
        gpu.queue.submit(others);
        let kept = |output: &Output| output.read_counters().unwrap().primitives;
        assert_eq!(outputs.iter().map(kept).collect::<Vec<_>>(), [3; CLIPS + 1]);
    }
}
