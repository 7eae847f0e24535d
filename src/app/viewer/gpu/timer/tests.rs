use super::*;

#[test]
fn a_zero_is_never_shown_and_is_read_again() {
    let gpu = Gpu::for_test();
    let mut timer = Timer::new(&gpu);
    let Some(query_set) = &timer.queries() else {
        return assert!(timer.milliseconds().is_empty());
    };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let timestamps = wgpu::ComputePassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    };
    let usage = BufferUsages::STORAGE;
    let points = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 16,
        usage,
        mapped_at_creation: false,
    });
    let geometry = clipspace::gpu::Geometry::new(clipspace::Topology::Points, &points, 1);
    let capacity = clipspace::gpu::Capacity::estimate(&geometry);
    let output = clipspace::gpu::Output::new(&gpu.device, capacity).unwrap();
    let volume = clipspace::Volume::new();
    (gpu.clip
        .record_timed(&mut encoder, &geometry, &volume, &output, Some(timestamps)))
    .unwrap();
    gpu.queue.submit([encoder.finish()]);

    let sender = timer.results.0.clone();
    let read = |ticks| sender.send((Timed::Clip, 0, ticks)).unwrap();
    // The last is what the set gave the time before.
    for (start, ticks) in (1..).zip([[0, 0], [0, 9], [9, 0], [9, 9], [5, 6]]) {
        read([start, start + 1]);
        timer.receive();
        assert!(!timer.milliseconds.is_empty());
        read(ticks);
        timer.receive();
        assert!(timer.milliseconds.is_empty(), "{ticks:?}");
    }
    read([0, 0]);
    timer.milliseconds();
    gpu.device
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
    assert!(timer.milliseconds()[&Timed::Clip] > 0.0);
}

#[test]
fn the_passes_of_a_picture_through_a_lens_share_a_few_query_sets() {
    let gpu = Gpu::for_test();
    let mut timer = Timer::new(&gpu);
    let mut sets = Vec::new();
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    for _ in 0..128 {
        let queries = timer.queries();
        let timestamp_writes = queries
            .as_ref()
            .map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
        drop(encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes,
        }));
        timer.request(&mut encoder, Timed::Clip, queries.as_ref());
        sets.extend(queries);
    }
    gpu.queue.submit([encoder.finish()]);
    pollster::block_on(gpu.finish()).unwrap();
    gpu.check().unwrap();
    assert_eq!(timer.results.1.try_iter().count(), sets.len());
    let has_timestamps = (gpu.device.features()).contains(wgpu::Features::TIMESTAMP_QUERY);
    sets.sort();
    sets.dedup();
    assert_eq!(sets.len(), if has_timestamps { MAX_SETS } else { 0 });

    // The first turn's set has timed other passes since, so it is not read again.
    timer.results.0.send((Timed::Draw, 0, [0, 0])).unwrap();
    assert!(!has_timestamps || timer.receive().is_empty());
}
