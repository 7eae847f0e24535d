//! The result of a cut.

use rayon::prelude::*;

use super::cap::Chain;
use super::part::{Parent, Part, Piece, place};
use super::vertices::Vertex;
use super::{Outline, Region, assemble, outline};
use crate::mesh::{Mesh, Model};

/// One side of a region's boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// What is inside every plane.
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
    /// The cap in the plane with this index in [`Region::planes`].
    Cap(usize),
}

/// Where an output mesh came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sources {
    /// The index of the input mesh.
    pub mesh: usize,
    /// The origin of each triangle.
    pub triangles: Vec<Origin>,
    /// The origin of each line.
    pub lines: Vec<Origin>,
    /// The origin of each point.
    pub points: Vec<Origin>,
}

/// A model that has been cut. It borrows the model, and holds little more than what the cut added.
#[derive(Debug)]
pub struct Cut<'a> {
    model: &'a Model,
    region: Region,
    parts: Vec<Part<'a>>,
    chains: Vec<Chain>,
    with_caps: bool,
    overlaps: bool,
}

impl<'a> Cut<'a> {
    pub(super) fn new(
        model: &'a Model,
        region: &Region,
        mut parts: Vec<Part<'a>>,
        chains: Vec<Chain>,
        with_caps: bool,
    ) -> Self {
        let mut pieces = parts.iter().flat_map(|part| &part.triangles.pieces);
        let overlaps = pieces.any(|p| p.parent == Parent::Layer && p.place == place::INSIDE);
        for part in &mut parts {
            part.triangles.tidy();
            part.lines.tidy();
            if with_caps {
                mirror_caps(part);
            }
        }
        Self {
            model,
            region: region.clone(),
            parts,
            chains: outline::trim(chains, region),
            with_caps,
            overlaps,
        }
    }

    /// One side as a model, with no unused vertices and no empty meshes.
    ///
    /// Each list has the uncut primitives first, then the pieces of cut ones, both in the order of
    /// the input, and then the caps. The two sides meet bit for bit.
    pub fn model(&self, side: Side) -> Model {
        let selection = self.selection(side);
        let meshes = self.parts.par_iter();
        self.with_meshes(
            meshes
                .filter_map(|part| assemble::mesh(part, selection))
                .collect(),
        )
    }

    /// Where each mesh and primitive of [`model`](Self::model) came from.
    pub fn sources(&self, side: Side) -> Vec<Sources> {
        let selection = self.selection(side);
        let sources = self.parts.iter().enumerate().map(|(mesh, part)| Sources {
            mesh,
            triangles: selection.origins(&part.triangles),
            lines: selection.origins(&part.lines),
            points: selection.origins(&part.points),
        });
        let has_any = |s: &Sources| s.triangles.len() + s.lines.len() + s.points.len() > 0;
        sources.filter(has_any).collect()
    }

    /// The inside's caps alone, whether or not the cutter adds them to the model.
    pub fn caps(&self) -> Model {
        self.with_meshes(self.parts.iter().filter_map(assemble::caps).collect())
    }

    /// The area of [`caps`](Self::caps).
    pub fn cap_area(&self) -> f64 {
        let areas = self.parts.iter().flat_map(|part| {
            part.caps().map(|(_, piece)| {
                let [a, b, c] = part.corners(piece);
                (b - a).cross(c - a).length() / 2.0
            })
        });
        areas.fold(0.0, |sum, area| sum + area)
    }

    /// The borders of the caps, and the open chains.
    pub fn outline(&self) -> Outline {
        outline::trace(&self.parts, &self.chains, &self.region)
    }

    /// The length of each curve of the section that does not close, and so has no cap.
    pub fn open_chains(&self) -> Vec<f64> {
        let lengths = self.chains.iter();
        (lengths.map(|chain| outline::length(chain.points.iter().copied()))).collect()
    }

    /// Whether shells overlap in a cap. It covers their union once, so the walls that end within it
    /// have no face to meet.
    pub fn has_overlaps(&self) -> bool {
        self.overlaps
    }

    /// How many primitives were left out for a NaN, an infinity or an index out of range.
    pub fn skipped(&self) -> usize {
        self.parts.iter().map(|part| part.skipped).sum()
    }

    fn selection(&self, side: Side) -> assemble::Selection {
        assemble::Selection {
            place: match side {
                Side::Inside => place::INSIDE,
                Side::Outside => place::OUTSIDE,
            },
            caps: self.with_caps,
        }
    }

    fn with_meshes(&self, meshes: Vec<Mesh>) -> Model {
        Model {
            meshes,
            ..self.model.empty_like()
        }
    }
}

/// Gives the outside the inside's caps, turned over.
fn mirror_caps(part: &mut Part) {
    let caps: Vec<_> = part.caps().map(|(_, &piece)| piece).collect();
    for cap in caps {
        let [a, b, c] = cap.corners;
        let mut corners = [a, c, b];
        if !part.vertices.mesh.normals.is_empty() {
            for corner in &mut corners {
                let vertex = part.vertices.get(*corner);
                let normal = -vertex.normal + 0.0;
                *corner = part.vertices.add(Vertex { normal, ..vertex });
            }
        }
        part.triangles.pieces.push(Piece {
            corners,
            place: place::OUTSIDE,
            ..cap
        });
    }
}
