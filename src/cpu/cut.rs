//! Over the queue: finds each piece's corners, by Sutherland-Hodgman on names instead of coordinates.
//!
//! In a triangle's barycentric space a plane is a line: the triple of its distances at the three
//! vertices. A corner is the cross product of the two lines that meet in it, so the side of a third
//! line that it lies on is the sign of a determinant of the input.

use std::hint::select_unpredictable as select;

use wide::f64x2;

use super::determinant::{Line, determinant};
use super::planes::{FLOAT_ERROR, Planes, bits};
use crate::volume::{FACES, SLOTS, flush};

/// Lines 0 to 2 are the triangle's edges, each opposite the vertex of that number.
const FIRST_PLANE_LINE: u8 = 3;
/// The edge that a line primitive runs along.
const SEGMENT: u8 = 2;
/// Room for every line, and a power of two, so that a mask stands in for a bounds check.
const LINES: usize = (SLOTS + 3).next_power_of_two();
pub(super) const MAX_CORNERS: usize = SLOTS + 3;

/// Corners that are tested with no branch between them. Few rings are longer.
const STRIDE: usize = 5;

/// For each vertex: a number, and the size that its error is relative to.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Triple(pub [f64x2; 3]);

#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub(super) struct Corner {
    /// The two lines that meet in it.
    pub lines: [u8; 2],
    /// The faces that it lies on, a bit each.
    pub faces: u8,
    /// Where its weights are in the cutter.
    weights: u8,
}

impl Corner {
    /// Which of the primitive's vertices it is, if any.
    pub fn input_vertex(self) -> Option<usize> {
        (self.weights < 3).then_some(self.weights.into())
    }
}

/// Clips one primitive at a time, and holds the last piece.
pub(super) struct Cutter<'a> {
    pub planes: &'a Planes,
    vertices: [[f32; 4]; 3],
    pub points: [[f64; 4]; 3],
    /// Whether the last piece needed an exact determinant.
    pub was_hard: bool,
    rows: [Triple; LINES],
    /// Weights up to a factor: the three vertices, and at most two new corners for each plane.
    weights: [Triple; 2 * LINES],
    weight_count: u8,
    /// The piece as a linked ring, so that a plane changes two links however large the ring is. For
    /// each line that bounds it: the corner at which that line ends, and its neighbours.
    ends: [Corner; LINES],
    next: [u8; LINES],
    previous: [u8; LINES],
    start: u8,
    length: usize,
}

#[inline(always)]
fn at(line: u8) -> usize {
    usize::from(line) % LINES
}

impl<'a> Cutter<'a> {
    pub fn new(planes: &'a Planes) -> Self {
        let unit = |i: usize| Triple(std::array::from_fn(|j| f64x2::splat(f64::from(i == j))));
        Self {
            planes,
            vertices: [[0.0; 4]; 3],
            points: [[0.0; 4]; 3],
            was_hard: false,
            rows: std::array::from_fn(unit),
            weights: std::array::from_fn(unit),
            weight_count: 0,
            ends: [Corner::default(); LINES],
            next: [0; LINES],
            previous: [0; LINES],
            start: 0,
            length: 0,
        }
    }

    #[inline(always)]
    pub fn weights(&self, corner: Corner) -> &Triple {
        &self.weights[usize::from(corner.weights) % (2 * LINES)]
    }

    /// Clips a primitive of `N` corners, and gives the corners of what is left.
    #[inline(always)]
    pub fn cut<'r, const N: usize>(
        &mut self,
        vertices: &[[f32; 4]; 3],
        ring: &'r mut [Corner; MAX_CORNERS],
    ) -> &'r [Corner] {
        self.start_ring::<N>(vertices);
        for slot in bits(self.measure_planes()) {
            self.trim::<N>(slot);
            if self.length == 0 {
                return &[];
            }
        }
        let at_infinity = self.planes.at_infinity as u8;
        let (mut line, mut is_finite) = (self.start, true);
        for corner in &mut ring[..self.length] {
            (*corner, line) = (self.ends[at(line)], self.next[at(line)]);
            is_finite &= corner.faces & at_infinity != at_infinity;
        }
        &ring[..if is_finite { self.length } else { 0 }]
    }

    #[inline(always)]
    fn start_ring<const N: usize>(&mut self, vertices: &[[f32; 4]; 3]) {
        for (vertex, given) in (0..3).zip(vertices) {
            for (axis, &value) in given.iter().enumerate() {
                self.vertices[at(vertex)][axis] = flush(value);
                self.points[at(vertex)][axis] = flush(value).into();
            }
            let lines = [(vertex + 1) % 3, (vertex + 2) % 3];
            if at(vertex) < N {
                self.link(lines[0], if at(vertex) + 1 == N { 1 } else { lines[1] });
            }
            self.ends[at(lines[0])] = Corner {
                lines,
                faces: 0,
                weights: vertex,
            };
        }
        (self.start, self.length) = (1, N);
        (self.weight_count, self.was_hard) = (3, false);
    }

    /// Fills in the planes' rows, and gives the planes that may not have every vertex inside.
    #[inline(always)]
    fn measure_planes(&mut self) -> u32 {
        let mut points = [[f64x2::ZERO; 4]; 3];
        for (pairs, point) in points.iter_mut().zip(&self.points) {
            for (pair, &value) in pairs.iter_mut().zip(point) {
                *pair = f64x2::from_array([value, value.abs()]);
            }
        }
        let mut open = 0;
        for slot in bits(self.planes.active) {
            let Triple(row) = &mut self.rows[at(FIRST_PLANE_LINE + slot as u8)];
            let mut sides = INSIDE;
            for (distance, point) in row.iter_mut().zip(&points) {
                *distance = self.planes.sized_distance(slot, point);
                sides &= side_of(*distance);
            }
            open |= u32::from(sides == 0) << slot;
        }
        open
    }

    /// Sets of the ring's lines: those that start outside a plane, end outside it, and end on it.
    #[inline(always)]
    fn sides(&mut self, plane: u8) -> [u32; 3] {
        let Triple(row) = self.rows[at(plane)];
        // The low half of a mark is for a corner outside, and the high half for one that is unsure.
        const MARKS: [u64; 4] = [1 << 32, 1, 0, 0];
        let (mut from, mut to) = (0, 0);
        let mut line = self.start;
        // Going on past the end only tests some corners again.
        for _ in (0..self.length).step_by(STRIDE) {
            for _ in 0..STRIDE {
                let Triple(weights) = self.weights(self.ends[at(line)]);
                let side = side_of(weights[0] * row[0] + weights[1] * row[1] + weights[2] * row[2]);
                let (mark, next) = (MARKS[side as usize % 4], self.next[at(line)]);
                from |= mark << at(next);
                to |= mark << at(line);
                line = next;
            }
        }
        let (mut from_outside, mut to_outside, mut to_plane) = (from as u32, to as u32, 0);
        for line in bits((to >> 32) as u32) {
            let side = self.exact_side(self.ends[line], plane);
            from_outside |= u32::from(side < 0.0) << self.next[line];
            to_outside |= u32::from(side < 0.0) << line;
            to_plane |= u32::from(side == 0.0) << line;
        }
        [from_outside, to_outside, to_plane]
    }

    /// Keeps the part of the ring inside a plane.
    #[inline(always)]
    fn trim<const N: usize>(&mut self, slot: usize) {
        let plane = FIRST_PLANE_LINE + slot as u8;
        let face = if slot < FACES { 1 << slot } else { 0 };
        let [from_outside, to_outside, to_plane] = self.sides(plane);
        for line in bits(to_plane) {
            self.ends[line].faces |= face;
        }
        if to_outside == from_outside {
            self.length *= usize::from(to_outside == 0);
            return;
        }

        // The ring is convex, so it leaves the inside along one line and comes back along one.
        let going = (to_outside & !from_outside).trailing_zeros() as u8;
        let coming = (from_outside & !to_outside).trailing_zeros() as u8;
        let last_kept = self.previous[at(going)];
        // An edge with an end on the plane gets no new corner. A line has one edge, not two.
        let is_crossed = |edge, end: u8| to_plane >> end & 1 == 0 && (N == 3 || edge == SEGMENT);
        let is_crossed = [is_crossed(going, last_kept), is_crossed(coming, coming)];
        // Inside an edge, a point is on an earlier face only if both ends are.
        let faces = |edge| self.ends[at(edge)].faces & self.ends[at(self.previous[at(edge)])].faces;
        let faces = [faces(going) | face, faces(coming) | face];

        let (before, mut after) = (select(is_crossed[0], going, last_kept), coming);
        if is_crossed[0] {
            self.ends[at(going)] = self.crossing([going, plane], faces[0]);
        }
        if is_crossed[1] {
            self.ends[at(plane)] = self.crossing([plane, coming], faces[1]);
        } else {
            (self.ends[at(plane)], after) = (self.ends[at(coming)], self.next[at(coming)]);
        }
        self.link(before, plane);
        self.link(plane, after);

        let has_moved =
            (to_outside >> self.start & 1 != 0) | (self.start == coming && !is_crossed[1]);
        self.start = select(has_moved, plane, self.start);
        self.length += usize::from(is_crossed[0]) + usize::from(is_crossed[1]);
        self.length -= to_outside.count_ones() as usize;
        self.length *= usize::from(self.length >= N);
    }

    #[inline(always)]
    fn link(&mut self, line: u8, next: u8) {
        (self.next[at(line)], self.previous[at(next)]) = (next, line);
    }

    #[inline(always)]
    fn crossing(&mut self, lines: [u8; 2], faces: u8) -> Corner {
        let (Triple(a), Triple(b)) = (&self.rows[at(lines[0])], &self.rows[at(lines[1])]);
        let Triple(weights) = &mut self.weights[usize::from(self.weight_count) % (2 * LINES)];
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            weights[i] = a[j] * b[k] + (a[k] * b[j]).flipsign(f64x2::from_array([-0.0, 0.0]));
        }
        self.weight_count += 1;
        Corner {
            lines,
            faces,
            weights: self.weight_count - 1,
        }
    }

    /// A number with the sign of the corner's distance from the plane.
    fn exact_side(&mut self, corner: Corner, plane: u8) -> f64 {
        let (Triple(weights), Triple(row)) = (self.weights(corner), &self.rows[at(plane)]);
        if (weights.iter().zip(row)).all(|(&a, &b)| (a * b).to_array()[1] == 0.0) {
            return 0.0;
        }
        self.was_hard = true;
        self.measure(corner, self.line(plane))
    }

    /// The value of a line at a corner, exactly, up to the positive factor of the corner's weights.
    pub fn measure(&self, corner: Corner, line: Line) -> f64 {
        let [a, b] = corner.lines.map(|line| self.line(line));
        determinant(&self.vertices, [a, b, line])
    }

    fn line(&self, number: u8) -> Line {
        match number.checked_sub(FIRST_PLANE_LINE) {
            Some(slot) => Line::Plane(self.planes.slots[usize::from(slot)]),
            None => Line::Weight(number.into()),
        }
    }
}

const INSIDE: u32 = 2;

/// The side that a distance, given with its size, is surely on: 1 for outside, [`INSIDE`], or else 0.
#[inline(always)]
fn side_of(distance: f64x2) -> u32 {
    let [value, size] = distance.to_array();
    let both_ways = f64x2::splat(value).flipsign(f64x2::from_array([-0.0, 0.0]));
    both_ways
        .simd_gt(f64x2::splat(size) * FLOAT_ERROR)
        .to_bitmask()
}
