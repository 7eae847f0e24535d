//! The buffers that a clip leaves on the GPU.

use std::mem::offset_of;

use bytemuck::Zeroable;
use wgpu::BufferUsages;

use super::counters::RawCounters;
use super::device::{allocate, guarded, queue_of, stage, upload};
use super::wait::{block_on, download};
use super::{Capacity, Counters, PendingCounters};
use crate::{Clipped, Error, NewVertex, Source};

/// Indexed primitives in the order of their sources, ready for an indirect draw.
///
/// An output that is too small is never overrun: it holds the pieces that fit, and the counters
/// give the true demand. All buffers can be bound as storage and copied from. A clone shares them.
#[derive(Clone, Debug)]
pub struct Output {
    device: wgpu::Device,
    capacity: Capacity,
    first_new_vertex: u32,
    positions: wgpu::Buffer,
    origins: wgpu::Buffer,
    indices: wgpu::Buffer,
    sources: wgpu::Buffer,
    counters: wgpu::Buffer,
}

impl Output {
    /// Where the arguments of `draw_indexed_indirect` are in [`counters`](Self::counters).
    pub const DRAW_INDEXED_OFFSET: u64 = offset_of!(RawCounters, draw_indexed) as u64;
    /// Where the arguments of a `draw_indirect` with one vertex for each index are.
    pub const DRAW_OFFSET: u64 = offset_of!(RawCounters, draw) as u64;
    /// Where the arguments of a `draw_indirect` with six vertices for each primitive are, to draw
    /// lines and points as quads.
    pub const DRAW_QUADS_OFFSET: u64 = offset_of!(RawCounters, draw_quads) as u64;

    /// Allocates the buffers. Until a clip is recorded, they draw nothing.
    pub fn new(device: &wgpu::Device, capacity: Capacity) -> Result<Self, Error> {
        let limits = device.limits();
        capacity.check(&limits)?;
        let first_new_vertex = capacity.first_new_vertex(&limits);
        let new_vertices = u64::from(capacity.new_vertices.max(1));
        let primitives = u64::from(capacity.primitives);
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let buffer = |label, size, extra| allocate(device, label, size, usage | extra);
        guarded(device, || {
            Ok(Self {
                device: device.clone(),
                capacity,
                first_new_vertex: first_new_vertex as u32,
                counters: upload(
                    device,
                    "clipspace counters",
                    bytemuck::bytes_of(&RawCounters::zeroed()),
                    usage | BufferUsages::INDIRECT,
                )?,
                positions: buffer(
                    "clipspace positions",
                    16 * (first_new_vertex + new_vertices),
                    BufferUsages::VERTEX,
                ),
                origins: buffer(
                    "clipspace origins",
                    16 * new_vertices,
                    BufferUsages::empty(),
                ),
                indices: buffer(
                    "clipspace indices",
                    4 * primitives * capacity.topology.corners() as u64,
                    BufferUsages::INDEX,
                ),
                sources: buffer("clipspace sources", 4 * primitives, BufferUsages::empty()),
            })
        })
    }

    /// Replaces the buffers by larger ones if `counters` ask for more than they hold, and says
    /// whether it did. If so, record the clip again and rebuild your bind groups.
    pub fn grow(&mut self, counters: &Counters) -> Result<bool, Error> {
        let [primitives, new_vertices] = self.capacity.limit(&self.device.limits());
        // A quarter to spare, so that a moving camera does not reallocate every frame.
        let grown = |room: u32, demand: u32, limit: u64| match demand > room {
            true => (u64::from(demand) * 5 / 4).min(limit).max(demand.into()) as u32,
            false => room,
        };
        let now = self.capacity;
        let capacity = now
            .with_primitives(grown(now.primitives, counters.primitives, primitives))
            .with_new_vertices(grown(now.new_vertices, counters.new_vertices, new_vertices));
        if capacity != now {
            *self = Self::new(&self.device, capacity)?;
        }
        Ok(capacity != now)
    }

    /// How much it holds.
    pub fn capacity(&self) -> Capacity {
        self.capacity
    }

    /// Clip coordinates, a `vec4<f32>` each: the input vertices under their own indices, and the
    /// new vertices from [`first_new_vertex`](Self::first_new_vertex) on. A vertex buffer too.
    pub fn positions(&self) -> &wgpu::Buffer {
        &self.positions
    }

    /// The index of the first new vertex.
    pub fn first_new_vertex(&self) -> u32 {
        self.first_new_vertex
    }

    /// The input's part of [`positions`](Self::positions). The whole may be too large to bind.
    pub fn input_positions(&self) -> wgpu::BufferBinding<'_> {
        self.position_window(0, self.first_new_vertex)
    }

    /// The new vertices' part of [`positions`](Self::positions).
    pub fn new_positions(&self) -> wgpu::BufferBinding<'_> {
        self.position_window(self.first_new_vertex, self.capacity.new_vertices.max(1))
    }

    fn position_window(&self, first: u32, count: u32) -> wgpu::BufferBinding<'_> {
        wgpu::BufferBinding {
            buffer: &self.positions,
            offset: 16 * u64::from(first),
            size: wgpu::BufferSize::new(16 * u64::from(count)),
        }
    }

    /// For each new vertex, `struct { weights: vec3<f32>, source: u32 }`. See [`Source`].
    pub fn origins(&self) -> &wgpu::Buffer {
        &self.origins
    }

    /// `u32` indices into [`positions`](Self::positions). An index buffer too.
    ///
    /// An uncut primitive keeps its indices. A cut triangle is a fan, of which every triangle has a
    /// new corner. All corners of a negated piece are new.
    pub fn indices(&self) -> &wgpu::Buffer {
        &self.indices
    }

    /// A [`Source`] for each output primitive.
    pub fn sources(&self) -> &wgpu::Buffer {
        &self.sources
    }

    /// The indirect draw arguments and the counters. `docs/gpu.md` gives the layout.
    pub fn counters(&self) -> &wgpu::Buffer {
        &self.counters
    }

    /// Records a copy of the counters, to be read some frames later without waiting.
    pub fn request_counters(&self, encoder: &mut wgpu::CommandEncoder) -> PendingCounters {
        let size = size_of::<RawCounters>() as u64;
        let staging = stage(&self.device, encoder, &self.counters, 0, size);
        PendingCounters::new(encoder, staging)
    }

    /// Reads the counters of the last clip submitted. **This submits, and waits for the GPU.**
    pub fn read_counters(&self) -> Result<Counters, Error> {
        block_on("Output::read_counters", async {
            let queue = queue_of(&self.device);
            let queue = queue.ok_or(Error::NeedsQueue("Output::read_counters_async"))?;
            self.read_counters_async(&queue).await
        })
    }

    /// As [`read_counters`](Self::read_counters), in a browser and on wgpu 30 too.
    pub async fn read_counters_async(&self, queue: &wgpu::Queue) -> Result<Counters, Error> {
        let raw: Vec<RawCounters> = download(&self.device, queue, &self.counters, 0, 1).await?;
        Ok(raw[0].counters())
    }

    /// Reads the last clip submitted, whose geometry had `vertex_count` vertices. An output that
    /// was too small is an error. **This submits, and waits for the GPU.**
    pub fn read(&self, vertex_count: u32) -> Result<Clipped, Error> {
        block_on("Output::read", async {
            let queue = queue_of(&self.device).ok_or(Error::NeedsQueue("Output::read_async"))?;
            self.read_async(&queue, vertex_count).await
        })
    }

    /// As [`read`](Self::read), in a browser and on wgpu 30 too. Submit no other clip into this
    /// output until it is done.
    pub async fn read_async(
        &self,
        queue: &wgpu::Queue,
        vertex_count: u32,
    ) -> Result<Clipped, Error> {
        let counters = self.read_counters_async(queue).await?;
        let room = self.capacity;
        let needed = Capacity::new(room.topology, vertex_count)
            .with_primitives(counters.primitives)
            .with_new_vertices(counters.new_vertices);
        room.check_holds(&needed)?;

        let device = &self.device;
        let (primitives, new) = (counters.primitives as usize, counters.new_vertices as usize);
        let corners = primitives * room.topology.corners();
        let mut indices: Vec<u32> = download(device, queue, &self.indices, 0, corners).await?;
        let gap = self.first_new_vertex - vertex_count;
        for index in indices.iter_mut().filter(|index| **index >= vertex_count) {
            *index = index.wrapping_sub(gap);
        }
        let first_new = self.new_positions().offset;
        let positions = download(device, queue, &self.positions, first_new, new).await?;
        let origins: Vec<[u32; 4]> = download(device, queue, &self.origins, 0, new).await?;
        let new_vertex = |(position, [a, b, c, source]): ([f32; 4], [u32; 4])| NewVertex {
            position,
            weights: [a, b, c].map(f32::from_bits),
            source: Source(source),
        };
        Ok(Clipped {
            indices,
            sources: download(device, queue, &self.sources, 0, primitives).await?,
            new_vertices: positions.into_iter().zip(origins).map(new_vertex).collect(),
            counts: counters.counts,
            transformed: download(device, queue, &self.positions, 0, vertex_count as usize).await?,
        })
    }
}
