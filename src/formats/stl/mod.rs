//! STL, as text and binary.
//!
//! Written here because `stl_io` and its peers read `f32` only, which loses a far-away part, and
//! take neither several named solids nor keywords in upper case.

mod read;
mod write;

pub(super) use read::{has_binary_size, has_records, read};
pub(super) use write::write;

/// Free text, before the number of triangles.
const TITLE_SIZE: usize = 80;
const HEADER_SIZE: usize = TITLE_SIZE + 4;
/// A normal, three corners and two spare bytes.
const RECORD_SIZE: usize = 50;
