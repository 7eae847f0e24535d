//! A [`Codec`] holds everything that the rest of the crate knows about a file format.
//!
//! Each format's `mod.rs` defines one, and `formats/table.rs` lists them.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::reading::Reading;
use super::stream::ByteStream;
use super::text::{Lines, split_word};
use super::writing::{Choices, Request, Writing};
use super::{Encoding, Result, decode_text};
use crate::models::mesh::{Model, Unit, Up};

pub(crate) struct Codec {
    /// The name in prose, such as `glTF`.
    pub title: &'static str,
    /// The file extension, in lower case and without the dot.
    pub extension: &'static str,
    /// Other extensions under which such a file is read without a warning.
    pub aliases: &'static [&'static str],
    /// The encodings that the format has, with the default first.
    pub encodings: &'static [Encoding],
    /// The tests that recognise such a file by its content.
    pub signatures: &'static [Signature],
    pub read: fn(ByteStream, &mut Reading) -> Result<Model>,
    /// Chooses the encoding and precision to write with. A requested encoding is one of `encodings`.
    pub choose: fn(Request, &Model) -> Choices,
    pub write: fn(&Model, &mut Writing) -> Result<()>,
    /// What the writer stores. If a model has any other feature, the user is told that it is lost.
    pub features: &'static [Feature],
    /// The unit that a written file states, given the model's unit.
    pub unit: fn(Option<Unit>) -> Option<Unit>,
    /// The up axis that the format prescribes.
    pub up: Option<Up>,
}

/// Something in a model that not every format can store.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Feature {
    LinesAndPoints,
    Normals,
    TextureCoordinates,
    /// Vertex colours and face colours.
    Colors,
    VertexAlpha,
    VertexProperties,
    FaceProperties,
    /// OBJ's groups and smoothing groups.
    FaceGroups,
    Materials,
    MaterialNames,
    /// Metalness, roughness and emission, and normal and emissive textures.
    Shading,
    /// Double-sidedness, and occlusion and metallic-roughness textures.
    GltfMaterials,
    /// Extensions, `extras` and animations.
    GltfMetadata,
    /// The statements of an MTL file that `Material` has no field for.
    MtlStatements,
    /// Separate objects with names.
    Objects,
    /// Separate objects with names, in the text encoding only.
    ObjectsInText,
    /// Parents and instances.
    SceneGraph,
    Cameras,
    /// The copyright, comments and entries of the whole model.
    ModelMetadata,
    /// The copyright, comments and entries of single objects and meshes.
    ObjectMetadata,
    /// The `obj_info` lines of a PLY header.
    PlyNotes,
}

/// A test of a file's start, and how much it proves if it passes.
pub(crate) type Signature = (Evidence, fn(&Sample) -> bool);

/// How sure a test is of the format. If the tests of two formats pass, the surer one wins.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Evidence {
    /// The file has exactly the size that its header implies. This outranks a magic number, because
    /// a header of free text, as in binary STL, may begin with anything.
    Size,
    /// The file begins with a magic number.
    Magic,
    /// The decoded text has the format's keywords.
    Keyword,
    /// The file has roughly the size that its header implies.
    RoughSize,
    /// A damaged file of another format could pass too, so the file's extension overrules this.
    Guess,
}

impl Evidence {
    pub const SUREST_FIRST: [Self; 5] = [
        Self::Size,
        Self::Magic,
        Self::Keyword,
        Self::RoughSize,
        Self::Guess,
    ];
}

/// The start of a file whose format is to be found.
pub(crate) struct Sample<'a> {
    pub start: &'a [u8],
    pub file_size: u64,
    /// Decoded on first use, since a size or a magic number identifies most binary files.
    text: OnceCell<Cow<'a, str>>,
}

impl<'a> Sample<'a> {
    /// How many bytes are examined. It leaves room for long comments before the first keyword.
    pub const MAX_SIZE: usize = 1 << 16;

    pub fn new(start: &'a [u8], file_size: u64) -> Self {
        Self {
            start: &start[..start.len().min(Self::MAX_SIZE)],
            file_size,
            text: OnceCell::new(),
        }
    }

    pub fn text(&self) -> &str {
        self.text.get_or_init(|| decode_text(self.start))
    }

    /// The first word of each line that is neither blank nor a `#` comment.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        let lines = Lines::new(self.text());
        let statements = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
        statements.map(|line| split_word(line).0)
    }

    pub fn begins_with_keyword(&self, keyword: &str) -> bool {
        let first = self.keywords().next();
        first.is_some_and(|word| word.eq_ignore_ascii_case(keyword))
    }

    pub fn is_json(&self) -> bool {
        let first = self.keywords().next();
        first.is_some_and(|word| word.starts_with('{'))
    }

    /// Whether it has zero bytes, other than those with which some programs pad a text file.
    pub fn is_binary(&self) -> bool {
        self.text().trim_end_matches('\0').contains('\0')
    }
}
