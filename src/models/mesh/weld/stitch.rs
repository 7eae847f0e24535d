//! Finding the loose edges, and the vertices that they make one.

use glam::DVec3;

use super::{radial, snap};
use crate::models::graph::{NONE, Points, Sets};
use crate::models::mesh::edge_table::{
    Closedness, EdgeTable, all_sides, for_each_side, is_balanced, is_degenerate,
};

/// Triangles, and those of their sides that do not have just one neighbour by index.
pub struct Seams<'a> {
    positions: &'a [DVec3],
    triangles: &'a [[u32; 3]],
    /// For each triangle, a bit for each loose side.
    loose: Vec<u8>,
    /// By index.
    pub closedness: Closedness,
    /// The ends of the edges that have more than two triangles.
    pub crowded_ends: Vec<u32>,
}

impl<'a> Seams<'a> {
    pub fn new(positions: &'a [DVec3], triangles: &'a [[u32; 3]]) -> Self {
        let (mut closedness, mut crowded_ends) = (Closedness::default(), Vec::new());
        // A surface has half as many vertices as triangles, unless it is soup or flat-shaded.
        let mut loose = match positions.len() > triangles.len() {
            true => lone_sides(positions.len(), triangles),
            false => vec![0; triangles.len()],
        };
        closedness.open_edges = loose.iter().map(|bits| bits.count_ones() as usize).sum();
        closedness.unbalanced_edges = closedness.open_edges;
        let others = |face: usize, corners| (all_sides(corners) & !loose[face], corners);
        EdgeTable::of(positions.len(), triangles, others).for_each(|ends, halves| {
            closedness.add(halves);
            if halves.len() != 2 {
                (halves.iter()).for_each(|half| loose[half.face as usize] |= 1 << half.corner);
                crowded_ends.extend(ends.into_iter().filter(|_| halves.len() > 2));
            }
        });
        Self {
            positions,
            triangles,
            loose,
            closedness,
            crowded_ends,
        }
    }

    /// The sets of vertices that the loose edges make one. `line_ends` are joined by position.
    pub fn stitch(&self, line_ends: &[u32]) -> Sets {
        let (mut points, mut places) = (Points::default(), vec![NONE; self.positions.len()]);
        // Closed soup has six loose sides for each place.
        points.reserve(self.closedness.open_edges / 6);
        let mut place = |vertex: u32| {
            if places[vertex as usize] == NONE {
                places[vertex as usize] = points.number(self.positions[vertex as usize]);
            }
        };
        let loose = |face: usize, corners| (self.loose[face], corners);
        for_each_side(self.triangles, loose, |_, _, [a, b]| {
            place(a);
            place(b);
        });
        line_ends.iter().copied().for_each(place);

        let points = points.positions;
        let edges = self.edges(points.len(), &places);
        let (twins, is_open) = self.join(&edges, &places, line_ends);
        let snapped = is_open.then(|| snap::open_ends(&points, &edges, self.positions));
        let Some(snapped) = snapped.flatten() else {
            return twins;
        };
        for place in places.iter_mut().filter(|place| **place != NONE) {
            *place = snapped[*place as usize];
        }
        (self.join(&self.edges(points.len(), &places), &places, line_ends)).0
    }

    /// The loose edges, by the `places` of their ends, of which there are `count`.
    fn edges(&self, count: usize, places: &[u32]) -> EdgeTable {
        EdgeTable::of(count, self.triangles, |face, corners| {
            let bits = self.loose[face];
            if bits == 0 {
                return (0, corners);
            }
            let placed @ [a, b, c] = corners.map(|corner| places[corner as usize]);
            // A triangle that has collapsed to a line must not stand between its neighbours.
            let is_gone = bits == 0b111 && is_degenerate(placed);
            let has_length = u8::from(a != b) | u8::from(b != c) << 1 | u8::from(c != a) << 2;
            (if is_gone { 0 } else { bits & has_length }, placed)
        })
    }

    /// The sets of vertices that the `edges` make one, and whether any of those is open.
    fn join(&self, edges: &EdgeTable, places: &[u32], line_ends: &[u32]) -> (Sets, bool) {
        let (triangles, mut twins) = (self.triangles, Sets::new(places.len()));
        let (mut unpaired, mut crowds, mut is_open) = (line_ends.to_vec(), Vec::new(), false);
        edges.for_each(|_, halves| match *halves {
            [a, b] => radial::join(&mut twins, triangles, [a, b]),
            _ if is_balanced(halves) => {
                crowds.push(radial::pairs(self.positions, triangles, halves));
            }
            _ => {
                is_open |= halves.len() % 2 == 1;
                unpaired.extend(halves.iter().flat_map(|half| half.ends(triangles)));
            }
        });
        // The ends of a side that has no length become one, and its triangle collapses.
        let loose = |face: usize, corners| (self.loose[face], corners);
        for_each_side(triangles, loose, |_, _, [a, b]| {
            if places[a as usize] == places[b as usize] {
                twins.join([a, b]);
            }
        });
        // Along a border nothing tells the shells apart, so there position alone decides.
        let mut firsts = vec![NONE; if unpaired.is_empty() { 0 } else { places.len() }];
        for vertex in unpaired {
            let first = &mut firsts[places[vertex as usize] as usize];
            *first = vertex.min(*first);
            twins.join([*first, vertex]);
        }
        (radial::join_crowds(twins, triangles, crowds), is_open)
    }
}

/// For each triangle, a bit for each side with an end that no other triangle has. Those are loose,
/// which this tells far more quickly than a table of edges.
fn lone_sides(vertices: usize, triangles: &[[u32; 3]]) -> Vec<u8> {
    let mut uses = vec![0u8; vertices];
    for &corner in triangles.as_flattened() {
        uses[corner as usize] = uses[corner as usize].saturating_add(1);
    }
    let lone = |corner: u32, sides: u8| if uses[corner as usize] == 1 { sides } else { 0 };
    let sides = |&[a, b, c]: &[u32; 3]| {
        (lone(a, 0b101) | lone(b, 0b011) | lone(c, 0b110)) & all_sides([a, b, c])
    };
    triangles.iter().map(sides).collect()
}
