//! A chunk is the primitives that one thread classifies and cuts. Its results wait here until their place in
//! the output is known.

use std::ops::Range;

use fearless_simd::Simd;

use super::classify::{Classes, classify};
use super::facing::facing;
use super::pieces::{PieceMaker, Pieces};
use super::planes::Planes;
use crate::clipping::data::prepared::{RUN, Verdict};
use crate::{Counts, Input};

/// What every chunk of a clip reads.
pub(super) struct ChunkInput<'a> {
    pub input: &'a Input<'a>,
    pub planes: &'a Planes,
    /// The facing that the volume keeps, negated for a mirrored instance.
    pub kept_facing: i32,
    pub outcodes: &'a [u32],
    /// The verdict of each run's AABB. It is empty without precomputed AABBs.
    pub verdicts: &'a [Verdict],
}

/// The memory is kept from one clip to the next.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    /// For each run, a bit for each primitive that comes out whole.
    pub accepted: Vec<u32>,
    pub first: usize,
    pub pieces: Pieces,
    pub counts: Counts,
}

impl Chunk {
    pub fn output_primitives(&self) -> usize {
        self.counts.accepted as usize + self.pieces.sources.len()
    }

    /// Classifies and cuts primitives of `N` corners. The piece maker is set up when it is first needed.
    #[inline(always)]
    pub fn fill<'a, const N: usize, S: Simd>(
        &mut self,
        simd: S,
        maker: &mut Option<PieceMaker<'a, S>>,
        given: &ChunkInput<'a>,
        primitives: Range<usize>,
    ) {
        self.accepted.clear();
        self.pieces.clear();
        self.counts = Counts::default();
        self.first = primitives.start;

        for first in primitives.clone().step_by(RUN) {
            let count = RUN.min(primitives.end - first);
            let mut classes = Classes::default();
            match given.verdicts.get(first / RUN) {
                Some(Verdict::Outside) => {}
                Some(Verdict::Inside) => classes.accepted = u32::MAX >> (RUN - count),
                _ => {
                    classes = classify::<N>(given.input, given.planes, given.outcodes, first, count)
                }
            }
            // Facing needs the corners' positions, so it is worked out only for what the outcodes have left.
            let left = classes.accepted | classes.queued[0] | classes.queued[1];
            if N == 3 && given.kept_facing != 0 && left != 0 {
                let [positive_w, negative_w] = facing(given.input, given.kept_facing, first, left);
                classes.accepted &= positive_w;
                classes.queued = [
                    classes.queued[0] & positive_w,
                    classes.queued[1] & negative_w,
                ];
            }
            if classes.queued != [0; 2] {
                let maker =
                    maker.get_or_insert_with(|| PieceMaker::new(simd, given.input, given.planes));
                classes.accepted |=
                    maker.cut_run::<N>(first, classes.queued, &mut self.pieces, &mut self.counts);
            }
            self.counts.accepted += u64::from(classes.accepted.count_ones());
            self.counts.skipped += u64::from(classes.skipped.count_ones());
            self.accepted.push(classes.accepted);
        }
        let counts = &mut self.counts;
        // Most rejected primitives are never looked at, so they are counted as the rest.
        counts.rejected = primitives.len() as u64 - counts.accepted - counts.cut - counts.skipped;
    }
}
