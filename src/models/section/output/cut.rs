//! A [`Cut`] is the result of cutting by a region.

use super::Partition;
use super::coverage::{self, Grouping};
use crate::models::mesh::Model;
use crate::models::section::Outline;
use crate::models::section::classify::{INSIDE, OUTSIDE};

/// Caps overlap if their union is smaller than their sum by this fraction, which allows for
/// rounding.
const OVERLAP: f64 = 1e-6;

/// One side of a region's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// What is inside every plane, and the prism.
    Inside,
    /// All the rest.
    Outside,
}

/// What an output primitive is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The primitive with this index in the same list of the input mesh.
    Primitive(usize),
    /// The cap in the plane with this index in [`Outline::planes`].
    Cap(usize),
}

/// Where an output mesh came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sources {
    /// The index of the input mesh in [`Model::meshes`], or past those in [`Model::stored_meshes`].
    pub mesh: usize,
    /// The index of its object in [`Model::bodies`].
    pub body: usize,
    /// The origin of each triangle.
    pub triangles: Vec<Origin>,
    /// The origin of each line.
    pub lines: Vec<Origin>,
    /// The origin of each point.
    pub points: Vec<Origin>,
}

impl Side {
    fn label(self) -> u32 {
        match self {
            Self::Inside => INSIDE,
            Self::Outside => OUTSIDE,
        }
    }
}

/// A model that has been cut. It borrows the model, and holds little more than what the cut added.
#[derive(Debug)]
pub struct Cut<'a> {
    partition: Partition<'a>,
}

impl<'a> Cut<'a> {
    pub(crate) fn new(partition: Partition<'a>) -> Self {
        Self { partition }
    }

    /// One side as a model, with no unused vertices and no empty meshes.
    ///
    /// An instance that is not cut stays an instance. In a mesh, each list has the uncut primitives
    /// first, then the pieces of cut ones, both in the order of the input, and then the caps. The
    /// two sides meet bit for bit.
    pub fn model(&self, side: Side) -> Model {
        self.partition.model(side.label())
    }

    /// Whether nothing of the model is on one side.
    pub fn is_empty(&self, side: Side) -> bool {
        self.partition.is_empty(side.label())
    }

    /// Where each of the [`Model::meshes`] of [`model`](Self::model) came from, and each primitive.
    pub fn sources(&self, side: Side) -> Vec<Sources> {
        let submeshes = self
            .partition
            .submeshes(side.label(), &self.partition.contents());
        let sources = submeshes.into_iter().map(|submesh| {
            let [triangles, lines, points] = submesh.origins(&self.partition.tree);
            Sources {
                mesh: submesh.split.input.mesh_index,
                body: submesh.split.input.body,
                triangles,
                lines,
                points,
            }
        });
        sources.collect()
    }

    /// The inside's caps alone, whether or not the cutter adds them to the model.
    ///
    /// Each shell has its own, so they overlap where the shells do.
    pub fn caps(&self) -> Model {
        (self.partition).model_of(INSIDE, &[self.partition.caps_alone()], [])
    }

    /// The inside's caps as bare triangles to draw: none overlaps another, and the smaller shows.
    ///
    /// The [`object`](crate::mesh::Mesh::object) of each is an index into the [`Model::bodies`]
    /// that were cut.
    pub fn visible_caps(&self) -> Model {
        coverage::visible(&self.partition, Grouping::CapsByMesh)
    }

    /// The inside's own faces that lie in the planes, in the form of
    /// [`visible_caps`](Self::visible_caps). They need no cap, but are part of the section.
    pub fn coplanar_faces(&self) -> Model {
        coverage::visible(&self.partition, Grouping::FacesByMesh)
    }

    /// The area that [`caps`](Self::caps) cover. Where they overlap, it counts once.
    pub fn cap_area(&self) -> f64 {
        coverage::cap_area(&self.partition)
    }

    /// Each object's section: its caps and its faces in the planes, its open chains, and its
    /// points.
    pub fn outline(&self) -> Outline {
        coverage::outline(&self.partition)
    }

    /// The length of each curve of the section that has no cap, because it or the wall around it
    /// does not close.
    pub fn open_chains(&self) -> Vec<f64> {
        self.partition.open_chains()
    }

    /// The width of each gap in the section that was closed.
    pub fn closed_gaps(&self) -> Vec<f64> {
        self.partition.closed_gaps()
    }

    /// Whether caps overlap, because their shells do.
    pub fn has_overlaps(&self) -> bool {
        self.cap_area() < self.caps().area() * (1.0 - OVERLAP)
    }

    /// How many primitives were left out for a NaN, an infinity or an index out of range.
    ///
    /// Those of an instance that is far from every plane are not looked at.
    pub fn skipped(&self) -> usize {
        self.partition.skipped
    }
}
