//! The draws that name what is wholly inside.

use std::ops::Range;

use wgpu::BufferUsages;

use super::Output;
use crate::Error;
use crate::clipping::gpu::Capacity;
use crate::clipping::gpu::capacity::grown;
use crate::clipping::gpu::device::{allocate, upload};

const ARGUMENT_BYTES: u64 = size_of::<wgpu::util::DrawIndexedIndirectArgs>() as u64;

#[derive(Clone, Debug)]
pub(super) struct Draws {
    /// The arguments of every slot, and then the instance of each.
    list: wgpu::Buffer,
    /// Each material's slots. The host must know them, since only it can issue the draws.
    slots: Vec<Range<u32>>,
    /// 0, 1, 2 and so on. As a vertex buffer it tells a shader its instance or its vertex, which the
    /// built-in values of an indirect draw do not on every driver.
    numbers: wgpu::Buffer,
    has_first_instance: bool,
}

pub(super) fn ranges(sizes: &[u32]) -> impl Iterator<Item = Range<u32>> {
    sizes.iter().scan(0, |end, size| {
        *end += size;
        Some(*end - size..*end)
    })
}

impl Draws {
    pub fn new(device: &wgpu::Device, capacity: &Capacity, slots: &[u32]) -> Result<Self, Error> {
        let instances = capacity.scene.map_or(1, |[instances, _]| instances);
        let numbers: Vec<u32> = (0..instances.max(capacity.input_vertices)).collect();
        let usage = BufferUsages::STORAGE
            | BufferUsages::COPY_SRC
            | BufferUsages::INDIRECT
            | BufferUsages::VERTEX;
        let size = (ARGUMENT_BYTES + 4) * u64::from(capacity.draws);
        Ok(Self {
            list: allocate(device, "clipspace draws", size, usage),
            slots: ranges(slots).collect(),
            numbers: upload(
                device,
                "clipspace numbers",
                bytemuck::cast_slice(&numbers),
                BufferUsages::VERTEX,
            )?,
            has_first_instance: capacity.scene.is_none()
                || device
                    .features()
                    .contains(wgpu::Features::INDIRECT_FIRST_INSTANCE),
        })
    }

    /// The slots that each material needs for this many draws.
    pub fn grown(&self, demand: &[u32]) -> Vec<u32> {
        let demand = demand.iter().copied().chain(std::iter::repeat(0));
        let own = |(slots, demand): (&Range<u32>, u32)| {
            grown(slots.len() as u32, demand, u32::MAX.into())
        };
        self.slots.iter().zip(demand).map(own).collect()
    }
}

impl Output {
    /// In an output for drawing, the arguments of the indexed draws that name what is wholly inside, and
    /// after all of those the instance of each. Unused ones draw nothing.
    pub fn draws(&self) -> Option<&wgpu::Buffer> {
        self.draws.as_ref().map(|draws| &draws.list)
    }

    /// Draws what an output for drawing only names: that of one material, or with `None` all of it.
    ///
    /// Set your pipeline, your vertex buffers, and the geometry's index buffer from its offset on. The
    /// vertex buffer at `instance_slot` is replaced by one that steps by instance and holds a `u32`, the
    /// instance's number. Transform with `clip_transform` of [`render::WGSL`](crate::render::WGSL), or there
    /// may be cracks beside what was cut.
    ///
    /// With [`wgpu::Features::INDIRECT_FIRST_INSTANCE`] this is one call, and your own buffers that step
    /// by instance work too. Without it, a scene takes a call for each draw that there is room for.
    pub fn draw_whole(
        &self,
        pass: &mut wgpu::RenderPass,
        instance_slot: u32,
        material: Option<u32>,
    ) -> Result<(), Error> {
        let only_full = Error::NotSupported("only an output for drawing names what is inside");
        let draws = self.draws.as_ref().ok_or(only_full)?;
        self.material_offset(material)?;
        let slots = material.map_or(0..self.capacity.draws, |own| {
            draws.slots[own as usize].clone()
        });
        let arguments = |slot: u32| ARGUMENT_BYTES * u64::from(slot);
        if draws.has_first_instance {
            pass.set_vertex_buffer(instance_slot, draws.numbers.slice(..));
            pass.multi_draw_indexed_indirect(
                &draws.list,
                arguments(slots.start),
                slots.len() as u32,
            );
            return Ok(());
        }
        for slot in slots {
            let instance = arguments(self.capacity.draws) + 4 * u64::from(slot);
            pass.set_vertex_buffer(instance_slot, draws.list.slice(instance..));
            pass.draw_indexed_indirect(&draws.list, arguments(slot));
        }
        Ok(())
    }

    /// 0, 1, 2 and so on, for each vertex of an output for drawing.
    pub(crate) fn numbers(&self) -> Option<&wgpu::Buffer> {
        self.draws.as_ref().map(|draws| &draws.numbers)
    }

    pub(in crate::clipping::gpu) fn has_first_instance(&self) -> bool {
        self.draws
            .as_ref()
            .is_some_and(|draws| draws.has_first_instance)
    }
}
