//! A [`Capacity`] says how much an output holds. This file has the first guesses, and the limits that a device
//! sets.

use super::kind::{OutputKind, SceneRoom};
use super::totals::Totals;
use crate::clipping::data::error::check_size;
use crate::clipping::data::volume::SLOTS;
use crate::clipping::gpu::constants::{
    BLOCK, DRAW_BYTES, RUN_BYTES, VEC4_BYTES, WORKGROUP, record_words,
};
use crate::clipping::gpu::device::binding_limit;
use crate::clipping::gpu::input::Geometry;
use crate::{Error, Topology, Volume};

/// The size of an [`Output`](crate::gpu::Output), and its kind.
///
/// Under default limits one output holds 8,388,608 input vertices, 8,388,480 new vertices and
/// 11,184,810 triangles. One for a scene or for drawing holds half as many new vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capacity {
    /// The kind of primitive.
    pub topology: Topology,
    /// The most vertices that a geometry may have. In a scene's full output, room for the vertices of
    /// all instances that their bounds do not reject. For a viewport, room for those that are kept.
    pub input_vertices: u32,
    /// Room for output primitives.
    pub primitives: u32,
    /// Room for the vertices that clipping makes.
    pub new_vertices: u32,
    pub(crate) kind: OutputKind,
    /// Working memory for runs. One mesh's full output needs none, since it is clipped in batches.
    pub(crate) runs: u32,
    /// Working memory for the pieces that are queued to be cut.
    pub(crate) pieces: u32,
    /// The most pieces, and the most new vertices, that the exact fallback takes. Without a limit, it is split
    /// across as many dispatches as the driver's watchdog would need if every item took it, and nearly all of
    /// those are empty.
    pub(crate) deferred: Option<u32>,
}

/// The most working memory that one binding of a device holds.
pub(super) struct WorkingLimits {
    pub vertices: u64,
    pub runs: u64,
    pub pieces: u64,
}

impl WorkingLimits {
    pub fn of(limits: &wgpu::Limits) -> Self {
        // A queued piece's tag has 25 bits for its run.
        let most = |bytes: u64| (binding_limit(limits) / bytes).min((1 << 25) - 1);
        // A triangle has three corners, and each plane may add one.
        let largest_record = 4 * u64::from(record_words(3 + SLOTS as u32));
        let runs = most(RUN_BYTES);
        Self {
            vertices: most(VEC4_BYTES),
            // The prefix sum keeps each block's total in the room of one more run.
            runs: runs - runs.div_ceil(BLOCK.into()),
            pieces: most(largest_record),
        }
    }
}

/// A scene's first guess makes room for no more primitives or vertices than this, since most of a
/// larger one is likely out of view.
const SCENE_GUESS: u64 = 1 << 20;
/// A first guess expects no more primitives than this to be near a plane.
const DRAWING_GUESS: u64 = 1 << 15;
/// A first guess for a viewport has room for no more clusters than this, of all instances in view.
const CLUSTER_GUESS: u64 = 1 << 18;
/// The first room for the exact fallback. One dispatch has time for this many items, with any planes but the
/// worst.
const DEFERRED_GUESS: u32 = 1 << 13;
/// The first room for draws of unclipped ranges. Without multi-draw, the host pays a call for each, used or
/// not.
const DRAWS_GUESS: u64 = 256;
/// A guess is made without the volume, so it allows for a piece with w > 0 and one with w < 0.
const BOTH_SHEETS: u32 = 2;

impl Capacity {
    /// Room for `input_vertices` transformed vertices of one mesh, and for nothing else yet.
    pub fn new(topology: Topology, input_vertices: u32) -> Self {
        Self {
            topology,
            input_vertices,
            primitives: 0,
            new_vertices: 0,
            kind: OutputKind::Mesh,
            runs: 0,
            pieces: 0,
            deferred: None,
        }
    }

    /// Enough for a real mesh, of which few primitives are cut, as far as default limits allow; or for a
    /// million primitives of a scene. Check the counters, and [`grow`](crate::gpu::Output::grow) if it was not.
    pub fn estimate(geometry: &Geometry) -> Self {
        let mut likely = Totals::likely(geometry);
        let mut at_worst = Totals::at_worst(geometry);
        if geometry.scene.is_some() {
            likely = likely.at_most(SCENE_GUESS);
            at_worst = at_worst.at_most(SCENE_GUESS);
        }
        // Working memory that runs out hides the true demand, so it is sized for the worst.
        let room = Self::for_work(at_worst, geometry, BOTH_SHEETS);
        let limits = wgpu::Limits::default();
        let primitives = (likely.primitives + likely.spare()).min(room.most_primitives(&limits));
        let new_vertices = likely.spare().min(room.most_new_vertices(&limits));
        room.with_primitives(primitives as u32)
            .with_new_vertices(new_vertices as u32)
    }

    /// A first guess at an output for drawing, which draws the unclipped ranges from your own index buffer
    /// instead of copying them: see [`Output::draw_whole`](crate::gpu::Output::draw_whole). The geometry needs
    /// indices, and prepared bounds make it quick. Check the counters, and [`grow`](crate::gpu::Output::grow)
    /// if it was too little.
    pub fn for_drawing(geometry: &Geometry) -> Self {
        let all = Totals::likely(geometry);
        let near = all.at_most(DRAWING_GUESS);
        let scene = geometry.scene.map(|scene| SceneRoom {
            instances: scene.instance_count,
            materials: scene.materials.max(1),
        });
        // The materials start with equal shares of the draws.
        let materials = scene.map_or(1, |scene| scene.materials);
        let draws = (near.runs.clamp(1, DRAWS_GUESS) as u32).next_multiple_of(materials);
        Self {
            kind: OutputKind::Drawing { scene, draws },
            primitives: (near.primitives + near.spare()) as u32,
            new_vertices: near.spare() as u32,
            runs: all.at_most(SCENE_GUESS).runs as u32,
            pieces: BOTH_SHEETS * near.primitives as u32,
            ..Self::new(geometry.topology, geometry.vertex_count)
        }
    }

    /// A first guess at an output for a [viewport](Geometry::with_viewport), which holds only the
    /// triangles that may cover a sample. The geometry must be a scene with
    /// [clusters](crate::gpu::PreparedBuffer::with_clusters).
    ///
    /// It is laid out as a scene's full output, and holds all or nothing. Check the counters, and
    /// [`grow`](crate::gpu::Output::grow) until it is enough.
    pub fn for_viewport(geometry: &Geometry) -> Self {
        let all = Totals::likely(geometry);
        // Each kept triangle covers a sample, so a triangle for each pixel is enough for most scenes.
        let [width, height] = geometry.viewport.map_or([0; 2], |viewport| viewport.size);
        let pixels = u64::from(width) * u64::from(height);
        let seen = pixels.clamp(SCENE_GUESS / 4, SCENE_GUESS * 2);
        let near = all.at_most(DRAWING_GUESS);
        let room = Self::for_work(near, geometry, BOTH_SHEETS);
        let materials = room.kind.materials();
        Self {
            kind: OutputKind::Viewport { materials },
            // Neighbours in a cluster share vertices, so the triangles that are seen get half of the three that
            // each could need.
            input_vertices: (3 * all.primitives).min(3 * seen / 2) as u32,
            primitives: (all.primitives.min(seen) + near.spare()) as u32,
            new_vertices: (near.spare() + 2 * near.primitives) as u32,
            runs: all.runs.min(CLUSTER_GUESS) as u32,
            deferred: Some(DEFERRED_GUESS),
            ..room
        }
    }

    /// Enough for any positions, so that the counters never need checking. For a scene in your own
    /// buffers, that means any table.
    ///
    /// With `p` planes, a triangle gives at most `p + 1` triangles and `p + 3` new vertices for each sign of w
    /// that is kept; a line gives one line and two vertices, and a point one of each.
    pub fn worst_case(geometry: &Geometry, volume: &Volume) -> Self {
        Self::worst_case_of(Totals::at_worst(geometry), geometry, volume)
    }

    fn worst_case_of(totals: Totals, geometry: &Geometry, volume: &Volume) -> Self {
        let totals = totals.at_most(u32::MAX.into());
        let pieces = (totals.primitives as u32).saturating_mul(volume.sheets());
        let most_corners = most_corners(geometry.topology, volume);
        // A fan has two triangles fewer than corners, and a line or a point stays one primitive.
        let most_primitives = most_corners + 1 - geometry.topology.corners() as u32;
        Self::for_work(totals, geometry, volume.sheets())
            .with_primitives(pieces.saturating_mul(most_primitives))
            .with_new_vertices(pieces.saturating_mul(most_corners))
    }

    /// A full output with the working memory for `totals`, and no room for results yet.
    fn for_work(totals: Totals, geometry: &Geometry, sheets: u32) -> Self {
        let mut room = Self::new(geometry.topology, totals.vertices as u32);
        if let Some(scene) = geometry.scene {
            // A scene without materials is drawn as one.
            let materials = scene.materials.max(1);
            room.kind = OutputKind::Scene { materials };
            room.runs = totals.runs as u32;
            room.pieces = (totals.primitives as u32).saturating_mul(sheets);
        }
        room
    }

    /// The first guess of a `ClippedView`: the kind that is quickest to draw, of those that the geometry
    /// allows.
    pub(crate) fn for_view(geometry: &Geometry, volume: &Volume) -> Self {
        let worst = Self::worst_case_of(Totals::of_any_table(geometry), geometry, volume);
        if geometry.suits_viewport() {
            Self::for_viewport(geometry)
        } else if worst.new_vertices <= DEFERRED_GUESS {
            // An output that cannot overflow needs no fallback pipeline, which costs more than so little room.
            worst
        } else {
            Self::estimate(geometry)
        }
    }

    /// Adapts a guess for an output that a view will grow. It shrinks to what the device allows, and its exact
    /// stages get a limit, which spares their empty dispatches.
    pub(crate) fn to_be_grown(mut self, limits: &wgpu::Limits) -> Self {
        let at_most = |room: u32, limit: u64| limit.min(room.into()) as u32;
        let most = WorkingLimits::of(limits);
        if !matches!(self.kind, OutputKind::Drawing { .. }) {
            // The draw pass binds all positions at once, and the new ones may take half of that binding.
            self.input_vertices = at_most(self.input_vertices, most.vertices * 3 / 8);
        }
        Self {
            primitives: at_most(self.primitives, self.most_primitives(limits)),
            new_vertices: at_most(self.new_vertices, self.most_new_vertices(limits)),
            runs: at_most(self.runs, most.runs),
            pieces: at_most(self.pieces, most.pieces),
            deferred: Some(DEFERRED_GUESS),
            ..self
        }
    }

    /// Whether no clip of this geometry can run out of room, even with other instances in its table.
    pub(crate) fn is_always_enough(&self, geometry: &Geometry, volume: &Volume) -> bool {
        let worst = Self::worst_case_of(Totals::of_any_table(geometry), geometry, volume);
        matches!(self.kind, OutputKind::Mesh | OutputKind::Scene { .. })
            && self.input_vertices >= worst.input_vertices
            && self.primitives >= worst.primitives
            && self.new_vertices >= worst.new_vertices
            && self.runs >= worst.runs
            && self.pieces >= worst.pieces
            && (self.deferred).is_none_or(|room| room >= worst.new_vertices)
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

    /// The number of transformed input vertices, which come before the new ones in `positions`.
    pub(super) fn transformed(&self, limits: &wgpu::Limits) -> u64 {
        if let OutputKind::Drawing { .. } = self.kind {
            return 0;
        }
        // The new vertices get a binding of their own, which must start at an aligned offset.
        let alignment = u64::from(limits.min_storage_buffer_offset_alignment) / VEC4_BYTES;
        u64::from(self.input_vertices.max(1)).next_multiple_of(alignment.max(1))
    }

    /// The most output primitives that a device allows.
    pub(super) fn most_primitives(&self, limits: &wgpu::Limits) -> u64 {
        // Their sources and their indices must each fit in a binding.
        let words = self.kind.entry_width().max(self.topology.corners() as u64);
        // A draw of quads takes six vertices for each, and counts them in 32 bits.
        (binding_limit(limits) / 4 / words).min(u64::from(u32::MAX) / 6)
    }

    /// The most new vertices that a device allows beside these input vertices.
    pub(super) fn most_new_vertices(&self, limits: &wgpu::Limits) -> u64 {
        let in_origins = binding_limit(limits) / VEC4_BYTES / self.kind.entry_width();
        let in_positions =
            (limits.max_buffer_size / VEC4_BYTES).saturating_sub(self.transformed(limits));
        let in_dispatch = u64::from(limits.max_compute_workgroups_per_dimension) * WORKGROUP as u64;
        in_origins.min(in_positions).min(in_dispatch)
    }

    /// Refuses a geometry that this capacity was not made for.
    pub(crate) fn check_suits(&self, geometry: &Geometry) -> Result<(), Error> {
        if geometry.topology != self.topology {
            return Err(Error::TopologyMismatch);
        }
        match self.kind {
            OutputKind::Drawing { .. } if geometry.indices.is_none() => {
                let reason = "an output for drawing needs geometry with indices";
                return Err(Error::NotSupported(reason));
            }
            OutputKind::Viewport { .. } if !geometry.suits_viewport() => {
                let reason =
                    "an output for a viewport needs a scene with a viewport and with clusters";
                return Err(Error::NotSupported(reason));
            }
            OutputKind::Mesh | OutputKind::Drawing { .. } => {
                check_room("vertices", geometry.vertex_count, self.input_vertices)?;
            }
            // These hold only the vertices that survive culling, and only the counters can say how many do.
            OutputKind::Scene { .. } | OutputKind::Viewport { .. } => {}
        }
        if geometry.scene.map(|scene| scene.materials.max(1)) != self.kind.scene_materials() {
            return Err(Error::SceneMismatch);
        }
        if let (
            Some(tables),
            OutputKind::Drawing {
                scene: Some(room), ..
            },
        ) = (geometry.scene, self.kind)
        {
            check_room("instances", tables.instance_count, room.instances)?;
        }
        Ok(())
    }

    /// Refuses a capacity that is too large for the device, before anything is allocated.
    pub(super) fn check(&self, limits: &wgpu::Limits) -> Result<(), Error> {
        let binding = binding_limit(limits);
        let most = WorkingLimits::of(limits);
        let vertex_bytes = match self.kind {
            // It keeps an index for each input vertex, and no position.
            OutputKind::Drawing { .. } => 4,
            _ => VEC4_BYTES,
        };
        let check = |what, room: u32, limit| check_size(what, room.into(), limit);
        check("vertices", self.input_vertices, binding / vertex_bytes)?;
        check("runs of primitives", self.runs, most.runs)?;
        check("primitives near a plane", self.pieces, most.pieces)?;
        check("draws", self.kind.draws(), binding / DRAW_BYTES)?;
        let most_primitives = self.most_primitives(limits);
        check("output primitives", self.primitives, most_primitives)?;
        let most_new_vertices = self.most_new_vertices(limits);
        check("new vertices", self.new_vertices, most_new_vertices)
    }
}

pub(crate) fn check_room(what: &'static str, needed: u32, room: u32) -> Result<(), Error> {
    if needed > room {
        return Err(Error::OutputTooSmall { what, needed, room });
    }
    Ok(())
}

/// Each plane adds at most one corner to a triangle's piece.
pub(crate) fn most_corners(topology: Topology, volume: &Volume) -> u32 {
    match topology {
        Topology::Triangles => 3 + volume.active_slots().count_ones(),
        _ => topology.corners() as u32,
    }
}
