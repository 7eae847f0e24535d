//! An output for drawing does not copy the ranges of primitives that are wholly inside. The clip writes an
//! indirect draw for each, which reads the caller's own index buffer. A *slot* here is the room for one such
//! draw.

use std::ops::Range;

use wgpu::BufferUsages;

use super::capacity::Capacity;
use super::growth::Growth;
use super::kind::SceneRoom;
use crate::Error;
use crate::clipping::gpu::constants::DRAW_BYTES;
use crate::clipping::gpu::device::{allocate, upload};

/// In an output for drawing, the top bit of an index tells a new vertex from one in the caller's buffer.
pub(super) const FIRST_NEW_VERTEX: u32 = 1 << 31;
const ARGUMENT_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

#[derive(Clone, Debug)]
pub(crate) struct UnclippedDraws {
    /// The arguments of every slot, and then the instance of each.
    pub list: wgpu::Buffer,
    /// The same arguments for the draw pass. They draw nothing if the output is incomplete.
    pub complete: wgpu::Buffer,
    /// An index buffer for the written part, in which each input vertex has its instance times the number of
    /// vertices added. Each index then stands for one vertex of one instance, which is shaded only once. There
    /// is none for one mesh, or where the sums might reach the new vertices' indices.
    pub keys: Option<wgpu::Buffer>,
    /// Each material's slots. The host must know them, since only it can issue the draws.
    slots: Vec<Range<u32>>,
    /// 0, 1, 2 and so on. As a vertex buffer it tells a shader its instance or its vertex, which the
    /// built-in values of an indirect draw do not on every driver.
    pub counting: wgpu::Buffer,
    /// Whether an indirect draw may start at an instance other than 0.
    pub has_first_instance: bool,
}

/// Lays ranges of these sizes end to end.
pub(crate) fn ranges(sizes: &[u32]) -> impl Iterator<Item = Range<u32>> {
    sizes.iter().scan(0, |end, size| {
        *end += size;
        Some(*end - size..*end)
    })
}

impl UnclippedDraws {
    pub fn new(
        device: &wgpu::Device,
        capacity: &Capacity,
        scene: Option<SceneRoom>,
        slots: &[u32],
    ) -> Result<Self, Error> {
        use BufferUsages as Usage;

        let instances = scene.map_or(1, |scene| scene.instances);
        let counting: Vec<u32> = (0..instances.max(capacity.input_vertices)).collect();
        let counting = bytemuck::cast_slice(&counting);
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::INDIRECT | Usage::VERTEX;
        let size = DRAW_BYTES * u64::from(capacity.kind.draws());
        let key_count = u64::from(instances) * u64::from(capacity.input_vertices);
        let has_keys = scene.is_some() && key_count <= FIRST_NEW_VERTEX.into();
        let corners = u64::from(capacity.primitives) * capacity.topology.corners() as u64;
        let as_indices = Usage::STORAGE | Usage::INDEX;
        let has_feature = (device.features()).contains(wgpu::Features::INDIRECT_FIRST_INSTANCE);
        Ok(Self {
            complete: allocate(device, "clipspace complete draws", size, usage),
            keys: has_keys.then(|| allocate(device, "clipspace keys", 4 * corners, as_indices)),
            list: allocate(device, "clipspace draws", size, usage),
            slots: ranges(slots).collect(),
            counting: upload(device, "clipspace counting", counting, Usage::VERTEX)?,
            // The one instance of a mesh is instance 0, which needs no feature.
            has_first_instance: scene.is_none() || has_feature,
        })
    }

    /// The number of slots that each material should have, given the draws that it asked for.
    pub fn grown(&self, demand: &[u32], growth: Growth) -> Vec<u32> {
        // Before the first reading of the counters there is no demand.
        let demand = demand.iter().copied().chain(std::iter::repeat(0));
        let grown = |(slots, demand): (&Range<u32>, u32)| {
            growth.room(slots.len() as u32, demand, u32::MAX.into())
        };
        self.slots.iter().zip(demand).map(grown).collect()
    }

    /// Records the draws of one material or of all, with the arguments in `list`. The vertex buffer at
    /// `instance_slot` becomes `instances`, or else gives the shader its instance's index.
    pub fn record(
        &self,
        pass: &mut wgpu::RenderPass,
        list: &wgpu::Buffer,
        instance_slot: u32,
        instances: Option<&wgpu::Buffer>,
        material: Option<u32>,
    ) {
        let all = self.slots.last().map_or(0, |last| last.end);
        let slots = material.map_or(0..all, |index| self.slots[index as usize].clone());
        let arguments = |slot: u32| ARGUMENT_BYTES * u64::from(slot);
        if self.has_first_instance {
            pass.set_vertex_buffer(instance_slot, instances.unwrap_or(&self.counting).slice(..));
            pass.multi_draw_indexed_indirect(list, arguments(slots.start), slots.len() as u32);
            return;
        }
        // Every draw starts at instance 0 here. So each gets its own vertex buffer, which starts where the clip
        // wrote its instance's index.
        for slot in slots {
            let instance = arguments(all) + 4 * u64::from(slot);
            pass.set_vertex_buffer(instance_slot, self.list.slice(instance..));
            pass.draw_indexed_indirect(list, arguments(slot));
        }
    }
}
