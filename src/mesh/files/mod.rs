//! Reading and writing model files.

mod atomic;
mod budget;
mod companions;
mod detect;
mod error;
mod expansion;
mod faces;
mod format;
mod gltf;
mod images;
mod local;
mod losses;
mod obj;
mod pixels;
mod ply;
mod reading;
mod references;
mod repair;
mod source;
mod stl;
mod text;
mod three_mf;
mod warnings;
mod writing;

pub use atomic::{FileSet, write_atomically};
pub use error::{FileError, FileErrorKind};
pub use format::{Encoding, Format};
pub use pixels::{Pixels, TextureDecoder};
pub use reading::{Loaded, ReadOptions, read, read_bytes, read_from};
use text::decode_text;
pub use text::read_text;
pub use writing::{WriteOptions, write, write_to};

type Result<T> = std::result::Result<T, FileError>;

/// The standard map with a quicker hash, which is still seeded against crafted input.
type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
