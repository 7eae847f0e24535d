//! Copies the uncut part of a mesh, and compacts its vertices.
//!
//! This is where a large model's time goes, mostly in touching fresh memory. So each list is
//! allocated once, with room for what the cut adds, and filled in parallel.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::models::mesh::{Mesh, Property};
use crate::models::section::QuickMap;
use crate::models::section::classify::{CHUNK, LabeledRange};

/// If the mesh has this many times more vertices than the output has corners, the remap is a hash
/// map. Otherwise each small tile would pay for a table as large as the whole mesh.
const SPARSE: usize = 16;

/// The vertices that an output mesh uses, in the input's order, and the new index of each.
pub(crate) struct VertexRemap {
    vertices: Vec<u32>,
    ranks: Ranks,
}

/// The new index of each vertex that is kept, by its old index.
enum Ranks {
    Dense(Vec<u32>),
    Sparse(QuickMap<u32, u32>),
}

impl VertexRemap {
    /// The remap for the vertices that the lists of `corners` use, out of `count`.
    pub fn new(corners: &[&[u32]], count: usize) -> Self {
        let total: usize = corners.iter().map(|list| list.len()).sum();
        if total < count / SPARSE {
            let mut vertices = corners.concat();
            vertices.sort_unstable();
            vertices.dedup();
            let ranks = Ranks::Sparse(vertices.iter().copied().zip(0..).collect());
            return Self { vertices, ranks };
        }
        // This is stream compaction: mark, count in each chunk, take prefix sums, and scatter.
        // Threads only ever store `true`, so the order does not matter.
        let used: Vec<_> = (0..count).map(|_| AtomicBool::new(false)).collect();
        let mark_one = |&corner: &u32| used[corner as usize].store(true, Relaxed);
        let mark = |list: &&[u32]| list.iter().for_each(mark_one);
        // A small mesh should not pay for the thread pool.
        match total {
            ..CHUNK => corners.iter().for_each(mark),
            _ => corners.par_iter().for_each(mark),
        }
        let used: Vec<_> = used.into_iter().map(AtomicBool::into_inner).collect();
        let count_in = |used: &[bool]| used.iter().map(|&used| u32::from(used)).sum::<u32>();
        let counts: Vec<_> = used.chunks(CHUNK).map(count_in).collect();
        let mut vertices = vec![0; counts.iter().sum::<u32>() as usize];
        let mut ranks = vec![0; count];
        // Each chunk gets its own slice of the output, so the chunks can be written in parallel.
        let (mut rest, mut next) = (&mut vertices[..], 0);
        let target = |count: u32| {
            next += count;
            Some((next - count, rest.split_off_mut(..count as usize)?))
        };
        let targets: Vec<_> = counts.into_iter().filter_map(target).collect();
        let chunks = used.par_chunks(CHUNK).zip(ranks.par_chunks_mut(CHUNK));
        (chunks.zip(targets).enumerate()).for_each(|(chunk, ((used, ranks), (first, target)))| {
            let kept = (0..used.len()).filter(|&at| used[at]);
            for (at, (rank, slot)) in kept.zip((first..).zip(target)) {
                ranks[at] = rank;
                *slot = (chunk * CHUNK + at) as u32;
            }
        });
        debug_assert!(vertices.is_sorted(), "kept vertices stay in order");
        let ranks = Ranks::Dense(ranks);
        Self { vertices, ranks }
    }

    /// The new index of a vertex that is kept.
    #[inline]
    pub fn rank(&self, vertex: u32) -> u32 {
        match &self.ranks {
            Ranks::Dense(ranks) => ranks[vertex as usize],
            Ranks::Sparse(ranks) => ranks[&vertex],
        }
    }

    pub fn find(&self, vertex: u32) -> Option<u32> {
        Some(self.vertices.binary_search(&vertex).ok()? as u32)
    }

    /// A mesh like `source` with the kept vertices, `room` for more, and no primitives.
    pub fn mesh(&self, source: &Mesh, properties: &[&Property], room: usize) -> Mesh {
        let rows = |p: &&Property| p.gather(self.vertices.iter().copied().map(Some));
        Mesh {
            positions: self.values(&source.positions, room),
            normals: self.values(&source.normals, room),
            uvs: self.values(&source.uvs, room),
            colors: self.values(&source.colors, room),
            vertex_properties: properties.iter().map(rows).collect(),
            ..source.empty_like()
        }
    }

    fn values<T: Copy + Send + Sync>(&self, all: &[T], room: usize) -> Vec<T> {
        if all.is_empty() {
            return Vec::new();
        }
        let mut values = Vec::with_capacity(self.vertices.len() + room);
        let value = |&vertex: &u32| all[vertex as usize];
        match self.vertices.len() {
            ..CHUNK => values.extend(self.vertices.iter().map(value)),
            _ => values.par_extend(self.vertices.par_iter().with_min_len(CHUNK).map(value)),
        }
        values
    }

    /// The primitives in `ranges`, renumbered, with `room` for more.
    pub fn primitives<const N: usize>(
        &self,
        all: &[[u32; N]],
        ranges: &[LabeledRange],
        room: usize,
    ) -> Vec<[u32; N]> {
        let total = ranges.iter().map(LabeledRange::len).sum();
        // Zeroed memory comes untouched from the system.
        let mut primitives = vec![[0; N]; total + room];
        primitives.truncate(total);
        let mut rest = &mut primitives[..];
        let target =
            |range: &LabeledRange| Some((rest.split_off_mut(..range.len())?, range.of(all)));
        let targets = ranges.iter().filter_map(target);
        let fill = |(target, range): (&mut [[u32; N]], &[[u32; N]])| {
            // Matching outside the loop keeps the branch out of it.
            let slots = std::iter::zip(target.as_flattened_mut(), range.as_flattened());
            match &self.ranks {
                Ranks::Dense(ranks) => slots.for_each(|(slot, &c)| *slot = ranks[c as usize]),
                Ranks::Sparse(ranks) => slots.for_each(|(slot, c)| *slot = ranks[c]),
            }
        };
        match total {
            ..CHUNK => targets.for_each(fill),
            _ => targets.collect::<Vec<_>>().into_par_iter().for_each(fill),
        }
        primitives
    }
}
