//! How long passes take, from timestamp queries that are read without waiting.

use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, Sender, channel};

use wgpu::BufferUsages;

use super::Gpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timed {
    Clip,
    Draw,
    Observer,
}

/// A pass and its milliseconds.
type Reading = (Timed, f64);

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
        let (sender, mapped) = (self.results.0.clone(), staging.clone());
        let tick = f64::from(self.gpu.queue.get_timestamp_period()) / 1e6;
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |outcome| {
            if let Some(bytes) = outcome.ok().and_then(|()| mapped.get_mapped_range(..).ok()) {
                let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(&bytes);
                _ = sender.send((what, end.saturating_sub(start) as f64 * tick));
            }
        });
    }

    /// The latest time of each pass.
    pub fn milliseconds(&mut self) -> &BTreeMap<Timed, f64> {
        self.milliseconds.extend(self.results.1.try_iter());
        &self.milliseconds
    }
}

pub fn whole_pass(queries: Option<&wgpu::QuerySet>) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
    queries.map(|query_set| wgpu::RenderPassTimestampWrites {
        query_set,
        beginning_of_pass_write_index: Some(0),
        end_of_pass_write_index: Some(1),
    })
}
