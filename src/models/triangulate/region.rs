//! Fills what closed loops enclose, however they are nested or tangled.

use glam::DVec2;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{Intersection, LineIntersectionIterator, Triangulation as _};

use super::crossings::{Stops, Vertices, find_crossings};
use super::grazes::find_grazes;
use super::{Cdt, convex, unit_scale};

/// A rounded crossing bends two edges, which may then cross others. That settles in a few rounds;
/// edges that still cross after these are left out.
const ROUNDS: usize = 60;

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
struct Leg {
    edge: usize,
    ends: [usize; 2],
}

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
    if let Some(triangles) = convex::fill(points, edges) {
        return Triangulation {
            windings: vec![1; triangles.len()],
            triangles,
            ..Triangulation::default()
        };
    }
    let at = |end: u32| DVec2::from(points[end as usize]);
    let finite =
        || (edges.iter().enumerate()).filter(|(_, ends)| ends.iter().all(|&e| at(e).is_finite()));
    let scale = unit_scale(finite().flat_map(|(_, ends)| ends.map(|e| at(e).abs().max_element())));
    let mut vertices = Vertices::new(tolerance * scale);
    let mut steps: Vec<_> = finite()
        .map(|(edge, ends)| Leg {
            edge,
            ends: ends.map(|end| vertices.add(at(end) * scale, end)),
        })
        .collect();
    let given = vertices.points.len();
    let Some(mut result) = untangle_and_fill(&mut steps, &mut vertices, tolerance * scale) else {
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

fn untangle_and_fill(
    steps: &mut Vec<Leg>,
    vertices: &mut Vertices,
    tolerance: f64,
) -> Option<Triangulation> {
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
        let mut stops = find_grazes(&cdt, &laid.blocked, &vertices.points, tolerance);
        // Points that graze each other's edges in a ring would take all the rounds.
        if stops.is_empty() || round % 3 == 0 {
            stops = find_crossings(&cdt, &laid.blocked, vertices);
        }
        insert_stops(steps, &stops);
    }
}

/// How often the boundary runs from a lower vertex to a higher one, where that is not zero.
fn net(steps: &[Leg]) -> Vec<([usize; 2], i32)> {
    let upward = |&Leg { ends: [a, b], .. }: &Leg| ([a.min(b), a.max(b)], b.cmp(&a) as i32);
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
        stops: Stops::default(),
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

fn insert_stops(steps: &mut Vec<Leg>, stops: &Stops) {
    if stops.is_empty() {
        return;
    }
    for Leg { edge, ends: [a, b] } in std::mem::take(steps) {
        let mut path = vec![a.min(b)];
        path.extend(stops.get(&[a.min(b), a.max(b)]).into_iter().flatten());
        path.push(a.max(b));
        if a > b {
            path.reverse();
        }
        steps.extend(path.array_windows().map(|&ends| Leg { edge, ends }));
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
        let next = range.clone().cycle().skip(1);
        range.zip(next).map(Into::into)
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
}
