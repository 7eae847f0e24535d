//! Closes a cut: fills the areas within a rim, each shell's by itself.
//!
//! - A *shell* is the faces that hang together by their edges.
//! - The *rim* is the edges in the plane that the cut has left with a face on one side only.
//! - An *area* is an outer loop of the rim with its holes. `profile` finds them, and mends gaps.
//! - A *cap* is an area's triangles. It uses the rim's own points, so it meets the walls bit for bit.
//!
//! A tube with a rod in it, cut across:
//!
//! ```text
//!   +-----------+      The rim has three loops. The first two are the tube's shell, so the inner
//!   |###########|      is a hole, whichever way it runs. The third is another shell, so it is an
//!   |##+-----+##|      area of its own although it lies within them. There are two caps, and each
//!   |##| [#] |##|      gets its own object and material.
//!   |##+-----+##|
//!   +-----------+
//! ```
//!
//! An area's triangles are those of Chew, "Constrained Delaunay Triangulations" (1989), by way of `spade`.

use glam::DVec3;
use rayon::prelude::*;

use super::rim::Rim;
use super::{Carver, Chain, Kind, Piece, PieceCorner, Wall};
use crate::models::section::WideGap;
use crate::models::section::graph::{Edge, around};
use crate::models::section::group::Face;
use crate::models::section::outline::Owner;
use crate::models::section::plane::CuttingPlane;
use crate::models::section::profile::{Area, Sketch};
use crate::models::section::tree::{Layout, Link};
use crate::models::section::union::ClosedCurve;
use crate::models::triangulate::{Triangulation, region_within};

/// Fewer areas than this are not worth another thread.
const FEW_AREAS: usize = 32;

impl Carver<'_> {
    /// Adds the caps to the pieces in `front` of the node's plane.
    pub(super) fn cap(&mut self, node: Link, rim: Rim, front: &mut Vec<Piece>) {
        let (tree, tolerance) = (self.tree, &self.group.tolerance);
        let positions: Vec<_> = rim.points.iter().map(|&p| self.store.position(p)).collect();
        let sketch = Sketch::new(self.group, &tree.node(node).plane, &positions);
        let mut profile =
            sketch.profile(rim.segments, &|ends| tree.cuts_off(node, ends, tolerance));
        self.ties.append(&mut profile.ties);
        let at = |point: &u32| positions[*point as usize];
        for [a, b] in profile.closed_gaps.iter().map(|gap| gap.each_ref().map(at)) {
            let is_seen = !tree.border(node, [a, b], tolerance).is_empty();
            self.gaps.extend(is_seen.then(|| a.distance(b)));
        }
        for gap in profile.wide_gaps.iter().map(|gap| gap.each_ref().map(at)) {
            (self.wide_gaps).extend(WideGap::clipped(gap, &tree.border(node, gap, tolerance)));
        }
        if matches!(tree.layout, Layout::Tiles { .. }) {
            return self.cap_tiles(node, &sketch, profile, (&rim.points, &rim.tentative), front);
        }
        for (face, points) in &profile.chains {
            self.add_chain(node, *face, &points.iter().map(at).collect::<Vec<_>>());
        }
        for area in profile
            .areas
            .iter()
            .filter(|_| tree.layout == Layout::Slabs)
        {
            for ring in &area.loops {
                self.keep_loop(node, area.owner, ring.iter().rev().map(at).collect());
            }
        }
        self.fill(node, &sketch, (&profile.areas, false), &rim.points, front);
    }

    /// Keeps a loop of the section between two slabs. It is counter-clockwise from above.
    pub(super) fn keep_loop(&mut self, node: Link, face: Face, points: ClosedCurve) {
        let part = self.group.part(face);
        let owner = Owner {
            plane: self.tree.node(node).numbers[0] as usize,
            body: part.body,
            mesh: part.number,
        };
        self.loops.push((owner, points));
    }

    /// Adds the triangles of these areas to `front`. `points` are the store's numbers for the sketch's.
    pub(super) fn fill(
        &mut self,
        node: Link,
        sketch: &Sketch,
        (areas, is_tentative): (&[Area], bool),
        points: &[u32],
        front: &mut Vec<Piece>,
    ) {
        let fill = |area: &Area| {
            let edges: Vec<_> = area.loops.iter().flat_map(|ring| around(ring)).collect();
            (region_within(&sketch.flat, &edges, sketch.epsilon), edges)
        };
        let filled: Vec<_> = match areas.len() {
            ..FEW_AREAS => areas.iter().map(fill).collect(),
            _ => areas.par_iter().map(fill).collect(),
        };
        for (area, (filled, edges)) in areas.iter().zip(filled) {
            let wall = Wall {
                is_tentative,
                ..Wall::new(node, area.is_reversed)
            };
            self.add_faces(wall, area, (&filled, &edges), points, front);
        }
    }

    fn add_faces(
        &mut self,
        wall: Wall,
        area: &Area,
        (filled, edges): (&Triangulation, &[Edge]),
        points: &[u32],
        front: &mut Vec<Piece>,
    ) {
        let plane = self.tree.node(wall.node).plane;
        let crossing = |&flat: &[f64; 2]| self.store.point_on_plane(plane.lift(flat));
        let crossings: Vec<_> = filled.crossings.iter().map(crossing).collect();
        let point = |at: u32| match points.get(at as usize) {
            Some(&point) => point,
            None => crossings[at as usize - points.len()],
        };
        for (edge, stops) in &filled.detours {
            let stops = stops.iter().copied().map(point).collect();
            self.store.note_stops(edges[*edge].map(point), stops);
            self.may_pinch = true;
        }
        for (&[a, b, c], &winding) in filled.triangles.iter().zip(&filled.windings) {
            // A shell that is inside out gets a cap to match, and so stays consistent.
            let is_reversed = area.is_reversed != (winding < 0);
            let ring = if is_reversed { [a, c, b] } else { [a, b, c] };
            let kind = Kind::Cap(Wall {
                is_reversed,
                ..wall
            });
            // Where a shell passes through itself, each of its layers needs a cap.
            for _ in 0..winding.abs() {
                let corners = self
                    .store
                    .add(&ring.map(|at| PieceCorner::of_cap(point(at))));
                let face = area.owner;
                front.extend(corners.map(|corners| Piece {
                    corners,
                    face,
                    kind,
                }));
            }
        }
    }

    /// Reports edges at which a watertight shell has been left open, so that no such fault is silent.
    pub(super) fn report_leaks(&mut self, leaks: &[(Edge, Face)]) {
        let nodes = &self.tree.nodes;
        for &(edge, face) in leaks {
            let (points, part) = (
                edge.map(|end| self.store.position(end)),
                self.group.part(face),
            );
            let distance = |plane: &CuttingPlane| {
                points
                    .map(|at| plane.distance(at).abs())
                    .iter()
                    .sum::<f64>()
            };
            let nearest =
                (nodes.iter()).min_by(|a, b| distance(&a.plane).total_cmp(&distance(&b.plane)));
            self.chains.extend(nearest.map(|node| Chain {
                plane: node.numbers[0],
                body: part.body,
                mesh: part.number,
                points: points.to_vec(),
            }));
        }
    }

    /// Keeps what the other planes leave of an open chain.
    pub(super) fn add_chain(&mut self, node: Link, face: Face, points: &[DVec3]) {
        self.add_chain_where(node, face, points, |[front, back]| front != back);
    }

    /// Keeps the stretches of an open chain where the labels in front and behind are wanted.
    pub(super) fn add_chain_where(
        &mut self,
        node: Link,
        face: Face,
        points: &[DVec3],
        is_wanted: impl Fn([u32; 2]) -> bool,
    ) {
        let (first, part) = (self.chains.len(), self.group.part(face));
        let border = |&line| {
            self.tree
                .border_where(node, line, &self.group.tolerance, &is_wanted)
        };
        for (plane, [from, to]) in points.array_windows().flat_map(border) {
            match self.chains[first..].last_mut() {
                Some(last) if (last.plane, last.points.last()) == (plane, Some(&from)) => {
                    last.points.push(to);
                }
                _ => self.chains.push(Chain {
                    plane,
                    body: part.body,
                    mesh: part.number,
                    points: vec![from, to],
                }),
            }
        }
    }
}
