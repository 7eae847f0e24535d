//! This file welds an object's triangles into a half-edge structure, which tells the faces at each edge.

use glam::DVec3;

use super::repair::Repairer;
use crate::models::graph::{Points, UnionFind};
use crate::models::mesh::Mesh;
use crate::models::mesh::edge_table::{EdgeTable, HalfEdge};

pub(super) const NO_TWIN: u32 = u32::MAX;
/// A coordinate beyond this counts as infinite, because sums of the BVH's `f32` boxes would overflow.
const MAX_COORDINATE: f64 = 1e36;

/// One triangle's use of an irregular edge: a boundary, a T-junction or a non-manifold edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EdgeUse {
    /// The edge's vertices, the lower first. At a T-junction they span only a part of the half-edge.
    pub ends: [u32; 2],
    pub half_edge: u32,
    /// Whether the half-edge runs from the first end to the second.
    pub is_forward: bool,
    /// Whether no other half-edge has the same vertices, in which case there may be a crack beside it.
    pub is_boundary: bool,
}

/// Welded triangles with their adjacency. Half-edge `3 * t + k` runs from corner `k` of triangle
/// `t` to the next.
#[derive(Default)]
pub(super) struct Surface {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub lines: Vec<[u32; 2]>,
    /// For each half-edge, its twin if exactly two share the edge, and otherwise [`NO_TWIN`].
    pub twins: Vec<u32>,
    /// The half-edges without a twin, sorted by their ends. Those of slivers are left out.
    pub edge_uses: Vec<EdgeUse>,
    /// For each half-edge, the width of the crack that was closed beside it. It is empty if there
    /// are no cracks.
    pub cracks: Vec<f32>,
    /// How many triangles and lines had an invalid index or position.
    pub skipped: usize,
}

impl Surface {
    /// Points within `epsilon` of each other cannot be told apart. `max_gap` is the caller's choice
    /// of the widest crack.
    pub fn new(meshes: &[&Mesh], epsilon: f64, max_gap: Option<f64>) -> Self {
        let mut surface = Self::welded(meshes);
        let repairer = Repairer { epsilon, max_gap };
        surface.match_edges(epsilon);
        if repairer.close_cracks(&mut surface) {
            surface.match_edges(epsilon);
        }
        repairer.split_at_t_junctions(&mut surface);
        repairer.forget_noise(&mut surface);
        surface
    }

    /// Merges the meshes into one. Visibility depends only on where the faces are, so unlike
    /// `mesh::weld` this may fuse shells that touch.
    fn welded(meshes: &[&Mesh]) -> Self {
        let (mut surface, mut points) = (Self::default(), Points::default());
        let triangles = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        let vertices: usize = meshes.iter().map(|mesh| mesh.positions.len()).sum();
        // An indexed mesh has about half as many vertices as triangles, and few seams. Closing
        // those as cracks is quicker than hashing every vertex.
        let is_indexed = 3 * vertices <= 2 * triangles;
        match is_indexed {
            true => points.positions.reserve(vertices),
            false => points.reserve(vertices.min(triangles)),
        }
        surface.triangles.reserve(triangles);
        for mesh in meshes {
            let mut weld = |&position: &[f64; 3]| {
                let position = DVec3::from(position);
                if !position.abs().cmple(DVec3::splat(MAX_COORDINATE)).all() {
                    None
                } else if is_indexed {
                    points.positions.push(position);
                    Some(points.positions.len() as u32 - 1)
                } else {
                    Some(points.number(position))
                }
            };
            let welded: Vec<_> = mesh.positions.iter().map(&mut weld).collect();
            let vertex = |index: u32| *welded.get(index as usize)?;
            let triangle = |&[a, b, c]: &[u32; 3]| Some([vertex(a)?, vertex(b)?, vertex(c)?]);
            (surface.triangles).extend(mesh.triangles.iter().filter_map(triangle));
            let line = |&[a, b]: &[u32; 2]| Some([vertex(a)?, vertex(b)?]);
            surface.lines.extend(mesh.lines.iter().filter_map(line));
            surface.skipped += mesh.triangles.len() + mesh.lines.len();
        }
        surface.positions = points.positions;
        surface.skipped -= surface.triangles.len() + surface.lines.len();
        surface
    }

    /// The vertices that a half-edge runs from and to.
    #[inline]
    pub fn ends(&self, half_edge: u32) -> [u32; 2] {
        let (triangle, k) = (self.triangles[half_edge as usize / 3], half_edge as usize);
        [triangle[k % 3], triangle[(k + 1) % 3]]
    }

    /// The vertex of a half-edge's triangle that is not on it.
    pub fn apex(&self, half_edge: u32) -> u32 {
        self.triangles[half_edge as usize / 3][(half_edge as usize + 2) % 3]
    }

    /// Fills in `twins` and `edge_uses`.
    fn match_edges(&mut self, epsilon: f64) {
        // A sliver, whose height is at most half of epsilon, has a normal that is only rounding
        // noise. It is left out, and its neighbours then meet as at a T-junction.
        let has_area = |&[a, b, c]: &[u32; 3]| {
            let position = |vertex: u32| self.positions[vertex as usize];
            let (one, other) = (position(b) - position(a), position(c) - position(a));
            let longest =
                (one.length_squared().max(other.length_squared())).max(one.distance_squared(other));
            one.cross(other).length_squared() > (epsilon / 2.0).powi(2) * longest
        };
        let has_area: Vec<_> = self.triangles.iter().map(has_area).collect();
        let sides = |face: usize, corners| (if has_area[face] { 0b111 } else { 0 }, corners);
        let index = |half: &HalfEdge| 3 * half.face + u32::from(half.corner);
        self.twins = vec![NO_TWIN; 3 * self.triangles.len()];
        self.edge_uses.clear();
        EdgeTable::of(self.positions.len(), &self.triangles, sides).for_each(|ends, halves| {
            if let [one, other] = halves {
                self.twins[index(one) as usize] = index(other);
                self.twins[index(other) as usize] = index(one);
                return;
            }
            self.edge_uses.extend(halves.iter().map(|half| EdgeUse {
                ends,
                half_edge: index(half),
                is_forward: half.is_ascending,
                is_boundary: halves.len() == 1,
            }));
        });
    }

    pub fn crack(&self, half_edge: u32) -> f32 {
        self.cracks.get(half_edge as usize).copied().unwrap_or(0.0)
    }

    /// The uses of each irregular edge.
    pub fn irregular_edges(&self) -> impl Iterator<Item = &[EdgeUse]> {
        self.edge_uses.chunk_by(|a, b| a.ends == b.ends)
    }

    /// For each triangle, the representative of its connected component. Shells that only touch
    /// along an edge stay apart.
    pub fn components(&self) -> Vec<u32> {
        let mut sets = UnionFind::new(self.triangles.len());
        for (half_edge, &twin) in (0..).zip(&self.twins) {
            // This takes each pair once, and skips `NO_TWIN`.
            if twin < half_edge {
                sets.join([twin / 3, half_edge / 3]);
            }
        }
        for edge in self.irregular_edges() {
            // Two faces that meet along a repaired T-junction are connected too.
            if let [one, other] = edge {
                sets.join([one.half_edge / 3, other.half_edge / 3]);
            }
        }
        let triangles = 0..self.triangles.len() as u32;
        triangles.map(|triangle| sets.find(triangle)).collect()
    }
}
