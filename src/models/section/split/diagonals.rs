//! Keeps the diagonals of a cap from leaving points on the planes that cut it later.
//!
//! Each such point would be on the boundary of the next cap, whose diagonals would leave more. So
//! the halves of a cap's triangles are united and triangulated again.

use super::{Kind, Piece, PieceCorner, Splitter};
use crate::models::section::QuickMap;
use crate::models::section::graph::{self, Edge, around, net, undirected};
use crate::models::section::tolerance::side;

impl Splitter<'_> {
    /// Halves the `crossing` triangles of each cap together, and adds what results to the `pieces`.
    pub fn halve_caps(
        &mut self,
        mut crossing: Vec<Piece>,
        cuts: &QuickMap<Edge, u32>,
        pieces: &mut Vec<Piece>,
    ) {
        let cap_of = |piece: &Piece| match piece.kind {
            Kind::Cap(cap) => Some((cap.node.0, cap.front, cap.is_reversed, piece.face)),
            _ => None,
        };
        // Sorting brings the triangles of each cap together.
        crossing.sort_by_key(cap_of);
        let mut halves = [Vec::new(), Vec::new()];
        for same_cap in crossing.chunk_by(|a, b| (a.kind, a.face) == (b.kind, b.face)) {
            let needless = self.on_diagonals(same_cap, cuts);
            let mut edges = [Vec::new(), Vec::new()];
            for piece in same_cap {
                self.halve(piece, cuts, &mut halves);
                for (polygon, edges) in halves.iter().zip(&mut edges) {
                    if needless.is_empty() {
                        pieces.extend(self.store.part_of(piece, polygon));
                    } else {
                        edges.extend(around(polygon).map(|ends| ends.map(|end| end.point)));
                    }
                }
            }
            // The diagonals cancel, which leaves the border of each side.
            for edges in edges.into_iter().filter(|edges| !edges.is_empty()) {
                self.refill(&same_cap[0], &net(edges), &needless, pieces);
            }
        }
    }

    /// The sorted points in which the plane cuts an edge between two of these pieces, and no other
    /// edge.
    fn on_diagonals(&self, pieces: &[Piece], cuts: &QuickMap<Edge, u32>) -> Vec<u32> {
        let mut hits = Vec::new();
        for [a, b] in self.store.edges(pieces) {
            let edge = [a.point, b.point];
            match (self.side(a), self.side(b)) {
                (side::ON, _) => hits.push((a.point, edge)),
                (first, last) if first | last == side::BOTH => {
                    hits.push((cuts[&undirected(edge)], edge))
                }
                _ => {}
            }
        }
        hits.sort_unstable();
        // Exactly two hits, by one edge in both directions, mean that nothing else needs the point.
        let diagonal = |same: &[(u32, Edge)]| match *same {
            [(point, [a, b]), (_, other)] if other == [b, a] && a != point && b != point => {
                Some(point)
            }
            _ => None,
        };
        let by_point = hits.chunk_by(|a, b| a.0 == b.0);
        by_point.filter_map(diagonal).collect()
    }

    /// Adds triangles like `piece` within the `border`, without its `needless` points.
    fn refill(
        &mut self,
        piece: &Piece,
        border: &[Edge],
        needless: &[u32],
        pieces: &mut Vec<Piece>,
    ) {
        let Kind::Cap(cap) = piece.kind else { return };
        let is_needed = |point: &u32| needless.binary_search(point).is_err();
        let starts = border.iter().map(|edge| edge[0]);
        let mut points: Vec<_> = starts.filter(is_needed).collect();
        // The border is sorted, so these are too.
        points.dedup();
        let index_of = |point: u32| Some(points.binary_search(&point).ok()? as u32);
        let numbered = |polygon: Vec<u32>| polygon.into_iter().filter_map(index_of).collect();
        let loops: Vec<_> = graph::loops(border).into_iter().map(numbered).collect();
        let corners: Vec<_> = points.into_iter().map(PieceCorner::of_cap).collect();
        let normal = self.tree.node(cap.node).plane.normal;
        let tolerance = &self.group.tolerance;
        for triangle in self.store.fill_loops(&corners, &loops, normal, tolerance) {
            pieces.extend(self.store.part_of(piece, &triangle));
        }
    }
}
