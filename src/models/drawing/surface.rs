//! An object's triangles, and which of them share each edge.

use glam::DVec3;

use super::mend;
use crate::models::QuickMap;
use crate::models::mesh::Mesh;
use crate::models::section::graph::{Buckets, Sets};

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
    pub skipped: usize,
}

impl Surface {
    /// Points within `epsilon` of each other cannot be told apart.
    pub fn new(meshes: &[&Mesh], epsilon: f64) -> Self {
        let mut surface = Self::welded(meshes);
        surface.match_edges(epsilon);
        if mend::close_cracks(&mut surface, epsilon) {
            surface.match_edges(epsilon);
        }
        mend::split_at_t_junctions(&mut surface, epsilon);
        surface
    }

    /// Files repeat a vertex for each normal, material or triangle, so positions are compared.
    fn welded(meshes: &[&Mesh]) -> Self {
        let mut surface = Self::default();
        let count = meshes.iter().map(|mesh| mesh.positions.len()).sum();
        let mut numbers = QuickMap::with_capacity_and_hasher(count, Default::default());
        for mesh in meshes {
            let mut weld = |&position: &[f64; 3]| {
                let position = DVec3::from(position) + 0.0;
                let is_sound = position.abs().cmple(DVec3::splat(FARTHEST)).all();
                is_sound.then(|| {
                    *(numbers.entry(position.to_array().map(f64::to_bits))).or_insert_with(|| {
                        surface.positions.push(position);
                        surface.positions.len() as u32 - 1
                    })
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
        let is_sound = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| self.positions[vertex as usize]);
            let sides = DVec3::from([b - a, c - b, a - c].map(DVec3::length_squared));
            let least_height = epsilon / 2.0;
            (b - a).cross(c - a).length_squared() > least_height.powi(2) * sides.max_element()
        };
        let is_sound: Vec<_> = self.triangles.iter().map(is_sound).collect();
        let sound = (0..)
            .zip(&self.triangles)
            .filter(|t| is_sound[t.0 as usize]);
        let half_edges = sound.flat_map(|(number, &[a, b, c]): (u32, _)| {
            [(a, b, 0), (b, c, 1), (c, a, 2)]
                .map(|(from, to, k)| (from.min(to), (from.max(to), 3 * number + k)))
        });
        let mut by_lower_end = Buckets::new(self.positions.len(), half_edges);
        self.twins = vec![NO_TWIN; 3 * self.triangles.len()];
        self.joints.clear();
        for lower in 0..self.positions.len() as u32 {
            let around = by_lower_end.get_mut(lower);
            around.sort_unstable();
            for edge in around.chunk_by(|a, b| a.0 == b.0) {
                if let &[(_, one), (_, other)] = edge {
                    (self.twins[one as usize], self.twins[other as usize]) = (other, one);
                    continue;
                }
                for &(higher, half_edge) in edge {
                    self.joints.push(Joint {
                        ends: [lower, higher],
                        half_edge,
                        is_forward: self.ends(half_edge)[0] == lower,
                        is_loose: edge.len() == 1,
                    });
                }
            }
        }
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
