//! Undoes the splits that have the same label on both sides.
//!
//! A plane runs on past the region's boundary, and there splits faces for nothing. So each face's
//! pieces with one label are merged again, with only the points that they need.

use super::store::PolygonStore;
use super::{Kind, Piece, PieceCorner};
use crate::models::section::QuickMap;
use crate::models::section::graph::{Edge, NONE, around, net, undirected};
use crate::models::section::plane::{CuttingPlane, area_normal};
use crate::models::section::prepare::Group;
use crate::models::triangulate::region;

/// Stands for the label of a point that must stay.
const NEEDED: u32 = NONE - 1;

pub fn merge_pieces(store: &mut PolygonStore, group: &Group, finished: &mut Vec<(u32, Piece)>) {
    // A point is needed if pieces with two labels share it, or if a cap uses it.
    let mut labels = vec![NONE; store.is_on_plane.len()];
    for &(label, piece) in finished.iter() {
        let label = match piece.kind {
            Kind::Surface => label,
            Kind::Cap(_) => NEEDED,
            Kind::Coplanar(_) => continue,
        };
        for corner in store.polygon(&piece) {
            let known = &mut labels[corner.point as usize];
            let agrees = *known == NONE || *known == label;
            *known = if agrees { label } else { NEEDED };
        }
    }
    (store.collapsed.iter()).for_each(|&point| labels[point as usize] = NEEDED);
    let surface = finished.extract_if(.., |(_, piece)| piece.kind == Kind::Surface);
    let mut surface: Vec<_> = surface.collect();
    surface.sort_by_key(|&(label, piece)| (piece.face, label));
    let faces: Vec<_> = (surface.chunk_by(|a, b| (a.0, a.1.face) == (b.0, b.1.face))).collect();

    // A face that cannot be merged keeps its points, and so its neighbours must too, or there would
    // be T-junctions. Each failure marks more points as needed, so this ends.
    let plans = loop {
        let (mut is_final, mut neighbours) = (true, QuickMap::default());
        let plan = |pieces: &&[(u32, Piece)]| {
            let corners = pieces.iter().flat_map(|(_, p)| store.polygon(p));
            // The input's own vertices always stay, since uncut faces may use them.
            let is_needless =
                |c: &PieceCorner| c.original().is_none() && labels[c.point as usize] != NEEDED;
            // A face with no needless point stays as it is.
            corners.clone().find(|&corner| is_needless(corner))?;
            let plan = refill(store, group, pieces, is_needless, &mut neighbours);
            if plan.is_none() {
                corners.for_each(|corner| labels[corner.point as usize] = NEEDED);
                is_final = false;
            }
            plan
        };
        let plans: Vec<_> = faces.iter().map(plan).collect();
        if is_final {
            break plans;
        }
    };
    for (pieces, plan) in faces.into_iter().zip(plans) {
        let Some(triangles) = plan else {
            finished.extend(pieces);
            continue;
        };
        let (label, piece) = pieces[0];
        let merged = triangles.iter().filter_map(|t| store.part_of(&piece, t));
        finished.extend(merged.map(|piece| (label, piece)));
    }
}

/// Triangulates the union of the `pieces` of a face, without the needless points. It fails if that
/// would change the border.
///
/// `neighbours` holds the two points beside each point that has been skipped.
fn refill(
    store: &PolygonStore,
    group: &Group,
    pieces: &[(u32, Piece)],
    is_needless: impl Fn(&PieceCorner) -> bool,
    neighbours: &mut QuickMap<u32, Edge>,
) -> Option<Vec<[PieceCorner; 3]>> {
    let (mut corners, mut indices) = (Vec::new(), QuickMap::default());
    let mut index_of = |corner: PieceCorner| {
        let index = *indices.entry(corner.point).or_insert(corners.len());
        corners.extend((index == corners.len()).then_some(corner));
        index as u32
    };
    let edges = (pieces.iter()).flat_map(|(_, piece)| around(store.polygon(piece)));
    // The edges between the pieces cancel.
    let border = net(edges.map(|edge| edge.map(&mut index_of)));

    let is_needless = |point: u32| is_needless(&corners[point as usize]);
    let mut edges: Vec<Edge> = Vec::new();
    for &[from, mut to] in border.iter().filter(|edge| !is_needless(edge[0])) {
        let mut last = from;
        while is_needless(to) {
            let first = border.partition_point(|edge| edge[0] < to);
            let count = border[first..].partition_point(|edge| edge[0] == to);
            // Only a point that lies plainly along an edge of the face can be stepped over.
            let corner = corners[to as usize];
            if count != 1 || corner.mask.count_ones() != 2 {
                return None;
            }
            // If two edges have come to share the point, each face would take another short cut.
            let beside = undirected([last, border[first][1]].map(|at| corners[at as usize].point));
            if *neighbours.entry(corner.point).or_insert(beside) != beside {
                return None;
            }
            (last, to) = (to, border[first][1]);
        }
        edges.push([from, to]);
    }
    edges.sort_unstable();
    let triangles = match edges[..] {
        [] => return None,
        // A triangle that was split for nothing comes back whole, and needs no triangulation.
        [[a, b], [_, _], [_, _]] => {
            let third = edges.iter().find(|edge| edge[0] == b)?[1];
            vec![[a, b, third]]
        }
        _ => {
            let normal = area_normal(group.corners(pieces[0].1.face));
            let positions: Vec<_> = corners.iter().map(|c| store.position(c.point)).collect();
            let plane = CuttingPlane::new((-normal).extend(0.0).into());
            region(&plane.flatten(&positions), &edges).triangles
        }
    };
    // Rounding may have made the border cross itself, and then the triangles do not fit it.
    if net(triangles.iter().flat_map(|corners| around(corners))) != edges {
        return None;
    }
    let corner = |at: u32| corners.get(at as usize).copied();
    let triangle = |[a, b, c]: [u32; 3]| Some([corner(a)?, corner(b)?, corner(c)?]);
    triangles.into_iter().map(triangle).collect()
}
