//! This file chains paths that meet end to end into polylines, and simplifies those.

use glam::DVec3;

use crate::models::mesh::weld::snap::SWEEP;

/// Where more ends than this meet, they are paired in groups of this size, since pairing takes quadratic time.
const MAX_ENDS: usize = 16;

/// Joins `paths` of two or more points into long polylines, taking the straightest way through each
/// junction. Points count as one within the distance that `tolerance` gives.
pub(crate) fn join(
    paths: &[impl AsRef<[DVec3]>],
    tolerance: impl Fn(DVec3) -> f64,
) -> Vec<Vec<DVec3>> {
    let partners = partners(paths, &tolerance);
    let mut polylines = Vec::new();
    let mut is_used = vec![false; paths.len()];
    // An open polyline must start at a free end. Once those are done, only loops are left.
    let free_ends = (0..partners.len()).filter(|&end| partners[end].is_none());
    for first in free_ends.chain((0..partners.len()).step_by(2)) {
        let (mut points, mut next) = (Vec::new(), Some(first));
        while let Some(end) = next.filter(|end| !is_used[end / 2]) {
            is_used[end / 2] = true;
            let path = paths[end / 2].as_ref().iter();
            // Each path but the first starts with the point at which the previous one ended.
            let repeated = points.len().min(1);
            match end % 2 {
                0 => points.extend(path.skip(repeated)),
                _ => points.extend(path.rev().skip(repeated)),
            }
            next = partners[end ^ 1];
        }
        if points.is_empty() {
            continue;
        }
        // The walk stopped at a path that it had used, so it is a loop.
        if next.is_some() {
            start_at_a_corner(&mut points);
        }
        polylines.push(simplified(&points, &tolerance));
    }
    polylines
}

/// For each end, the one that it is joined to. Path `n` has the ends `2n` and `2n + 1`.
fn partners(paths: &[impl AsRef<[DVec3]>], tolerance: impl Fn(DVec3) -> f64) -> Vec<Option<usize>> {
    // This gives an end, and the point next to it.
    let tip = |end: usize| match (paths[end / 2].as_ref(), end % 2) {
        (path, 0) => [path[0], path[1]],
        (path, _) => [path[path.len() - 1], path[path.len() - 2]],
    };
    let count = 2 * paths.len();
    // Sweep and prune: ends that are near each other are also near in this order.
    let mut order = Vec::from_iter((0..count).map(|end| (tip(end)[0].dot(SWEEP), end)));
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

    let (mut partners, mut is_taken) = (vec![None; count], vec![false; count]);
    let (mut junction, mut pairs) = (Vec::new(), Vec::new());
    for (at, &(key, first)) in order.iter().enumerate() {
        if is_taken[first] {
            continue;
        }
        let point = tip(first)[0];
        let tolerance = tolerance(point);
        let near = order[at..]
            .iter()
            .take_while(|end| end.0 <= key + tolerance);
        let meets = |&end: &usize| !is_taken[end] && tip(end)[0].distance(point) <= tolerance;
        junction.clear();
        junction.extend(near.map(|end| end.1).filter(meets).take(MAX_ENDS));
        let direction = |end| (tip(end)[1] - tip(end)[0]).normalize_or_zero();
        for (at, &one) in junction.iter().enumerate() {
            is_taken[one] = true;
            let others = junction[..at].iter().filter(|&other| other / 2 != one / 2);
            pairs.extend(others.map(|&other| (direction(one).dot(direction(other)), one, other)));
        }
        // The lowest dot product belongs to the two that leave in the most opposite directions.
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, one, other) in pairs.drain(..) {
            if partners[one].is_none() && partners[other].is_none() {
                (partners[one], partners[other]) = (Some(other), Some(one));
            }
        }
    }
    partners
}

/// Closes a loop exactly, and starts it at a corner, because simplifying always keeps the start.
/// The point furthest from any other is a corner.
fn start_at_a_corner(points: &mut Vec<DVec3>) {
    points.pop();
    let distance = |&at: &usize| points[at].distance_squared(points[0]);
    let furthest = (0..points.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    points.rotate_left(furthest.unwrap_or_default());
    points.push(points[0]);
}

/// Simplifies a polyline by the Douglas-Peucker algorithm. It moves the line by at most a quarter
/// of the `tolerance`, so that two lines that were apart stay apart.
fn simplified(points: &[DVec3], tolerance: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    // This is the distance of a point from a chord, as a multiple of what is allowed.
    let error = |at: usize, from: usize, to: usize| {
        let (chord, offset) = (points[to] - points[from], points[at] - points[from]);
        let t = offset.dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
        offset.distance(chord * t.clamp(0.0, 1.0)) / (tolerance(points[at]) / 4.0)
    };
    let last = points.len() - 1;
    // Obvious corners are kept at once, because the algorithm is slow to find them on a long, winding line.
    let is_corner = |&at: &usize| at == last || error(at, at - 1, at + 1) > 2.0;
    let mut pending: Vec<_> = (1..=last).rev().filter(is_corner).collect();
    let (mut kept, mut from) = (vec![points[0]], 0);
    while let Some(&to) = pending.last() {
        let errors = (from + 1..to).map(|at| (error(at, from, to), at));
        match errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((worst, at)) if worst > 1.0 => pending.push(at),
            _ => {
                kept.push(points[to]);
                from = to;
                pending.pop();
            }
        }
    }
    kept
}
