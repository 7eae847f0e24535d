//! This is the working memory. All clips of one pass share it, since a queue runs them one after another.

use wgpu::BufferUsages;

use super::plan::DispatchPlan;
use super::stages::Binding;
use crate::Error;
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::constants::{
    BLOCK, LIST_HEADER_BYTES, QUEUE_ITEM_BYTES, RUN_BYTES, VEC4_BYTES,
};
use crate::clipping::gpu::device::{allocate, binding_limit, guarded};
use crate::clipping::gpu::output::OutputKind;

/// A buffer for each binding that needs one.
#[derive(Debug, Default)]
pub(super) struct Scratch([Option<wgpu::Buffer>; Binding::NAMED.len()]);

impl Scratch {
    /// Grows each buffer to what a clip needs. None ever shrinks, so a steady frame allocates nothing.
    pub fn reserve(
        &mut self,
        device: &wgpu::Device,
        limits: &wgpu::Limits,
        plan: &DispatchPlan,
    ) -> Result<(), Error> {
        let params = &plan.params;
        let runs = u64::from(params.run_capacity);
        let pieces = u64::from(params.queue_capacity);
        // A full output holds its transformed vertices itself, and needs only their outcodes here. The others
        // transform three vertices for each queued piece, and keep those here.
        let (gathered, transformed) = match plan.variant.kind {
            OutputKind::Mesh => (0, params.vertex_count.into()),
            OutputKind::Scene { .. } => (0, params.vertex_capacity.into()),
            OutputKind::Drawing { .. } | OutputKind::Viewport { .. } => (3 * pieces, 0),
        };
        let in_world = match plan.variant.has_world_planes {
            true => gathered + transformed,
            false => 0,
        };
        // Each block of the prefix sum keeps its total in one more run.
        let blocks = runs.div_ceil(BLOCK.into());
        // The exact fallback's queue holds pieces first, and new vertices later.
        let exact_items = pieces.max(params.new_vertex_capacity.into());
        let queue_bytes = LIST_HEADER_BYTES + QUEUE_ITEM_BYTES * pieces;
        let record_bytes = 4 * pieces * u64::from(params.record_words);
        for (binding, size) in [
            // `emit` always declares the keys, so this stands in where the output has none.
            (Binding::Keys, 0),
            (Binding::Dispatches, 4 * VEC4_BYTES),
            (Binding::Outcodes, 4 * transformed),
            (Binding::Positions, VEC4_BYTES * gathered),
            (Binding::Worlds, VEC4_BYTES * in_world),
            (Binding::PendingRuns, LIST_HEADER_BYTES + 4 * runs),
            (Binding::Runs, RUN_BYTES * (runs + blocks)),
            (Binding::Queue, queue_bytes),
            (Binding::ExactQueue, LIST_HEADER_BYTES + 4 * exact_items),
            (Binding::Records, record_bytes),
        ] {
            let held = &mut self.0[binding as usize];
            if held.as_ref().is_none_or(|held| held.size() < size) {
                let limit = binding_limit(limits);
                check_size("bytes of working memory in one binding", size, limit)?;
                let label = format!("clipspace {binding:?}");
                // The lists begin with the arguments of an indirect dispatch.
                let usage = BufferUsages::STORAGE | BufferUsages::INDIRECT;
                // A binding must hold at least one element, and a run is the largest.
                let create = || Ok(allocate(device, &label, size.max(RUN_BYTES), usage));
                *held = Some(guarded(device, create)?);
            }
        }
        Ok(())
    }
}

impl std::ops::Index<Binding> for Scratch {
    type Output = wgpu::Buffer;

    fn index(&self, binding: Binding) -> &wgpu::Buffer {
        self.0[binding as usize].as_ref().expect("it was reserved")
    }
}
