//! A piece's polygon is a circular linked list of its boundaries, so that a plane changes two links however
//! many corners there are. No coordinate enters here.
//!
//! A *boundary* is an edge of the triangle or a plane. A *corner* is where two meet, and belongs to
//! the boundary that ends in it. A plane is *spliced* in place of the corners outside it:
//!
//! ```text
//!   v2                  v2
//!   | \                 | \
//! 1 |   \ 0           1 |   \ 0       1 -> 2 -> 0 -> 1        `going` is 2
//!   |     \             |    | 3      1 -> 2 -> 3 -> 0 -> 1   `coming` is 0
//!   v0-----v1           v0---+
//!      2                  2
//! ```
//!
//! `shaders/shared/polygon.wgsl` works this case through, and names the papers.

use std::hint::select_unpredictable as select;

use crate::clipping::data::volume::{FACES, SLOTS};

/// Boundaries 0 to 2 are the triangle's edges, each opposite the vertex of that index.
pub(super) const FIRST_PLANE: u8 = 3;
/// The edge that a line primitive runs along.
const SEGMENT: u8 = 2;
pub(super) const MAX_CORNERS: usize = SLOTS + 3;
/// Room for every boundary, and a power of two, so that a mask stands in for a bounds check.
pub(super) const BOUNDARIES: usize = MAX_CORNERS.next_power_of_two();

#[inline(always)]
pub(super) fn at(boundary: u8) -> usize {
    usize::from(boundary) % BOUNDARIES
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub(super) struct Corner {
    /// The two boundaries that meet in it.
    pub boundaries: [u8; 2],
    /// The faces that it lies on, a bit each.
    pub faces: u8,
    /// The boundary of the polygon that ends in it.
    pub owner: u8,
}

impl Corner {
    /// Which of the primitive's vertices it is, if any.
    #[inline(always)]
    pub fn input_vertex(self) -> Option<usize> {
        let [a, b] = self.boundaries;
        (a.max(b) < FIRST_PLANE).then(|| usize::from(3 - a - b))
    }
}

/// Sets of the polygon's boundaries: those that start outside a plane, end outside it, and end on it.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides {
    pub from_outside: u32,
    pub to_outside: u32,
    pub to_plane: u32,
}

/// The boundaries along which a polygon leaves a plane's inside and comes back, and whether each gets a new
/// corner.
pub(super) struct Splice {
    pub going: u8,
    pub coming: u8,
    pub crosses_going: bool,
    pub crosses_coming: bool,
}

#[derive(Default)]
pub(super) struct Polygon {
    /// A bit for each boundary in the polygon.
    pub boundaries: u32,
    /// For each boundary, the bit of the one that follows. It is as wide as the `f64` that it goes with.
    pub next_bits: [u64; BOUNDARIES],
    previous: [u8; BOUNDARIES],
    ends: [Corner; BOUNDARIES],
    first: u8,
}

impl Polygon {
    /// Makes it a whole primitive of `N` corners.
    #[inline(always)]
    pub fn start<const N: usize>(&mut self) {
        // Vertex 0 is where edge 1 ends.
        self.first = 1;
        self.boundaries = 0;
        for vertex in 0..N as u8 {
            let boundaries = [(vertex + 1) % 3, (vertex + 2) % 3];
            // The last corner links back to the first, which closes a line or a point early.
            let is_last = at(vertex) + 1 == N;
            self.link(boundaries[0], if is_last { 1 } else { boundaries[1] });
            self.end_on(boundaries, 0);
            self.boundaries |= 1 << boundaries[0];
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.boundaries.count_ones() as usize
    }

    #[inline(always)]
    pub fn end(&self, boundary: u8) -> Corner {
        self.ends[at(boundary)]
    }

    /// The corners in order.
    #[inline(always)]
    pub fn corners(&self) -> impl Iterator<Item = Corner> {
        std::iter::successors(Some(self.first), |&boundary| Some(self.next(boundary)))
            .take(self.len())
            .map(|boundary| self.end(boundary))
    }

    /// Notes that a boundary's end lies on a plane.
    pub fn put_on(&mut self, boundary: u8, plane: u8) {
        self.ends[at(boundary)].faces |= face_of(plane);
    }

    /// Joins a plane that crosses the polygon to it, in place of the corners outside.
    #[inline(always)]
    pub fn splice<const N: usize>(&mut self, plane: u8, sides: Sides) -> Splice {
        let Sides {
            from_outside,
            to_outside,
            to_plane,
        } = sides;
        let face = face_of(plane);
        self.boundaries &= !to_outside;
        // The polygon is convex, so it leaves the inside along one boundary and comes back along one.
        let going = (to_outside & !from_outside).trailing_zeros() as u8;
        let coming = (from_outside & !to_outside).trailing_zeros() as u8;
        let last_kept = self.previous[at(going)];
        // An edge with an end on the plane gets no new corner. A line has one edge, not two.
        let crosses = |edge, end: u8| to_plane >> end & 1 == 0 && (N == 3 || edge == SEGMENT);
        let crosses_going = crosses(going, last_kept);
        let crosses_coming = crosses(coming, coming);
        // Inside an edge, a point is on an earlier face only if both ends are.
        let faces = |edge| self.end(edge).faces & self.end(self.previous[at(edge)]).faces;
        let faces = [faces(going) | face, faces(coming) | face];

        let before = select(crosses_going, going, last_kept);
        let mut after = coming;
        if crosses_going {
            self.end_on([going, plane], faces[0]);
            self.boundaries |= 1 << going;
        }
        if crosses_coming {
            self.end_on([plane, coming], faces[1]);
        } else {
            self.ends[at(plane)] = Corner {
                owner: plane,
                ..self.end(coming)
            };
            self.boundaries &= !(1 << coming);
            after = self.next(coming);
        }
        self.boundaries |= 1 << plane;
        self.link(before, plane);
        self.link(plane, after);
        // The fan must start at the same corner as the reference's, so the start moves only if its corner is
        // gone.
        let has_moved =
            (to_outside >> self.first & 1 != 0) | (self.first == coming && !crosses_coming);
        self.first = select(has_moved, plane, self.first);
        Splice {
            going,
            coming,
            crosses_going,
            crosses_coming,
        }
    }

    #[inline(always)]
    fn next(&self, boundary: u8) -> u8 {
        self.next_bits[at(boundary)].trailing_zeros() as u8
    }

    #[inline(always)]
    fn link(&mut self, boundary: u8, next: u8) {
        self.next_bits[at(boundary)] = 1 << at(next);
        self.previous[at(next)] = boundary;
    }

    /// Ends the first boundary where it meets the second.
    #[inline(always)]
    fn end_on(&mut self, boundaries: [u8; 2], faces: u8) {
        self.ends[at(boundaries[0])] = Corner {
            boundaries,
            faces,
            owner: boundaries[0],
        };
    }
}

#[inline(always)]
fn face_of(plane: u8) -> u8 {
    let slot = usize::from(plane - FIRST_PLANE);
    if slot < FACES { 1 << slot } else { 0 }
}
