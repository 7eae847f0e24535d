//! Sends each piece to its side of a plane, and collects the edges that the cut leaves open.

use glam::DVec3;

use super::{Carver, Kind, Piece, Wall};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, Sets, around, net, undirected};
use crate::models::section::plane::{CuttingPlane, area_normal};
use crate::models::section::profile::{Segment, SegmentFace};
use crate::models::section::tolerance::side;
use crate::models::section::tree::{Layout, Link};

/// Where what is in front of a plane ends at it.
#[derive(Default)]
pub(super) struct Rim {
    /// Each of its points, as the store numbers it.
    pub points: Vec<u32>,
    /// They run against their faces, as the border of a cap does.
    pub segments: Vec<Segment>,
    /// Those that are edges of tentative caps.
    pub tentative: QuickMap<Edge, ()>,
    numbers: QuickMap<u32, u32>,
}

impl Rim {
    fn number(&mut self, point: u32) -> u32 {
        *self.numbers.entry(point).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }
}

/// A piece that lies in the plane.
struct Flat {
    piece: Piece,
    edges: Vec<Segment>,
}

impl Carver<'_> {
    /// The pieces in front and behind, and the rim between them.
    pub(super) fn sort(
        &mut self,
        node: Link,
        pieces: Vec<Piece>,
        is_touched: bool,
    ) -> ([Vec<Piece>; 2], Rim) {
        let mut sides = [(); 2].map(|()| Vec::with_capacity(pieces.len()));
        let (mut rim, mut behind, mut flats) = (Rim::default(), Vec::new(), Vec::new());
        let mut ahead = Vec::with_capacity(pieces.len() / 2);
        rim.numbers.reserve(pieces.len() / 2);
        for piece in pieces {
            let side = self.side_of(&piece);
            match (side, piece.kind) {
                (_, Kind::Mark(_)) => {}
                (side::ON, _) => {
                    let mut edges = Vec::new();
                    self.edges_in_plane(&piece, &mut rim, &mut edges);
                    flats.push(Flat { piece, edges });
                    continue;
                }
                (side::FRONT, _) => self.edges_in_plane(&piece, &mut rim, &mut ahead),
                _ if is_touched => self.edges_in_plane(&piece, &mut rim, &mut behind),
                _ => {}
            }
            sides[usize::from(side == side::BACK)].push(piece);
        }
        rim.segments = ahead;
        if is_touched {
            self.sort_flats(node, flats, &behind, &mut rim, &mut sides);
        }
        (sides, rim)
    }

    fn edges_in_plane(&self, piece: &Piece, rim: &mut Rim, edges: &mut Vec<Segment>) {
        let ring = self.store.ring(piece.corners);
        let source = SegmentFace {
            face: piece.face,
            is_cap: piece.kind != Kind::Surface,
        };
        for [a, b] in around(ring).filter(|&[a, b]| self.side(a) | self.side(b) == side::ON) {
            let sum: DVec3 = ring.iter().map(|&corner| self.position(corner)).sum();
            let ends = [b, a].map(|end| rim.number(end.point));
            if matches!(piece.kind, Kind::Cap(wall) if wall.is_tentative) {
                rim.tentative.insert(undirected(ends), ());
            }
            edges.push(Segment {
                ends,
                source,
                apex: sum / ring.len() as f64,
            });
        }
    }

    /// A face in the plane goes to the side whose solid it bounds.
    fn sort_flats(
        &mut self,
        node: Link,
        flats: Vec<Flat>,
        behind: &[Segment],
        rim: &mut Rim,
        sides: &mut [Vec<Piece>; 2],
    ) {
        let plane = &self.tree.node(node).plane;
        let all = flats.iter().flat_map(|flat| &flat.edges);
        let all = all.chain(behind).chain(&rim.segments);
        for ends in net(all.map(|segment| segment.ends)) {
            let ends = ends.map(|end| self.store.position(rim.points[end as usize]));
            let reach = 2.0 * self.group.tolerance.epsilon(&ends);
            self.ties.open_ends.extend(ends.map(|end| (end, reach)));
        }
        let is_cut = cut_points(behind, &rim.segments, &flats, rim.points.len());
        let is_inside_out = self.turn(behind, rim, plane) > self.turn(&rim.segments, rim, plane);
        for Flat { piece, edges } in flats {
            let ring = self.store.ring(piece.corners).to_vec();
            let facing = area_normal(ring.iter().map(|&c| self.position(c))).dot(plane.normal);
            let faces_inward = || match piece.kind {
                Kind::Cap(wall) => wall.is_reversed,
                _ => (self.group.shells().faces_inward(piece.face)).unwrap_or(is_inside_out),
            };
            if is_cut[edges[0].ends[0] as usize] && (facing > 0.0) != faces_inward() {
                sides[1].push(piece);
            } else {
                sides[0].push(piece);
                rim.segments.extend(edges);
            }
            if self.tree.layout == Layout::Slabs {
                let mut points: Vec<_> = ring.iter().map(|&c| self.position(c)).collect();
                if facing < 0.0 {
                    points.reverse();
                }
                self.keep_loop(node, piece.face, points);
            }
            if piece.kind == Kind::Surface && self.tree.layout == Layout::Region {
                let kind = Kind::Mark(Wall::new(node, facing > 0.0));
                let marks = self.store.add(&ring).into_iter();
                sides[0].extend(marks.map(|corners| Piece {
                    corners,
                    kind,
                    ..piece
                }));
            }
        }
        (rim.segments).retain(|segment| is_cut[segment.ends[0] as usize]);
    }

    /// A multiple of the area that `edges` enclose, positive where the cap of a solid in front would.
    fn turn(&self, edges: &[Segment], rim: &Rim, plane: &CuttingPlane) -> f64 {
        let at = |point: u32| self.store.position(rim.points[point as usize]);
        let spoke = |point: u32| at(point) - at(edges[0].ends[0]);
        let sweep = |edge: &Segment| spoke(edge.ends[1]).cross(spoke(edge.ends[0]));
        edges.iter().map(sweep).sum::<DVec3>().dot(plane.normal)
    }
}

/// For each point, whether it belongs to the cut. An open border or a sheet that merely rests on the
/// plane does not.
fn cut_points(behind: &[Segment], ahead: &[Segment], flats: &[Flat], count: usize) -> Vec<bool> {
    let mut sets = Sets::new(count + 1);
    let cut = count as u32;
    let mut has_wall = vec![false; count];
    for edge in ahead {
        sets.join(edge.ends);
        has_wall[edge.ends[0] as usize] = true;
    }
    for edge in flats.iter().flat_map(|flat| &flat.edges) {
        sets.join(edge.ends);
        // The floor of a pocket touches nothing behind, and yet makes a hole in the cap.
        if has_wall[edge.ends[0] as usize] && !behind.is_empty() {
            sets.join([edge.ends[0], cut]);
        }
    }
    for point in behind.iter().flat_map(|edge| edge.ends) {
        sets.join([point, cut]);
    }
    let cut = sets.find(cut);
    (0..count as u32).map(|p| sets.find(p) == cut).collect()
}
