//! Reads STL. The file is a triangle soup, so corners at the same position are welded into one
//! vertex. Facet normals are dropped.

use std::mem;

use glam::{DVec3, Vec3};

use super::{HEADER_SIZE, RECORD_SIZE, TITLE_SIZE};
use crate::formats::common::error::quoted;
use crate::formats::common::faces::triangulate;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::{ByteStream, reserve, vertex_index};
use crate::formats::common::text::{Lines, parse_numbers, split_word};
use crate::formats::common::{FileError, Result, decode_text};
use crate::models::graph::Points;
use crate::models::mesh::rounding::set_from_digits;
use crate::models::mesh::{Mesh, Model, Object};

/// How much of a file's start is examined to tell text from binary.
const TEXT_SAMPLE_SIZE: usize = 1024;
/// With more trailing bytes than this, a file's size is no evidence that it is binary STL.
const MAX_TRAILING_BYTES: u64 = 511;

pub fn read(mut source: ByteStream, reading: &mut Reading) -> Result<Model> {
    let size = source.size();
    let start = source.peek(TEXT_SAMPLE_SIZE)?;
    let count = stated_count(start);
    // The size decides, since the title of a binary file may well start with "solid".
    if !has_binary_size(start, size) && is_text(&start[..start.len().min(TEXT_SAMPLE_SIZE)]) {
        let bytes = source.into_rest()?;
        return read_text(&reading.decode(&bytes), reading);
    }
    let count = count.ok_or_else(|| {
        let cause = format!("the file is cut short: {size} bytes are too few for an STL file");
        FileError::malformed(cause).at("header")
    })?;
    read_binary(source, count, reading).map(Model::from)
}

fn stated_count(start: &[u8]) -> Option<u32> {
    let count = start.get(TITLE_SIZE..).and_then(<[u8]>::first_chunk);
    count.map(|&bytes| u32::from_le_bytes(bytes))
}

/// Whether a file of `size` bytes holds exactly the binary triangles that its header counts.
pub fn has_binary_size(start: &[u8], size: u64) -> bool {
    stated_count(start).map(binary_size) == Some(size)
}

/// Whether a file holds the counted triangles and a few bytes more, or whole triangles and a count
/// of zero.
pub fn has_records(start: &[u8], size: u64) -> bool {
    stated_count(start).is_some_and(|count| match size.checked_sub(binary_size(count)) {
        Some(spare) if count == 0 => spare.is_multiple_of(RECORD_SIZE as u64),
        spare => spare.is_some_and(|spare| spare <= MAX_TRAILING_BYTES),
    })
}

fn binary_size(count: u32) -> u64 {
    HEADER_SIZE as u64 + RECORD_SIZE as u64 * u64::from(count)
}

/// Whether the start of a file is text, rather than that of a binary file of the wrong size.
fn is_text(start: &[u8]) -> bool {
    let text = decode_text(start).to_ascii_lowercase();
    // The bytes below a tab do not occur in text, and are common in counts and floats.
    let is_plain = |text: &str| !text.is_empty() && !text.contains(|c| c < '\t');
    let unpadded = text.trim_end_matches('\0');
    is_plain(&text) || (is_plain(unpadded) && unpadded.contains("endsolid"))
}

fn read_binary(mut source: ByteStream, stated: u32, reading: &mut Reading) -> Result<Mesh> {
    let size = source.size();
    source.take(HEADER_SIZE)?;
    let room = source.remaining() / RECORD_SIZE as u64;
    let mut count = u64::from(stated);
    if count > room {
        let needed = binary_size(stated);
        let cause = format!(
            "the file is cut short or its count is wrong: \
             {count} triangles need {needed} bytes, but it has {size}"
        );
        return Err(FileError::malformed(cause).at(format_args!("byte {TITLE_SIZE}")));
    } else if count == 0 && room > 0 && source.remaining().is_multiple_of(RECORD_SIZE as u64) {
        // A program that streams its output cannot go back to fill in the count.
        let warning = format!("the header counts no triangles, but {room} were read");
        reading.warn(warning);
        count = room;
    } else if count < room {
        let extra = size - binary_size(stated);
        let warning = format!("{extra} bytes after the last triangle were ignored");
        reading.warn(warning);
    }

    let (mut points, mut triangles, mut spare_bits) = (Points::default(), Vec::new(), 0);
    reserve(&mut triangles, count)?;
    // A watertight mesh has about half as many vertices as triangles. The cap bounds what a wrong
    // guess wastes.
    points.reserve((count / 2).min(1 << 22) as usize);
    while let left @ 1.. = count as usize - triangles.len() {
        let records = source.take_records(RECORD_SIZE, left)?;
        for record in records.as_chunks::<RECORD_SIZE>().0 {
            let mut triangle = [0; 3];
            spare_bits |= record[RECORD_SIZE - 2] | record[RECORD_SIZE - 1];
            // The first 12 bytes are the facet normal.
            for (index, corner) in triangle.iter_mut().zip(record[12..].as_chunks::<12>().0) {
                let words: [[u8; 4]; 3] = bytemuck::cast(*corner);
                *index = points.index_single(Vec3::from(words.map(f32::from_le_bytes)));
            }
            triangles.push(triangle);
        }
        vertex_index(points.positions.len())?;
        reading.progress(source.offset(), size);
    }
    // Some programs fill the spare bytes with spaces.
    if spare_bits & !b' ' != 0 {
        reading.lose("the spare bytes of STL facets, in which some programs put colours");
    }
    Ok(Mesh::new(bytemuck::cast_vec(points.positions), triangles))
}

fn read_text(text: &str, reading: &mut Reading) -> Result<Model> {
    let mut parser = TextParser::default();
    let mut lines = Lines::new(text);
    while let Some(mut line) = lines.next_filled(reading) {
        // Line breaks mean nothing in STL, so a line may hold many statements.
        while !line.is_empty() {
            line =
                (parser.statement(line, reading)).map_err(|error| error.at_line(lines.number))?;
        }
    }
    if !parser.ended {
        let cause = "the file is cut short: it ends before `endsolid`";
        return Err(FileError::malformed(cause).at_line(lines.number));
    }
    set_from_digits(&mut parser.model.meshes);
    Ok(parser.model)
}

#[derive(Default)]
struct TextParser {
    model: Model,
    /// The open solid, whose positions are in `points` until it ends.
    solid: Mesh,
    points: Points,
    /// The corners of the open facet.
    corners: Vec<u32>,
    /// Whether the last statement was `endsolid`.
    ended: bool,
}

impl TextParser {
    /// Takes one statement from the start of a line, and returns the rest.
    fn statement<'a>(&mut self, line: &'a str, reading: &mut Reading) -> Result<&'a str> {
        let (mut word, mut rest) = split_word(line);
        // Some programs write `end facet` and `end solid`.
        let after_end = word.eq_ignore_ascii_case("end");
        if after_end {
            (word, rest) = split_word(rest);
        }
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if word.starts_with(['#', ';']) {
            return Ok("");
        }
        self.ended = false;
        if is("vertex") {
            let (numbers, rest) = split_three_words(rest);
            let mut position = [0.0; 3];
            parse_numbers(numbers, &mut position, 3, reading)?;
            // Adding zero turns -0 into 0, so that the two weld. A text file is too short for the
            // indices to overflow.
            (self.corners).push(self.points.number(DVec3::from(position) + 0.0));
            return Ok(rest);
        } else if is("normal") || is("color") {
            return Ok(split_three_words(rest).1);
        } else if is("facet") || is("endloop") || is("endfacet") {
            self.end_facet()?;
        } else if is("solid") || is("endsolid") {
            self.end_facet()?;
            let mut done = mem::take(&mut self.solid);
            done.positions = bytemuck::cast_vec(mem::take(&mut self.points).positions);
            if !done.is_empty() {
                done.object = Some(self.model.objects.len());
                self.model.objects.push(Object::new(&done.name));
                self.model.meshes.push(done);
            }
            self.ended = after_end || is("endsolid");
            let (name, rest) = split_name(rest);
            self.solid.name = name.to_owned();
            return Ok(rest);
        } else if !is("outer") && !is("loop") {
            let cause = format!("{} is not an STL keyword", quoted(word));
            return Err(FileError::malformed(cause));
        }
        Ok(rest)
    }

    fn end_facet(&mut self) -> Result<()> {
        let positions = bytemuck::cast_slice(&self.points.positions);
        match self.corners.len() {
            0 => {}
            1 | 2 => return Err(FileError::malformed("a facet has fewer than 3 vertices")),
            _ => triangulate(positions, &self.corners, &mut self.solid.triangles),
        }
        self.corners.clear();
        Ok(())
    }
}

fn split_three_words(line: &str) -> (&str, &str) {
    let rest = (0..3).fold(line, |rest, _| split_word(rest).1);
    line.split_at(line.len() - rest.len())
}

/// Splits a solid's name from the facets that follow it where the file is all on one line.
fn split_name(line: &str) -> (&str, &str) {
    let mut rest = line;
    while !rest.is_empty() {
        let (word, after) = split_word(rest);
        if word.eq_ignore_ascii_case("facet") && split_word(after).0.eq_ignore_ascii_case("normal")
        {
            break;
        }
        rest = after;
    }
    (line[..line.len() - rest.len()].trim_end(), rest)
}
