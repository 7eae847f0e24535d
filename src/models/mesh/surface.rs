//! This file builds the face adjacency of an indexed triangle mesh.

use glam::DVec3;

use super::edge_table::{EdgeTable, HalfEdge};
use crate::models::graph::{Edge, NONE};

/// Indexed triangles, linked across each edge that has exactly two of them.
pub(crate) struct Surface {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each side of each face, the adjacent face or `NONE`, and whether their orientations disagree.
    pub neighbours: Vec<[(u32, bool); 3]>,
    /// The boundary half-edges, which are alone on their edge.
    pub free: Vec<HalfEdge>,
    /// The half-edges of each non-manifold edge, which has more than two.
    pub non_manifold: Vec<Vec<HalfEdge>>,
}

impl Surface {
    /// `edges` must be the edge table of the `triangles`.
    pub fn new(mut points: Vec<DVec3>, triangles: Vec<[u32; 3]>, edges: &EdgeTable) -> Self {
        // An invalid triangle has been given index 0 for all its corners, so that point must exist.
        points.resize(points.len().max(1), DVec3::ZERO);
        let mut surface = Self {
            points,
            neighbours: vec![[(NONE, false); 3]; triangles.len()],
            triangles,
            free: Vec::new(),
            non_manifold: Vec::new(),
        };
        edges.for_each(|_, halves| match *halves {
            [alone] => surface.free.push(alone),
            [a, b] => surface.link([a, b]),
            _ => surface.non_manifold.push(halves.to_vec()),
        });
        surface
    }

    #[inline]
    pub fn corners(&self, face: u32) -> [DVec3; 3] {
        self.triangles[face as usize].map(|corner| self.points[corner as usize])
    }

    pub fn edge(&self, half: HalfEdge) -> Edge {
        half.ends(&self.triangles)
    }

    /// Makes the faces of two half-edges of one edge neighbours.
    #[inline]
    pub fn link(&mut self, [a, b]: [HalfEdge; 2]) {
        // Consistently oriented neighbours run along their common edge in opposite directions.
        let disagrees = a.is_ascending == b.is_ascending;
        self.neighbours[a.face as usize][usize::from(a.corner)] = (b.face, disagrees);
        self.neighbours[b.face as usize][usize::from(b.corner)] = (a.face, disagrees);
    }
}
