//! The JSON of a glTF file, and the buffers that it refers to.

use std::sync::Arc;

use base64::Engine as _;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use gltf::json::{self, validation::Checked};
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use serde_json::Value;

use super::MATERIAL_EXTENSIONS;
use crate::mesh::files::error::quoted;
use crate::mesh::files::reading::Reading;
use crate::mesh::files::{FileError, Result, decode_text};

/// Besides those of materials. Lights and variants change no geometry, and are passed over.
const EXTENSIONS: [&str; 5] = [
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// What decides whether the rest can be understood, and so is parsed first.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a glTF object")]
struct Requirements {
    asset: Value,
    #[serde(default)]
    extensions_required: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub accessors: Vec<json::Accessor>,
    pub animations: Vec<serde::de::IgnoredAny>,
    pub buffers: Vec<json::Buffer>,
    pub buffer_views: Vec<json::buffer::View>,
    pub cameras: Vec<json::Camera>,
    pub images: Vec<json::Image>,
    /// Untyped, because the crate's type changes with the features that other crates ask of it.
    pub materials: Vec<Value>,
    pub meshes: Vec<json::Mesh>,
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
    pub nodes: Vec<usize>,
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
}

impl Document {
    pub fn parse(json: &[u8], reading: &mut Reading) -> Result<Self> {
        let text = reading.decode(json);
        let text = text.trim_end_matches('\0');
        let requirements: Requirements = serde_json::from_str(text).map_err(json_error)?;
        let version = &requirements.asset["version"];
        let version = version
            .as_str()
            .map_or_else(|| version.to_string(), str::to_owned);
        if version.split('.').next() != Some("2") {
            let version = quoted(&version);
            let cause = format!("glTF version {version} is not supported: convert it to 2.0");
            return Err(FileError::unsupported(cause).at("asset.version"));
        }
        let known = |name: &str| EXTENSIONS.contains(&name) || MATERIAL_EXTENSIONS.contains(&name);
        if let Some(name) = requirements
            .extensions_required
            .iter()
            .find(|name| !known(name))
        {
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
    let cause = match error.is_eof() {
        true => "the file is cut short: its JSON does not end".to_owned(),
        false => format!(
            "not valid glTF: {}",
            &message[..message.floor_char_boundary(200)]
        ),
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

/// A document with its buffers.
pub struct Asset<'a> {
    pub document: Document,
    chunk: Option<&'a [u8]>,
    /// `None` stands for the GLB chunk. A failure counts only once the buffer is needed.
    buffers: Vec<Result<Option<Arc<[u8]>>>>,
    /// The bytes in the file and its buffers together.
    pub size: u64,
}

impl<'a> Asset<'a> {
    pub fn new(
        document: Document,
        chunk: Option<&'a [u8]>,
        size: u64,
        reading: &mut Reading,
    ) -> Self {
        let references = &mut reading.references;
        let mut load = |uri: &str| {
            embedded(uri).unwrap_or_else(|| {
                let path = with_file_name(uri, |name| references.find(name, None))?;
                references.load(&path)
            })
        };
        let uris = document.buffers.iter().map(|buffer| buffer.uri.as_deref());
        Self {
            buffers: uris.map(|uri| uri.map(&mut load).transpose()).collect(),
            size: size + reading.references.bytes_loaded(),
            document,
            chunk,
        }
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let stated = item(&self.document.buffers, "buffers", index)?
            .byte_length
            .0;
        let bytes = match &self.buffers[index] {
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
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, "bufferViews", index)?;
        let start = view.byte_offset.map_or(0, |offset| offset.0);
        let bytes = (self.buffer(view.buffer.value()))
            .and_then(|buffer| range(buffer, start, view.byte_length.0, "buffer"))
            .map_err(|error| error.at(format_args!("bufferViews[{index}]")))?;
        let stride = view.byte_stride.map(|stride| stride.0);
        Ok((bytes, stride.filter(|&stride| stride > 0)))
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

/// The numbers of a JSON array of `N`, or else `default`.
pub fn numbers<const N: usize>(value: &Value, default: [f32; N]) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], default[index]))
}

pub fn number(value: &Value, default: f32) -> f32 {
    let number = value.as_f64().map(|number| number as f32);
    number
        .filter(|number| number.is_finite())
        .unwrap_or(default)
}

pub fn index(value: &Value) -> Option<usize> {
    let number = value.as_f64()?;
    (f64::from(number as u32) == number).then_some(number as usize)
}
