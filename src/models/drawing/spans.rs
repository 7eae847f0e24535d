//! What is left of a segment as stretches of it are taken away.

/// A segment shorter than its own slack would otherwise vanish at the first touch.
const LARGEST_CRUMB: f64 = 0.25;

/// Shares of a segment's length from 0 to 1, apart and in rising order.
#[derive(Default)]
pub(super) struct Spans {
    left: Vec<[f64; 2]>,
    /// Spans and gaps up to this long are rounding, and are not kept.
    crumb: f64,
}

impl Spans {
    /// Starts again with a whole segment.
    pub fn reset(&mut self, crumb: f64) {
        self.left.clear();
        self.left.push([0.0, 1.0]);
        self.crumb = crumb.min(LARGEST_CRUMB);
    }

    /// From the start of the first span to the end of the last, if any is left.
    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.left.first()?[0], self.left.last()?[1]])
    }

    /// Says whether anything was there to remove.
    pub fn remove(&mut self, [from, to]: [f64; 2]) -> bool {
        let first = self.left.partition_point(|span| span[1] <= from);
        let last = self.left.partition_point(|span| span[0] < to);
        let overlaps = first < last && from < to;
        if overlaps {
            let rests = [[self.left[first][0], from], [to, self.left[last - 1][1]]];
            let is_kept = |rest: &[f64; 2]| rest[1] - rest[0] > self.crumb;
            (self.left).splice(first..last, rests.into_iter().filter(is_kept));
        }
        overlaps
    }

    /// The spans, once the gaps that are only rounding have been closed.
    pub fn finish(&mut self) -> &[[f64; 2]] {
        self.left.dedup_by(|next, earlier| {
            let is_one = next[0] - earlier[1] <= self.crumb;
            if is_one {
                earlier[1] = next[1];
            }
            is_one
        });
        if let Some(first) = self.left.first_mut().filter(|s| s[0] <= self.crumb) {
            first[0] = 0.0;
        }
        if let Some(last) = self.left.last_mut().filter(|s| 1.0 - s[1] <= self.crumb) {
            last[1] = 1.0;
        }
        &self.left
    }

    /// What was removed.
    pub fn gaps(&self) -> impl Iterator<Item = [f64; 2]> {
        let starts = [0.0].into_iter().chain(self.left.iter().map(|s| s[1]));
        let ends = self.left.iter().map(|span| span[0]).chain([1.0]);
        let gaps = starts.zip(ends).map(<[f64; 2]>::from);
        gaps.filter(|[start, end]| start < end)
    }
}
