//! Working memory, which all clips of one pass share since a queue runs them in turn.

use std::collections::HashMap;

use wgpu::BufferUsages;

use super::device::allocate;
use super::params::Params;
use super::stages::{BLOCK, Binding, RUN};

/// `Run` and the head of `Queue` in `shaders/shared/types.wgsl`.
pub(super) const RUN_BYTES: u64 = 24;
pub(super) const QUEUE_HEADER_BYTES: u64 = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch(HashMap<Binding, wgpu::Buffer>);

impl Scratch {
    /// Grows to what a clip needs whose batches have at most `primitives`.
    pub fn reserve(&mut self, device: &wgpu::Device, params: &Params, primitives: u32) {
        let runs = primitives.div_ceil(RUN);
        let items = u64::from(primitives * params.sheets);
        let queue_bytes = |items: u64| QUEUE_HEADER_BYTES + 4 * items;
        let hard_items = items.max(params.new_vertex_capacity.into());
        for (binding, size) in [
            (Binding::Outcodes, 4 * u64::from(params.vertex_count)),
            (Binding::OpenRuns, queue_bytes(runs.into())),
            (Binding::Runs, RUN_BYTES * u64::from(runs)),
            (Binding::Blocks, 16 * u64::from(runs.div_ceil(BLOCK))),
            (Binding::Queue, queue_bytes(items)),
            (Binding::HardQueue, queue_bytes(hard_items)),
            (Binding::Records, 4 * items * u64::from(params.record_words)),
        ] {
            if self.0.get(&binding).is_none_or(|held| held.size() < size) {
                let usage = match binding {
                    Binding::OpenRuns | Binding::Queue | Binding::HardQueue => {
                        BufferUsages::INDIRECT
                    }
                    _ => BufferUsages::empty(),
                };
                let label = format!("clipspace {binding:?}");
                let buffer = allocate(device, &label, size, usage | BufferUsages::STORAGE);
                self.0.insert(binding, buffer);
            }
        }
    }
}

impl std::ops::Index<Binding> for Scratch {
    type Output = wgpu::Buffer;

    fn index(&self, binding: Binding) -> &wgpu::Buffer {
        &self.0[&binding]
    }
}
