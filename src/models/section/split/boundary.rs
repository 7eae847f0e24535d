//! Sends each piece to its side of a plane, and collects the boundary edges that the cut leaves
//! open.

use glam::DVec3;

use super::{InPlane, Kind, Piece, Splitter};
use crate::models::section::classify::{Layout, Link};
use crate::models::section::graph::{Edge, UnionFind, around, net, undirected};
use crate::models::section::loops::Segment;
use crate::models::section::plane::CuttingPlane;
use crate::models::section::tolerance::side;
use crate::models::section::{QuickMap, QuickSet};

/// The edges at which the surface in front of a plane ends on that plane.
#[derive(Default)]
pub(crate) struct Boundary {
    /// The store's index for each of its points.
    pub points: Vec<u32>,
    /// The ends of these index `points`. They run against their faces, as the edges of a cap do.
    pub segments: Vec<Segment>,
    /// The segments that are edges of tentative caps.
    pub tentative: QuickSet<Edge>,
    indices: QuickMap<u32, u32>,
}

impl Boundary {
    fn index_of(&mut self, point: u32) -> u32 {
        *self.indices.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }
}

/// A piece that lies in the plane.
struct CoplanarPiece {
    piece: Piece,
    edges: Vec<Segment>,
}

impl Splitter<'_> {
    /// Returns the pieces in front of the node's plane and behind it, and the boundary between
    /// them.
    pub fn partition(
        &mut self,
        node: Link,
        pieces: Vec<Piece>,
        is_touched: bool,
    ) -> ([Vec<Piece>; 2], Boundary) {
        let mut sides = [(); 2].map(|()| Vec::with_capacity(pieces.len()));
        let mut boundary = Boundary::default();
        let (mut behind, mut coplanar) = (Vec::new(), Vec::new());
        let mut ahead = Vec::with_capacity(pieces.len() / 2);
        boundary.indices.reserve(pieces.len() / 2);
        for piece in pieces {
            let side = self.side_of(&piece);
            match (side, piece.kind) {
                // A copy that is only drawn bounds no solid, and so adds no edges.
                (_, Kind::Coplanar(_)) => {}
                (side::ON, _) => {
                    let mut edges = Vec::new();
                    self.edges_in_plane(&piece, &mut boundary, &mut edges);
                    coplanar.push(CoplanarPiece { piece, edges });
                    continue;
                }
                (side::FRONT, _) => self.edges_in_plane(&piece, &mut boundary, &mut ahead),
                // After a clean split, the edges behind only mirror those in front, and are not
                // needed.
                _ if is_touched => self.edges_in_plane(&piece, &mut boundary, &mut behind),
                _ => {}
            }
            sides[usize::from(side == side::BACK)].push(piece);
        }
        boundary.segments = ahead;
        if is_touched {
            self.assign_coplanar(node, coplanar, &behind, &mut boundary, &mut sides);
        }
        (sides, boundary)
    }

    fn edges_in_plane(&self, piece: &Piece, boundary: &mut Boundary, edges: &mut Vec<Segment>) {
        let polygon = self.store.polygon(piece);
        for [a, b] in around(polygon).filter(|&[a, b]| self.side(a) | self.side(b) == side::ON) {
            let sum: DVec3 = polygon.iter().map(|&corner| self.position(corner)).sum();
            // A cap must run along the edge the other way, to be wound as its neighbour is.
            let ends = [b, a].map(|end| boundary.index_of(end.point));
            if matches!(piece.kind, Kind::Cap(cap) if cap.is_tentative) {
                boundary.tentative.insert(undirected(ends));
            }
            edges.push(Segment {
                ends,
                source: piece.kind.source(piece.face),
                apex: sum / polygon.len() as f64,
            });
        }
    }

    /// Sends each face that lies in the plane to the side whose solid it bounds.
    fn assign_coplanar(
        &mut self,
        node: Link,
        coplanar: Vec<CoplanarPiece>,
        behind: &[Segment],
        boundary: &mut Boundary,
        sides: &mut [Vec<Piece>; 2],
    ) {
        let plane = &self.tree.node(node).plane;
        let all = coplanar.iter().flat_map(|piece| &piece.edges);
        let all = all.chain(behind).chain(&boundary.segments);
        // In a watertight mesh, all edges in the plane cancel. At those that are left, the surface
        // ends, and another object may continue it.
        for ends in net(all.map(|segment| segment.ends)) {
            let ends = ends.map(|end| self.store.position(boundary.points[end as usize]));
            let reach = 2.0 * self.group.tolerance.epsilon(&ends);
            self.hints.open_ends.extend(ends.map(|end| (end, reach)));
        }
        let is_cut = cut_points(behind, &boundary.segments, &coplanar, boundary.points.len());
        // This is the fallback for faces whose patch encloses no volume. It goes by the winding of
        // the loops around them.
        let is_inside_out = self.signed_area(behind, boundary, plane)
            > self.signed_area(&boundary.segments, boundary, plane);
        for CoplanarPiece { piece, edges } in coplanar {
            let polygon = self.store.polygon(&piece).to_vec();
            let facing = self.normal(&polygon).dot(plane.normal);
            let faces_inward = || match piece.kind {
                Kind::Cap(cap) => cap.is_reversed,
                _ => (self.group.shells().faces_inward(piece.face)).unwrap_or(is_inside_out),
            };
            // A face whose outward side looks to the front has its solid behind the plane.
            if is_cut[edges[0].ends[0] as usize] && (facing > 0.0) != faces_inward() {
                sides[1].push(piece);
            } else {
                sides[0].push(piece);
                // Its edges cancel those of its neighbours, so no cap is made over it.
                boundary.segments.extend(edges);
            }
            // A coplanar face gets no cap, but the outline must still show it.
            if self.tree.layout == Layout::Slabs {
                let mut points: Vec<_> = polygon.iter().map(|&c| self.position(c)).collect();
                if facing < 0.0 {
                    points.reverse();
                }
                self.keep_loop(node, piece.face, points);
            }
            if piece.kind == Kind::Surface && self.tree.layout == Layout::Region {
                let kind = Kind::Coplanar(InPlane::new(node, facing > 0.0));
                sides[0].extend(self.store.piece(&polygon, piece.face, kind));
            }
        }
        (boundary.segments).retain(|segment| is_cut[segment.ends[0] as usize]);
    }

    /// A multiple of the area that `edges` enclose, positive where the cap of a solid in front
    /// would.
    fn signed_area(&self, edges: &[Segment], boundary: &Boundary, plane: &CuttingPlane) -> f64 {
        let at = |point: u32| self.store.position(boundary.points[point as usize]);
        let offset = |point: u32| at(point) - at(edges[0].ends[0]);
        let shoelace_term = |edge: &Segment| offset(edge.ends[1]).cross(offset(edge.ends[0]));
        let normal: DVec3 = edges.iter().map(shoelace_term).sum();
        normal.dot(plane.normal)
    }
}

/// For each point, whether it is connected to the cut. An open border or an open surface that
/// merely rests on the plane is not, and gets no cap.
fn cut_points(
    behind: &[Segment],
    ahead: &[Segment],
    coplanar: &[CoplanarPiece],
    count: usize,
) -> Vec<bool> {
    // This is union-find with one extra element, which stands for the cut.
    let mut sets = UnionFind::new(count + 1);
    let cut = count as u32;
    let mut has_side_face = vec![false; count];
    for edge in ahead {
        sets.join(edge.ends);
        has_side_face[edge.ends[0] as usize] = true;
    }
    for edge in coplanar.iter().flat_map(|piece| &piece.edges) {
        sets.join(edge.ends);
        // The floor of a pocket touches nothing behind, and yet makes a hole in the cap.
        if has_side_face[edge.ends[0] as usize] && !behind.is_empty() {
            sets.join([edge.ends[0], cut]);
        }
    }
    for point in behind.iter().flat_map(|edge| edge.ends) {
        sets.join([point, cut]);
    }
    let cut = sets.find(cut);
    (0..count as u32).map(|p| sets.find(p) == cut).collect()
}
