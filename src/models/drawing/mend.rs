//! Joins edges that were meant to meet: across cracks, and at T-junctions.

use glam::{DVec3, DVec4};

use super::bvh::{Blade, Bvh, Item, PackedAabb};
use super::surface::{Joint, Surface};
use crate::models::boxes::Aabb;

/// The widest crack, as a share of the object: 0.03 mm where that fills an A4 page.
const CRACK_BY_SIZE: f64 = 1e-4;
/// And as a share of the edges beside it, so that fine detail is not taken for a crack.
const CRACK_BY_EDGE: f64 = 1e-2;
/// The same where the caller has chosen a width. Any more could turn a triangle over.
const GAP_BY_EDGE: f64 = 0.25;

pub(super) struct Mender {
    pub epsilon: f64,
    pub max_gap: Option<f64>,
}

/// The ends of the loose half-edges.
struct LooseVertices {
    /// For each vertex of the surface, how far it may be from where it was meant. Infinite if it is not loose.
    reaches: Vec<f64>,
    bvh: Bvh<u32>,
    origin: DVec3,
}

impl Mender {
    /// The widest crack beside an edge of this length, whatever the size of the object.
    fn reach(&self, length: f64) -> f64 {
        let widest = self
            .max_gap
            .map_or(CRACK_BY_EDGE * length, |gap| gap.min(GAP_BY_EDGE * length));
        widest.max(self.epsilon)
    }

    fn loose_vertices(&self, surface: &Surface) -> Option<LooseVertices> {
        let loose = || surface.joints.iter().filter(|joint| joint.is_loose);
        loose().next()?;
        let bounds = Aabb::around(surface.positions.iter().copied());
        let widest = (self.max_gap.unwrap_or(CRACK_BY_SIZE * bounds.size())).max(self.epsilon);
        let mut reaches = vec![f64::INFINITY; surface.positions.len()];
        for joint in loose() {
            let [from, to] = joint.ends.map(|end| surface.positions[end as usize]);
            let reach = self.reach(from.distance(to)).min(widest);
            for end in joint.ends {
                reaches[end as usize] = reaches[end as usize].min(reach);
            }
        }
        let origin = bounds.min.midpoint(bounds.max);
        let item = |(value, &reach): (u32, &f64)| {
            let bounds = Aabb::around([surface.positions[value as usize]]).grown(reach);
            let bounds = PackedAabb::new(bounds, origin);
            reach.is_finite().then_some(Item { bounds, value })
        };
        let items: Vec<_> = (0..).zip(&reaches).filter_map(item).collect();
        Some(LooseVertices {
            bvh: Bvh::new(&items),
            reaches,
            origin,
        })
    }

    /// Keeps the width of a crack, unless it is only rounding or the caller has asked to close it.
    fn note(&self, surface: &mut Surface, half_edge: u32, width: f64) {
        if width > self.epsilon && self.max_gap.is_none() {
            surface.cracks.resize(3 * surface.triangles.len(), 0.0);
            surface.cracks[half_edge as usize] = surface.crack(half_edge).max(width as f32);
        }
    }

    /// Welds loose vertices that lie within reach of each other, and says whether there were any.
    pub fn close_cracks(&self, surface: &mut Surface) -> bool {
        let Some(loose) = self.loose_vertices(surface) else {
            return false;
        };
        let mut targets: Vec<_> = (0..surface.positions.len() as u32).collect();
        let mut has_moved = false;
        for (vertex, &reach) in loose.reaches.iter().enumerate() {
            // A vertex that has moved draws no others after it, so none moves further than its reach.
            if reach.is_infinite() || targets[vertex] != vertex as u32 {
                continue;
            }
            let position = surface.positions[vertex];
            let wanted = PackedAabb::new(Aabb::around([position]), loose.origin);
            let mut search = loose.bvh.search(DVec3::ZERO);
            while let Some(other) = search.next(|bounds| bounds.overlaps(&wanted)) {
                let at = other as usize;
                let is_near =
                    position.distance(surface.positions[at]) <= reach.min(loose.reaches[at]);
                if at > vertex && targets[at] == other && is_near {
                    (targets[at], has_moved) = (vertex as u32, true);
                }
            }
        }
        for at in 0..surface.joints.len() {
            let (joint, positions) = (surface.joints[at], &surface.positions);
            let shift = |end: u32| {
                positions[end as usize].distance(positions[targets[end as usize] as usize])
            };
            let width = shift(joint.ends[0]).max(shift(joint.ends[1]));
            self.note(surface, joint.half_edge, width);
        }
        for corner in surface.triangles.as_flattened_mut() {
            *corner = targets[*corner as usize];
        }
        has_moved
    }

    /// Splits each loose half-edge at the loose vertices that lie on it. The triangles stay as they are.
    pub fn split_at_t_junctions(&self, surface: &mut Surface) {
        let Some(loose) = self.loose_vertices(surface) else {
            return;
        };
        for joint in std::mem::take(&mut surface.joints) {
            let stops = joint
                .is_loose
                .then(|| self.stops_on(joint, surface, &loose));
            let mut from = joint.ends[0];
            for (to, offset) in stops.into_iter().flatten().chain([(joint.ends[1], 0.0)]) {
                self.note(surface, joint.half_edge, offset);
                surface.joints.push(Joint {
                    ends: [from.min(to), from.max(to)],
                    is_forward: joint.is_forward == (from < to),
                    ..joint
                });
                from = to;
            }
        }
        surface.joints.sort_unstable();
    }

    /// The loose vertices between a joint's ends, in order, each with its distance from the line.
    fn stops_on(&self, joint: Joint, surface: &Surface, loose: &LooseVertices) -> Vec<(u32, f64)> {
        let [start, end] = joint.ends.map(|end| surface.positions[end as usize]);
        let (direction, length) = (end - start).normalize_and_length();
        let wanted = PackedAabb::new(Aabb::around([start, end]), loose.origin);
        // The box round a long slanted edge holds much that is far from the edge.
        let through = |normal: DVec3| normal.extend(-normal.dot(start - loose.origin));
        let (one, other) = direction.any_orthonormal_pair();
        let blade = Blade::new(
            [through(one), through(other), through(-other), DVec4::W],
            0.0,
        );

        let along = |vertex: u32| direction.dot(surface.positions[vertex as usize] - start);
        let (mut search, mut stops) = (loose.bvh.search(DVec3::ZERO), Vec::new());
        while let Some(vertex) =
            search.next(|bounds| bounds.overlaps(&wanted) && blade.meets(bounds))
        {
            let offset = (surface.positions[vertex as usize] - start)
                .cross(direction)
                .length();
            let is_near = offset <= loose.reaches[vertex as usize].min(self.reach(length));
            let is_own = joint.ends.contains(&vertex) || vertex == surface.apex(joint.half_edge);
            if is_near && !is_own && 0.0 < along(vertex) && along(vertex) < length {
                stops.push((vertex, offset));
            }
        }
        stops.sort_unstable_by(|a, b| along(a.0).total_cmp(&along(b.0)).then(a.0.cmp(&b.0)));
        stops
    }

    /// Where a third of all sides had a crack, the cracks are the noise of the coordinates and not seams.
    pub fn forget_noise(&self, surface: &mut Surface) {
        let cracked = surface.cracks.iter().filter(|&&width| width > 0.0).count();
        if cracked >= surface.triangles.len() {
            surface.cracks = Vec::new();
        }
    }
}
