//! This is the policy by which a capacity follows the demand in the counters.

use super::capacity::{Capacity, WorkingLimits};
use super::counters::Counters;
use super::kind::OutputKind;
use crate::clipping::gpu::constants::VEC4_BYTES;
use crate::clipping::gpu::device::binding_limit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Growth {
    /// Grows once the room has run out. If more is needed than the device allows, that is asked for all the
    /// same, and becomes an error.
    OnDemand,
    /// Grows before the room runs out, since counters come some frames late, and never past the device's
    /// limits.
    Ahead,
}

impl Growth {
    /// The new room for a `demand`. It leaves some to spare, so that a moving camera does not reallocate every
    /// frame.
    pub fn room(self, room: u32, demand: u32, limit: u64) -> u32 {
        let (old, demand) = (u64::from(room), u64::from(demand));
        match self {
            // The margins trade memory against the number of reallocations: here it is a quarter.
            Self::OnDemand if demand > old => (demand * 5 / 4).min(limit).max(demand) as u32,
            // From seven eighths full, it grows to half as much again as is needed.
            Self::Ahead if demand * 8 > old * 7 && demand <= limit => {
                (demand * 3 / 2).min(limit).max(old) as u32
            }
            _ => room,
        }
    }
}

impl Capacity {
    /// A capacity with room for all that `counters` ask for, except the draws of unclipped ranges.
    pub(crate) fn grown(
        mut self,
        counters: &Counters,
        limits: &wgpu::Limits,
        growth: Growth,
    ) -> Self {
        let most = WorkingLimits::of(limits);
        // What grows ahead is drawn, and the draw pass binds all positions at once.
        let to_draw = match growth {
            Growth::Ahead => binding_limit(limits) / VEC4_BYTES,
            Growth::OnDemand => u64::MAX,
        };
        if let OutputKind::Scene { .. } | OutputKind::Viewport { .. } = self.kind {
            // At least an eighth of that binding is kept for the new vertices.
            let for_new = (to_draw / 8).max(self.new_vertices.into());
            let alignment = u64::from(limits.min_storage_buffer_offset_alignment);
            let limit = to_draw
                .saturating_sub(for_new + alignment)
                .min(most.vertices);
            self.input_vertices = growth.room(self.input_vertices, counters.vertices, limit);
        }
        // One mesh's full output is clipped in batches, and has no working memory to grow.
        if self.kind != OutputKind::Mesh {
            self.runs = growth.room(self.runs, counters.runs, most.runs);
            self.pieces = growth.room(self.pieces, counters.counts.queued as u32, most.pieces);
        }
        self.deferred =
            (self.deferred).map(|room| growth.room(room, counters.deferred(), u32::MAX.into()));
        // These limits depend on the input vertices, and so come last.
        let primitives = self.most_primitives(limits);
        let left_to_draw = to_draw.saturating_sub(self.transformed(limits));
        let new_vertices = self.most_new_vertices(limits).min(left_to_draw);
        self.primitives = growth.room(self.primitives, counters.primitives, primitives);
        self.new_vertices = growth.room(self.new_vertices, counters.new_vertices, new_vertices);
        self
    }
}
