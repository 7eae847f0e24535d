//! This file estimates a drawing's memory before each stage, so that one which is too large is
//! refused instead of running out.

use super::DrawError;

/// The approximate peak memory for each triangle in view.
pub(super) const TRIANGLE_BYTES: u64 = 160;
/// The approximate peak memory for each line segment.
pub(super) const SEGMENT_BYTES: u64 = 400;
/// A triangle has three half-edges, whose indices must fit in a `u32`.
const MAX_TRIANGLES: u64 = 1 << 30;

/// A running total of the bytes that the stages will need.
pub(super) struct Budget {
    pub limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            limit: limit.min(MAX_TRIANGLES * TRIANGLE_BYTES),
            spent: 0,
        }
    }

    /// Adds `count` items of `bytes` each, and fails if that passes the limit.
    pub fn spend(&mut self, what: &'static str, count: usize, bytes: u64) -> Result<(), DrawError> {
        let more = (count as u64).saturating_mul(bytes);
        self.spent = self.spent.saturating_add(more);
        if self.spent <= self.limit {
            return Ok(());
        }
        Err(DrawError::MemoryLimit {
            what,
            needed: self.spent,
            limit: self.limit,
        })
    }

    /// How many more items of `bytes` each would fit.
    pub fn room_for(&self, bytes: u64) -> usize {
        usize::try_from((self.limit - self.spent) / bytes).unwrap_or(usize::MAX)
    }
}
