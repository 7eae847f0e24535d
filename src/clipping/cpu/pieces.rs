//! This cuts a run's queued primitives, and turns their pieces into indices and new vertices.

use std::hint::select_unpredictable as select;

use fearless_simd::Simd;

use super::cut::{Trimmer, cut_together};
use super::place::place;
use super::planes::{Planes, bits};
use super::polygon::{Corner, MAX_CORNERS};
use crate::clipping::data::prepared::RUN;
use crate::clipping::data::volume::flush;
use crate::{Counts, Input, NewVertex, Source};

/// Primitives that are cut together: enough to overlap, and few enough to stay in the nearest cache.
const TOGETHER: usize = 12;

/// The pieces of one chunk. Their new vertices are indexed as if no chunk came before.
#[derive(Debug, Default)]
pub(super) struct Pieces {
    pub indices: Vec<u32>,
    pub sources: Vec<Source>,
    pub new_vertices: Vec<NewVertex>,
}

impl Pieces {
    pub fn clear(&mut self) {
        self.indices.clear();
        self.sources.clear();
        self.new_vertices.clear();
    }
}

/// The primitives that are being cut together.
pub(super) struct PieceMaker<'a, S: Simd> {
    input: &'a Input<'a>,
    trimmers: [Trimmer<'a, S>; TOGETHER],
    /// Corners that have an index but no vertex yet, each with the index of its trimmer.
    unplaced: [(u8, Corner); TOGETHER * MAX_CORNERS],
    unplaced_count: usize,
}

impl<'a, S: Simd> PieceMaker<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, input: &'a Input<'a>, planes: &'a Planes) -> Self {
        Self {
            input,
            trimmers: std::array::from_fn(|_| Trimmer::new(simd, planes)),
            unplaced: [Default::default(); _],
            unplaced_count: 0,
        }
    }

    /// Cuts the primitives from `first` on that have a bit in `queued`, which has a mask for each sign of w.
    /// Gives a bit for each that turns out to be whole, and so adds no piece.
    #[inline(always)]
    pub fn cut_run<const N: usize>(
        &mut self,
        first: usize,
        queued: [u32; 2],
        pieces: &mut Pieces,
        counts: &mut Counts,
    ) -> u32 {
        let mut queue = [Source::new(0, false); 2 * RUN];
        let mut length = 0;
        for i in bits(queued[0] | queued[1]) {
            for (sheet, queued) in queued.into_iter().enumerate() {
                // The entry is always written and only sometimes kept, which avoids a branch that cannot be
                // predicted.
                queue[length] = Source::new(first + i, sheet == 1);
                length += (queued >> i & 1) as usize;
            }
        }

        let (mut whole, mut cut) = (0, 0u32);
        for sources in queue[..length].chunks(TOGETHER) {
            for (trimmer, &source) in self.trimmers.iter_mut().zip(sources) {
                let mut vertices = [[0.0; 4]; 3];
                let primitive = self.input.primitive(source.index());
                for (position, vertex) in vertices.iter_mut().zip(primitive) {
                    *position = on_sheet(self.input, vertex, source);
                }
                if trimmer.planes.in_world != 0 {
                    let in_world = |vertex| self.input.world_position(vertex as usize).map(flush);
                    trimmer.in_world = primitive.map(in_world);
                }
                trimmer.start::<N>(&vertices);
            }
            for i in bits(cut_together::<N>(&mut self.trimmers[..sources.len()])) {
                let before = pieces.sources.len();
                let shift = sources[i].index() - first;
                whole |= u32::from(self.add_piece::<N>(i, sources[i], pieces)) << shift;
                cut |= u32::from(pieces.sources.len() > before) << shift;
            }
            counts.exact_vertices += self.place_all(sources, &mut pieces.new_vertices);
            let trimmers = self.trimmers[..sources.len()].iter();
            counts.exact_pieces += trimmers.filter(|trimmer| trimmer.needed_exact).count() as u64;
        }
        counts.queued += length as u64;
        counts.cut += u64::from(cut.count_ones());
        whole
    }

    /// Adds the indices of a trimmer's piece, unless it is the whole primitive as it stands, and says
    /// if it is.
    #[inline(always)]
    fn add_piece<const N: usize>(
        &mut self,
        trimmer_index: usize,
        source: Source,
        pieces: &mut Pieces,
    ) -> bool {
        let trimmer = &self.trimmers[trimmer_index];
        let at_infinity = trimmer.planes.at_infinity as u8;
        let (mut is_cut, mut is_finite) = (false, true);
        for corner in trimmer.polygon.corners() {
            is_cut |= corner.input_vertex().is_none();
            is_finite &= corner.faces & at_infinity != at_infinity;
        }
        // A piece with a corner at w = 0 is dropped, and one that no plane has changed is its source.
        if !is_finite || !(is_cut || source.is_negated()) {
            return is_finite;
        }

        let original @ [a, b, c] = self.input.primitive(source.index());
        // A repeated index would not say which corner it stands for, so such a piece gets copies.
        let copies = source.is_negated() || (N == 3 && (a == b || b == c || c == a));
        let first_new = self.input.vertex_count() + pieces.new_vertices.len();
        let (mut hub, mut last) = (0, 0);
        for (i, corner) in trimmer.polygon.corners().enumerate() {
            let is_new = copies | corner.input_vertex().is_none();
            let input_vertex = original[corner.input_vertex().unwrap_or(0) % 3];
            let index = select(
                is_new,
                (first_new + self.unplaced_count) as u32,
                input_vertex,
            );
            self.unplaced[self.unplaced_count] = (trimmer_index as u8, corner);
            self.unplaced_count += usize::from(is_new);
            hub = select(i == 0, index, hub);
            // Each corner from the third on closes a triangle of the fan. A line or a point takes the end of
            // this array.
            if i + 1 >= N {
                pieces.indices.extend(&[hub, last, index][3 - N..]);
                pieces.sources.push(source);
            }
            last = index;
        }
        false
    }

    /// Adds the vertices of the unplaced corners, and counts those that needed exact determinants.
    #[inline(always)]
    fn place_all(&mut self, sources: &[Source], vertices: &mut Vec<NewVertex>) -> u64 {
        let mut exact = 0;
        for &(trimmer_index, corner) in &self.unplaced[..std::mem::take(&mut self.unplaced_count)] {
            let source = sources[usize::from(trimmer_index)];
            if let Some(input_vertex) = corner.input_vertex() {
                let vertex = self.input.primitive(source.index())[input_vertex];
                vertices.push(NewVertex {
                    position: on_sheet(self.input, vertex, source),
                    weights: std::array::from_fn(|other| f32::from(other == input_vertex)),
                    source,
                });
            } else {
                let (vertex, needed_exact) =
                    place(&self.trimmers[usize::from(trimmer_index)], corner, source);
                vertices.push(vertex);
                exact += u64::from(needed_exact);
            }
        }
        exact
    }
}

/// The clip coordinates of a vertex, negated for the source's part with w < 0.
#[inline(always)]
fn on_sheet(input: &Input, vertex: u32, source: Source) -> [f32; 4] {
    let sign = u32::from(source.is_negated()) << 31;
    let signed = |value: f32| f32::from_bits(value.to_bits() ^ sign);
    input.clip_position(vertex as usize).map(signed)
}
