//! Times GPU passes with timestamp queries, which are read back without blocking.

#[cfg(test)]
mod tests;

use std::cell::RefCell;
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

/// A pass, the use of a query set that timed it, and the ticks that were read.
type Reading = (Timed, Turn, [u64; 2]);

/// A count of the times that queries were handed out. The sets are used in rotation.
type Turn = usize;

/// Metal allows a process 32, and an export has a timer beside the window's. A set is free again
/// once its pass has been resolved, so this need only cover the passes of one frame.
const MAX_SETS: usize = 8;

/// The longest that a second reading may hold up a frame.
const MAX_WAIT: Duration = Duration::from_millis(20);

#[derive(Default)]
struct QueryRing {
    sets: Vec<wgpu::QuerySet>,
    next: Turn,
}

impl QueryRing {
    fn latest_turn_of(&self, queries: &wgpu::QuerySet) -> Option<Turn> {
        let mut turns = self.next.saturating_sub(MAX_SETS)..self.next;
        turns.find(|turn| self.sets[turn % MAX_SETS] == *queries)
    }

    /// The query set of that turn, unless it has been handed out again since.
    fn set_of(&self, turn: Turn) -> Option<wgpu::QuerySet> {
        (self.next <= turn + MAX_SETS).then(|| self.sets[turn % MAX_SETS].clone())
    }
}

impl Drop for QueryRing {
    /// Frees the sets now. A browser would otherwise keep them until a garbage collection.
    fn drop(&mut self) {
        self.sets.iter().for_each(wgpu::QuerySet::destroy);
    }
}

pub struct Timer {
    gpu: Gpu,
    ring: RefCell<QueryRing>,
    /// The start that each set last gave.
    last_starts: [u64; MAX_SETS],
    results: (Sender<Reading>, Receiver<Reading>),
    milliseconds: BTreeMap<Timed, f64>,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            ring: RefCell::default(),
            last_starts: [0; MAX_SETS],
            results: channel(),
            milliseconds: BTreeMap::new(),
        }
    }

    /// A pair of queries, for a start and an end, if the adapter has them. They are handed out
    /// again later, so use them in the encoder at hand.
    pub fn queries(&self) -> Option<wgpu::QuerySet> {
        let device = &self.gpu.device;
        if !device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return None;
        }
        let ring = &mut *self.ring.borrow_mut();
        if ring.sets.len() < MAX_SETS {
            ring.sets
                .push(device.create_query_set(&wgpu::QuerySetDescriptor {
                    label: Some("timer"),
                    ty: wgpu::QueryType::Timestamp,
                    count: 2,
                }));
        }
        ring.next += 1;
        ring.set_of(ring.next - 1)
    }

    /// Asks for the time between two queries that `encoder` has written.
    pub fn request(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        what: Timed,
        queries: Option<&wgpu::QuerySet>,
    ) {
        let turn = queries.and_then(|queries| self.ring.borrow().latest_turn_of(queries));
        let Some((queries, turn)) = queries.zip(turn) else {
            return;
        };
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
        let sender = self.results.0.clone();
        let mapped = staging.clone();
        encoder.map_buffer_on_submit(&staging, wgpu::MapMode::Read, .., move |outcome| {
            if let Some(bytes) = outcome.ok().and_then(|()| mapped.get_mapped_range(..).ok()) {
                _ = sender.send((what, turn, bytemuck::pod_read_unaligned(&bytes)));
            }
        });
    }

    /// The latest time of each pass that has one.
    pub fn milliseconds(&mut self) -> &BTreeMap<Timed, f64> {
        // Metal's timestamps can read zero in the submission that took them, so ask once more.
        let unread = self.receive();
        if !unread.is_empty() {
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            for (&what, queries) in &unread {
                self.request(&mut encoder, what, Some(queries));
            }
            _ = self.gpu.device.poll(wgpu::PollType::Wait {
                submission_index: self.gpu.queue.submit([encoder.finish()]),
                timeout: Some(MAX_WAIT),
            });
            self.receive();
        }
        &self.milliseconds
    }

    /// Records the readings that have arrived. Returns the query sets whose ticks made no sense, and which
    /// can still be read again.
    fn receive(&mut self) -> BTreeMap<Timed, wgpu::QuerySet> {
        // The period is in nanoseconds.
        let tick = f64::from(self.gpu.queue.get_timestamp_period()) / 1e6;
        let mut unread = BTreeMap::new();
        for (what, turn, [start, end]) in self.results.1.try_iter() {
            // A set that is read too soon may also hold what its last pass left.
            let last_start = &mut self.last_starts[turn % MAX_SETS];
            if 0 < start && start < end && start != *last_start {
                *last_start = start;
                self.milliseconds.insert(what, (end - start) as f64 * tick);
                unread.remove(&what);
            } else {
                self.milliseconds.remove(&what);
                unread.extend(self.ring.borrow().set_of(turn).map(|set| (what, set)));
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
