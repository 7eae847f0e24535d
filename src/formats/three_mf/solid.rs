//! Welds the meshes of an object into what 3MF requires of a solid: a mesh that is manifold by
//! index and consistently wound.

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
    /// Which triangles must have their winding reversed. It is empty if none must.
    is_flipped: Vec<bool>,
    is_manifold: bool,
}

impl Solid {
    pub fn new(meshes: &[&Mesh], warnings: &mut Warnings) -> Self {
        let welded = Welded::new(meshes.iter().copied());
        let edge_counts = welded.edge_counts();
        let valid_count = (welded.triangles.iter().filter(|&&t| !is_degenerate(t))).count();
        if valid_count < welded.triangles.len() {
            warnings.lose("triangles with two corners at one point");
        }
        let mut solid = Self {
            positions: welded.positions,
            triangles: welded.triangles,
            is_flipped: Vec::new(),
            is_manifold: edge_counts.is_manifold() && valid_count >= FEWEST_TRIANGLES,
        };
        // A watertight mesh with unbalanced edges may only have some faces flipped.
        if edge_counts.open_edges == 0 && edge_counts.unbalanced_edges > 0 && solid.orient() {
            warnings.add("flipped faces were turned over, since a 3MF solid has one outside");
        }
        solid
    }

    /// Flips the faces that are wound against their connected component, if that makes it manifold.
    fn orient(&mut self) -> bool {
        let edges = EdgeTable::new(self.positions.len(), &self.triangles);
        let surface = Surface::new(self.positions.clone(), self.triangles.clone(), &edges);
        self.is_flipped = Patches::new(&surface, |_| 0).is_flipped;
        let faces = self.triangles.iter().enumerate();
        let oriented: Vec<_> = faces.map(|(at, &face)| self.oriented(at, face)).collect();
        let edges = EdgeTable::new(self.positions.len(), &oriented);
        self.is_manifold = edges.edge_counts().is_manifold() && oriented.len() >= FEWEST_TRIANGLES;
        if !self.is_manifold {
            self.is_flipped.clear();
        }
        self.is_manifold
    }

    /// Puts a triangle's three values in the order in which they are written.
    #[inline]
    pub fn oriented(&self, face: usize, [a, b, c]: [u32; 3]) -> [u32; 3] {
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
