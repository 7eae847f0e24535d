//! One mesh is clipped an upload at a time, each with only the vertices that its primitives use. So its size is
//! not bounded by the device's limits.

use std::ops::Range;

use super::Host;
use crate::clipping::data::error::check_size;
use crate::clipping::gpu::constants::VEC4_BYTES;
use crate::clipping::gpu::device::binding_limit;
use crate::clipping::gpu::output::Capacity;
use crate::{Clipped, Error, Input, Instance, Prepared, Source};

/// The most primitives in an upload. More would save submissions, and take more of the GPU's memory.
const MOST_PRIMITIVES: usize = 1 << 20;
/// Marks a vertex that the upload does not use. As an index it is out of range, and so its primitive is
/// skipped.
const UNUSED: u32 = u32::MAX;

/// Some primitives, with the vertices that they use indexed afresh from zero.
struct Upload {
    primitives: Range<usize>,
    indices: Vec<u32>,
    /// The input's index of each vertex.
    vertices: Vec<u32>,
}

impl Host<'_> {
    pub(super) async fn clip_mesh(&self, input: &Input<'_>) -> Result<Clipped, Error> {
        let mut output = Clipped::default();
        // A vertex that no primitive uses is never uploaded, and keeps the host's product.
        let all_vertices = 0..input.vertex_count();
        (output.transformed).extend(all_vertices.map(|vertex| input.clip_position(vertex)));
        let mut remap = vec![UNUSED; input.vertex_count()];
        // Each primitive may bring three vertices, and the room of a fourth is left for new ones.
        let in_binding = binding_limit(&self.pass.device.limits()) / (4 * VEC4_BYTES);
        let mut size = MOST_PRIMITIVES.min(in_binding as usize);
        let mut first = 0;
        while first < input.primitive_count() {
            let end = (first + size).min(input.primitive_count());
            let upload = Upload::gather(input, first..end, &mut remap);
            match self.clip_upload(&upload, input).await {
                // Cutting can multiply the primitives, so only trying shows whether their result fits.
                Err(Error::TooLarge { .. }) if end - first > 1 => size = (end - first) / 2,
                outcome => {
                    upload.append(outcome?, input, &mut output)?;
                    first = end;
                }
            }
        }
        Ok(output)
    }

    async fn clip_upload(&self, upload: &Upload, input: &Input<'_>) -> Result<Clipped, Error> {
        let position = |&vertex: &u32| input.position(vertex as usize);
        let positions: Vec<_> = upload.vertices.iter().map(position).collect();
        let mut part = Input::new(input.topology, &positions).with_indices(&upload.indices);
        part.matrix = input.matrix;
        // The input's AABBs are for its own runs and indices, so the upload needs new ones.
        let bounds = input.prepared.map(|_| Prepared::new(&part)).transpose()?;
        part.prepared = bounds.as_ref();
        let buffers = self.upload(&part).await?;
        let mut geometry = buffers.geometry(&part);
        // An instance's matrix must be applied apart from the camera's to give the same bits, as a scene does.
        let tables;
        if let Some(placement) = input.placement {
            let (mesh, instance) = (part.shape().whole_mesh(), Instance::new(0, placement));
            tables = self.upload_tables(&[mesh], &[instance]).await?;
            geometry = geometry.with_scene(&tables);
        }
        let output = self.fill(&geometry, Capacity::estimate).await?;
        output.read_async(self.queue, geometry.vertex_count).await
    }
}

impl Upload {
    /// `remap` is working memory with an entry for each input vertex. It is all [`UNUSED`] before and after.
    fn gather(input: &Input, primitives: Range<usize>, remap: &mut [u32]) -> Self {
        let corners = input.topology.corners();
        let mut indices = Vec::with_capacity(primitives.len() * corners);
        let mut vertices = Vec::new();
        for corner in primitives.start * corners..primitives.end * corners {
            let vertex = input.corner(corner);
            let Some(index) = remap.get_mut(vertex as usize) else {
                indices.push(UNUSED);
                continue;
            };
            if *index == UNUSED {
                *index = vertices.len() as u32;
                vertices.push(vertex);
            }
            indices.push(*index);
        }
        for &vertex in &vertices {
            remap[vertex as usize] = UNUSED;
        }
        Self {
            primitives,
            indices,
            vertices,
        }
    }

    /// Adds this upload's result to the whole, with the input's indices in place of its own.
    fn append(&self, part: Clipped, input: &Input, output: &mut Clipped) -> Result<(), Error> {
        let first_new = input.vertex_count() + output.new_vertices.len();
        let all_vertices = (first_new + part.new_vertices.len()) as u64;
        check_size("vertices", all_vertices, u32::MAX.into())?;
        let source = |source: Source| {
            Source::new(self.primitives.start + source.index(), source.is_negated())
        };
        let in_input = |&index: &u32| match self.vertices.get(index as usize) {
            Some(&vertex) => vertex,
            None => (first_new + index as usize - self.vertices.len()) as u32,
        };
        output.indices.extend(part.indices.iter().map(in_input));
        output.sources.extend(part.sources.into_iter().map(source));
        for mut vertex in part.new_vertices {
            vertex.source = source(vertex.source);
            output.new_vertices.push(vertex);
        }
        for (&vertex, position) in self.vertices.iter().zip(part.transformed) {
            output.transformed[vertex as usize] = position;
        }
        output.counts += part.counts;
        Ok(())
    }
}
