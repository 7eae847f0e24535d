//! Joins the vertices on a plane that count as one.
//!
//! Many exporters leave the corners of neighbouring faces a rounding error apart, such as 0 and
//! -3e-16. Readers join those, so the cut has to as well, or its loops would not close.

use glam::DVec3;

use super::Map;
use super::part::{Part, place, side};
use super::region::Plane;
use super::tolerance::Tolerance;
use super::vertices::{Key, Vertex, key};

/// The positions of the vertices on a plane.
pub(super) struct OnPlane {
    pub points: Vec<DVec3>,
    /// Whether any had to be joined.
    pub is_welded: bool,
}

pub(super) fn on_plane(parts: &mut [Part], plane: &Plane, tolerance: &Tolerance) -> OnPlane {
    let found: Vec<_> = parts.iter().map(vertices_on_plane).collect();
    let mut points = Vec::new();
    for (part, vertices) in parts.iter_mut().zip(&found) {
        for &vertex in vertices {
            part.vertices.offer(vertex);
            points.push(part.vertices.position(vertex));
        }
    }
    let moved = tolerance.weld(plane, &[], &points);
    let is_welded = !moved.is_empty();
    if is_welded {
        points.retain(|&point| !moved.contains_key(&key(point)));
        for (part, vertices) in parts.iter_mut().zip(found) {
            let twins = vertices.into_iter().filter_map(|index| {
                let vertex = part.vertices.get(index);
                let position = *moved.get(&key(vertex.position))?;
                Some((index, part.vertices.add(Vertex { position, ..vertex })))
            });
            let twins = twins.collect();
            replace_corners(part, &twins);
        }
    }
    OnPlane { points, is_welded }
}

/// Makes pieces of the faces round the vertices that cut points have been `moved` onto. The cut may
/// now repeat one of their edges, and only pieces are checked for that.
pub(super) fn unsettle_around(parts: &mut [Part], moved: &Map<Key, DVec3>) {
    let targets: Map<_, _> = moved.values().map(|&point| (key(point), ())).collect();
    for part in parts {
        let mut hit = vertices_on_plane(part);
        hit.retain(|&vertex| targets.contains_key(&key(part.vertices.position(vertex))));
        if !hit.is_empty() {
            let is_on = |corner: &u32| part.sides.get(*corner as usize) == Some(&side::ON);
            (part.triangles).unsettle(|corner| is_on(corner) && hit.binary_search(corner).is_ok());
        }
    }
}

/// The vertices of a surface that are on the plane.
fn vertices_on_plane(part: &Part) -> Vec<u32> {
    const RUN: usize = 64;
    if part.triangles.whole.is_empty() {
        return Vec::new();
    }
    let runs = (0..).step_by(RUN).zip(part.sides.chunks(RUN));
    // The least of a run is found with vector instructions, and few runs have a vertex on the plane.
    (runs.filter(|(_, sides)| sides.iter().copied().min() == Some(side::ON)))
        .flat_map(|(first, sides)| (first..).zip(sides))
        .filter_map(|(vertex, &side)| (side == side::ON).then_some(vertex))
        .collect()
}

fn replace_corners(part: &mut Part, twins: &Map<u32, u32>) {
    if twins.is_empty() {
        return;
    }
    part.sides.resize(part.vertices.count(), side::ON);
    let moves = |c: &u32| part.sides.get(*c as usize) == Some(&side::ON) && twins.contains_key(c);
    let list = &mut part.triangles;
    list.unsettle(moves);
    for piece in (list.pieces.iter_mut()).filter(|piece| piece.corners.iter().any(moves)) {
        piece.corners = piece.corners.map(|c| *twins.get(&c).unwrap_or(&c));
        if !part.vertices.are_apart(&piece.corners) {
            piece.place = place::GONE;
        }
    }
}
