//! Sends each piece to its side of a plane, and collects the edges that the cut leaves open.

use glam::DVec3;

use super::graph::{Edge, Points, Sets, net};
use super::part::{Part, place, side};
use super::region::Plane;

/// An edge in the plane, running as its face does.
#[derive(Clone, Copy, Debug)]
pub(super) struct RimEdge {
    pub part: usize,
    /// Its ends in [`Rim::points`].
    pub points: Edge,
    /// Its ends in the part.
    pub vertices: Edge,
}

/// Where the inside of all the parts ends at a plane.
pub(super) struct Rim {
    pub points: Vec<DVec3>,
    /// The inside's edges, sorted by part.
    pub edges: Vec<RimEdge>,
    /// Whether faces of one side meet along an edge in the plane.
    pub is_folded: bool,
}

/// A piece that lies in the plane.
struct Flat {
    piece: usize,
    edges: [RimEdge; 3],
}

pub(super) fn find(parts: &mut [Part], plane: &Plane) -> Rim {
    let mut points = Points::default();
    let (mut inside, mut outside, mut flats) = (Vec::new(), Vec::new(), Vec::new());
    for (index, part) in parts.iter_mut().enumerate() {
        for line in &mut part.lines.pieces {
            if line.side(&part.sides) == side::OUTSIDE {
                line.discard();
            }
        }
        let pieces = part.triangles.pieces.iter_mut().enumerate();
        for (number, piece) in pieces.filter(|(_, piece)| piece.place == place::INSIDE) {
            let mut rim_edge = |vertices: Edge| RimEdge {
                part: index,
                points: vertices.map(|end| points.number(part.vertices.position(end))),
                vertices,
            };
            let is_on = |edge: &Edge| edge.iter().all(|&e| part.sides[e as usize] == side::ON);
            let in_plane = piece.edges().into_iter().find(is_on);
            match piece.side(&part.sides) {
                side::ON => flats.push(Flat {
                    piece: number,
                    edges: piece.edges().map(rim_edge),
                }),
                side::INSIDE => inside.extend(in_plane.map(&mut rim_edge)),
                _ => {
                    outside.extend(in_plane.map(&mut rim_edge));
                    piece.discard();
                }
            }
        }
    }
    let points = points.positions;
    let is_folded = !flats.is_empty() || cancels(&inside) || cancels(&outside);

    let is_cut = cut_points(&outside, &inside, &flats, points.len());
    let turn = area(&outside, &points, plane) - area(&inside, &points, plane);
    let is_inside_out = turn > 0.0;
    for Flat { piece, edges } in flats {
        let faces_inward = area(&edges, &points, plane) > 0.0;
        if is_cut[edges[0].points[0] as usize] && faces_inward != is_inside_out {
            parts[edges[0].part].triangles.pieces[piece].discard();
        } else {
            inside.extend(edges);
        }
    }
    inside.retain(|edge| is_cut[edge.points[0] as usize]);
    inside.sort_by_key(|edge| edge.part);
    Rim {
        points,
        edges: inside,
        is_folded,
    }
}

fn cancels(edges: &[RimEdge]) -> bool {
    net(edges.iter().map(|edge| edge.points)).len() < edges.len()
}

/// For each point, whether it belongs to the cut. An open border or a sheet that merely rests on the
/// plane does not.
fn cut_points(outside: &[RimEdge], inside: &[RimEdge], flats: &[Flat], count: usize) -> Vec<bool> {
    let mut sets = Sets::new(count + 1);
    let cut = count as u32;
    let mut has_wall = vec![false; count];
    for edge in inside {
        sets.join(edge.points);
        has_wall[edge.points[0] as usize] = true;
    }
    for edge in flats.iter().flat_map(|flat| &flat.edges) {
        sets.join(edge.points);
        // The floor of a pocket touches nothing outside, and yet makes a hole in the cap.
        if has_wall[edge.points[0] as usize] && !outside.is_empty() {
            sets.join([edge.points[0], cut]);
        }
    }
    for point in outside.iter().flat_map(|edge| edge.points) {
        sets.join([point, cut]);
    }
    let cut = sets.find(cut);
    (0..count as u32).map(|p| sets.find(p) == cut).collect()
}

/// A multiple of the area that `edges` enclose, positive if they turn about the plane's normal.
fn area(edges: &[RimEdge], points: &[DVec3], plane: &Plane) -> f64 {
    let spoke = |point: u32| points[point as usize] - points[edges[0].points[0] as usize];
    let sweep = |edge: &RimEdge| spoke(edge.points[0]).cross(spoke(edge.points[1]));
    edges.iter().map(sweep).sum::<DVec3>().dot(plane.normal)
}
