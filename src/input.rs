//! Geometry in host memory, borrowed for a clip.

use glam::{Mat4, Vec3, Vec4};

use crate::error::check_size;
use crate::prepared::Shape;
use crate::{Error, Prepared};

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
    /// Corners a primitive.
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
    pub(crate) matrix: Option<Mat4>,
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
            matrix: None,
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

    /// Multiplies each position by `matrix` first, in ordinary `f32` arithmetic.
    #[must_use]
    pub fn with_matrix(mut self, matrix: Mat4) -> Self {
        self.matrix = Some(matrix);
        self
    }

    /// Lets [`Backend::Cpu`](crate::Backend::Cpu) settle whole runs of primitives by their bounds.
    #[must_use]
    pub fn with_prepared(mut self, prepared: &'a Prepared) -> Self {
        self.prepared = Some(prepared);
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

    /// The number of primitives.
    pub fn primitive_count(&self) -> usize {
        self.corner_count() / self.topology.corners()
    }

    fn corner_count(&self) -> usize {
        self.indices.map_or(self.vertex_count(), <[u32]>::len)
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape {
            topology: self.topology,
            vertices: self.vertex_count(),
            primitives: self.primitive_count(),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if (self.prepared).is_some_and(|prepared| prepared.shape != self.shape()) {
            return Err(Error::PreparedMismatch);
        }
        check_matrix(self.matrix)?;
        let primitives = self.topology.primitives(self.corner_count() as u64)?;
        // The top bit of a source says that it was negated.
        check_size("primitives", primitives, i32::MAX as u64)?;
        check_size("vertices", self.vertex_count() as u64, i32::MAX as u64)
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
        self.indices.map_or(at as u32, |indices| indices[at])
    }

    /// A position before the matrix.
    #[inline]
    pub(crate) fn position(&self, vertex: usize) -> [f32; 4] {
        match self.floats[vertex * self.coordinates..][..self.coordinates] {
            [x, y, z, w] => [x, y, z, w],
            ref xyz => [xyz[0], xyz[1], xyz[2], 1.0],
        }
    }

    /// A position after the matrix. The order of the sums is fixed, so that it has the same bits
    /// with and without SIMD.
    #[inline]
    pub(crate) fn clip_position(&self, vertex: usize) -> [f32; 4] {
        let [x, y, z, w] = self.position(vertex);
        match &self.matrix {
            Some(m) => ((m.x_axis * x + m.y_axis * y) + (m.z_axis * z + m.w_axis * w)).into(),
            None => [x, y, z, w],
        }
    }
}

pub(crate) fn check_matrix(matrix: Option<Mat4>) -> Result<(), Error> {
    match matrix {
        Some(matrix) if !matrix.is_finite() => Err(Error::MatrixNotFinite),
        _ => Ok(()),
    }
}
