//! Reads and writes the GLB container: a header, a chunk of JSON and a chunk of binary data.

use std::io::{self, Write};

use crate::formats::common::{FileError, Result};

pub const MAGIC: &[u8; 4] = b"glTF";
const JSON: &[u8; 4] = b"JSON";
const BINARY: &[u8; 4] = b"BIN\0";
const HEADER_SIZE: usize = 12;
const CHUNK_HEADER_SIZE: usize = 8;

/// Splits a file into its JSON and its binary chunk, if it has one. The content decides whether it
/// is GLB, since the two extensions get mixed up.
pub fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    if !bytes.starts_with(MAGIC) {
        return Ok((bytes, None));
    }
    let cut_short = |at: usize, needed: usize, size: usize| {
        let cause = format!(
            "the file is cut short or a length is wrong: {needed} bytes are needed, but there are {size}"
        );
        FileError::malformed(cause).at(format_args!("byte {at}"))
    };
    let word = |bytes: &[u8], at: usize| match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&word) => Ok(u32::from_le_bytes(word) as usize),
        None => Err(cut_short(at, at + 4, bytes.len())),
    };
    // The header is three 32-bit words: the magic number, the version and the file's size.
    let version = word(bytes, 4)?;
    if version != 2 {
        let cause = format!("GLB version {version} is not supported: convert it to glTF 2.0");
        return Err(FileError::unsupported(cause).at("byte 4"));
    }
    let size = word(bytes, 8)?;
    let bytes = (bytes.get(..size)).ok_or_else(|| cut_short(8, size, bytes.len()))?;

    let (mut json, mut binary) = (None, None);
    let mut at = HEADER_SIZE;
    while at + CHUNK_HEADER_SIZE <= size {
        let start = at + CHUNK_HEADER_SIZE;
        let end = start.saturating_add(word(bytes, at)?);
        let chunk = (bytes.get(start..end)).ok_or_else(|| cut_short(at, end, size))?;
        // The specification says to ignore chunks of unknown types.
        match &bytes[at + 4..start] {
            kind if kind == JSON => json = json.or(Some(chunk)),
            kind if kind == BINARY => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at = end;
    }
    let missing = || FileError::malformed("there is no JSON chunk").at("byte 12");
    Ok((json.ok_or_else(missing)?, binary))
}

/// The size of a GLB file with these chunks, if its header can state it.
pub fn size(json: &[u8], binary: &[u8]) -> Result<u32> {
    let chunks = [json, binary].into_iter().filter(|chunk| !chunk.is_empty());
    let sizes = chunks.map(|chunk| CHUNK_HEADER_SIZE + chunk.len().next_multiple_of(4));
    u32::try_from(HEADER_SIZE + sizes.sum::<usize>())
        .map_err(|_| FileError::too_large("a GLB file holds less than 4 GiB: write PLY instead"))
}

pub fn write(out: &mut impl Write, size: u32, json: &[u8], binary: &[u8]) -> io::Result<()> {
    out.write_all([*MAGIC, 2u32.to_le_bytes(), size.to_le_bytes()].as_flattened())?;
    // Chunks are aligned to four bytes, and JSON must be padded with spaces.
    for (kind, chunk, padding) in [(JSON, json, b' '), (BINARY, binary, 0)] {
        if let padded @ 1.. = chunk.len().next_multiple_of(4) {
            out.write_all([(padded as u32).to_le_bytes(), *kind].as_flattened())?;
            out.write_all(chunk)?;
            out.write_all(&[padding; 3][..padded - chunk.len()])?;
        }
    }
    Ok(())
}
