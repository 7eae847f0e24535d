//! The fast CPU path: the stages of the shaders, with SIMD and threads.
//!
//! Work is split into chunks of a fixed size, so the output is the same for any number of threads.

mod chunk;
mod classify;
mod cut;
mod determinant;
mod emit;
mod pieces;
mod place;
mod planes;
mod ring;
#[cfg(test)]
mod tests;
mod transform;

use bytemuck::Zeroable;
use fearless_simd::Level;
use rayon::prelude::*;

use self::chunk::{Chunk, Job};
use self::emit::{Share, emit};
use self::pieces::Batch;
use self::planes::Planes;
use crate::error::check_size;
use crate::prepared::{Culler, LANES, RUN, Verdict};
use crate::simd::with_simd;
use crate::{Clipped, Counts, Error, Input, Topology, Volume};

/// Vertices, primitives or runs in one task: enough to hide the cost of handing it to a thread.
const CHUNK: usize = 8192;
/// Spans of chunks for each thread. More share the work better, but each sets up a batch.
const SPANS: usize = 8;

/// Working memory, kept from one clip to the next.
#[derive(Debug)]
pub(crate) struct Workspace {
    /// The best instruction set that may be used.
    level: Level,
    verdicts: Vec<[Verdict; LANES]>,
    outcodes: Vec<u32>,
    chunks: Vec<Chunk>,
}

impl Workspace {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            verdicts: Vec::new(),
            outcodes: Vec::new(),
            chunks: Vec::new(),
        }
    }

    pub fn clip(
        &mut self,
        input: &Input,
        volume: &Volume,
        output: &mut Clipped,
    ) -> Result<(), Error> {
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
        let (level, planes) = (self.level, Planes::new(volume));
        let primitives = input.primitive_count();
        let open_primitives = self.cull(input, volume);
        // Where few primitives are open, it is less work to visit their corners than all vertices.
        let has_outcodes = open_primitives * N * 2 >= input.vertex_count();
        if has_outcodes {
            self.transform(input, &planes);
        }

        let job = Job {
            input,
            planes: &planes,
            outcodes: if has_outcodes { &self.outcodes } else { &[] },
            verdicts: self.verdicts.as_flattened(),
        };
        let count = primitives.div_ceil(CHUNK);
        if self.chunks.len() < count {
            self.chunks.resize_with(count, Chunk::default);
        }
        let chunks = &mut self.chunks[..count];
        let span = count.div_ceil(SPANS * rayon::current_num_threads()).max(1);
        chunks.par_chunks_mut(span).enumerate().for_each(|(task, chunks)| {
            with_simd!(level, simd => {
                let mut batch = Batch::new(simd, input, &planes);
                for (chunk, i) in chunks.iter_mut().zip(task * span..) {
                    chunk.fill::<N>(&mut batch, &job, i * CHUNK..primitives.min((i + 1) * CHUNK));
                }
            });
        });

        let shares = scan::<N>(input, chunks, output)?;
        chunks.par_iter().zip(shares).for_each(|(chunk, share)| {
            with_simd!(level, _ => emit::<N>(input, chunk, share));
        });
        Ok(())
    }

    /// Judges whole runs by their prepared bounds, and says how many primitives are left open.
    fn cull(&mut self, input: &Input, volume: &Volume) -> usize {
        let Some(prepared) = input.prepared else {
            self.verdicts.clear();
            return input.primitive_count();
        };
        let level = self.level;
        let culler = Culler::new(prepared.extent, input.matrix, volume);
        (self.verdicts).resize(prepared.boxes.len(), [Verdict::Open; LANES]);
        let tasks = self.verdicts.par_chunks_mut(CHUNK / LANES);
        let open_runs = (tasks.zip(prepared.boxes.par_chunks(CHUNK / LANES))).map(
            |(verdicts, boxes)| with_simd!(level, simd => culler.judge(simd, boxes, verdicts)),
        );
        open_runs.sum::<usize>() * RUN
    }

    fn transform(&mut self, input: &Input, planes: &Planes) {
        let (level, vertices) = (self.level, input.vertex_count());
        resize_to_overwrite(&mut self.outcodes, vertices + 1);
        self.outcodes[vertices] = transform::BAD;
        let tasks = self.outcodes[..vertices].par_chunks_mut(CHUNK);
        tasks.enumerate().for_each(|(i, outcodes)| {
            with_simd!(level, _ => transform::transform(input, planes, i * CHUNK, outcodes));
        });
    }
}

/// Sizes the output, and hands each chunk its part.
fn scan<'a, const N: usize>(
    input: &Input,
    chunks: &[Chunk],
    output: &'a mut Clipped,
) -> Result<Vec<Share<'a>>, Error> {
    let primitives: usize = chunks.iter().map(Chunk::output_primitives).sum();
    let new_vertices: usize = chunks
        .iter()
        .map(|chunk| chunk.pieces.new_vertices.len())
        .sum();
    let all_vertices = (input.vertex_count() + new_vertices) as u64;
    check_size("vertices", all_vertices, u32::MAX.into())?;
    resize_to_overwrite(&mut output.indices, primitives * N);
    resize_to_overwrite(&mut output.sources, primitives);
    resize_to_overwrite(&mut output.new_vertices, new_vertices);
    output.transformed.clear();
    output.counts = Counts::default();

    let mut indices = output.indices.as_mut_slice();
    let mut sources = output.sources.as_mut_slice();
    let mut vertices = output.new_vertices.as_mut_slice();
    let shares = chunks.iter().map(|chunk| {
        output.counts += chunk.counts;
        let primitives = chunk.output_primitives();
        Share {
            earlier_vertices: (new_vertices - vertices.len()) as u32,
            indices: take(&mut indices, primitives * N),
            sources: take(&mut sources, primitives),
            new_vertices: take(&mut vertices, chunk.pieces.new_vertices.len()),
        }
    });
    Ok(shares.collect())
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
        *vector = bytemuck::zeroed_vec(length + length / 8);
    }
    vector.resize(length, T::zeroed());
}
