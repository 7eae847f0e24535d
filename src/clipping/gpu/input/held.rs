//! A geometry that is kept beyond the call that was given it.

use glam::Mat4;

use super::geometry::{Geometry, Indices, Scalar};
use super::prepared::PreparedBuffer;
use super::tables::SceneTables;
use super::viewport::Viewport;
use crate::clipping::data::prepared::Dimensions;
use crate::{Error, Instance, Topology};

/// A [`Geometry`] that holds its buffers. It is always a scene, so that its output has one layout.
#[derive(Debug)]
pub(crate) struct HeldScene {
    topology: Topology,
    vertices: wgpu::Buffer,
    vertex_count: u32,
    vertex_offset: u64,
    coordinates: u32,
    scalar: Scalar,
    stride: Option<u64>,
    indices: Option<(wgpu::Buffer, wgpu::IndexFormat, u32)>,
    index_offset: u64,
    matrix: Option<Mat4>,
    prepared: Option<PreparedBuffer>,
    tables: SceneTables,
    /// The sizes of the one mesh that the tables were made for here.
    lone_mesh: Option<Dimensions>,
    viewport: Option<Viewport>,
}

impl HeldScene {
    /// One mesh becomes a scene of one instance, with the tables of `last` if they suit it.
    pub fn new(
        device: &wgpu::Device,
        geometry: &Geometry,
        last: Option<&Self>,
    ) -> Result<Self, Error> {
        geometry.validate()?;
        let shape = geometry.shape();
        let tables = match (geometry.scene, last) {
            (Some(tables), _) => tables.clone(),
            (None, Some(last)) if last.lone_mesh == Some(shape) => last.tables.clone(),
            (None, _) => {
                let instance = Instance::new(0, Mat4::IDENTITY);
                SceneTables::new(device, &[shape.whole_mesh()], &[instance])?
            }
        };
        let mut prepared = geometry.prepared.cloned();
        if let Some(prepared) = &mut prepared {
            prepared.shape.meshes.get_or_insert(1);
        }
        let hold = |indices: Indices| (indices.buffer.clone(), indices.format, indices.count);
        Ok(Self {
            topology: geometry.topology,
            vertices: geometry.vertices.clone(),
            vertex_count: geometry.vertex_count,
            vertex_offset: geometry.vertex_offset,
            coordinates: geometry.coordinates,
            scalar: geometry.scalar,
            stride: geometry.stride,
            indices: geometry.indices.map(hold),
            index_offset: geometry.index_offset,
            matrix: geometry.matrix,
            prepared,
            tables,
            lone_mesh: geometry.scene.is_none().then_some(shape),
            viewport: geometry.viewport,
        })
    }

    pub fn geometry(&self) -> Geometry<'_> {
        let geometry = Geometry {
            topology: self.topology,
            vertices: &self.vertices,
            vertex_count: self.vertex_count,
            vertex_offset: self.vertex_offset,
            coordinates: self.coordinates,
            scalar: self.scalar,
            stride: self.stride,
            indices: None,
            index_offset: self.index_offset,
            matrix: self.matrix,
            prepared: self.prepared.as_ref(),
            scene: Some(&self.tables),
            viewport: self.viewport,
        };
        match &self.indices {
            Some((buffer, format, count)) => geometry.with_indices(buffer, *format, *count),
            None => geometry,
        }
    }
}
