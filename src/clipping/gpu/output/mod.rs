//! This is what comes out of a clip: its layout, its size, its buffers, and the ways to grow and to read them.
//! Each module uses only those above it.

mod kind;

mod totals;

mod capacity;

mod counters;

mod growth;

mod draws;

mod buffers;

mod grow;

mod read;

pub(crate) use kind::*;
pub use {buffers::*, capacity::*, counters::*};
