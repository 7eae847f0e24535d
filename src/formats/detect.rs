//! Recognising a format from a file's first bytes.

use std::path::Path;

use super::common::foreign::Foreign;
use super::common::text::{Lines, split_word};
use super::common::{Format, Result, decode_text};
use super::stl;

/// How much of a file's start is looked at.
pub(super) const WINDOW: usize = 1 << 16;

impl Format {
    /// The format that a file's bytes have, if they look like a model.
    ///
    /// ```
    /// use clipspace::mesh::Format;
    ///
    /// assert_eq!(Format::from_content(b"# a point\nv 1 2 3\n"), Some(Format::Obj));
    /// assert_eq!(Format::from_content(b"<html>"), None);
    /// ```
    pub fn from_content(bytes: &[u8]) -> Option<Self> {
        detect(bytes, bytes.len() as u64)
    }
}

/// Refuses a file of `size` bytes whose `start` has the signature of a format that is not read.
pub(super) fn refuse_foreign(start: &[u8], size: u64, name: Option<&Path>) -> Result<()> {
    match Foreign::by_content(start, name) {
        Some(foreign) if !stl::has_binary_size(start, size) => Err(foreign.error()),
        _ => Ok(()),
    }
}

/// The format of a file of `size` bytes that begins with `start`.
pub(super) fn detect(start: &[u8], size: u64) -> Option<Format> {
    // The title of a binary STL file may say anything.
    if stl::has_binary_size(start, size) {
        return Some(Format::Stl);
    } else if start.starts_with(b"glTF") {
        return Some(Format::Glb);
    } else if start.starts_with(b"ply\n") {
        return Some(Format::Ply);
    } else if start.starts_with(b"PK\x03\x04") {
        return Some(Format::ThreeMf);
    }
    let start = &start[..start.len().min(WINDOW)];
    let text = decode_text(start);
    let mut lines = Lines::new(&text).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let first = lines.next()?;
    let is = |line, keyword: &str| split_word(line).0.eq_ignore_ascii_case(keyword);
    let is_obj = |line| {
        ["v", "vt", "vn", "f", "mtllib"]
            .iter()
            .any(|word| is(line, word))
    };
    if is(first, "ply") {
        Some(Format::Ply)
    } else if is(first, "solid") {
        Some(Format::Stl)
    } else if first.starts_with('{') {
        let keys = [
            "asset",
            "accessors",
            "bufferViews",
            "buffers",
            "nodes",
            "scenes",
            "meshes",
            // A tileset of 3D Tiles, which the glTF reader names.
            "geometricError",
        ];
        let has = |key: &&str| text.contains(&format!("\"{key}\""));
        keys.iter().any(has).then_some(Format::Gltf)
    } else if text.trim_end_matches('\0').contains('\0') {
        stl::has_records(start, size).then_some(Format::Stl)
    } else {
        (is_obj(first) || lines.any(is_obj)).then_some(Format::Obj)
    }
}
