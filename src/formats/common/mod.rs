//! These modules are what the readers and writers of all formats share. None depends on a format.

pub mod atomic;
pub mod budget;
pub mod codec;
pub mod companions;
pub mod encoding;
pub mod error;
pub mod expansion;
pub mod faces;
pub mod foreign;
pub mod images;
pub mod indices;
pub mod object_space;
pub mod pixels;
pub mod reading;
pub mod references;
pub mod repair;
pub mod stream;
pub mod text;
pub mod warnings;
pub mod writing;

pub use atomic::FileSet;
pub use encoding::Encoding;
pub use error::{FileError, FileErrorKind};
pub use pixels::TextureDecoder;
pub(crate) use text::decode_text;

pub use crate::models::QuickMap;

pub type Result<T> = std::result::Result<T, FileError>;
