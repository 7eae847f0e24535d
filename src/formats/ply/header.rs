//! Parses the header of a PLY file: its encoding, its elements and its comments.

use super::element::{Column, Element};
use super::{NOTES, SIGNATURE};
use crate::formats::common::error::quoted;
use crate::formats::common::foreign::COMPRESSED_PLY;
use crate::formats::common::text::{Lines, split_word};
use crate::formats::common::{Encoding, FileError, Result};
use crate::models::mesh::Metadata;

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The images named by `comment TextureFile`.
    pub textures: Vec<String>,
    pub metadata: Metadata,
}

impl Header {
    /// Reads up to and including `end_header`.
    pub fn parse(lines: &mut Lines) -> Result<Self> {
        let first = lines.find(|line| !line.is_empty());
        if !first.is_some_and(|line| line.eq_ignore_ascii_case("ply")) {
            let cause = "not a PLY file: it does not start with `ply`";
            return Err(FileError::malformed(cause).at_line(1));
        }
        let (mut encoding, mut elements, mut textures) = (None, Vec::<Element>::new(), Vec::new());
        let (mut metadata, mut notes) = (Metadata::default(), Vec::new());
        while let Some(line) = lines.next() {
            let number = lines.number;
            let lower = line.to_ascii_lowercase();
            let words: Vec<_> = lower.split_ascii_whitespace().collect();
            let outcome = match words[..] {
                ["end_header"] => {
                    let missing = || FileError::malformed("the header has no `format` line");
                    let mut columns = elements.iter().flat_map(|element| &element.columns);
                    // SuperSplat's compressed files are valid PLY, but have no x, y and z.
                    if elements.iter().any(|element| element.name == "chunk")
                        && columns.any(|column| column.name == "packed_position")
                    {
                        return Err(COMPRESSED_PLY.error());
                    }
                    elements.iter_mut().for_each(Element::resolve_meanings);
                    if !notes.is_empty() {
                        metadata.set_native(NOTES, notes.join("\n"));
                    }
                    return Ok(Self {
                        metadata,
                        encoding: encoding.ok_or_else(|| missing().at_line(number))?,
                        elements,
                        textures,
                    });
                }
                ["comment", "texturefile", _, ..] => {
                    textures.push(split_word(split_word(line).1).1.to_owned());
                    Ok(())
                }
                ["comment", _, ..] => {
                    // Our own signature is dropped, or each round trip would add another.
                    let comment = Some(split_word(line).1).filter(|&text| text != SIGNATURE);
                    metadata.comments.extend(comment.map(str::to_owned));
                    Ok(())
                }
                ["obj_info", _, ..] => {
                    notes.push(split_word(line).1);
                    Ok(())
                }
                ["format", name, ..] => parse_encoding(name).map(|found| encoding = Some(found)),
                ["element", ref words @ ..] => {
                    parse_element(words, number).map(|element| elements.push(element))
                }
                ["property", ..] => match elements.last_mut() {
                    Some(last) => {
                        // Split again, because a property's name keeps its letter case.
                        let words: Vec<_> = line.split_ascii_whitespace().skip(1).collect();
                        Column::parse(&words).map(|found| last.columns.push(found))
                    }
                    None => Err(FileError::malformed("a property comes before any element")),
                },
                // Some exporters leave notes unmarked.
                _ => Ok(()),
            };
            outcome.map_err(|error| error.at_line(number))?;
        }
        let cause = "the header has no `end_header`: is the file cut short?";
        Err(FileError::malformed(cause).at_line(lines.number))
    }

    /// Refuses counts that `available` bytes cannot hold, before anything is allocated for them.
    pub fn check_counts(&self, available: u64) -> Result<()> {
        let is_text = self.encoding == Encoding::Text;
        // The last number of a text needs nothing after it.
        let mut left = available + u64::from(is_text);
        for element in &self.elements {
            let row_size = match is_text {
                // A value takes at least a digit and a separator.
                true => 2 * element.columns.len(),
                false => element.least_binary_size(),
            };
            let needed = element.count.saturating_mul(row_size as u64);
            if needed > left {
                let (count, name) = (element.count, quoted(&element.name));
                let cause = format!(
                    "the file is cut short or its count is wrong: \
                     {available} bytes of data cannot hold {count} {name} elements"
                );
                return Err(FileError::malformed(cause).at_line(element.line));
            }
            left -= needed;
        }
        Ok(())
    }
}

fn parse_encoding(name: &str) -> Result<Encoding> {
    let mut known = Encoding::ALL.iter().copied();
    let found = known.find(|&encoding| encoding_name(encoding) == name);
    found.ok_or_else(|| FileError::unsupported(format!("{} is not a PLY format", quoted(name))))
}

pub fn encoding_name(encoding: Encoding) -> &'static str {
    match encoding {
        Encoding::Text => "ascii",
        Encoding::Binary => "binary_little_endian",
        Encoding::BigEndian => "binary_big_endian",
    }
}

fn parse_element(words: &[&str], line: usize) -> Result<Element> {
    let [name, count, ..] = *words else {
        return Err(FileError::malformed("an element needs a name and a count"));
    };
    let not_a_count = |_| FileError::malformed(format!("{} is not a count", quoted(count)));
    Ok(Element {
        name: name.to_owned(),
        count: count.parse().map_err(not_a_count)?,
        columns: Vec::new(),
        line,
    })
}
