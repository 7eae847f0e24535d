//! Which faces are neighbours.

use glam::DVec3;

use super::edge_table::{EdgeTable, HalfEdge};
use crate::models::graph::{Edge, NONE};

/// Triangles on numbered points, linked wherever just two of them meet along an edge.
pub(crate) struct Surface {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The face beyond each edge, and whether it runs along that edge the same way.
    pub neighbours: Vec<[(u32, bool); 3]>,
    /// The half-edges that are alone on their edge.
    pub free: Vec<HalfEdge>,
    /// The half-edges of each edge that has more than two.
    pub crowded: Vec<Vec<HalfEdge>>,
}

impl Surface {
    /// `edges` are those of the `triangles`.
    pub fn new(mut points: Vec<DVec3>, triangles: Vec<[u32; 3]>, edges: &EdgeTable) -> Self {
        // The corners of a broken triangle are point 0.
        points.resize(points.len().max(1), DVec3::ZERO);
        let mut surface = Self {
            points,
            neighbours: vec![[(NONE, false); 3]; triangles.len()],
            triangles,
            free: Vec::new(),
            crowded: Vec::new(),
        };
        edges.for_each(|_, halves| match *halves {
            [alone] => surface.free.push(alone),
            [a, b] => surface.link([a, b]),
            _ => surface.crowded.push(halves.to_vec()),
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
        let clashes = a.rises == b.rises;
        self.neighbours[a.face as usize][usize::from(a.corner)] = (b.face, clashes);
        self.neighbours[b.face as usize][usize::from(b.corner)] = (a.face, clashes);
    }
}
