//! The vertices of a region, and the new ones where its edges cross.

use glam::DVec2;
use spade::Point2;
use spade::handles::FixedVertexHandle;

use super::{Cdt, QuickMap};

/// Points are scaled to about 1. A crossing this near an end of its edges is that end.
const SAME_POINT: f64 = 1.0 / (1u64 << 46) as f64;

/// The vertices to put between two others, the lower of which comes first.
pub(super) type Stops = QuickMap<[usize; 2], Vec<usize>>;

/// Distinct points, each with the caller's index.
#[derive(Default)]
pub(super) struct Vertices {
    pub points: Vec<Point2<f64>>,
    pub labels: Vec<u32>,
    numbers: QuickMap<[u64; 2], usize>,
    same_point: f64,
}

impl Vertices {
    pub fn new(tolerance: f64) -> Self {
        Self {
            same_point: SAME_POINT.max(tolerance),
            ..Self::default()
        }
    }

    pub fn add(&mut self, point: DVec2, label: u32) -> usize {
        let point = spade::mitigate_underflow(Point2::new(point.x, point.y));
        let key = [point.x, point.y].map(|value| (value + 0.0).to_bits());
        *self.numbers.entry(key).or_insert_with(|| {
            self.points.push(point);
            self.labels.push(label);
            self.points.len() - 1
        })
    }

    fn at(&self, vertex: usize) -> DVec2 {
        DVec2::new(self.points[vertex].x, self.points[vertex].y)
    }

    /// The vertex at which two edges cross.
    fn add_crossing(&mut self, [a, b]: [usize; 2], [c, d]: [usize; 2]) -> usize {
        let height = |end| (self.at(d) - self.at(c)).perp_dot(self.at(end) - self.at(c));
        let [before, after] = [a, b].map(|end| height(end).abs());
        let along = before / (before + after).max(f64::MIN_POSITIVE);
        let point = self.at(a) + (self.at(b) - self.at(a)) * along;
        // Between edges that are nearly parallel the estimate may lie beyond the second.
        let point = point.clamp(self.at(c).min(self.at(d)), self.at(c).max(self.at(d)));
        let distance = |end: &usize| self.at(*end).distance(point);
        let ends = [a, b, c, d].into_iter();
        let nearest = ends.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let end = nearest.filter(|end| distance(end) <= self.same_point);
        end.unwrap_or_else(|| self.add(point, u32::MAX))
    }
}

/// Whether so many edges of a polygon cross or overlap that untangling them could take very long.
///
/// The corners are scaled to about 1.
#[cfg(feature = "files")]
pub(super) fn is_tangled(corners: &[[f64; 2]]) -> bool {
    const MOST_BLOCKED: usize = 32;
    if corners.len() <= 2 * MOST_BLOCKED {
        return false;
    }
    let mut vertices = Vertices::new(0.0);
    let finite = corners
        .iter()
        .map(|&corner| DVec2::from(corner))
        .filter(|c| c.is_finite());
    let ring: Vec<_> = finite.map(|corner| vertices.add(corner, 0)).collect();
    let Ok(mut cdt) = Cdt::bulk_load_cdt(vertices.points, Vec::new()) else {
        return true;
    };
    // An edge that runs along others takes a step for each corner on it.
    let (mut blocked, mut steps) = (0, 0);
    let mut edges = ring.array_windows().filter(|[from, to]| from != to);
    edges.any(|ends| {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        let path = cdt.try_add_constraint(from, to);
        (blocked, steps) = (blocked + usize::from(path.is_empty()), steps + path.len());
        blocked > MOST_BLOCKED || steps > 16 * ring.len()
    })
}

/// Makes a vertex wherever a blocked edge crosses one that was laid.
pub(super) fn find_crossings(cdt: &Cdt, blocked: &[[usize; 2]], vertices: &mut Vertices) -> Stops {
    let mut all = Stops::default();
    for &ends in blocked {
        let [from, to] = ends.map(FixedVertexHandle::from_index);
        for other in cdt.get_conflicting_edges_between_vertices(from, to) {
            let mut other = other.vertices().map(|end| end.index());
            other.sort_unstable();
            let stop = vertices.add_crossing(ends, other);
            for edge in [ends, other].into_iter().filter(|e| !e.contains(&stop)) {
                all.entry(edge).or_default().push(stop);
            }
        }
    }
    for (&[from, to], stops) in &mut all {
        let start = vertices.at(from);
        let along = |&stop: &usize| (vertices.at(stop) - start).dot(vertices.at(to) - start);
        stops.sort_by(|a, b| along(a).total_cmp(&along(b)).then(a.cmp(b)));
        stops.dedup();
    }
    all
}
