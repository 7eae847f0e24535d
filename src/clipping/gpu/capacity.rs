//! How much an output holds.

use super::device::binding_limit;
use super::scratch::RUN_BYTES;
use super::stages::{RECORD_HEADER, RUN, WORKGROUP};
use super::{Counters, Geometry};
use crate::clipping::data::error::check_size;
use crate::clipping::data::volume::SLOTS;
use crate::{Error, Topology, Volume};

/// The size of an [`Output`](super::Output), and its kind.
///
/// Under default limits one output holds 8,388,608 input vertices, 8,388,480 new vertices and
/// 11,184,810 triangles. One for a scene or for drawing holds half as many new vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// The kind of primitive.
    pub topology: Topology,
    /// The most vertices that a geometry may have. In a scene's full output, room for the vertices of
    /// all instances that their bounds do not reject.
    pub input_vertices: u32,
    /// Room for output primitives.
    pub primitives: u32,
    /// Room for the vertices that clipping makes.
    pub new_vertices: u32,
    /// The most instances and materials, if it is for a scene.
    pub(super) scene: Option<[u32; 2]>,
    /// Room for the draws that name what is wholly inside. A full output has none.
    pub(super) draws: u32,
    /// Working memory for runs and queued pieces, where the clip is one batch.
    pub(super) runs: u32,
    pub(super) pieces: u32,
}

/// A scene's first guess makes room for no more primitives or vertices than this, since most of a
/// larger one is likely out of view.
const SCENE_GUESS: u64 = 1 << 20;
/// The same for what is near a plane, in an output for drawing.
const DRAWING_GUESS: u64 = 1 << 15;

impl Capacity {
    /// Room for `input_vertices` transformed vertices of one mesh, and for nothing else yet.
    pub fn new(topology: Topology, input_vertices: u32) -> Self {
        Self {
            topology,
            input_vertices,
            primitives: 0,
            new_vertices: 0,
            scene: None,
            draws: 0,
            runs: 0,
            pieces: 0,
        }
    }

    /// Enough for a real mesh, of which few primitives are cut, as far as default limits allow; or for a
    /// million primitives of a scene. Check the counters, and [`grow`](super::Output::grow) if it was not.
    pub fn estimate(geometry: &Geometry) -> Self {
        let [sizes, at_worst] = [false, true].map(|at_worst| match geometry.scene {
            Some(_) => Sizes::of(geometry, at_worst).at_most(SCENE_GUESS),
            None => Sizes::of(geometry, at_worst),
        });
        let room = at_worst.room(geometry, 2);
        let [most_primitives, most_new_vertices] = room.limit(&wgpu::Limits::default());
        room.with_primitives((sizes.primitives + sizes.spare()).min(most_primitives) as u32)
            .with_new_vertices(sizes.spare().min(most_new_vertices) as u32)
    }

    /// A first guess at an output for drawing, which names what is wholly inside instead of copying it:
    /// see [`Output::draw_whole`](super::Output::draw_whole). The geometry needs indices, and prepared
    /// bounds make it quick. Check the counters, and [`grow`](super::Output::grow) if it was too little.
    pub fn for_drawing(geometry: &Geometry) -> Self {
        let all = Sizes::of(geometry, false);
        let near = all.at_most(DRAWING_GUESS);
        let mut room = near.room(geometry, 2);
        room.input_vertices = geometry.vertex_count;
        room.runs = all.at_most(SCENE_GUESS).runs as u32;
        room.pieces = 2 * near.primitives as u32;
        room.draws = (near.runs.min(256) as u32)
            .max(1)
            .next_multiple_of(room.materials());
        room.with_primitives((near.primitives + near.spare()) as u32)
            .with_new_vertices(near.spare() as u32)
    }

    /// Enough for any positions, so that the counters never need checking. For a scene in your own
    /// buffers, that means any table.
    ///
    /// With `p` planes, a triangle gives at most `p + 1` triangles and `p + 3` new vertices on each
    /// sheet; a line gives one line and two vertices, and a point one of each.
    pub fn worst_case(geometry: &Geometry, volume: &Volume) -> Self {
        let corners = geometry.topology.corners() as u32;
        let most_corners = most_corners(geometry.topology, volume);
        let sizes = Sizes::of(geometry, true).at_most(u32::MAX.into());
        let pieces = (sizes.primitives as u32).saturating_mul(volume.sheets());
        (sizes.room(geometry, volume.sheets()))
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

    pub(crate) fn is_for_drawing(&self) -> bool {
        self.draws != 0
    }

    /// Whether its sources and origins have the wider layout, with an instance.
    pub(crate) fn names_instances(&self) -> bool {
        self.scene.is_some() || self.is_for_drawing()
    }

    pub(crate) fn materials(&self) -> u32 {
        self.scene.map_or(1, |[_, materials]| materials)
    }

    /// The transformed vertices that it holds. The new ones are bound apart from them, and so start at a
    /// binding's alignment.
    pub(super) fn transformed(&self, limits: &wgpu::Limits) -> u64 {
        let alignment = (limits.min_storage_buffer_offset_alignment / 16).max(1);
        match self.is_for_drawing() {
            true => 0,
            false => u64::from(self.input_vertices.max(1)).next_multiple_of(alignment.into()),
        }
    }

    /// The most primitives and new vertices that a device allows beside these input vertices.
    fn limit(&self, limits: &wgpu::Limits) -> [u64; 2] {
        let binding = binding_limit(limits);
        let in_buffer = (limits.max_buffer_size / 16).saturating_sub(self.transformed(limits));
        let in_dispatch = u64::from(limits.max_compute_workgroups_per_dimension) * WORKGROUP as u64;
        let words = 1 + u64::from(self.names_instances());
        [
            (binding / 4 / words.max(self.topology.corners() as u64)).min(u64::from(u32::MAX) / 6),
            (binding / 16 / words).min(in_buffer).min(in_dispatch),
        ]
    }

    /// The most transformed vertices, runs and queued pieces.
    fn working_limit(limits: &wgpu::Limits) -> [u64; 3] {
        let record = 4 * u64::from(RECORD_HEADER + (3 + SLOTS as u32).div_ceil(2));
        // A queued piece's tag has its run in 26 bits.
        [16, RUN_BYTES, record]
            .map(|bytes| (binding_limit(limits) / bytes).min(u64::from(u32::MAX) / 64))
    }

    /// With room for all that `counters` ask for, but for the draws.
    pub(super) fn grown(mut self, counters: &Counters, limits: &wgpu::Limits) -> Self {
        let [vertices, runs, pieces] = Self::working_limit(limits);
        if self.scene.is_some() && !self.is_for_drawing() {
            self.input_vertices = grown(self.input_vertices, counters.vertices, vertices);
        }
        if self.names_instances() {
            self.runs = grown(self.runs, counters.runs, runs);
            self.pieces = grown(self.pieces, counters.counts.queued as u32, pieces);
        }
        let [primitives, new_vertices] = self.limit(limits);
        self.with_primitives(grown(self.primitives, counters.primitives, primitives))
            .with_new_vertices(grown(
                self.new_vertices,
                counters.new_vertices,
                new_vertices,
            ))
    }

    /// Refuses a geometry that this capacity was not made for.
    pub(crate) fn check_suits(&self, geometry: &Geometry) -> Result<(), Error> {
        if geometry.topology != self.topology {
            return Err(Error::TopologyMismatch);
        }
        if self.is_for_drawing() && geometry.indices.is_none() {
            return Err(Error::NotSupported(
                "an output for drawing needs geometry with indices",
            ));
        }
        if self.is_for_drawing() || self.scene.is_none() {
            check_room("vertices", geometry.vertex_count, self.input_vertices)?;
        }
        match (geometry.scene, self.scene) {
            (None, None) => Ok(()),
            (Some(scene), Some([instances, materials])) if scene.materials.max(1) == materials => {
                let room = if self.is_for_drawing() {
                    instances
                } else {
                    u32::MAX
                };
                check_room("instances", scene.instance_count, room)
            }
            _ => Err(Error::SceneMismatch),
        }
    }

    /// Refuses counters that ask for more than there is room for.
    pub(super) fn check_holds(&self, counters: &Counters) -> Result<(), Error> {
        if self.names_instances() {
            check_room("vertices", counters.vertices, self.input_vertices)?;
            check_room("runs", counters.runs, self.runs)?;
            check_room("queued pieces", counters.counts.queued as u32, self.pieces)?;
        }
        check_room("primitives", counters.primitives, self.primitives)?;
        check_room("new vertices", counters.new_vertices, self.new_vertices)
    }

    pub(super) fn check(&self, limits: &wgpu::Limits) -> Result<(), Error> {
        let [primitives, new_vertices] = self.limit(limits);
        let [_, runs, pieces] = Self::working_limit(limits);
        let vertex_bytes = if self.is_for_drawing() { 4 } else { 16 };
        check_size(
            "vertices",
            self.input_vertices.into(),
            binding_limit(limits) / vertex_bytes,
        )?;
        check_size("runs of primitives", self.runs.into(), runs)?;
        check_size("primitives near a plane", self.pieces.into(), pieces)?;
        check_size("draws", self.draws.into(), binding_limit(limits) / 24)?;
        check_size("output primitives", self.primitives.into(), primitives)?;
        check_size("new vertices", self.new_vertices.into(), new_vertices)
    }
}

/// How much there is in all instances together.
#[derive(Clone, Copy)]
struct Sizes {
    primitives: u64,
    vertices: u64,
    runs: u64,
}

impl Sizes {
    /// Where the tables are not known, each instance is taken to be an average mesh, or at worst all.
    fn of(geometry: &Geometry, at_worst: bool) -> Self {
        let own = [geometry.corner_count(), geometry.vertex_count].map(u64::from);
        let count = (geometry.scene).map_or(1, |scene| u64::from(scene.instance_count));
        let [corners, vertices] = geometry.scene.map_or(own, |scene| {
            let meshes = if at_worst {
                1
            } else {
                scene.mesh_count.max(1).into()
            };
            scene
                .totals
                .unwrap_or(own.map(|all| all.div_ceil(meshes) * count))
        });
        let primitives = corners / geometry.topology.corners() as u64;
        Self {
            primitives,
            vertices,
            runs: primitives / u64::from(RUN) + vertices / u64::from(3 * RUN) + count,
        }
    }

    fn at_most(self, most: u64) -> Self {
        Self {
            primitives: self.primitives.min(most),
            vertices: self.vertices.min(most),
            runs: self.runs.min(most / 16),
        }
    }

    /// A small scene often has large primitives, and room for it costs little.
    fn spare(self) -> u64 {
        (self.primitives / 16).max((self.primitives * 8).min(16_384))
    }

    /// Room for the work, and for no output yet.
    fn room(self, geometry: &Geometry, sheets: u32) -> Capacity {
        let mut room = Capacity::new(geometry.topology, self.vertices as u32);
        if let Some(scene) = geometry.scene {
            room.scene = Some([scene.instance_count, scene.materials.max(1)]);
            room.runs = self.runs as u32;
            room.pieces = (self.primitives as u32).saturating_mul(sheets);
        }
        room
    }
}

/// A quarter to spare, so that a moving camera does not reallocate every frame.
pub(super) fn grown(room: u32, demand: u32, limit: u64) -> u32 {
    match demand > room {
        true => (u64::from(demand) * 5 / 4).min(limit).max(demand.into()) as u32,
        false => room,
    }
}

pub(super) fn check_room(what: &'static str, needed: u32, room: u32) -> Result<(), Error> {
    if needed > room {
        return Err(Error::OutputTooSmall { what, needed, room });
    }
    Ok(())
}

/// Each plane adds at most one corner to a triangle's piece.
pub(super) fn most_corners(topology: Topology, volume: &Volume) -> u32 {
    match topology {
        Topology::Triangles => 3 + volume.slots().iter().flatten().count() as u32,
        _ => topology.corners() as u32,
    }
}
