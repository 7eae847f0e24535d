//! An [`Output`] is the buffers that a clip leaves on the GPU.

use std::mem::offset_of;
use std::sync::{Arc, Mutex};

use bytemuck::Zeroable;
use wgpu::BufferUsages;

use super::capacity::Capacity;
use super::counters::{PendingCounters, RawCounters, RawMaterial, Readings};
use super::draws::{self, FIRST_NEW_VERTEX, UnclippedDraws};
use super::kind::OutputKind;
use crate::Error;
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::constants::VEC4_BYTES;
use crate::clipping::gpu::device::{BindGroups, allocate, binding_limit, guarded, lock, upload};
use crate::clipping::gpu::input::SceneTables;

/// An entry of `owners` is an instance and a vertex.
const OWNER_BYTES: u64 = 8;

/// Indexed primitives in the order of their instances and sources, ready for an indirect draw.
///
/// An output that is too small is never overrun: it holds the pieces that fit, and the counters
/// give the true demand. All buffers can be bound as storage and copied from. A clone shares them.
///
/// Its [`Capacity`] says which kind it is. A full output has all that is left. One for a viewport has
/// what may cover a sample. One for drawing has only what is near a plane, and draws the unclipped ranges from
/// your own index buffer.
#[derive(Clone, Debug)]
pub struct Output {
    pub(super) device: wgpu::Device,
    pub(super) capacity: Capacity,
    /// How many of `positions` come before the new ones.
    pub(super) transformed: u32,
    pub(super) positions: wgpu::Buffer,
    owners: Option<wgpu::Buffer>,
    pub(super) origins: wgpu::Buffer,
    pub(super) indices: wgpu::Buffer,
    pub(super) sources: wgpu::Buffer,
    pub(super) counters: wgpu::Buffer,
    pub(crate) unclipped: Option<UnclippedDraws>,
    /// `Starts` of `shaders/shared/starts.wgsl`. A full output takes any number of instances, so it is
    /// sized by each clip.
    starts: Arc<Mutex<wgpu::Buffer>>,
    bind_groups: Arc<Mutex<BindGroups>>,
    pub(super) readings: Arc<Mutex<Readings>>,
}

impl Output {
    /// Where the arguments of `draw_indexed_indirect` are in [`counters`](Self::counters).
    pub const DRAW_INDEXED_OFFSET: u64 = offset_of!(RawCounters, draw_indexed) as u64;
    /// Where the arguments of a `draw_indirect` with one vertex for each index are.
    pub const DRAW_OFFSET: u64 = offset_of!(RawCounters, draw) as u64;
    /// Where the arguments of a `draw_indirect` with six vertices for each primitive are, to draw
    /// lines and points as quads.
    pub const DRAW_QUADS_OFFSET: u64 = offset_of!(RawCounters, draw_quads) as u64;
    /// Where a material's first primitive is, from its [`material_offset`](Self::material_offset).
    pub const FIRST_PRIMITIVE_OFFSET: u64 = offset_of!(RawMaterial, first_primitive) as u64;

    /// Allocates the buffers. Until a clip is recorded, they draw nothing.
    pub fn new(device: &wgpu::Device, mut capacity: Capacity) -> Result<Self, Error> {
        let materials = capacity.kind.materials();
        let share = capacity.kind.draws() / materials;
        // The materials get equal shares, and the capacity of an output that has grown may not divide evenly.
        if let OutputKind::Drawing { draws, .. } = &mut capacity.kind {
            *draws = share * materials;
        }
        Self::with_slots(device, capacity, &vec![share; materials as usize])
    }

    /// `slots` has each material's share of the capacity's draws.
    pub(super) fn with_slots(
        device: &wgpu::Device,
        capacity: Capacity,
        slots: &[u32],
    ) -> Result<Self, Error> {
        let limits = device.limits();
        capacity.check(&limits)?;
        let transformed = capacity.transformed(&limits);
        // A binding cannot be empty.
        let new_vertices = u64::from(capacity.new_vertices.max(1));
        let primitives = u64::from(capacity.primitives);
        let width = capacity.kind.entry_width();
        let position_bytes = VEC4_BYTES * (transformed + new_vertices);
        let origin_bytes = VEC4_BYTES * width * new_vertices;
        let index_bytes = 4 * primitives * capacity.topology.corners() as u64;

        // Zeroed arguments draw nothing. The first entry after the counters is for all materials together.
        let mut counters = bytemuck::bytes_of(&RawCounters::zeroed()).to_vec();
        for slots in std::iter::once(0..capacity.kind.draws()).chain(draws::ranges(slots)) {
            counters.extend(bytemuck::bytes_of(&RawMaterial {
                first_slot: slots.start,
                slots: slots.len() as u32,
                ..RawMaterial::default()
            }));
        }
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let buffer = |label, size| allocate(device, label, size, usage);
        let with = |extra, label, size| allocate(device, label, size, usage | extra);
        // The draw pass has no storage binding left for the counters, and reads them as a vertex buffer.
        let counter_usage = usage | BufferUsages::VERTEX | BufferUsages::INDIRECT;
        guarded(device, || {
            let mut owners = None;
            let mut unclipped = None;
            match capacity.kind {
                OutputKind::Mesh => {}
                OutputKind::Scene { .. } | OutputKind::Viewport { .. } => {
                    owners = Some(buffer("clipspace owners", OWNER_BYTES * transformed));
                }
                OutputKind::Drawing { scene, .. } => {
                    unclipped = Some(UnclippedDraws::new(device, &capacity, scene, slots)?);
                }
            }
            Ok(Self {
                device: device.clone(),
                capacity,
                transformed: transformed as u32,
                counters: upload(device, "clipspace counters", &counters, counter_usage)?,
                positions: with(BufferUsages::VERTEX, "clipspace positions", position_bytes),
                owners,
                origins: buffer("clipspace origins", origin_bytes),
                indices: with(BufferUsages::INDEX, "clipspace indices", index_bytes),
                sources: buffer("clipspace sources", 4 * width * primitives),
                unclipped,
                starts: Mutex::new(starts_buffer(device, 1)).into(),
                bind_groups: Arc::default(),
                readings: Arc::default(),
            })
        })
    }

    /// The buffer of the instances' offsets, which is first made large enough for `tables`.
    pub(crate) fn starts(&self, tables: Option<&SceneTables>) -> Result<wgpu::Buffer, Error> {
        let rows = tables.map_or(1, |tables| tables.start_rows().end);
        let mut starts = lock(&self.starts);
        if starts.size() < start_bytes(rows) {
            let limit = binding_limit(&self.device.limits());
            check_size("bytes of instances", start_bytes(rows), limit)?;
            *starts = guarded(&self.device, || Ok(starts_buffer(&self.device, rows)))?;
        }
        Ok(starts.clone())
    }

    /// How much it holds.
    pub fn capacity(&self) -> Capacity {
        self.capacity
    }

    /// Clip coordinates, a `vec4<f32>` each: the input vertices under their own indices, and the
    /// new vertices from [`first_new_vertex`](Self::first_new_vertex) on. A vertex buffer too.
    ///
    /// In a scene, the input vertices are those of each instance that its bounds do not reject, and
    /// [`owners`](Self::owners) says whose each is. For a viewport they are those that its triangles use.
    /// An output for drawing has the new vertices alone.
    pub fn positions(&self) -> &wgpu::Buffer {
        &self.positions
    }

    /// The index of the first new vertex. In an output for drawing it is 2^31, and a lower index is
    /// that of a vertex in your own buffer.
    pub fn first_new_vertex(&self) -> u32 {
        match self.capacity.kind {
            OutputKind::Drawing { .. } => FIRST_NEW_VERTEX,
            _ => self.transformed,
        }
    }

    /// The input's part of [`positions`](Self::positions), in a full output. The whole may be too large
    /// to bind.
    pub fn input_positions(&self) -> wgpu::BufferBinding<'_> {
        self.position_window(0, self.transformed)
    }

    /// The new vertices' part of [`positions`](Self::positions).
    pub fn new_positions(&self) -> wgpu::BufferBinding<'_> {
        self.position_window(self.transformed, self.capacity.new_vertices.max(1))
    }

    fn position_window(&self, first: u32, count: u32) -> wgpu::BufferBinding<'_> {
        wgpu::BufferBinding {
            buffer: &self.positions,
            offset: VEC4_BYTES * u64::from(first),
            size: wgpu::BufferSize::new(VEC4_BYTES * u64::from(count)),
        }
    }

    /// For each of the [`input_positions`](Self::input_positions), two `u32`: its instance, and the vertex of
    /// your buffer that it came from. Only a scene's full output and one for a viewport have them.
    pub fn owners(&self) -> Option<&wgpu::Buffer> {
        self.owners.as_ref()
    }

    /// For each new vertex, `struct { weights: vec3<f32>, source: u32 }`. See [`Source`](crate::Source).
    ///
    /// In an output for a scene or for drawing, `vertices: vec3<u32>, instance: u32` follow: the source's
    /// corners in your vertex buffer, and its instance.
    pub fn origins(&self) -> &wgpu::Buffer {
        &self.origins
    }

    /// `u32` indices into [`positions`](Self::positions). An index buffer too.
    ///
    /// An uncut primitive of one mesh keeps its indices. A cut triangle is a fan, of which every triangle
    /// has a new corner. All corners of a negated piece are new.
    pub fn indices(&self) -> &wgpu::Buffer {
        &self.indices
    }

    /// A [`Source`](crate::Source) for each output primitive. In an output for a scene or for drawing,
    /// each is followed by its instance.
    pub fn sources(&self) -> &wgpu::Buffer {
        &self.sources
    }

    /// The indirect draw arguments and the counters. `docs/gpu.md` gives the layout.
    pub fn counters(&self) -> &wgpu::Buffer {
        &self.counters
    }

    /// Where in [`counters`](Self::counters) the draw arguments of one material start, or with `None`
    /// those of all. Add [`DRAW_INDEXED_OFFSET`](Self::DRAW_INDEXED_OFFSET) or one of the two other draw
    /// offsets.
    ///
    /// The draws without indices count their vertices from zero, since not every driver tells a shader
    /// where an indirect draw starts: add the `u32` at
    /// [`FIRST_PRIMITIVE_OFFSET`](Self::FIRST_PRIMITIVE_OFFSET).
    pub fn material_offset(&self, material: Option<u32>) -> Result<u64, Error> {
        let entry = material.map_or(0, |material| u64::from(material) + 1);
        check_size("materials", entry, self.capacity.kind.materials().into())?;
        Ok(size_of::<RawCounters>() as u64 + entry * size_of::<RawMaterial>() as u64)
    }

    /// Records one copy of the counters, to be read some frames later without waiting.
    pub fn request_counters(&self, encoder: &mut wgpu::CommandEncoder) -> PendingCounters {
        let (device, readings) = (&self.device, &self.readings);
        PendingCounters::new(device, encoder, &self.counters, self.capacity, readings)
    }

    /// In an output for drawing, the arguments of the indexed draws of the unclipped ranges, and
    /// after all of those the instance of each. Unused ones draw nothing.
    pub fn draws(&self) -> Option<&wgpu::Buffer> {
        self.unclipped.as_ref().map(|draws| &draws.list)
    }

    /// Draws the unclipped ranges of an output for drawing, from your own index buffer: those of one material,
    /// or with `None` all of them.
    ///
    /// Set your pipeline, your vertex buffers, and the geometry's index buffer from its offset on. The
    /// vertex buffer at `instance_slot` is replaced by one that steps by instance and holds a `u32`, the
    /// instance's index. Transform with `clip_transform` of [`render::WGSL`](crate::render::WGSL), or there may
    /// be cracks beside what was cut.
    ///
    /// With [`wgpu::Features::INDIRECT_FIRST_INSTANCE`] this is one call, and your own buffers that step
    /// by instance work too. Without it, a scene takes a call for each draw that there is room for.
    pub fn draw_whole(
        &self,
        pass: &mut wgpu::RenderPass,
        instance_slot: u32,
        material: Option<u32>,
    ) -> Result<(), Error> {
        let only_full = Error::NotSupported("only an output for drawing has unclipped ranges");
        let draws = self.unclipped.as_ref().ok_or(only_full)?;
        // This refuses a material that is out of range.
        self.material_offset(material)?;
        draws.record(pass, &draws.list, instance_slot, None, material);
        Ok(())
    }

    /// The index buffer of [`UnclippedDraws::keys`], if there is one.
    pub(crate) fn keys(&self) -> Option<&wgpu::Buffer> {
        self.unclipped.as_ref()?.keys.as_ref()
    }

    /// What an instance's index is multiplied by in the keys, or 0 if there are none.
    pub(crate) fn key_stride(&self) -> u32 {
        self.keys().map_or(0, |_| self.capacity.input_vertices)
    }

    /// Whether the draws of the unclipped ranges select their instances by `first_instance`.
    pub(crate) fn has_first_instance(&self) -> bool {
        (self.unclipped.as_ref()).is_some_and(|draws| draws.has_first_instance)
    }

    /// Runs `work` with the bind groups that are kept for this output. After an error none is kept, since
    /// it may be what was wrong.
    pub(crate) fn with_bind_groups<T>(
        &self,
        device: &wgpu::Device,
        work: impl FnOnce(&mut BindGroups) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut groups = lock(&self.bind_groups);
        let outcome = guarded(device, || work(&mut groups));
        outcome.inspect_err(|_| *groups = BindGroups::default())
    }
}

fn start_bytes(rows: u32) -> u64 {
    // One row of totals comes before the others.
    VEC4_BYTES * (1 + u64::from(rows))
}

fn starts_buffer(device: &wgpu::Device, rows: u32) -> wgpu::Buffer {
    let size = start_bytes(rows);
    allocate(device, "clipspace starts", size, BufferUsages::STORAGE)
}
