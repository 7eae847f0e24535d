//! Reads and writes STL, as text and binary.
//!
//! Written here because `stl_io` and its peers read `f32` only, which loses a far-away part, and
//! take neither several named solids nor keywords in upper case.

mod read;
mod write;

use super::common::Encoding;
use super::common::codec::{Codec, Evidence, Feature, Sample};
use super::common::writing::{Choices, Request};
use crate::models::mesh::{Model, Precision};

pub(super) const CODEC: Codec = Codec {
    title: "STL",
    extension: "stl",
    aliases: &[],
    encodings: &[Encoding::Binary, Encoding::Text],
    signatures: &[
        (Evidence::Size, |file| {
            read::has_binary_size(file.start, file.file_size)
        }),
        (Evidence::Keyword, |file| file.begins_with_keyword("solid")),
        (Evidence::RoughSize, is_inexact_binary),
    ],
    read: read::read,
    choose,
    write: write::write,
    features: &[Feature::ObjectsInText],
    unit: |_| None,
    up: None,
};

/// Whether it looks like binary STL with trailing bytes or with no count.
fn is_inexact_binary(file: &Sample) -> bool {
    let has_content = file.keywords().next().is_some() && !file.is_json();
    has_content && file.is_binary() && read::has_records(file.start, file.file_size)
}

/// Binary STL has only `f32`, so a model that needs more is written as text by default.
fn choose(request: Request, model: &Model) -> Choices {
    match request.encoding {
        Some(Encoding::Text) => Choices::TEXT,
        None if !request.allows_single(model) => Choices::TEXT,
        _ => Choices::new(Encoding::Binary, Precision::SINGLE),
    }
}

/// A binary file starts with free text of this size, followed by the triangle count.
const TITLE_SIZE: usize = 80;
const HEADER_SIZE: usize = TITLE_SIZE + 4;
/// A binary triangle has a normal and three corners of three `f32` each, and two spare bytes.
const RECORD_SIZE: usize = 50;
