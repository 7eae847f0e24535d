//! How long passes take, from timestamp queries that are read without waiting.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use wgpu::BufferUsages;

use super::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timed {
    Clip,
    Draw,
    Observer,
}

/// A pass, its queries, and the ticks that were read from them.
type Reading = (Timed, wgpu::QuerySet, [u64; 2]);

/// The longest that a second reading may hold up a frame.
const PATIENCE: Duration = Duration::from_millis(20);

pub struct Timer {
    gpu: Gpu,
    results: (Sender<Reading>, Receiver<Reading>),
    milliseconds: BTreeMap<Timed, f64>,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            results: channel(),
            milliseconds: BTreeMap::new(),
        }
    }

    /// A pair of queries, for a start and an end, if the adapter has them.
    pub fn queries(&self) -> Option<wgpu::QuerySet> {
        let descriptor = wgpu::QuerySetDescriptor {
            label: Some("timer"),
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        };
        let device = &self.gpu.device;
        (device.features().contains(wgpu::Features::TIMESTAMP_QUERY))
            .then(|| device.create_query_set(&descriptor))
    }

    /// Asks for the time between two queries that `encoder` has written.
    pub fn request(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        what: Timed,
        queries: Option<&wgpu::QuerySet>,
    ) {
        let Some(queries) = queries else { return };
        let [resolved, staging] = [
            BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        ]
        .map(|usage| {
            self.gpu.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("timer"),
                size: 16,
                usage,
                mapped_at_creation: false,
            })
        });
        encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &staging, 0, 16);
        let (sender, mapped, queries) = (self.results.0.clone(), staging.clone(), queries.clone());
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |outcome| {
            if let Some(bytes) = outcome.ok().and_then(|()| mapped.get_mapped_range(..).ok()) {
                _ = sender.send((what, queries, bytemuck::pod_read_unaligned(&bytes)));
            }
        });
    }

    /// The latest time of each pass that has one.
    pub fn milliseconds(&mut self) -> &BTreeMap<Timed, f64> {
        // Metal's timestamps can read zero in the submission that took them, so ask once more.
        let unread = self.take_in();
        if !unread.is_empty() {
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            for (&what, queries) in &unread {
                self.request(&mut encoder, what, Some(queries));
            }
            _ = self.gpu.device.poll(wgpu::PollType::Wait {
                submission_index: self.gpu.queue.submit([encoder.finish()]),
                timeout: Some(PATIENCE),
            });
            self.take_in();
        }
        &self.milliseconds
    }

    /// Gives back the queries whose ticks make no sense.
    fn take_in(&mut self) -> BTreeMap<Timed, wgpu::QuerySet> {
        let tick = f64::from(self.gpu.queue.get_timestamp_period()) / 1e6;
        let mut unread = BTreeMap::new();
        for (what, queries, [start, end]) in self.results.1.try_iter() {
            if 0 < start && start < end {
                self.milliseconds.insert(what, (end - start) as f64 * tick);
                unread.remove(&what);
            } else {
                self.milliseconds.remove(&what);
                unread.insert(what, queries);
            }
        }
        unread
    }
}

pub fn whole_pass(queries: Option<&wgpu::QuerySet>) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
    queries.map(|query_set| wgpu::RenderPassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    })
}

#[test]
fn a_zero_is_never_shown_and_is_read_again() {
    let gpu = pollster::block_on(Gpu::open()).unwrap();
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
    let read = |ticks| {
        sender
            .send((Timed::Clip, query_set.clone(), ticks))
            .unwrap()
    };
    for ticks in [[0, 0], [0, 9], [9, 0], [9, 9]] {
        read([1, 2]);
        read(ticks);
        timer.take_in();
        assert!(timer.milliseconds.is_empty(), "{ticks:?}");
    }
    read([0, 0]);
    timer.milliseconds();
    gpu.device
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
    assert!(timer.milliseconds()[&Timed::Clip] > 0.0);
}
