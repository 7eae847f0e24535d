//! Parses and writes text. Reading accepts any Unicode encoding, byte-order mark and line ending,
//! and the number formats that exporters are known to print.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::quoted;
use super::reading::Reading;
use super::stream::ByteStream;
use super::{FileError, Result};
use crate::models::mesh::Metadata;

pub(crate) fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    decode(bytes).0
}

/// Reads a text file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
///
/// A line that is none of these is read in a legacy code page: Windows-1252, unless the text looks
/// like another script.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let bytes = ByteStream::open_input(path).and_then(ByteStream::into_rest);
    Ok(decode_text(&bytes.map_err(|error| error.in_file(path))?).into_owned())
}

/// Decodes text. Also returns the legacy code page if one was guessed for more than comments.
pub(crate) fn decode(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static Encoding>) {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter();
        let characters = units.map(|&bytes| char::from_u32(unit(bytes)).unwrap_or('\u{fffd}'));
        characters.skip_while(|&c| c == '\u{feff}').collect()
    };
    // With no byte-order mark, the zeros around the first ASCII character tell the encoding. UTF-32
    // is tried first, because its little-endian mark begins like that of UTF-16.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => UTF_16LE.decode_with_bom_removal(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => UTF_16BE.decode_with_bom_removal(bytes).0,
        _ => return decode_narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    (text, None)
}

fn decode_narrow(bytes: &[u8]) -> (Cow<'_, str>, Option<&'static Encoding>) {
    if let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(bytes) {
        return (text, None);
    }
    // Line by line, since one exporter's legacy comment should not spoil another's UTF-8 names.
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n');
    let code_page = guess_code_page(lines().filter(|line| str::from_utf8(line).is_err()));
    let (mut text, mut guessed) = (String::with_capacity(bytes.len()), false);
    for line in lines() {
        match str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => {
                text.push_str(&code_page.decode_without_bom_handling(line).0);
                guessed |= !line.starts_with(b"#") && !line.starts_with(b"comment");
            }
        }
    }
    (text.into(), guessed.then_some(code_page))
}

fn guess_code_page<'a>(lines: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    let words = lines.flat_map(|line| line.split_inclusive(|byte| b" \t\n\"".contains(byte)));
    let sample = words.filter(|word| !word.is_ascii()).flatten();
    // The sample is capped at 16 KiB, which bounds the detector's time on a large file.
    let sample: Vec<u8> = sample.copied().take(1 << 14).collect();
    // A few names are too little to tell one Latin code page from another. Other scripts show by
    // having few ASCII letters between their own.
    let is_dense = |bytes: &[u8]| bytes.iter().filter(|byte| !byte.is_ascii()).count() >= 3;
    if !sample.windows(5).any(is_dense) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

/// Replaces the no-break spaces that come with text copied from a web page.
pub(crate) fn plain_spaces(text: Cow<'_, str>) -> Cow<'_, str> {
    match text.contains('\u{a0}') {
        true => text.replace('\u{a0}', " ").into(),
        false => text,
    }
}

/// The lines of a text, trimmed and numbered from 1. They end in LF, CRLF or CR.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    size: usize,
    /// The number of the line last returned.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        // DOS ended files with Ctrl-Z, and some programs pad them with zeros.
        let rest = text.trim_end_matches(['\0', '\x1a']);
        Self {
            rest,
            size: rest.len(),
            number: 0,
        }
    }

    /// How many bytes are still to come.
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// The next line that is not blank, telling `reading` of the progress now and then.
    pub fn next_filled(&mut self, reading: &mut Reading) -> Option<&'a str> {
        loop {
            let line = self.next()?;
            // Progress takes a division, which is not worth doing for every line.
            if self.number.is_multiple_of(4096) {
                reading.progress((self.size - self.rest.len()) as u64, self.size as u64);
            }
            if !line.is_empty() {
                return Some(line);
            }
        }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes());
        let (line, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = match rest.as_bytes() {
            // CRLF that went through a conversion to CRLF once more.
            [b'\r', b'\r', b'\n', ..] => &rest[3..],
            [b'\r', b'\n', ..] => &rest[2..],
            [] => rest,
            _ => &rest[1..],
        };
        self.number += 1;
        // Joining files leaves byte-order marks in the middle.
        Some(line.strip_prefix('\u{feff}').unwrap_or(line).trim_ascii())
    }
}

/// A line's first word, and the rest.
#[inline]
pub(crate) fn split_word(line: &str) -> (&str, &str) {
    let end = line.bytes().position(|byte| byte.is_ascii_whitespace());
    let (word, rest) = line.split_at(end.unwrap_or(line.len()));
    (word, rest.trim_ascii_start())
}

#[inline]
pub(crate) fn parse_number(word: &str, reading: &mut Reading) -> Result<f64> {
    word.parse().or_else(|_| parse_odd_number(word, reading))
}

/// Parses the forms that programs print under another locale (`1,5`), from Fortran (`1d3`), or with
/// Microsoft's C library (`1.#INF`).
#[cold]
fn parse_odd_number(word: &str, reading: &mut Reading) -> Result<f64> {
    let lower = word.to_ascii_lowercase();
    let mut not_finite = ["#ind", "#inf", "#qnan", "#snan", "nan("].into_iter();
    if not_finite.any(|mark| lower.contains(mark)) {
        return Ok(f64::NAN);
    }
    // U+2212 is the typographic minus sign.
    let plain = (lower.replace(',', ".").replace('d', "e")).replace('\u{2212}', "-");
    let has_comma = word.contains(',');
    let Ok(number) = plain.parse() else {
        let hint = match has_comma {
            true => ": a comma can be a decimal comma, but not a separator",
            false => "",
        };
        let cause = format!("{} is not a number{hint}", quoted(word));
        return Err(FileError::malformed(cause));
    };
    if has_comma && !word.ends_with(',') {
        reading.warn("commas in numbers were read as decimal commas");
    }
    Ok(number)
}

/// Parses a line's numbers into `numbers`, and returns their count, which must reach `min_count`.
#[inline]
pub(crate) fn parse_numbers(
    line: &str,
    numbers: &mut [f64],
    min_count: usize,
    reading: &mut Reading,
) -> Result<usize> {
    let mut count = 0;
    for (slot, word) in numbers.iter_mut().zip(line.split_ascii_whitespace()) {
        *slot = parse_number(word, reading)?;
        count += 1;
    }
    if count < min_count {
        let cause = format!("expected {min_count} numbers, found {count}: is the file cut short?");
        return Err(FileError::malformed(cause));
    }
    Ok(count)
}

/// Writes `start`, then each number after a space, in the fewest digits that read back the same.
pub(crate) fn write_numbers<F: zmij::Float>(
    out: &mut impl Write,
    start: &str,
    numbers: impl IntoIterator<Item = F>,
) -> io::Result<()> {
    out.write_all(start.as_bytes())?;
    for number in numbers {
        out.write_all(b" ")?;
        write_number(out, number)?;
    }
    Ok(())
}

pub(crate) fn write_number(out: &mut impl Write, number: impl zmij::Float) -> io::Result<()> {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(number);
    out.write_all(digits.strip_suffix(".0").unwrap_or(digits).as_bytes())
}

pub(crate) fn write_integer(out: &mut impl Write, start: &str, integer: u64) -> io::Result<()> {
    out.write_all(start.as_bytes())?;
    out.write_all(itoa::Buffer::new().format(integer).as_bytes())
}

/// Turns metadata into lines of text, for a format that can store it only as comments.
pub(crate) fn comment_lines(metadata: &Metadata) -> Vec<String> {
    let credit = Some(&metadata.copyright).filter(|credit| !credit.is_empty());
    let entries = metadata.entries.iter();
    (metadata.comments.iter().map(|comment| one_line(comment)))
        .chain(credit.map(|credit| one_line(&format!("Copyright: {credit}"))))
        .chain(entries.map(|(name, value)| one_line(&format!("{name}: {value}"))))
        .collect()
}

/// Makes a name safe to write on one line: no line break, and no backslash at its end, which would
/// continue the line in OBJ.
pub(crate) fn one_line(name: &str) -> String {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    let name = name.replace(breaks, " ");
    let name = name.trim_end_matches(|c: char| c == '\\' || c.is_whitespace());
    name.trim_start().to_owned()
}
