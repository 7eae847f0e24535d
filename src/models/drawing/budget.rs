//! Refuses a drawing that would take more memory than it may, before it does.

use super::DrawError;

/// About what a triangle in view takes at the peak, and a segment.
pub(super) const TRIANGLE_BYTES: u64 = 160;
pub(super) const SEGMENT_BYTES: u64 = 400;
/// Half-edges are numbered in `u32`.
const MOST_TRIANGLES: u64 = 1 << 30;

/// Counts the bytes that the stages will take, before they do.
pub(super) struct Budget {
    pub limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            limit: limit.min(MOST_TRIANGLES * TRIANGLE_BYTES),
            spent: 0,
        }
    }

    pub fn spend(&mut self, what: &'static str, count: usize, bytes: u64) -> Result<(), DrawError> {
        self.spent = self
            .spent
            .saturating_add((count as u64).saturating_mul(bytes));
        let Self { limit, spent } = *self;
        (spent <= limit)
            .then_some(())
            .ok_or(DrawError::MemoryLimit {
                what,
                needed: spent,
                limit,
            })
    }

    pub fn room_for(&self, bytes: u64) -> usize {
        usize::try_from((self.limit - self.spent) / bytes).unwrap_or(usize::MAX)
    }
}
