//! Gives an edge a vertex where it passes a corner of the polygons within the tolerance.
//!
//! A face that lies along the walls is then made of triangles that each lie in just one.

use glam::DVec3;
use rayon::prelude::*;

use super::FEW;
use crate::models::section::QuickMap;
use crate::models::section::carve::{Carver, Piece, PieceCorner, Triangle};
use crate::models::section::graph::{Key, around, key};
use crate::models::section::plane::area_normal;
use crate::models::section::prism::Walls;
use crate::models::section::tree::INSIDE;

/// How the walls lie to a piece.
enum Meeting {
    Apart {
        is_inside: bool,
    },
    /// It is a triangle, and its edges pass no corner.
    Plain,
    Grazing(Vec<GrazedEdge>),
}

/// The corner of the polygons that an edge starts at, and those that it passes, each with its point.
type GrazedEdge = (Option<u32>, Vec<(DVec3, u32)>);

impl Carver<'_> {
    /// The pieces that are near a wall, as triangles. The others go to their `sides`.
    pub(super) fn split_at_corners(
        &mut self,
        walls: &Walls,
        mut pieces: Vec<Piece>,
        sides: &mut [Vec<Piece>; 2],
    ) -> Vec<Triangle> {
        pieces.retain_mut(|piece| self.store.mend(piece));
        let meetings = pieces.par_iter().with_min_len(FEW);
        let meetings: Vec<_> = meetings.map(|piece| self.meeting(walls, piece)).collect();
        let mut triangles = Vec::with_capacity(pieces.len());
        for (piece, meeting) in pieces.into_iter().zip(meetings) {
            let mut add = |corners| {
                triangles.push(Triangle {
                    corners,
                    face: piece.face,
                    kind: piece.kind,
                    label: INSIDE,
                });
            };
            let ring = self.store.ring(piece.corners);
            match meeting {
                Meeting::Apart { is_inside } => sides[usize::from(!is_inside)].push(piece),
                Meeting::Plain => add([ring[0], ring[1], ring[2]]),
                Meeting::Grazing(edges) => {
                    let (ring, normal) = (ring.to_vec(), self.normal(ring));
                    let ring = self.with_stops(walls, &ring, edges);
                    for part in strips(ring) {
                        self.span_ring(&part, normal).for_each(&mut add);
                    }
                }
            }
        }
        triangles
    }

    fn normal(&self, ring: &[PieceCorner]) -> DVec3 {
        area_normal(ring.iter().map(|&corner| self.position(corner)))
    }

    fn span_ring(
        &self,
        ring: &[PieceCorner],
        normal: DVec3,
    ) -> impl Iterator<Item = [PieceCorner; 3]> {
        let order = (0..ring.len() as u32).collect();
        (self.store).span(ring, &[order], normal, &self.group.tolerance)
    }

    fn meeting(&self, walls: &Walls, piece: &Piece) -> Meeting {
        let (ring, tolerance) = (self.store.ring(piece.corners), &self.group.tolerance);
        let ring: Vec<_> = ring.iter().map(|&corner| self.position(corner)).collect();
        let near = walls.near(&ring, tolerance);
        if near.is_empty() {
            let is_inside = walls.contains(ring[0]);
            return Meeting::Apart { is_inside };
        }
        let stops = around(&ring).map(|edge| walls.stops(edge, &near, tolerance));
        if ring.len() == 3 && stops.clone().all(|stops| stops.is_empty()) {
            return Meeting::Plain;
        }
        let corner_at = |&point: &DVec3| {
            (near.iter().copied()).find(|&corner| walls.is_at_corner(corner, point, tolerance))
        };
        Meeting::Grazing(ring.iter().map(corner_at).zip(stops).collect())
    }

    /// A ring with its new points, and for each the place of the polygons' corner that it is at.
    fn with_stops(
        &mut self,
        walls: &Walls,
        ring: &[PieceCorner],
        edges: Vec<GrazedEdge>,
    ) -> Vec<(PieceCorner, Option<Key>)> {
        // Rings that touch have two corners in one place.
        let place = |corner: u32| key(walls.line(corner)[0].extend(0.0));
        let mut all = Vec::new();
        for (ends, (own, stops)) in around(ring).zip(edges) {
            all.push((ends[0], own.map(place)));
            let first = all.len();
            for (position, corner) in stops {
                let point = self.store.point_on_plane(position);
                all.push((PieceCorner::between(point, ends), Some(place(corner))));
            }
            let stops = all[first..].iter().map(|stop| stop.0.point);
            self.note_edge(ends.map(|end| end.point), stops);
        }
        all
    }
}

/// Parts a ring wherever two of its points are at one corner of the polygons, one above the other.
fn strips(ring: Vec<(PieceCorner, Option<Key>)>) -> Vec<Vec<PieceCorner>> {
    let (mut strips, mut path) = (Vec::new(), Vec::<(PieceCorner, Option<Key>)>::new());
    let mut steps = QuickMap::<Key, usize>::default();
    for (corner, place) in ring {
        if let Some(step) = place.and_then(|place| steps.get(&place).copied()) {
            strips.push(
                path[step..]
                    .iter()
                    .map(|own| own.0)
                    .chain([corner])
                    .collect(),
            );
            for place in path.drain(step + 1..).filter_map(|own| own.1) {
                steps.remove(&place);
            }
        }
        steps.extend(place.map(|place| (place, path.len())));
        path.push((corner, place));
    }
    strips.push(path.into_iter().map(|own| own.0).collect());
    strips
}
