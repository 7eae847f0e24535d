//! This file tracks what is left of a segment as parts of it are removed.

/// A cap on `noise`. Without it, a segment shorter than its tolerance would vanish as soon as
/// anything touched it.
const LONGEST_NOISE: f64 = 0.25;

/// Disjoint intervals of a segment's parameter, from 0 to 1, in ascending order.
#[derive(Default)]
pub(super) struct Intervals {
    left: Vec<[f64; 2]>,
    /// Intervals and gaps up to this long are rounding noise, and are not kept.
    noise: f64,
}

impl Intervals {
    /// Starts again with a whole segment.
    pub fn reset(&mut self, noise: f64) {
        self.left.clear();
        self.left.push([0.0, 1.0]);
        self.noise = noise.min(LONGEST_NOISE);
    }

    /// The interval from the start of the first to the end of the last, if anything is left.
    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.left.first()?[0], self.left.last()?[1]])
    }

    /// Removes an interval, and returns whether it overlapped anything.
    pub fn remove(&mut self, [from, to]: [f64; 2]) -> bool {
        let first = self.left.partition_point(|interval| interval[1] <= from);
        let last = self.left.partition_point(|interval| interval[0] < to);
        let overlaps = first < last && from < to;
        if overlaps {
            // Of the intervals that it overlaps, only the first and the last can stick out.
            let remainders = [[self.left[first][0], from], [to, self.left[last - 1][1]]];
            let is_kept = |part: &[f64; 2]| part[1] - part[0] > self.noise;
            (self.left).splice(first..last, remainders.into_iter().filter(is_kept));
        }
        overlaps
    }

    /// Closes the gaps that are only rounding noise, and returns the intervals.
    pub fn finish(&mut self) -> &[[f64; 2]] {
        self.left.dedup_by(|next, earlier| {
            let is_one = next[0] - earlier[1] <= self.noise;
            if is_one {
                earlier[1] = next[1];
            }
            is_one
        });
        if let Some(first) = self.left.first_mut().filter(|s| s[0] <= self.noise) {
            first[0] = 0.0;
        }
        if let Some(last) = self.left.last_mut().filter(|s| 1.0 - s[1] <= self.noise) {
            last[1] = 1.0;
        }
        &self.left
    }

    /// The intervals that were removed.
    pub fn gaps(&self) -> impl Iterator<Item = [f64; 2]> {
        let starts = [0.0].into_iter().chain(self.left.iter().map(|s| s[1]));
        let ends = self.left.iter().map(|interval| interval[0]).chain([1.0]);
        let gaps = starts.zip(ends).map(<[f64; 2]>::from);
        gaps.filter(|[start, end]| start < end)
    }
}
