//! What the rim of a hole tells of how the hole came about.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::models::section::graph::{Edge, around};
use crate::models::section::plane::area_normal;

/// A few faces that are lost together leave up to this many edges,
const SPECK_EDGES: usize = 7;
/// and a hole of up to this share of their surface's size.
const SPECK_SIZE: f64 = 0.1;
/// A convex rim turns once in all, and a little more on a curved surface.
const MOST_TURNING: f64 = 1.5 * TAU;
/// The area within a rim that is more than a crack, as a share of the square of its size.
const LEAST_AREA: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::models::section) enum RimShape {
    /// As small as a few faces.
    Speck,
    /// Convex and wide, as doors and windows are.
    Regular,
    Irregular,
}

impl RimShape {
    /// `size` is that of the rim's box, and `surface_size` that of the faces round it.
    pub(super) fn of(
        edges: impl ExactSizeIterator<Item = Edge>,
        points: &[DVec3],
        [size, surface_size]: [f64; 2],
    ) -> Self {
        let count = edges.len();
        // Triangle soup has a rim for each face, so those must cost nothing.
        if count <= 3 || (count <= SPECK_EDGES && size <= SPECK_SIZE * surface_size) {
            return Self::Speck;
        }
        let Some(ring) = ring(edges) else {
            return Self::Irregular;
        };
        let ring: Vec<_> = ring.into_iter().map(|at| points[at as usize]).collect();
        let sides: Vec<_> = around(&ring).map(|[from, to]| to - from).collect();
        let turning: f64 = around(&sides).map(|[a, b]| a.angle_between(b)).sum();
        // A crack that follows a curve may turn little more than once, but it encloses nothing.
        let area = area_normal(ring).length() / 2.0;
        match turning <= MOST_TURNING && area >= LEAST_AREA * size * size {
            true => Self::Regular,
            false => Self::Irregular,
        }
    }
}

/// The corners in their order, whichever way the edges run, unless the rim branches or ends.
fn ring(edges: impl Iterator<Item = Edge>) -> Option<Vec<u32>> {
    let mut spokes: Vec<_> = edges.flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    spokes.sort_unstable();
    if (spokes.chunk_by(|a, b| a[0] == b[0])).any(|own| own.len() != 2) {
        return None;
    }
    let step = |&[last, corner]: &Edge| {
        let own = spokes.partition_point(|spoke| spoke[0] < corner);
        Some(spokes[own + usize::from(spokes[own][1] == last)])
    };
    let steps = std::iter::successors(spokes.first().copied(), step);
    Some(steps.take(spokes.len() / 2).map(|[from, _]| from).collect())
}
