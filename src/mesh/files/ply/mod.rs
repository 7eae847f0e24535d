//! Stanford PLY, as text and as binary in either byte order.
//!
//! Written here because `ply-rs` and its peers allocate for every element, which is far too slow
//! for a scan, and trust the counts in the header.

mod assemble;
mod binary;
mod header;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
