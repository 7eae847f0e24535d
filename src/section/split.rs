//! Cuts the pieces that cross a plane.
//!
//! The back end works in `f32`, so it is given only the side of each corner, as `x`, and clips to
//! `x >= 0`. It answers with the fans and with the edge that each new vertex is on.
//! The positions are computed here in `f64`, once an edge, for both sides and every back end.

use glam::DVec3;

use super::part::{List, Part, Piece, place, side};
use super::region::Plane;
use super::tolerance::Tolerance;
use super::vertices::{Key, Vertices, edge_key, key};
use super::{Map, mend, weld};
use crate::{Clipper, Error, Input, Topology, Volume};

/// Where the plane cuts each edge that crosses it.
type CutPoints = Map<[Key; 2], DVec3>;

/// Replaces each inside piece that crosses `plane` by pieces that do not. Returns whether points
/// fell together.
pub(super) fn split(
    parts: &mut [Part],
    plane: &Plane,
    tolerance: &Tolerance,
    clipper: &mut Clipper,
) -> Result<bool, Error> {
    let on_plane = weld::on_plane(parts, plane, tolerance);
    let mut points = CutPoints::default();
    for part in parts.iter() {
        find_cut_points(&part.triangles, part, plane, &mut points);
        find_cut_points(&part.lines, part, plane, &mut points);
    }
    // Edges that lie along each other, as a pinched one's do, are cut at one point.
    let distinct: Map<_, _> = points.values().map(|&point| (key(point), point)).collect();
    let movable: Vec<_> = distinct.into_values().collect();
    let moved = tolerance.weld(plane, &on_plane.points, &movable);
    if !moved.is_empty() {
        for point in points.values_mut() {
            *point = *moved.get(&key(*point)).unwrap_or(point);
        }
        weld::unsettle_around(parts, &moved);
    }

    let triangles = (parts.iter_mut()).map(|p| (&mut p.triangles, &mut p.vertices, &p.sides[..]));
    clip(Topology::Triangles, triangles.collect(), &points, clipper)?;
    let lines = (parts.iter_mut()).map(|p| (&mut p.lines, &mut p.vertices, &p.sides[..]));
    clip(Topology::Lines, lines.collect(), &points, clipper)?;
    for part in parts {
        // What earlier planes cut off still has to meet the faces that this one has split.
        let sides = std::mem::take(&mut part.sides);
        let borders = |p: &Piece<3>| p.place == place::OUTSIDE && p.side(&sides) == side::BOTH;
        mend::split_edges(part, borders, |a, b| {
            points.get(&edge_key(a, b)).map(std::slice::from_ref)
        });
        part.sides = sides;
        part.sides.resize(part.vertices.count(), side::ON);
    }
    Ok(on_plane.is_welded || !moved.is_empty() || movable.len() < points.len())
}

fn find_cut_points<const N: usize>(
    list: &List<N>,
    part: &Part,
    plane: &Plane,
    points: &mut CutPoints,
) {
    let inside = list.pieces.iter().filter(|p| p.place == place::INSIDE);
    points.reserve(list.pieces.len());
    for [from, to] in inside.flat_map(Piece::edges) {
        if part.sides[from as usize] | part.sides[to as usize] == side::BOTH {
            let [a, b] = [from, to].map(|end| part.vertices.position(end));
            (points.entry(edge_key(a, b))).or_insert_with(|| plane.meet(a, b));
        }
    }
}

/// Has the back end clip the crossing pieces of all the meshes at once.
fn clip<const N: usize>(
    topology: Topology,
    mut lists: Vec<(&mut List<N>, &mut Vertices, &[u8])>,
    points: &CutPoints,
    clipper: &mut Clipper,
) -> Result<(), Error> {
    let (mut crossing, mut stand_ins) = (Vec::new(), Vec::new());
    for (owner, (list, vertices, sides)) in lists.iter_mut().enumerate() {
        let crosses = |p: &mut Piece<N>| p.place == place::INSIDE && p.side(sides) == side::BOTH;
        vertices.reserve(list.pieces.len());
        for piece in list.pieces.extract_if(.., crosses) {
            let x = |corner: u32| [0.0, 1.0, -1.0][usize::from(sides[corner as usize])];
            stand_ins.extend(piece.corners.map(|corner| [x(corner), 0.0, 0.0]));
            crossing.push((owner, piece));
        }
    }
    if crossing.is_empty() {
        return Ok(());
    }
    // The mirror images follow, so that one clip gives both sides.
    stand_ins.extend_from_within(..);
    (stand_ins[N * crossing.len()..].iter_mut()).for_each(|[x, ..]: &mut [f32; 3]| *x = -*x);
    let half = (Volume::new().with_frustum(false)).with_planes([[1.0, 0.0, 0.0, 0.0]])?;
    let clipped = clipper.clip(&Input::new(topology, &stand_ins), &half)?;

    // For each crossing piece, the vertex on the edge that follows each corner.
    let mut on_edges = vec![[None; N]; crossing.len()];
    for (row, source) in (clipped.indices().as_chunks::<N>().0.iter()).zip(clipped.sources()) {
        let source = source.index() % crossing.len();
        let (owner, piece) = crossing[source];
        let (list, vertices, _) = &mut lists[owner];
        let corners = row.map(|index| {
            let Some(new) = (index as usize).checked_sub(stand_ins.len()) else {
                return piece.corners[index as usize % N];
            };
            let edge = edge_of::<N>(clipped.new_vertices()[new].weights);
            *on_edges[source][edge].get_or_insert_with(|| {
                let ends = piece.edges()[edge];
                let [a, b] = ends.map(|end| vertices.position(end));
                vertices.add_between(ends, points[&edge_key(a, b)])
            })
        });
        if vertices.are_apart(&corners) {
            list.pieces.push(Piece { corners, ..piece });
        }
    }
    Ok(())
}

/// The edge on which a point with these weights lies: the one after the corner with the least.
fn edge_of<const N: usize>(weights: [f32; 3]) -> usize {
    let opposite = glam::Vec3::from(weights).min_position();
    if N == 3 { (opposite + 1) % 3 } else { 0 }
}
