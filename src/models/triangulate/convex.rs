//! This is a fast path that triangulates a single convex loop in linear time.
//!
//! Many parts have such a section, and corners that lie near one circle are the slowest case for a
//! Delaunay triangulation.

use glam::DVec2;

/// Smaller loops are quick either way, and the Delaunay triangles are better shaped.
const MIN_CORNERS: usize = 256;

/// Triangulates `edges` if they form one loop that is certainly convex and counter-clockwise.
pub(super) fn fill(points: &[[f64; 2]], edges: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
    let mut hull = single_loop(edges).filter(|hull| hull.len() >= MIN_CORNERS)?;
    let at = |step: usize| DVec2::from(points[hull[step % hull.len()] as usize]);
    let mut laps = 0;
    for step in 0..hull.len() {
        let (before, after) = (at(step + 1) - at(step), at(step + 2) - at(step + 1));
        let [left, right] = [before.x * after.y, before.y * after.x];
        let error = 4.0 * f64::EPSILON * (left.abs() + right.abs()) + f64::MIN_POSITIVE;
        // A turn counts as left only if it exceeds the rounding error. A NaN fails this test too.
        (left - right > error).then_some(())?;
        // The direction changes from downward to upward once in each full turn.
        laps += usize::from(before.y < 0.0 && after.y >= 0.0);
    }
    // A star also turns left at every corner, but it makes several full turns.
    (laps == 1).then_some(())?;

    // Clipping every other corner as an ear, pass after pass, avoids the slivers of a fan.
    let mut triangles = Vec::with_capacity(hull.len() - 2);
    while hull.len() > 2 {
        let ears = (1..hull.len()).step_by(2);
        triangles.extend(ears.map(|tip| [hull[tip - 1], hull[tip], hull[(tip + 1) % hull.len()]]));
        hull = hull.into_iter().step_by(2).collect();
    }
    Some(triangles)
}

/// The corners in order, if one closed walk uses every edge.
fn single_loop(edges: &[[u32; 2]]) -> Option<Vec<u32>> {
    let next: super::QuickMap<u32, u32> = edges.iter().map(|&[from, to]| (from, to)).collect();
    let start = edges.first()?[0];
    let successor = |corner: &u32| next.get(corner).copied().filter(|&next| next != start);
    let walk = std::iter::successors(Some(start), successor);
    // The limit ends a walk that enters a cycle which does not contain its start.
    let corners: Vec<_> = walk.take(edges.len() + 1).collect();
    (corners.len() == edges.len() && next.get(corners.last()?) == Some(&start)).then_some(corners)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A loop that goes around the unit circle `laps` times.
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
