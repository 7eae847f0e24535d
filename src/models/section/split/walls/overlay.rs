//! Overlays the polygons on one triangle, and traces the loops around what is inside and outside,
//! in the manner of Weiler and Atherton.
//!
//! Which edge crosses which wall is decided exactly, so neighbours always agree. The tolerance only
//! moves the points that result, which may shrink a loop to nothing but cannot tear it.

use std::ops::Range;

use glam::DVec3;

use crate::models::section::classify::{
    Line, Walls, crosses, is_left_of_edge, is_left_of_wall, order_from, orient,
};
use crate::models::section::graph::key;
use crate::models::section::tolerance::Tolerance;

/// A corner of the triangle, a crossing of an edge and a wall, or a corner of the polygons.
#[derive(Clone, Copy)]
pub(super) struct OverlayVertex {
    pub position: DVec3,
    /// A bit for each corner of the triangle that it is interpolated from.
    pub mask: u8,
    pub is_on_wall: bool,
}

/// One triangle, divided by the walls. All its indices refer to `vertices`.
#[derive(Default)]
pub(super) struct Overlay {
    /// The triangle's three corners come first, so crossing `n` is vertex `n + 3`.
    pub vertices: Vec<OverlayVertex>,
    /// The crossings along each of its edges.
    pub crossings: [Range<usize>; 3],
    /// The loops of the inside and of the outside, which run as the triangle does.
    pub loops: [Vec<Vec<u32>>; 2],
    /// The edges between the two as the inside's loops run, each with its wall.
    pub seam: Vec<(u32, [u32; 2])>,
    /// Each corner of the polygons that is within the triangle, with its vertex.
    pub corners: Vec<(u32, u32)>,
}

struct Tracer<'a> {
    walls: &'a Walls,
    tolerance: &'a Tolerance,
    triangle: [DVec3; 3],
    edges: [Line; 3],
    /// The edge and the wall of each crossing, in order around the triangle.
    crossings: Vec<(usize, u32)>,
    overlay: Overlay,
}

/// The vertices along the walls from a crossing into the triangle, and the crossing that they end
/// at.
type Path = (Vec<u32>, usize);

impl Overlay {
    pub fn new(walls: &Walls, tolerance: &Tolerance, triangle: [DVec3; 3]) -> Self {
        let near = walls.near(&triangle, tolerance);
        let [a, b, c] = triangle.map(|corner| walls.flat(corner));
        let mut tracer = Tracer {
            walls,
            tolerance,
            triangle,
            edges: [[a, b], [b, c], [c, a]],
            crossings: Vec::new(),
            overlay: Self::default(),
        };
        for (position, mask) in triangle.into_iter().zip([1, 2, 4]) {
            let is_on_wall = near.iter().any(|&w| walls.is_on(w, position, tolerance));
            tracer.overlay.vertices.push(OverlayVertex {
                position,
                mask,
                is_on_wall,
            });
        }
        (0..3).for_each(|edge| tracer.cross(edge, &near));
        let paths = tracer.paths();
        tracer.trace(&paths);
        tracer.add_islands(&near);
        tracer.overlay
    }
}

impl Tracer<'_> {
    /// Adds the crossings of an edge. An end that is on a wall stands for its crossing with it.
    fn cross(&mut self, edge: usize, near: &[u32]) {
        let (walls, line, ends) = (self.walls, self.edges[edge], [edge, (edge + 1) % 3]);
        let first = self.crossings.len();
        let crossed = near.iter().filter(|&&wall| crosses(line, walls.line(wall)));
        self.crossings.extend(crossed.map(|&wall| (edge, wall)));
        let found = &mut self.crossings[first..];
        found.sort_by(|a, b| order_from(line[0], walls.line(a.1), walls.line(b.1)));

        let ends = ends.map(|end| self.overlay.vertices[end]);
        let takes = |end: usize, wall: u32| {
            ends[end].is_on_wall && walls.is_on(wall, ends[end].position, self.tolerance)
        };
        // These are the numbers of crossings that snap to the edge's start and to its end.
        let mut counts = [
            found.iter().take_while(|c| takes(0, c.1)).count(),
            found.iter().rev().take_while(|c| takes(1, c.1)).count(),
        ];
        // The triangle beyond this edge must choose the same end where both would do, so the
        // positions decide and not the edge's direction.
        let loser = usize::from(key(ends[0].position) < key(ends[1].position));
        counts[loser] = counts[loser].min(found.len() - counts[1 - loser]);
        for (step, &(_, wall)) in found.iter().enumerate() {
            self.overlay.vertices.push(match step {
                _ if step < counts[0] => ends[0],
                _ if step >= found.len() - counts[1] => ends[1],
                _ => OverlayVertex {
                    position: walls.intersect(wall, ends.map(|end| end.position)),
                    mask: ends[0].mask | ends[1].mask,
                    is_on_wall: true,
                },
            });
        }
        self.overlay.crossings[edge] = first + 3..self.crossings.len() + 3;
    }

    /// Whether a corner of the polygons is within the triangle.
    fn holds(&self, corner: u32) -> bool {
        let point = self.walls.line(corner)[0];
        let [a, b, c] = self.edges.map(|edge| is_left_of_edge(edge, point));
        a == b && b == c && self.area() != 0.0
    }

    fn area(&self) -> f64 {
        orient(self.edges[0], self.edges[1][1])
    }

    /// Adds the vertex for a corner of the polygons that is within the triangle.
    fn pierce(&mut self, corner: u32) -> u32 {
        let (walls, [a, b, c]) = (self.walls, self.triangle);
        let point = walls.line(corner)[0];
        // Barycentric weights give the height. Each is the area opposite its corner.
        let [for_c, for_a, for_b] = self.edges.map(|edge| orient(edge, point).abs());
        let sum = (for_a + for_b + for_c).max(f64::MIN_POSITIVE);
        let position = walls.moved_to(a + (b - a) * (for_b / sum) + (c - a) * (for_c / sum), point);
        // A corner of the triangle that is within the tolerance is used instead, to avoid a sliver.
        let found = self.overlay.vertices[..3].iter().copied();
        let distance = |vertex: &OverlayVertex| vertex.position.distance_squared(position);
        let nearest = (found.filter(|v| walls.is_at_corner(corner, v.position, self.tolerance)))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let index = self.overlay.vertices.len() as u32;
        self.overlay.vertices.push(nearest.unwrap_or(OverlayVertex {
            position,
            mask: 0b111,
            is_on_wall: true,
        }));
        self.overlay.corners.push((corner, index));
        index
    }

    /// Whether the triangle's border goes into the prism at a crossing.
    fn enters(&self, crossing: usize) -> bool {
        let (edge, wall) = self.crossings[crossing];
        is_left_of_wall(self.walls.line(wall), self.edges[edge][1])
    }

    /// The path from each crossing. It also notes the seam.
    fn paths(&mut self) -> Vec<Path> {
        let walls = self.walls;
        let mut by_wall: Vec<_> = self.crossings.iter().map(|c| c.1).zip(0..).collect();
        by_wall.sort_unstable();
        let on_wall = |wall: u32, but: usize| {
            let from = &by_wall[by_wall.partition_point(|c| c.0 < wall)..];
            let found = from.iter().take_while(|c| c.0 == wall);
            found.map(|c| c.1).find(|&crossing| crossing != but)
        };
        let mut paths = vec![Path::default(); self.crossings.len()];
        // The inside is on the left of the walls, and of a counter-clockwise loop.
        let is_forward = self.area() > 0.0;
        for start in 0..paths.len() {
            // Each path is traced from the end where the border leaves the prism, and stored for
            // both ends.
            if self.enters(start) {
                continue;
            }
            let (mut wall, mut vertices) = (self.crossings[start].1, vec![start as u32 + 3]);
            // Follow the walls until one crosses the border again, which takes one lap at most.
            for _ in 0..=walls.ring(wall).len() {
                let last = vertices[vertices.len() - 1];
                if let Some(end) = on_wall(wall, start) {
                    self.overlay.seam.push((wall, [last, end as u32 + 3]));
                    vertices.push(end as u32 + 3);
                    paths[end] = (vertices.iter().rev().copied().collect(), start);
                    paths[start] = (vertices, end);
                    break;
                }
                let onward = match is_forward {
                    true => walls.next(wall),
                    false => walls.previous(wall),
                };
                let vertex = self.pierce(if is_forward { onward } else { wall });
                self.overlay.seam.push((wall, [last, vertex]));
                vertices.push(vertex);
                wall = onward;
            }
        }
        paths
    }

    /// Each loop follows the border to the next crossing, and then the path from there, in turn.
    fn trace(&mut self, paths: &[Path]) {
        // No wall crosses the border, so one corner tells for all of it.
        if paths.is_empty() {
            let side = usize::from(!self.walls.contains(self.triangle[0]));
            return self.overlay.loops[side].push(vec![0, 1, 2]);
        }
        let mut is_taken = vec![false; paths.len()];
        for first in 0..paths.len() {
            let (mut crossing, mut polygon) = (first, Vec::new());
            while !std::mem::replace(&mut is_taken[crossing], true) {
                let next = (crossing + 1) % paths.len();
                // Add the triangle's corners that lie between the two crossings.
                let [from, to] = [crossing, next].map(|at| self.crossings[at].0 as u32);
                let to = if next == 0 { to + 3 } else { to };
                polygon.extend((from + 1..=to).map(|corner| corner % 3));
                polygon.extend(&paths[next].0);
                crossing = paths[next].1;
            }
            let side = usize::from(!self.enters(first));
            self.overlay.loops[side].extend((!polygon.is_empty()).then_some(polygon));
        }
    }

    /// Adds the rings that lie wholly within the triangle.
    fn add_islands(&mut self, near: &[u32]) {
        let walls = self.walls;
        let crossed = self.crossings.iter().map(|c| walls.ring(c.1).start);
        let mut crossed: Vec<_> = crossed.collect();
        crossed.sort_unstable();
        for &first in near.iter().filter(|&&wall| walls.ring(wall).start == wall) {
            if crossed.binary_search(&first).is_ok() || !self.holds(first) {
                continue;
            }
            let polygon: Vec<_> = walls.ring(first).map(|c| self.pierce(c)).collect();
            let is_forward = self.area() > 0.0;
            for (wall, step) in walls.ring(first).zip(0..) {
                let [from, to] = [polygon[step], polygon[(step + 1) % polygon.len()]];
                let edge = if is_forward { [from, to] } else { [to, from] };
                self.overlay.seam.push((wall, edge));
            }
            // The ring is an outer loop for one side, and a hole for the other.
            let reversed = polygon.iter().rev().copied().collect();
            let [inside, outside] = &mut self.overlay.loops;
            let (forward, backward) = match is_forward {
                true => (inside, outside),
                false => (outside, inside),
            };
            forward.push(polygon);
            backward.push(reversed);
        }
    }
}
