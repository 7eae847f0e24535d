//! Unions and differences of areas in a plane, by the winding numbers of a constrained
//! triangulation.
//!
//! An area is a list of loops that have the solid on their left.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::models::section::SectionMeasures;
use crate::models::section::boxes::{Aabb, BoxTree};
use crate::models::section::graph::{self, Edge, Points, UnionFind, around};
use crate::models::section::plane::{CuttingPlane, length};
use crate::models::triangulate::region_within;

pub(crate) type ClosedCurve = Vec<DVec3>;

/// More loops than this are first clustered by their AABBs, and each cluster is triangulated alone.
const FEW_LOOPS: usize = 16;
/// No loop that is wider than this fraction of its object's section is taken for a crack's sliver.
const WIDEST_SLIVER: f64 = 1e-3;

/// The loops around all that `loops` enclose. Edges that cross within `epsilon` of an end meet
/// there.
pub(crate) fn merge(plane: &CuttingPlane, loops: &[ClosedCurve], epsilon: f64) -> Vec<ClosedCurve> {
    if loops.len() <= FEW_LOOPS {
        return merge_together(plane, loops, epsilon);
    }
    let bounds = loops.chunks(1).map(|curve| bounds(plane, curve));
    let clusters = clusters(bounds.collect(), epsilon).into_par_iter();
    let merged = clusters.flat_map_iter(|members| {
        let loops = members.into_iter().map(|at| loops[at as usize].clone());
        merge_together(plane, &loops.collect::<Vec<_>>(), epsilon)
    });
    merged.collect()
}

/// The sets of AABBs that come within `margin` of each other.
fn clusters(bounds: Vec<Aabb>, margin: f64) -> Vec<Vec<u32>> {
    let tree = BoxTree::new(bounds.iter().copied());
    let mut sets = UnionFind::new(bounds.len());
    for (index, bounds) in (0..).zip(bounds) {
        let others = tree.near(bounds.grown(margin)).into_iter();
        others.for_each(|other| sets.join([index, other]));
    }
    sets.members()
}

fn merge_together(plane: &CuttingPlane, loops: &[ClosedCurve], epsilon: f64) -> Vec<ClosedCurve> {
    // One loop that cannot cross itself is its own union, and needs no triangulation.
    if let [curve] = loops
        && is_star_shaped(&plane.flatten(curve))
    {
        return loops.to_vec();
    }
    let mut points = Points::default();
    let edges = edges(loops, &mut points);
    let triangles = fill(plane, &edges, &mut points, epsilon, |_| true);
    border(&points.positions, &triangles)
}

/// As [`merge`], without the slivers that rounding leaves, or that these closed `gaps` do.
pub(crate) fn outline(
    plane: &CuttingPlane,
    loops: &[ClosedCurve],
    epsilon: f64,
    gaps: &[f64],
) -> Vec<ClosedCurve> {
    let mut loops = merge(plane, loops, epsilon);
    if loops.len() > 1 {
        let size = Aabb::around(loops.iter().flatten().copied()).size();
        let widest_gap = gaps.iter().copied().fold(0.0, f64::max);
        let crack = widest_gap.min(size * WIDEST_SLIVER);
        loops.retain(|curve| {
            // Only a triangle or a quad is taken for the sliver of a closed crack.
            let width = match curve.len() {
                ..=4 => epsilon.max(crack),
                _ => epsilon,
            };
            // The area over half the perimeter is about the width of a thin loop.
            2.0 * plane.area(curve.iter().copied()).abs() > width * length(curve.iter().copied())
        });
    }
    loops
}

/// Triangles that cover what is in `kept`, which does not overlap itself, and not in `removed`.
pub(crate) fn difference(
    plane: &CuttingPlane,
    kept: &[ClosedCurve],
    removed: &[ClosedCurve],
    points: &mut Points,
) -> Vec<[u32; 3]> {
    let mut all = edges(kept, points);
    // Reversed loops subtract from the winding number.
    all.extend(edges(removed, points).into_iter().map(|[a, b]| [b, a]));
    fill(plane, &all, points, 0.0, |winding| winding > 0)
}

/// The loops around counter-clockwise triangles.
pub(crate) fn border(points: &[DVec3], triangles: &[[u32; 3]]) -> Vec<ClosedCurve> {
    let edges = graph::net(triangles.iter().flat_map(|corners| around(corners)));
    let curve = |curve: Vec<u32>| curve.into_iter().map(|p| points[p as usize]).collect();
    graph::loops(&edges).into_iter().map(curve).collect()
}

pub(crate) fn area(plane: &CuttingPlane, loops: &[ClosedCurve]) -> f64 {
    (loops.iter()).fold(0.0, |sum, curve| sum + plane.area(curve.iter().copied()))
}

/// The measures of what any of the `areas` covers. None overlaps itself.
pub(crate) fn covered(
    plane: &CuttingPlane,
    areas: &[Vec<ClosedCurve>],
    epsilon: f64,
) -> SectionMeasures {
    let measures = |loops: &[ClosedCurve]| -> SectionMeasures {
        let measure = |curve: &ClosedCurve| SectionMeasures::of_loop(plane, curve);
        loops.iter().map(measure).sum()
    };
    // Areas that only abut need no union.
    let bounds = areas.iter().map(|loops| bounds(plane, loops));
    let clusters = clusters(bounds.collect(), -epsilon);
    let cluster = |members: Vec<u32>| match members[..] {
        [alone] => measures(&areas[alone as usize]),
        _ => {
            let loops = members.iter().flat_map(|&member| &areas[member as usize]);
            let loops: Vec<_> = loops.cloned().collect();
            // The union gives the area, but each object's perimeter counts whole.
            measures(&merge(plane, &loops, epsilon)).with_perimeter(measures(&loops).perimeter)
        }
    };
    let clusters: Vec<_> = clusters.into_par_iter().map(cluster).collect();
    clusters.into_iter().sum()
}

/// The AABB of an area. It is unbounded in depth, so that only overlaps in the projection count.
pub(crate) fn bounds(plane: &CuttingPlane, loops: &[ClosedCurve]) -> Aabb {
    let mut bounds = Aabb::around(loops.iter().flatten().copied());
    let depth = plane.normal.abs().max_position();
    (bounds.min[depth], bounds.max[depth]) = (f64::MIN, f64::MAX);
    bounds
}

fn edges(loops: &[ClosedCurve], points: &mut Points) -> Vec<Edge> {
    points.reserve(loops.iter().map(Vec::len).sum());
    let mut edges = Vec::new();
    for curve in loops {
        let curve: Vec<_> = curve.iter().map(|&point| points.number(point)).collect();
        edges.extend(around(&curve));
    }
    edges
}

/// Triangulates within `edges`, and keeps the triangles whose winding number passes `is_kept`.
fn fill(
    plane: &CuttingPlane,
    edges: &[Edge],
    points: &mut Points,
    epsilon: f64,
    is_kept: impl Fn(i32) -> bool,
) -> Vec<[u32; 3]> {
    let given = points.positions.len() as u32;
    let filled = region_within(&plane.flatten(&points.positions), edges, epsilon);
    let crossings = filled.crossings.iter();
    let crossings: Vec<_> = crossings.map(|&at| points.number(plane.lift(at))).collect();
    let index = |at: u32| {
        at.checked_sub(given)
            .map_or(at, |new| crossings[new as usize])
    };
    (filled.triangles.into_iter().zip(filled.windings))
        .filter(|&(_, winding)| is_kept(winding))
        .map(|(corners, _)| corners.map(index))
        .collect()
}

/// Whether a loop goes once around its middle and never turns back, and so cannot cross itself.
fn is_star_shaped(curve: &[[f64; 2]]) -> bool {
    let middle = curve.iter().copied().map(DVec2::from).sum::<DVec2>() / curve.len() as f64;
    let mut laps = 0;
    let turns_left = around(curve).all(|ends| {
        let [from, to] = ends.map(|end| DVec2::from(end) - middle);
        // Count how often the loop passes up through the horizontal line at its centre.
        laps += usize::from(from.y < 0.0 && to.y >= 0.0);
        from.perp_dot(to) > 0.0
    });
    turns_left && laps == 1
}
