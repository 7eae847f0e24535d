//! Unions and differences of areas in a plane. An area is loops with the solid on their left.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::boxes::{Aabb, BoxTree};
use super::graph::{self, Edge, Points, Sets, around};
use super::measures::SectionMeasures;
use super::plane::{CuttingPlane, length};
use crate::models::triangulate::region_within;

pub(super) type ClosedCurve = Vec<DVec3>;

/// More loops than this are first parted into those that are near each other.
const FEW_RINGS: usize = 16;
/// As a share of the size of its object's section.
const WIDEST_SLIVER: f64 = 1e-3;

/// The loops round all that `rings` enclose. Edges that cross within `epsilon` of an end meet there.
pub(super) fn merge(plane: &CuttingPlane, rings: &[ClosedCurve], epsilon: f64) -> Vec<ClosedCurve> {
    if rings.len() <= FEW_RINGS {
        return merge_together(plane, rings, epsilon);
    }
    let bounds = rings.chunks(1).map(|ring| bounds(plane, ring));
    let clusters = clusters(bounds.collect(), epsilon).into_par_iter();
    let merged = clusters.flat_map_iter(|members| {
        let rings = members.into_iter().map(|at| rings[at as usize].clone());
        merge_together(plane, &rings.collect::<Vec<_>>(), epsilon)
    });
    merged.collect()
}

/// The sets of boxes that come within `margin` of each other.
fn clusters(bounds: Vec<Aabb>, margin: f64) -> Vec<Vec<u32>> {
    let (tree, mut sets) = (
        BoxTree::new(bounds.iter().copied()),
        Sets::new(bounds.len()),
    );
    for (number, bounds) in (0..).zip(bounds) {
        let others = tree.near(bounds.grown(margin)).into_iter();
        others.for_each(|other| sets.join([number, other]));
    }
    sets.members()
}

fn merge_together(plane: &CuttingPlane, rings: &[ClosedCurve], epsilon: f64) -> Vec<ClosedCurve> {
    if let [ring] = rings
        && is_star(&plane.flatten(ring))
    {
        return rings.to_vec();
    }
    let mut points = Points::default();
    let edges = edges(rings, &mut points);
    let triangles = fill(plane, &edges, &mut points, epsilon, |_| true);
    border(&points.positions, &triangles)
}

/// As [`merge`], without the slivers that rounding leaves, or that these closed `gaps` do.
pub(super) fn outline(
    plane: &CuttingPlane,
    rings: &[ClosedCurve],
    epsilon: f64,
    gaps: &[f64],
) -> Vec<ClosedCurve> {
    let mut rings = merge(plane, rings, epsilon);
    if rings.len() > 1 {
        let size = Aabb::around(rings.iter().flatten().copied()).size();
        let crack = gaps
            .iter()
            .copied()
            .fold(0.0, f64::max)
            .min(size * WIDEST_SLIVER);
        rings.retain(|ring| {
            let width = if ring.len() <= 4 {
                epsilon.max(crack)
            } else {
                epsilon
            };
            2.0 * plane.area(ring.iter().copied()).abs() > width * length(ring.iter().copied())
        });
    }
    rings
}

/// Triangles that cover what is in `kept`, which does not overlap itself, and not in `removed`.
pub(super) fn difference(
    plane: &CuttingPlane,
    kept: &[ClosedCurve],
    removed: &[ClosedCurve],
    points: &mut Points,
) -> Vec<[u32; 3]> {
    let mut all = edges(kept, points);
    all.extend(edges(removed, points).into_iter().map(|[a, b]| [b, a]));
    fill(plane, &all, points, 0.0, |winding| winding > 0)
}

/// The loops round counter-clockwise triangles.
pub(super) fn border(points: &[DVec3], triangles: &[[u32; 3]]) -> Vec<ClosedCurve> {
    let edges = graph::net(triangles.iter().flat_map(|corners| around(corners)));
    let ring = |ring: Vec<u32>| ring.into_iter().map(|p| points[p as usize]).collect();
    graph::loops(&edges).into_iter().map(ring).collect()
}

pub(super) fn area(plane: &CuttingPlane, rings: &[ClosedCurve]) -> f64 {
    (rings.iter()).fold(0.0, |sum, ring| sum + plane.area(ring.iter().copied()))
}

/// The measures of what any of the `areas` covers. None overlaps itself.
pub(super) fn covered(
    plane: &CuttingPlane,
    areas: &[Vec<ClosedCurve>],
    epsilon: f64,
) -> SectionMeasures {
    let measures = |rings: &[ClosedCurve]| -> SectionMeasures {
        rings
            .iter()
            .map(|ring| SectionMeasures::of_loop(plane, ring))
            .sum()
    };
    // Areas that only abut need no union.
    let clusters = clusters(
        areas.iter().map(|rings| bounds(plane, rings)).collect(),
        -epsilon,
    );
    let cluster = |members: Vec<u32>| match members[..] {
        [alone] => measures(&areas[alone as usize]),
        _ => {
            let rings = members.iter().flat_map(|&member| &areas[member as usize]);
            let rings: Vec<_> = rings.cloned().collect();
            measures(&merge(plane, &rings, epsilon)).with_perimeter(measures(&rings).perimeter)
        }
    };
    let clusters: Vec<_> = clusters.into_par_iter().map(cluster).collect();
    clusters.into_iter().sum()
}

/// The box round an area as it is seen in its plane, without end in depth.
pub(super) fn bounds(plane: &CuttingPlane, rings: &[ClosedCurve]) -> Aabb {
    let mut bounds = Aabb::around(rings.iter().flatten().copied());
    let depth = plane.normal.abs().max_position();
    (bounds.min[depth], bounds.max[depth]) = (f64::MIN, f64::MAX);
    bounds
}

fn edges(rings: &[ClosedCurve], points: &mut Points) -> Vec<Edge> {
    points.reserve(rings.iter().map(Vec::len).sum());
    let mut edges = Vec::new();
    for ring in rings {
        let ring: Vec<_> = ring.iter().map(|&point| points.number(point)).collect();
        edges.extend(around(&ring));
    }
    edges
}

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
    let number = |at: u32| {
        at.checked_sub(given)
            .map_or(at, |new| crossings[new as usize])
    };
    (filled.triangles.into_iter().zip(filled.windings))
        .filter(|&(_, winding)| is_kept(winding))
        .map(|(corners, _)| corners.map(number))
        .collect()
}

/// Whether a loop goes once round its middle and never turns back, and so cannot cross itself.
fn is_star(ring: &[[f64; 2]]) -> bool {
    let middle = ring.iter().copied().map(DVec2::from).sum::<DVec2>() / ring.len() as f64;
    let mut laps = 0;
    let turns_left = around(ring).all(|ends| {
        let [from, to] = ends.map(|end| DVec2::from(end) - middle);
        laps += usize::from(from.y < 0.0 && to.y >= 0.0);
        from.perp_dot(to) > 0.0
    });
    turns_left && laps == 1
}
