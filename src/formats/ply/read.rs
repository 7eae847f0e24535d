//! Reads PLY row by row, from text or binary. [`Values`] hides the encoding from the row loop.

use std::str::SplitAsciiWhitespace;

use super::assemble::{Parts, Row};
use super::binary::BinaryValues;
use super::element::{Element, Meaning};
use super::header::Header;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::ByteStream;
use crate::formats::common::text::{Lines, parse_number, plain_spaces};
use crate::formats::common::{Encoding, FileError, Result, decode_text};
use crate::models::mesh::rounding::set_from_digits;
use crate::models::mesh::{Model, Property, Scalar};

/// How far to look for the end of a binary file's header.
const LONGEST_HEADER: usize = 1 << 20;

pub fn read(mut source: ByteStream, reading: &mut Reading) -> Result<Model> {
    // A binary file is streamed. A text file is loaded whole, since it may need decoding.
    let start = source.peek(LONGEST_HEADER)?;
    if let Some(size) = header_size(start) {
        let header = Header::parse(&mut Lines::new(&plain_spaces(decode_text(&start[..size]))))?;
        if header.encoding != Encoding::Text {
            source.consume(size);
            header.check_counts(source.remaining())?;
            return match header.encoding {
                Encoding::BigEndian => read_body(header, BinaryValues::<true>(source), reading),
                _ => read_body(header, BinaryValues::<false>(source), reading),
            };
        }
    }
    let bytes = source.into_rest()?;
    let text = plain_spaces(decode_text(&bytes));
    let mut lines = Lines::new(&text);
    let header = Header::parse(&mut lines)?;
    if header.encoding != Encoding::Text {
        let cause = "the header of this binary file is over 1 MiB long, or was saved as UTF-16";
        return Err(FileError::malformed(cause).at("header"));
    }
    header.check_counts(lines.remaining() as u64)?;
    let words = "".split_ascii_whitespace();
    let mut model = read_body(header, TextValues { lines, words }, reading)?;
    set_from_digits(&mut model.meshes);
    Ok(model)
}

/// The offset just past the line `end_header`, if `start` has it in a single-byte encoding.
fn header_size(start: &[u8]) -> Option<usize> {
    let mut breaks = memchr::memchr2_iter(b'\n', b'\r', start);
    let first = breaks.next()?;
    let mut previous = first;
    let end = breaks.find(|&end| {
        let line = &start[std::mem::replace(&mut previous, end)..end];
        line.trim_ascii().eq_ignore_ascii_case(b"end_header")
    })?;
    // After a header whose lines end in CR alone, a line feed is data.
    let is_crlf = |at: usize| start[at..].starts_with(b"\r\n");
    let has_bare_cr = start[first] == b'\r' && !is_crlf(first);
    Some(end + 1 + usize::from(is_crlf(end) && !has_bare_cr))
}

/// A source of the numbers in a file's body.
pub trait Values {
    fn start_row(&mut self, reading: &mut Reading) -> Result<()>;

    fn next(&mut self, scalar: Scalar, reading: &mut Reading) -> Result<f64>;

    /// Appends the next number to `bytes`, low byte first.
    fn copy_next(
        &mut self,
        scalar: Scalar,
        bytes: &mut Vec<u8>,
        reading: &mut Reading,
    ) -> Result<()>;

    /// Reads as many rows as a fast path can, at most `left`, and returns their count.
    fn bulk(&mut self, _: &Element, _left: u64, _: &mut Parts, _: &mut Reading) -> Result<u64> {
        Ok(0)
    }

    /// The current line or byte.
    fn place(&self) -> String;

    fn is_finished(&mut self, reading: &mut Reading) -> bool;
}

fn read_body(header: Header, mut values: impl Values, reading: &mut Reading) -> Result<Model> {
    let mut parts = Parts::new(&header)?;
    // An element with no columns takes no bytes, so looping over its count could hang.
    let has_data = |element: &&Element| element.count > 0 && !element.columns.is_empty();
    for element in header.elements.iter().filter(has_data) {
        parts.start(element, reading).map_err(|e| e.at("header"))?;
        let (mut row, mut done) = (Row::default(), 0);
        while done < element.count {
            let mut advance = || {
                if let rows @ 1.. =
                    values.bulk(element, element.count - done, &mut parts, reading)?
                {
                    return Ok(rows);
                }
                let properties = &mut parts.table.properties;
                read_row(element, &mut values, &mut row, properties, reading)?;
                parts.add(&row).map(|()| 1)
            };
            done += advance().map_err(|error: FileError| {
                error.at(format_args!("{}, {}", values.place(), element.place(done)))
            })?;
        }
        parts.end();
    }
    if !values.is_finished(reading) {
        reading.warn("the file has more data than its header counts: the rest was ignored");
    }
    (parts.into_model(header, reading)).map_err(|error| error.at("`face`"))
}

fn read_row(
    element: &Element,
    values: &mut impl Values,
    row: &mut Row,
    properties: &mut [Property],
    reading: &mut Reading,
) -> Result<()> {
    values.start_row(reading)?;
    row.corners.clear();
    let mut properties = properties.iter_mut();
    for column in &element.columns {
        let length = match column.length {
            Some(scalar) => whole_number(values.next(scalar, reading)?, "the length of a list")?,
            None => 1,
        };
        if column.is_kept()
            && let Some(property) = properties.next()
        {
            row.bytes.clear();
            for _ in 0..length {
                values.copy_next(column.scalar, &mut row.bytes, reading)?;
            }
            property.push(&row.bytes);
            continue;
        }
        for _ in 0..length {
            let value = values.next(column.scalar, reading)?;
            match column.meaning {
                Meaning::Position(axis) => row.position[axis] = value,
                Meaning::End(end) => row.ends[end] = value,
                Meaning::Corners => row.corners.push(value),
                _ => {}
            }
        }
    }
    Ok(())
}

#[inline]
pub fn whole_number(value: f64, what: &str) -> Result<u32> {
    let whole = Some(value as u32).filter(|&whole| f64::from(whole) == value);
    whole.ok_or_else(|| FileError::malformed(format!("{value:?} cannot be {what}")))
}

/// The numbers of a text file. Each line is one row, so that a wrong count shows as an error and
/// not as scrambled geometry.
struct TextValues<'a> {
    lines: Lines<'a>,
    words: SplitAsciiWhitespace<'a>,
}

impl<'a> TextValues<'a> {
    #[inline]
    fn word(&mut self) -> Result<&'a str> {
        let cause = "the line has fewer values than the header declares: is the file cut short?";
        (self.words.next()).ok_or_else(|| FileError::malformed(cause))
    }

    fn next_line(&mut self, reading: &mut Reading) -> Option<&'a str> {
        if self.words.next().is_some() {
            reading.warn("lines have more values than the header declares: those were ignored");
        }
        let mut lines = std::iter::from_fn(|| self.lines.next_filled(reading));
        lines.find(|line| !line.starts_with('#') && !line.starts_with("comment"))
    }
}

impl Values for TextValues<'_> {
    fn start_row(&mut self, reading: &mut Reading) -> Result<()> {
        let cut_short = || FileError::malformed("the file is cut short: it ends before this row");
        self.words = (self.next_line(reading).ok_or_else(cut_short)?).split_ascii_whitespace();
        Ok(())
    }

    #[inline]
    fn next(&mut self, scalar: Scalar, reading: &mut Reading) -> Result<f64> {
        let word = self.word()?;
        if scalar.is_whole()
            && let Ok(whole) = word.parse::<u32>()
        {
            return Ok(whole.into());
        }
        // A `float` keeps all the digits that it was written with.
        parse_number(word, reading)
    }

    fn copy_next(
        &mut self,
        scalar: Scalar,
        bytes: &mut Vec<u8>,
        reading: &mut Reading,
    ) -> Result<()> {
        let word = self.word()?;
        // A 64-bit integer would lose digits on its way through `f64`.
        let exact = match scalar {
            Scalar::I64 => word.parse().ok().map(i64::to_le_bytes),
            Scalar::U64 => word.parse().ok().map(u64::to_le_bytes),
            _ => None,
        };
        let mut number = exact.unwrap_or_default();
        if exact.is_none() {
            let value = parse_number(word, reading)?;
            scalar.write(value, &mut number);
            if scalar.is_whole() && scalar.read(&number) != value {
                reading.warn("values that their property's type cannot hold were rounded to it");
            }
        }
        bytes.extend(&number[..scalar.size()]);
        Ok(())
    }

    fn place(&self) -> String {
        format!("line {}", self.lines.number)
    }

    fn is_finished(&mut self, reading: &mut Reading) -> bool {
        self.next_line(reading).is_none()
    }
}
