//! A flag with which another thread can stop the work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::SectionError;

/// The caller's flag, if there is one. Long loops leave early once it is set, so what they return
/// is only complete if a later [`check`](Self::check) passes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cancel(pub Option<Arc<AtomicBool>>);

impl Cancel {
    pub fn is_set(&self) -> bool {
        // The flag publishes no other data, so it needs no ordering.
        (self.0.as_ref()).is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn check(&self) -> Result<(), SectionError> {
        match self.is_set() {
            true => Err(SectionError::Cancelled),
            false => Ok(()),
        }
    }
}
