//! One thread's share of the primitives: classified and cut, and then copied to the output.

use std::ops::Range;

use super::classify::{Classes, classify};
use super::cut::{Corner, Cutter, MAX_CORNERS};
use super::place::place;
use super::planes::{Planes, bits};
use crate::prepared::{RUN, Verdict};
use crate::{Counts, Input, NewVertex, Source};

/// What every chunk of a clip reads.
pub(super) struct Job<'a> {
    pub input: &'a Input<'a>,
    pub planes: &'a Planes,
    pub outcodes: &'a [u32],
    /// One for each run, or none without prepared bounds.
    pub verdicts: &'a [Verdict],
}

/// The memory is kept from one clip to the next.
#[derive(Debug, Default)]
pub(super) struct Chunk {
    /// For each run, a bit for each primitive that comes out whole.
    pub accepted: Vec<u32>,
    pub first: usize,
    /// The pieces alone. Their new vertices are numbered as if no chunk came before.
    pub indices: Vec<u32>,
    pub sources: Vec<Source>,
    pub new_vertices: Vec<NewVertex>,
    pub counts: Counts,
}

impl Chunk {
    pub fn output_primitives(&self) -> usize {
        self.counts.accepted as usize + self.sources.len()
    }

    /// Classifies and cuts primitives of `N` corners.
    #[inline(always)]
    pub fn fill<const N: usize>(&mut self, job: &Job, primitives: Range<usize>) {
        self.accepted.clear();
        self.indices.clear();
        self.sources.clear();
        self.new_vertices.clear();
        self.counts = Counts::default();
        self.first = primitives.start;

        let mut cutter = Cutter::new(job.planes);
        for first in primitives.clone().step_by(RUN) {
            let count = RUN.min(primitives.end - first);
            let mut classes = Classes::default();
            match job.verdicts.get(first / RUN) {
                Some(Verdict::Outside) => {}
                Some(Verdict::Inside) => classes.accepted = u32::MAX >> (RUN - count),
                _ => classes = classify::<N>(job.input, job.planes, job.outcodes, first, count),
            }
            for i in bits(classes.queued[0] | classes.queued[1]) {
                let before = self.sources.len();
                for sheet in bits((classes.queued[0] >> i & 1) | (classes.queued[1] >> i & 1) << 1)
                {
                    let source = Source::new(first + i, sheet == 1);
                    let is_whole = self.cut::<N>(&mut cutter, job.input, source);
                    classes.accepted |= u32::from(is_whole) << i;
                }
                self.counts.cut += u64::from(self.sources.len() > before);
            }
            self.counts.accepted += u64::from(classes.accepted.count_ones());
            self.counts.skipped += u64::from(classes.skipped.count_ones());
            self.accepted.push(classes.accepted);
        }
        let counts = &mut self.counts;
        counts.rejected = primitives.len() as u64 - counts.accepted - counts.cut - counts.skipped;
    }

    /// Adds the piece of one sheet, unless it is the whole primitive as it stands, and says if it is.
    #[inline(always)]
    fn cut<const N: usize>(&mut self, cutter: &mut Cutter, input: &Input, source: Source) -> bool {
        let original = input.primitive(source.index());
        let sign = u32::from(source.is_negated()) << 31;
        let mut given = [[0.0; 4]; 3];
        for (position, vertex) in given.iter_mut().zip(original) {
            let signed = |value: f32| f32::from_bits(value.to_bits() ^ sign);
            *position = input.clip_position(vertex as usize).map(signed);
        }
        let mut ring = [Corner::default(); MAX_CORNERS];
        let ring = cutter.cut::<N>(&given, &mut ring);
        self.counts.queued += 1;
        self.counts.exact_pieces += u64::from(cutter.was_hard);

        let first_new = ring
            .iter()
            .position(|corner| corner.input_vertex().is_none());
        if ring.is_empty() || (first_new.is_none() && !source.is_negated()) {
            return !ring.is_empty();
        }
        // A repeated index would not say which corner it stands for, so such a piece gets copies.
        let [a, b, c] = original;
        let copies = source.is_negated() || (N == 3 && (a == b || b == c || c == a));
        // A fan starts at a new vertex, so that a draw can tell that it was cut, and from what.
        let (tail, head) = ring.split_at(first_new.filter(|_| N == 3).unwrap_or(0));

        let mut numbers = [0; MAX_CORNERS];
        let input_vertices = input.vertex_count();
        for (number, &corner) in numbers.iter_mut().zip(head.iter().chain(tail)) {
            *number = (input_vertices + self.new_vertices.len()) as u32;
            match corner.input_vertex() {
                Some(own) if !copies => *number = original[own],
                Some(own) => self.new_vertices.push(NewVertex {
                    position: given[own],
                    weights: std::array::from_fn(|other| f32::from(other == own)),
                    source,
                }),
                None => {
                    let (vertex, was_hard) = place(cutter, corner, source);
                    self.new_vertices.push(vertex);
                    self.counts.exact_vertices += u64::from(was_hard);
                }
            }
        }
        for row in numbers[..ring.len()].windows(N) {
            let primitive: [u32; N] =
                std::array::from_fn(|i| if i == 0 { numbers[0] } else { row[i] });
            self.indices.extend(primitive);
            self.sources.push(source);
        }
        false
    }
}
