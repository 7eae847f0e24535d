//! Welding: which vertices of an object's meshes are one point of its surface.
//!
//! Files repeat a vertex for each normal, UV, material or triangle. An edge that has two triangles
//! by index is whole, and stays as it is, so shells that came apart stay apart however they touch.
//! The other edges are *loose*, and are stitched to those at the same place:
//!
//! 1. Their ends are numbered by position, with [`Points`].
//! 2. Ends of edges that are still open are snapped to those within epsilon, in [`snap`].
//! 3. Where more than two meet, each is paired with the next round the edge, in [`radial`].
//! 4. Vertices become one where paired edges end in them.

mod radial;
pub(crate) mod snap;

use glam::DVec3;

use super::Mesh;
use super::edge_table::{Closedness, EdgeTable, HalfEdge, is_balanced, is_degenerate};
use crate::models::graph::{NONE, Points, Sets};

/// The triangles of one object, on one list of vertices.
pub(crate) struct Welded {
    /// In the order of the meshes' vertices. Some may be unused.
    pub positions: Vec<DVec3>,
    /// One for each triangle of each mesh, in order. One that has collapsed, or had an index out of
    /// range, [is degenerate](is_degenerate), and its corners may be out of range.
    pub triangles: Vec<[u32; 3]>,
    /// Known where welding has changed nothing.
    closedness: Option<Closedness>,
}

impl Welded {
    /// Welds the meshes of one object. If they are closed and agree on which side is out, the
    /// result is manifold: shells that share an edge by index, as in STL, are parted there.
    pub fn new<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Self {
        let mut welded = Self::concatenated(meshes);
        let mut loose = welded.loose_edges();
        if welded.closedness.is_some_and(|c| c.crowded_edges > 0) {
            welded.split_crowded_vertices(&loose);
            loose = welded.loose_edges();
            welded.closedness = None;
        }
        if !loose.is_empty() {
            let twins = welded.stitch(&loose, &[]);
            welded.merge(twins);
        }
        welded
    }

    /// For the vertices of all `meshes` in a row, sets of those that are one. No vertex is split,
    /// and the ends of lines are welded too.
    #[cfg(feature = "files")]
    pub fn twins<'a>(meshes: impl Iterator<Item = &'a Mesh> + Clone) -> Sets {
        let mut welded = Self::concatenated(meshes.clone());
        let (mut line_ends, mut first) = (Vec::new(), 0);
        for mesh in meshes {
            line_ends.extend(mesh.lines.as_flattened().iter().map(|end| first + end));
            first += mesh.positions.len() as u32;
        }
        let loose = welded.loose_edges();
        welded.stitch(&loose, &line_ends)
    }

    pub fn closedness(&self) -> Closedness {
        let count = || EdgeTable::new(self.positions.len(), &self.triangles).closedness();
        self.closedness.unwrap_or_else(count)
    }

    fn concatenated<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> Self {
        let (mut positions, mut triangles) = (Vec::new(), Vec::new());
        for mesh in meshes {
            let (first, count) = (positions.len() as u32, mesh.positions.len() as u32);
            positions.extend_from_slice(bytemuck::cast_slice(&mesh.positions));
            triangles.extend(mesh.triangles.iter().map(|&[a, b, c]| {
                match a.max(b).max(c) < count {
                    true => [first + a, first + b, first + c],
                    false => [0; 3],
                }
            }));
        }
        Self {
            positions,
            triangles,
            closedness: None,
        }
    }

    /// For each face that has loose edges, its number and a bit for each of them.
    fn loose_edges(&mut self) -> Vec<(u32, u8)> {
        let (mut closedness, mut bits) = (Closedness::default(), vec![0; self.triangles.len()]);
        EdgeTable::new(self.positions.len(), &self.triangles).for_each(|_, halves| {
            closedness.add(halves);
            for half in halves.iter().filter(|_| halves.len() != 2) {
                bits[half.face as usize] |= 1 << half.corner;
            }
        });
        self.closedness = Some(closedness);
        (0..).zip(bits).filter(|face| face.1 != 0).collect()
    }

    /// Gives each corner at an end of an edge with more than two triangles a vertex of its own.
    fn split_crowded_vertices(&mut self, loose: &[(u32, u8)]) {
        let mut is_crowded = vec![false; self.positions.len()];
        let sides = sides(loose, |face| self.triangles[face as usize]);
        EdgeTable::of(is_crowded.len(), sides).for_each(|ends, halves| {
            for end in ends {
                is_crowded[end as usize] |= halves.len() > 2;
            }
        });
        // The first corner keeps the vertex, and with it its place in the order.
        let mut is_taken = vec![false; is_crowded.len()];
        let faces = self.triangles.iter_mut().filter(|t| !is_degenerate(**t));
        for corner in faces.flatten() {
            let vertex = *corner as usize;
            if is_crowded[vertex] && std::mem::replace(&mut is_taken[vertex], true) {
                *corner = self.positions.len() as u32;
                self.positions.push(self.positions[vertex]);
            }
        }
    }

    /// The sets of vertices that the `loose` edges make one.
    fn stitch(&self, loose: &[(u32, u8)], line_ends: &[u32]) -> Sets {
        let (places, table) = self.places(loose, line_ends);
        let (triangles, mut twins) = (&self.triangles, Sets::new(self.positions.len()));
        let (mut unpaired, mut crowds) = (line_ends.to_vec(), Vec::new());
        table.for_each(|_, halves| match *halves {
            [a, b] => join(&mut twins, triangles, [a, b]),
            _ if is_balanced(halves) => crowds.push(radial::pairs(self, halves)),
            _ => unpaired.extend(halves.iter().flat_map(|half| half.ends(triangles))),
        });
        // Corners of one triangle that are at one place become one, and the triangle collapses.
        for (_, _, [a, b]) in sides(loose, |face| triangles[face as usize]) {
            if places[a as usize] == places[b as usize] {
                twins.join([a, b]);
            }
        }
        // Along a border nothing tells the shells apart, so there position alone decides.
        let mut firsts = vec![NONE; if unpaired.is_empty() { 0 } else { places.len() }];
        for vertex in unpaired {
            let first = &mut firsts[places[vertex as usize] as usize];
            *first = vertex.min(*first);
            twins.join([*first, vertex]);
        }
        radial::join_crowds(twins, triangles, crowds)
    }

    /// A number for the place of each end of a loose edge or a line, and the loose edges by those.
    fn places(&self, loose: &[(u32, u8)], line_ends: &[u32]) -> (Vec<u32>, EdgeTable) {
        let (mut points, mut places) = (Points::default(), vec![NONE; self.positions.len()]);
        // A closed surface has half as many vertices as triangles.
        points.reserve(loose.len() / 2);
        let ends = sides(loose, |face| self.triangles[face as usize]).flat_map(|side| side.2);
        ends.chain(line_ends.iter().copied()).for_each(|vertex| {
            if places[vertex as usize] == NONE {
                places[vertex as usize] = points.number(self.positions[vertex as usize]);
            }
        });
        let table = |places: &[u32]| {
            let corners = |face: u32| self.triangles[face as usize].map(|at| places[at as usize]);
            // A triangle that has collapsed to a line must not stand between its neighbours.
            let is_gone =
                |&&(face, bits): &&(u32, u8)| bits == 0b111 && is_degenerate(corners(face));
            let sides = sides(loose.iter().filter(|face| !is_gone(face)), corners);
            EdgeTable::of(points.positions.len(), sides.filter(|(.., [a, b])| a != b))
        };
        let exact = table(&places);
        let Some(snapped) = snap::open_ends(&points.positions, &exact, &self.positions) else {
            return (places, exact);
        };
        for place in places.iter_mut().filter(|place| **place != NONE) {
            *place = snapped[*place as usize];
        }
        let table = table(&places);
        (places, table)
    }

    /// Keeps the first vertex of each set.
    fn merge(&mut self, mut twins: Sets) {
        let (mut numbers, mut count) = (Vec::with_capacity(self.positions.len()), 0);
        for vertex in 0..self.positions.len() {
            let first = twins.find(vertex as u32) as usize;
            numbers.push(if first < vertex {
                numbers[first]
            } else {
                count
            });
            if first == vertex {
                self.positions[count as usize] = self.positions[vertex];
                count += 1;
            }
        }
        if (count as usize) < numbers.len() {
            self.positions.truncate(count as usize);
            let corners = self.triangles.as_flattened_mut().iter_mut();
            corners.for_each(|corner| *corner = numbers[*corner as usize]);
            self.closedness = None;
        }
    }
}

/// The face, the corner and the ends of each loose half-edge.
fn sides<'a>(
    loose: impl IntoIterator<Item = &'a (u32, u8), IntoIter: Clone>,
    corners: impl Fn(u32) -> [u32; 3] + Clone,
) -> impl Iterator<Item = (u32, u8, [u32; 2])> + Clone {
    loose.into_iter().flat_map(move |&(face, bits)| {
        let [a, b, c] = corners(face);
        let all = [(face, 0, [a, b]), (face, 1, [b, c]), (face, 2, [c, a])];
        all.into_iter().filter(move |side| bits >> side.1 & 1 == 1)
    })
}

/// Makes two half-edges that lie at one place into one edge.
fn join(twins: &mut Sets, triangles: &[[u32; 3]], [a, b]: [HalfEdge; 2]) {
    let ([from, to], mut other) = (a.ends(triangles), b.ends(triangles));
    if a.rises != b.rises {
        other.reverse();
    }
    twins.join([from, other[0]]);
    twins.join([to, other[1]]);
}
