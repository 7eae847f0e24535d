//! This is the fast CPU back end. It has the same stages as the shaders, with SIMD and threads.
//!
//! `cull_instances` drops what is out of view. `mesh` culls an instance's runs and `transform`s its vertices.
//! Each `chunk` then goes through `classify`, `facing`, `cut` and `place`. Last, `scan` here gives each chunk
//! its part of the output, which `emit` fills.
//!
//! Work is split into chunks of a fixed size, so the output is the same for any number of threads.

mod chunk;
mod classify;
mod cull_instances;
mod cut;
mod determinant;
mod emit;
mod facing;
mod mesh;
mod pieces;
mod place;
mod place_exact;
mod planes;
mod polygon;
#[cfg(test)]
mod tests;
mod transform;

use bytemuck::Zeroable;
use fearless_simd::Level;
use rayon::prelude::*;

use self::cull_instances::{Survivor, cull_instances};
use self::emit::{ChunkOutput, emit};
use self::mesh::MeshWork;
use self::planes::Planes;
use crate::clipping::data::error::check_size;
use crate::clipping::data::prepared::BoxCuller;
use crate::clipping::data::simd::with_simd;
use crate::{Clipped, Error, Input, InstanceOutput, Prepared, Topology, Volume};

/// Working memory, kept from one clip to the next.
#[derive(Debug)]
pub(crate) struct Workspace {
    /// The best instruction set that may be used.
    level: Level,
    /// One for each instance that its bounds do not reject.
    meshes: Vec<MeshWork>,
}

impl Workspace {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            meshes: Vec::new(),
        }
    }

    pub fn clip(
        &mut self,
        input: &Input,
        volume: &Volume,
        output: &mut Clipped,
    ) -> Result<(), Error> {
        let bounds = Prepared::if_worthwhile(input)?;
        let input = &input.or_prepared(bounds.as_ref());
        // The number of corners is a constant of each stage, so that its loops unroll.
        match input.topology {
            Topology::Points => self.run::<1>(input, volume, output),
            Topology::Lines => self.run::<2>(input, volume, output),
            Topology::Triangles => self.run::<3>(input, volume, output),
        }
    }

    fn run<const N: usize>(
        &mut self,
        input: &Input,
        volume: &Volume,
        output: &mut Clipped,
    ) -> Result<(), Error> {
        let level = self.level;
        let planes = Planes::new(volume, input.topology);
        let culler = BoxCuller::new(input.matrix, volume);
        let survivors;
        (survivors, output.counts) = cull_instances(input, &culler);
        if self.meshes.len() < survivors.len() {
            self.meshes.resize_with(survivors.len(), MeshWork::default);
        }
        let meshes = &mut self.meshes[..survivors.len()];
        (meshes.par_iter_mut().zip(&survivors))
            .for_each(|(work, survivor)| work.clip::<N>(level, survivor, &planes, &culler));

        let outputs = scan::<N>(input, &survivors, meshes, output)?;
        (outputs.into_par_iter()).for_each(|share| with_simd!(level, _ => emit::<N>(share)));
        Ok(())
    }
}

/// Sizes the output, and gives each chunk its part by a prefix sum.
fn scan<'a, const N: usize>(
    input: &Input,
    survivors: &'a [Survivor],
    meshes: &'a [MeshWork],
    output: &'a mut Clipped,
) -> Result<Vec<ChunkOutput<'a>>, Error> {
    let parts = &mut output.instances;
    parts.clear();
    let mut owners = Vec::new();
    for (survivor, work) in survivors.iter().zip(meshes) {
        let mut sizes = [0, survivor.mesh.vertex_count(), 0];
        for chunk in work.chunks() {
            output.counts += chunk.counts;
            sizes[0] += chunk.output_primitives();
            sizes[2] += chunk.pieces.new_vertices.len();
        }
        // An instance of which nothing is left gets no indices for its vertices.
        if sizes[0] > 0 {
            let part = InstanceOutput::after(parts.last(), survivor.instance, sizes);
            parts.push(part);
            owners.push((&survivor.mesh, work));
        }
    }
    let last = parts.last().cloned().unwrap_or_default();
    let all_vertices = last.vertices.end as u64 + last.new_vertices.end as u64;
    check_size("vertices", all_vertices, u32::MAX.into())?;
    resize_to_overwrite(&mut output.indices, last.primitives.end * N);
    resize_to_overwrite(&mut output.sources, last.primitives.end);
    resize_to_overwrite(&mut output.new_vertices, last.new_vertices.end);
    output.transformed.clear();

    let mut indices = output.indices.as_mut_slice();
    let mut sources = output.sources.as_mut_slice();
    let mut vertices = output.new_vertices.as_mut_slice();
    let mut outputs = Vec::new();
    for (part, (mesh, work)) in parts.iter().zip(owners) {
        outputs.extend(work.chunks().iter().map(|chunk| ChunkOutput {
            mesh,
            chunk,
            first_vertex: part.vertices.start as u32,
            // `vertices` is what is left of the new vertices, which come last of all.
            first_new_vertex: all_vertices as u32 - vertices.len() as u32,
            indices: take(&mut indices, chunk.output_primitives() * N),
            sources: take(&mut sources, chunk.output_primitives()),
            new_vertices: take(&mut vertices, chunk.pieces.new_vertices.len()),
        }));
    }
    if input.scene.is_none() {
        parts.clear();
    }
    Ok(outputs)
}

fn take<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    slice
        .split_off_mut(..count)
        .expect("the output was sized for all chunks")
}

/// Resizes without touching more than it must: fresh zeroed pages cost nothing until the threads
/// that fill them get there.
fn resize_to_overwrite<T: Zeroable + Copy>(vector: &mut Vec<T>, length: usize) {
    if length > vector.capacity() {
        // An eighth to spare keeps a moving camera from reallocating every frame.
        *vector = bytemuck::zeroed_vec(length + length / 8);
    }
    vector.resize(length, T::zeroed());
}
