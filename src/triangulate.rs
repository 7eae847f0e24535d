//! Triangulation of plane regions and of polygon faces, on spade's constrained Delaunay
//! triangulation.

use std::collections::HashMap;

use glam::{DVec2, DVec3};
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{Intersection, LineIntersectionIterator, Point2, Triangulation as _};

type Cdt = spade::ConstrainedDelaunayTriangulation<Point2<f64>>;

/// A rounded crossing bends two edges, which may then cross others. That settles in a few rounds;
/// edges that still cross after these are left out.
const ROUNDS: usize = 24;
/// Points are scaled to about 1. A crossing this near an end of its edges is that end.
const SAME_POINT: f64 = 1.0 / (1u64 << 46) as f64;

/// The triangles of a region.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Triangulation {
    /// Counter-clockwise triangles. The given points are numbered first, then the crossings.
    pub triangles: Vec<[u32; 3]>,
    /// How often the boundary winds counter-clockwise round each triangle; never zero.
    pub windings: Vec<i32>,
    /// The points where edges cross.
    pub crossings: Vec<[f64; 2]>,
    /// Each given edge that the triangles follow in several steps, with the points between its ends.
    pub detours: Vec<(usize, Vec<u32>)>,
}

/// A stretch of a given edge, between vertices of the triangulation.
#[derive(Clone, Copy)]
struct Step {
    edge: usize,
    ends: [usize; 2],
}

/// The vertices to put between two others, the lower of which comes first.
type Stops = HashMap<[usize; 2], Vec<usize>>;

/// Triangulates what the directed `edges`, which form closed loops, enclose by the non-zero rule.
///
/// Every end of an edge that lies in or on the region is used. Points at one position count as one,
/// under the index that `edges` names first. Edges with an end that is not finite are left out.
pub(crate) fn region(points: &[[f64; 2]], edges: &[[u32; 2]]) -> Triangulation {
    region_within(points, edges, 0.0)
}

/// As [`region`], but edges that cross within `tolerance` of an end meet at that end.
pub(crate) fn region_within(
    points: &[[f64; 2]],
    edges: &[[u32; 2]],
    tolerance: f64,
) -> Triangulation {
    let at = |end: u32| DVec2::from(points[end as usize]);
    let finite =
        || (edges.iter().enumerate()).filter(|(_, ends)| ends.iter().all(|&e| at(e).is_finite()));
    let scale = unit_scale(finite().flat_map(|(_, ends)| ends.map(|e| at(e).abs().max_element())));
    let mut vertices = Vertices {
        same_point: SAME_POINT.max(tolerance * scale),
        ..Vertices::default()
    };
    let mut steps: Vec<_> = finite()
        .map(|(edge, ends)| Step {
            edge,
            ends: ends.map(|end| vertices.add(at(end) * scale, end)),
        })
        .collect();
    let given = vertices.points.len();
    let Some(mut result) = untangle_and_fill(&mut steps, &mut vertices) else {
        return Triangulation::default();
    };

    let label = |vertex: usize| match vertex.checked_sub(given) {
        Some(crossing) => (points.len() + crossing) as u32,
        None => vertices.labels[vertex],
    };
    for corner in result.triangles.as_flattened_mut() {
        *corner = label(*corner as usize);
    }
    let crossings = vertices.points[given..].iter();
    result.crossings = crossings.map(|p| [p.x / scale, p.y / scale]).collect();
    for path in steps.chunk_by(|a, b| a.edge == b.edge) {
        if path.len() > 1 {
            let stops = path[1..].iter().map(|step| label(step.ends[0]));
            result.detours.push((path[0].edge, stops.collect()));
        }
    }
    result
}

fn untangle_and_fill(steps: &mut Vec<Step>, vertices: &mut Vertices) -> Option<Triangulation> {
    let mut round = 0;
    loop {
        let boundary = net(steps);
        let constraints = boundary.iter().map(|&(ends, _)| ends).collect();
        let cdt = Cdt::try_bulk_load_cdt(vertices.points.clone(), constraints, |_| ()).ok()?;
        let laid = lay_boundary(&cdt, &boundary);
        insert_stops(steps, &laid.stops);
        round += 1;
        if laid.blocked.is_empty() || round == ROUNDS {
            return Some(fill(&cdt, &laid.weights));
        }
        insert_stops(steps, &find_crossings(&cdt, &laid.blocked, vertices));
    }
}

/// Splits a polygon into triangles of its own corners, numbered from zero, that wind as it does.
///
/// It may be concave, touch itself, or be not quite flat. One that is convex, crosses itself or has
/// no area becomes a fan.
pub(crate) fn face(corners: &[[f64; 3]]) -> Vec<[u32; 3]> {
    let count = corners.len() as u32;
    let fan = || (2..count).map(|last| [0, last - 1, last]).collect();
    if count <= 3 {
        return fan();
    }
    let flat = flatten(corners);
    let at = |corner: u32| DVec2::from(flat[(corner % count) as usize]);
    let turns_left = |a, b, c| (at(b) - at(a)).perp_dot(at(c) - at(b)) > 0.0;
    if (0..count).all(|corner| turns_left(corner, corner + 1, corner + 2)) {
        return fan();
    }
    let edges: Vec<_> = (0..count).map(|from| [from, (from + 1) % count]).collect();
    let filled = region(&flat, &edges);
    if filled.triangles.is_empty() || !filled.crossings.is_empty() {
        return fan();
    }
    let wind =
        |([a, b, c], winding): ([u32; 3], i32)| if winding > 0 { [a, b, c] } else { [a, c, b] };
    (filled.triangles.into_iter().zip(filled.windings).map(wind)).collect()
}

/// The two axes that remain when a plane is seen along its normal's largest one, in the order that
/// keeps counter-clockwise. Dropping a coordinate rounds nothing.
pub(crate) fn plane_axes(normal: DVec3) -> [usize; 2] {
    let dropped = normal.abs().max_position();
    let [u, v] = [(dropped + 1) % 3, (dropped + 2) % 3];
    if normal[dropped] < 0.0 {
        [v, u]
    } else {
        [u, v]
    }
}

/// The corners in two dimensions, counter-clockwise on the whole.
fn flatten(corners: &[[f64; 3]]) -> Vec<[f64; 2]> {
    let scale = unit_scale(corners.iter().flatten().copied());
    let scaled = |corner: &[f64; 3]| DVec3::from(*corner) * scale;
    let spoke = |corner| scaled(corner) - scaled(&corners[0]);
    let normal = (corners.windows(2))
        .map(|pair| spoke(&pair[0]).cross(spoke(&pair[1])))
        .sum();
    let axes = plane_axes(normal);
    let flat = |corner: &[f64; 3]| axes.map(|axis| corner[axis] * scale);
    corners.iter().map(flat).collect()
}

/// The power of two that brings the largest of `values` near 1, and so into spade's range.
pub(crate) fn unit_scale(values: impl Iterator<Item = f64>) -> f64 {
    let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let exponent = (largest.to_bits() >> 52).clamp(1, 2045);
    f64::from_bits((2046 - exponent) << 52)
}

/// Distinct points, each with the caller's index.
#[derive(Default)]
struct Vertices {
    points: Vec<Point2<f64>>,
    labels: Vec<u32>,
    numbers: HashMap<[u64; 2], usize>,
    same_point: f64,
}

impl Vertices {
    fn add(&mut self, point: DVec2, label: u32) -> usize {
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

/// How often the boundary runs from a lower vertex to a higher one, where that is not zero.
fn net(steps: &[Step]) -> Vec<([usize; 2], i32)> {
    let upward = |&Step { ends: [a, b], .. }: &Step| ([a.min(b), a.max(b)], b.cmp(&a) as i32);
    let mut edges: Vec<_> = steps.iter().map(upward).collect();
    edges.sort_unstable();
    (edges.chunk_by(|a, b| a.0 == b.0))
        .map(|same| (same[0].0, same.iter().map(|edge| edge.1).sum()))
        .filter(|&(_, weight)| weight != 0)
        .collect()
}

/// How the boundary lies in a triangulation.
struct Laid {
    /// How often it runs along each directed edge.
    weights: Vec<i32>,
    /// The vertices that lie on its edges.
    stops: Stops,
    /// The edges that others kept out.
    blocked: Vec<[usize; 2]>,
}

fn lay_boundary(cdt: &Cdt, boundary: &[([usize; 2], i32)]) -> Laid {
    let mut laid = Laid {
        weights: vec![0; cdt.num_directed_edges()],
        stops: Stops::new(),
        blocked: Vec::new(),
    };
    let mut path = Vec::new();
    for &(ends, weight) in boundary {
        if !find_path(cdt, ends, &mut path) {
            laid.blocked.push(ends);
            continue;
        }
        for step in &path {
            laid.weights[step.index()] += weight;
            laid.weights[step.rev().index()] -= weight;
        }
        for step in path.iter().skip(1) {
            let stop = cdt.directed_edge(*step).from().index();
            laid.stops.entry(ends).or_default().push(stop);
        }
    }
    laid
}

/// Finds the edges of `cdt` that make up a straight line: several, where vertices lie on it.
fn find_path(cdt: &Cdt, ends: [usize; 2], path: &mut Vec<FixedDirectedEdgeHandle>) -> bool {
    let [from, to] = ends.map(FixedVertexHandle::from_index);
    path.clear();
    if let Some(direct) = cdt.get_edge_from_neighbors(from, to) {
        path.push(direct.fix());
        return true;
    }
    for met in LineIntersectionIterator::new_from_handles(cdt, from, to) {
        match met {
            Intersection::EdgeOverlap(edge) => path.push(edge.fix()),
            Intersection::VertexIntersection(_) => {}
            Intersection::EdgeIntersection(_) => return false,
        }
    }
    true
}

/// Makes a vertex wherever a blocked edge crosses one that was laid.
fn find_crossings(cdt: &Cdt, blocked: &[[usize; 2]], vertices: &mut Vertices) -> Stops {
    let mut all = Stops::new();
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

fn insert_stops(steps: &mut Vec<Step>, stops: &Stops) {
    if stops.is_empty() {
        return;
    }
    for Step { edge, ends: [a, b] } in std::mem::take(steps) {
        let mut path = vec![a.min(b)];
        path.extend(stops.get(&[a.min(b), a.max(b)]).into_iter().flatten());
        path.push(a.max(b));
        if a > b {
            path.reverse();
        }
        steps.extend(path.array_windows().map(|&ends| Step { edge, ends }));
    }
}

/// Spreads winding numbers inward from the hull, and lists the faces where they are not zero.
fn fill(cdt: &Cdt, weights: &[i32]) -> Triangulation {
    let mut result = Triangulation::default();
    let mut seen = vec![false; cdt.num_all_faces()];
    let mut doors: Vec<_> = cdt.convex_hull().map(|edge| (edge.rev(), 0)).collect();
    while let Some((door, outside)) = doors.pop() {
        let Some(face) = door.face().as_inner() else {
            continue;
        };
        if std::mem::replace(&mut seen[face.index()], true) {
            continue;
        }
        let winding = outside + weights[door.index()];
        doors.extend([door.next(), door.prev()].map(|edge| (edge.rev(), winding)));
        if winding != 0 {
            let corners = face.vertices().map(|corner| corner.index() as u32);
            result.triangles.push(corners);
            result.windings.push(winding);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(range: std::ops::Range<u32>) -> impl Iterator<Item = [u32; 2]> {
        (range.clone()).map(move |i| {
            [
                i,
                if i + 1 < range.end {
                    i + 1
                } else {
                    range.start
                },
            ]
        })
    }

    fn square(x: f64, y: f64, side: f64) -> [[f64; 2]; 4] {
        [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
    }

    /// Each triangle's area.
    fn areas(points: &[[f64; 2]], filled: &Triangulation) -> Vec<f64> {
        let points = [points, &filled.crossings].concat();
        let area = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| DVec2::from(points[corner as usize]));
            (b - a).perp_dot(c - a) / 2.0
        };
        filled.triangles.iter().map(area).collect()
    }

    #[test]
    fn overlapping_squares_fill_once() {
        let points = [square(0.0, 0.0, 2.0), square(1.0, 1.0, 2.0)].concat();
        let filled = region(&points, &ring(0..4).chain(ring(4..8)).collect::<Vec<_>>());
        assert_eq!(filled.crossings.len(), 2);
        assert_eq!(areas(&points, &filled).iter().sum::<f64>(), 7.0);
    }

    #[test]
    fn any_magnitude_works() {
        for side in [1e-310, 1e-200, 1.0, 1e200, f64::MAX] {
            let filled = region(&square(0.0, 0.0, side), &ring(0..4).collect::<Vec<_>>());
            assert_eq!(filled.windings, [1, 1], "{side:e}");
        }
    }

    #[test]
    fn tangled_loops_keep_their_signed_area() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..600 {
            let mut coordinate = || match case % 3 {
                0 => random.f64(),
                1 => f64::from(random.u8(..4)),
                _ => f64::from(random.u8(..5)) * 0.1 + random.f64() * 1e-15,
            };
            let points: Vec<_> = (0..14).map(|_| [coordinate(), coordinate()]).collect();
            let edges: Vec<_> = ring(0..14).collect();
            let at = |end: u32| DVec2::from(points[end as usize]);
            let expected: f64 = edges.iter().map(|&[a, b]| at(a).perp_dot(at(b))).sum();
            let filled = region(&points, &edges);
            let found: f64 = (areas(&points, &filled).iter().zip(&filled.windings))
                .map(|(area, &winding)| area * f64::from(winding))
                .sum();
            assert!((found - expected / 2.0).abs() < 1e-9, "case {case}");
        }
    }

    #[test]
    fn a_concave_face_keeps_its_area_and_winding() {
        let outline = [[2, 1], [1, 1], [1, 2], [0, 2], [0, 1], [0, 0], [2, 0]];
        let mut corners = outline.map(|[y, z]| [5.0, f64::from(y), f64::from(z)]);
        for sign in [1.0, -1.0] {
            let areas = face(&corners).into_iter().map(|triangle| {
                let [a, b, c] = triangle.map(|corner| DVec3::from(corners[corner as usize]));
                (b - a).cross(c - a).x * sign / 2.0
            });
            let areas: Vec<_> = areas.collect();
            assert!(areas.len() == 5 && areas.iter().all(|&area| area > 0.0));
            assert_eq!(areas.iter().sum::<f64>(), 3.0);
            corners.reverse();
        }
    }
}
