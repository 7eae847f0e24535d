//! Limits the memory that one read may take, so that a small file cannot ask for any amount.

use super::stream::probe_memory;
use super::{FileError, Result};
use crate::models::mesh::memory::memory_limit_for;

/// An estimate of the bytes that one object takes, with what a writer makes of it.
pub(crate) const OBJECT_SIZE: u64 = 512;
/// The system is asked for memory again after this many bytes. A smaller step finds a shortage
/// sooner, and costs more trial allocations.
const PROBE_STEP: u64 = 64 << 20;

pub(crate) struct Budget {
    /// The caller's own limit.
    given: Option<u64>,
    input: u64,
    spent: u64,
    probed: u64,
}

impl Budget {
    /// Starts with nothing spent. `input` is the file's size, from which the default limit follows.
    pub fn new(given: Option<u64>, input: u64) -> Self {
        Self {
            given,
            input,
            spent: 0,
            probed: 0,
        }
    }

    /// Raises the default limit to allow for `bytes` more of input, such as a glTF buffer.
    pub fn add_input(&mut self, bytes: u64) {
        self.input = self.input.saturating_add(bytes);
    }

    fn limit(&self) -> u64 {
        self.given.unwrap_or(memory_limit_for(self.input))
    }

    pub fn left(&self) -> u64 {
        self.limit().saturating_sub(self.spent)
    }

    /// Counts `bytes` that are about to be taken for `what`, or refuses them.
    pub fn spend(&mut self, bytes: u64, what: &str) -> Result<()> {
        if bytes > self.left() {
            return Err(self.refusal(what));
        }
        self.spent += bytes;
        // The system may have less than the limit. Probing turns an abort into an error.
        if self.spent > self.probed {
            probe_memory(bytes.max(self.probed.min(PROBE_STEP)))?;
            self.probed = self.spent.saturating_add(PROBE_STEP);
        }
        Ok(())
    }

    pub fn refusal(&self, what: &str) -> FileError {
        over_limit(what, self.limit())
    }

    pub fn refund(&mut self, bytes: u64) {
        self.spent -= bytes;
    }
}

pub(crate) fn over_limit(what: &str, limit: u64) -> FileError {
    let limit = limit >> 20;
    FileError::too_large(format!("{what} would pass the memory limit of {limit} MiB"))
}
