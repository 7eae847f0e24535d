//! Clipping slices on the GPU: upload, clip, grow and retry, and read back, a chunk at a time.

use std::ops::Range;

use super::device::{binding_limit, guarded_async, submit, upload};
use super::{Capacity, ClipPass, Geometry, Output};
use crate::error::check_size;
use crate::{Clipped, Error, Input, NewVertex, Source, Volume};

/// Primitives in a chunk, unless what they give turns out too large for one output.
const CHUNK: usize = 1 << 20;
const UNUSED: u32 = u32::MAX;

/// Some primitives with the vertices that they use, numbered afresh.
struct Chunk {
    primitives: Range<usize>,
    indices: Vec<u32>,
    /// The input's index of each vertex.
    vertices: Vec<u32>,
}

pub(crate) async fn clip(
    pass: &ClipPass,
    queue: &wgpu::Queue,
    input: &Input<'_>,
    volume: &Volume,
    output: &mut Clipped,
) -> Result<(), Error> {
    output.clear();
    let all_vertices = 0..input.vertex_count();
    (output.transformed).extend(all_vertices.map(|vertex| input.clip_position(vertex)));
    let mut numbers = vec![UNUSED; input.vertex_count()];
    // Three vertices of 16 bytes for each primitive, with room to spare for new ones.
    let mut size = CHUNK.min(binding_limit(&pass.device.limits()) as usize / 64);
    let mut first = 0;
    while first < input.primitive_count() {
        let end = (first + size).min(input.primitive_count());
        let chunk = Chunk::gather(input, first..end, &mut numbers);
        match chunk.clip(pass, queue, input, volume).await {
            Err(Error::TooLarge { .. }) if end - first > 1 => size = (end - first) / 2,
            outcome => {
                chunk.append(outcome?, input, output)?;
                first = end;
            }
        }
    }
    Ok(())
}

/// Clips into an output that grows until all fits, and reads it.
pub(super) async fn run(
    pass: &ClipPass,
    queue: &wgpu::Queue,
    geometry: &Geometry<'_>,
    volume: &Volume,
) -> Result<Clipped, Error> {
    let device = &pass.device;
    let capacity = Capacity::estimate(geometry);
    let mut output = guarded_async(device, || Output::new(device, capacity)).await?;
    loop {
        submit(device, queue, |encoder| {
            pass.record(encoder, geometry, volume, &output)
        })
        .await?;
        let counters = output.read_counters_async(queue).await?;
        if !guarded_async(device, || output.grow(&counters)).await? {
            return output.read_async(queue, geometry.vertex_count).await;
        }
    }
}

impl Chunk {
    /// `numbers` is all [`UNUSED`] before and after.
    fn gather(input: &Input, primitives: Range<usize>, numbers: &mut [u32]) -> Self {
        let mut vertices = Vec::new();
        let mut renumber = |vertex: u32| match numbers.get_mut(vertex as usize) {
            Some(number) => {
                if *number == UNUSED {
                    *number = vertices.len() as u32;
                    vertices.push(vertex);
                }
                *number
            }
            None => UNUSED,
        };
        let corners = |primitive| {
            input
                .primitive(primitive)
                .into_iter()
                .take(input.topology.corners())
        };
        let indices = primitives
            .clone()
            .flat_map(corners)
            .map(&mut renumber)
            .collect();
        for &vertex in &vertices {
            numbers[vertex as usize] = UNUSED;
        }
        Self {
            primitives,
            indices,
            vertices,
        }
    }

    async fn clip(
        &self,
        pass: &ClipPass,
        queue: &wgpu::Queue,
        input: &Input<'_>,
        volume: &Volume,
    ) -> Result<Clipped, Error> {
        let device = &pass.device;
        let position = |&vertex: &u32| input.position(vertex as usize);
        let positions: Vec<_> = self.vertices.iter().map(position).collect();
        let storage = |label, bytes| {
            guarded_async(device, move || {
                upload(device, label, bytes, wgpu::BufferUsages::STORAGE)
            })
        };
        let vertices = storage("clipspace vertices", bytemuck::cast_slice(&positions)).await?;
        let indices = storage(
            "clipspace input indices",
            bytemuck::cast_slice(&self.indices),
        )
        .await?;
        let mut geometry = Geometry::new(input.topology, &vertices, positions.len() as u32)
            .with_indices(
                &indices,
                wgpu::IndexFormat::Uint32,
                self.indices.len() as u32,
            );
        geometry.matrix = input.matrix;

        run(pass, queue, &geometry, volume).await
    }

    /// Adds this chunk's result to the whole, under the input's own numbers.
    fn append(&self, part: Clipped, input: &Input, output: &mut Clipped) -> Result<(), Error> {
        let first_new = input.vertex_count() + output.new_vertices.len();
        let all_vertices = (first_new + part.new_vertices.len()) as u64;
        check_size("vertices", all_vertices, u32::MAX.into())?;
        let source = |source: Source| {
            Source::new(self.primitives.start + source.index(), source.is_negated())
        };
        output.indices.extend(part.indices.iter().map(|&index| {
            let new = || (first_new + index as usize - self.vertices.len()) as u32;
            self.vertices
                .get(index as usize)
                .copied()
                .unwrap_or_else(new)
        }));
        output.sources.extend(part.sources.into_iter().map(source));
        output
            .new_vertices
            .extend(part.new_vertices.into_iter().map(|vertex| NewVertex {
                source: source(vertex.source),
                ..vertex
            }));
        for (&vertex, position) in self.vertices.iter().zip(part.transformed) {
            output.transformed[vertex as usize] = position;
        }
        output.counts += part.counts;
        Ok(())
    }
}
