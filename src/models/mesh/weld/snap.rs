//! Welding points that are nearly at one position, by a sweep along one direction.

use glam::DVec3;

use crate::models::QuickMap;
use crate::models::graph::{Key, key};
use crate::models::mesh::edge_table::EdgeTable;
use crate::models::mesh::model::bounds;

/// No edge of a real part is square to this direction, so few points share a place along it.
const SWEEP: DVec3 = DVec3::new(0.487_193, 0.320_657, 0.192_149);
/// Programs leave noise such as 1e-17 where they mean zero. This share of an object's size is far
/// above that, and far below what `f32` can tell apart.
pub(crate) const EPSILON: f64 = 1e-9;

/// Moves each of the `movable` points onto a twin, if it has one, and a `fixed` one by preference.
/// Returns where those that moved went.
///
/// `axes` has 1 for each axis that counts and 0 for the others. Along those, a point's twins are
/// no further from it than twice what `around` gives.
pub(crate) fn onto_twins(
    fixed: &[DVec3],
    movable: &[DVec3],
    axes: DVec3,
    around: impl Fn(DVec3) -> DVec3,
    is_twin: impl Fn(DVec3, DVec3) -> bool,
) -> QuickMap<Key, DVec3> {
    let sweep = SWEEP * axes;
    let sorted = |points: &[DVec3]| {
        let mut sorted: Vec<_> = points.iter().map(|&p| (p.dot(sweep), p)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| key(a.1).cmp(&key(b.1))));
        sorted.dedup();
        sorted
    };
    let (fixed, mut settled) = (sorted(fixed), Vec::<(f64, DVec3)>::new());
    let mut moved = QuickMap::default();
    for (along, point) in sorted(movable) {
        let reach = 2.0 * around(point).dot(sweep);
        let twin_among = |others: &[(f64, DVec3)]| {
            // Nearly every point is beyond the reach of all that have settled.
            others.last().filter(|last| last.0 >= along - reach)?;
            let first = others.partition_point(|other| other.0 < along - reach);
            (others[first..].iter())
                .take_while(|other| other.0 <= along + reach)
                .map(|other| other.1)
                .find(|&other| is_twin(point, other))
        };
        match twin_among(&fixed).or_else(|| twin_among(&settled)) {
            Some(twin) => drop(moved.insert(key(point), twin)),
            None => settled.push((along, point)),
        }
    }
    moved
}

/// For each of the distinct `points`, the one that it becomes when the ends of open `edges` are
/// welded within epsilon of the size of the `object`. `None` if that changes nothing.
pub(crate) fn open_ends(points: &[DVec3], edges: &EdgeTable, object: &[DVec3]) -> Option<Vec<u32>> {
    let mut is_open = vec![false; points.len()];
    edges.for_each(|ends, halves| {
        for end in ends.into_iter().filter(|_| halves.len() % 2 == 1) {
            is_open[end as usize] = points[end as usize].is_finite();
        }
    });
    let numbered = || (0..).zip(points).filter(|&(at, _)| is_open[at as usize]);
    let open: Vec<_> = numbered().map(|(_, &point)| point).collect();
    open.first()?;
    let [low, high] = bounds(object.iter().map(DVec3::to_array))?.map(DVec3::from);
    // Scaled first, the difference cannot overflow.
    let epsilon = (high * EPSILON - low * EPSILON).max_element();
    let is_twin = |a: DVec3, b: DVec3| a.abs_diff_eq(b, epsilon);
    let moved = onto_twins(&[], &open, DVec3::ONE, |_| DVec3::splat(epsilon), is_twin);
    if moved.is_empty() {
        return None;
    }
    let (mut numbers, mut firsts) = (Vec::from_iter(0..points.len() as u32), QuickMap::default());
    for (number, &point) in numbered() {
        let place = moved.get(&key(point)).copied().unwrap_or(point);
        numbers[number as usize] = *firsts.entry(key(place)).or_insert(number);
    }
    Some(numbers)
}
