//! This file groups half-edges by the edge that they lie on, and has the crate's one test of
//! whether a surface is watertight.

use crate::models::graph::Edge;

/// One side of a triangle, which runs from its `corner` to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HalfEdge {
    pub face: u32,
    pub corner: u8,
    /// Whether it runs from the lower vertex index to the higher one, in the table that listed it.
    pub is_ascending: bool,
}

impl HalfEdge {
    #[inline]
    pub fn ends(self, triangles: &[[u32; 3]]) -> Edge {
        let [a, b, _] = self.corners(triangles);
        [a, b]
    }

    /// Returns its start, its end, and the third corner of its triangle.
    #[inline]
    pub fn corners(self, triangles: &[[u32; 3]]) -> [u32; 3] {
        let [a, b, c] = triangles[self.face as usize];
        [[a, b, c], [b, c, a], [c, a, b]][usize::from(self.corner)]
    }
}

/// Whether two corners have the same index. Such a triangle is taken to have no edges.
#[inline]
pub(crate) fn is_degenerate([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}

/// Calls `visit` with the face, the corner and the ends of selected sides of the `triangles`.
///
/// `sides` takes a face and its corners. It returns a mask of the sides to visit, and the corners
/// to report, which lets a caller remap the vertices without copying the triangles.
#[inline]
pub(crate) fn for_each_side(
    triangles: &[[u32; 3]],
    sides: impl Fn(usize, [u32; 3]) -> (u8, [u32; 3]),
    mut visit: impl FnMut(u32, u8, Edge),
) {
    for (face, &corners) in triangles.iter().enumerate() {
        let (bits, [a, b, c]) = sides(face, corners);
        for (corner, ends) in [(0, [a, b]), (1, [b, c]), (2, [c, a])] {
            if bits >> corner & 1 == 1 {
                visit(face as u32, corner, ends);
            }
        }
    }
}

/// The mask of all three sides, or of none if the triangle is degenerate. Bit `k` is the side that
/// starts at corner `k`.
#[inline]
pub(crate) fn all_sides(corners: [u32; 3]) -> u8 {
    if is_degenerate(corners) { 0 } else { 0b111 }
}

/// Half-edges, grouped by their two ends.
#[derive(Default)]
pub(crate) struct EdgeTable {
    /// For each vertex, the start in `entries` of the half-edges whose lower end it is.
    starts: Vec<usize>,
    /// Each half-edge with its higher end.
    entries: Vec<(u32, HalfEdge)>,
}

impl EdgeTable {
    /// Lists the half-edges of all `triangles`, whose indices must be below `vertices`.
    pub fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        Self::of(vertices, triangles, |_, corners| {
            (all_sides(corners), corners)
        })
    }

    /// Lists the half-edges that `sides` selects, as in [`for_each_side`].
    pub fn of(
        vertices: usize,
        triangles: &[[u32; 3]],
        sides: impl Fn(usize, [u32; 3]) -> (u8, [u32; 3]),
    ) -> Self {
        // A counting sort by the lower end leaves only each vertex's few edges to be sorted by comparison.
        let mut starts = vec![0; vertices + 1];
        for_each_side(triangles, &sides, |_, _, [a, b]| {
            starts[a.min(b) as usize + 1] += 1
        });
        if starts.iter().all(|&count| count == 0) {
            return Self::default();
        }
        // After this exclusive prefix sum, entry `v + 1` is the start of vertex `v`. Filling
        // advances it to the start of vertex `v + 1`.
        let mut count = 0;
        for start in &mut starts {
            count += std::mem::replace(start, count);
        }
        let mut entries = vec![(0, HalfEdge::default()); count];
        for_each_side(triangles, &sides, |face, corner, [a, b]| {
            let next = &mut starts[a.min(b) as usize + 1];
            let is_ascending = a < b;
            let half = HalfEdge {
                face,
                corner,
                is_ascending,
            };
            entries[*next] = (a.max(b), half);
            *next += 1;
        });
        for &[start, end] in starts.array_windows().filter(|[a, b]| b - a > 1) {
            // A stable sort keeps the half-edges of an edge in the order of their faces.
            entries[start..end].sort_by_key(|entry| entry.0);
        }
        Self { starts, entries }
    }

    /// Calls `visit` with the ends of each edge, the lower first, and with its half-edges.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(Edge, &[HalfEdge])) {
        let mut others = Vec::new();
        for (low, &[start, end]) in (0..).zip(self.starts.array_windows()) {
            for same in self.entries[start..end].chunk_by(|a, b| a.0 == b.0) {
                // Nearly every edge has two half-edges, and those are passed without the vector.
                let pair;
                let halves = if let [(_, a), (_, b)] = *same {
                    pair = [a, b];
                    &pair[..]
                } else {
                    others.clear();
                    others.extend(same.iter().map(|entry| entry.1));
                    &others
                };
                visit([low, same[0].0], halves);
            }
        }
    }

    pub fn edge_counts(&self) -> EdgeCounts {
        let mut edge_counts = EdgeCounts::default();
        self.for_each(|_, halves| edge_counts.add(halves));
        edge_counts
    }
}

/// Counts of the edges that keep a surface from being an oriented manifold with no boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EdgeCounts {
    /// The edges with an odd number of triangles. A surface with none is watertight.
    pub open_edges: usize,
    /// The edges along which more triangles run one way than the other. These include the open ones.
    pub unbalanced_edges: usize,
    /// The non-manifold edges, which have more than two triangles.
    pub non_manifold_edges: usize,
}

impl EdgeCounts {
    /// Counts the edge that has these half-edges.
    #[inline]
    pub fn add(&mut self, halves: &[HalfEdge]) {
        self.open_edges += halves.len() % 2;
        self.unbalanced_edges += usize::from(!is_balanced(halves));
        self.non_manifold_edges += usize::from(halves.len() > 2);
    }

    /// Whether every edge has two triangles, which run along it in opposite directions.
    #[cfg(feature = "files")]
    pub fn is_manifold(self) -> bool {
        self == Self::default()
    }
}

/// Whether as many half-edges run one way as the other.
#[inline]
pub(crate) fn is_balanced(halves: &[HalfEdge]) -> bool {
    2 * halves.iter().filter(|half| half.is_ascending).count() == halves.len()
}
