//! This file joins edges that were meant to meet, across cracks and at T-junctions. Otherwise each
//! would be drawn as a border, and lines behind it would show through.

use glam::{DVec3, DVec4};

use super::bvh::{BoundedSlab, Bvh, Item, PackedAabb};
use super::surface::{EdgeUse, Surface};
use crate::models::boxes::Aabb;

/// The widest crack, as a fraction of the object's size. It is 0.03 mm if the object fills an A4 page.
const CRACK_BY_SIZE: f64 = 1e-4;
/// The widest crack as a fraction of the edges beside it, so that fine detail is not taken for a crack.
const CRACK_BY_EDGE: f64 = 1e-2;
/// This replaces [`CRACK_BY_EDGE`] if the caller has chosen a width. Any more could flip a triangle.
const GAP_BY_EDGE: f64 = 0.25;

pub(super) struct Repairer {
    pub epsilon: f64,
    pub max_gap: Option<f64>,
}

/// The ends of the boundary half-edges, which are the only vertices that a repair moves or splits at.
struct BoundaryVertices {
    /// For each vertex of the surface, the radius within which it snaps. It is infinite if the
    /// vertex is not on a boundary.
    radii: Vec<f64>,
    bvh: Bvh<u32>,
    origin: DVec3,
}

impl Repairer {
    /// The widest crack beside an edge of this length, whatever the size of the object.
    fn radius(&self, length: f64) -> f64 {
        let limited = |gap: f64| gap.min(GAP_BY_EDGE * length);
        let widest = self.max_gap.map_or(CRACK_BY_EDGE * length, limited);
        widest.max(self.epsilon)
    }

    /// Returns `None` for a watertight surface, which then costs nothing more.
    fn boundary_vertices(&self, surface: &Surface) -> Option<BoundaryVertices> {
        let boundary = || surface.edge_uses.iter().filter(|edge| edge.is_boundary);
        boundary().next()?;
        let bounds = Aabb::around(surface.positions.iter().copied());
        let widest = (self.max_gap.unwrap_or(CRACK_BY_SIZE * bounds.size())).max(self.epsilon);
        let mut radii = vec![f64::INFINITY; surface.positions.len()];
        for edge in boundary() {
            let [from, to] = edge.ends.map(|end| surface.positions[end as usize]);
            let radius = self.radius(from.distance(to)).min(widest);
            // The shortest boundary edge at a vertex sets its radius.
            for end in edge.ends {
                radii[end as usize] = radii[end as usize].min(radius);
            }
        }
        let origin = bounds.center();
        let item = |(value, &radius): (u32, &f64)| {
            let bounds = Aabb::around([surface.positions[value as usize]]).grown(radius);
            let bounds = PackedAabb::new(bounds, origin);
            radius.is_finite().then_some(Item { bounds, value })
        };
        let items: Vec<_> = (0..).zip(&radii).filter_map(item).collect();
        Some(BoundaryVertices {
            bvh: Bvh::new(&items),
            radii,
            origin,
        })
    }

    /// Records the width of a crack, unless it is only rounding or the caller has asked to close it.
    fn record_crack(&self, surface: &mut Surface, half_edge: u32, width: f64) {
        if width > self.epsilon && self.max_gap.is_none() {
            surface.cracks.resize(3 * surface.triangles.len(), 0.0);
            surface.cracks[half_edge as usize] = surface.crack(half_edge).max(width as f32);
        }
    }

    /// Welds the boundary vertices that lie within each other's radius. Returns whether any moved.
    pub fn close_cracks(&self, surface: &mut Surface) -> bool {
        let Some(boundary) = self.boundary_vertices(surface) else {
            return false;
        };
        let mut targets: Vec<_> = (0..surface.positions.len() as u32).collect();
        let mut has_moved = false;
        for (vertex, &radius) in boundary.radii.iter().enumerate() {
            // A vertex that has moved attracts no others, so that none moves further than its radius.
            if radius.is_infinite() || targets[vertex] != vertex as u32 {
                continue;
            }
            let position = surface.positions[vertex];
            let query = PackedAabb::new(Aabb::around([position]), boundary.origin);
            let mut search = boundary.bvh.search(DVec3::ZERO);
            while let Some(other) = search.next(|bounds| bounds.overlaps(&query)) {
                let at = other as usize;
                let is_near =
                    position.distance(surface.positions[at]) <= radius.min(boundary.radii[at]);
                if at > vertex && targets[at] == other && is_near {
                    targets[at] = vertex as u32;
                    has_moved = true;
                }
            }
        }
        // The width of a crack is how far the ends of its edge have moved.
        for at in 0..surface.edge_uses.len() {
            let (edge, positions) = (surface.edge_uses[at], &surface.positions);
            let shift = |end: u32| {
                positions[end as usize].distance(positions[targets[end as usize] as usize])
            };
            let width = shift(edge.ends[0]).max(shift(edge.ends[1]));
            self.record_crack(surface, edge.half_edge, width);
        }
        for corner in surface.triangles.as_flattened_mut() {
            *corner = targets[*corner as usize];
        }
        has_moved
    }

    /// Splits each boundary edge at the boundary vertices that lie on it. The triangles stay as they are.
    pub fn split_at_t_junctions(&self, surface: &mut Surface) {
        let Some(boundary) = self.boundary_vertices(surface) else {
            return;
        };
        for edge in std::mem::take(&mut surface.edge_uses) {
            let mut splits = Vec::new();
            if edge.is_boundary {
                splits = self.vertices_on(edge, surface, &boundary);
            }
            let mut from = edge.ends[0];
            for (to, offset) in splits.into_iter().chain([(edge.ends[1], 0.0)]) {
                self.record_crack(surface, edge.half_edge, offset);
                surface.edge_uses.push(EdgeUse {
                    ends: [from.min(to), from.max(to)],
                    is_forward: edge.is_forward == (from < to),
                    ..edge
                });
                from = to;
            }
        }
        // Sorting brings the pieces together with the edges on the other side of the junction.
        surface.edge_uses.sort_unstable();
    }

    /// The boundary vertices that lie on an edge, in order, each with its distance from the edge.
    fn vertices_on(
        &self,
        edge: EdgeUse,
        surface: &Surface,
        boundary: &BoundaryVertices,
    ) -> Vec<(u32, f64)> {
        let [start, end] = edge.ends.map(|end| surface.positions[end as usize]);
        let (direction, length) = (end - start).normalize_and_length();
        let query = PackedAabb::new(Aabb::around([start, end]), boundary.origin);
        // The bounding box of a long diagonal edge is mostly empty, so two slabs along the edge
        // narrow the search.
        let through = |normal: DVec3| normal.extend(-normal.dot(start - boundary.origin));
        let (one, other) = direction.any_orthonormal_pair();
        let planes = [through(one), through(other), through(-other), DVec4::W];
        let slab = BoundedSlab::new(planes, 0.0);

        let along = |vertex: u32| direction.dot(surface.positions[vertex as usize] - start);
        let (mut search, mut splits) = (boundary.bvh.search(DVec3::ZERO), Vec::new());
        let is_wanted = |bounds: &PackedAabb| bounds.overlaps(&query) && slab.meets(bounds);
        while let Some(vertex) = search.next(is_wanted) {
            let from_start = surface.positions[vertex as usize] - start;
            let offset = from_start.cross(direction).length();
            let is_near = offset <= boundary.radii[vertex as usize].min(self.radius(length));
            let is_corner = edge.ends.contains(&vertex) || vertex == surface.apex(edge.half_edge);
            if is_near && !is_corner && 0.0 < along(vertex) && along(vertex) < length {
                splits.push((vertex, offset));
            }
        }
        splits.sort_unstable_by(|a, b| along(a.0).total_cmp(&along(b.0)).then(a.0.cmp(&b.0)));
        splits
    }

    /// Forgets the cracks if a third of all half-edges have one. They are then noise in the
    /// coordinates, and not seams between the faces of a design.
    pub fn forget_noise(&self, surface: &mut Surface) {
        let cracked = surface.cracks.iter().filter(|&&width| width > 0.0).count();
        if cracked >= surface.triangles.len() {
            surface.cracks = Vec::new();
        }
    }
}
