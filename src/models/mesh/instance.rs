//! Shapes, and the instances that place them.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::Mesh;
use super::model::bounds;

/// Meshes in a space of their own, which any number of objects may place.
#[derive(Debug, PartialEq)]
pub struct Shape {
    meshes: Vec<Mesh>,
    bounds: Option<[[f64; 3]; 2]>,
    memory: u64,
}

impl Shape {
    /// A shape with a mesh for each material.
    pub fn new(meshes: Vec<Mesh>) -> Self {
        let bounds = bounds(meshes.iter().filter_map(Mesh::bounds).flatten());
        let memory = meshes.iter().map(Mesh::memory).sum();
        Self {
            meshes,
            bounds,
            memory,
        }
    }

    /// About how many bytes a copy of it takes.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Its meshes. Their names and objects count for nothing.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The lowest and highest corner of the box around it, if it has a finite position.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.bounds
    }
}

/// A shape where an object puts it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instance<'a> {
    /// An index into [`Model::objects`](super::Model::objects).
    pub object: usize,
    /// The object's name.
    pub name: &'a str,
    /// The same `Arc` in all instances of one shape.
    pub shape: &'a Arc<Shape>,
    /// From the shape's space to the world.
    pub transform: DAffine3,
    /// How far the rounding of the transforms above it may have moved it.
    pub(crate) drift: f64,
}

impl Instance<'_> {
    /// A box in world space that holds it. It is larger than need be where the instance is turned.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let ends = self.shape.bounds?;
        let corner = |bits: usize| DVec3::from([0, 1, 2].map(|axis| ends[bits >> axis & 1][axis]));
        bounds((0..8).map(|bits| self.transform.transform_point3(corner(bits)).into()))
    }

    /// Its meshes in world space, as [`Model::flatten`](super::Model::flatten) gives them.
    pub fn meshes(&self) -> impl Iterator<Item = Mesh> {
        (self.shape.meshes.iter()).map(|mesh| self.place(mesh.clone()))
    }

    /// Takes one of the shape's meshes to world space.
    fn place(&self, mut mesh: Mesh) -> Mesh {
        mesh.transform(&self.transform);
        mesh.add_rounding(self.drift);
        (mesh.name, mesh.object) = (self.name.to_owned(), Some(self.object));
        mesh
    }

    /// The positions of its vertices in world space.
    pub(crate) fn positions(&self) -> impl Iterator<Item = [f64; 3]> {
        let positions = self.shape.meshes.iter().flat_map(|mesh| &mesh.positions);
        positions.map(|&position| self.transform.transform_point3(position.into()).into())
    }

    /// The smallest box in world space that holds it. Only a turned instance costs its vertices.
    pub(crate) fn exact_bounds(&self) -> Option<[[f64; 3]; 2]> {
        let rows = self.transform.matrix3.transpose().to_cols_array_2d();
        match rows
            .iter()
            .all(|row| row.iter().filter(|&&entry| entry != 0.0).count() <= 1)
        {
            true => self.bounds(),
            false => bounds(self.positions()),
        }
    }

    /// Its area. Where it is scaled alike in every direction, that follows from the shape's `own`.
    pub(super) fn area(&self, own: impl FnOnce() -> f64) -> f64 {
        let square = self.transform.matrix3.transpose() * self.transform.matrix3;
        let factor = square.x_axis.x;
        match square.abs_diff_eq(DMat3::IDENTITY * factor, 1e-12 * factor) {
            true => factor * own(),
            false => self.meshes().map(|mesh| mesh.area()).sum(),
        }
    }
}
