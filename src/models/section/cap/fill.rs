//! Fills closed loops with triangles whose border is exactly those loops.
//!
//! That holds whatever rounding has done to their shape, so a surface that is made this way is
//! watertight. What a triangulation cannot cover, such as a loop with no area, gets slivers.

use glam::DVec2;

use crate::models::section::graph::{self, Edge, around, net};
use crate::models::section::plane::flipped_if;
use crate::models::triangulate::region_within;

/// Up to this many corners, clipping ears is quicker than a Delaunay triangulation.
const FEW_CORNERS: usize = 16;

#[derive(Default)]
pub(crate) struct Fill {
    /// Each triangle is wound as its loop is, and has a flag for whether that is clockwise. Its
    /// indices count the given points first, and then the crossings.
    pub triangles: Vec<([u32; 3], bool)>,
    /// The points where loops cross.
    pub crossings: Vec<[f64; 2]>,
}

impl Fill {
    /// Fills `loops` of indices into `points`. Edges that cross within `epsilon` of an end meet at
    /// that end.
    pub fn new(points: &[[f64; 2]], loops: &[Vec<u32>], epsilon: f64) -> Self {
        let edges = || net(loops.iter().flat_map(|polygon| around(polygon)));
        Self::of_ears(points, loops, epsilon)
            .unwrap_or_else(|| Self::of_edges(points, &edges(), epsilon))
    }

    /// As [`new`](Self::new), for sorted edges that form loops.
    pub fn of_edges(points: &[[f64; 2]], edges: &[Edge], epsilon: f64) -> Self {
        debug_assert!(edges.is_sorted(), "the edges to fill are sorted");
        // There may be several loops, each of them small enough.
        if edges.len() <= 2 * FEW_CORNERS
            && let Some(fill) = Self::of_ears(points, &graph::loops(edges), epsilon)
        {
            return fill;
        }
        let filled = region_within(points, edges, epsilon);
        let mut triangles = Vec::with_capacity(filled.triangles.len());
        for (corners, winding) in filled.triangles.into_iter().zip(filled.windings) {
            let corners = flipped_if(winding <= 0, corners);
            // An area that the loops wind around twice is covered twice, so that the edges match
            // up.
            let layers = winding.unsigned_abs() as usize;
            triangles.extend(std::iter::repeat_n((corners, winding < 0), layers));
        }
        // Subtract the triangles' border from the edges. Any loops that are left get a fan.
        let covered = triangles.iter().flat_map(|(corners, _)| around(corners));
        let left = net(covered.map(|[a, b]| [b, a]).chain(edges.iter().copied()));
        for polygon in graph::loops(&left) {
            let fan = polygon[1..]
                .array_windows()
                .map(|&[b, c]| [polygon[0], b, c]);
            triangles.extend(fan.map(|corners| (corners, false)));
        }
        Self {
            triangles,
            crossings: filled.crossings,
        }
    }

    /// Fills the loops by ear clipping, if they are small and simple and none is a hole.
    fn of_ears(points: &[[f64; 2]], loops: &[Vec<u32>], epsilon: f64) -> Option<Self> {
        let (mut fill, mut orientation) = (Self::default(), None);
        let at = |corner: u32| DVec2::from(points[corner as usize]);
        for polygon in loops.iter().filter(|polygon| polygon.len() >= 3) {
            let repeats = |step: usize| polygon[..step].contains(&polygon[step]);
            if polygon.len() > FEW_CORNERS || (1..polygon.len()).any(repeats) {
                return None;
            }
            let shoelace_term =
                |[a, b]: Edge| (at(a) - at(polygon[0])).perp_dot(at(b) - at(polygon[0]));
            let sign = around(polygon).map(shoelace_term).sum::<f64>().signum();
            // A loop that is wound against the first may be a hole in it.
            if *orientation.get_or_insert(sign) != sign {
                return None;
            }
            let mut polygon = polygon.clone();
            while polygon.len() > 3 {
                let (tip, ear) = best_ear(&polygon, &at, sign, epsilon)?;
                fill.triangles.push((ear, sign < 0.0));
                polygon.remove(tip);
            }
            let last = [polygon[0], polygon[1], polygon[2]];
            fill.triangles.push((last, sign < 0.0));
        }
        Some(fill)
    }

    /// The triangles, with each crossing moved to the nearest of the given points. This is for
    /// loops that only rounding can have made cross.
    pub fn on_given_points(self, points: &[[f64; 2]]) -> impl Iterator<Item = [u32; 3]> + use<> {
        let nearest = |&crossing: &[f64; 2]| {
            let distance = |at: &usize| DVec2::from(points[*at]).distance_squared(crossing.into());
            let nearest = (0..points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            nearest.unwrap_or_default() as u32
        };
        let nearest: Vec<_> = self.crossings.iter().map(nearest).collect();
        let given = points.len() as u32;
        let moved = move |at: u32| {
            at.checked_sub(given)
                .map_or(at, |new| nearest[new as usize])
        };
        let triangles = self.triangles.into_iter().map(move |t| t.0.map(&moved));
        // A triangle whose crossing has moved onto one of its own corners has collapsed.
        triangles.filter(|[a, b, c]| a != b && b != c && c != a)
    }
}

/// The tip and the corners of the best-shaped ear that no other corner is in, or within `epsilon`
/// of.
fn best_ear(
    polygon: &[u32],
    at: &impl Fn(u32) -> DVec2,
    sign: f64,
    epsilon: f64,
) -> Option<(usize, [u32; 3])> {
    let (mut best, mut thickest) = (None, 0.0);
    for tip in 0..polygon.len() {
        let ear = [polygon.len() - 1, 0, 1].map(|step| polygon[(tip + step) % polygon.len()]);
        let [a, b, c] = ear.map(at);
        let sides = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
        // Area over the squared sides does not depend on scale, and is largest for an equilateral
        // ear.
        let thickness = sign * (b - a).perp_dot(c - a) / sides;
        let is_in_ear = |&other: &u32| {
            let depth = |from: DVec2, to: DVec2| sign * (to - from).perp_dot(at(other) - from);
            !ear.contains(&other)
                && depth(c, a) >= -epsilon * (a - c).abs().element_sum()
                && depth(a, b) >= -epsilon * (b - a).abs().element_sum()
                && depth(b, c) >= -epsilon * (c - b).abs().element_sum()
        };
        if thickness > thickest && !polygon.iter().any(is_in_ear) {
            (best, thickest) = (Some((tip, ear)), thickness);
        }
    }
    best
}
