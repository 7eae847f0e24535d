//! These methods find the parts of a geometry's buffers that a shader has to bind.

use std::ops::Range;

use super::geometry::Geometry;
use crate::Error;
use crate::clipping::gpu::device::{BufferWindow, extent};

/// The bindings of a scene's tables. For one mesh all are empty.
#[derive(Default)]
pub(crate) struct TableWindows<'a> {
    pub meshes: BufferWindow<'a>,
    pub instances: BufferWindow<'a>,
    /// The instance count that the caller's own shader wrote, if there is one.
    pub given_count: BufferWindow<'a>,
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

    /// The window on the indices of these corners. Its `lead` counts indices and not bytes. Without an index
    /// buffer, it is the index of the first corner.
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
        let bytes = corners.len() as u64 * indices.size;
        let mut window = BufferWindow::new(limits, indices.buffer, start, bytes)?;
        window.lead /= indices.size as u32;
        Ok(window)
    }

    /// The windows on all vertices and on all indices.
    pub(crate) fn whole_windows(
        &self,
        limits: &wgpu::Limits,
    ) -> Result<[BufferWindow<'a>; 2], Error> {
        Ok([
            self.vertex_window(limits, 0..self.vertex_count)?,
            self.index_window(limits, 0..self.corner_count())?,
        ])
    }

    pub(crate) fn table_windows(&self, limits: &wgpu::Limits) -> Result<TableWindows<'a>, Error> {
        let Some(tables) = self.scene else {
            return Ok(TableWindows::default());
        };
        Ok(TableWindows {
            meshes: BufferWindow::new(limits, &tables.meshes, 0, tables.mesh_bytes())?,
            instances: BufferWindow::new(limits, &tables.instances, 0, tables.instance_bytes())?,
            given_count: match &tables.given_count {
                Some((buffer, offset)) => BufferWindow::new(limits, buffer, *offset, 4)?,
                None => BufferWindow::default(),
            },
        })
    }
}
