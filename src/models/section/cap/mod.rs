//! Closes a cut: triangulates the areas within its boundary edges, for each shell by itself.
//!
//! - A *shell* is a connected component of the surface.
//! - The *boundary* is the edges in the plane that the cut has left with only one face.
//! - An *area* is an outer loop of the boundary with its holes. `loops` finds them.
//! - A *cap* is an area's triangles. It uses the boundary's own points, and so leaves no crack.
//!
//! This is a tube with a rod in it, cut across:
//!
//! ```text
//!   +-----------+      The boundary has three loops. The first two are the tube's shell, so the
//!   |###########|      inner is a hole, whichever way it is wound. The third is another shell, so
//!   |##+-----+##|      it is an area of its own although it lies within them. There are two caps,
//!   |##| [#] |##|      and each gets its own object and material.
//!   |##+-----+##|
//!   +-----------+
//! ```
//!
//! An area's triangles are those of Chew, "Constrained Delaunay Triangulations" (1989), by way of
//! `spade`. This file caps a plane. `open_tiles` caps a grid whose model has holes, and `unroll`
//! and `panels` cap the walls of a prism. `fill` triangulates loops that rounding may have spoilt.

mod fill;
mod open_tiles;
mod panels;
mod unroll;

use glam::DVec3;
use rayon::prelude::*;

use super::WideGap;
use super::classify::{Layout, Link, Node};
use super::graph::Edge;
use super::loops::{Area, Projection};
use super::output::ClosedCurve;
use super::plane::flipped_if;
use super::prepare::Face;
use super::split::{Boundary, InPlane, Kind, Piece, PieceCorner, Splitter};
use crate::models::triangulate::{Triangulation, region_within};
pub(super) use fill::Fill;
pub(super) use open_tiles::OpenTiles;

/// Fewer areas than this are not worth another thread.
const FEW_AREAS: usize = 32;

impl Splitter<'_> {
    /// Adds the caps to the pieces in `front` of the node's plane.
    pub fn cap(&mut self, node: Link, boundary: Boundary, front: &mut Vec<Piece>) {
        let (tree, tolerance) = (self.tree, &self.group.tolerance);
        let points = &boundary.points;
        let positions: Vec<_> = points.iter().map(|&p| self.store.position(p)).collect();
        let projection = Projection::new(self.group, &tree.node(node).plane, &positions);
        let is_cut_off = |ends| tree.cuts_off(node, ends, tolerance);
        let mut section = projection.cross_section(boundary.segments, &is_cut_off);
        self.hints.append(&mut section.hints);
        let at = |point: &u32| positions[*point as usize];
        for [a, b] in section.closed_gaps.iter().map(|gap| gap.each_ref().map(at)) {
            // The plane is capped across the whole cell, but a gap that later planes remove is not
            // reported.
            let is_seen = !tree.border(node, [a, b], tolerance).is_empty();
            self.report.gaps.extend(is_seen.then(|| a.distance(b)));
        }
        for gap in section.wide_gaps.iter().map(|gap| gap.each_ref().map(at)) {
            let visible = tree.border(node, gap, tolerance);
            (self.report.wide_gaps).extend(WideGap::clipped(gap, &visible));
        }
        if matches!(tree.layout, Layout::Tiles { .. }) {
            let tentative = &boundary.tentative;
            return self.cap_tiles(node, &projection, section, points, tentative, front);
        }
        for (face, points) in &section.chains {
            self.add_chain(node, *face, &points.iter().map(at).collect::<Vec<_>>());
        }
        // Keeping the loops saves `Tiles::outline` from finding them again.
        if tree.layout == Layout::Slabs {
            for area in &section.areas {
                for polygon in &area.loops {
                    self.keep_loop(node, area.owner, polygon.iter().rev().map(at).collect());
                }
            }
        }
        self.fill(node, &projection, &section.areas, false, points, front);
    }

    /// Keeps a loop of the section between two slabs. It is counter-clockwise from above.
    pub fn keep_loop(&mut self, node: Link, face: Face, points: ClosedCurve) {
        let owner = self.group.owner(self.tree.node(node).plane_index, face);
        self.report.loops.push((owner, points));
    }

    /// Adds the triangles of these areas to `front`. `points` has the store's index for each point
    /// of the projection.
    pub fn fill(
        &mut self,
        node: Link,
        projection: &Projection,
        areas: &[Area],
        is_tentative: bool,
        points: &[u32],
        front: &mut Vec<Piece>,
    ) {
        let fill = |area: &Area| {
            let edges: Vec<_> = area.edges().collect();
            let filled = region_within(&projection.flat, &edges, projection.epsilon);
            (filled, edges)
        };
        let filled: Vec<_> = match areas.len() {
            ..FEW_AREAS => areas.iter().map(fill).collect(),
            _ => areas.par_iter().map(fill).collect(),
        };
        for (area, (filled, edges)) in areas.iter().zip(filled) {
            let in_plane = InPlane {
                is_tentative,
                ..InPlane::new(node, area.is_reversed)
            };
            self.add_faces(in_plane, area, (&filled, &edges), points, front);
        }
    }

    fn add_faces(
        &mut self,
        in_plane: InPlane,
        area: &Area,
        (filled, edges): (&Triangulation, &[Edge]),
        points: &[u32],
        front: &mut Vec<Piece>,
    ) {
        let plane = self.tree.node(in_plane.node).plane;
        // Where loops cross, the triangulation has added points. Their indices follow the given
        // ones.
        let crossing = |&flat: &[f64; 2]| self.store.point_on_plane(plane.lift(flat));
        let crossings: Vec<_> = filled.crossings.iter().map(crossing).collect();
        let point = |at: u32| match points.get(at as usize) {
            Some(&point) => point,
            None => crossings[at as usize - points.len()],
        };
        // An edge that was led through further points must get them in the surface too, or there
        // would be T-junctions.
        for (edge, splits) in &filled.split_edges {
            let splits = splits.iter().copied().map(point).collect();
            self.store.note_edge_points(edges[*edge].map(point), splits);
            self.may_be_non_manifold = true;
        }
        for (&corners, &winding) in filled.triangles.iter().zip(&filled.windings) {
            // A shell that is inside out gets a cap to match, and so stays consistent.
            let is_reversed = area.is_reversed != (winding < 0);
            let polygon = flipped_if(is_reversed, corners).map(|at| PieceCorner::of_cap(point(at)));
            let kind = Kind::Cap(InPlane {
                is_reversed,
                ..in_plane
            });
            // Where a shell passes through itself, each of its layers needs a cap.
            for _ in 0..winding.abs() {
                front.extend(self.store.piece(&polygon, area.owner, kind));
            }
        }
    }

    /// Reports edges at which a watertight shell has been left open, so that no such fault is
    /// silent.
    pub fn report_leaks(&mut self, leaks: &[(Edge, Face)]) {
        let nodes = &self.tree.nodes;
        for &(edge, face) in leaks {
            let [a, b] = edge.map(|end| self.store.position(end));
            let distance =
                |node: &Node| node.plane.distance(a).abs() + node.plane.distance(b).abs();
            // The edge does not know which plane made it, so it is reported in the nearest.
            let by_distance = |a: &&Node, b: &&Node| distance(a).total_cmp(&distance(b));
            if let Some(nearest) = nodes.iter().min_by(by_distance) {
                let owner = self.group.owner(nearest.plane_index, face);
                self.report.chains.push((owner, vec![a, b]));
            }
        }
    }

    /// Keeps what the other planes leave of an open chain.
    pub fn add_chain(&mut self, node: Link, face: Face, points: &[DVec3]) {
        self.add_chain_where(node, face, points, |[front, back]| front != back);
    }

    /// Keeps the intervals of an open chain where the labels in front and behind are wanted.
    pub fn add_chain_where(
        &mut self,
        node: Link,
        face: Face,
        points: &[DVec3],
        is_wanted: impl Fn([u32; 2]) -> bool,
    ) {
        let (chains, tolerance) = (&mut self.report.chains, &self.group.tolerance);
        let first = chains.len();
        let border = |&line| self.tree.border_where(node, line, tolerance, &is_wanted);
        for (plane, [from, to]) in points.array_windows().flat_map(border) {
            let owner = self.group.owner(plane, face);
            match chains[first..].last_mut() {
                // An interval that starts where the last one ended continues that chain.
                Some((last, points)) if *last == owner && points.last() == Some(&from) => {
                    points.push(to)
                }
                _ => chains.push((owner, vec![from, to])),
            }
        }
    }
}
