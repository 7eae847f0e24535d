//! The parts of the caller's buffers that are bound.

use std::ops::Range;

use super::device::binding_limit;
use super::{Geometry, SceneTables};
use crate::Error;
use crate::clipping::data::error::check_size;

/// Some bytes of a buffer, in a binding that starts at the alignment before them and ends on a word.
#[derive(Clone, Debug, Default)]
pub(crate) struct BufferWindow<'a> {
    /// None for no bytes, which cannot be bound.
    pub binding: Option<wgpu::BufferBinding<'a>>,
    /// Where the bytes start in the binding.
    pub lead: u32,
}

impl<'a> BufferWindow<'a> {
    /// The most bytes that surely fit in one.
    pub fn limit(limits: &wgpu::Limits) -> u64 {
        let alignment = u64::from(limits.min_storage_buffer_offset_alignment);
        binding_limit(limits).saturating_sub(alignment + 4)
    }

    pub fn new(
        limits: &wgpu::Limits,
        buffer: &'a wgpu::Buffer,
        start: u64,
        extent: u64,
    ) -> Result<Self, Error> {
        let lead = start % u64::from(limits.min_storage_buffer_offset_alignment);
        let size = (lead + extent).next_multiple_of(4);
        check_size("bytes in one binding", size, binding_limit(limits))?;
        Ok(Self {
            binding: (extent > 0).then_some(wgpu::BufferBinding {
                buffer,
                offset: start - lead,
                size: wgpu::BufferSize::new(size),
            }),
            lead: lead as u32,
        })
    }
}

impl<'a> Geometry<'a> {
    pub(crate) fn vertex_window(
        &self,
        limits: &wgpu::Limits,
        vertices: Range<u32>,
    ) -> Result<BufferWindow<'a>, Error> {
        let start = self.vertex_offset + u64::from(vertices.start) * self.stride();
        let extent = extent(vertices.len() as u32, self.stride(), self.position_size());
        BufferWindow::new(limits, self.vertices, start, extent)
    }

    /// Its `lead` counts indices. Without any, it is the first corner's number.
    pub(crate) fn index_window(
        &self,
        limits: &wgpu::Limits,
        corners: Range<u32>,
    ) -> Result<BufferWindow<'a>, Error> {
        let Some(indices) = self.indices else {
            return Ok(BufferWindow {
                binding: None,
                lead: corners.start,
            });
        };
        let start = self.index_offset + u64::from(corners.start) * indices.size;
        let mut window = BufferWindow::new(
            limits,
            indices.buffer,
            start,
            corners.len() as u64 * indices.size,
        )?;
        window.lead /= indices.size as u32;
        Ok(window)
    }

    /// All vertices and all indices.
    pub(crate) fn whole_windows(
        &self,
        limits: &wgpu::Limits,
    ) -> Result<[BufferWindow<'a>; 2], Error> {
        Ok([
            self.vertex_window(limits, 0..self.vertex_count)?,
            self.index_window(limits, 0..self.corner_count())?,
        ])
    }
}

impl SceneTables {
    /// The meshes, the instances and the count.
    pub(crate) fn windows(&self, limits: &wgpu::Limits) -> Result<[BufferWindow<'_>; 3], Error> {
        let count = self.given_count.as_ref();
        let count = count.map(|(buffer, offset)| BufferWindow::new(limits, buffer, *offset, 4));
        Ok([
            BufferWindow::new(limits, &self.meshes, 0, self.mesh_bytes())?,
            BufferWindow::new(limits, &self.instances, 0, self.instance_bytes())?,
            count.transpose()?.unwrap_or_default(),
        ])
    }
}

/// The bytes from the start of the first of `count` elements to the end of the last.
pub(crate) fn extent(count: u32, stride: u64, size: u64) -> u64 {
    (count.checked_sub(1)).map_or(0, |last| {
        stride.saturating_mul(last.into()).saturating_add(size)
    })
}
