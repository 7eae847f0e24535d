//! Parses the JSON of a glTF file.

use std::collections::BTreeMap;

use gltf::json::{self, validation::Checked};
use serde::Deserialize;
use serde_json::Value;

use super::extensions::{MESHOPT, affects_only_appearance, is_kept};
use super::features::ImplicitIds;
use crate::formats::common::error::quoted;
use crate::formats::common::foreign::TILESET;
use crate::formats::common::reading::Reading;
use crate::formats::common::{FileError, Result};

/// The version and the required extensions. They are parsed first, so that an unsupported file gets
/// an error that says so, and not one about its syntax.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a glTF object")]
struct Requirements {
    asset: Value,
    #[serde(default)]
    extensions_required: Vec<String>,
    /// A tileset of 3D Tiles has an `asset` too, and this is its tree of tiles.
    root: Option<serde::de::IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub accessors: Vec<json::Accessor>,
    pub animations: Vec<Value>,
    pub asset: Value,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<View>,
    pub cameras: Vec<json::Camera>,
    pub extensions: Value,
    pub extensions_used: Value,
    pub extras: Value,
    pub images: Vec<json::Image>,
    /// Untyped, because the crate's type changes with the features that other crates ask of it.
    pub materials: Vec<Value>,
    pub meshes: Vec<Mesh>,
    pub nodes: Vec<Node>,
    pub samplers: Vec<json::texture::Sampler>,
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub skins: Vec<json::Skin>,
    pub textures: Vec<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub name: Option<String>,
    pub nodes: Vec<usize>,
    pub extensions: Value,
    pub extras: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub buffer: usize,
    pub byte_length: u64,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_stride: Option<usize>,
    #[serde(default)]
    extensions: Value,
}

impl View {
    pub fn meshopt(&self) -> Option<&Value> {
        MESHOPT.iter().find_map(|name| self.extensions.get(name))
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Mesh {
    pub name: Option<String>,
    pub primitives: Vec<Primitive>,
    pub weights: Option<Vec<f32>>,
    pub extensions: Value,
    pub extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: BTreeMap<String, usize>,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Option<Checked<json::mesh::Mode>>,
    pub targets: Option<Vec<json::mesh::MorphTarget>>,
    #[serde(skip)]
    pub implicit_ids: Vec<ImplicitIds>,
    pub extensions: Value,
    pub extras: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: Option<String>,
    pub children: Vec<usize>,
    pub matrix: Option<Box<[f64; 16]>>,
    pub translation: [f64; 3],
    pub rotation: [f64; 4],
    pub scale: Option<[f64; 3]>,
    pub mesh: Option<usize>,
    pub camera: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub extensions: Value,
    pub extras: Value,
}

impl Document {
    pub fn parse(json: &[u8], reading: &mut Reading) -> Result<Self> {
        let text = reading.decode(json);
        let text = text.trim_end_matches('\0');
        let requirements: Requirements = serde_json::from_str(text).map_err(json_error)?;
        let version = &requirements.asset["version"];
        let version = (version.as_str()).map_or_else(|| version.to_string(), str::to_owned);
        if version.split('.').next() != Some("2") {
            if requirements.root.is_some() {
                return Err(TILESET.error());
            }
            let version = quoted(&version);
            let cause = format!("glTF version {version} is not supported: convert it to 2.0");
            return Err(FileError::unsupported(cause).at("asset.version"));
        }
        let known = |name: &str| is_kept(name) || affects_only_appearance(name);
        let mut required = requirements.extensions_required.iter();
        if let Some(name) = required.find(|name| !known(name)) {
            let name = quoted(name);
            let cause = format!(
                "the required extension {name} is not supported: export the model without it"
            );
            return Err(FileError::unsupported(cause).at("extensionsRequired"));
        }
        // The specification lets an integer be written as `3.0`, which few programs do.
        serde_json::from_str(text).or_else(|error| {
            let retried = serde_json::from_str(text).map(with_integers);
            (retried.and_then(serde_json::from_value)).map_err(|_| json_error(error))
        })
    }
}

/// Turns numbers with no fraction into integers. The parser has already limited the depth.
fn with_integers(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(with_integers).collect(),
        Value::Object(fields) => (fields.into_iter())
            .map(|(key, value)| (key, with_integers(value)))
            .collect(),
        _ => index(&value).map_or(value, Value::from),
    }
}

fn json_error(error: serde_json::Error) -> FileError {
    let (line, column) = (error.line(), error.column());
    let message = error.to_string();
    let message = message.trim_end_matches(&format!(" at line {line} column {column}"));
    // The message may quote a value of any length.
    let message = &message[..message.floor_char_boundary(200)];
    let cause = match error.is_eof() {
        true => "the file is cut short: its JSON does not end".to_owned(),
        false => format!("not valid glTF: {message}"),
    };
    FileError::malformed(cause).at(format_args!("line {line}, column {column}"))
}

/// Looks up an index from the file in the list called `name`.
pub fn item<'a, T>(list: &'a [T], name: &str, index: usize) -> Result<&'a T> {
    list.get(index).ok_or_else(|| {
        let count = list.len();
        FileError::malformed(format!("{name}[{index}] is used, but the file has {count}"))
    })
}

/// The value of an enumeration called `name`.
pub fn valid<T>(value: Checked<T>, name: &str) -> Result<T> {
    match value {
        Checked::Valid(value) => Ok(value),
        Checked::Invalid => Err(FileError::malformed(format!("its `{name}` is not valid"))),
    }
}

/// The numbers of a JSON array of `N`, or else `default`.
pub fn numbers<const N: usize>(value: &Value, default: [f32; N]) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], default[index]))
}

pub fn number(value: &Value, default: f32) -> f32 {
    let number = value.as_f64().map(|number| number as f32);
    number.filter(|it| it.is_finite()).unwrap_or(default)
}

/// A JSON number as an index, if it is a whole number that fits 32 bits.
pub fn index(value: &Value) -> Option<usize> {
    let number = value.as_f64()?;
    (f64::from(number as u32) == number).then_some(number as usize)
}
