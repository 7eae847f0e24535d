//! A [`Geometry`] describes the caller's buffers, which it borrows for a clip.

use glam::Mat4;

use super::checks::{check_alignment, check_buffer};
use super::prepared::PreparedBuffer;
use super::tables::SceneTables;
use super::viewport::Viewport;
use crate::clipping::data::error::check_size;
use crate::clipping::data::input::check_matrix;
use crate::clipping::data::prepared::Dimensions;
use crate::clipping::gpu::device::extent;
use crate::{Error, Topology};

/// A list of primitives in your own buffers, which need [`wgpu::BufferUsages::STORAGE`].
///
/// By default the vertices are tightly packed clip coordinates of four `f32`, and consecutive
/// vertices make a primitive. The layout is checked by [`ClipPass::record`](crate::gpu::ClipPass::record).
#[derive(Clone, Copy, Debug)]
pub struct Geometry<'a> {
    pub(crate) topology: Topology,
    pub(crate) vertices: &'a wgpu::Buffer,
    pub(crate) vertex_count: u32,
    pub(crate) vertex_offset: u64,
    pub(crate) coordinates: u32,
    pub(crate) scalar: Scalar,
    pub(crate) stride: Option<u64>,
    pub(crate) indices: Option<Indices<'a>>,
    pub(crate) index_offset: u64,
    pub(crate) matrix: Option<Mat4>,
    pub(crate) prepared: Option<&'a PreparedBuffer>,
    pub(crate) scene: Option<&'a SceneTables>,
    pub(crate) viewport: Option<Viewport>,
}

/// How each coordinate of a position is stored. Every value stands for exactly one `f32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scalar {
    /// A float of 32 bits.
    #[default]
    F32,
    /// A float of 16 bits.
    F16,
    /// A whole number from -32,768 to 32,767. To normalise it, divide the matrix's columns by 32,767.
    I16,
    /// A whole number from 0 to 65,535. To normalise it, divide the matrix's columns by 65,535.
    U16,
}

impl Scalar {
    fn size(self) -> u64 {
        if self == Self::F32 { 4 } else { 2 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Indices<'a> {
    pub buffer: &'a wgpu::Buffer,
    pub format: wgpu::IndexFormat,
    /// The size of an index in bytes.
    pub size: u64,
    pub count: u32,
}

/// The most that keeps every counter within 32 bits: a triangle makes at most 50 new vertices.
const MAX_PRIMITIVES: u64 = u32::MAX as u64 / 50;

impl<'a> Geometry<'a> {
    /// Primitives made of the first `vertex_count` vertices of a buffer.
    pub fn new(topology: Topology, vertices: &'a wgpu::Buffer, vertex_count: u32) -> Self {
        Self {
            topology,
            vertices,
            vertex_count,
            vertex_offset: 0,
            coordinates: 4,
            scalar: Scalar::F32,
            stride: None,
            indices: None,
            index_offset: 0,
            matrix: None,
            prepared: None,
            scene: None,
            viewport: None,
        }
    }

    /// Sets how many coordinates a position has: 4, or 3 with `w = 1`.
    #[must_use]
    pub fn with_coordinates(mut self, coordinates: u32) -> Self {
        self.coordinates = coordinates;
        self
    }

    /// Sets how each coordinate is stored. Prepare bounds from the `f32` that they stand for.
    #[must_use]
    pub fn with_scalar(mut self, scalar: Scalar) -> Self {
        self.scalar = scalar;
        self
    }

    /// Sets the bytes from one vertex to the next, a multiple of a coordinate's size.
    #[must_use]
    pub fn with_stride(mut self, stride: u64) -> Self {
        self.stride = Some(stride);
        self
    }

    /// Sets the byte at which the first position starts, a multiple of a coordinate's size.
    #[must_use]
    pub fn with_vertex_offset(mut self, offset: u64) -> Self {
        self.vertex_offset = offset;
        self
    }

    /// Takes the corners from `count` indices. A buffer of `u16` must be padded to a multiple of 4
    /// bytes, as `create_buffer_init` does.
    #[must_use]
    pub fn with_indices(
        mut self,
        buffer: &'a wgpu::Buffer,
        format: wgpu::IndexFormat,
        count: u32,
    ) -> Self {
        let size = format.byte_size().into();
        self.indices = Some(Indices {
            buffer,
            format,
            size,
            count,
        });
        self
    }

    /// Sets the byte at which the first index starts, a multiple of an index's size.
    #[must_use]
    pub fn with_index_offset(mut self, offset: u64) -> Self {
        self.index_offset = offset;
        self
    }

    /// Takes each position from world space to clip space first, in `f32` arithmetic.
    #[must_use]
    pub fn with_matrix(mut self, matrix: Mat4) -> Self {
        self.matrix = Some(matrix);
        self
    }

    /// Makes it a scene: the vertices and indices are shared by the meshes of `tables`, and what is
    /// clipped is each of its instances in turn. Each buffer must then fit in one storage binding.
    #[must_use]
    pub fn with_scene(mut self, tables: &'a SceneTables) -> Self {
        self.scene = Some(tables);
        self
    }

    /// Frustum-culls whole instances and runs of primitives by their precomputed AABBs, which must have been
    /// [`Prepared`](crate::Prepared) from the same positions, indices and meshes.
    #[must_use]
    #[doc(alias = "frustum culling")]
    pub fn with_prepared(mut self, prepared: &'a PreparedBuffer) -> Self {
        self.prepared = Some(prepared);
        self
    }

    /// Says that the result is only to be drawn, into a viewport of this size in pixels that starts at a
    /// whole pixel, with this many samples in each.
    ///
    /// An output [for a viewport](crate::gpu::Capacity::for_viewport) then leaves out the triangles that
    /// cover no sample, and cuts none that only crosses the sides. Other outputs take no notice.
    #[must_use]
    #[doc(alias = "guard band", alias = "small primitive culling")]
    pub fn with_viewport(mut self, size: [u32; 2], samples: u32) -> Self {
        self.viewport = Some(Viewport { size, samples });
        self
    }

    /// Whether it has all that an output for a viewport needs.
    pub(crate) fn suits_viewport(&self) -> bool {
        let has_clusters = (self.prepared).is_some_and(|prepared| prepared.clusters.is_some());
        has_clusters && self.viewport.is_some() && self.scene.is_some()
    }

    /// Whether its AABBs may be those of other geometry, so that the clip must check them.
    pub(crate) fn may_have_stale_bounds(&self) -> bool {
        let Some(prepared) = self.prepared else {
            return false;
        };
        match (&prepared.made_for, self.indices, self.scene) {
            (Some(made_for), Some(indices), Some(tables)) => {
                made_for.each_ref() != [self.vertices, indices.buffer, &tables.meshes]
            }
            _ => true,
        }
    }

    /// The number of primitives. Those of a scene count once, however many instances have them.
    pub fn primitive_count(&self) -> u32 {
        self.corner_count() / self.topology.corners() as u32
    }

    pub(crate) fn corner_count(&self) -> u32 {
        (self.indices).map_or(self.vertex_count, |indices| indices.count)
    }

    pub(crate) fn shape(&self) -> Dimensions {
        Dimensions {
            topology: self.topology,
            vertices: self.vertex_count as usize,
            corners: self.corner_count() as usize,
            meshes: self.scene.map(|tables| tables.mesh_count as usize),
        }
    }

    /// The width of an index as the shaders take it: 16, 32, or 0 without indices.
    pub(crate) fn index_bits(&self) -> u32 {
        self.indices.map_or(0, |indices| 8 * indices.size as u32)
    }

    pub(crate) fn position_size(&self) -> u64 {
        self.scalar.size() * u64::from(self.coordinates)
    }

    pub(crate) fn stride(&self) -> u64 {
        self.stride.unwrap_or(self.position_size())
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_matrix(self.matrix)?;
        self.viewport.map(Viewport::validate).transpose()?;
        // The shared indices of a scene may end in part of a primitive. Each of its meshes is checked by the
        // clip.
        match self.scene {
            Some(tables) => tables.validate()?,
            None => _ = self.topology.primitives(self.corner_count().into())?,
        }
        check_size("primitives", self.primitive_count().into(), MAX_PRIMITIVES)?;
        // The host can compare only the sizes. `check_bounds.wgsl` compares some of the contents.
        if (self.prepared).is_some_and(|prepared| prepared.shape != self.shape()) {
            return Err(Error::PreparedMismatch);
        }

        let stride = self.stride();
        let size = self.position_size();
        let coordinates = self.coordinates;
        if !matches!(coordinates, 3 | 4) {
            let fault = format!("a position has 3 or 4 coordinates, not {coordinates}");
            return Err(Error::BufferLayout(fault));
        }
        if stride < size {
            let fault = format!("the stride, {stride}, is less than a position's {size} bytes");
            return Err(Error::BufferLayout(fault));
        }
        check_alignment("stride", stride, self.scalar.size())?;
        check_alignment("vertex offset", self.vertex_offset, self.scalar.size())?;
        let extent = extent(self.vertex_count, stride, size);
        check_buffer("vertex", self.vertices, self.vertex_offset, extent)?;

        if let Some(indices) = self.indices {
            check_alignment("index offset", self.index_offset, indices.size)?;
            let extent = u64::from(indices.count) * indices.size;
            check_buffer("index", indices.buffer, self.index_offset, extent)?;
        }
        Ok(())
    }
}
