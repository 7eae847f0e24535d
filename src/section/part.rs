//! One mesh while it is being cut.
//!
//! Nearly all primitives lie well to one side of a plane, and cost one byte that says which. The few
//! that cross it or have an edge in it become pieces, and only those are looked at again.

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use super::region::Plane;
use super::tolerance::Tolerance;
use super::vertices::Vertices;
use crate::mesh::Mesh;
use crate::simd::with_simd;

/// Vertices or primitives that one thread takes at a time.
pub(super) const CHUNK: usize = 1 << 15;
/// Those in a row that are first tried as one.
pub(super) const RUN: usize = 32;

/// Where a vertex is, as bits, so that a primitive is the union of its corners.
pub(super) mod side {
    pub const ON: u8 = 0;
    pub const INSIDE: u8 = 1;
    pub const OUTSIDE: u8 = 2;
    pub const BOTH: u8 = INSIDE | OUTSIDE;
    /// Not finite, or not there.
    pub const BAD: u8 = 4;
}

/// Where a primitive has ended up so far. Plain bytes, so that a fresh list needs no filling.
pub(super) mod place {
    pub const INSIDE: u8 = 0;
    pub const OUTSIDE: u8 = 1;
    /// Skipped, or replaced by pieces.
    pub const GONE: u8 = 2;
}

/// What a piece is part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parent {
    /// This primitive of the mesh.
    Surface(u32),
    /// A cap in this plane.
    Cap(u32),
    /// A further layer of a cap, where shells overlap. It keeps the solid closed for the planes that
    /// follow, and is not output.
    Layer,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<const N: usize> {
    pub corners: [u32; N],
    pub parent: Parent,
    pub place: u8,
}

impl<const N: usize> Piece<N> {
    /// The union of its corners' sides.
    pub fn side(&self, sides: &[u8]) -> u8 {
        (self.corners.iter()).fold(side::ON, |all, &corner| all | sides[corner as usize])
    }

    pub fn edges(&self) -> [[u32; 2]; N] {
        std::array::from_fn(|from| [self.corners[from], self.corners[(from + 1) % N]])
    }

    /// Moves it outside. What is cut off a cap was within the solid, and bounds nothing.
    pub fn discard(&mut self) {
        self.place = match self.parent {
            Parent::Surface(_) => place::OUTSIDE,
            Parent::Cap(_) | Parent::Layer => place::GONE,
        };
    }
}

/// A mesh's points, lines or triangles.
#[derive(Debug)]
pub(super) struct List<'a, const N: usize> {
    pub whole: &'a [[u32; N]],
    /// The place of each of `whole`.
    pub places: Vec<u8>,
    pub pieces: Vec<Piece<N>>,
}

impl<'a, const N: usize> List<'a, N> {
    fn new(whole: &'a [[u32; N]]) -> Self {
        Self {
            whole,
            places: vec![place::INSIDE; whole.len()],
            pieces: Vec::new(),
        }
    }

    /// Settles what lies on one side, makes pieces of the rest, and counts the bad ones.
    fn sort(&mut self, sides: &[u8]) -> usize {
        let chunks = (self.whole.par_chunks(CHUNK)).zip(self.places.par_chunks_mut(CHUNK));
        let unsettled: Vec<_> = (chunks.enumerate())
            .flat_map_iter(|(chunk, (whole, places))| {
                let unsettled = settle(whole, places, sides).into_iter();
                unsettled.map(move |index| chunk * CHUNK + index)
            })
            .collect();
        let mut skipped = 0;
        for index in unsettled {
            let corners = self.whole[index];
            if corners.iter().any(|&c| side_of(sides, c) == side::BAD) {
                skipped += 1;
                continue;
            }
            self.pieces.push(Piece {
                corners,
                parent: Parent::Surface(index as u32),
                place: place::INSIDE,
            });
        }
        skipped
    }

    /// Makes pieces of the whole primitives that have a chosen corner.
    pub fn unsettle(&mut self, is_chosen: impl Fn(&u32) -> bool) {
        for (index, (&corners, place)) in (0..).zip(self.whole.iter().zip(&mut self.places)) {
            if *place != place::GONE && corners.iter().any(&is_chosen) {
                self.pieces.push(Piece {
                    corners,
                    parent: Parent::Surface(index),
                    place: std::mem::replace(place, place::GONE),
                });
            }
        }
    }

    /// Puts the pieces that were never cut back in their places, and the rest in order.
    pub fn tidy(&mut self) {
        self.pieces.retain(|piece| match piece.parent {
            Parent::Surface(index) if self.whole[index as usize] == piece.corners => {
                self.places[index as usize] = piece.place;
                false
            }
            parent => parent != Parent::Layer && piece.place != place::GONE,
        });
        self.pieces.sort_by_key(|piece| match piece.parent {
            Parent::Surface(index) => index,
            _ => u32::MAX,
        });
    }
}

#[inline(always)]
fn side_at(plane: &Plane, tolerance: &Tolerance, point: DVec3) -> u8 {
    let (height, margin) = (plane.height(point), tolerance.height(plane, point));
    let side = u8::from(height > margin) | u8::from(height < -margin) << 1;
    if height.is_finite() { side } else { side::BAD }
}

#[inline]
fn side_of(sides: &[u8], vertex: u32) -> u8 {
    sides.get(vertex as usize).copied().unwrap_or(side::BAD)
}

/// Returns the primitives that need a closer look, and marks them gone.
fn settle<const N: usize>(whole: &[[u32; N]], places: &mut [u8], sides: &[u8]) -> Vec<usize> {
    let mut unsettled = Vec::new();
    let runs = whole.chunks(RUN).zip(places.chunks_mut(RUN));
    for (first, (run, places)) in (0..).step_by(RUN).zip(runs) {
        let sides_of_run = run.as_flattened().iter().map(|&c| side_of(sides, c));
        // Most runs of a real mesh lie on one side throughout.
        match sides_of_run.fold((0, u8::MAX), |(any, all), side| (any | side, all & side)) {
            (side::INSIDE, side::INSIDE) => {}
            (side::OUTSIDE, side::OUTSIDE) => {
                (places.iter_mut()).for_each(|place| *place = place::OUTSIDE.max(*place));
            }
            _ => {
                for (index, (corners, place)) in (first..).zip(run.iter().zip(places)) {
                    if *place == place::INSIDE {
                        *place = place_of(corners, sides);
                        unsettled.extend((*place == place::GONE).then_some(index));
                    }
                }
            }
        }
    }
    unsettled
}

fn place_of<const N: usize>(corners: &[u32; N], sides: &[u8]) -> u8 {
    // The sum tells a face with one corner on the plane from one with an edge in it.
    let (union, sum) = corners.iter().fold((0, 0), |(union, sum), &corner| {
        let side = side_of(sides, corner);
        (union | side, sum + side)
    });
    let has_edge_on_plane = N == 3 && sum == union;
    match union {
        side::INSIDE | side::OUTSIDE if !has_edge_on_plane => union - side::INSIDE,
        side::ON if N < 3 => place::INSIDE,
        _ => place::GONE,
    }
}

#[derive(Debug)]
pub(super) struct Part<'a> {
    pub vertices: Vertices<'a>,
    /// The side of the current plane that each vertex is on.
    pub sides: Vec<u8>,
    pub triangles: List<'a, 3>,
    pub lines: List<'a, 2>,
    pub points: List<'a, 1>,
    pub skipped: usize,
}

impl<'a> Part<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        Self {
            vertices: Vertices::new(mesh),
            sides: vec![side::ON; mesh.positions.len()],
            triangles: List::new(&mesh.triangles),
            lines: List::new(&mesh.lines),
            points: List::new(mesh.points.as_chunks().0),
            skipped: 0,
        }
    }

    /// Finds each vertex's side of `plane`, and settles the whole primitives that lie on one.
    pub fn sort(&mut self, plane: &Plane, tolerance: &Tolerance) {
        let positions = &self.vertices.mesh.positions;
        self.sides.truncate(positions.len());
        (self.sides.par_chunks_mut(CHUNK))
            .zip(positions.par_chunks(CHUNK))
            .for_each(|(sides, positions)| {
                let (plane, tolerance) = (*plane, *tolerance);
                with_simd!(Level::new(), _ => {
                    for (side, &position) in sides.iter_mut().zip(positions) {
                        *side = side_at(&plane, &tolerance, position.into());
                    }
                });
            });
        self.skipped += self.triangles.sort(&self.sides);
        self.skipped += self.lines.sort(&self.sides) + self.points.sort(&self.sides);
        let added = self.vertices.added.iter();
        (self.sides).extend(added.map(|vertex| side_at(plane, tolerance, vertex.position)));
    }

    /// The faces of the inside's caps, each with its plane.
    pub fn caps(&self) -> impl Iterator<Item = (usize, &Piece<3>)> {
        (self.triangles.pieces.iter()).filter_map(|piece| match (piece.parent, piece.place) {
            (Parent::Cap(plane), place::INSIDE) => Some((plane as usize, piece)),
            _ => None,
        })
    }

    pub fn corners(&self, piece: &Piece<3>) -> [DVec3; 3] {
        piece.corners.map(|corner| self.vertices.position(corner))
    }
}
