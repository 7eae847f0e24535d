//! Tells whether one loop lies within another, by a point-in-polygon test with winding numbers.

use glam::DVec2;

use super::Projection;
use crate::models::section::graph::{Buckets, around};

/// An edge is listed in about this many strips, on average. More makes the strips thinner, and
/// takes more memory.
const LISTINGS: f64 = 4.0;

/// Where a point or a loop is. A loop is where the furthest out of its points is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Containment {
    Within,
    OnBoundary,
    Outside,
}

/// A loop's edges, listed in each horizontal strip that they cross. A point is only tested against
/// its own strip.
pub(super) struct Locator<'a> {
    projection: &'a Projection<'a>,
    bottom: f64,
    strips_per_unit: f64,
    last: u32,
    strips: Buckets<[DVec2; 2]>,
}

impl<'a> Locator<'a> {
    pub fn new(projection: &'a Projection<'a>, points: &[u32]) -> Self {
        let mut lines = Vec::with_capacity(points.len());
        for edge in around(points) {
            let [a, b] = edge.map(|end| projection.at(end));
            let wrap = DVec2::Y * projection.wrap(edge);
            lines.push([a, b + wrap]);
            // An edge that leaves unrolled walls at one end comes back at the other.
            lines.extend((wrap != DVec2::ZERO).then_some([a - wrap, b]));
        }
        let heights = || lines.iter().flatten().map(|end| end.y);
        let bottom = heights().fold(f64::INFINITY, f64::min);
        let height = heights().fold(bottom, f64::max) - bottom;
        // The number of strips is chosen from how far the edges climb, so that a zigzag cannot make
        // the lists quadratic.
        let climb: f64 = lines.iter().map(|[a, b]| (a.y - b.y).abs()).sum();
        let climb = climb + 4.0 * projection.epsilon * points.len() as f64;
        let count = ((LISTINGS * points.len() as f64 * height / climb) as u32).max(1);
        let mut locator = Self {
            projection,
            bottom,
            strips_per_unit: f64::from(count) / height,
            last: count - 1,
            strips: Buckets::new(0, std::iter::empty()),
        };
        let listings = lines.iter().flat_map(|&line| {
            let [a, b] = line.map(|end| end.y);
            let low = a.min(b) - 2.0 * projection.epsilon;
            let high = a.max(b) + 2.0 * projection.epsilon;
            (locator.strip(low)..=locator.strip(high)).map(move |strip| (strip, line))
        });
        locator.strips = Buckets::new(count as usize, listings);
        locator
    }

    fn strip(&self, height: f64) -> u32 {
        (((height - self.bottom) * self.strips_per_unit) as u32).min(self.last)
    }

    /// Where another loop is. One that only touches at its corners is still within.
    pub fn place(&self, points: &[u32]) -> Containment {
        let mut place = Containment::Within;
        for edge in around(points) {
            let a = self.projection.at(edge[0]);
            let mut middle = a + self.projection.step(edge) / 2.0;
            if let Some(unrolling) = self.projection.unrolling {
                middle.y = middle.y.rem_euclid(unrolling.perimeter);
            }
            // Midpoints tell an edge that runs along the boundary from a corner that touches it.
            place = place.max(self.locate(middle));
            if place == Containment::Outside || self.locate(a) == Containment::Outside {
                return Containment::Outside;
            }
        }
        place
    }

    fn locate(&self, point: DVec2) -> Containment {
        let (mut winding, near) = (0, 2.0 * self.projection.epsilon);
        for line in self.strips.get(self.strip(point.y)) {
            let [a, b] = line.map(|end| end - point);
            let along = (a.dot(a - b) / a.distance_squared(b)).clamp(0.0, 1.0);
            if a.lerp(b, along).length_squared() <= near * near {
                return Containment::OnBoundary;
            }
            // Count the signed crossings of a ray from the point along `x`.
            if (a.y <= 0.0) != (b.y <= 0.0) && (a.perp_dot(b) > 0.0) == (b.y > a.y) {
                winding += if b.y > a.y { 1 } else { -1 };
            }
        }
        match winding {
            0 => Containment::Outside,
            _ => Containment::Within,
        }
    }
}
