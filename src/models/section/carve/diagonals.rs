//! Keeps the diagonals of a cap from leaving points on the planes that cut it later.
//!
//! Each such point would be on the rim of the next cap, whose diagonals would leave more.

use super::{Carver, Kind, Piece, PieceCorner};
use crate::models::section::QuickMap;
use crate::models::section::graph::{self, Edge, around, net, undirected};
use crate::models::section::tolerance::side;

impl Carver<'_> {
    /// Halves the `crossing` triangles of each cap together, and adds what results to the `pieces`.
    pub(super) fn halve_caps(
        &mut self,
        mut crossing: Vec<Piece>,
        cuts: &QuickMap<Edge, u32>,
        pieces: &mut Vec<Piece>,
    ) {
        let cap = |piece: &Piece| match piece.kind {
            Kind::Cap(wall) => Some((wall.node.0, wall.front, wall.is_reversed, piece.face)),
            _ => None,
        };
        crossing.sort_by_key(cap);
        let mut rings = [Vec::new(), Vec::new()];
        for own in crossing.chunk_by(|a, b| (a.kind, a.face) == (b.kind, b.face)) {
            let (needless, mut edges) = (self.on_diagonals(own, cuts), [Vec::new(), Vec::new()]);
            for piece in own {
                self.halve(piece, cuts, &mut rings);
                for (ring, edges) in rings.iter().zip(&mut edges) {
                    if needless.is_empty() {
                        pieces.extend(
                            self.store
                                .add(ring)
                                .map(|corners| Piece { corners, ..*piece }),
                        );
                    } else {
                        edges.extend(around(ring).map(|ends| ends.map(|end| end.point)));
                    }
                }
            }
            for edges in edges.into_iter().filter(|edges| !edges.is_empty()) {
                self.refill(&own[0], &net(edges), &needless, pieces);
            }
        }
    }

    /// The sorted points in which the plane cuts an edge between two of these pieces, and no other edge.
    fn on_diagonals(&self, pieces: &[Piece], cuts: &QuickMap<Edge, u32>) -> Vec<u32> {
        let edges = pieces
            .iter()
            .flat_map(|p| around(self.store.ring(p.corners)));
        let mut met = Vec::new();
        for [a, b] in edges {
            let edge = [a.point, b.point];
            match (self.side(a), self.side(b)) {
                (side::ON, _) => met.push((a.point, edge)),
                (first, last) if first | last == side::BOTH => {
                    met.push((cuts[&undirected(edge)], edge))
                }
                _ => {}
            }
        }
        met.sort_unstable();
        let diagonal = |same: &[(u32, Edge)]| match *same {
            [(point, [a, b]), (_, other)] if other == [b, a] && a != point && b != point => {
                Some(point)
            }
            _ => None,
        };
        met.chunk_by(|a, b| a.0 == b.0)
            .filter_map(diagonal)
            .collect()
    }

    /// Adds triangles like `piece` within the `border`, without its `needless` points.
    fn refill(
        &mut self,
        piece: &Piece,
        border: &[Edge],
        needless: &[u32],
        pieces: &mut Vec<Piece>,
    ) {
        let Kind::Cap(wall) = piece.kind else { return };
        let is_needed = |point: &u32| needless.binary_search(point).is_err();
        let mut points: Vec<_> = border
            .iter()
            .map(|edge| edge[0])
            .filter(is_needed)
            .collect();
        points.dedup();
        let numbered = |ring: Vec<u32>| {
            let numbers = ring
                .into_iter()
                .filter_map(|point| points.binary_search(&point).ok());
            numbers.map(|number| number as u32).collect()
        };
        let loops: Vec<_> = graph::loops(border).into_iter().map(numbered).collect();
        let corners: Vec<_> = points.into_iter().map(PieceCorner::of_cap).collect();
        let normal = self.tree.node(wall.node).plane.normal;
        for ring in self
            .store
            .span(&corners, &loops, normal, &self.group.tolerance)
        {
            pieces.extend(
                self.store
                    .add(&ring)
                    .map(|corners| Piece { corners, ..*piece }),
            );
        }
    }
}
