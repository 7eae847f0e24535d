//! Joins edges that were meant to meet, so that cracks and T-junctions are not drawn as borders.

use glam::{DVec3, DVec4};

use super::bvh::{Aabb, Blade, Bvh, Item};
use super::surface::{Joint, Surface};
use crate::models::section::boxes::AlignedBox;

/// The widest crack, as a share of the object: 0.03 mm where that fills an A4 page.
const CRACK_BY_SIZE: f64 = 1e-4;
/// And as a share of the edges beside it, so that fine detail is not taken for a crack.
const CRACK_BY_EDGE: f64 = 1e-2;

/// The ends of the loose half-edges.
struct LooseVertices {
    /// For each vertex of the surface, how far it may be from where it was meant. Infinite if it is not loose.
    reaches: Vec<f64>,
    bvh: Bvh<u32>,
    origin: DVec3,
}

impl LooseVertices {
    fn new(surface: &Surface, epsilon: f64) -> Option<Self> {
        let loose = || surface.joints.iter().filter(|joint| joint.is_loose);
        loose().next()?;
        let bounds = AlignedBox::of(surface.positions.iter().copied());
        let widest = CRACK_BY_SIZE * bounds.size();
        let mut reaches = vec![f64::INFINITY; surface.positions.len()];
        for joint in loose() {
            let [from, to] = joint.ends.map(|end| surface.positions[end as usize]);
            let reach = (CRACK_BY_EDGE * from.distance(to)).min(widest).max(epsilon);
            for end in joint.ends {
                reaches[end as usize] = reaches[end as usize].min(reach);
            }
        }
        let origin = bounds.min.midpoint(bounds.max);
        let item = |(value, &reach): (u32, &f64)| {
            let bounds = AlignedBox::of([surface.positions[value as usize]]).grown(reach);
            let bounds = Aabb::new(bounds, origin);
            reach.is_finite().then_some(Item { bounds, value })
        };
        let items: Vec<_> = (0..).zip(&reaches).filter_map(item).collect();
        Some(Self {
            bvh: Bvh::new(&items),
            reaches,
            origin,
        })
    }
}

/// Welds loose vertices that lie within reach of each other, and says whether there were any.
pub(super) fn close_cracks(surface: &mut Surface, epsilon: f64) -> bool {
    let Some(loose) = LooseVertices::new(surface, epsilon) else {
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
        let wanted = Aabb::new(AlignedBox::of([position]), loose.origin);
        let mut search = loose.bvh.search(DVec3::ZERO);
        while let Some(other) = search.next(|bounds| bounds.overlaps(&wanted)) {
            let at = other as usize;
            let is_near = position.distance(surface.positions[at]) <= reach.min(loose.reaches[at]);
            if at > vertex && targets[at] == other && is_near {
                (targets[at], has_moved) = (vertex as u32, true);
            }
        }
    }
    for corner in surface.triangles.as_flattened_mut() {
        *corner = targets[*corner as usize];
    }
    has_moved
}

/// Splits each loose half-edge at the loose vertices that lie on it. The triangles stay as they are.
pub(super) fn split_at_t_junctions(surface: &mut Surface, epsilon: f64) {
    let Some(loose) = LooseVertices::new(surface, epsilon) else {
        return;
    };
    let mut joints = Vec::with_capacity(surface.joints.len());
    for &joint in &surface.joints {
        if !joint.is_loose {
            joints.push(joint);
            continue;
        }
        let mut from = joint.ends[0];
        let stops = vertices_on(joint, surface, &loose, epsilon).into_iter();
        for to in stops.map(|stop| stop.1).chain([joint.ends[1]]) {
            joints.push(Joint {
                ends: [from.min(to), from.max(to)],
                is_forward: joint.is_forward == (from < to),
                ..joint
            });
            from = to;
        }
    }
    joints.sort_unstable();
    surface.joints = joints;
}

/// The loose vertices between a joint's ends, with their distances from the first, in order.
fn vertices_on(
    joint: Joint,
    surface: &Surface,
    loose: &LooseVertices,
    epsilon: f64,
) -> Vec<(f64, u32)> {
    let [start, end] = joint.ends.map(|end| surface.positions[end as usize]);
    let (direction, length) = (end - start).normalize_and_length();
    let wanted = Aabb::new(AlignedBox::of([start, end]), loose.origin);
    // The box round a long slanted edge holds much that is far from the edge.
    let through = |normal: DVec3| normal.extend(-normal.dot(start - loose.origin));
    let (one, other) = direction.any_orthonormal_pair();
    let planes = [through(one), through(other), through(-other), DVec4::W];
    let blade = Blade::new(planes, 0.0);

    let (mut search, mut found) = (loose.bvh.search(DVec3::ZERO), Vec::new());
    while let Some(vertex) = search.next(|bounds| bounds.overlaps(&wanted) && blade.meets(bounds)) {
        let offset = surface.positions[vertex as usize] - start;
        let along = offset.dot(direction);
        let reach = loose.reaches[vertex as usize].min((CRACK_BY_EDGE * length).max(epsilon));
        let is_own = joint.ends.contains(&vertex) || vertex == surface.apex(joint.half_edge);
        if !is_own && 0.0 < along && along < length && offset.distance(direction * along) <= reach {
            found.push((along, vertex));
        }
    }
    found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    found
}
