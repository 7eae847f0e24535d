//! Judges from the shape of a hole's boundary loop whether the hole was modelled or is damage.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::models::section::graph::{Edge, around};
use crate::models::section::plane::area_normal;

/// A few faces that are lost together leave a hole with up to this many edges.
const TINY_EDGES: usize = 7;
/// Such a hole is up to this fraction of its surface's size.
const TINY_SIZE: f64 = 0.1;
/// The total turning of a convex loop is one full turn, and a little more on a curved surface.
const MOST_TURNING: f64 = 1.5 * TAU;
/// A loop that encloses less than this fraction of the square of its size is a crack.
const LEAST_AREA: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum HoleShape {
    /// As small as a few faces.
    Tiny,
    /// Convex and wide, as doors and windows are.
    Regular,
    Irregular,
}

impl HoleShape {
    /// `size` is that of the AABB of the `edges`, and `surface_size` that of the faces around them.
    pub(crate) fn of(
        edges: impl ExactSizeIterator<Item = Edge>,
        points: &[DVec3],
        [size, surface_size]: [f64; 2],
    ) -> Self {
        let count = edges.len();
        // Triangle soup has a boundary loop for each face, so those must be cheap.
        if count <= 3 || (count <= TINY_EDGES && size <= TINY_SIZE * surface_size) {
            return Self::Tiny;
        }
        let Some(outline) = outline(edges) else {
            return Self::Irregular;
        };
        let outline: Vec<_> = outline.into_iter().map(|at| points[at as usize]).collect();
        let sides: Vec<_> = around(&outline).map(|[from, to]| to - from).collect();
        let turning: f64 = around(&sides).map(|[a, b]| a.angle_between(b)).sum();
        // A crack that follows a curve may turn little more than once, but it encloses nothing.
        let area = area_normal(outline).length() / 2.0;
        match turning <= MOST_TURNING && area >= LEAST_AREA * size * size {
            true => Self::Regular,
            false => Self::Irregular,
        }
    }
}

/// Puts the corners in order, whichever way the edges run. It fails if the boundary branches or
/// ends.
fn outline(edges: impl Iterator<Item = Edge>) -> Option<Vec<u32>> {
    let mut half_edges: Vec<_> = edges.flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    half_edges.sort_unstable();
    if (half_edges.chunk_by(|a, b| a[0] == b[0])).any(|at_corner| at_corner.len() != 2) {
        return None;
    }
    let step = |&[last, corner]: &Edge| {
        let at_corner = half_edges.partition_point(|half| half[0] < corner);
        // Of the two edges at the corner, take the one that does not lead back.
        Some(half_edges[at_corner + usize::from(half_edges[at_corner][1] == last)])
    };
    let steps = std::iter::successors(half_edges.first().copied(), step);
    Some(
        steps
            .take(half_edges.len() / 2)
            .map(|[from, _]| from)
            .collect(),
    )
}
