//! The connected components and the holes of a group's surface. They decide what a section alone
//! cannot tell.
//!
//! A *patch* is a [connected component](Patches) by shared edges. A *shell* is the patches whose
//! boundary edges touch, as those of faces that were tessellated apart do.

mod hole_shape;
mod surface;

use glam::{DVec3, Vec3};

use super::{Face, PlacedMesh};
use crate::models::mesh::edge_table::HalfEdge;
use crate::models::mesh::patches::{Patch, Patches};
use crate::models::mesh::surface::Surface;
use crate::models::section::QuickMap;
use crate::models::section::boxes::Aabb;
use crate::models::section::graph::{Key, UnionFind, key};
pub(crate) use hole_shape::HoleShape;

/// A connected set of boundary edges, which are those with only one face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hole {
    pub id: u32,
    /// Whether single triangles are all that is missing.
    pub is_triangle: bool,
    /// Whether it is the outer border of an open surface, rather than a hole in it.
    pub is_border: bool,
    pub shape: HoleShape,
    /// The size of its AABB.
    pub extent: Vec3,
}

pub(crate) struct Shells {
    /// The index of each part's first face, among the faces of all parts.
    firsts: Vec<usize>,
    patches: Patches,
    /// The holes, by the faces along them.
    holes: QuickMap<u32, Hole>,
    /// The holes, by the positions of their corners.
    corners: QuickMap<Key, Hole>,
    /// Whether no edge has more than two faces.
    pub is_manifold: bool,
}

impl Shells {
    pub fn new(parts: &[PlacedMesh]) -> Self {
        let counts = parts.iter().map(|part| part.mesh.triangles.len());
        // The prefix sums of the counts give the faces of all parts one range of indices.
        let firsts = counts.scan(0, |next, count| {
            Some(std::mem::replace(next, *next + count))
        });
        let firsts: Vec<_> = firsts.collect();
        let face = |index: u32| {
            let part = firsts.partition_point(|&first| first <= index as usize) - 1;
            Face {
                part: part as u32,
                index: index - firsts[part] as u32,
            }
        };
        let surface = surface::of(parts, face);
        let mut shells = Self {
            patches: Patches::new(&surface, |index| parts[face(index).part as usize].body),
            firsts,
            holes: QuickMap::default(),
            corners: QuickMap::default(),
            is_manifold: surface.non_manifold.is_empty(),
        };
        shells.find_holes(&surface);
        shells.patches.find_cavities(&surface);
        shells
    }

    fn index_of(&self, face: Face) -> usize {
        self.firsts[face.part as usize] + face.index as usize
    }

    pub fn patch(&self, face: Face) -> &Patch {
        &self.patches.all[self.patches.patch_of[self.index_of(face)] as usize]
    }

    /// Whether a face is wound against the rest of its patch.
    pub fn is_flipped(&self, face: Face) -> bool {
        self.patches.is_flipped[self.index_of(face)]
    }

    /// Whether a face has the solid in front of it. That is only known if its patch encloses a
    /// volume.
    pub fn faces_inward(&self, face: Face) -> Option<bool> {
        let patch = Some(self.patch(face)).filter(|patch| patch.is_solid)?;
        // Each of the three turns the face around once. A cavity's faces should face its inside.
        Some((patch.volume < 0.0) ^ patch.is_cavity ^ self.is_flipped(face))
    }

    /// The hole that a face has an edge on.
    pub fn hole(&self, face: Face) -> Option<Hole> {
        self.holes.get(&(self.index_of(face) as u32)).copied()
    }

    pub fn hole_at(&self, corner: DVec3) -> Option<Hole> {
        self.corners.get(&key(corner)).copied()
    }

    fn find_holes(&mut self, surface: &Surface) {
        let Patches { all, patch_of, .. } = &mut self.patches;
        // Boundary edges that share a vertex belong to one hole.
        let mut boundaries = UnionFind::new(surface.points.len());
        (surface.free.iter()).for_each(|&free| boundaries.join(surface.edge(free)));
        let boundary = |&free: &HalfEdge| (boundaries.find(surface.edge(free)[0]), free);
        let mut free: Vec<_> = surface.free.iter().map(boundary).collect();
        free.sort_unstable();
        let mut shells = UnionFind::new(all.len());
        for boundary in free.chunk_by(|a, b| a.0 == b.0) {
            let patches = boundary.iter().map(|(_, u)| patch_of[u.face as usize]);
            let first = patch_of[boundary[0].1.face as usize];
            let is_alone = patches.clone().all(|patch| patch == first);
            let mut ends: Vec<_> = boundary
                .iter()
                .flat_map(|&(_, u)| surface.edge(u))
                .collect();
            ends.sort_unstable();
            ends.dedup();
            let bounds = Aabb::around(ends.iter().map(|&end| surface.points[end as usize]));
            let size = bounds.size();
            let edges = boundary.iter().map(|&(_, u)| surface.edge(u));
            let patch = &all[first as usize];
            let hole = Hole {
                id: boundary[0].0,
                // Triangles that touch at corners have three edges for each two further corners.
                is_triangle: 2 * boundary.len() == 3 * (ends.len() - 1)
                    && patch.faces > boundary.len() / 2,
                // A boundary half as large as its whole patch is no hole in it.
                is_border: is_alone && 2.0 * size >= patch.bounds.size(),
                shape: HoleShape::of(edges, &surface.points, [size, patch.bounds.size()]),
                extent: (bounds.max - bounds.min).as_vec3(),
            };
            (self.holes).extend(boundary.iter().map(|(_, u)| (u.face, hole)));
            for patch in patches {
                // The patches along one hole make one shell.
                shells.join([first, patch]);
                all[patch as usize].is_open |= !hole.is_triangle;
            }
            let corners = ends.iter().map(|&end| key(surface.points[end as usize]));
            self.corners.extend(corners.map(|corner| (corner, hole)));
        }
        (all.iter_mut()).for_each(|patch| patch.shell = shells.find(patch.number));
    }
}
