//! This file defines instancing: a shape is shared geometry, and an instance places it in the world.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::Mesh;
use super::model::bounds;

/// Meshes in a local space, which any number of objects may instance.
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

    /// Its meshes. Their `name` and `object` fields are ignored.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The minimum and maximum corner of its bounding box, if it has a finite position.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        self.bounds
    }
}

/// A shape as one object places it in the world.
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
    /// A bound on how far rounding in its own and its ancestors' transforms has moved it.
    pub(crate) drift: f64,
}

impl Instance<'_> {
    /// A bounding box in world space. It is not tight if the instance is rotated.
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

    /// The tight bounding box in world space. Only a rotated instance needs its vertices transformed.
    pub(crate) fn exact_bounds(&self) -> Option<[[f64; 3]; 2]> {
        let rows = self.transform.matrix3.transpose().to_cols_array_2d();
        // If each world axis depends on one local axis, the transformed box is still tight.
        let has_one_entry = |row: &[f64; 3]| row.iter().filter(|&&x| x != 0.0).count() <= 1;
        match rows.iter().all(has_one_entry) {
            true => self.bounds(),
            false => bounds(self.positions()),
        }
    }

    /// Its area in world space. Under a uniform scale that follows from the area of the shape.
    pub(super) fn area(&self, shape_area: impl FnOnce() -> f64) -> f64 {
        // For a rotation with a uniform scale s, this product is s^2 times the identity, up to rounding.
        let gram = self.transform.matrix3.transpose() * self.transform.matrix3;
        let factor = gram.x_axis.x;
        match gram.abs_diff_eq(DMat3::IDENTITY * factor, 1e-12 * factor) {
            true => factor * shape_area(),
            false => self.meshes().map(|mesh| mesh.area()).sum(),
        }
    }
}
