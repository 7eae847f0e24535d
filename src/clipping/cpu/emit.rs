//! This merges a chunk's accepted primitives and its pieces into the output, in the input's order.

use super::chunk::Chunk;
use super::planes::bits;
use crate::clipping::data::prepared::RUN;
use crate::{Input, NewVertex, Source};

/// A chunk's part of the output.
pub(super) struct ChunkOutput<'a> {
    pub mesh: &'a Input<'a>,
    pub chunk: &'a Chunk,
    pub indices: &'a mut [u32],
    pub sources: &'a mut [Source],
    pub new_vertices: &'a mut [NewVertex],
    /// The output's indices of the mesh's first vertex, and of the chunk's first new one.
    pub first_vertex: u32,
    pub first_new_vertex: u32,
}

#[inline(always)]
pub(super) fn emit<const N: usize>(share: ChunkOutput) {
    let (input, chunk) = (share.mesh, share.chunk);
    share
        .new_vertices
        .copy_from_slice(&chunk.pieces.new_vertices);
    let mut writer = Writer::<N> {
        indices: share.indices.as_chunks_mut().0,
        sources: share.sources,
        first_vertex: share.first_vertex,
        at: 0,
    };
    let input_vertices = input.vertex_count() as u32;
    // A chunk indexed its pieces as if it were alone. Input vertices and new ones now move by different
    // amounts.
    let shifts = [share.first_vertex, share.first_new_vertex - input_vertices];
    let renumber = |index| index + shifts[usize::from(index >= input_vertices)];
    let rows = chunk.pieces.indices.as_chunks::<N>().0;
    let mut pieces = chunk.pieces.sources.iter().zip(rows).peekable();

    for (run, &(mut accepted)) in chunk.accepted.iter().enumerate() {
        let first = chunk.first + run * RUN;
        while let Some((&source, row)) = pieces.next_if(|(source, _)| source.index() < first + RUN)
        {
            // The accepted primitives that come before this piece's source are written first.
            let ahead = accepted & ((1 << (source.index() - first)) - 1);
            accepted ^= ahead;
            writer.copy(input, first, ahead);
            writer.push(row.map(renumber), source);
        }
        writer.copy(input, first, accepted);
    }
}

struct Writer<'a, const N: usize> {
    indices: &'a mut [[u32; N]],
    sources: &'a mut [Source],
    first_vertex: u32,
    at: usize,
}

impl<const N: usize> Writer<'_, N> {
    #[inline(always)]
    fn push(&mut self, row: [u32; N], source: Source) {
        self.indices[self.at] = row;
        self.sources[self.at] = source;
        self.at += 1;
    }

    /// Copies the primitives of a run that have a bit in `chosen`.
    #[inline(always)]
    fn copy(&mut self, input: &Input, first: usize, chosen: u32) {
        // Most runs are accepted whole, and copying those is a loop that the compiler vectorises.
        if let (u32::MAX, Some(indices)) = (chosen, input.indices) {
            let rows = &indices.as_chunks::<N>().0[first..][..RUN];
            let copies = self.indices[self.at..][..RUN].as_flattened_mut();
            for (copy, index) in copies.iter_mut().zip(rows.as_flattened()) {
                *copy = self.first_vertex + index;
            }
            for (i, source) in self.sources[self.at..][..RUN].iter_mut().enumerate() {
                *source = Source::new(first + i, false);
            }
            self.at += RUN;
            return;
        }
        for primitive in bits(chosen).map(|i| first + i) {
            let index = |corner| self.first_vertex + input.corner(primitive * N + corner);
            let row = std::array::from_fn(index);
            self.push(row, Source::new(primitive, false));
        }
    }
}
