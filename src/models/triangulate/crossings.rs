//! This file holds the vertices of a region, and adds new ones where its edges cross.

use glam::DVec2;
use spade::Point2;
use spade::handles::FixedVertexHandle;

use super::{Cdt, QuickMap};

/// A crossing this close to an endpoint of its edges is snapped to it. Points are scaled to about
/// 1, so this is 64 units in the last place.
const MIN_SNAP_DISTANCE: f64 = 1.0 / (1u64 << 46) as f64;

/// For each edge, with its lower vertex first, the vertices at which it is to be split, in order.
pub(super) type Splits = QuickMap<[usize; 2], Vec<usize>>;

/// The distinct points of a region.
#[derive(Default)]
pub(super) struct Vertices {
    pub points: Vec<Point2<f64>>,
    /// The caller's index for each point, or `u32::MAX` for a crossing.
    pub labels: Vec<u32>,
    indices: QuickMap<[u64; 2], usize>,
    snap_distance: f64,
}

impl Vertices {
    pub fn new(tolerance: f64) -> Self {
        Self {
            snap_distance: MIN_SNAP_DISTANCE.max(tolerance),
            ..Self::default()
        }
    }

    pub fn add(&mut self, point: DVec2, label: u32) -> usize {
        // spade refuses coordinates that are tiny but not zero.
        let point = spade::mitigate_underflow(Point2::new(point.x, point.y));
        let key = [point.x, point.y].map(|value| (value + 0.0).to_bits());
        *self.indices.entry(key).or_insert_with(|| {
            self.points.push(point);
            self.labels.push(label);
            self.points.len() - 1
        })
    }

    pub fn at(&self, vertex: usize) -> DVec2 {
        DVec2::new(self.points[vertex].x, self.points[vertex].y)
    }

    /// Returns the vertex at which two edges cross, which is new unless an endpoint is close enough.
    fn add_crossing(&mut self, [a, b]: [usize; 2], [c, d]: [usize; 2]) -> usize {
        let side = |end| (self.at(d) - self.at(c)).perp_dot(self.at(end) - self.at(c));
        let [before, after] = [a, b].map(|end| side(end).abs());
        let along = before / (before + after).max(f64::MIN_POSITIVE);
        let point = self.at(a) + (self.at(b) - self.at(a)) * along;
        // If the edges are nearly parallel, the estimate may lie beyond the second one.
        let point = point.clamp(self.at(c).min(self.at(d)), self.at(c).max(self.at(d)));
        let distance = |end: &usize| self.at(*end).distance(point);
        let ends = [a, b, c, d].into_iter();
        let nearest = ends.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let end = nearest.filter(|end| distance(end) <= self.snap_distance);
        end.unwrap_or_else(|| self.add(point, u32::MAX))
    }
}

/// Whether so many edges of a polygon cross or overlap that resolving them could take very long.
///
/// The corners must be scaled to about 1.
#[cfg(feature = "files")]
pub(super) fn is_tangled(corners: &[[f64; 2]]) -> bool {
    // These limits trade the time spent on a bad face against how bad a face may be and still be filled properly.
    const MAX_BLOCKED: usize = 32;
    const MAX_STEPS_PER_EDGE: usize = 16;
    if corners.len() <= 2 * MAX_BLOCKED {
        return false;
    }
    let mut vertices = Vertices::new(0.0);
    let finite = (corners.iter().copied().map(DVec2::from)).filter(|corner| corner.is_finite());
    let outline: Vec<_> = finite.map(|corner| vertices.add(corner, 0)).collect();
    let Ok(mut cdt) = Cdt::bulk_load_cdt(vertices.points, Vec::new()) else {
        return true;
    };
    // An edge that runs along others takes a step for each corner on it.
    let (mut blocked, mut steps) = (0, 0);
    let mut edges = outline.array_windows().filter(|[from, to]| from != to);
    edges.any(|ends| {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        let path = cdt.try_add_constraint(from, to);
        // The path is empty if the edge crosses an earlier constraint.
        blocked += usize::from(path.is_empty());
        steps += path.len();
        blocked > MAX_BLOCKED || steps > MAX_STEPS_PER_EDGE * outline.len()
    })
}

/// Adds a vertex wherever a `blocked` edge crosses a constraint of `cdt`, and splits both edges there.
pub(super) fn find_crossings(cdt: &Cdt, blocked: &[[usize; 2]], vertices: &mut Vertices) -> Splits {
    let mut all = Splits::default();
    for &ends in blocked {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        for other in cdt.get_conflicting_edges_between_vertices(from, to) {
            let mut other = other.vertices().map(|end| end.index());
            other.sort_unstable();
            let split = vertices.add_crossing(ends, other);
            for edge in [ends, other].into_iter().filter(|e| !e.contains(&split)) {
                all.entry(edge).or_default().push(split);
            }
        }
    }
    for (&[from, to], splits) in &mut all {
        let start = vertices.at(from);
        let along = |&split: &usize| (vertices.at(split) - start).dot(vertices.at(to) - start);
        splits.sort_by(|a, b| along(a).total_cmp(&along(b)).then(a.cmp(b)));
        splits.dedup();
    }
    all
}
