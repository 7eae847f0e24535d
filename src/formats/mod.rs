//! This part reads and writes files. Each module uses only those above it.
//!
//! Every model format has a folder whose `mod.rs` defines its `Codec`, and `table` lists them.

mod common;

mod stl;

mod ply;

mod obj;

mod gltf;

mod three_mf;

mod drawing;

mod table;

mod read;

mod losses;

mod write;

/// What users find in [`mesh`](crate::mesh).
pub mod api {
    pub use crate::formats::common::atomic::{FileSet, write_atomically};
    pub use crate::formats::common::pixels::{Pixels, TextureDecoder};
    pub use crate::formats::common::text::read_text;
    pub use crate::formats::common::{Encoding, FileError, FileErrorKind};
    pub use crate::formats::read::{Loaded, ReadOptions, read, read_bytes, read_from};
    pub use crate::formats::table::Format;
    pub use crate::formats::write::{WriteOptions, write, write_to};
}
