//! A scene has two tables: meshes in shared buffers, and instances of them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Mat4;

use crate::clipping::data::prepared::Dimensions;
use crate::clipping::data::product::is_mirrored;

/// Where a mesh is in the shared vertices and indices. On the GPU it is these four `u32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct MeshRange {
    /// The position of its first index.
    pub first_index: u32,
    /// How many indices it has.
    pub index_count: u32,
    /// What is added to each of its indices.
    pub base_vertex: u32,
    /// How many vertices it has from there. An index that reaches further is out of range.
    pub vertex_count: u32,
}

impl MeshRange {
    /// The mesh made of these `indices`, which count from the first of these `vertices`. Where the
    /// geometry has no indices, the index at each position is that position.
    pub fn new(indices: Range<u32>, vertices: Range<u32>) -> Self {
        Self {
            first_index: indices.start,
            index_count: indices.len() as u32,
            base_vertex: vertices.start,
            vertex_count: vertices.len() as u32,
        }
    }

    /// Whether it lies within the shared geometry, and has whole primitives.
    pub(crate) fn suits(&self, shape: Dimensions) -> bool {
        let end = |first: u32, count: u32| u64::from(first) + u64::from(count);
        end(self.first_index, self.index_count) <= shape.corners as u64
            && end(self.base_vertex, self.vertex_count) <= shape.vertices as u64
            && (self.index_count as usize).is_multiple_of(shape.topology.corners())
    }
}

/// A mesh placed in the world.
///
/// On the GPU it is `struct { matrix: mat4x4<f32>, mesh: u32, material: u32 }`, in 80 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    /// From the mesh's positions to the world. It may mirror.
    pub matrix: Mat4,
    /// An index into the table of meshes.
    pub mesh: u32,
    /// The draw that it belongs to, where the output is drawn material by material.
    pub material: u32,
    padding: [u32; 2],
}

impl Instance {
    /// An instance with material 0.
    pub fn new(mesh: u32, matrix: Mat4) -> Self {
        Self {
            matrix,
            mesh,
            material: 0,
            padding: [0; 2],
        }
    }

    /// Sets the material. On the GPU, instances must be sorted by it.
    #[must_use]
    pub fn with_material(mut self, material: u32) -> Self {
        self.material = material;
        self
    }

    /// Whether the upper left 3 by 3 of its matrix has a negative determinant, as [`Cull`](crate::Cull)
    /// decides that: in `f32`, and the same on every back end.
    pub fn is_mirrored(&self) -> bool {
        is_mirrored(&self.matrix)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tables<'a> {
    pub meshes: &'a [MeshRange],
    pub instances: &'a [Instance],
}
