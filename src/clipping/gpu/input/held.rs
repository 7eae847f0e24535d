//! A view draws after the call that clipped has returned, so it cannot borrow the geometry, and holds it
//! instead.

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
    /// If the caller gave one mesh and not a scene, these are the sizes that `tables` was made for.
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
            // Reusing the tables keeps a steady frame from creating buffers.
            (None, Some(last)) if last.lone_mesh == Some(shape) => last.tables.clone(),
            (None, _) => {
                let instance = Instance::new(0, Mat4::IDENTITY);
                SceneTables::new(device, &[shape.whole_mesh()], &[instance])?
            }
        };
        let mut prepared = geometry.prepared.cloned();
        // The AABBs of one mesh are laid out as those of a scene with one mesh, and only their label differs.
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
