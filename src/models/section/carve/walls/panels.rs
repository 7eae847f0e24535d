//! Caps the walls. An area of a strip is parted at the columns into *panels*, one in each wall.

use std::cell::OnceCell;

use glam::DVec3;
use rayon::prelude::*;

use super::unroll::{Station, Strip};
use super::{FEW, Seam};
use crate::models::section::QuickMap;
use crate::models::section::WideGap;
use crate::models::section::carve::{Carver, Kind, PieceCorner};
use crate::models::section::graph::{Edge, around, net, undirected};
use crate::models::section::group::Face;
use crate::models::section::prism::Walls;
use crate::models::section::profile::{Area, Sketch};
use crate::models::section::span::Span;

/// What one shell covers in one wall.
struct Panel {
    wall: u32,
    owner: Face,
    is_reversed: bool,
    /// The store's number for each of its points.
    points: Vec<u32>,
    /// Those points as they are seen from outside: along the wall, and up.
    flat: Vec<[f64; 2]>,
    edges: Vec<Edge>,
    epsilon: f64,
}

/// An edge between two stations, with the wall that it is in.
type WallEdge = (u32, Edge);

impl Carver<'_> {
    pub(super) fn cap_walls(&mut self, walls: &Walls, seam: Seam) {
        let mut panels = Vec::new();
        for strip in self.unroll(walls, seam) {
            self.add_panels(walls, strip, &mut panels);
        }
        let span = |panel: &Panel| Span::of_edges(&panel.flat, &panel.edges, panel.epsilon);
        let spans: Vec<_> = panels.par_iter().with_min_len(FEW).map(span).collect();
        for (mut panel, span) in panels.into_iter().zip(spans) {
            let [from, to] = walls.line(panel.wall);
            for [along, height] in span.crossings {
                let position = walls.lift(from + (to - from).normalize() * along, height);
                let point = self.point_among(position, panel.points.iter().copied());
                panel.points.push(point);
            }
            for (corners, is_clockwise) in span.triangles {
                let corners = corners.map(|at| panel.points[at as usize]);
                let ways = [panel.is_reversed, is_clockwise];
                self.add_cap(panel.wall, panel.owner, corners, ways);
            }
        }
    }

    /// A shell that is inside out gets a cap to match, and so does a loop that runs backward.
    fn add_cap(&mut self, wall: u32, owner: Face, [a, b, c]: [u32; 3], ways: [bool; 2]) {
        let [is_reversed, is_clockwise] = ways;
        let ring = if is_reversed { [a, c, b] } else { [a, b, c] };
        let kind = Kind::Cap(self.in_wall(wall, is_reversed != is_clockwise));
        self.add_to_wall(ring.map(PieceCorner::of_cap), owner, kind);
    }

    /// The point at a position: one of the `others` if that counts as the same, or else a new one.
    fn point_among(&mut self, position: DVec3, mut others: impl Iterator<Item = u32>) -> u32 {
        let twin = others.find(|&at| self.group.tolerance.same(position, self.store.position(at)));
        twin.unwrap_or_else(|| self.store.point_on_plane(position))
    }

    fn add_panels(&mut self, walls: &Walls, mut strip: Strip, panels: &mut Vec<Panel>) {
        let stations = strip.stations.iter();
        let positions: Vec<_> = stations
            .clone()
            .map(|s| self.store.position(s.point))
            .collect();
        let flat = (stations.zip(&positions)).map(|(s, &at)| [strip.along(s), walls.height(at)]);
        let sketch = Sketch::unrolled(self.group, &positions, flat, strip.length());
        let mut profile = sketch.profile(strip.segments.clone(), &|_| false);
        self.ties.append(&mut profile.ties);
        let width = |gap: &Edge| positions[gap[0] as usize].distance(positions[gap[1] as usize]);
        self.gaps.extend(profile.closed_gaps.iter().map(width));
        for &gap in &profile.wide_gaps {
            // It is marked in each wall that it runs along.
            let (mut edges, mut stretches) = (Vec::new(), Vec::new());
            self.follow(walls, &mut strip, gap, &mut edges);
            for (wall, ends) in edges {
                let ends = ends.map(|end| self.store.position(strip.stations[end as usize].point));
                let node = self.tree.wall_node(wall);
                stretches.extend(self.tree.border(node, ends, &self.group.tolerance));
            }
            let whole = gap.map(|end| positions[end as usize]);
            self.wide_gaps.extend(WideGap::clipped(whole, &stretches));
        }

        for (face, chain) in &profile.chains {
            let mut edges = Vec::new();
            for &edge in chain.array_windows() {
                self.follow(walls, &mut strip, edge, &mut edges);
            }
            for run in edges.chunk_by(|a, b| a.0 == b.0) {
                let ends = std::iter::once(run[0].1[0]).chain(run.iter().map(|edge| edge.1[1]));
                let points =
                    ends.map(|end| self.store.position(strip.stations[end as usize].point));
                let points: Vec<_> = points.collect();
                self.add_chain(self.tree.wall_node(run[0].0), *face, &points);
            }
        }
        let real_edges = OnceCell::new();
        for area in &profile.areas {
            let mut edges = Vec::new();
            for edge in area.loops.iter().flat_map(|ring| around(ring)) {
                let first = edges.len();
                self.follow(walls, &mut strip, edge, &mut edges);
                let real = || {
                    strip
                        .segments
                        .iter()
                        .map(|s| (undirected(s.ends), ()))
                        .collect()
                };
                let is_real = |all: &QuickMap<_, _>| all.contains_key(&undirected(edge));
                if edges.len() > first + 1 && is_real(real_edges.get_or_init(real)) {
                    self.bridge(&strip, area, &edges[first..]);
                }
            }
            self.part_area(walls, &strip, (area, edges), sketch.epsilon, panels);
        }
    }

    /// Adds an edge to `edges`, in stretches if it passes columns, as a gap that was closed may.
    fn follow(&mut self, walls: &Walls, strip: &mut Strip, edge: Edge, edges: &mut Vec<WallEdge>) {
        let ends = edge.map(|end| strip.stations[end as usize]);
        if ends[0].wall == ends[1].wall {
            return edges.push((ends[0].wall, edge));
        }
        let (columns, stretches) = strip.route(ends);
        let [low, high] = ends.map(|end| walls.height(self.store.position(end.point)));
        let mut path = vec![edge[0]];
        for (wall, share) in columns {
            let position = walls.lift(walls.line(wall)[0], low + (high - low) * share);
            let last = strip.stations[path[path.len() - 1] as usize];
            let point = self.point_among(position, [last.point, ends[1].point].into_iter());
            path.push(strip.stations.len() as u32);
            strip.stations.push(Station {
                point,
                wall,
                is_in_column: true,
                share: 0.0,
            });
        }
        path.push(edge[1]);
        edges.extend(stretches.into_iter().zip(path.array_windows().copied()));
    }

    /// Welding may leave an edge of the surface a hair past a column. Slivers join it to its stretches.
    fn bridge(&mut self, strip: &Strip, area: &Area, stretches: &[WallEdge]) {
        let start = stretches[0].1[0];
        for &(wall, [from, to]) in &stretches[1..] {
            let corners = [start, to, from].map(|at| strip.stations[at as usize].point);
            self.add_cap(wall, area.owner, corners, [area.is_reversed, false]);
        }
    }

    /// Closes what each wall has of an area's loops with edges up and down the columns.
    fn part_area(
        &self,
        walls: &Walls,
        strip: &Strip,
        (area, mut edges): (&Area, Vec<WallEdge>),
        epsilon: f64,
        panels: &mut Vec<Panel>,
    ) {
        let station = |at: u32| strip.stations[at as usize];
        let height = |at: u32| walls.height(self.store.position(station(at).point));
        // For each station in a column, how many more edges of the wall that starts there leave it
        // than arrive. Summed from below, that is how often the area covers the column.
        let mut flows = Vec::new();
        for &(wall, ends) in &edges {
            let own = ends.into_iter().zip([1, -1]);
            flows.extend(
                own.filter(|&(at, _)| station(at).is_in_column && station(at).wall == wall),
            );
        }
        let place = |at: u32| (station(at).wall, at);
        flows.sort_by(|a, b| {
            let (first, second) = (place(a.0), place(b.0));
            (first
                .0
                .cmp(&second.0)
                .then(height(a.0).total_cmp(&height(b.0))))
            .then(first.cmp(&second))
        });
        for column in flows.chunk_by(|a, b| station(a.0).wall == station(b.0).wall) {
            let (wall, mut cover) = (station(column[0].0).wall, 0i32);
            for &[(low, flow), (high, _)] in column.array_windows() {
                cover += flow;
                let [from, to] = if cover > 0 { [high, low] } else { [low, high] };
                for _ in 0..cover.abs() {
                    edges.extend([(wall, [from, to]), (walls.previous(wall), [to, from])]);
                }
            }
        }
        edges.sort_unstable();
        for own in edges.chunk_by(|a, b| a.0 == b.0) {
            let (wall, mut edges) = (own[0].0, net(own.iter().map(|edge| edge.1)));
            let mut stations: Vec<_> = edges.iter().map(|edge| edge[0]).collect();
            stations.dedup();
            for end in edges.as_flattened_mut() {
                *end = stations
                    .partition_point(|other| other < end)
                    .min(stations.len() - 1) as u32;
            }
            let [from, to] = walls.line(wall);
            let share = |own: Station| if own.wall == wall { own.share } else { 1.0 };
            let flat = |&at: &u32| [share(station(at)) * from.distance(to), height(at)];
            panels.push(Panel {
                wall,
                owner: area.owner,
                is_reversed: area.is_reversed,
                points: stations.iter().map(|&at| station(at).point).collect(),
                flat: stations.iter().map(flat).collect(),
                edges,
                epsilon,
            });
        }
    }
}
