//! The corners of the pieces, and what has become of their points and edges.
//!
//! A cut in one cell also concerns the pieces of other cells that share an edge with it. It is
//! only noted here, and they are mended when their turn comes.

use glam::DVec3;

use super::{Kind, Piece};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, Points, around, undirected};
use crate::models::section::group::Face;
use crate::models::section::plane::area_normal;
use crate::models::section::span::Span;
use crate::models::section::tolerance::Tolerance;
use crate::models::triangulate::plane_axes;

/// Stops within stops go no deeper than this, even if welding has made them refer to each other.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::models::section) struct PieceCorner {
    pub point: u32,
    /// A bit for each corner of the input's triangle that has a share in it. None in a cap.
    pub shares: u8,
}

impl PieceCorner {
    pub fn of_cap(point: u32) -> Self {
        Self { point, shares: 0 }
    }

    pub fn between(point: u32, [a, b]: [Self; 2]) -> Self {
        let shares = a.shares | b.shares;
        Self { point, shares }
    }

    /// Which corner of the input's triangle it is.
    pub fn original(self) -> Option<usize> {
        (self.shares.is_power_of_two()).then(|| self.shares.ilog2() as usize)
    }
}

#[derive(Default)]
pub(super) struct Store {
    pub points: Points,
    /// Whether each point has lain on a plane. Only an edge between two such can border two cells.
    pub is_on_plane: Vec<bool>,
    /// The points of pieces that collapsed.
    pub collapsed: Vec<u32>,
    /// The edge that each point was cut from, if a cap may need its values.
    pub parents: Option<QuickMap<u32, Edge>>,
    corners: Vec<PieceCorner>,
    /// The points that have been put into an edge, from its lower end.
    stops: QuickMap<Edge, Vec<u32>>,
    /// The points that have been joined to others.
    moves: QuickMap<u32, u32>,
}

impl Store {
    pub fn with_room(triangles: usize) -> Self {
        let mut store = Self::default();
        store.points.reserve(2 * triangles);
        store.is_on_plane.reserve(2 * triangles);
        store.corners.reserve(14 * triangles);
        store
    }

    #[inline]
    pub fn position(&self, point: u32) -> DVec3 {
        self.points.positions[point as usize]
    }

    pub fn point(&mut self, position: DVec3) -> u32 {
        let point = self.points.number(position);
        self.is_on_plane.resize(self.points.positions.len(), false);
        point
    }

    /// The number of a point that a plane makes.
    pub fn point_on_plane(&mut self, position: DVec3) -> u32 {
        let mut point = self.point(position);
        while let Some(&moved) = self.moves.get(&point) {
            point = moved;
        }
        self.is_on_plane[point as usize] = true;
        point
    }

    #[inline]
    pub fn ring(&self, [start, end]: [usize; 2]) -> &[PieceCorner] {
        &self.corners[start..end]
    }

    pub fn whole(&mut self, face: Face, positions: [DVec3; 3]) -> Piece {
        for (position, shares) in positions.into_iter().zip([1, 2, 4]) {
            let point = self.point(position);
            self.corners.push(PieceCorner { point, shares });
        }
        Piece {
            corners: [self.corners.len() - 3, self.corners.len()],
            face,
            kind: Kind::Surface,
        }
    }

    /// Stores a ring without the points that repeat their neighbour, unless too few are left.
    pub fn add(&mut self, ring: &[PieceCorner]) -> Option<[usize; 2]> {
        let start = self.corners.len();
        let steps = around(ring).filter(|[corner, next]| corner.point != next.point);
        self.corners.extend(steps.map(|[corner, _]| corner));
        let count = self.corners.len() - start;
        if count < ring.len() {
            self.collapsed
                .extend(ring.iter().map(|corner| corner.point));
        }
        (count >= 3).then_some([start, start + count])
    }

    pub fn turn_over(&mut self, piece: &Piece) {
        self.corners[piece.corners[0]..piece.corners[1]].reverse();
    }

    pub fn join(&mut self, point: u32, onto: u32) {
        self.moves.insert(point, onto);
    }

    /// Whether other cells may have pieces on this edge.
    #[inline]
    pub fn may_border(&self, edge: Edge) -> bool {
        edge.iter().all(|&end| self.is_on_plane[end as usize])
    }

    /// Notes that `edge` now passes through the `stops`.
    pub fn note_stops(&mut self, edge: Edge, mut stops: Vec<u32>) {
        if edge[0] > edge[1] {
            stops.reverse();
        }
        self.stops.entry(undirected(edge)).or_insert(stops);
    }

    /// Notes the edge that a new point takes its values from.
    pub fn note_parents(&mut self, point: u32, edge: Edge) {
        if let Some(parents) = &mut self.parents
            && edge[0].max(edge[1]) < point
        {
            parents.entry(point).or_insert(undirected(edge));
        }
    }

    /// Brings a piece up to date, and returns whether anything is left of it.
    #[inline]
    pub fn mend(&mut self, piece: &mut Piece) -> bool {
        if self.stops.is_empty() && self.moves.is_empty() {
            return true;
        }
        let is_stale = |[a, b]: [PieceCorner; 2]| {
            let edge = undirected([a.point, b.point]);
            (self.is_on_plane[a.point as usize] && self.moves.contains_key(&a.point))
                || (self.may_border(edge) && self.stops.contains_key(&edge))
        };
        if !around(self.ring(piece.corners)).any(is_stale) {
            return true;
        }
        let mut ring = Vec::new();
        around(self.ring(piece.corners)).for_each(|edge| self.follow(edge, 0, &mut ring));
        let corners = self.add(&ring);
        piece.corners = corners.unwrap_or_default();
        corners.is_some()
    }

    /// Adds the corners along an edge as it is now, without the last.
    fn follow(&self, [from, to]: [PieceCorner; 2], depth: usize, ring: &mut Vec<PieceCorner>) {
        let stops = self.stops.get(&undirected([from.point, to.point]));
        if let Some(stops) = stops.filter(|_| depth < DEEPEST) {
            let stops = stops
                .iter()
                .map(|&stop| PieceCorner::between(stop, [from, to]));
            let mut path: Vec<_> = stops.collect();
            if from.point > to.point {
                path.reverse();
            }
            let path = [&[from], &path[..], &[to]].concat();
            (path.array_windows()).for_each(|&step| self.follow(step, depth + 1, ring));
            return;
        }
        let moved = [from, to].map(|corner| PieceCorner {
            point: *self.moves.get(&corner.point).unwrap_or(&corner.point),
            ..corner
        });
        match moved == [from, to] {
            true => ring.push(from),
            false => self.follow(moved, depth, ring),
        }
    }

    /// Triangles whose border is these `loops` of the `corners`, in a face with this `normal`.
    pub fn span<'a>(
        &self,
        corners: &'a [PieceCorner],
        loops: &[Vec<u32>],
        normal: DVec3,
        tolerance: &Tolerance,
    ) -> impl Iterator<Item = [PieceCorner; 3]> + use<'a> {
        let (axes, mut epsilon) = (plane_axes(normal), 0.0);
        let flat = |corner: &PieceCorner| {
            let position = self.position(corner.point);
            epsilon = tolerance.around(position).max_element().max(epsilon);
            axes.map(|axis| position[axis])
        };
        let flat: Vec<_> = corners.iter().map(flat).collect();
        let triangles = Span::new(&flat, loops, epsilon).on_given_points(&flat);
        (triangles.map(|triangle| triangle.map(|at| corners[at as usize])))
            .filter(|[a, b, c]| a.point != b.point && b.point != c.point && c.point != a.point)
    }

    /// Splits a convex ring into triangles, none of them along a straight part of it.
    pub fn triangulate(&self, ring: &[PieceCorner], mut add: impl FnMut([PieceCorner; 3])) {
        let at = |corner: PieceCorner| self.position(corner.point);
        let mut add = |[a, b, c]: [PieceCorner; 3]| {
            if a.point != b.point && b.point != c.point && c.point != a.point {
                add([a, b, c]);
            }
        };
        if let &[a, b, c] = ring {
            return add([a, b, c]);
        }
        let normal = area_normal(ring.iter().copied().map(at));
        // Both an ear and what it leaves should be thick for the length of the new edge.
        let rate = |ear: [PieceCorner; 3], whole: f64| {
            let [a, b, c] = ear.map(at);
            let area = (b - a).cross(c - a).dot(normal);
            let rating = area.min(whole - area) / a.distance_squared(c);
            (if rating.is_nan() { 0.0 } else { rating }, area)
        };
        if let &[a, b, c, d] = ring {
            let ways = [[[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]];
            let [first, second] = ways.map(|way| rate(way[0], normal.length_squared()).0);
            return ways[usize::from(second > first)].into_iter().for_each(add);
        }
        let (mut ring, mut left) = (ring.to_vec(), normal.length_squared());
        while ring.len() > 3 {
            let ear = |tip: usize| [ring.len() - 1, 0, 1].map(|i| ring[(tip + i) % ring.len()]);
            let rated = (0..ring.len()).map(|tip| (rate(ear(tip), left), tip));
            let Some(((_, area), tip)) = rated.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
                break;
            };
            add(ear(tip));
            ring.remove(tip);
            left -= area;
        }
        add([ring[0], ring[1], ring[2]]);
    }
}
