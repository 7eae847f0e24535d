//! Describes an element of a PLY file, which is a table, and works out what its columns mean.

use crate::formats::common::error::quoted;
use crate::formats::common::reading::short_name;
use crate::formats::common::{FileError, QuickMap, Result};
use crate::models::mesh::Scalar;
use crate::models::mesh::face_colors::CHANNELS;

pub struct Element {
    pub name: String,
    pub count: u64,
    pub columns: Vec<Column>,
    pub line: usize,
}

/// A column of an element. PLY calls it a property.
pub struct Column {
    pub name: String,
    pub meaning: Meaning,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    Vertices,
    Faces,
    Strips,
    Edges,
    Points,
    #[default]
    Other,
}

/// Each type with its original name and its sized one, in the order of `Scalar`'s variants.
const TYPES: [(Scalar, [&str; 2]); 10] = [
    (Scalar::I8, ["char", "int8"]),
    (Scalar::U8, ["uchar", "uint8"]),
    (Scalar::I16, ["short", "int16"]),
    (Scalar::U16, ["ushort", "uint16"]),
    (Scalar::I32, ["int", "int32"]),
    (Scalar::U32, ["uint", "uint32"]),
    (Scalar::I64, ["int64"; 2]),
    (Scalar::U64, ["uint64"; 2]),
    (Scalar::F32, ["float", "float32"]),
    (Scalar::F64, ["double", "float64"]),
];

pub fn type_name(scalar: Scalar) -> &'static str {
    TYPES[scalar as usize].1[0]
}

fn parse_type(name: &str) -> Result<Scalar> {
    let found =
        (TYPES.iter()).find(|(_, names)| names.iter().any(|n| n.eq_ignore_ascii_case(name)));
    let unknown = || FileError::malformed(format!("{} is not a PLY type", quoted(name)));
    found.map(|found| found.0).ok_or_else(unknown)
}

impl Column {
    pub fn parse(words: &[&str]) -> Result<Self> {
        let is_list = words
            .first()
            .is_some_and(|word| word.eq_ignore_ascii_case("list"));
        let (length, scalar, name) = match *words {
            [_, length, scalar, name, ..] if is_list => (Some(parse_type(length)?), scalar, name),
            [scalar, name, ..] if !is_list => (None, scalar, name),
            _ => return Err(FileError::malformed("a property needs a type and a name")),
        };
        Ok(Self {
            name: short_name(name).to_owned(),
            meaning: Meaning::of(name, is_list),
            scalar: parse_type(scalar)?,
            length,
        })
    }

    /// Whether its values are collected in a [`Property`](crate::mesh::Property). Normals, UVs and
    /// colours are, and are converted afterwards.
    pub fn is_kept(&self) -> bool {
        use Meaning::{Corners, End, Position};
        !matches!(self.meaning, Position(_) | End(_) | Corners)
    }
}

impl Meaning {
    pub fn of(name: &str, is_list: bool) -> Self {
        let name = name.to_ascii_lowercase();
        match name.strip_prefix("diffuse_").unwrap_or(&name) {
            "vertex_indices" | "vertex_index" if is_list => Self::Corners,
            "texcoord" if is_list => Self::CornerUvs,
            _ if is_list => Self::Other,
            "x" => Self::Position(0),
            "y" => Self::Position(1),
            "z" => Self::Position(2),
            "nx" | "normal_x" => Self::Normal(0),
            "ny" | "normal_y" => Self::Normal(1),
            "nz" | "normal_z" => Self::Normal(2),
            "s" | "u" | "texture_s" | "texture_u" => Self::Uv(0),
            "t" | "v" | "texture_t" | "texture_v" => Self::Uv(1),
            "red" | "r" => Self::Color(0),
            "green" | "g" => Self::Color(1),
            "blue" | "b" => Self::Color(2),
            "alpha" => Self::Color(3),
            "vertex1" | "vertex" => Self::End(0),
            "vertex2" => Self::End(1),
            "texnumber" => Self::TextureNumber,
            _ => Self::Other,
        }
    }
}

impl Element {
    pub fn kind(&self) -> Kind {
        match &*self.name {
            "vertex" => Kind::Vertices,
            "face" => Kind::Faces,
            "tristrips" => Kind::Strips,
            "edge" if self.has_all(Meaning::End, 2) => Kind::Edges,
            // An edge that is a list of indices is read as a face, which becomes a line if it has
            // two.
            "edge" if self.has(Meaning::Corners) => Kind::Faces,
            "point" if self.has(Meaning::End(0)) => Kind::Points,
            _ => Kind::Other,
        }
    }

    /// Resets the meaning of each column that is out of place, repeated or incomplete. For example,
    /// a `t` with no `s` is a time and not a texture coordinate. Also makes the names distinct.
    pub fn resolve_meanings(&mut self) {
        let kind = self.kind();
        let has_normals = self.has_all(Meaning::Normal, 3);
        let has_colors = self.has_all(Meaning::Color, 3);
        let pairs = [
            ["s", "t"],
            ["u", "v"],
            ["texture_s", "texture_t"],
            ["texture_u", "texture_v"],
        ];
        let columns = || self.columns.iter();
        let has_name = |name: &&str| columns().any(|c| c.name.eq_ignore_ascii_case(name));
        let pair = pairs.into_iter().find(|pair| pair.iter().all(has_name));
        let (mut meanings, mut names) = (Vec::new(), QuickMap::default());
        for column in &mut self.columns {
            let fits = match (kind, column.meaning) {
                (Kind::Vertices, Meaning::Position(_)) => true,
                (Kind::Vertices, Meaning::Normal(_)) => has_normals,
                (Kind::Vertices, Meaning::Uv(axis)) => {
                    pair.is_some_and(|pair| column.name.eq_ignore_ascii_case(pair[axis]))
                }
                (Kind::Vertices | Kind::Faces, Meaning::Color(_)) => has_colors,
                (Kind::Faces, Meaning::CornerUvs | Meaning::TextureNumber) => true,
                (Kind::Faces | Kind::Strips, Meaning::Corners) => true,
                (Kind::Edges | Kind::Points, Meaning::End(_)) => true,
                _ => false,
            };
            match fits && !meanings.contains(&column.meaning) {
                true => meanings.push(column.meaning),
                false => column.meaning = Meaning::Other,
            }
            // A mesh recognises its face colours by these names.
            if let (Kind::Faces, Meaning::Color(channel)) = (kind, column.meaning) {
                column.name = CHANNELS[channel].to_owned();
            }
            let repeats: &mut usize = names.entry(column.name.clone()).or_default();
            *repeats += 1;
            if *repeats > 1 {
                column.name = format!("{}_{repeats}", column.name);
            }
        }
    }

    pub fn has(&self, meaning: Meaning) -> bool {
        self.columns.iter().any(|column| column.meaning == meaning)
    }

    /// Whether it has the first `count` components of an attribute.
    pub fn has_all(&self, attribute: fn(usize) -> Meaning, count: usize) -> bool {
        (0..count).all(|component| self.has(attribute(component)))
    }

    /// The size of a binary row whose lists are empty.
    pub fn least_binary_size(&self) -> usize {
        let size = |column: &Column| column.length.unwrap_or(column.scalar).size();
        self.columns.iter().map(size).sum()
    }

    /// Names a row for a message.
    pub fn place(&self, row: u64) -> String {
        format!("{} {} of {}", quoted(&self.name), row + 1, self.count)
    }
}
