//! Stores the corners of all pieces in one arena, and records which points were welded and which
//! edges split.
//!
//! A split in one cell would leave T-junctions in the pieces of other cells that share the edge. It
//! is only noted here, and those pieces are updated when their turn comes.

use glam::DVec3;

use super::{Kind, Piece};
use crate::models::mesh::Mesh;
use crate::models::section::QuickMap;
use crate::models::section::cap::Fill;
use crate::models::section::graph::{Edge, Points, around, undirected};
use crate::models::section::plane::area_normal;
use crate::models::section::prepare::Face;
use crate::models::section::tolerance::Tolerance;
use crate::models::triangulate::plane_axes;

/// The recursion into the splits of an edge ends at this depth, since welding can make them cyclic.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PieceCorner {
    /// The index of its position in the [`PolygonStore`].
    pub point: u32,
    /// A bit for each corner of the input's triangle that it is interpolated from: one at a corner,
    /// two on an edge, and three inside. A cap has none.
    pub mask: u8,
}

impl PieceCorner {
    pub fn of_cap(point: u32) -> Self {
        Self { point, mask: 0 }
    }

    pub fn between(point: u32, [a, b]: [Self; 2]) -> Self {
        let mask = a.mask | b.mask;
        Self { point, mask }
    }

    /// The index of the vertex of `mesh` that this corner of a `face` is, unless welding has moved
    /// it to another `position`.
    pub fn input_vertex(self, mesh: &Mesh, face: u32, position: DVec3) -> Option<u32> {
        let vertex = mesh.triangles[face as usize][self.original()?];
        (mesh.positions[vertex as usize] == position.to_array()).then_some(vertex)
    }

    /// Which corner of the input's triangle it is.
    pub fn original(self) -> Option<usize> {
        (self.mask.is_power_of_two()).then(|| self.mask.ilog2() as usize)
    }
}

pub(super) fn has_three_points([a, b, c]: &[PieceCorner; 3]) -> bool {
    a.point != b.point && b.point != c.point && c.point != a.point
}

#[derive(Default)]
pub(crate) struct PolygonStore {
    pub points: Points,
    /// Whether each point has lain on a plane. Only an edge between two such points can border two
    /// cells.
    pub is_on_plane: Vec<bool>,
    /// The points of pieces that lost a corner to welding. Merging must keep them.
    pub collapsed: Vec<u32>,
    /// The edge that each point was cut from, if a cap may need its values.
    pub parents: Option<QuickMap<u32, Edge>>,
    corners: Vec<PieceCorner>,
    /// The points that have been put into each edge, in order from the end with the lower index.
    splits: QuickMap<Edge, Vec<u32>>,
    /// For each point that has been welded to another, that other point.
    moves: QuickMap<u32, u32>,
}

impl PolygonStore {
    pub fn with_room(triangles: usize) -> Self {
        let mut store = Self::default();
        // Along a cut, each triangle adds about one vertex and one intersection.
        store.points.reserve(2 * triangles);
        store.is_on_plane.reserve(2 * triangles);
        // A split triangle has 3 corners and its halves have 7. The rest is for the cap.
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

    /// The index of a point that a plane makes, or of the point that it has been welded to.
    pub fn point_on_plane(&mut self, position: DVec3) -> u32 {
        let mut point = self.point(position);
        while let Some(&moved) = self.moves.get(&point) {
            point = moved;
        }
        self.is_on_plane[point as usize] = true;
        point
    }

    #[inline]
    pub fn polygon(&self, piece: &Piece) -> &[PieceCorner] {
        &self.corners[piece.corners[0]..piece.corners[1]]
    }

    /// The edges of all the `pieces`.
    pub fn edges(&self, pieces: &[Piece]) -> impl Iterator<Item = [PieceCorner; 2]> {
        pieces.iter().flat_map(|piece| around(self.polygon(piece)))
    }

    /// Stores one of the input's triangles as a piece.
    pub fn whole(&mut self, face: Face, positions: [DVec3; 3]) -> Piece {
        for (position, mask) in positions.into_iter().zip([1, 2, 4]) {
            let point = self.point(position);
            self.corners.push(PieceCorner { point, mask });
        }
        Piece {
            corners: [self.corners.len() - 3, self.corners.len()],
            face,
            kind: Kind::Surface,
        }
    }

    /// Stores a polygon without the corners that repeat their neighbour, unless fewer than three
    /// are left.
    pub fn piece(&mut self, polygon: &[PieceCorner], face: Face, kind: Kind) -> Option<Piece> {
        let start = self.corners.len();
        let steps = around(polygon).filter(|[corner, next]| corner.point != next.point);
        self.corners.extend(steps.map(|[corner, _]| corner));
        let count = self.corners.len() - start;
        if count < polygon.len() {
            self.collapsed.extend(polygon.iter().map(|c| c.point));
        }
        (count >= 3).then_some(Piece {
            corners: [start, start + count],
            face,
            kind,
        })
    }

    /// Stores a polygon that is part of `whole`, as [`piece`](Self::piece) does.
    pub fn part_of(&mut self, whole: &Piece, polygon: &[PieceCorner]) -> Option<Piece> {
        self.piece(polygon, whole.face, whole.kind)
    }

    pub fn flip(&mut self, piece: &Piece) {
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

    /// Notes that `edge` now passes through the `splits`.
    pub fn note_edge_points(&mut self, edge: Edge, mut splits: Vec<u32>) {
        if edge[0] > edge[1] {
            splits.reverse();
        }
        // The first face to split an edge decides, so that all faces on it agree.
        self.splits.entry(undirected(edge)).or_insert(splits);
    }

    /// Notes the edge that a new point takes its values from.
    pub fn note_parents(&mut self, point: u32, edge: Edge) {
        // Parents always have lower indices, so following them must come to an end.
        if let Some(parents) = &mut self.parents
            && edge[0].max(edge[1]) < point
        {
            parents.entry(point).or_insert(undirected(edge));
        }
    }

    /// Applies the welds and the splits of edges to a piece, and returns whether anything is left
    /// of it.
    #[inline]
    pub fn update(&mut self, piece: &mut Piece) -> bool {
        if self.splits.is_empty() && self.moves.is_empty() {
            return true;
        }
        // The flags are tested first, since they spare most edges the hash lookups.
        let is_stale = |[a, b]: [PieceCorner; 2]| {
            let edge = undirected([a.point, b.point]);
            (self.is_on_plane[a.point as usize] && self.moves.contains_key(&a.point))
                || (self.may_border(edge) && self.splits.contains_key(&edge))
        };
        if !around(self.polygon(piece)).any(is_stale) {
            return true;
        }
        let mut polygon = Vec::new();
        around(self.polygon(piece)).for_each(|edge| self.follow(edge, 0, &mut polygon));
        let Some(updated) = self.part_of(piece, &polygon) else {
            return false;
        };
        *piece = updated;
        true
    }

    /// Adds the corners along an edge as it is now, without the last.
    fn follow(&self, [from, to]: [PieceCorner; 2], depth: usize, polygon: &mut Vec<PieceCorner>) {
        let splits = self.splits.get(&undirected([from.point, to.point]));
        if let Some(splits) = splits.filter(|_| depth < DEEPEST) {
            let corner = |&inserted: &u32| PieceCorner::between(inserted, [from, to]);
            let mut path: Vec<_> = splits.iter().map(corner).collect();
            if from.point > to.point {
                path.reverse();
            }
            let path = [&[from], &path[..], &[to]].concat();
            (path.array_windows()).for_each(|&step| self.follow(step, depth + 1, polygon));
            return;
        }
        // The edge between the welded ends may have splits of its own.
        let moved = [from, to].map(|corner| PieceCorner {
            point: *self.moves.get(&corner.point).unwrap_or(&corner.point),
            ..corner
        });
        match moved == [from, to] {
            true => polygon.push(from),
            false => self.follow(moved, depth, polygon),
        }
    }

    /// Triangles whose border is these `loops` of the `corners`, in a face with this `normal`.
    pub fn fill_loops<'a>(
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
        let triangles = Fill::new(&flat, loops, epsilon).on_given_points(&flat);
        let triangles = triangles.map(|triangle| triangle.map(|at| corners[at as usize]));
        triangles.filter(has_three_points)
    }

    /// Triangulates a convex polygon by ear clipping. It avoids the zero-area triangles that a fan
    /// would make where corners are collinear.
    pub fn triangulate(&self, polygon: &[PieceCorner], mut add: impl FnMut([PieceCorner; 3])) {
        let at = |corner: PieceCorner| self.position(corner.point);
        let mut add = |triangle: [PieceCorner; 3]| {
            if has_three_points(&triangle) {
                add(triangle);
            }
        };
        if let &[a, b, c] = polygon {
            return add([a, b, c]);
        }
        let normal = area_normal(polygon.iter().copied().map(at));
        // Both an ear and what it leaves should be large for the length of the new edge.
        let rate = |ear: [PieceCorner; 3], whole: f64| {
            let [a, b, c] = ear.map(at);
            let area = (b - a).cross(c - a).dot(normal);
            let rating = area.min(whole - area) / a.distance_squared(c);
            (if rating.is_nan() { 0.0 } else { rating }, area)
        };
        // Each split triangle leaves a quad, so that case allocates nothing.
        if let &[a, b, c, d] = polygon {
            let ways = [[[a, b, c], [a, c, d]], [[b, c, d], [b, d, a]]];
            let [first, second] = ways.map(|way| rate(way[0], normal.length_squared()).0);
            return ways[usize::from(second > first)].into_iter().for_each(add);
        }
        let mut polygon = polygon.to_vec();
        let mut left = normal.length_squared();
        while let count @ 4.. = polygon.len() {
            let ear = |tip: usize| [count - 1, 0, 1].map(|i| polygon[(tip + i) % count]);
            let rated = (0..count).map(|tip| (rate(ear(tip), left), tip));
            let Some(((_, area), tip)) = rated.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
                break;
            };
            add(ear(tip));
            polygon.remove(tip);
            left -= area;
        }
        add([polygon[0], polygon[1], polygon[2]]);
    }
}
