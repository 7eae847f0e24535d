//! Exact orientation tests between the model and the polygons, as seen from above.
//!
//! Ties are broken as if the polygons were moved by `(d, d * d)` for a vanishing `d`, after
//! Edelsbrunner and Mücke's simulation of simplicity. So no vertex is ever on a wall, no corner is
//! on an edge, and the answers never contradict each other.

use std::cmp::Ordering;

use glam::DVec2;

pub(crate) type Line = [DVec2; 2];

/// Twice the area of a triangle, positive if `point` is left of the line. The sign is exact.
#[inline]
pub(crate) fn orient([from, to]: Line, point: DVec2) -> f64 {
    let [a, b, c] = [from, to, point].map(|DVec2 { x, y }| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Whether a vertex of the model is on the inner side of a wall's line.
#[inline]
pub(crate) fn is_left_of_wall(wall: Line, vertex: DVec2) -> bool {
    match orient(wall, vertex) {
        // The move along `x` decides, unless the wall is parallel to that. Then the move along `y`
        // does.
        0.0 => (wall[1].y, wall[0].x) > (wall[0].y, wall[1].x),
        area => area > 0.0,
    }
}

/// Whether a corner of the polygons is left of an edge of the model.
#[inline]
pub(crate) fn is_left_of_edge(edge: Line, corner: DVec2) -> bool {
    match orient(edge, corner) {
        // Here it is the point that moves and not the line, so the tie goes the other way.
        0.0 => (edge[0].y, edge[1].x) > (edge[1].y, edge[0].x),
        area => area > 0.0,
    }
}

#[inline]
pub(crate) fn crosses(edge: Line, wall: Line) -> bool {
    is_left_of_wall(wall, edge[0]) != is_left_of_wall(wall, edge[1])
        && is_left_of_edge(edge, wall[0]) != is_left_of_edge(edge, wall[1])
}

/// How far along an edge it crosses a wall, from 0 to 1.
pub(crate) fn crossing_fraction(edge: Line, wall: Line) -> f64 {
    let [before, after] = edge.map(|end| orient(wall, end).abs());
    let fraction = before / (before + after);
    // Both ends are on the wall's line, and the crossing is only due to the tie-breaking.
    if fraction.is_nan() { 0.5 } else { fraction }
}

/// The order in which an edge from `start` meets two walls that it crosses.
///
/// Walls do not cross, so one of them lies wholly on one side of the other's line.
pub(crate) fn order_from(start: DVec2, a: Line, b: Line) -> Ordering {
    let is_beyond = |near: Line, far: Line| {
        let [first, last] = far.map(|end| orient(near, end));
        let (is_left, is_right) = (first.max(last) > 0.0, first.min(last) < 0.0);
        (is_left != is_right).then(|| is_left != is_left_of_wall(near, start))
    };
    match is_beyond(a, b).or_else(|| is_beyond(b, a).map(|is_beyond| !is_beyond)) {
        Some(true) => Ordering::Less,
        Some(false) => Ordering::Greater,
        None => Ordering::Equal,
    }
}
