//! These methods read an output back to the host.

use super::buffers::Output;
use super::capacity::check_room;
use super::counters::Counters;
use super::kind::OutputKind;
use crate::clipping::data::clipped::Piecemeal;
use crate::clipping::gpu::device::{block_on, download, lock, queue_of};
use crate::{Clipped, Error, InstanceOutput, NewVertex, Source};

/// A full output as its buffers hold it.
struct Stored {
    clipped: Clipped,
    /// The number of input vertices that the clip transformed.
    vertex_count: u32,
    /// In a scene, the instance of each output primitive.
    primitive_instances: Vec<u32>,
    /// In a scene, the instance of each new vertex.
    new_vertex_instances: Vec<u32>,
}

impl Output {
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
        let size = self.counters.size() as usize;
        let bytes: Vec<u8> = download(&self.device, queue, &self.counters, 0, size).await?;
        lock(&self.readings).take_in(&bytes, &self.capacity)
    }

    /// Reads the last clip submitted, whose geometry had `vertex_count` vertices. An output that was too
    /// small is an error, and so are too few vertices and any but a full output. **This submits, and waits
    /// for the GPU.**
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
        if self.capacity.kind.scene_materials().is_some() {
            let mut all = Piecemeal::default();
            self.read_scene(queue, 0, &mut all).await?;
            return Ok(all.finish());
        }
        check_room("vertices", vertex_count, self.capacity.input_vertices)?;
        let stored = self.read_as_stored(queue, Some(vertex_count)).await?;
        if vertex_count < stored.vertex_count {
            return Err(Error::TooFewVertices {
                given: vertex_count,
                clipped: stored.vertex_count,
            });
        }
        let mut clipped = stored.clipped;
        // On the GPU there is a gap before the new vertices, and in a `Clipped` there is none.
        for index in &mut clipped.indices {
            if *index >= self.transformed {
                *index -= self.transformed - vertex_count;
            }
        }
        Ok(clipped)
    }

    /// Adds each instance's result to `all`, with `first_instance` added to its index.
    pub(crate) async fn read_scene(
        &self,
        queue: &wgpu::Queue,
        first_instance: usize,
        all: &mut Piecemeal,
    ) -> Result<(), Error> {
        let stored = self.read_as_stored(queue, None).await?;
        let whole = stored.clipped;
        let owners = self.owners().expect("a scene's full output has owners");
        let owners: Vec<[u32; 2]> =
            download(&self.device, queue, owners, 0, whole.transformed.len()).await?;
        let vertex_instances: Vec<u32> = owners.iter().map(|[instance, _]| *instance).collect();
        all.count(whole.counts);
        // Every buffer is sorted by instance, so each instance has one range of each.
        for &instance in stored
            .primitive_instances
            .chunk_by(u32::eq)
            .map(|same| &same[0])
        {
            let range_in = |instances: &[u32]| {
                let start = instances.partition_point(|&other| other < instance);
                start..instances.partition_point(|&other| other <= instance)
            };
            let part = InstanceOutput {
                instance: first_instance + instance as usize,
                primitives: range_in(&stored.primitive_instances),
                vertices: range_in(&vertex_instances),
                new_vertices: range_in(&stored.new_vertex_instances),
            };
            let alone = whole.of_instance(&part, self.capacity.topology, self.transformed);
            all.push(part.instance, part.vertices.len(), &alone)?;
        }
        Ok(())
    }

    /// Downloads the buffers, with `vertex_count` input vertices or else as many as the counters give.
    async fn read_as_stored(
        &self,
        queue: &wgpu::Queue,
        vertex_count: Option<u32>,
    ) -> Result<Stored, Error> {
        let (device, room) = (&self.device, &self.capacity);
        if let OutputKind::Drawing { .. } | OutputKind::Viewport { .. } = room.kind {
            return Err(Error::NotSupported(
                "an output for drawing or for a viewport cannot be read: use a full one",
            ));
        }
        let counters = self.read_counters_async(queue).await?;
        counters.check_working_memory(room)?;
        check_room("primitives", counters.primitives, room.primitives)?;
        check_room("new vertices", counters.new_vertices, room.new_vertices)?;

        let width = room.kind.entry_width() as usize;
        let primitives = counters.primitives as usize;
        let new = counters.new_vertices as usize;
        let sources: Vec<u32> =
            download(device, queue, &self.sources, 0, width * primitives).await?;
        let origins: Vec<[u32; 4]> = download(device, queue, &self.origins, 0, width * new).await?;
        let first_new = self.new_positions().offset;
        let positions = download(device, queue, &self.positions, first_new, new).await?;
        let new_vertex = |(position, &[a, b, c, source]): ([f32; 4], &[u32; 4])| NewVertex {
            position,
            weights: [a, b, c].map(f32::from_bits),
            source: Source(source),
        };
        let corners = primitives * self.capacity.topology.corners();
        let vertices = vertex_count.unwrap_or(counters.vertices) as usize;
        let clipped = Clipped {
            indices: download(device, queue, &self.indices, 0, corners).await?,
            sources: sources.iter().step_by(width).copied().map(Source).collect(),
            new_vertices: (positions.into_iter().zip(origins.iter().step_by(width)))
                .map(new_vertex)
                .collect(),
            counts: counters.counts,
            instances: Vec::new(),
            transformed: download(device, queue, &self.positions, 0, vertices).await?,
        };
        // Only a scene's entries have a second half, which ends with the instance.
        let second_sources = sources.chunks(width).filter_map(|entry| entry.get(1));
        let second_origins = origins.chunks(width).filter_map(|entry| entry.get(1));
        Ok(Stored {
            clipped,
            vertex_count: counters.vertices,
            primitive_instances: second_sources.copied().collect(),
            new_vertex_instances: second_origins.map(|&[.., instance]| instance).collect(),
        })
    }
}
