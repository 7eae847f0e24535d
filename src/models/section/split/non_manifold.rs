//! Repairs the non-manifold edges that a cut makes, so that each edge has two faces even when
//! vertices are welded by position.
//!
//! Where a cut makes a solid touch itself along an edge, as at the bottom of a groove, that edge
//! has four faces, and importers take the mesh for broken. A vertex in the middle of one pair's
//! edge separates them without changing the shape. An edge that is too short for that is collapsed
//! instead.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::store::{PolygonStore, has_three_points};
use super::{Kind, PieceCorner, Triangle};
use crate::models::mesh::weld::snap;
use crate::models::section::graph::{Edge, around, key, undirected};
use crate::models::section::prepare::{Face, Group};

/// The limit on rounds of collapses. One may make another short edge non-manifold, but seldom does
/// so twice.
const MOST_COLLAPSES: usize = 4;

/// A triangle along an edge.
#[derive(Clone, Copy)]
struct EdgeUse {
    edge: Edge,
    triangle: usize,
    /// Which of the triangle's edges it is.
    side: usize,
    /// The labels that it bounds, sorted. They are equal unless it is a cap.
    labels: [u32; 2],
    /// Whether it runs from the end with the lower index, as the first label sees it.
    is_upward: bool,
    /// The triangle's third point.
    apex: u32,
    face: Face,
}

/// Repairs the `triangles`. Returns the edges at which a label is left open, each with one of its
/// faces.
pub(crate) fn repair(
    store: &mut PolygonStore,
    group: &Group,
    triangles: &mut Vec<Triangle>,
) -> Vec<(Edge, Face)> {
    let mut plan = Plan::new(store, group, triangles);
    for _ in 0..MOST_COLLAPSES {
        if !collapse(store, triangles, &plan.too_short) {
            break;
        }
        plan = Plan::new(store, group, triangles);
    }
    let Plan { splits, leaks, .. } = plan;
    // Going from the highest index down keeps `swap_remove` from moving a triangle that is still to
    // be split.
    for (index, splits) in splits.into_iter().rev() {
        let triangle = triangles.swap_remove(index);
        let mut polygon = Vec::new();
        for (edge, inserted) in around(&triangle.corners).zip(splits) {
            polygon.push(edge[0]);
            polygon.extend(inserted.map(|inserted| PieceCorner::between(inserted, edge)));
        }
        // A fan about a new point uses none of the old edges whole.
        let is_new = |corner: &PieceCorner| !triangle.corners.contains(corner);
        let pivot = polygon.iter().position(is_new).unwrap_or_default();
        polygon.rotate_left(pivot);
        for &[a, b] in polygon[1..].array_windows() {
            let corners = [polygon[0], a, b];
            triangles.push(Triangle {
                corners,
                ..triangle
            });
        }
    }
    leaks
}

#[derive(Default)]
struct Plan {
    /// By triangle, the new point in each of its edges.
    splits: BTreeMap<usize, [Option<u32>; 3]>,
    /// The non-manifold edges that have no room for those points.
    too_short: Vec<Edge>,
    leaks: Vec<(Edge, Face)>,
}

impl Plan {
    fn new(store: &mut PolygonStore, group: &Group, triangles: &[Triangle]) -> Self {
        let mut plan = Self::default();
        let mut uses = uses(store, triangles);
        // Objects that touch are each manifold by themselves, so each is looked at alone.
        let place = |used: &EdgeUse| (used.edge, group.part(used.face).body);
        uses.sort_by_key(place);
        plan.leaks = leaks(store, group, &uses);
        for incident in uses.chunk_by(|a, b| place(a) == place(b)) {
            if incident.len() < 4 {
                continue;
            }
            let (edge, mut incident) = (incident[0].edge, incident.to_vec());
            let [from, mut to] = edge.map(|end| store.position(end));
            // Shells that shared edges before the cut are left as they are.
            while let Some(pair) = take_pair(&mut incident).filter(|_| group.shells().is_manifold) {
                // An earlier cut may have used the midpoint to separate other faces.
                while !group.tolerance.same(from, to) && store.points.has(from.midpoint(to)) {
                    to = from.midpoint(to);
                }
                // Half the tolerance still keeps two points apart in a file.
                if group.tolerance.same(from, to) {
                    plan.too_short.push(edge);
                    break;
                }
                to = from.midpoint(to);
                for used in pair {
                    let inserted = Some(store.point_on_plane(to));
                    plan.splits.entry(used.triangle).or_default()[used.side] = inserted;
                }
            }
        }
        plan
    }
}

/// Moves one end of each edge onto the other, and says whether any could be. A vertex of the model
/// stays, since uncut faces may have it too.
fn collapse(store: &mut PolygonStore, triangles: &mut Vec<Triangle>, edges: &[Edge]) -> bool {
    if edges.is_empty() {
        return false;
    }
    let corners = triangles.iter().flat_map(|triangle| triangle.corners);
    let originals = corners.filter(|corner| corner.original().is_some());
    let mut fixed: BTreeSet<_> = originals.map(|corner| corner.point).collect();
    let mut moves = BTreeMap::new();
    for &[a, b] in edges {
        let [from, onto] = if fixed.contains(&a) { [b, a] } else { [a, b] };
        // No point both moves and is moved onto, so one lookup gives where it ends up.
        if !fixed.contains(&from) && !moves.contains_key(&from) && !moves.contains_key(&onto) {
            moves.insert(from, onto);
            fixed.insert(onto);
            store.is_on_plane[onto as usize] = true;
        }
    }
    triangles.retain_mut(|Triangle { corners, .. }| {
        for corner in corners.iter_mut() {
            corner.point = moves.get(&corner.point).copied().unwrap_or(corner.point);
        }
        has_three_points(corners)
    });
    !moves.is_empty()
}

/// The edges at which a watertight shell is open, each with one of its faces. `uses` are sorted by
/// edge.
fn leaks(store: &PolygonStore, group: &Group, uses: &[EdgeUse]) -> Vec<(Edge, Face)> {
    let by_edge = uses.chunk_by(|a, b| a.edge == b.edge);
    let open = by_edge.filter(|incident| is_leak(incident, group));
    let mut open: Vec<_> = open.flatten().copied().collect();
    // A shell counts as watertight where its corners differ only by noise, so its pieces do too.
    let size = |used: &EdgeUse| group.shells().patch(used.face).bounds.size();
    let noise = snap::EPSILON * open.iter().map(size).fold(0.0, f64::max);
    let ends = open.iter().flat_map(|used| used.edge);
    let ends: Vec<_> = ends.map(|end| store.position(end)).collect();
    let is_same = |a: DVec3, b: DVec3| a.abs_diff_eq(b, noise);
    let moved = snap::snap_points(&[], &ends, DVec3::ONE, |_| DVec3::splat(noise), is_same);
    let place = |used: &EdgeUse| {
        let ends = used.edge.map(|end| key(store.position(end)));
        let [a, b] = ends.map(|end| moved.get(&end).map_or(end, |&onto| key(onto)));
        [a.min(b), a.max(b)]
    };
    open.sort_by_key(place);
    let by_edge = open.chunk_by(|a, b| place(a) == place(b));
    let leaks = by_edge.filter(|incident| is_leak(incident, group));
    leaks.map(|uses| (uses[0].edge, uses[0].face)).collect()
}

/// Whether a label has an odd number of faces along an edge, although their shells were watertight.
fn is_leak(incident: &[EdgeUse], group: &Group) -> bool {
    let is_odd =
        |label: &u32| incident.iter().filter(|u| u.labels.contains(label)).count() % 2 == 1;
    incident.iter().flat_map(|used| &used.labels).any(is_odd)
        && (incident.iter()).all(|used| group.shells().patch(used.face).is_solid)
}

fn uses(store: &PolygonStore, triangles: &[Triangle]) -> Vec<EdgeUse> {
    let mut uses = Vec::new();
    let is_on_plane = |&point: &u32| store.is_on_plane[point as usize];
    for (index, triangle) in triangles.iter().enumerate() {
        // A cap is stored once, and bounds the labels on both of its sides.
        let beyond = match triangle.kind {
            Kind::Surface => triangle.label,
            Kind::Cap(cap) => cap.front.unwrap_or(triangle.label),
            Kind::Coplanar(_) => continue,
        };
        let points = triangle.corners.map(|corner| corner.point);
        let edges = around(&points).enumerate();
        // The cut can only have changed an edge that has an end on a plane.
        for (side, edge) in edges.filter(|(_, edge)| edge.iter().any(is_on_plane)) {
            uses.push(EdgeUse {
                edge: undirected(edge),
                triangle: index,
                side,
                labels: undirected([triangle.label, beyond]),
                is_upward: (edge[0] < edge[1]) == (triangle.label <= beyond),
                apex: points[(side + 2) % 3],
                face: triangle.face,
            });
        }
    }
    uses
}

/// Removes two faces that run opposite ways along an edge, if one of their labels still has four or
/// more faces there.
fn take_pair(uses: &mut Vec<EdgeUse>) -> Option<[EdgeUse; 2]> {
    let is_crowded = |label: &u32| uses.iter().filter(|u| u.labels.contains(label)).count() > 3;
    let crowded = (0..uses.len()).filter(|&at| uses[at].labels.iter().any(is_crowded));
    let pairs = crowded.flat_map(|i| (0..i).map(move |j| [i, j]));
    let fits = |&[i, j]: &[usize; 2]| {
        let (a, b) = (&uses[i], &uses[j]);
        a.labels == b.labels && a.is_upward != b.is_upward && a.apex != b.apex
    };
    // Caps first, since they belong to both sides, and two of one shell before all.
    let rank = |&[i, j]: &[usize; 2]| {
        let (a, b) = (&uses[i], &uses[j]);
        (a.labels[0] == a.labels[1], a.face != b.face)
    };
    let [i, j] = pairs.filter(fits).min_by_key(rank)?;
    Some([uses.remove(i), uses.remove(j)])
}
