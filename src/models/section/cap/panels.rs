//! Caps the walls of a prism. An area of an unrolled strip is split at the columns into flat
//! *panels*, one in each wall.

use std::cell::OnceCell;

use glam::DVec3;
use rayon::prelude::*;

use super::Fill;
use super::unroll::{Strip, StripVertex};
use crate::models::section::classify::Walls;
use crate::models::section::graph::{Edge, net, undirected};
use crate::models::section::loops::{Area, Projection};
use crate::models::section::plane::flipped_if;
use crate::models::section::prepare::Face;
use crate::models::section::split::{FEW, Kind, PieceCorner, Seam, Splitter};
use crate::models::section::{QuickSet, WideGap};

/// What one shell covers in one wall.
struct Panel {
    wall: u32,
    owner: Face,
    is_reversed: bool,
    /// The store's index for each of its points.
    points: Vec<u32>,
    /// Those points as they are seen from outside: along the wall, and up.
    flat: Vec<[f64; 2]>,
    edges: Vec<Edge>,
    epsilon: f64,
}

/// An edge between two vertices, with the wall that it is in.
type WallEdge = (u32, Edge);

impl Splitter<'_> {
    pub fn cap_walls(&mut self, walls: &Walls, seam: Seam) {
        let mut panels = Vec::new();
        for strip in self.unroll(walls, seam) {
            self.add_panels(walls, strip, &mut panels);
        }
        let fill = |panel: &Panel| Fill::of_edges(&panel.flat, &panel.edges, panel.epsilon);
        let fills: Vec<_> = panels.par_iter().with_min_len(FEW).map(fill).collect();
        for (mut panel, fill) in panels.into_iter().zip(fills) {
            let [from, to] = walls.line(panel.wall);
            for [along, height] in fill.crossings {
                let position = walls.lift(from + (to - from).normalize() * along, height);
                let point = self.point_among(position, panel.points.iter().copied());
                panel.points.push(point);
            }
            for (corners, is_clockwise) in fill.triangles {
                let corners = corners.map(|at| panel.points[at as usize]);
                let area = (panel.owner, panel.is_reversed);
                self.add_cap(panel.wall, area, corners, is_clockwise);
            }
        }
    }

    /// Adds one triangle of a cap. `area` is the owner of its area, and whether that is inside out.
    fn add_cap(&mut self, wall: u32, area: (Face, bool), corners: [u32; 3], is_clockwise: bool) {
        let (owner, is_reversed) = area;
        // A shell that is inside out gets a cap to match, and so does a loop that is wound
        // backward.
        let polygon = flipped_if(is_reversed, corners);
        let kind = Kind::Cap(self.in_wall(wall, is_reversed != is_clockwise));
        self.add_to_wall(polygon.map(PieceCorner::of_cap), owner, kind);
    }

    /// The point at a position: one of the `others` if that counts as the same, or else a new one.
    fn point_among(&mut self, position: DVec3, mut others: impl Iterator<Item = u32>) -> u32 {
        let same = others.find(|&at| self.group.tolerance.same(position, self.store.position(at)));
        same.unwrap_or_else(|| self.store.point_on_plane(position))
    }

    /// Finds the areas of one strip and adds their panels. It also reports the strip's gaps and
    /// chains.
    fn add_panels(&mut self, walls: &Walls, mut strip: Strip, panels: &mut Vec<Panel>) {
        let vertices = strip.vertices.iter();
        let position = |vertex: &StripVertex| self.store.position(vertex.point);
        let positions: Vec<_> = vertices.clone().map(position).collect();
        let flat = (vertices.zip(&positions)).map(|(s, &at)| [strip.along(s), walls.height(at)]);
        let projection = Projection::unrolled(self.group, &positions, flat, strip.length());
        let mut section = projection.cross_section(strip.segments.clone(), &|_| false);
        self.hints.append(&mut section.hints);
        let width = |gap: &Edge| positions[gap[0] as usize].distance(positions[gap[1] as usize]);
        (self.report.gaps).extend(section.closed_gaps.iter().map(width));
        for &gap in &section.wide_gaps {
            // It is marked in each wall that it runs along.
            let (mut edges, mut intervals) = (Vec::new(), Vec::new());
            self.follow(walls, &mut strip, gap, &mut edges);
            for (wall, ends) in edges {
                let ends = ends.map(|end| self.store.position(strip.vertices[end as usize].point));
                let node = self.tree.wall_node(wall);
                intervals.extend(self.tree.border(node, ends, &self.group.tolerance));
            }
            let whole = gap.map(|end| positions[end as usize]);
            (self.report.wide_gaps).extend(WideGap::clipped(whole, &intervals));
        }

        for (face, chain) in &section.chains {
            // A watertight shell has no open chain. Corners that differ by noise can leave one where
            // it rests on a wall, and `report_leaks` tells of any edge that is really open.
            if self.group.shells().patch(*face).is_solid && self.report.gaps.is_empty() {
                continue;
            }
            let mut edges = Vec::new();
            for &edge in chain.array_windows() {
                self.follow(walls, &mut strip, edge, &mut edges);
            }
            for run in edges.chunk_by(|a, b| a.0 == b.0) {
                let ends = std::iter::once(run[0].1[0]).chain(run.iter().map(|edge| edge.1[1]));
                let points =
                    ends.map(|end| self.store.position(strip.vertices[end as usize].point));
                let points: Vec<_> = points.collect();
                self.add_chain(self.tree.wall_node(run[0].0), *face, &points);
            }
        }
        // The set is seldom needed, so it is built on demand.
        let real_edges = OnceCell::new();
        for area in &section.areas {
            let mut edges = Vec::new();
            for edge in area.edges() {
                let first = edges.len();
                self.follow(walls, &mut strip, edge, &mut edges);
                // A closed gap may pass a column freely. An edge of the surface has a face that
                // must stay attached.
                let real = || strip.segments.iter().map(|s| undirected(s.ends)).collect();
                let is_real = |all: &QuickSet<_>| all.contains(&undirected(edge));
                if edges.len() > first + 1 && is_real(real_edges.get_or_init(real)) {
                    self.bridge(&strip, area, &edges[first..]);
                }
            }
            self.split_area(walls, &strip, (area, edges), projection.epsilon, panels);
        }
    }

    /// Adds an edge to `edges`. If it passes columns, as a closed gap may, it is split at each.
    fn follow(&mut self, walls: &Walls, strip: &mut Strip, edge: Edge, edges: &mut Vec<WallEdge>) {
        let ends = edge.map(|end| strip.vertices[end as usize]);
        if ends[0].wall == ends[1].wall {
            return edges.push((ends[0].wall, edge));
        }
        let (columns, intervals) = strip.route(ends);
        let [low, high] = ends.map(|end| walls.height(self.store.position(end.point)));
        let mut path = vec![edge[0]];
        for (wall, fraction) in columns {
            let position = walls.lift(walls.line(wall)[0], low + (high - low) * fraction);
            let last = strip.vertices[path[path.len() - 1] as usize];
            let point = self.point_among(position, [last.point, ends[1].point].into_iter());
            path.push(strip.vertices.len() as u32);
            strip.vertices.push(StripVertex {
                point,
                wall,
                is_in_column: true,
                fraction: 0.0,
            });
        }
        path.push(edge[1]);
        edges.extend(intervals.into_iter().zip(path.array_windows().copied()));
    }

    /// Fills the slivers between an edge of the surface and its `intervals`. Welding may leave such
    /// an edge slightly past a column.
    fn bridge(&mut self, strip: &Strip, area: &Area, intervals: &[WallEdge]) {
        let start = intervals[0].1[0];
        for &(wall, [from, to]) in &intervals[1..] {
            let corners = [start, to, from].map(|at| strip.vertices[at as usize].point);
            self.add_cap(wall, (area.owner, area.is_reversed), corners, false);
        }
    }

    /// Makes an area's panels. It closes each wall's fraction of the loops with edges up and down
    /// the columns.
    fn split_area(
        &self,
        walls: &Walls,
        strip: &Strip,
        (area, mut edges): (&Area, Vec<WallEdge>),
        epsilon: f64,
        panels: &mut Vec<Panel>,
    ) {
        let vertex = |at: u32| strip.vertices[at as usize];
        let height = |at: u32| walls.height(self.store.position(vertex(at).point));
        // For each vertex in a column, how many more edges of the wall that starts there leave it
        // than arrive. Summed from below, that is how often the area covers the column.
        let mut flows = Vec::new();
        for &(wall, ends) in &edges {
            for (end, flow) in ends.into_iter().zip([1, -1]) {
                if vertex(end).is_in_column && vertex(end).wall == wall {
                    flows.push((end, flow));
                }
            }
        }
        flows.sort_by(|&(a, _), &(b, _)| {
            let by_column = vertex(a).wall.cmp(&vertex(b).wall);
            let by_height = height(a).total_cmp(&height(b));
            by_column.then(by_height).then(a.cmp(&b))
        });
        for column in flows.chunk_by(|a, b| vertex(a.0).wall == vertex(b.0).wall) {
            let (wall, mut cover) = (vertex(column[0].0).wall, 0i32);
            for &[(low, flow), (high, _)] in column.array_windows() {
                cover += flow;
                let [from, to] = if cover > 0 { [high, low] } else { [low, high] };
                for _ in 0..cover.abs() {
                    // The two walls at the column get the same edge in opposite directions, so
                    // their caps meet.
                    edges.extend([(wall, [from, to]), (walls.previous(wall), [to, from])]);
                }
            }
        }
        edges.sort_unstable();
        for in_wall in edges.chunk_by(|a, b| a.0 == b.0) {
            let wall = in_wall[0].0;
            let mut edges = net(in_wall.iter().map(|edge| edge.1));
            // Give the panel its own compact indices. The edges are sorted, so their starts are
            // too.
            let mut vertices: Vec<_> = edges.iter().map(|edge| edge[0]).collect();
            vertices.dedup();
            for end in edges.as_flattened_mut() {
                let index = vertices.partition_point(|other| other < end);
                *end = index.min(vertices.len() - 1) as u32;
            }
            let [from, to] = walls.line(wall);
            // A vertex that belongs to the next wall is in the column at this wall's end.
            let fraction = |v: StripVertex| if v.wall == wall { v.fraction } else { 1.0 };
            let flat = |&at: &u32| [fraction(vertex(at)) * from.distance(to), height(at)];
            panels.push(Panel {
                wall,
                owner: area.owner,
                is_reversed: area.is_reversed,
                points: vertices.iter().map(|&at| vertex(at).point).collect(),
                flat: vertices.iter().map(flat).collect(),
                edges,
                epsilon,
            });
        }
    }
}
