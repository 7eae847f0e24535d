//! This file welds points that nearly coincide. It sorts them along one direction, so that each is
//! compared only with its neighbours in that order (sweep and prune).

use glam::DVec3;

use crate::models::QuickMap;
use crate::models::graph::{Key, key};
use crate::models::mesh::edge_table::EdgeTable;
use crate::models::mesh::model::bounds;

/// The direction of the sweep. It is arbitrary, so that no face of a real part is perpendicular to
/// it and few points share a position along it.
pub(crate) const SWEEP: DVec3 = DVec3::new(0.487_193, 0.320_657, 0.192_149);
/// The welding distance, as a fraction of an object's size. It is far above the noise such as 1e-17
/// that programs leave where they mean zero, and far below what `f32` can tell apart.
pub(crate) const EPSILON: f64 = 1e-9;

/// Snaps each of the `movable` points to another for which `is_same` holds, preferring a `fixed`
/// one. Returns the new position of each point that moved.
///
/// `axes` has 1 for each axis that counts and 0 for the others. Along those axes, `is_same` may
/// hold only within twice the distance that `tolerance` gives for the point.
pub(crate) fn snap_points(
    fixed: &[DVec3],
    movable: &[DVec3],
    axes: DVec3,
    tolerance: impl Fn(DVec3) -> DVec3,
    is_same: impl Fn(DVec3, DVec3) -> bool,
) -> QuickMap<Key, DVec3> {
    let sweep = SWEEP * axes;
    let sorted = |points: &[DVec3]| {
        let mut sorted: Vec<_> = points.iter().map(|&p| (p.dot(sweep), p)).collect();
        // Ties are broken by position, so that the result does not depend on the order of the input.
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| key(a.1).cmp(&key(b.1))));
        sorted.dedup();
        sorted
    };
    let fixed = sorted(fixed);
    // Only points that stay are targets, so no point moves further than its tolerance.
    let mut unmoved = Vec::<(f64, DVec3)>::new();
    let mut moved = QuickMap::default();
    for (along, point) in sorted(movable) {
        let window = 2.0 * tolerance(point).dot(sweep);
        let target_among = |others: &[(f64, DVec3)]| {
            // Nearly every point is beyond the last target, and needs no binary search.
            others.last().filter(|last| last.0 >= along - window)?;
            let first = others.partition_point(|other| other.0 < along - window);
            (others[first..].iter())
                .take_while(|other| other.0 <= along + window)
                .map(|other| other.1)
                .find(|&other| is_same(point, other))
        };
        match target_among(&fixed).or_else(|| target_among(&unmoved)) {
            Some(target) => drop(moved.insert(key(point), target)),
            None => unmoved.push((along, point)),
        }
    }
    moved
}

/// Welds the ends of open `edges` that are within [`EPSILON`] times the size of the `object`.
/// Returns the new index of each of the distinct `points`, or `None` if nothing changes.
pub(crate) fn open_ends(points: &[DVec3], edges: &EdgeTable, object: &[DVec3]) -> Option<Vec<u32>> {
    let mut is_open = vec![false; points.len()];
    edges.for_each(|ends, halves| {
        for end in ends.into_iter().filter(|_| halves.len() % 2 == 1) {
            is_open[end as usize] = points[end as usize].is_finite();
        }
    });
    let open_points = || (0..).zip(points).filter(|&(at, _)| is_open[at as usize]);
    let open: Vec<_> = open_points().map(|(_, &point)| point).collect();
    open.first()?;
    let [low, high] = bounds(object.iter().map(DVec3::to_array))?.map(DVec3::from);
    // Scaling before subtracting keeps the difference from overflowing.
    let epsilon = (high * EPSILON - low * EPSILON).max_element();
    let is_same = |a: DVec3, b: DVec3| a.abs_diff_eq(b, epsilon);
    let moved = snap_points(&[], &open, DVec3::ONE, |_| DVec3::splat(epsilon), is_same);
    if moved.is_empty() {
        return None;
    }
    let (mut remap, mut firsts) = (Vec::from_iter(0..points.len() as u32), QuickMap::default());
    for (index, &point) in open_points() {
        let place = moved.get(&key(point)).copied().unwrap_or(point);
        remap[index as usize] = *firsts.entry(key(place)).or_insert(index);
    }
    Some(remap)
}
