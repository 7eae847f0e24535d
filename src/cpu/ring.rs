//! A piece as a linked ring of the lines that bound it, so that a plane changes two links however
//! large the ring is. No coordinate enters here.

use std::hint::select_unpredictable as select;

use crate::volume::{FACES, SLOTS};

/// Lines 0 to 2 are the triangle's edges, each opposite the vertex of that number.
pub(super) const FIRST_PLANE_LINE: u8 = 3;
/// The edge that a line primitive runs along.
const SEGMENT: u8 = 2;
pub(super) const MAX_CORNERS: usize = SLOTS + 3;
/// Room for every line, and a power of two, so that a mask stands in for a bounds check.
pub(super) const LINES: usize = MAX_CORNERS.next_power_of_two();

#[inline(always)]
pub(super) fn at(line: u8) -> usize {
    usize::from(line) % LINES
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
pub(super) struct Corner {
    /// The two lines that meet in it.
    pub lines: [u8; 2],
    /// The faces that it lies on, a bit each.
    pub faces: u8,
    /// The line of the ring that ends in it.
    pub owner: u8,
}

impl Corner {
    /// Which of the primitive's vertices it is, if any.
    #[inline(always)]
    pub fn input_vertex(self) -> Option<usize> {
        let [a, b] = self.lines;
        (a.max(b) < FIRST_PLANE_LINE).then(|| usize::from(3 - a - b))
    }
}

/// Sets of the ring's lines: those that start outside a plane, end outside it, and end on it.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides {
    pub from_outside: u32,
    pub to_outside: u32,
    pub to_plane: u32,
}

/// The lines along which a ring leaves a plane's inside and comes back, and whether each gets a new
/// corner.
pub(super) struct Splice {
    pub going: u8,
    pub coming: u8,
    pub crosses_going: bool,
    pub crosses_coming: bool,
}

#[derive(Default)]
pub(super) struct Ring {
    /// A bit for each line in the ring.
    pub lines: u32,
    /// For each line, the bit of the one that follows. It is as wide as the `f64` that it goes with.
    pub next_bits: [u64; LINES],
    previous: [u8; LINES],
    ends: [Corner; LINES],
    first: u8,
}

impl Ring {
    /// Makes it a whole primitive of `N` corners.
    #[inline(always)]
    pub fn start<const N: usize>(&mut self) {
        (self.first, self.lines) = (1, 0);
        for vertex in 0..N as u8 {
            let lines = [(vertex + 1) % 3, (vertex + 2) % 3];
            self.link(lines[0], if at(vertex) + 1 == N { 1 } else { lines[1] });
            self.end_on(lines, 0);
            self.lines |= 1 << lines[0];
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.lines.count_ones() as usize
    }

    #[inline(always)]
    pub fn end(&self, line: u8) -> Corner {
        self.ends[at(line)]
    }

    /// The corners in order.
    #[inline(always)]
    pub fn corners(&self) -> impl Iterator<Item = Corner> {
        std::iter::successors(Some(self.first), |&line| Some(self.next(line)))
            .take(self.len())
            .map(|line| self.end(line))
    }

    /// Notes that a line's end lies on a plane.
    pub fn put_on(&mut self, line: u8, plane: u8) {
        self.ends[at(line)].faces |= face_of(plane);
    }

    /// Joins a plane that crosses the ring to it, in place of the corners outside.
    #[inline(always)]
    pub fn splice<const N: usize>(&mut self, plane: u8, sides: Sides) -> Splice {
        let Sides {
            from_outside,
            to_outside,
            to_plane,
        } = sides;
        let face = face_of(plane);
        self.lines &= !to_outside;
        // The ring is convex, so it leaves the inside along one line and comes back along one.
        let going = (to_outside & !from_outside).trailing_zeros() as u8;
        let coming = (from_outside & !to_outside).trailing_zeros() as u8;
        let last_kept = self.previous[at(going)];
        // An edge with an end on the plane gets no new corner. A line has one edge, not two.
        let crosses = |edge, end: u8| to_plane >> end & 1 == 0 && (N == 3 || edge == SEGMENT);
        let (crosses_going, crosses_coming) = (crosses(going, last_kept), crosses(coming, coming));
        // Inside an edge, a point is on an earlier face only if both ends are.
        let faces = |edge| self.end(edge).faces & self.end(self.previous[at(edge)]).faces;
        let faces = [faces(going) | face, faces(coming) | face];

        let (before, mut after) = (select(crosses_going, going, last_kept), coming);
        if crosses_going {
            self.end_on([going, plane], faces[0]);
            self.lines |= 1 << going;
        }
        if crosses_coming {
            self.end_on([plane, coming], faces[1]);
        } else {
            self.ends[at(plane)] = Corner {
                owner: plane,
                ..self.end(coming)
            };
            self.lines &= !(1 << coming);
            after = self.next(coming);
        }
        self.lines |= 1 << plane;
        self.link(before, plane);
        self.link(plane, after);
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
    fn next(&self, line: u8) -> u8 {
        self.next_bits[at(line)].trailing_zeros() as u8
    }

    #[inline(always)]
    fn link(&mut self, line: u8, next: u8) {
        (self.next_bits[at(line)], self.previous[at(next)]) = (1 << at(next), line);
    }

    /// Ends the first line where it meets the second.
    #[inline(always)]
    fn end_on(&mut self, lines: [u8; 2], faces: u8) {
        self.ends[at(lines[0])] = Corner {
            lines,
            faces,
            owner: lines[0],
        };
    }
}

#[inline(always)]
fn face_of(plane: u8) -> u8 {
    let slot = usize::from(plane - FIRST_PLANE_LINE);
    if slot < FACES { 1 << slot } else { 0 }
}
