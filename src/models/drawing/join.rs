//! Chains paths that meet end to end, and drops the points that lie along straight stretches.

use glam::DVec3;

/// No edge of a real part is square to this direction, so few points share a place along it.
const SWEEP: DVec3 = DVec3::new(0.487_193, 0.320_657, 0.192_149);
/// Where more ends than this meet, they are paired a few at a time, which bounds the time.
const MOST_ENDS: usize = 16;

/// Joins `paths` of two or more points into long polylines. At a junction the
/// straightest way on is taken. Points count as one within their `reach`.
pub(crate) fn join(paths: &[impl AsRef<[DVec3]>], reach: impl Fn(DVec3) -> f64) -> Vec<Vec<DVec3>> {
    let partners = partners(paths, &reach);
    let (mut polylines, mut is_used) = (Vec::new(), vec![false; paths.len()]);
    // Once all that have a free end are done, only loops are left.
    let free_ends = (0..partners.len()).filter(|&end| partners[end].is_none());
    for first in free_ends.chain((0..partners.len()).step_by(2)) {
        let (mut points, mut next) = (Vec::new(), Some(first));
        while let Some(end) = next.filter(|end| !is_used[end / 2]) {
            is_used[end / 2] = true;
            let (path, known) = (paths[end / 2].as_ref().iter(), points.len().min(1));
            match end % 2 {
                0 => points.extend(path.skip(known)),
                _ => points.extend(path.rev().skip(known)),
            }
            next = partners[end ^ 1];
        }
        if points.is_empty() {
            continue;
        }
        if next.is_some() {
            start_at_a_corner(&mut points);
        }
        polylines.push(simplified(&points, &reach));
    }
    polylines
}

/// For each end, the one that it is joined to. Path `n` has the ends `2n` and `2n + 1`.
fn partners(paths: &[impl AsRef<[DVec3]>], reach: impl Fn(DVec3) -> f64) -> Vec<Option<usize>> {
    // An end, and the point next to it.
    let tip = |end: usize| match (paths[end / 2].as_ref(), end % 2) {
        (path, 0) => [path[0], path[1]],
        (path, _) => [path[path.len() - 1], path[path.len() - 2]],
    };
    let count = 2 * paths.len();
    let mut order: Vec<_> = (0..count)
        .map(|end| (tip(end)[0].dot(SWEEP), end))
        .collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

    let (mut partners, mut is_taken) = (vec![None; count], vec![false; count]);
    let (mut junction, mut ways) = (Vec::new(), Vec::new());
    for (at, &(place, first)) in order.iter().enumerate() {
        if is_taken[first] {
            continue;
        }
        let point = tip(first)[0];
        let reach = reach(point);
        let near = order[at..].iter().take_while(|end| end.0 <= place + reach);
        let meets = |&end: &usize| !is_taken[end] && tip(end)[0].distance(point) <= reach;
        junction.clear();
        junction.extend(near.map(|end| end.1).filter(meets).take(MOST_ENDS));
        let leaves = |end| (tip(end)[1] - tip(end)[0]).normalize_or_zero();
        for (at, &one) in junction.iter().enumerate() {
            is_taken[one] = true;
            let others = junction[..at].iter().filter(|&other| other / 2 != one / 2);
            ways.extend(others.map(|&other| (leaves(one).dot(leaves(other)), one, other)));
        }
        ways.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, one, other) in ways.drain(..) {
            if partners[one].is_none() && partners[other].is_none() {
                (partners[one], partners[other]) = (Some(other), Some(one));
            }
        }
    }
    partners
}

/// Closes a loop exactly, and at a point that is needed anyway: what is furthest from any point is a corner.
fn start_at_a_corner(points: &mut Vec<DVec3>) {
    points.pop();
    let distance = |&at: &usize| points[at].distance_squared(points[0]);
    let furthest = (0..points.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
    points.rotate_left(furthest.unwrap_or_default());
    points.push(points[0]);
}

/// The method of Douglas and Peucker. It moves the line by a quarter of the reach at most, so that
/// two lines that were apart stay so.
fn simplified(points: &[DVec3], reach: impl Fn(DVec3) -> f64) -> Vec<DVec3> {
    // How far a point is from a chord, in units of what is allowed.
    let error = |at: usize, from: usize, to: usize| {
        let (chord, offset) = (points[to] - points[from], points[at] - points[from]);
        let share = offset.dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE);
        offset.distance(chord * share.clamp(0.0, 1.0)) / (reach(points[at]) / 4.0)
    };
    let last = points.len() - 1;
    // Plain corners are kept at once. On a long winding line the method itself would be slow to find them.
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
