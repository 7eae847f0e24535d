//! The encodings that a format may have: text, or binary in either byte order.

use crate::clipping::data::error::named_option;

/// How the numbers in a file are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// As text.
    Text,
    /// As binary, low byte first.
    Binary,
    /// As binary, high byte first. Only PLY has this.
    BigEndian,
}

impl Encoding {
    /// Every encoding.
    pub const ALL: &[Self] = &[Self::Text, Self::Binary, Self::BigEndian];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Binary => "binary",
            Self::BigEndian => "big-endian",
        }
    }
}

named_option!(Encoding);
