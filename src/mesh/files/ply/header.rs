//! The header of a PLY file: its elements, and what their properties mean.

use crate::mesh::files::error::quoted;
use crate::mesh::files::text::{Lines, split_word};
use crate::mesh::files::{Encoding, FileError, Result};

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The images named by `comment TextureFile`.
    pub textures: Vec<String>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
    line: usize,
}

#[derive(Clone, Copy)]
pub struct Property {
    pub meaning: Meaning,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Position(usize),
    Normal(usize),
    Uv(usize),
    Color(usize),
    /// The end of an edge, or the vertex of a point.
    End(usize),
    TextureNumber,
    /// A list of vertex indices.
    Corners,
    /// A list with `u` and `v` for each corner.
    CornerUvs,
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => {
                return Err(FileError::malformed(format!(
                    "{} is not a PLY type",
                    quoted(name)
                )));
            }
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

impl Property {
    fn parse(words: &[&str]) -> Result<Self> {
        let (meaning, scalar, length) = match *words {
            ["list", length, scalar, name, ..] => {
                let meaning = match name {
                    "vertex_indices" | "vertex_index" => Meaning::Corners,
                    "texcoord" => Meaning::CornerUvs,
                    _ => Meaning::Other,
                };
                (meaning, scalar, Some(Scalar::parse(length)?))
            }
            [scalar, name, ..] if scalar != "list" => (scalar_meaning(name), scalar, None),
            _ => return Err(FileError::malformed("a property needs a type and a name")),
        };
        Ok(Self {
            meaning,
            scalar: Scalar::parse(scalar)?,
            length,
        })
    }

    /// What to multiply a stored value by. It brings whole-number colours to `0..=1`.
    pub fn scale(self) -> f64 {
        match (self.meaning, self.scalar) {
            (Meaning::Color(_), Scalar::F32 | Scalar::F64) => 1.0,
            (Meaning::Color(_), Scalar::U16) => 1.0 / 65535.0,
            (Meaning::Color(_), _) => 1.0 / 255.0,
            _ => 1.0,
        }
    }
}

fn scalar_meaning(name: &str) -> Meaning {
    match name.strip_prefix("diffuse_").unwrap_or(name) {
        "x" => Meaning::Position(0),
        "y" => Meaning::Position(1),
        "z" => Meaning::Position(2),
        "nx" | "normal_x" => Meaning::Normal(0),
        "ny" | "normal_y" => Meaning::Normal(1),
        "nz" | "normal_z" => Meaning::Normal(2),
        "s" | "u" | "texture_s" | "texture_u" => Meaning::Uv(0),
        "t" | "v" | "texture_t" | "texture_v" => Meaning::Uv(1),
        "red" | "r" => Meaning::Color(0),
        "green" | "g" => Meaning::Color(1),
        "blue" | "b" => Meaning::Color(2),
        "alpha" => Meaning::Color(3),
        "vertex1" | "vertex" => Meaning::End(0),
        "vertex2" => Meaning::End(1),
        "texnumber" => Meaning::TextureNumber,
        _ => Meaning::Other,
    }
}

impl Element {
    pub fn has(&self, meaning: Meaning) -> bool {
        (self.properties.iter()).any(|property| property.meaning == meaning)
    }

    /// Whether it has the first `count` components of an attribute.
    pub fn has_all(&self, attribute: fn(usize) -> Meaning, count: usize) -> bool {
        (0..count).all(|component| self.has(attribute(component)))
    }

    /// The size of a binary row whose lists are empty.
    pub fn least_binary_size(&self) -> usize {
        let size = |property: &Property| property.length.unwrap_or(property.scalar).size();
        self.properties.iter().map(size).sum()
    }

    /// Names a row for a message.
    pub fn place(&self, row: u64) -> String {
        format!("{} {} of {}", quoted(&self.name), row + 1, self.count)
    }
}

impl Header {
    /// Reads up to and including `end_header`.
    pub fn parse(lines: &mut Lines) -> Result<Self> {
        let first = lines.find(|line| !line.is_empty());
        if !first.is_some_and(|line| line.eq_ignore_ascii_case("ply")) {
            return Err(
                FileError::malformed("not a PLY file: it does not start with `ply`").at_line(1),
            );
        }
        let (mut encoding, mut elements, mut textures) = (None, Vec::new(), Vec::new());
        while let Some(line) = lines.next() {
            let number = lines.number;
            let lower = line.to_ascii_lowercase();
            let words: Vec<_> = lower.split_ascii_whitespace().collect();
            let outcome = match words[..] {
                ["end_header"] => {
                    let missing = || FileError::malformed("the header has no `format` line");
                    return Ok(Self {
                        encoding: encoding.ok_or_else(|| missing().at_line(number))?,
                        elements,
                        textures,
                    });
                }
                ["comment", "texturefile", _, ..] => {
                    textures.push(split_word(split_word(line).1).1.to_owned());
                    Ok(())
                }
                ["format", name, ..] => parse_encoding(name).map(|found| encoding = Some(found)),
                ["element", ref words @ ..] => {
                    parse_element(words, number).map(|element| elements.push(element))
                }
                ["property", ref words @ ..] => match elements.last_mut() {
                    Some(last) => Property::parse(words).map(|found| last.properties.push(found)),
                    None => Err(FileError::malformed("a property comes before any element")),
                },
                // Comments, `obj_info`, and the notes that some exporters leave unmarked.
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
            let row = match is_text {
                true => 2 * element.properties.len(),
                false => element.least_binary_size(),
            };
            left =
                (left.checked_sub(element.count.saturating_mul(row as u64))).ok_or_else(|| {
                    let (count, name) = (element.count, quoted(&element.name));
                    FileError::malformed(format!(
                        "the file is cut short or its count is wrong: \
                     {available} bytes of data cannot hold {count} {name} elements"
                    ))
                    .at_line(element.line)
                })?;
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
        properties: Vec::new(),
        line,
    })
}
