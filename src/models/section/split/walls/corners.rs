//! Gives an edge a vertex where it passes a corner of the polygons within the tolerance.
//!
//! A face that lies along the walls is then made of triangles that each lie in just one.

use glam::DVec3;
use rayon::prelude::*;

use super::FEW;
use crate::models::section::QuickMap;
use crate::models::section::classify::{INSIDE, Walls};
use crate::models::section::graph::{Key, around, key};
use crate::models::section::split::store::PieceCorner;
use crate::models::section::split::{Piece, Splitter, Triangle};

/// How a piece lies to the walls.
enum Contact {
    Inside,
    Outside,
    /// It is a triangle near a wall, and its edges pass no corner.
    Plain,
    /// It is near a wall, and has to be triangulated first.
    Grazing(Vec<GrazedEdge>),
}

/// The corner of the polygons that an edge starts at, and those that it passes, each with its
/// point.
type GrazedEdge = (Option<u32>, Vec<(DVec3, u32)>);

impl Splitter<'_> {
    /// Returns the pieces that are near a wall, as triangles. The others go to their `sides`.
    pub fn split_at_corners(
        &mut self,
        walls: &Walls,
        mut pieces: Vec<Piece>,
        sides: &mut [Vec<Piece>; 2],
    ) -> Vec<Triangle> {
        pieces.retain_mut(|piece| self.store.update(piece));
        let contacts = pieces.par_iter().with_min_len(FEW);
        let contacts: Vec<_> = contacts.map(|piece| self.contact(walls, piece)).collect();
        let mut triangles = Vec::with_capacity(pieces.len());
        let tolerance = &self.group.tolerance;
        for (piece, contact) in pieces.into_iter().zip(contacts) {
            // The label is a placeholder until the overlay has been made.
            let mut add = |corners| triangles.push(piece.triangle(corners, INSIDE));
            let polygon = self.store.polygon(&piece);
            match contact {
                Contact::Inside => sides[0].push(piece),
                Contact::Outside => sides[1].push(piece),
                Contact::Plain => add([polygon[0], polygon[1], polygon[2]]),
                Contact::Grazing(edges) => {
                    let (polygon, normal) = (polygon.to_vec(), self.normal(polygon));
                    let polygon = self.with_edge_points(walls, &polygon, edges);
                    for part in strips(polygon) {
                        let loops = [(0..part.len() as u32).collect()];
                        let filled = self.store.fill_loops(&part, &loops, normal, tolerance);
                        filled.for_each(&mut add);
                    }
                }
            }
        }
        triangles
    }

    fn contact(&self, walls: &Walls, piece: &Piece) -> Contact {
        let tolerance = &self.group.tolerance;
        let corners = self.store.polygon(piece).iter();
        let polygon: Vec<_> = corners.map(|&corner| self.position(corner)).collect();
        let near = walls.near(&polygon, tolerance);
        if near.is_empty() {
            return match walls.contains(polygon[0]) {
                true => Contact::Inside,
                false => Contact::Outside,
            };
        }
        let splits = around(&polygon).map(|edge| walls.corners_on_edge(edge, &near, tolerance));
        if polygon.len() == 3 && splits.clone().all(|splits| splits.is_empty()) {
            return Contact::Plain;
        }
        let corner_at = |&point: &DVec3| {
            (near.iter().copied()).find(|&corner| walls.is_at_corner(corner, point, tolerance))
        };
        Contact::Grazing(polygon.iter().map(corner_at).zip(splits).collect())
    }

    /// Inserts the new points into a polygon. Each corner comes with the position of the prism's
    /// corner that it is at, if any.
    fn with_edge_points(
        &mut self,
        walls: &Walls,
        polygon: &[PieceCorner],
        edges: Vec<GrazedEdge>,
    ) -> Vec<(PieceCorner, Option<Key>)> {
        // Rings that touch have two corners in one place.
        let place = |corner: u32| key(walls.line(corner)[0].extend(0.0));
        let mut all = Vec::new();
        for (ends, (start, splits)) in around(polygon).zip(edges) {
            all.push((ends[0], start.map(place)));
            let first = all.len();
            for (position, corner) in splits {
                let point = self.store.point_on_plane(position);
                all.push((PieceCorner::between(point, ends), Some(place(corner))));
            }
            let splits = all[first..].iter().map(|inserted| inserted.0.point);
            self.note_edge(ends.map(|end| end.point), splits);
        }
        all
    }
}

/// Splits a polygon wherever two of its points are at one corner of the prism, one above the other.
fn strips(polygon: Vec<(PieceCorner, Option<Key>)>) -> Vec<Vec<PieceCorner>> {
    let (mut strips, mut path) = (Vec::new(), Vec::<(PieceCorner, Option<Key>)>::new());
    let mut steps = QuickMap::<Key, usize>::default();
    for (corner, place) in polygon {
        if let Some(step) = place.and_then(|place| steps.get(&place).copied()) {
            let strip = path[step..].iter().map(|entry| entry.0);
            strips.push(strip.chain([corner]).collect());
            for place in path.drain(step + 1..).filter_map(|entry| entry.1) {
                steps.remove(&place);
            }
        }
        steps.extend(place.map(|place| (place, path.len())));
        path.push((corner, place));
    }
    strips.push(path.into_iter().map(|entry| entry.0).collect());
    strips
}
