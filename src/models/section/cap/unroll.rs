//! Lays the walls of a ring out flat, side by side, with the seam on them.
//!
//! ```text
//!   corner 0   corner 1        corner 2   corner 0     The strip's two ends are one, so a curve
//!      |__________|_______________|__________|         may go right around. Two such bound a band,
//!      |##########|######+---+####|##########|         as the top and the bottom of a slab do.
//!      |##########|######+---+####|##########|         The line above a corner is a *column*.
//!      |""""""""""|"""""""""""""""|""""""""""|
//! ```

use std::ops::Range;

use crate::models::section::QuickMap;
use crate::models::section::classify::Walls;
use crate::models::section::graph::{Edge, NONE, UnionFind, undirected};
use crate::models::section::loops::Segment;
use crate::models::section::split::{Seam, SeamEdge, Splitter};

/// The longest wall is drawn no longer than this fraction of all others, so that the short way
/// around between two of its points is always along it.
const LONGEST: f64 = 0.9;

/// A point of the seam at one place in the strip. Where a ring comes close to itself, a point has
/// two.
#[derive(Clone, Copy)]
pub(crate) struct StripVertex {
    pub point: u32,
    pub wall: u32,
    /// Whether it is in the column at the wall's start.
    pub is_in_column: bool,
    /// How far along the wall it is, from 0 to 1.
    pub fraction: f64,
}

/// One ring, unrolled.
pub(crate) struct Strip {
    pub walls: Range<u32>,
    pub vertices: Vec<StripVertex>,
    /// The edges of the seam. Their ends index `vertices`.
    pub segments: Vec<Segment>,
    /// How far along the strip each wall starts, and then the strip's length.
    starts: Vec<f64>,
}

impl Splitter<'_> {
    /// The strip of each ring that has a seam.
    pub fn unroll(&self, walls: &Walls, mut seam: Seam) -> Vec<Strip> {
        let ring = |wall: u32| walls.ring(wall).start;
        seam.edges.sort_by_key(|edge| ring(edge.wall));
        seam.corners.sort_unstable();
        let rings = seam.edges.chunk_by(|a, b| ring(a.wall) == ring(b.wall));
        let strip = |edges: &[SeamEdge]| {
            let ring_walls = walls.ring(edges[0].wall);
            let [first, end] = [ring_walls.start, ring_walls.end]
                .map(|w| seam.corners.partition_point(|c| c.0 < w));
            self.strip(walls, edges, &seam.corners[first..end])
        };
        let strips = rings.map(strip);
        strips.filter(|strip| !strip.segments.is_empty()).collect()
    }

    fn strip(&self, walls: &Walls, edges: &[SeamEdge], corners: &[(u32, u32)]) -> Strip {
        // A point gets an index in each wall that it is on, and at a corner two of those are
        // joined.
        let (mut indices, mut uses) = (QuickMap::default(), Vec::new());
        indices.reserve(edges.len() + 2 * corners.len());
        let mut index_of = |wall: u32, point: u32| {
            *indices.entry((wall, point)).or_insert_with(|| {
                uses.push((wall, point));
                uses.len() as u32 - 1
            })
        };
        let (mut ends, mut corners) = (Vec::with_capacity(edges.len()), corners.to_vec());
        for edge in edges {
            ends.push(edge.ends.map(|point| index_of(edge.wall, point)));
            for point in edge.ends {
                let (position, tolerance) = (self.store.position(point), &self.group.tolerance);
                let ring_walls = [edge.wall, walls.next(edge.wall)].into_iter();
                let near =
                    ring_walls.filter(|&corner| walls.is_at_corner(corner, position, tolerance));
                corners.extend(near.map(|corner| (corner, point)));
            }
        }
        let join = |&(at, point): &(u32, u32)| [at, walls.previous(at)].map(|w| index_of(w, point));
        let joins: Vec<Edge> = corners.iter().map(join).collect();
        let mut sets = UnionFind::new(uses.len());
        joins.iter().for_each(|&join| sets.join(join));

        let (mut vertices, mut vertex_of) = (Vec::new(), vec![NONE; uses.len()]);
        // The vertices in columns are made first, so that each belongs to the wall that starts
        // there.
        let in_columns = joins.iter().map(|join| (join[0], true));
        for (used, is_in_column) in in_columns.chain((0..uses.len() as u32).map(|at| (at, false))) {
            let vertex = &mut vertex_of[sets.find(used) as usize];
            if *vertex == NONE {
                *vertex = vertices.len() as u32;
                let (wall, point) = uses[used as usize];
                let [from, to] = walls.line(wall);
                let offset = walls.flat(self.store.position(point)) - from;
                let fraction = saturate(offset.dot(to - from) / from.distance_squared(to));
                vertices.push(StripVertex {
                    point,
                    wall,
                    is_in_column,
                    fraction: if is_in_column { 0.0 } else { fraction },
                });
            }
        }
        let segments = edges.iter().zip(ends).map(|(edge, ends)| Segment {
            ends: ends.map(|end| vertex_of[sets.find(end) as usize]),
            source: edge.source,
            apex: edge.apex,
        });
        let ring_walls = walls.ring(edges[0].wall);
        Strip {
            segments: net_by_face(segments.collect()),
            starts: starts(walls, ring_walls.clone()),
            walls: ring_walls,
            vertices,
        }
    }
}

/// Clamps to the range from 0 to 1. The NaN of a wall or a path with no length becomes 0.
fn saturate(t: f64) -> f64 {
    if t.is_nan() { 0.0 } else { t.clamp(0.0, 1.0) }
}

impl Strip {
    pub fn length(&self) -> f64 {
        self.starts[self.walls.len()]
    }

    /// How far along the strip a vertex is.
    pub fn along(&self, vertex: &StripVertex) -> f64 {
        let wall = (vertex.wall - self.walls.start) as usize;
        let [from, to] = [self.starts[wall], self.starts[wall + 1]];
        (from + (to - from) * vertex.fraction).min(to)
    }

    /// The columns that the short way between two vertices passes, each with its fraction of the
    /// way. It also returns the wall of each interval between them.
    pub fn route(&self, [from, to]: [StripVertex; 2]) -> (Vec<(u32, f64)>, Vec<u32>) {
        // Columns have even places, and the walls between them odd ones.
        let count = 2 * self.walls.len() as i64;
        let place =
            |s: StripVertex| 2 * i64::from(s.wall - self.walls.start) + i64::from(!s.is_in_column);
        let wall = |place: i64| self.walls.start + (place.rem_euclid(count) / 2) as u32;
        // This is 1 or -1 if the short way passes the ends of the strip, and otherwise 0.
        let laps = ((self.along(&to) - self.along(&from)) / self.length()).round();
        let (first, last) = (place(from), place(to) - laps as i64 * count);
        let (step, start) = ((last - first).signum(), self.along(&from));
        let way = self.along(&to) - laps * self.length() - start;
        let between = (1..(last - first).abs()).map(|steps| first + step * steps);
        let column = |place: i64| {
            let lap = place.div_euclid(count) as f64 * self.length();
            let along = self.starts[(wall(place) - self.walls.start) as usize] + lap;
            (wall(place), saturate((along - start) / way))
        };
        let columns = between.filter(|place| place % 2 == 0);
        let starts = std::iter::once(first).chain(columns.clone());
        // Going backward, the wall after a column is the one that ends there.
        let intervals = starts.map(|start| wall(start - i64::from(step < 0 && start % 2 == 0)));
        (columns.map(column).collect(), intervals.collect())
    }
}

/// How far along the strip each wall of a ring starts, followed by the strip's length.
fn starts(walls: &Walls, ring: Range<u32>) -> Vec<f64> {
    let lines = ring.map(|wall| walls.line(wall));
    let lengths = lines.map(|[from, to]| from.distance(to));
    let total: f64 = lengths.clone().sum();
    let mut starts = vec![0.0];
    for length in lengths {
        starts.push(starts[starts.len() - 1] + length.min(LONGEST * (total - length)));
    }
    starts
}

/// Leaves out the segments that have no length, and those of one face that cancel.
fn net_by_face(mut segments: Vec<Segment>) -> Vec<Segment> {
    let place = |s: &Segment| (undirected(s.ends), s.source.face, s.source.is_cap);
    segments.sort_by_key(place);
    let mut left = Vec::with_capacity(segments.len());
    for same in segments.chunk_by(|a, b| place(a) == place(b)) {
        let way = |segment: &Segment| segment.ends[1].cmp(&segment.ends[0]) as i32;
        let sum: i32 = same.iter().map(way).sum();
        let kept = same.iter().filter(|segment| way(segment) == sum.signum());
        left.extend(kept.take(sum.unsigned_abs() as usize));
    }
    left
}
