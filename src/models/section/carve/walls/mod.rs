//! Parts pieces along the walls of a prism, and caps the cut.
//!
//! Only the triangles under the polygons' edges are cut, and only where those edges are.
//!
//! | Stage | Does |
//! | --- | --- |
//! | `corners` | gives an edge a vertex where it passes a corner of the polygons within the tolerance |
//! | `overlay` | traces the loops round what is inside and outside in each triangle |
//! | This file | welds their points, and spans them with triangles |
//! | `flats` | sends each face that lies in a wall to the side whose solid it bounds |
//! | `unroll` | lays each ring's walls out flat, with the seam between inside and outside on them |
//! | `panels` | fills the areas within that seam, wall by wall |
//!
//! Each stage keeps the border of the inside equal to the seam, edge for edge, and the caps' border
//! is the seam too. So a watertight model stays so, however the walls lie to its faces.

mod corners;
mod flats;
mod overlay;
mod panels;
mod unroll;

use glam::DVec3;
use rayon::prelude::*;

use super::{Carver, Kind, Piece, PieceCorner, Triangle, Wall};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, key};
use crate::models::section::group::Face;
use crate::models::section::plane::area_normal;
use crate::models::section::prism::Walls;
use crate::models::section::profile::SegmentFace;
use crate::models::section::tree::{INSIDE, OUTSIDE};
use overlay::Overlay;

/// Fewer triangles or panels than this are not worth another thread.
const FEW: usize = 64;

/// An edge in a wall between the inside and the outside. It runs against the inside's face.
#[derive(Clone, Copy)]
struct SeamEdge {
    wall: u32,
    ends: Edge,
    source: SegmentFace,
    /// A point in the plane of its face, on the inner side.
    apex: DVec3,
}

#[derive(Default)]
struct Seam {
    edges: Vec<SeamEdge>,
    /// Corners of the polygons, each with a point at which the seam goes round it.
    corners: Vec<(u32, u32)>,
}

impl Carver<'_> {
    /// The pieces inside the prism and outside it. The caps on its walls are settled at once.
    pub(super) fn part_by_walls(
        &mut self,
        walls: &Walls,
        pieces: Vec<Piece>,
        caps: bool,
    ) -> [Vec<Piece>; 2] {
        let (mut sides, tolerance) = ([Vec::new(), Vec::new()], &self.group.tolerance);
        let whole = self.split_at_corners(walls, pieces, &mut sides);
        let overlay =
            |triangle: &Triangle| Overlay::new(walls, tolerance, self.positions(triangle));
        let overlays: Vec<_> = whole.par_iter().with_min_len(FEW).map(overlay).collect();
        let knots = self.number_knots(&whole, &overlays);

        let all = whole
            .par_iter()
            .zip(&overlays)
            .zip(&knots)
            .with_min_len(FEW);
        let parts = all.flat_map_iter(|((whole, overlay), knots)| self.span(whole, overlay, knots));
        let (mut parts, mut seam): (Vec<_>, _) = (parts.collect(), Seam::default());
        for ((whole, overlay), knots) in whole.iter().zip(overlays).zip(knots) {
            let point = |knot: u32| knots[knot as usize].point;
            let edges = overlay.seam.iter();
            self.add_to_seam(
                &mut seam,
                whole,
                edges.map(|&(w, [a, b])| (w, [b, a].map(point))),
            );
            (seam.corners).extend(overlay.corners.iter().map(|&(at, knot)| (at, point(knot))));
        }
        self.sort_wall_flats(walls, &mut parts, &mut seam);
        if caps {
            seam.drop_free_edges(&parts);
            self.cap_walls(walls, seam);
        }
        for part in parts {
            sides[part.label as usize].extend(self.piece(part.corners, part.face, part.kind));
        }
        self.may_pinch = true;
        sides
    }

    fn positions(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.corners.map(|corner| self.position(corner))
    }

    fn piece(&mut self, ring: [PieceCorner; 3], face: Face, kind: Kind) -> Option<Piece> {
        Some(Piece {
            corners: self.store.add(&ring)?,
            face,
            kind,
        })
    }

    /// Settles a cap or a mark in a wall, whose `ring` runs as the inside has it.
    fn add_to_wall(&mut self, [a, b, c]: [PieceCorner; 3], face: Face, kind: Kind) {
        let piece = self.piece([c, b, a], face, kind);
        self.settled.extend(piece.map(|piece| (OUTSIDE, piece)));
    }

    fn in_wall(&self, wall: u32, is_reversed: bool) -> Wall {
        Wall {
            front: Some(INSIDE),
            ..Wall::new(self.tree.wall_node(wall), is_reversed)
        }
    }

    fn add_to_seam(
        &self,
        seam: &mut Seam,
        of: &Triangle,
        edges: impl Iterator<Item = (u32, Edge)>,
    ) {
        let source = match of.kind {
            Kind::Mark(_) => return,
            kind => SegmentFace {
                face: of.face,
                is_cap: kind != Kind::Surface,
            },
        };
        let normal = area_normal(self.positions(of)).normalize_or_zero();
        let apex = |ends: Edge| {
            let [from, to] = ends.map(|end| self.store.position(end));
            from + normal.cross(from - to)
        };
        seam.edges.extend(edges.map(|(wall, ends)| SeamEdge {
            wall,
            ends,
            source,
            apex: apex(ends),
        }));
    }

    /// The corner that each knot becomes, once the points that count as one have been joined.
    fn number_knots(&mut self, whole: &[Triangle], overlays: &[Overlay]) -> Vec<Vec<PieceCorner>> {
        let knots = overlays.iter().flat_map(|overlay| &overlay.knots);
        let on_walls = |is_old: bool| -> Vec<_> {
            let chosen = knots
                .clone()
                .filter(|k| k.shares.is_power_of_two() == is_old);
            chosen
                .filter(|k| k.is_on_wall)
                .map(|k| k.position)
                .collect()
        };
        let (mut old, tolerance) = (on_walls(true), &self.group.tolerance);
        let moved = tolerance.weld_in_space(&[], &old);
        old.retain(|&position| {
            let Some(&onto) = moved.get(&key(position)) else {
                return true;
            };
            let [point, onto] = [position, onto].map(|at| self.store.point_on_plane(at));
            if point != onto {
                self.store.join(point, onto);
                self.store.collapsed.push(onto);
            }
            false
        });
        let moved = tolerance.weld_in_space(&old, &on_walls(false));

        let number = |(whole, overlay): (&Triangle, &Overlay)| {
            let mut corners = Vec::with_capacity(overlay.knots.len());
            for knot in &overlay.knots {
                let mut own = (0..3)
                    .filter(|at| knot.shares >> at & 1 == 1)
                    .map(|at| whole.corners[at]);
                let shares = own.clone().fold(0, |all, corner| all | corner.shares);
                let onto = moved.get(&key(knot.position));
                let point = match own.next().filter(|_| !knot.is_on_wall) {
                    Some(corner) => corner.point,
                    None => self.store.point_on_plane(*onto.unwrap_or(&knot.position)),
                };
                self.store.collapsed.extend(onto.map(|_| point));
                corners.push(PieceCorner { point, shares });
            }
            self.note_knots(whole, overlay, &corners);
            corners
        };
        whole.iter().zip(overlays).map(number).collect()
    }

    /// Tells the pieces beyond the region's planes of the points in the edges that they share.
    fn note_knots(&mut self, whole: &Triangle, overlay: &Overlay, knots: &[PieceCorner]) {
        for (side, crossings) in overlay.crossings.iter().enumerate() {
            let ends = [side, (side + 1) % 3];
            let stops = knots[crossings.clone()].iter().map(|knot| knot.point);
            let stops = stops.filter(|&stop| ends.iter().all(|&end| knots[end].point != stop));
            self.note_edge(ends.map(|end| whole.corners[end].point), stops);
        }
        let within = overlay
            .corners
            .iter()
            .map(|&(_, knot)| knots[knot as usize].point);
        within.for_each(|point| {
            self.store
                .note_parents(point, [0, 1].map(|at| knots[at].point))
        });
    }

    fn note_edge(&mut self, edge: Edge, stops: impl Iterator<Item = u32> + Clone) {
        if self.tree.convex == 0 || !self.store.may_border(edge) || stops.clone().next().is_none() {
            return;
        }
        (stops.clone()).for_each(|stop| self.store.note_parents(stop, edge));
        self.store.note_stops(edge, stops.collect());
    }

    /// The triangles within an overlay's loops.
    fn span(&self, whole: &Triangle, overlay: &Overlay, knots: &[PieceCorner]) -> Vec<Triangle> {
        // Of the knots that have become one point, the first stands for all.
        let mut firsts = QuickMap::with_capacity_and_hasher(knots.len(), Default::default());
        let numbered = knots.iter().zip(0..);
        let firsts: Vec<u32> =
            (numbered.map(|(k, at)| *firsts.entry(k.point).or_insert(at))).collect();
        let (normal, mut parts) = (area_normal(self.positions(whole)), Vec::new());
        for (label, loops) in [INSIDE, OUTSIDE].into_iter().zip(&overlay.loops) {
            let welded = |ring: &Vec<u32>| ring.iter().map(|&at| firsts[at as usize]).collect();
            let loops: Vec<_> = loops.iter().map(welded).collect();
            parts.extend(
                self.store
                    .span(knots, &loops, normal, &self.group.tolerance)
                    .map(|corners| Triangle {
                        corners,
                        label,
                        ..*whole
                    }),
            );
        }
        parts
    }
}
