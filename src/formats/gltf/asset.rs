//! Loads the buffers that a glTF document refers to, and gives checked access to its buffer views.

use std::cell::OnceCell;
use std::sync::Arc;

use base64::Engine as _;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::compression::{EXTRA_ROOM, decode_meshopt, meshopt_size};
use super::document::{Document, index, item};
use super::extensions::DRACO;
use crate::formats::common::reading::Reading;
use crate::formats::common::{FileError, Result, decode_text};

pub struct Asset<'a> {
    pub document: Document,
    chunk: Option<&'a [u8]>,
    /// `None` stands for the GLB chunk. A failure counts only once the buffer is needed.
    buffers: Vec<Result<Option<Arc<[u8]>>>>,
    /// For each buffer view, what meshopt has made of it, once it is needed.
    decoded: Vec<OnceCell<Result<Vec<u8>>>>,
    /// The bytes in the file, its buffers and its decoded views together.
    pub size: u64,
}

impl<'a> Asset<'a> {
    pub fn new(
        document: Document,
        chunk: Option<&'a [u8]>,
        size: u64,
        reading: &mut Reading,
    ) -> Result<Self> {
        let mut load = |uri: &str| contents(uri, reading);
        let uris = document.buffers.iter().map(|buffer| buffer.uri.as_deref());
        let buffers = uris.map(|uri| uri.map(&mut load).transpose()).collect();
        let loaded = reading.references.bytes_loaded();
        let views = &document.buffer_views;
        let compressed = views.iter().filter_map(|view| view.meshopt());
        let sizes = compressed.map(meshopt_size);
        let decoded = sizes.fold(0, u64::saturating_add);
        let mut primitives = document.meshes.iter().flat_map(|mesh| &mesh.primitives);
        let is_compressed = decoded > 0 || primitives.any(|p| p.extensions[DRACO].is_object());
        let extra = if is_compressed { EXTRA_ROOM } else { 0 };
        reading.budget.add_input(loaded + extra * (size + loaded));
        (reading.budget.spend(decoded, "its meshopt data"))
            .map_err(|error| error.at("bufferViews"))?;
        Ok(Self {
            buffers,
            decoded: vec![OnceCell::new(); views.len()],
            size: size + loaded + decoded,
            document,
            chunk,
        })
    }

    /// An accessor's count, for estimating memory. An impossible count gives 0 here, so that
    /// opening the accessor gets to report the real cause.
    pub fn stated_count(&self, accessor: usize) -> u64 {
        let count = self.document.accessors.get(accessor).map(|it| it.count.0);
        count.filter(|&count| count <= self.size).unwrap_or(0)
    }

    /// The bytes that opening an accessor allocates: a `usize` for each sparse index.
    pub fn sparse_size(&self, accessor: usize) -> u64 {
        let sparse =
            (self.document.accessors.get(accessor)).and_then(|found| found.sparse.as_ref());
        8 + 8 * sparse.map_or(0, |sparse| sparse.count.0.min(self.size))
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let buffer = item(&self.document.buffers, "buffers", index)?;
        let stated = buffer.byte_length.0;
        let bytes = match &self.buffers[index] {
            // Only the first buffer may stand for the GLB chunk.
            Ok(loaded) => (loaded.as_deref().or(self.chunk.filter(|_| index == 0)))
                .ok_or_else(|| FileError::malformed("it has neither a `uri` nor a GLB chunk")),
            Err(error) => Err(error.clone()),
        };
        let whole = bytes.and_then(|bytes| match bytes.len() as u64 {
            size if size < stated => Err(FileError::malformed(format!(
                "it is cut short or its `byteLength` is wrong: it has {size} of {stated} bytes"
            ))),
            _ => Ok(bytes),
        });
        whole.map_err(|error| error.at(format_args!("buffers[{index}]")))
    }

    /// The bytes of a buffer view, and its stride if it has one.
    pub fn view(&self, at: usize) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, "bufferViews", at)?;
        let stored = |buffer, start, length| range(self.buffer(buffer)?, start, length, "buffer");
        let bytes = match view.meshopt() {
            None => stored(view.buffer, view.byte_offset, view.byte_length),
            Some(json) => {
                // The compressed bytes are where the extension says, not where the view does.
                let field = |key: &str| index(&json[key]).unwrap_or(0);
                let [start, length] = ["byteOffset", "byteLength"].map(field);
                let source = stored(field("buffer"), start as u64, length as u64);
                let decoded = self.decoded[at].get_or_init(|| decode_meshopt(json, source?));
                decoded.as_deref().map_err(Clone::clone)
            }
        };
        let bytes = bytes.map_err(|error| error.at(format_args!("bufferViews[{at}]")))?;
        Ok((bytes, view.byte_stride.filter(|&stride| stride > 0)))
    }
}

/// `length` bytes from `start` of what is called `name`.
pub fn range<'a>(bytes: &'a [u8], start: u64, length: u64, name: &str) -> Result<&'a [u8]> {
    let (end, size) = (start.saturating_add(length), bytes.len());
    if end > size as u64 {
        let cause = format!("its count or length needs {end} bytes, but its {name} has {size}");
        return Err(FileError::malformed(cause));
    }
    Ok(&bytes[start as usize..end as usize])
}

/// What a URI holds, or the file that it names.
pub fn contents(uri: &str, reading: &mut Reading) -> Result<Arc<[u8]>> {
    embedded(uri).unwrap_or_else(|| {
        let path = with_file_name(uri, |name| reading.references.find(name, None))?;
        reading.references.load(&path)
    })
}

/// The data in a `data:` URI, or `None` for another kind.
pub fn embedded(uri: &str) -> Option<Result<Arc<[u8]>>> {
    uri.get(..5)
        .filter(|scheme| scheme.eq_ignore_ascii_case("data:"))?;
    let (kind, data) = uri.split_once(',').unwrap_or((uri, ""));
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        return Some(Ok(percent_decode_str(data).collect()));
    }
    let config =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let engine = GeneralPurpose::new(&base64::alphabet::STANDARD, config);
    // Base64 that was wrapped into lines or percent-encoded needs a copy, so that is tried second.
    let unwrapped = || percent_decode_str(data).filter(|byte| !byte.is_ascii_whitespace());
    let decoded = (engine.decode(data)).or_else(|_| engine.decode(unwrapped().collect::<Vec<_>>()));
    let damaged = |error| FileError::malformed(format!("its base64 data is damaged: {error}"));
    Some(decoded.map(Arc::from).map_err(damaged))
}

/// Calls `open` with the file name in a URI, then with the URI itself, which some leave unescaped.
pub fn with_file_name<T>(uri: &str, mut open: impl FnMut(&str) -> Result<T>) -> Result<T> {
    let name: Vec<u8> = percent_decode_str(uri).collect();
    open(&decode_text(&name)).or_else(|error| open(uri).map_err(|_| error))
}
