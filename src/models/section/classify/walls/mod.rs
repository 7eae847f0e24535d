//! The walls of a prism in the model's space, and the tests of what is inside them or on them.
//!
//! A wall stands on one edge of the polygons, and wall `n` starts at corner `n`. `kd_tree` finds
//! the walls near a shape, and `predicates` decides exactly how they lie to it.

mod kd_tree;
mod predicates;

use std::ops::{ControlFlow, Range};

use glam::{DVec2, DVec3};

use super::bsp_tree::{INSIDE, Interval, OUTSIDE};
use crate::models::mesh::Up;
use crate::models::section::graph::{around, key};
use crate::models::section::input::Prism;
use crate::models::section::tolerance::Tolerance;
use kd_tree::{KdTree, Probe, bounds};
use predicates::crossing_fraction;
pub(crate) use predicates::{Line, crosses, is_left_of_edge, is_left_of_wall, order_from, orient};

#[derive(Clone, Debug)]
pub(crate) struct Walls {
    /// The axes of the polygons' two coordinates, and the third.
    axes: [usize; 3],
    /// This is -1 where those three axes are left-handed, and otherwise 1.
    hand: f64,
    tree: KdTree,
    rings: Vec<Range<u32>>,
    ring_of: Vec<u32>,
}

impl Walls {
    pub fn new(prism: &Prism) -> Self {
        let (mut edges, mut rings, mut ring_of) = (Vec::new(), Vec::new(), Vec::new());
        for (index, ring) in (0..).zip(&prism.rings) {
            let first = edges.len() as u32;
            edges.extend(around(ring));
            rings.push(first..edges.len() as u32);
            ring_of.resize(edges.len(), index);
        }
        let (axes, hand) = match prism.up {
            Up::X => ([1, 2, 0], 1.0),
            Up::Y => ([0, 2, 1], -1.0),
            Up::Z => ([0, 1, 2], 1.0),
        };
        Self {
            axes,
            hand,
            tree: KdTree::new(edges),
            rings,
            ring_of,
        }
    }

    /// The plane of each wall, facing inside.
    pub fn planes(&self) -> impl Iterator<Item = [f64; 4]> {
        self.tree.edges.iter().map(|&[from, to]| {
            let normal = self.moved_to(DVec3::ZERO, (to - from).perp());
            let normal = normal / normal.abs().max_element() + 0.0;
            (normal.extend(-self.flat(normal).dot(from))).into()
        })
    }

    #[inline]
    pub fn line(&self, wall: u32) -> Line {
        self.tree.edges[wall as usize]
    }

    /// The walls of the ring that this one is in.
    pub fn ring(&self, wall: u32) -> Range<u32> {
        self.rings[self.ring_of[wall as usize] as usize].clone()
    }

    pub fn next(&self, wall: u32) -> u32 {
        let Range { start, end } = self.ring(wall);
        if wall + 1 == end { start } else { wall + 1 }
    }

    pub fn previous(&self, wall: u32) -> u32 {
        let Range { start, end } = self.ring(wall);
        if wall == start { end - 1 } else { wall - 1 }
    }

    /// A point as it is seen from above.
    #[inline]
    pub fn flat(&self, point: DVec3) -> DVec2 {
        let point = point.to_array();
        DVec2::new(point[self.axes[0]], point[self.axes[1]])
    }

    /// The height of a point. It rises toward the side from which the inside is on the walls' left.
    pub fn height(&self, point: DVec3) -> f64 {
        point[self.axes[2]] * self.hand
    }

    /// Undoes [`flat`](Self::flat) and [`height`](Self::height).
    pub fn lift(&self, flat: DVec2, height: f64) -> DVec3 {
        self.moved_to(DVec3::splat(height * self.hand), flat)
    }

    /// The point above `flat` that is as high as `point`.
    pub fn moved_to(&self, mut point: DVec3, flat: DVec2) -> DVec3 {
        (point[self.axes[0]], point[self.axes[1]]) = (flat.x, flat.y);
        point + 0.0
    }

    /// Whether a point is inside, by the exact predicates alone.
    pub fn contains(&self, point: DVec3) -> bool {
        self.tree.contains(self.flat(point))
    }

    /// The walls within `margin` of the convex hull of `points`, in order, and perhaps a few more.
    pub fn within(&self, points: &[DVec3], margin: f64) -> Vec<u32> {
        let flat: Vec<_> = points.iter().map(|&point| self.flat(point)).collect();
        let mut walls = Vec::new();
        let _ = self.tree.search(&Probe::new(&flat, margin), &mut |wall| {
            walls.push(wall);
            ControlFlow::Continue(())
        });
        walls.sort_unstable();
        walls.dedup();
        walls
    }

    /// The walls that cross the convex hull of `points`, or come within the tolerance of it.
    pub fn near(&self, points: &[DVec3], tolerance: &Tolerance) -> Vec<u32> {
        self.within(points, margin(points, tolerance))
    }

    /// The label of the convex hull of `points`, if no wall is near it.
    pub fn label_of_hull<const N: usize>(
        &self,
        points: [DVec3; N],
        tolerance: &Tolerance,
    ) -> Option<u32> {
        let flat = points.map(|point| self.flat(point));
        let probe = Probe::new(&flat, margin(&points, tolerance));
        let outcome = self.tree.search(&probe, &mut |_| ControlFlow::Break(()));
        // With no wall near the hull, any one of its points tells for all.
        (outcome.is_continue()).then(|| label(self.tree.contains(flat[0])))
    }

    /// The label of an AABB, given by its lowest corner and its highest, if no wall is near it.
    pub fn label_of_box(&self, ends: [DVec3; 2], tolerance: &Tolerance) -> Option<u32> {
        let [low, high] = bounds(ends.map(|end| self.flat(end)));
        let others = [low.with_x(high.x), low.with_y(high.y)].map(|at| self.moved_to(ends[0], at));
        self.label_of_hull([ends[0], others[0], ends[1], others[1]], tolerance)
    }

    /// The label of a point. One that is on a wall counts as inside.
    pub fn label_of_point(&self, point: DVec3, tolerance: &Tolerance) -> u32 {
        let is_on = |wall: u32| self.is_on(wall, point, tolerance);
        label(self.contains(point) || self.near(&[point], tolerance).into_iter().any(is_on))
    }

    pub fn is_at_corner(&self, corner: u32, point: DVec3, tolerance: &Tolerance) -> bool {
        let offset = self.flat(point) - self.line(corner)[0];
        (offset.abs().cmple(self.flat(tolerance.around(point)))).all()
    }

    pub fn is_on(&self, wall: u32, point: DVec3, tolerance: &Tolerance) -> bool {
        let room = self.flat(tolerance.around(point));
        fraction_along(self.line(wall), self.flat(point), room).is_some()
            || self.is_at_corner(wall, point, tolerance)
            || self.is_at_corner(self.next(wall), point, tolerance)
    }

    /// The points where an edge passes one of the `corners` within the tolerance, in order, each
    /// with that corner.
    pub fn corners_on_edge(
        &self,
        edge: [DVec3; 2],
        corners: &[u32],
        tolerance: &Tolerance,
    ) -> Vec<(DVec3, u32)> {
        // Both faces on the edge must get the same bits, so it is always measured from the same
        // end.
        let is_backward = key(edge[1]) < key(edge[0]);
        let [from, to] = match is_backward {
            true => [edge[1], edge[0]],
            false => edge,
        };
        let line = [self.flat(from), self.flat(to)];
        let passes = |&corner: &u32| {
            let flat = self.line(corner)[0];
            let room = self.flat(tolerance.around(self.moved_to(from, flat)));
            let fraction = fraction_along(line, flat, room)?;
            // A corner at one of the edge's ends needs no new point.
            let is_end = |&end: &DVec3| self.is_at_corner(corner, end, tolerance);
            (!edge.iter().any(is_end)).then_some((fraction, corner))
        };
        let mut passed: Vec<_> = corners.iter().filter_map(passes).collect();
        passed.sort_by(|a, b| a.0.total_cmp(&b.0));
        if is_backward {
            passed.reverse();
        }
        let place = |(fraction, corner): (f64, u32)| {
            let point = self.moved_to(from + (to - from) * fraction, self.line(corner)[0]);
            (point, corner)
        };
        passed.into_iter().map(place).collect()
    }

    /// Where an edge meets a wall that it crosses. The bits do not depend on its direction.
    pub fn intersect(&self, wall: u32, mut edge: [DVec3; 2]) -> DVec3 {
        let line = self.line(wall);
        let distance = |end: DVec3| (orient(line, self.flat(end)).abs(), key(end));
        // Starting from the nearer end keeps the rounding of a distant one out of the result.
        if distance(edge[1]) < distance(edge[0]) {
            edge.reverse();
        }
        let fraction = crossing_fraction(edge.map(|end| self.flat(end)), line);
        let point = edge[0] + (edge[1] - edge[0]) * fraction;
        // Clamping to the wall's AABB gives all points of an axis-aligned wall the same coordinate.
        let [low, high] = bounds(line);
        self.moved_to(point, self.flat(point).max(low).min(high))
    }

    /// Clips a line to the walls, and returns its intervals in order. What runs along a wall is
    /// inside.
    pub fn clip(&self, line: [DVec3; 2], tolerance: &Tolerance) -> Vec<Interval> {
        let near = self.near(&line, tolerance);
        let flat = line.map(|end| self.flat(end));
        let mut points: Vec<_> = (self
            .corners_on_edge(line, &near, tolerance)
            .iter()
            .map(|s| s.0))
        .collect();
        for wall in near {
            let is_on = |&end: &DVec3| self.is_on(wall, end, tolerance);
            if crosses(flat, self.line(wall)) && !line.iter().any(is_on) {
                points.push(self.intersect(wall, line));
            }
        }
        let along = |point: &DVec3| (*point - line[0]).dot(line[1] - line[0]);
        points.sort_by(|a, b| along(a).total_cmp(&along(b)));
        points.dedup_by(|a, b| tolerance.same(*a, *b));
        let points = [&line[..1], &points, &line[1..]].concat();
        // The ends of an interval are on walls, so its midpoint decides its label.
        let interval =
            |&[a, b]: &[DVec3; 2]| (self.label_of_point(a.midpoint(b), tolerance), [a, b]);
        points.array_windows().map(interval).collect()
    }
}

fn label(is_inside: bool) -> u32 {
    if is_inside { INSIDE } else { OUTSIDE }
}

/// Twice the tolerance covers a corner that is beside an edge, and the rounding of the search.
fn margin(points: &[DVec3], tolerance: &Tolerance) -> f64 {
    2.0 * tolerance.epsilon(points)
}

/// How far along a line a point is, if the line passes through the box that reaches `room` from the
/// point.
#[inline]
fn fraction_along(line: Line, point: DVec2, room: DVec2) -> Option<f64> {
    let span = line[1] - line[0];
    let is_beside = orient(line, point).abs() <= room.dot(span.perp().abs());
    let fraction = is_beside.then(|| span.dot(point - line[0]) / span.length_squared());
    fraction.filter(|fraction| (0.0..=1.0).contains(fraction))
}
