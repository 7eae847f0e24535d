//! How much an output holds.

use super::Geometry;
use super::device::binding_limit;
use super::stages::WORKGROUP;
use crate::error::check_size;
use crate::{Error, Topology, Volume};

/// The size of an [`Output`](super::Output).
///
/// Under default limits one output holds 8,388,608 input vertices, 8,388,480 new vertices and
/// 11,184,810 triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// The kind of primitive.
    pub topology: Topology,
    /// The most vertices that a geometry may have.
    pub input_vertices: u32,
    /// Room for output primitives.
    pub primitives: u32,
    /// Room for the vertices that clipping makes.
    pub new_vertices: u32,
}

impl Capacity {
    /// Room for `input_vertices` transformed vertices, and for nothing else yet.
    pub fn new(topology: Topology, input_vertices: u32) -> Self {
        Self {
            topology,
            input_vertices,
            primitives: 0,
            new_vertices: 0,
        }
    }

    /// Enough for a real mesh, of which few primitives are cut, as far as default limits allow. Check
    /// the counters, and [`grow`](super::Output::grow) if it was not.
    pub fn estimate(geometry: &Geometry) -> Self {
        let primitives = u64::from(geometry.primitive_count());
        // A small scene often has large primitives, and room for it costs little.
        let spare = (primitives / 16).max((primitives * 8).min(16_384));
        let empty = Self::new(geometry.topology, geometry.vertex_count);
        let [most_primitives, most_new_vertices] = empty.limit(&wgpu::Limits::default());
        empty
            .with_primitives((primitives + spare).min(most_primitives) as u32)
            .with_new_vertices(spare.min(most_new_vertices) as u32)
    }

    /// Enough for any positions, so that the counters never need checking.
    ///
    /// With `p` planes, a triangle gives at most `p + 1` triangles and `p + 3` new vertices on each
    /// sheet; a line gives one line and two vertices, and a point one of each.
    pub fn worst_case(geometry: &Geometry, volume: &Volume) -> Self {
        let corners = geometry.topology.corners() as u32;
        let most_corners = most_corners(geometry.topology, volume);
        let pieces = geometry.primitive_count().saturating_mul(volume.sheets());
        Self::new(geometry.topology, geometry.vertex_count)
            .with_primitives(pieces.saturating_mul(most_corners + 1 - corners))
            .with_new_vertices(pieces.saturating_mul(most_corners))
    }

    /// Sets the room for output primitives.
    #[must_use]
    pub fn with_primitives(mut self, primitives: u32) -> Self {
        self.primitives = primitives;
        self
    }

    /// Sets the room for new vertices.
    #[must_use]
    pub fn with_new_vertices(mut self, new_vertices: u32) -> Self {
        self.new_vertices = new_vertices;
        self
    }

    /// The new vertices are bound apart from the others, so they start at a binding's alignment.
    pub(super) fn first_new_vertex(&self, limits: &wgpu::Limits) -> u64 {
        let alignment = (limits.min_storage_buffer_offset_alignment / 16).max(1);
        u64::from(self.input_vertices.max(1)).next_multiple_of(alignment.into())
    }

    /// The most primitives and new vertices that a device allows beside these input vertices.
    pub(super) fn limit(&self, limits: &wgpu::Limits) -> [u64; 2] {
        let binding = binding_limit(limits);
        let in_buffer = (limits.max_buffer_size / 16).saturating_sub(self.first_new_vertex(limits));
        let in_dispatch = u64::from(limits.max_compute_workgroups_per_dimension) * WORKGROUP as u64;
        [
            (binding / 4 / self.topology.corners() as u64).min(u64::from(u32::MAX) / 6),
            (binding / 16).min(in_buffer).min(in_dispatch),
        ]
    }

    /// Refuses what this capacity has no room for.
    pub(super) fn check_holds(&self, needed: &Self) -> Result<(), Error> {
        if needed.topology != self.topology {
            return Err(Error::TopologyMismatch);
        }
        let shortage = [
            ("vertices", needed.input_vertices, self.input_vertices),
            ("primitives", needed.primitives, self.primitives),
            ("new vertices", needed.new_vertices, self.new_vertices),
        ];
        match shortage.into_iter().find(|(_, needed, room)| needed > room) {
            Some((what, needed, room)) => Err(Error::OutputTooSmall { what, needed, room }),
            None => Ok(()),
        }
    }

    pub(super) fn check(&self, limits: &wgpu::Limits) -> Result<(), Error> {
        let [primitives, new_vertices] = self.limit(limits);
        let input_vertices = binding_limit(limits) / 16;
        check_size("vertices", self.input_vertices.into(), input_vertices)?;
        check_size("output primitives", self.primitives.into(), primitives)?;
        check_size("new vertices", self.new_vertices.into(), new_vertices)
    }
}

/// Each plane adds at most one corner to a triangle's piece.
pub(super) fn most_corners(topology: Topology, volume: &Volume) -> u32 {
    match topology {
        Topology::Triangles => 3 + volume.planes().count() as u32,
        _ => topology.corners() as u32,
    }
}
