//! Splits the pieces that cross a plane, as Sutherland-Hodgman does, but keeps both halves.
//!
//! Each edge is intersected once, in `f64`, and all pieces on it share the point.

use glam::DVec3;

use super::{Kind, Piece, PieceCorner, Splitter};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, around, key, undirected};
use crate::models::section::plane::CuttingPlane;
use crate::models::section::tolerance::side;

impl Splitter<'_> {
    /// Splits the `pieces` so that none has corners on both sides. Returns whether the plane passed
    /// through existing points, or made points that were welded.
    pub fn split(&mut self, plane: &CuttingPlane, pieces: &mut Vec<Piece>) -> bool {
        pieces.retain_mut(|piece| self.store.update(piece));
        let on_plane = self.find_sides(plane, pieces);
        let on_plane = self.weld(plane, on_plane, pieces);

        let crossing = pieces.extract_if(.., |piece| self.side_of(piece) == side::BOTH);
        let mut crossing: Vec<_> = crossing.collect();
        // Halving only works for a piece that crosses once, which a triangle always does.
        let bent = crossing.extract_if(.., |piece| !self.is_crossed_once(piece));
        for piece in bent.collect::<Vec<_>>() {
            let mut triangles = Vec::new();
            let add = |triangle| triangles.push(triangle);
            self.store.triangulate(self.store.polygon(&piece), add);
            for triangle in triangles {
                crossing.extend(self.store.part_of(&piece, &triangle));
            }
        }
        let (cuts, is_welded) = self.cut_edges(plane, &crossing, &on_plane);
        let mut halves = [Vec::new(), Vec::new()];
        pieces.reserve(2 * crossing.len());
        let caps = crossing.extract_if(.., |piece| matches!(piece.kind, Kind::Cap(_)));
        self.halve_caps(caps.collect(), &cuts, pieces);
        for piece in crossing {
            self.halve(&piece, &cuts, &mut halves);
            for half in &halves {
                pieces.extend(self.store.part_of(&piece, half));
            }
        }
        // Only then can there be coplanar faces or non-manifold edges, which cost more to handle.
        let is_touched = is_welded || !on_plane.is_empty();
        self.may_be_non_manifold |= is_touched;
        is_touched
    }

    /// Fills in the side of each corner, and returns the positions of those on the plane.
    fn find_sides(&mut self, plane: &CuttingPlane, pieces: &[Piece]) -> Vec<DVec3> {
        self.sides.resize(self.store.is_on_plane.len(), side::ON);
        let mut on_plane = Vec::new();
        for corner in pieces.iter().flat_map(|piece| self.store.polygon(piece)) {
            let side = self.group.tolerance.side(plane, self.position(*corner));
            self.sides[corner.point as usize] = side;
            if side == side::ON {
                on_plane.push(corner.point);
            }
        }
        on_plane.sort_unstable();
        on_plane.dedup();
        let mark = |point: u32| {
            self.store.is_on_plane[point as usize] = true;
            self.store.position(point)
        };
        on_plane.into_iter().map(mark).collect()
    }

    /// Welds the `points` on the plane, and returns those that stay.
    ///
    /// Many exporters leave the corners of neighbouring faces a rounding error apart, such as 0 and
    /// -3e-16. Importers weld those, so the cut has to as well.
    fn weld(
        &mut self,
        plane: &CuttingPlane,
        mut points: Vec<DVec3>,
        pieces: &mut Vec<Piece>,
    ) -> Vec<DVec3> {
        if points.len() < 2 {
            return points;
        }
        let moved = self.group.tolerance.weld(Some(plane), &[], &points);
        points.retain(|&point| {
            let onto = moved.get(&key(point));
            if let Some(&onto) = onto {
                let [point, onto] = [point, onto].map(|position| self.store.point(position));
                self.store.join(point, onto);
            }
            onto.is_none()
        });
        if moved.is_empty() {
            return points;
        }
        // An edge to the point that was welded onto may have splits, which have no side yet.
        pieces.retain_mut(|piece| self.store.update(piece));
        self.find_sides(plane, pieces)
    }

    /// Whether the plane divides a piece in just two. Rounding may bend a straight side of it back
    /// and forth across the plane.
    fn is_crossed_once(&self, piece: &Piece) -> bool {
        let sides = self.store.polygon(piece).iter().map(|&c| self.side(c));
        let sides = sides.filter(|&side| side != side::ON);
        let changes = sides.clone().zip(sides.skip(1)).filter(|(a, b)| a != b);
        // The walk may start in the middle of one side, and then changes side twice.
        changes.count() <= 2
    }

    /// Returns the point on each edge that crosses the plane, and whether any was welded.
    fn cut_edges(
        &mut self,
        plane: &CuttingPlane,
        crossing: &[Piece],
        on_plane: &[DVec3],
    ) -> (QuickMap<Edge, u32>, bool) {
        let mut cuts = QuickMap::with_capacity_and_hasher(crossing.len(), Default::default());
        let (mut edges, mut positions) = (Vec::new(), Vec::new());
        for [a, b] in self.store.edges(crossing) {
            // The 0 is a placeholder, since the points can only be stored once all have been
            // welded.
            let edge = undirected([a.point, b.point]);
            if self.side(a) | self.side(b) == side::BOTH && cuts.insert(edge, 0).is_none() {
                edges.push(edge);
                positions.push(plane.intersect(self.position(a), self.position(b)));
            }
        }
        // Existing points on the plane stay where they are, and new ones snap to them.
        let moved = self.group.tolerance.weld(Some(plane), on_plane, &positions);
        let before = self.store.is_on_plane.len();
        for (&edge, position) in edges.iter().zip(positions) {
            let welded = *moved.get(&key(position)).unwrap_or(&position);
            let point = self.store.point_on_plane(welded);
            // This edge lies in an earlier plane, so pieces beyond that plane need the point too.
            if self.store.may_border(edge) && !edge.contains(&point) {
                self.store.note_edge_points(edge, vec![point]);
            }
            self.store.note_parents(point, edge);
            cuts.insert(edge, point);
            self.sides.resize(self.store.is_on_plane.len(), side::ON);
            self.sides[point as usize] = side::ON;
        }
        // With no welding, each edge would have added a point.
        (cuts, self.sides.len() < before + edges.len())
    }

    /// Fills `halves` with the polygons in front of the plane and behind it.
    pub fn halve(
        &self,
        piece: &Piece,
        cuts: &QuickMap<Edge, u32>,
        halves: &mut [Vec<PieceCorner>; 2],
    ) {
        let polygon = self.store.polygon(piece);
        let mut sides = polygon.iter().map(|&corner| self.side(corner));
        // A corner on the plane goes with the last one that was not.
        let mut last = sides.rfind(|&side| side != side::ON).unwrap_or(side::FRONT);
        halves.iter_mut().for_each(Vec::clear);
        for [corner, next] in around(polygon) {
            if self.side(corner) != side::ON {
                last = self.side(corner);
            }
            let half = usize::from(last == side::BACK);
            halves[half].push(corner);
            if last | self.side(next) != side::BOTH {
                continue;
            }
            // The outline changes side here: at this corner if it is on the plane, or else on the
            // edge.
            if self.side(corner) == side::ON {
                halves[1 - half].push(corner);
            } else {
                let point = cuts[&undirected([corner.point, next.point])];
                let cut = PieceCorner::between(point, [corner, next]);
                halves.iter_mut().for_each(|polygon| polygon.push(cut));
            }
        }
    }
}
