//! This finds each piece's corners, by Sutherland-Hodgman clipping with a plane-based vertex representation.
//!
//! In a triangle's barycentric space a plane is a boundary: the triple of its distances at the three
//! vertices. A corner is the cross product of the two boundaries that meet in it, so the side of a third
//! boundary that it lies on is the sign of a determinant of the input.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, u64x4};

use super::determinant::{Boundary, determinant};
use super::planes::{FLOAT_ERROR, Planes, bits};
use super::polygon::{BOUNDARIES, Corner, FIRST_PLANE, Polygon, Sides, at};
use crate::clipping::data::volume::flush;

/// Corners that are tested at once.
const LANES: usize = 4;

/// A number for each vertex, and the size that its error is relative to. The last lane is zero.
#[derive(Clone, Copy)]
struct Row<S: Simd> {
    distances: f64x4<S>,
    sizes: f64x4<S>,
}

/// For each vertex, its weight in several corners up to a factor, and the size of each weight.
#[derive(Clone, Copy)]
struct Corners<S: Simd> {
    weights: [f64x4<S>; 3],
    sizes: [f64x4<S>; 3],
}

/// Clips the primitives that the trimmers were started on, and gives a bit for each that has a piece.
///
/// They meet each plane together. One primitive's steps each wait for the last, and branch in ways
/// that cannot be foreseen, but the same step of many can overlap.
#[inline(always)]
pub(super) fn cut_together<const N: usize>(trimmers: &mut [Trimmer<impl Simd>]) -> u32 {
    let mut left = (1 << trimmers.len()) - 1;
    // `left` has a bit for each primitive of which something remains.
    for slot in bits(trimmers.iter().fold(0, |all, trimmer| all | trimmer.open)) {
        let plane = FIRST_PLANE + slot as u8;
        let (mut open, mut crossed) = (0, 0);
        for (i, trimmer) in trimmers.iter().enumerate() {
            open |= (trimmer.open >> slot & 1) << i;
        }
        for i in bits(open & left) {
            let sides = trimmers[i].find_sides(plane);
            // The two sets are equal only if all corners are outside, or none is.
            let is_crossed = sides.to_outside != sides.from_outside;
            crossed |= u32::from(is_crossed) << i;
            left ^= u32::from(!is_crossed & (sides.to_outside != 0)) << i;
        }
        for i in bits(crossed) {
            trimmers[i].splice::<N>(plane);
            // With too few corners left, the piece only touches the plane.
            left ^= u32::from(trimmers[i].polygon.len() < N) << i;
        }
    }
    left
}

/// One primitive, and what the planes have left of it so far.
pub(super) struct Trimmer<'a, S: Simd> {
    pub simd: S,
    pub planes: &'a Planes,
    pub vertices: [[f32; 4]; 3],
    /// The same vertices in world space, if any plane is.
    pub in_world: [[f32; 4]; 3],
    pub points: [f64x4<S>; 3],
    /// Whether the piece needed an exact determinant.
    pub needed_exact: bool,
    /// The planes that may not have every vertex inside.
    open: u32,
    /// Where the polygon is against the last plane.
    sides: Sides,
    rows: [Row<S>; BOUNDARIES],
    /// Each boundary of the polygon has a lane, for the corner at which it ends.
    corners: [Corners<S>; BOUNDARIES / LANES],
    pub polygon: Polygon,
}

impl<'a, S: Simd> Trimmer<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, planes: &'a Planes) -> Self {
        let zero = f64x4::splat(simd, 0.0);
        let mut rows = [Row {
            distances: zero,
            sizes: zero,
        }; BOUNDARIES];
        for (vertex, edge) in rows[..3].iter_mut().enumerate() {
            (edge.distances[vertex], edge.sizes[vertex]) = (1.0, 1.0);
        }
        Self {
            simd,
            planes,
            vertices: [[0.0; 4]; 3],
            in_world: [[0.0; 4]; 3],
            points: [zero; 3],
            needed_exact: false,
            open: 0,
            sides: Sides::default(),
            rows,
            corners: [Corners {
                weights: [zero; 3],
                sizes: [zero; 3],
            }; BOUNDARIES / LANES],
            polygon: Polygon::default(),
        }
    }

    /// Starts on a primitive of `N` corners.
    #[inline(always)]
    pub fn start<const N: usize>(&mut self, vertices: &[[f32; 4]; 3]) {
        for (vertex, given) in vertices.iter().enumerate() {
            for (axis, &value) in given.iter().enumerate() {
                self.vertices[vertex][axis] = flush(value);
                self.points[vertex][axis] = flush(value).into();
            }
            // An edge ends at the vertex before the one opposite it.
            let unit = self.rows[(vertex + 1) % 3].distances;
            self.corners[0].weights[vertex] = unit;
            self.corners[0].sizes[vertex] = unit;
        }
        self.polygon.start::<N>();
        self.open = self.measure_planes();
        self.needed_exact = false;
    }

    /// Fills in the planes' rows, and gives the planes that may not have every vertex inside.
    #[inline(always)]
    fn measure_planes(&mut self) -> u32 {
        let in_world = self.planes.in_world;
        let mut open = self.measure_in(self.points, self.planes.active & !in_world);
        if in_world != 0 {
            let mut points = self.points;
            for (point, given) in points.iter_mut().zip(self.in_world) {
                *point = f64x4::load_array(self.simd, given.map(f64::from));
            }
            open |= self.measure_in(points, in_world);
        }
        open
    }

    #[inline(always)]
    fn measure_in(&mut self, [p, q, r]: [f64x4<S>; 3], slots: u32) -> u32 {
        let mut axes = [p; 4];
        for (axis, lanes) in axes.iter_mut().enumerate() {
            *lanes = f64x4::load_array(self.simd, [p[axis], q[axis], r[axis], 0.0]);
        }
        let mut open = 0;
        for slot in bits(slots) {
            let [distances, sizes] = self.planes.distances(slot, axes);
            self.rows[at(FIRST_PLANE + slot as u8)] = Row { distances, sizes };
            // A plane that surely has all three vertices inside cannot cut the piece, and is never visited.
            let inside = distances.simd_gt(sizes * FLOAT_ERROR).to_bitmask();
            open |= u32::from(inside != 0b111) << slot;
        }
        open
    }

    /// Keeps the part of the polygon inside a plane that crosses it.
    #[inline(always)]
    fn splice<const N: usize>(&mut self, plane: u8) {
        let splice = self.polygon.splice::<N>(plane, self.sides);
        if splice.crosses_going {
            self.cross(splice.going, plane);
        }
        match splice.crosses_coming {
            true => self.cross(plane, splice.coming),
            false => self.set_weights(plane, self.weights_at(splice.coming)),
        }
    }

    #[inline(always)]
    fn find_sides(&mut self, plane: u8) -> Sides {
        let Row { distances, sizes } = &self.rows[at(plane)];
        let (mut outside, mut sure) = (0, 0);
        let none = u64x4::splat(self.simd, 0);
        let mut boundaries = u64x4::load_array(self.simd, [1, 2, 4, 8]);
        let mut following = none;
        // Planes come in order, so the polygon has only earlier boundaries.
        for group in 0..at(plane).div_ceil(LANES) {
            let corners = &self.corners[group];
            let distance = mix(&corners.weights, distances.as_slice());
            let bound = mix(&corners.sizes, sizes.as_slice()) * FLOAT_ERROR;
            // This is a floating-point filter: a sign is trusted only beyond the bound on its error.
            let is_outside = (-distance).simd_gt(bound);
            outside |= is_outside.to_bitmask() << (LANES * group);
            sure |= distance.abs().simd_gt(bound).to_bitmask() << (LANES * group);
            let next =
                u64x4::from_slice(self.simd, &self.polygon.next_bits[LANES * group..][..LANES]);
            let is_gone = (boundaries & u64::from(self.polygon.boundaries)).simd_eq(none);
            following |= (is_outside & !is_gone).select(next, none);
            boundaries <<= LANES as u32;
        }
        let mut sides = Sides {
            from_outside: following.reduce_sum() as u32,
            to_outside: outside as u32 & self.polygon.boundaries,
            to_plane: 0,
        };
        // What the filter could not decide goes to the exact determinant.
        for boundary in bits(self.polygon.boundaries & !sure as u32) {
            let side = self.exact_side(self.polygon.end(boundary as u8), plane);
            sides.from_outside |= u32::from(side < 0.0) * self.polygon.next_bits[boundary] as u32;
            sides.to_outside |= u32::from(side < 0.0) << boundary;
            sides.to_plane |= u32::from(side == 0.0) << boundary;
            if side == 0.0 {
                self.polygon.put_on(boundary as u8, plane);
            }
        }
        self.sides = sides;
        sides
    }

    /// Works out the weights of the corner where `boundary` ends on `other`.
    #[inline(always)]
    fn cross(&mut self, boundary: u8, other: u8) {
        let (a, b) = (self.rows[at(boundary)], self.rows[at(other)]);
        let weights = a.distances * turned(b.distances) - turned(a.distances) * b.distances;
        let sizes = a.sizes * turned(b.sizes) + turned(a.sizes) * b.sizes;
        // This form of the cross product takes the fewest shuffles, and leaves its result rotated by one lane.
        let weights = [weights[1], weights[2], weights[0]];
        let sizes = [sizes[1], sizes[2], sizes[0]];
        self.set_weights(boundary, [weights, sizes]);
    }

    /// The weights of a boundary's end up to a factor, and the sizes that their errors are relative to.
    #[inline(always)]
    pub fn weights_at(&self, boundary: u8) -> [[f64; 3]; 2] {
        let Corners { weights, sizes } = &self.corners[at(boundary) / LANES];
        let lane = at(boundary) % LANES;
        [
            [weights[0][lane], weights[1][lane], weights[2][lane]],
            [sizes[0][lane], sizes[1][lane], sizes[2][lane]],
        ]
    }

    #[inline(always)]
    fn set_weights(&mut self, boundary: u8, [weights, sizes]: [[f64; 3]; 2]) {
        let corners = &mut self.corners[at(boundary) / LANES];
        let lane = at(boundary) % LANES;
        for vertex in 0..3 {
            corners.weights[vertex][lane] = weights[vertex];
            corners.sizes[vertex][lane] = sizes[vertex];
        }
    }

    /// A number with the sign of the corner's distance from the plane.
    fn exact_side(&mut self, corner: Corner, plane: u8) -> f64 {
        let [_, sizes] = self.weights_at(corner.owner);
        let row = &self.rows[at(plane)];
        // Where every term is zero, so is the determinant. That spares the exact path for a vertex that lies in
        // a plane.
        if (0..3).all(|vertex| sizes[vertex] * row.sizes[vertex] == 0.0) {
            return 0.0;
        }
        self.needed_exact = true;
        self.measure(corner, self.boundary(plane))
    }

    /// The value of a boundary at a corner, exactly, up to the positive factor of the corner's weights.
    pub fn measure(&self, corner: Corner, boundary: Boundary) -> f64 {
        let [a, b] = corner.boundaries.map(|boundary| self.boundary(boundary));
        determinant([a, b, boundary])
    }

    pub fn boundary(&self, index: u8) -> Boundary<'_> {
        let Some(slot) = index.checked_sub(FIRST_PLANE) else {
            return Boundary::Weight(index.into());
        };
        let space = [&self.vertices, &self.in_world][(self.planes.in_world >> slot & 1) as usize];
        Boundary::Plane(self.planes.slots[usize::from(slot)], space)
    }
}

/// The sum of three vectors, each times its factor.
#[inline(always)]
pub(super) fn mix<S: Simd>(&[a, b, c]: &[f64x4<S>; 3], factors: &[f64]) -> f64x4<S> {
    a * factors[0] + b * factors[1] + c * factors[2]
}

/// Each of the three vertices gets the lane of the next.
#[inline(always)]
fn turned<S: Simd>(lanes: f64x4<S>) -> f64x4<S> {
    f64x4::load_array(lanes.simd, [lanes[1], lanes[2], lanes[0], lanes[3]])
}
