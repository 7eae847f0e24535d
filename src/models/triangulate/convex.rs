//! Fills a single convex loop, in linear time.
//!
//! This is the section of many a part, and with its corners near one circle the slowest case for a
//! Delaunay triangulation.

use glam::DVec2;

/// Fewer corners than this are quick either way, and Delaunay triangles are better shaped.
const MANY: usize = 256;

/// Triangulates `edges` if they are one loop that is surely convex and counter-clockwise.
pub(super) fn fill(points: &[[f64; 2]], edges: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
    let mut ring = single_loop(edges).filter(|ring| ring.len() >= MANY)?;
    let at = |step: usize| DVec2::from(points[ring[step % ring.len()] as usize]);
    let mut laps = 0;
    for step in 0..ring.len() {
        let (before, after) = (at(step + 1) - at(step), at(step + 2) - at(step + 1));
        let [left, right] = [before.x * after.y, before.y * after.x];
        let error = 4.0 * f64::EPSILON * (left.abs() + right.abs()) + f64::MIN_POSITIVE;
        (left - right > error).then_some(())?;
        laps += usize::from(before.y < 0.0 && after.y >= 0.0);
    }
    // A star also turns left all the way.
    (laps == 1).then_some(())?;

    // Taking off every other corner, round after round, gives no fan of slivers.
    let mut triangles = Vec::with_capacity(ring.len() - 2);
    while ring.len() > 2 {
        let ears = (1..ring.len()).step_by(2);
        triangles.extend(ears.map(|tip| [ring[tip - 1], ring[tip], ring[(tip + 1) % ring.len()]]));
        ring = ring.into_iter().step_by(2).collect();
    }
    Some(triangles)
}

/// The corners in order, if one walk takes every edge.
fn single_loop(edges: &[[u32; 2]]) -> Option<Vec<u32>> {
    let next: super::QuickMap<u32, u32> = edges.iter().map(|&[from, to]| (from, to)).collect();
    let start = edges.first()?[0];
    let onward = |corner: &u32| next.get(corner).copied().filter(|&next| next != start);
    let walk = std::iter::successors(Some(start), onward);
    let ring: Vec<_> = walk.take(edges.len() + 1).collect();
    (ring.len() == edges.len() && next.get(ring.last()?) == Some(&start)).then_some(ring)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A loop that goes round the unit circle `laps` times.
    fn circle(count: u32, laps: f64) -> (Vec<[f64; 2]>, Vec<[u32; 2]>) {
        let step = laps * std::f64::consts::TAU / f64::from(count);
        let points = (0..count).map(|i| DVec2::from_angle(step * f64::from(i)).into());
        let edges = (0..count).map(|i| [i, (i + 1) % count]);
        (points.collect(), edges.collect())
    }

    #[test]
    fn a_circle_is_covered_once_with_every_corner() {
        for count in [256, 257, 1000] {
            let (points, edges) = circle(count, 1.0);
            let area = |corners: [u32; 3]| {
                let [a, b, c] = corners.map(|corner| DVec2::from(points[corner as usize]));
                (b - a).perp_dot(c - a) / 2.0
            };
            let triangles = fill(&points, &edges).unwrap();
            let areas: Vec<_> = triangles.into_iter().map(area).collect();
            let sides = f64::from(count);
            let expected = sides * (std::f64::consts::TAU / sides).sin() / 2.0;
            assert_eq!(areas.len() + 2, points.len());
            assert!(areas.iter().all(|&area| area > 0.0));
            assert!((areas.iter().sum::<f64>() - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn anything_else_is_left_to_the_general_method() {
        for laps in [-1.0, 2.0] {
            let (points, edges) = circle(301, laps);
            assert_eq!(fill(&points, &edges), None);
        }
        let (mut points, edges) = circle(300, 1.0);
        assert_eq!(fill(&points, &edges[1..]), None);
        assert_eq!(fill(&points, &edges.repeat(2)), None);
        for spoiled in [points[6], [0.5, 0.0], [f64::NAN; 2]] {
            points[7] = spoiled;
            assert_eq!(fill(&points, &edges), None);
        }
    }
}
