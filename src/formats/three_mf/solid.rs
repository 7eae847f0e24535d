//! The meshes of an object as 3MF wants a solid: manifold by index, and wound one way.

use glam::DVec3;

use crate::formats::common::warnings::Warnings;
use crate::models::mesh::Mesh;
use crate::models::mesh::edge_table::{EdgeTable, is_degenerate};
use crate::models::mesh::patches::Patches;
use crate::models::mesh::surface::Surface;
use crate::models::mesh::weld::Welded;

/// 3MF allows no solid with fewer triangles than a tetrahedron has.
const FEWEST_TRIANGLES: usize = 4;

pub struct Solid {
    pub positions: Vec<DVec3>,
    /// One for each triangle of each mesh. Those that are degenerate cannot be written.
    pub triangles: Vec<[u32; 3]>,
    /// Which triangles must be turned over. It is empty if none must.
    is_flipped: Vec<bool>,
    is_manifold: bool,
}

impl Solid {
    pub fn new(meshes: &[&Mesh], warnings: &mut Warnings) -> Self {
        let welded = Welded::new(meshes.iter().copied());
        let closedness = welded.closedness();
        let proper = (welded.triangles.iter().filter(|&&t| !is_degenerate(t))).count();
        if proper < welded.triangles.len() {
            warnings.lose("triangles with two corners at one point");
        }
        let mut solid = Self {
            positions: welded.positions,
            triangles: welded.triangles,
            is_flipped: Vec::new(),
            is_manifold: closedness.is_manifold() && proper >= FEWEST_TRIANGLES,
        };
        if closedness.open_edges == 0 && closedness.unbalanced_edges > 0 && solid.orient() {
            warnings.add("flipped faces were turned over, since a 3MF solid has one outside");
        }
        solid
    }

    /// Turns the faces that run against their patch, if that makes it manifold.
    fn orient(&mut self) -> bool {
        let edges = EdgeTable::new(self.positions.len(), &self.triangles);
        let surface = Surface::new(self.positions.clone(), self.triangles.clone(), &edges);
        self.is_flipped = Patches::new(&surface, |_| 0).is_flipped;
        let faces = self.triangles.iter().enumerate();
        let turned: Vec<_> = faces.map(|(at, &face)| self.turned(at, face)).collect();
        let edges = EdgeTable::new(self.positions.len(), &turned);
        self.is_manifold = edges.closedness().is_manifold() && turned.len() >= FEWEST_TRIANGLES;
        if !self.is_manifold {
            self.is_flipped.clear();
        }
        self.is_manifold
    }

    /// What the corners of a triangle have, in the order in which they are written.
    #[inline]
    pub fn turned(&self, face: usize, [a, b, c]: [u32; 3]) -> [u32; 3] {
        match self.is_flipped.get(face) {
            Some(true) => [a, c, b],
            _ => [a, b, c],
        }
    }

    /// The `type` to write for an object that came with the type `given`.
    pub fn kind<'a>(&self, given: &'a str, warnings: &mut Warnings) -> &'a str {
        match given {
            "solidsupport" if !self.is_manifold => "support",
            "model" if !self.is_manifold => {
                warnings.add(
                    "a mesh that is not closed was written as a 3MF surface, which slicers may \
                     not print",
                );
                "surface"
            }
            _ => given,
        }
    }
}
