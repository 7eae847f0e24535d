//! This takes one instance through the stages, up to where its output can be counted.

use fearless_simd::Level;
use rayon::prelude::*;

use super::chunk::{Chunk, ChunkInput};
use super::cull_instances::Survivor;
use super::planes::Planes;
use super::{resize_to_overwrite, transform};
use crate::Input;
use crate::clipping::data::prepared::{BoxCuller, LANES, RUN, Verdict};
use crate::clipping::data::product::is_mirrored;
use crate::clipping::data::simd::with_simd;
use crate::clipping::data::volume::outcode::BAD;

/// Vertices, primitives or runs in one task: enough to hide the cost of handing it to a thread.
const CHUNK: usize = 8192;
/// Tasks for each thread. More even out the work better, but each sets up a piece maker.
const TASKS: usize = 8;

/// The memory is kept from one clip to the next.
#[derive(Debug, Default)]
pub(super) struct MeshWork {
    verdicts: Vec<[Verdict; LANES]>,
    outcodes: Vec<u32>,
    chunks: Vec<Chunk>,
    chunk_count: usize,
}

impl MeshWork {
    pub fn chunks(&self) -> &[Chunk] {
        &self.chunks[..self.chunk_count]
    }

    pub fn clip<const N: usize>(
        &mut self,
        level: Level,
        survivor: &Survivor,
        planes: &Planes,
        culler: &BoxCuller,
    ) {
        let input = &survivor.mesh;
        let primitives = input.primitive_count();
        let pending_primitives = self.cull(level, survivor, culler);
        // Where few primitives are pending, it is less work to visit their corners than all vertices.
        let has_outcodes = pending_primitives * N * 2 >= input.vertex_count();
        if has_outcodes {
            self.transform(level, input, planes);
        }

        let given = ChunkInput {
            input,
            planes,
            kept_facing: match input.placement.as_ref().is_some_and(is_mirrored) {
                true => -planes.kept_facing,
                false => planes.kept_facing,
            },
            outcodes: if has_outcodes { &self.outcodes } else { &[] },
            verdicts: self.verdicts.as_flattened(),
        };
        let count = primitives.div_ceil(CHUNK);
        if self.chunks.len() < count {
            self.chunks.resize_with(count, Chunk::default);
        }
        self.chunk_count = count;
        let in_a_task = count.div_ceil(TASKS * rayon::current_num_threads()).max(1);
        let tasks = self.chunks[..count].par_chunks_mut(in_a_task).enumerate();
        tasks.for_each(|(task, chunks)| {
            with_simd!(level, simd => {
                let mut maker = None;
                for (chunk, i) in chunks.iter_mut().zip(task * in_a_task..) {
                    let range = i * CHUNK..primitives.min((i + 1) * CHUNK);
                    chunk.fill::<N, _>(simd, &mut maker, &given, range);
                }
            });
        });
    }

    /// Frustum-culls whole runs by their precomputed AABBs, and says how many primitives are still pending.
    fn cull(&mut self, level: Level, survivor: &Survivor, culler: &BoxCuller) -> usize {
        self.verdicts.clear();
        let Some(bounds) = survivor.bounds else {
            return survivor.mesh.primitive_count();
        };
        (self.verdicts).resize(bounds.runs.len(), [Verdict::Inside; LANES]);
        if survivor.is_inside {
            return 0;
        }
        let culler = culler.for_runs(&survivor.mesh.placement.unwrap_or_default(), bounds.extent);
        let tasks = self.verdicts.par_chunks_mut(CHUNK / LANES);
        let pending_runs = (tasks.zip(bounds.runs.par_chunks(CHUNK / LANES)))
            .map(|(verdicts, boxes)| with_simd!(level, simd => culler.cull(simd, boxes, verdicts)));
        pending_runs.sum::<usize>() * RUN
    }

    fn transform(&mut self, level: Level, input: &Input, planes: &Planes) {
        let vertices = input.vertex_count();
        resize_to_overwrite(&mut self.outcodes, vertices + 1);
        // An index that is out of range is clamped to this last entry, which spares `classify` a branch.
        self.outcodes[vertices] = BAD;
        let tasks = self.outcodes[..vertices].par_chunks_mut(CHUNK);
        tasks.enumerate().for_each(|(i, outcodes)| {
            with_simd!(level, _ => transform::transform(input, planes, i * CHUNK, outcodes));
        });
    }
}
