//! An object's triangles, and which of them share each edge.

use glam::DVec3;

use super::mend::Mender;
use crate::models::graph::{Points, Sets};
use crate::models::mesh::Mesh;
use crate::models::mesh::edge_table::{EdgeTable, HalfEdge};

pub(super) const NO_TWIN: u32 = u32::MAX;
/// A coordinate beyond this counts as infinite, because sums of the BVH's `f32` boxes would be.
const FARTHEST: f64 = 1e36;

/// One triangle's share in an edge that is not simply between two triangles.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joint {
    /// Vertices, the lower first. At a T-junction they span only a part of the half-edge.
    pub ends: [u32; 2],
    pub half_edge: u32,
    /// Whether the half-edge runs from the first end to the second.
    pub is_forward: bool,
    /// Whether no other half-edge has the same vertices, so that there may be a crack beside it.
    pub is_loose: bool,
}

/// Half-edge `3 * t + k` runs from corner `k` of triangle `t` to the next.
#[derive(Default)]
pub(super) struct Surface {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub lines: Vec<[u32; 2]>,
    /// For each half-edge, the other one if exactly two share its edge.
    pub twins: Vec<u32>,
    /// All other half-edges but those of slivers, sorted by their ends.
    pub joints: Vec<Joint>,
    /// For each half-edge, the width of the crack that was closed beside it. It is empty if there is none.
    pub cracks: Vec<f32>,
    pub skipped: usize,
}

impl Surface {
    /// Points within `epsilon` of each other cannot be told apart. `max_gap` is the caller's choice
    /// of the widest crack.
    pub fn new(meshes: &[&Mesh], epsilon: f64, max_gap: Option<f64>) -> Self {
        let (mut surface, mender) = (Self::welded(meshes), Mender { epsilon, max_gap });
        surface.match_edges(epsilon);
        if mender.close_cracks(&mut surface) {
            surface.match_edges(epsilon);
        }
        mender.split_at_t_junctions(&mut surface);
        mender.forget_noise(&mut surface);
        surface
    }

    /// Only the place of a face counts for what is seen, so shells that touch may be welded too.
    fn welded(meshes: &[&Mesh]) -> Self {
        let (mut surface, mut points) = (Self::default(), Points::default());
        let triangles = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
        let vertices: usize = meshes.iter().map(|mesh| mesh.positions.len()).sum();
        // A mesh that shares its vertices has half as many as triangles. It has few seams, which are
        // quicker to close as cracks than it is to look up every vertex.
        let is_indexed = 3 * vertices <= 2 * triangles;
        match is_indexed {
            true => points.positions.reserve(vertices),
            false => points.reserve(vertices.min(triangles)),
        }
        surface.triangles.reserve(triangles);
        for mesh in meshes {
            let mut weld = |&position: &[f64; 3]| {
                let position = DVec3::from(position);
                let is_sound = position.abs().cmple(DVec3::splat(FARTHEST)).all();
                is_sound.then(|| match is_indexed {
                    true => {
                        points.positions.push(position);
                        points.positions.len() as u32 - 1
                    }
                    false => points.number(position),
                })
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

    fn match_edges(&mut self, epsilon: f64) {
        // A sliver's normal is all rounding. Without it, its neighbours meet as at a T-junction.
        let is_sound = |&[a, b, c]: &[u32; 3]| {
            let position = |vertex: u32| self.positions[vertex as usize];
            let (one, other) = (position(b) - position(a), position(c) - position(a));
            let longest =
                (one.length_squared().max(other.length_squared())).max(one.distance_squared(other));
            one.cross(other).length_squared() > (epsilon / 2.0).powi(2) * longest
        };
        let is_sound: Vec<_> = self.triangles.iter().map(is_sound).collect();
        let sides = |face: usize, corners| (if is_sound[face] { 0b111 } else { 0 }, corners);
        let number = |half: &HalfEdge| 3 * half.face + u32::from(half.corner);
        self.twins = vec![NO_TWIN; 3 * self.triangles.len()];
        self.joints.clear();
        EdgeTable::of(self.positions.len(), &self.triangles, sides).for_each(|ends, halves| {
            if let [one, other] = halves {
                self.twins[number(one) as usize] = number(other);
                self.twins[number(other) as usize] = number(one);
                return;
            }
            self.joints.extend(halves.iter().map(|half| Joint {
                ends,
                half_edge: number(half),
                is_forward: half.rises,
                is_loose: halves.len() == 1,
            }));
        });
    }

    pub fn crack(&self, half_edge: u32) -> f32 {
        self.cracks.get(half_edge as usize).copied().unwrap_or(0.0)
    }

    /// The joints of each edge.
    pub fn irregular_edges(&self) -> impl Iterator<Item = &[Joint]> {
        self.joints.chunk_by(|a, b| a.ends == b.ends)
    }

    /// For each triangle, one that stands for its connected component. Shells that only touch
    /// along an edge stay apart.
    pub fn components(&self) -> Vec<u32> {
        let mut sets = Sets::new(self.triangles.len());
        for (half_edge, &twin) in (0..).zip(&self.twins) {
            if twin < half_edge {
                sets.join([twin / 3, half_edge / 3]);
            }
        }
        for edge in self.irregular_edges() {
            if let [one, other] = edge {
                sets.join([one.half_edge / 3, other.half_edge / 3]);
            }
        }
        let triangles = 0..self.triangles.len() as u32;
        triangles.map(|triangle| sets.find(triangle)).collect()
    }
}
