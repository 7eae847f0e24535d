//! Splits pieces along the walls of a prism.
//!
//! Only the triangles under the polygons' edges are split, and only where those edges are. The
//! *seam* is the curve along which the walls divide the surface.
//!
//! | File | Does |
//! | --- | --- |
//! | `corners` | gives an edge a vertex where it passes a corner of the polygons within the tolerance |
//! | `overlay` | traces the loops around what is inside and outside in each triangle |
//! | This one | welds their points, and triangulates them |
//! | `coplanar` | sends each face that lies in a wall to the side whose solid it bounds |
//! | `cap::unroll`, `cap::panels` | lay the walls out flat, and fill the areas within the seam |
//!
//! Each step keeps the border of the inside equal to the seam, edge for edge, and the caps' border
//! is the seam too. So a watertight model stays so, however the walls lie to its faces.

mod coplanar;
mod corners;
mod overlay;

use glam::DVec3;
use rayon::prelude::*;

use super::store::PieceCorner;
use super::{InPlane, Kind, Piece, Splitter, Triangle};
use crate::models::section::QuickMap;
use crate::models::section::classify::{INSIDE, OUTSIDE, Walls};
use crate::models::section::graph::{Edge, key};
use crate::models::section::loops::SegmentFace;
use crate::models::section::prepare::Face;
use overlay::{Overlay, OverlayVertex};

/// Fewer triangles or panels than this are not worth another thread.
pub(crate) const FEW: usize = 64;

/// An edge in a wall between the inside and the outside. It runs against the inside's face.
#[derive(Clone, Copy)]
pub(crate) struct SeamEdge {
    pub wall: u32,
    pub ends: Edge,
    pub source: SegmentFace,
    /// A point in the plane of its face, on the inner side.
    pub apex: DVec3,
}

#[derive(Default)]
pub(crate) struct Seam {
    pub edges: Vec<SeamEdge>,
    /// Corners of the polygons, each with a point at which the seam goes around it.
    pub corners: Vec<(u32, u32)>,
}

impl Splitter<'_> {
    /// Returns the pieces inside the prism and outside it. The caps on its walls are finished at
    /// once.
    pub fn split_by_walls(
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
        // Welding needs the points of all triangles, so it comes between the two parallel steps.
        let vertices = self.weld_vertices(&whole, &overlays);

        let all = whole.par_iter().zip(&overlays).zip(&vertices);
        let fill = |((whole, overlay), vertices): (_, &Vec<_>)| {
            self.fill_overlay(whole, overlay, vertices)
        };
        let mut parts: Vec<_> = all.with_min_len(FEW).flat_map_iter(fill).collect();
        let mut seam = Seam::default();
        for ((whole, overlay), vertices) in whole.iter().zip(overlays).zip(vertices) {
            let point = |vertex: u32| vertices[vertex as usize].point;
            // The edges are reversed, to run as those of a cap do.
            let edges = (overlay.seam.iter()).map(|&(wall, [a, b])| (wall, [b, a].map(point)));
            self.add_to_seam(&mut seam, whole, edges);
            for &(corner, vertex) in &overlay.corners {
                seam.corners.push((corner, point(vertex)));
            }
        }
        self.assign_coplanar_in_walls(walls, &mut parts, &mut seam);
        if caps {
            seam.drop_free_edges(&parts);
            self.cap_walls(walls, seam);
        }
        for part in parts {
            let piece = self.store.piece(&part.corners, part.face, part.kind);
            sides[part.label as usize].extend(piece);
        }
        self.may_be_non_manifold = true;
        sides
    }

    fn positions(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.corners.map(|corner| self.position(corner))
    }

    /// Finishes a cap or a coplanar copy in a wall. Its corners are given as the inside winds them.
    pub fn add_to_wall(&mut self, [a, b, c]: [PieceCorner; 3], face: Face, kind: Kind) {
        // A finished piece is stored as the cell behind its plane sees it, which is the outside.
        let piece = self.store.piece(&[c, b, a], face, kind);
        self.finished.extend(piece.map(|piece| (OUTSIDE, piece)));
    }

    pub fn in_wall(&self, wall: u32, is_reversed: bool) -> InPlane {
        InPlane {
            front: Some(INSIDE),
            ..InPlane::new(self.tree.wall_node(wall), is_reversed)
        }
    }

    fn add_to_seam(
        &self,
        seam: &mut Seam,
        of: &Triangle,
        edges: impl Iterator<Item = (u32, Edge)>,
    ) {
        if matches!(of.kind, Kind::Coplanar(_)) {
            return;
        }
        let normal = self.normal(&of.corners).normalize_or_zero();
        let apex = |ends: Edge| {
            let [from, to] = ends.map(|end| self.store.position(end));
            from + normal.cross(from - to)
        };
        seam.edges.extend(edges.map(|(wall, ends)| SeamEdge {
            wall,
            ends,
            source: of.kind.source(of.face),
            apex: apex(ends),
        }));
    }

    /// Welds the vertices of all overlays, and returns the corner that each becomes.
    fn weld_vertices(&mut self, whole: &[Triangle], overlays: &[Overlay]) -> Vec<Vec<PieceCorner>> {
        let vertices = overlays.iter().flat_map(|overlay| &overlay.vertices);
        let on_walls = |is_old: bool| -> Vec<_> {
            let is_chosen = |k: &&OverlayVertex| k.is_on_wall && k.mask.is_power_of_two() == is_old;
            let chosen = vertices.clone().filter(is_chosen);
            chosen.map(|vertex| vertex.position).collect()
        };
        // The triangles' own corners are welded first. They then stay fixed, and new points snap to
        // them.
        let (mut old, tolerance) = (on_walls(true), &self.group.tolerance);
        let moved = tolerance.weld(None, &[], &old);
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
        let moved = tolerance.weld(None, &old, &on_walls(false));

        let weld = |(whole, overlay): (&Triangle, &Overlay)| {
            let mut corners = Vec::with_capacity(overlay.vertices.len());
            for vertex in &overlay.vertices {
                // The vertex's mask refers to this triangle, and has to be mapped to the input's.
                let used = (0..3).filter(|at| vertex.mask >> at & 1 == 1);
                let mut used = used.map(|at| whole.corners[at]);
                let mask = used.clone().fold(0, |all, corner| all | corner.mask);
                let onto = moved.get(&key(vertex.position));
                let point = match used.next().filter(|_| !vertex.is_on_wall) {
                    Some(corner) => corner.point,
                    None => self.store.point_on_plane(*onto.unwrap_or(&vertex.position)),
                };
                self.store.collapsed.extend(onto.map(|_| point));
                corners.push(PieceCorner { point, mask });
            }
            self.note_vertices(whole, overlay, &corners);
            corners
        };
        whole.iter().zip(overlays).map(weld).collect()
    }

    /// Notes the points that were put on a triangle's edges, for the pieces beyond the region's
    /// planes that share those edges.
    fn note_vertices(&mut self, whole: &Triangle, overlay: &Overlay, vertices: &[PieceCorner]) {
        for (side, crossings) in overlay.crossings.iter().enumerate() {
            let ends = [side, (side + 1) % 3];
            let is_new = |&point: &u32| ends.iter().all(|&end| vertices[end].point != point);
            let points = vertices[crossings.clone()].iter().map(|v| v.point);
            let splits = points.filter(is_new);
            self.note_edge(ends.map(|end| whole.corners[end].point), splits);
        }
        for &(_, vertex) in &overlay.corners {
            let edge = [vertices[0].point, vertices[1].point];
            let point = vertices[vertex as usize].point;
            self.store.note_parents(point, edge);
        }
    }

    fn note_edge(&mut self, edge: Edge, splits: impl Iterator<Item = u32> + Clone) {
        // Without planes, all faces on the edge are split here, and none needs telling.
        if self.tree.convex == 0 || !self.store.may_border(edge) || splits.clone().next().is_none()
        {
            return;
        }
        (splits.clone()).for_each(|inserted| self.store.note_parents(inserted, edge));
        self.store.note_edge_points(edge, splits.collect());
    }

    /// The triangles within an overlay's loops.
    fn fill_overlay(
        &self,
        whole: &Triangle,
        overlay: &Overlay,
        vertices: &[PieceCorner],
    ) -> Vec<Triangle> {
        // Of the vertices that were welded into one point, the first stands for all.
        let mut firsts = QuickMap::with_capacity_and_hasher(vertices.len(), Default::default());
        let numbered = vertices.iter().zip(0..);
        let firsts: Vec<u32> =
            (numbered.map(|(k, at)| *firsts.entry(k.point).or_insert(at))).collect();
        let normal = self.normal(&whole.corners);
        let mut parts = Vec::new();
        for (label, loops) in [INSIDE, OUTSIDE].into_iter().zip(&overlay.loops) {
            let welded =
                |polygon: &Vec<u32>| polygon.iter().map(|&at| firsts[at as usize]).collect();
            let loops: Vec<_> = loops.iter().map(welded).collect();
            let tolerance = &self.group.tolerance;
            let triangles = self.store.fill_loops(vertices, &loops, normal, tolerance);
            parts.extend(triangles.map(|corners| Triangle {
                corners,
                label,
                ..*whole
            }));
        }
        parts
    }
}
