//! The triangles along each edge, and the one test of whether a surface is watertight.

use crate::models::graph::{Buckets, Edge, undirected};

/// One side of a triangle, which runs from its `corner` to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HalfEdge {
    pub face: u32,
    pub corner: u8,
    /// Whether it runs from the lower vertex number to the higher, in the table that listed it.
    pub rises: bool,
}

impl HalfEdge {
    #[inline]
    pub fn ends(self, triangles: &[[u32; 3]]) -> Edge {
        let [a, b, _] = self.corners(triangles);
        [a, b]
    }

    /// Its ends, and the third corner of its triangle.
    #[inline]
    pub fn corners(self, triangles: &[[u32; 3]]) -> [u32; 3] {
        let [a, b, c] = triangles[self.face as usize];
        [[a, b, c], [b, c, a], [c, a, b]][usize::from(self.corner)]
    }
}

/// Whether two corners are one vertex. Such a triangle has no edges.
#[inline]
pub(crate) fn is_degenerate([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}

/// Half-edges, grouped by their two ends.
pub(crate) struct EdgeTable {
    /// By the lower end: the higher end, and the half-edge.
    buckets: Buckets<(u32, HalfEdge)>,
    vertices: u32,
}

impl EdgeTable {
    /// The half-edges of all `triangles`, whose corners are below `vertices`.
    pub fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let faces = (0..).zip(triangles).filter(|face| !is_degenerate(*face.1));
        let sides = faces.flat_map(|(face, &[a, b, c])| {
            [(face, 0, [a, b]), (face, 1, [b, c]), (face, 2, [c, a])]
        });
        Self::of(vertices, sides)
    }

    /// Some half-edges, each as its face, its corner and its ends.
    pub fn of(vertices: usize, sides: impl Iterator<Item = (u32, u8, Edge)> + Clone) -> Self {
        let entries = sides.map(|(face, corner, ends)| {
            let [low, high] = undirected(ends);
            let half = HalfEdge {
                face,
                corner,
                rises: ends[0] == low,
            };
            (low, (high, half))
        });
        let mut buckets = Buckets::new(vertices, entries);
        for low in 0..vertices as u32 {
            // A stable sort keeps the half-edges of an edge in the order of their faces.
            buckets.get_mut(low).sort_by_key(|entry| entry.0);
        }
        Self {
            buckets,
            vertices: vertices as u32,
        }
    }

    /// Calls `visit` with the ends of each edge, the lower first, and with its half-edges.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(Edge, &[HalfEdge])) {
        let mut halves = Vec::new();
        for low in 0..self.vertices {
            for same in self.buckets.get(low).chunk_by(|a, b| a.0 == b.0) {
                if let [(high, a), (_, b)] = *same {
                    visit([low, high], &[a, b]);
                } else {
                    halves.clear();
                    halves.extend(same.iter().map(|entry| entry.1));
                    visit([low, same[0].0], &halves);
                }
            }
        }
    }

    pub fn closedness(&self) -> Closedness {
        let mut closedness = Closedness::default();
        self.for_each(|_, halves| closedness.add(halves));
        closedness
    }
}

/// Counts of the edges that keep a surface from being an oriented manifold with no boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closedness {
    /// With an odd number of triangles. A surface with none is closed, or watertight.
    pub open_edges: usize,
    /// With more triangles that run one way than the other. The open ones are among them.
    pub unbalanced_edges: usize,
    /// With more than two triangles.
    pub crowded_edges: usize,
}

impl Closedness {
    /// Counts the edge that has these half-edges.
    #[inline]
    pub fn add(&mut self, halves: &[HalfEdge]) {
        self.open_edges += halves.len() % 2;
        self.unbalanced_edges += usize::from(!is_balanced(halves));
        self.crowded_edges += usize::from(halves.len() > 2);
    }

    /// Whether every edge has two triangles, which run along it in opposite directions.
    pub fn is_manifold(self) -> bool {
        self == Self::default()
    }
}

/// Whether as many half-edges run one way as the other.
#[inline]
pub(crate) fn is_balanced(halves: &[HalfEdge]) -> bool {
    2 * halves.iter().filter(|half| half.rises).count() == halves.len()
}
