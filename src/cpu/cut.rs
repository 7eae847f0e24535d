//! Over the queue: finds each piece's corners, by Sutherland-Hodgman on names instead of coordinates.
//!
//! In a triangle's barycentric space a plane is a line: the triple of its distances at the three
//! vertices. A corner is the cross product of the two lines that meet in it, so the side of a third
//! line that it lies on is the sign of a determinant of the input.

use std::cmp::Ordering;

use super::determinant::{Line, determinant};
use super::planes::{FLOAT_ERROR, Planes, bits};
use crate::volume::{FACES, SLOTS, flush};

/// Lines 0 to 2 are the triangle's edges, each opposite the vertex of that number.
const FIRST_PLANE_LINE: u8 = 3;
pub(super) const MAX_CORNERS: usize = SLOTS + 3;

/// Three numbers, and for each the size that its error is relative to.
#[derive(Clone, Copy, Default)]
pub(super) struct Triple {
    pub value: [f64; 3],
    pub size: [f64; 3],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Corner {
    /// The two lines that meet in it.
    pub lines: [u8; 2],
    /// The line along which the ring leaves it.
    leaving: u8,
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
    pub vertices: [[f32; 4]; 3],
    /// Whether the last piece needed an exact determinant.
    pub was_hard: bool,
    rows: [Triple; MAX_CORNERS],
    /// Weights up to a factor: the three vertices, and at most two new corners for each plane.
    weights: [Triple; 3 + 2 * SLOTS],
    weight_count: usize,
    ring: [Corner; MAX_CORNERS],
    length: usize,
}

impl<'a> Cutter<'a> {
    pub fn new(planes: &'a Planes) -> Self {
        let unit = |i: usize| {
            let value = std::array::from_fn(|j| f64::from(i == j));
            Triple { value, size: value }
        };
        Self {
            planes,
            vertices: [[0.0; 4]; 3],
            was_hard: false,
            rows: std::array::from_fn(unit),
            weights: std::array::from_fn(unit),
            weight_count: 0,
            ring: [Corner::default(); MAX_CORNERS],
            length: 0,
        }
    }

    /// The corners of the last piece. There are none if nothing was left.
    pub fn ring(&self) -> &[Corner] {
        &self.ring[..self.length]
    }

    pub fn weights(&self, corner: Corner) -> &Triple {
        &self.weights[usize::from(corner.weights)]
    }

    /// Clips a primitive of `N` corners.
    #[inline(always)]
    pub fn cut<const N: usize>(&mut self, vertices: [[f32; 4]; 3]) {
        self.vertices = vertices.map(|vertex| vertex.map(flush));
        self.was_hard = false;
        (self.weight_count, self.length) = (3, N);
        for (corner, vertex) in self.ring.iter_mut().zip(0..3) {
            let lines = [(vertex + 1) % 3, (vertex + 2) % 3];
            *corner = Corner {
                lines,
                leaving: lines[1],
                faces: 0,
                weights: vertex,
            };
        }
        let points = self.vertices.map(|vertex| vertex.map(f64::from));
        for slot in bits(self.planes.active) {
            let mut row = Triple::default();
            let mut is_inside = true;
            for (i, point) in points.into_iter().enumerate() {
                (row.value[i], row.size[i]) = self.planes.distance(slot, point);
                is_inside &= row.value[i] > FLOAT_ERROR * row.size[i];
            }
            if !is_inside {
                self.trim::<N>(slot, row);
                if self.length == 0 {
                    return;
                }
            }
        }
        let at_infinity = self.planes.at_infinity as u8;
        if (self.ring().iter()).any(|corner| corner.faces & at_infinity == at_infinity) {
            self.length = 0;
        }
    }

    /// Keeps the part of the ring inside a plane.
    #[inline(always)]
    fn trim<const N: usize>(&mut self, slot: usize, row: Triple) {
        let plane = FIRST_PLANE_LINE + slot as u8;
        self.rows[usize::from(plane)] = row;
        let (mut outside, mut on) = (0u32, 0u32);
        for i in 0..self.length {
            let side = self.side(self.ring[i], plane);
            outside |= u32::from(side.is_lt()) << i;
            on |= u32::from(side.is_eq()) << i;
        }
        if outside | on == 0 {
            return;
        }
        if outside != 0 && (outside | on).count_ones() as usize == self.length {
            self.length = 0;
            return;
        }

        let face = if slot < FACES { 1 << slot } else { 0 };
        let (old, length) = (self.ring, std::mem::take(&mut self.length));
        for i in 0..length {
            let j = if i + 1 == length { 0 } else { i + 1 };
            let [is_outside, next_is_outside] = [i, j].map(|k| outside >> k & 1 != 0);
            let [is_on, next_is_on] = [i, j].map(|k| on >> k & 1 != 0);
            let mut here = old[i];
            let edge = here.leaving;
            if is_on {
                here.faces |= face;
                here.leaving = if next_is_outside { plane } else { edge };
            }
            if !is_outside {
                self.push(here);
            }
            // A line has one edge, not two.
            if is_outside != next_is_outside && !is_on && !next_is_on && (N == 3 || i == 0) {
                let lines = if is_outside {
                    [plane, edge]
                } else {
                    [edge, plane]
                };
                // Inside an edge, a point is on an earlier face only if both ends are.
                self.push_crossing(lines, here.faces & old[j].faces | face);
            }
        }
    }

    #[inline(always)]
    fn push(&mut self, corner: Corner) {
        self.ring[self.length] = corner;
        self.length += 1;
    }

    #[inline(always)]
    fn push_crossing(&mut self, lines: [u8; 2], faces: u8) {
        let [a, b] = lines.map(|line| &self.rows[usize::from(line)]);
        let weights = &mut self.weights[self.weight_count];
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            weights.value[i] = a.value[j] * b.value[k] - a.value[k] * b.value[j];
            weights.size[i] = a.size[j] * b.size[k] + a.size[k] * b.size[j];
        }
        self.push(Corner {
            lines,
            leaving: lines[1],
            faces,
            weights: self.weight_count as u8,
        });
        self.weight_count += 1;
    }

    #[inline(always)]
    fn side(&mut self, corner: Corner, plane: u8) -> Ordering {
        let (weights, row) = (self.weights(corner), &self.rows[usize::from(plane)]);
        let mut value = dot(weights.value, row.value);
        // Where every term is zero, so is the bound, and the float is exact.
        if value.abs() < FLOAT_ERROR * dot(weights.size, row.size) {
            self.was_hard = true;
            value = self.measure(corner, self.line(plane));
        }
        i8::cmp(&(value > 0.0).into(), &(value < 0.0).into())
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

#[inline(always)]
pub(super) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
