//! An [`Input`] is geometry in host memory, borrowed for a clip.

use glam::{Mat4, Vec3, Vec4};

use crate::clipping::data::error::check_size;
use crate::clipping::data::prepared::Dimensions;
use crate::clipping::data::product::product;
use crate::clipping::data::scene::Tables;
use crate::{Counts, Error, Instance, MeshRange, Prepared};

/// The kind of primitive in a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// One corner each.
    Points,
    /// Two corners each.
    Lines,
    /// Three corners each.
    #[default]
    Triangles,
}

impl Topology {
    /// The number of corners that a primitive has.
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }

    /// How many primitives `count` corners make.
    pub(crate) fn primitives(self, count: u64) -> Result<u64, Error> {
        let corners = self.corners();
        if !count.is_multiple_of(corners as u64) {
            return Err(Error::PartialPrimitive { count, corners });
        }
        Ok(count / corners as u64)
    }
}

/// A position of three `f32` (with `w = 1`) or four: `[f32; 3]`, `[f32; 4]`, `Vec3` or `Vec4`.
pub trait Position: bytemuck::Pod + sealed::Sealed {}

mod sealed {
    pub trait Sealed {}
}

macro_rules! positions {
    ($($position:ty),*) => {$(
        impl sealed::Sealed for $position {}
        impl Position for $position {}
    )*};
}
positions!([f32; 3], [f32; 4], Vec3, Vec4);

/// A list of primitives for a [`Clipper`](crate::Clipper).
///
/// ```
/// use clipspace::{Input, glam::Mat4};
///
/// let positions = [[0.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.0, 2.0, 0.5]];
/// let input = Input::triangles(&positions)
///     .with_indices(&[0, 1, 2, 2, 1, 0])
///     .with_matrix(Mat4::IDENTITY);
/// assert_eq!(input.primitive_count(), 2);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub(crate) topology: Topology,
    pub(crate) floats: &'a [f32],
    pub(crate) coordinates: usize,
    vertex_count: usize,
    pub(crate) indices: Option<&'a [u32]>,
    /// Without indices, the vertex of the first corner and the number of corners.
    in_order: (u32, usize),
    /// From the positions to the world, where this is one instance of a scene.
    pub(crate) placement: Option<Mat4>,
    pub(crate) matrix: Option<Mat4>,
    pub(crate) scene: Option<Tables<'a>>,
    pub(crate) prepared: Option<&'a Prepared>,
}

impl<'a> Input<'a> {
    /// Primitives made of consecutive positions, which are clip coordinates as they stand.
    pub fn new<P: Position>(topology: Topology, positions: &'a [P]) -> Self {
        Self {
            topology,
            floats: bytemuck::cast_slice(positions),
            coordinates: size_of::<P>() / size_of::<f32>(),
            vertex_count: positions.len(),
            indices: None,
            in_order: (0, positions.len()),
            placement: None,
            matrix: None,
            scene: None,
            prepared: None,
        }
    }

    /// A list of triangles.
    pub fn triangles<P: Position>(positions: &'a [P]) -> Self {
        Self::new(Topology::Triangles, positions)
    }

    /// A list of lines.
    pub fn lines<P: Position>(positions: &'a [P]) -> Self {
        Self::new(Topology::Lines, positions)
    }

    /// A list of points.
    pub fn points<P: Position>(positions: &'a [P]) -> Self {
        Self::new(Topology::Points, positions)
    }

    /// Takes the corners from `indices`, as many in a row as a primitive has.
    #[must_use]
    pub fn with_indices(mut self, indices: &'a [u32]) -> Self {
        self.indices = Some(indices);
        self
    }

    /// Takes each position from world space to clip space first, in `f32` arithmetic.
    #[must_use]
    pub fn with_matrix(mut self, matrix: Mat4) -> Self {
        self.matrix = Some(matrix);
        self
    }

    /// Makes it a scene: the positions and indices are shared by `meshes`, and what is clipped is
    /// each of the `instances` in turn.
    ///
    /// An instance is skipped, and counted, if its matrix is not finite or its mesh is missing, reaches
    /// past the shared geometry or ends in part of a primitive.
    ///
    /// ```
    /// use clipspace::glam::{Mat4, Vec3};
    /// use clipspace::{Backend, Clipper, Input, Instance, MeshRange, Volume};
    ///
    /// let positions = [[0.0, 0.0, 0.5], [0.5, 0.0, 0.5], [0.0, 0.5, 0.5]];
    /// let meshes = [MeshRange::new(0..3, 0..3)];
    /// let instances = [0.0, 5.0, 0.75].map(|x| Instance::new(0, Mat4::from_translation(Vec3::X * x)));
    /// let input = Input::triangles(&positions).with_scene(&meshes, &instances);
    ///
    /// let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &Volume::new())?;
    /// let owners: Vec<_> = clipped.primitives(&input).map(|piece| piece.instance).collect();
    /// assert_eq!(owners, [0, 2, 2]);
    /// # Ok::<(), clipspace::Error>(())
    /// ```
    #[must_use]
    pub fn with_scene(mut self, meshes: &'a [MeshRange], instances: &'a [Instance]) -> Self {
        self.scene = Some(Tables { meshes, instances });
        self
    }

    /// Frustum-culls whole instances and runs of primitives by their precomputed AABBs.
    #[must_use]
    pub fn with_prepared(mut self, prepared: &'a Prepared) -> Self {
        self.prepared = Some(prepared);
        self
    }

    /// Takes `bounds` as its precomputed AABBs, unless it has some already.
    pub(crate) fn or_prepared(mut self, bounds: Option<&'a Prepared>) -> Self {
        self.prepared = self.prepared.or(bounds);
        self
    }

    /// The kind of primitive.
    pub fn topology(&self) -> Topology {
        self.topology
    }

    /// The number of positions.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    /// The number of primitives. Those of a scene count once, however many instances have them.
    pub fn primitive_count(&self) -> usize {
        self.corner_count() / self.topology.corners()
    }

    fn corner_count(&self) -> usize {
        self.indices.map_or(self.in_order.1, <[u32]>::len)
    }

    pub(crate) fn shape(&self) -> Dimensions {
        Dimensions {
            topology: self.topology,
            vertices: self.vertex_count(),
            corners: self.corner_count(),
            meshes: self.scene.map(|scene| scene.meshes.len()),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if (self.prepared).is_some_and(|prepared| !prepared.suits(self)) {
            return Err(Error::PreparedMismatch);
        }
        check_matrix(self.matrix)?;
        match self.scene {
            Some(scene) => check_size("instances", scene.instances.len() as u64, u32::MAX.into())?,
            None => _ = self.topology.primitives(self.corner_count() as u64)?,
        }
        // The top bit of a source says that it was negated.
        check_size("primitives", self.primitive_count() as u64, i32::MAX as u64)?;
        check_size("vertices", self.vertex_count() as u64, i32::MAX as u64)
    }

    /// One mesh of a scene as an input of its own, if it lies within the shared geometry.
    pub(crate) fn mesh(&self, range: MeshRange) -> Option<Self> {
        let (first, count) = (range.first_index as usize, range.index_count as usize);
        let (base, vertex_count) = (range.base_vertex as usize, range.vertex_count as usize);
        range.suits(self.shape()).then(|| Self {
            floats: &self.floats[base * self.coordinates..][..vertex_count * self.coordinates],
            vertex_count,
            indices: self.indices.map(|indices| &indices[first..][..count]),
            in_order: (range.first_index, count),
            scene: None,
            prepared: None,
            ..*self
        })
    }

    /// One instance of a scene as an input of its own, or else how it counts as skipped.
    pub(crate) fn instance(&self, index: usize) -> Result<Self, Counts> {
        let Some(Tables { meshes, instances }) = self.scene else {
            return Ok(*self);
        };
        let instance = &instances[index];
        let range = meshes.get(instance.mesh as usize);
        match range.and_then(|&range| self.mesh(range)) {
            Some(mesh) if instance.matrix.is_finite() => Ok(Self {
                placement: Some(instance.matrix),
                ..mesh
            }),
            mesh => Err(Counts {
                skipped: mesh.map_or(0, |mesh| mesh.primitive_count() as u64),
                skipped_instances: 1,
                ..Counts::default()
            }),
        }
    }

    /// The vertices of a primitive. A line or a point repeats its first to make three.
    #[inline]
    pub(crate) fn primitive(&self, primitive: usize) -> [u32; 3] {
        let corners = self.topology.corners();
        let first = primitive * corners;
        std::array::from_fn(|corner| self.corner(first + if corner < corners { corner } else { 0 }))
    }

    /// The vertex of a corner, counted through all primitives.
    #[inline]
    pub(crate) fn corner(&self, at: usize) -> u32 {
        (self.indices).map_or(self.in_order.0 + at as u32, |indices| indices[at])
    }

    /// A position before any matrix.
    #[inline]
    pub(crate) fn position(&self, vertex: usize) -> [f32; 4] {
        match self.floats[vertex * self.coordinates..][..self.coordinates] {
            [x, y, z, w] => [x, y, z, w],
            ref xyz => [xyz[0], xyz[1], xyz[2], 1.0],
        }
    }

    #[inline(always)]
    pub(crate) fn world_position(&self, vertex: usize) -> [f32; 4] {
        match &self.placement {
            Some(placement) => product(placement, self.position(vertex)),
            None => self.position(vertex),
        }
    }

    #[inline(always)]
    pub(crate) fn clip_position(&self, vertex: usize) -> [f32; 4] {
        match &self.matrix {
            Some(matrix) => product(matrix, self.world_position(vertex)),
            None => self.world_position(vertex),
        }
    }
}

pub(crate) fn check_matrix(matrix: Option<Mat4>) -> Result<(), Error> {
    match matrix {
        Some(matrix) if !matrix.is_finite() => Err(Error::MatrixNotFinite),
        _ => Ok(()),
    }
}
