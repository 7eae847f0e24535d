//! The file formats, and their variants.

use std::path::Path;

use super::FileError;
use crate::clipping::data::error::named_option;

/// A model file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ, with its MTL file and textures.
    Obj,
    /// STL, as text or binary.
    Stl,
    /// Stanford PLY, as text or binary in either byte order.
    Ply,
    /// glTF 2.0 as JSON.
    Gltf,
    /// glTF 2.0 in its binary container.
    Glb,
    /// The 3D Manufacturing Format, with its materials and production extensions.
    ThreeMf,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Obj,
        Self::Stl,
        Self::Ply,
        Self::Gltf,
        Self::Glb,
        Self::ThreeMf,
    ];

    /// Its file extension, in lower case and without the dot.
    pub fn name(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Ply => "ply",
            Self::Gltf => "gltf",
            Self::Glb => "glb",
            Self::ThreeMf => "3mf",
        }
    }

    /// The format that a path's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| extension.eq_ignore_ascii_case(format.name()))
    }

    pub(crate) fn required_from(path: &Path) -> super::Result<Self> {
        Self::from_path(path).ok_or_else(|| Self::unknown("the name must end in").in_file(path))
    }

    pub(crate) fn unknown(lead: &str) -> FileError {
        let extensions = ".obj, .stl, .ply, .gltf, .glb or .3mf";
        FileError::unsupported(format!("unknown model format: {lead} {extensions}"))
    }

    /// The encodings that it has, the usual one first.
    pub(crate) fn encodings(self) -> &'static [Encoding] {
        match self {
            Self::Obj | Self::Gltf => &[Encoding::Text],
            Self::Stl => &[Encoding::Binary, Encoding::Text],
            Self::Ply => &[Encoding::Binary, Encoding::BigEndian, Encoding::Text],
            Self::Glb | Self::ThreeMf => &[Encoding::Binary],
        }
    }
}

named_option!(Format);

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
