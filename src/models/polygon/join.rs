//! This file joins the clipped pieces of a polygon's triangles into closed loops.
//!
//! The pieces on the two sides of a diagonal have one edge in common, bit for bit. Those half-edges
//! are made twins, and the remaining ones are followed around the boundary. No step has a tolerance.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use glam::DVec4;

use super::exact::{VolumePlanes, facing};
use super::{Polygon, is_finite, widen};
use crate::Primitive;

/// The part of one polygon that has `w > 0`, or if `negated` the part that has `w < 0`.
pub(super) struct PolygonPart<'a> {
    /// Clip coordinates, before any negation.
    pub positions: &'a [[f32; 4]],
    pub triangles: &'a [[u32; 3]],
    pub planes: &'a VolumePlanes,
    pub polygon: &'a Polygon,
    pub negated: bool,
}

/// A half-edge of a piece, with the corner that it starts at.
struct HalfEdge {
    start: [f32; 4],
    weights: [f32; 3],
    /// The edge that follows in the same piece.
    next: usize,
    /// The same edge in the neighbouring piece, where it runs the other way.
    twin: Option<usize>,
    /// Whether the corner exists only because a diagonal met a plane, so that the output omits it.
    is_redundant: bool,
}

/// The edges of each triangle that has a piece.
type EdgesByTriangle = BTreeMap<usize, Range<usize>>;
/// A triangle, and which of its corners is opposite an edge.
type TriangleEdge = (usize, usize);

impl PolygonPart<'_> {
    /// Returns the loops. `primitives` is what the clipper left of the polygon's triangles, for
    /// both signs of `w`.
    pub fn rings(&self, primitives: &[Primitive]) -> Vec<Vec<[f32; 4]>> {
        let polygon = self.polygon;
        let corners = Vec::from_iter(polygon.corners.iter().map(|&at| self.position(at)));
        let used = self.triangles[polygon.triangles.clone()].as_flattened();
        let all_used = used.iter().map(|&at| self.position(at));
        if corners.is_empty() || !all_used.chain(corners.iter().copied()).all(is_finite) {
            return Vec::new();
        }
        if corners.iter().all(|&at| self.planes.contain(widen(at))) {
            return vec![corners];
        }
        let (mut edges, pieces) = self.outline_pieces(primitives);
        // The clipper drops a piece that reaches w = 0, so the rest of its polygon must be dropped too.
        let mut dropped = (polygon.triangles.clone()).filter(|at| !pieces.contains_key(at));
        if pieces.is_empty() || dropped.any(|at| self.planes.reach_infinity(self.corners(at))) {
            return Vec::new();
        }
        for sides in self.diagonals(&pieces) {
            self.glue(sides, &pieces, &mut edges);
        }
        in_order_of(&corners, follow(&edges))
    }

    /// Returns 1 if the polygon faces front, -1 if back, and 0 if it is seen edge on. Its corners
    /// must be finite.
    pub fn facing(&self) -> i32 {
        facing((self.polygon.triangles.clone()).map(|triangle| self.corners(triangle)))
    }

    fn position(&self, vertex: u32) -> [f32; 4] {
        self.positions[vertex as usize].map(|value| if self.negated { -value } else { value })
    }

    fn corners(&self, triangle: usize) -> [DVec4; 3] {
        self.triangles[triangle].map(|vertex| widen(self.position(vertex)))
    }

    /// Turns each triangle fan of the clipper's output back into a loop of half-edges.
    fn outline_pieces(&self, primitives: &[Primitive]) -> (Vec<HalfEdge>, EdgesByTriangle) {
        let (mut edges, mut pieces) = (Vec::new(), EdgesByTriangle::new());
        let fans = primitives.chunk_by(|a, b| a.source == b.source);
        for fan in fans.filter(|fan| fan[0].source.is_negated() == self.negated) {
            let (first, count) = (edges.len(), fan.len() + 2);
            // The first triangle of a fan has three of the corners, and each later one adds its last.
            let last_corners = fan.iter().map(|triangle| (triangle, 2));
            let outline = [(&fan[0], 0), (&fan[0], 1)].into_iter().chain(last_corners);
            edges.extend(outline.zip(1..).map(|((triangle, corner), next)| HalfEdge {
                start: triangle.positions[corner],
                weights: triangle.weights[corner],
                next: first + next % count,
                twin: None,
                is_redundant: false,
            }));
            pieces.insert(fan[0].source.index(), first..edges.len());
        }
        (edges, pieces)
    }

    /// The diagonals that have a piece on both sides.
    fn diagonals(&self, pieces: &EdgesByTriangle) -> Vec<[TriangleEdge; 2]> {
        // A side of a triangle waits in the map until the side that runs the other way arrives.
        let (mut waiting, mut diagonals) = (HashMap::new(), Vec::new());
        for side @ (triangle, apex) in pieces.keys().flat_map(|&at| [(at, 0), (at, 1), (at, 2)]) {
            let [from, to] = [1, 2].map(|step| self.triangles[triangle][(apex + step) % 3]);
            match waiting.remove(&[to, from]) {
                Some(other @ (neighbour, _)) if neighbour != triangle => {
                    diagonals.push([other, side])
                }
                _ => drop(waiting.insert([from, to], side)),
            }
        }
        diagonals
    }

    /// Makes twins of the two half-edges that lie on a diagonal, if any of the diagonal is left.
    fn glue(&self, sides: [TriangleEdge; 2], pieces: &EdgesByTriangle, edges: &mut [HalfEdge]) {
        let [(triangle, apex), (neighbour, far_apex)] = sides;
        let diagonal = [1, 2].map(|step| self.corners(triangle)[(apex + step) % 3]);
        let apexes = sides.map(|(triangle, apex)| self.corners(triangle)[apex]);
        let Some(through) = self.planes.planes_through_ends(diagonal, apexes) else {
            return;
        };
        let ends = |edge: usize| [edge, edges[edge].next];
        let are_twins = |&[a, b]: &[usize; 2]| {
            let [from, to] = ends(a).map(|corner| edges[corner].start);
            let is_free = edges[a].twin.is_none() && edges[b].twin.is_none();
            is_free && ends(b).map(|corner| edges[corner].start) == [to, from]
        };
        // Rounding may flatten a sliver onto the diagonal, so that several pairs match. The true
        // pair is the one with the least barycentric weight in the apexes.
        let weight_in = |apex: usize, edge| ends(edge).map(|corner| edges[corner].weights[apex]);
        let off_diagonal = |[a, b]: [usize; 2]| -> f32 {
            let weights = [weight_in(apex, a), weight_in(far_apex, b)];
            weights.as_flattened().iter().map(|w| w.abs()).sum()
        };
        let pairs = pieces[&triangle].clone();
        let pairs = pairs.flat_map(|a| pieces[&neighbour].clone().map(move |b| [a, b]));
        let twins = pairs.filter(are_twins);
        let Some([a, b]) = twins.min_by(|&p, &q| off_diagonal(p).total_cmp(&off_diagonal(q)))
        else {
            return;
        };
        (edges[a].twin, edges[b].twin) = (Some(b), Some(a));
        // A warped polygon bends at a diagonal, which shows unless the plane is seen edge on.
        let hides_bend = |plane: DVec4| !self.polygon.is_warped || plane.z == 0.0;
        // At each end of the diagonal, the outline goes on with the edge after the one that arrives.
        for (arriving, plane) in [b, a].into_iter().zip(through) {
            let leaving = edges[arriving].next;
            edges[leaving].is_redundant = plane.is_some_and(hides_bend);
        }
    }
}

/// Follows the half-edges that have no twin. It turns around a corner through twins rather than by
/// position, which keeps apart two parts that only touch there.
fn follow(edges: &[HalfEdge]) -> Vec<Vec<[f32; 4]>> {
    let mut is_done: Vec<_> = edges.iter().map(|edge| edge.twin.is_some()).collect();
    let ring_from = |mut edge: usize| {
        let mut ring = Vec::new();
        while !std::mem::replace(&mut is_done[edge], true) {
            ring.extend((!edges[edge].is_redundant).then_some(edges[edge].start));
            edge = edges[edge].next;
            while let Some(twin) = edges[edge].twin {
                edge = edges[twin].next;
            }
        }
        // Rounding can bring neighbouring corners to one position.
        ring.dedup();
        let first = *ring.first()?;
        ring.pop_if(|last| *last == first);
        (ring.len() >= 3).then_some(ring)
    };
    (0..edges.len()).filter_map(ring_from).collect()
}

/// Rotates each loop to start at the earliest of the polygon's `corners` that it has, and sorts the
/// loops by that corner.
fn in_order_of(corners: &[[f32; 4]], mut rings: Vec<Vec<[f32; 4]>>) -> Vec<Vec<[f32; 4]>> {
    // In reverse order, the first of several equal corners is the one that stays in the map.
    let indexed = corners.iter().enumerate().rev();
    let indices: HashMap<_, _> = indexed.map(|(n, at)| (at.map(f32::to_bits), n)).collect();
    let index_of = |at: [f32; 4]| *indices.get(&at.map(f32::to_bits)).unwrap_or(&usize::MAX);
    for ring in &mut rings {
        let earliest = (0..ring.len()).min_by_key(|&corner| index_of(ring[corner]));
        ring.rotate_left(earliest.unwrap_or(0));
    }
    rings.sort_by_cached_key(|ring| index_of(ring[0]));
    rings
}
