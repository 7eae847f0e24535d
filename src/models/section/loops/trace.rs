//! Strings segments into curves, by following them from point to point.

use super::{Curve, Projection, Segment, branches};
use crate::models::mesh::patches::AGREEMENT;
use crate::models::section::graph::{Buckets, Edge, NONE, UnionFind, undirected};

/// Faces on one edge lie against each other if the cosine between them is above this.
const SAME_DIRECTION: f64 = 1.0 - 1e-6;

/// Returns the curves, and whether flipped faces have been turned to agree with their neighbours.
pub(super) fn curves(projection: &Projection, mut segments: Vec<Segment>) -> (Vec<Curve>, bool) {
    // A clean mesh ends here, without the cost of finding its connected components.
    if let Some(curves) = follow(projection, &segments) {
        return (curves, false);
    }
    let shells = projection.group.shells();
    for segment in &mut segments {
        if !segment.source.is_cap && shells.is_flipped(segment.source.face) {
            segment.ends.reverse();
        }
    }
    let segments = without_folds(projection, segments);
    let curves = follow(projection, &segments).unwrap_or_else(|| untangle(projection, &segments));
    (curves, true)
}

/// The curves, if at most one segment arrives at each point and another leaves it.
fn follow(projection: &Projection, segments: &[Segment]) -> Option<Vec<Curve>> {
    let mut leaving = vec![NONE; projection.points.len()];
    let mut origins = vec![NONE; projection.points.len()];
    for (index, segment) in (0..).zip(segments) {
        let [from, to] = segment.ends;
        let is_taken = leaving[from as usize] != NONE || origins[to as usize] != NONE;
        // Give up at a branch, or at a segment that runs straight back along another.
        if is_taken || origins[from as usize] == to {
            return None;
        }
        leaving[from as usize] = index;
        origins[to as usize] = from;
    }
    let (mut curves, mut path) = (Vec::new(), Vec::new());
    // Open chains are followed from their starts first. All that is left then is loops.
    let starts = (0..origins.len()).filter(|&point| origins[point] == NONE);
    for start in starts.chain(0..origins.len()) {
        let mut point = start;
        while leaving[point] != NONE {
            let step = std::mem::replace(&mut leaving[point], NONE);
            path.push(step);
            point = segments[step as usize].ends[1] as usize;
        }
        if !path.is_empty() {
            curves.push(Curve::new(segments, &path, point == start));
            path.clear();
        }
    }
    Some(curves)
}

/// Leaves out pairs of faces that meet in the plane, and so need no cap there. Faces that lie
/// against each other stay: they belong to shells that touch, or are the two sides of one.
fn without_folds(projection: &Projection, mut segments: Vec<Segment>) -> Vec<Segment> {
    let shells = projection.group.shells();
    let inward = |segment: &Segment| {
        let [a, b] = segment.ends.map(|end| projection.points[end as usize]);
        (segment.apex - a).reject_from(b - a).normalize_or_zero()
    };
    // A face's own neighbour is the best partner.
    let fit = |a: &Segment, b: &Segment| {
        let [ours, theirs] = [a, b].map(|segment| shells.patch(segment.source.face));
        let is_near = ours.number == theirs.number;
        let is_fold = (is_near && ours.is_plain) || inward(a).dot(inward(b)) < SAME_DIRECTION;
        (a.ends != b.ends && is_fold).then_some(is_near)
    };
    segments.sort_by_key(|segment| undirected(segment.ends));
    let mut left = Vec::with_capacity(segments.len());
    for same in segments.chunk_by(|a, b| undirected(a.ends) == undirected(b.ends)) {
        let mut same = same.to_vec();
        while let Some(segment) = same.pop() {
            let partners = (0..same.len()).filter_map(|at| Some((fit(&segment, &same[at])?, at)));
            match partners.max() {
                Some((_, partner)) => drop(same.remove(partner)),
                None => left.push(segment),
            }
        }
    }
    left
}

/// Finds the curves where [`follow`] cannot. The segments on one edge must be next to each other.
fn untangle(projection: &Projection, segments: &[Segment]) -> Vec<Curve> {
    let same_edge = |a: &Segment, b: &Segment| undirected(a.ends) == undirected(b.ends);
    // A bundle is all the segments on one edge, such as those of a face that is there twice.
    let bundles: Vec<_> = segments.chunk_by(same_edge).collect();
    let count = projection.points.len();
    let ends = (0..).zip(&bundles);
    let incident = Buckets::new(count, ends.flat_map(|(n, b)| b[0].ends.map(|end| (end, n))));
    // Union-find separates the components that branch, which are joined to one extra element, from
    // those that are simple paths.
    let mut connected = UnionFind::new(count + 1);
    let branching = count as u32;
    bundles.iter().for_each(|b| connected.join(b[0].ends));
    for point in (0..branching).filter(|&point| incident.get(point).len() > 2) {
        connected.join([point, branching]);
    }
    let branching = connected.find(branching);

    let (mut tangle, mut is_taken) = (Vec::new(), vec![false; bundles.len()]);
    for (bundle, is_taken) in bundles.iter().zip(&mut is_taken) {
        *is_taken = connected.find(bundle[0].ends[0]) == branching;
        tangle.extend(bundle.iter().filter(|_| *is_taken));
    }
    let mut curves = branches::curves(projection, &tangle);
    // Walk the simple paths regardless of their direction, the open ones from their tips first.
    let tips = (0..count as u32).filter(|&point| incident.get(point).len() == 1);
    for start in tips.chain(0..count as u32) {
        let (mut point, mut path) = (start, Vec::new());
        while let Some(&next) = (incident.get(point).iter()).find(|&&b: &&usize| !is_taken[b]) {
            is_taken[next] = true;
            let [a, b] = bundles[next][0].ends;
            let other_end = if point == a { b } else { a };
            path.push(([point, other_end], bundles[next]));
            point = other_end;
        }
        curves.extend((!path.is_empty()).then(|| vote(projection, &path, point == start)));
    }
    curves
}

/// A curve along edges that may each have several faces, running the way that most of them do.
fn vote(projection: &Projection, path: &[(Edge, &[Segment])], is_closed: bool) -> Curve {
    let (mut copies, mut votes, mut steps) = ([usize::MAX; 2], [0.0; 2], Vec::new());
    for &(ends, bundle) in path {
        let along = bundle.iter().filter(|segment| segment.ends == ends).count();
        let against = bundle.len() - along;
        // The curve has only as many copies as are there along its whole length.
        copies = [copies[0].min(along), copies[1].min(against)];
        // An edge with as many faces each way has no vote. The others vote with their length.
        if along != against {
            votes[usize::from(against > along)] += projection.distance(ends);
        }
        steps.push(Segment { ends, ..bundle[0] });
    }
    let order: Vec<_> = (0..steps.len() as u32).collect();
    let mut curve = Curve::new(&steps, &order, is_closed);
    curve.copies = copies;
    orient_by_votes(&mut curve, votes);
    curve
}

/// Turns a curve the way of the larger of the lengths that run along and against it.
pub(super) fn orient_by_votes(curve: &mut Curve, [along, against]: [f64; 2]) {
    if against > along {
        curve.reverse();
    }
    curve.is_sure &= along.max(against) >= AGREEMENT * (along + against);
    // No direction has a face on every edge, but the curve is there once all the same.
    if curve.copies == [0; 2] {
        curve.copies = [1, 0];
    }
}
