//! The one list of the file formats, from which [`Format`] and every other list is derived.

use std::path::Path;

use super::common::codec::{Codec, Evidence, Sample};
use super::common::{Encoding, FileError};
use super::{gltf, obj, ply, stl, three_mf};
use crate::clipping::data::error::named_option;

/// Defines the enum, its list and its codecs together, so that none of them can miss a format.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident => $codec:path,)*) => {
        /// A model file's format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(super) fn codec(self) -> &'static Codec {
                match self {
                    $(Self::$variant => &$codec,)*
                }
            }
        }
    };
}

// A new format goes at the end, because the discriminants are part of the released API.
formats! {
    /// Wavefront OBJ, with its MTL file and textures.
    Obj => obj::CODEC,
    /// STL, as text or binary.
    Stl => stl::CODEC,
    /// Stanford PLY, as text or binary in either byte order.
    Ply => ply::CODEC,
    /// glTF 2.0 as JSON.
    Gltf => gltf::JSON_CODEC,
    /// glTF 2.0 in its binary container.
    Glb => gltf::BINARY_CODEC,
    /// The 3D Manufacturing Format, with its materials and production extensions.
    ThreeMf => three_mf::CODEC,
}

named_option!(Format);

impl Format {
    /// Its file extension, in lower case and without the dot.
    #[doc(alias = "extension")]
    pub fn name(self) -> &'static str {
        self.codec().extension
    }

    /// Its name as it is written in prose, such as `OBJ` or `glTF`.
    pub fn title(self) -> &'static str {
        self.codec().title
    }

    /// The encodings that it can be written in, with the default first.
    pub fn encodings(self) -> &'static [Encoding] {
        self.codec().encodings
    }

    /// The format that a path's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        let mut formats = Self::ALL.iter().copied();
        formats.find(|format| extension.eq_ignore_ascii_case(format.name()))
    }

    /// The format that a file's bytes have, if they look like a model.
    ///
    /// ```
    /// use clipspace::mesh::Format;
    ///
    /// assert_eq!(Format::from_content(b"# a point\nv 1 2 3\n"), Some(Format::Obj));
    /// assert_eq!(Format::from_content(b"<html>"), None);
    /// ```
    pub fn from_content(bytes: &[u8]) -> Option<Self> {
        Self::detect(&Sample::new(bytes, bytes.len() as u64)).map(|(format, _)| format)
    }

    /// The format for which the sample has the surest evidence.
    pub(super) fn detect(sample: &Sample) -> Option<(Self, Evidence)> {
        let mut kinds = Evidence::SUREST_FIRST.into_iter();
        kinds.find_map(|evidence| Some((Self::detect_by(evidence, sample)?, evidence)))
    }

    /// The first format that has a signature of this kind which the sample passes.
    pub(super) fn detect_by(evidence: Evidence, sample: &Sample) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| {
            let mut signatures = format.codec().signatures.iter();
            signatures.any(|(kind, passes)| *kind == evidence && passes(sample))
        })
    }

    /// The error for a file of no known format. The list of extensions follows `lead`.
    pub(super) fn unknown(lead: &str) -> FileError {
        let mut extensions: Vec<_> = Self::ALL.iter().map(|it| format!(".{it}")).collect();
        let last = extensions.pop().unwrap_or_default();
        let others = extensions.join(", ");
        FileError::unsupported(format!("unknown model format: {lead} {others} or {last}"))
    }
}
