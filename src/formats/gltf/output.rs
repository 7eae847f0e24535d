//! Collects a glTF file as it is written: its top-level lists and its one buffer.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use gltf::json::accessor::ComponentType;
use gltf::json::buffer::Target;
use serde_json::{Value, json};

use super::container;
use super::texture_write::Written;
use crate::formats::common::stream::reserve;
use crate::formats::common::writing::Writing;
use crate::formats::common::{Encoding, Result};

/// Adds a name to a JSON object, unless it is empty.
pub fn named(mut json: Value, name: &str) -> Value {
    if !name.is_empty() {
        json["name"] = name.into();
    }
    json
}

pub struct GltfOutput<'a, 'b> {
    pub writing: &'a mut Writing<'b>,
    pub written: Written,
    /// The items of each list as JSON text, which takes a tenth of the memory, and their count.
    lists: BTreeMap<&'static str, (String, usize)>,
    buffer: Vec<u8>,
    pub extensions: BTreeSet<String>,
    required: BTreeSet<String>,
}

impl<'a, 'b> GltfOutput<'a, 'b> {
    /// Room is made for about `size` bytes of data.
    pub fn new(writing: &'a mut Writing<'b>, size: u64) -> Result<Self> {
        let mut buffer = Vec::new();
        reserve(&mut buffer, size)?;
        Ok(Self {
            writing,
            written: Written::default(),
            lists: BTreeMap::new(),
            buffer,
            extensions: BTreeSet::new(),
            required: BTreeSet::new(),
        })
    }

    pub fn require(&mut self, extension: &str) {
        self.extensions.insert(extension.to_owned());
        self.required.insert(extension.to_owned());
    }

    /// Adds to one of the top-level lists, and returns the index there.
    pub fn push(&mut self, list: &'static str, item: &Value) -> usize {
        let (text, count) = self.lists.entry(list).or_default();
        text.extend([if *count > 0 { "," } else { "" }, &item.to_string()]);
        *count += 1;
        *count - 1
    }

    /// Adds a buffer view of what `fill` appends.
    pub fn view(&mut self, target: Option<Target>, fill: impl FnOnce(&mut Vec<u8>)) -> usize {
        let view = self.fill_view(target, fill);
        self.push("bufferViews", &view)
    }

    fn fill_view(&mut self, target: Option<Target>, fill: impl FnOnce(&mut Vec<u8>)) -> Value {
        // Vertex data must be aligned to four bytes. Tables of metadata may have 64-bit numbers.
        let alignment = if target.is_some() { 4 } else { 8 };
        let start = self.buffer.len().next_multiple_of(alignment);
        self.buffer.resize(start, 0);
        fill(&mut self.buffer);
        let length = self.buffer.len() - start;
        self.buffer.resize(start + length.next_multiple_of(4), 0);
        let mut view = json!({"buffer": 0, "byteOffset": start, "byteLength": length});
        if let Some(target) = target {
            view["target"] = json!(target);
        }
        view
    }

    pub fn accessor(view: usize, count: usize, component: ComponentType, width: usize) -> Value {
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1];
        json!({"bufferView": view, "count": count, "componentType": component.as_gl_enum(), "type": kind})
    }

    /// An accessor's JSON for a vector at each vertex.
    pub fn vectors<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> Value {
        let count = values.len();
        let view = self.view(Some(Target::ArrayBuffer), |buffer| {
            buffer.reserve(count * N * 4);
            values.for_each(|value| buffer.extend(value.map(f32::to_le_bytes).as_flattened()));
        });
        Self::accessor(view, count, ComponentType::F32, N)
    }

    /// An accessor's JSON for the `bytes` of a value at each vertex. Each is padded to four bytes.
    pub fn vertices(&mut self, bytes: &[u8], component: ComponentType, width: usize) -> Value {
        let size = width * component.size();
        let stride = size.next_multiple_of(4);
        let mut view = self.fill_view(Some(Target::ArrayBuffer), |buffer| {
            for value in bytes.chunks_exact(size) {
                buffer.extend_from_slice(value);
                buffer.resize(buffer.len() + stride - size, 0);
            }
        });
        if stride != size {
            view["byteStride"] = stride.into();
        }
        let view = self.push("bufferViews", &view);
        Self::accessor(view, bytes.len() / size, component, width)
    }

    pub fn indices(&mut self, indices: &[u32], vertices: usize) -> usize {
        // The largest value of a type restarts a strip, so it cannot be an index.
        let is_short = vertices <= usize::from(u16::MAX);
        let view = self.view(Some(Target::ElementArrayBuffer), |buffer| match is_short {
            true => buffer.extend(indices.iter().flat_map(|&at| (at as u16).to_le_bytes())),
            false => buffer.extend(indices.iter().flat_map(|at| at.to_le_bytes())),
        });
        let component = match is_short {
            true => ComponentType::U16,
            false => ComponentType::U32,
        };
        let accessor = Self::accessor(view, indices.len(), component, 1);
        self.push("accessors", &accessor)
    }

    /// Writes the file, with the lists added to the `root` object.
    pub fn finish(self, mut root: Value) -> Result<()> {
        for (key, names) in [
            ("extensionsUsed", &self.extensions),
            ("extensionsRequired", &self.required),
        ] {
            if !names.is_empty() {
                root[key] = json!(names);
            }
        }
        let mut json = root.to_string();
        // The lists are text already, so the closing brace comes off and they are appended.
        json.pop();
        for (name, (items, _)) in self.lists {
            json.extend([",\"", name, "\":[", &items, "]"]);
        }
        let buffer = self.buffer;
        let (start, end) = match buffer.len() {
            0 => (String::new(), "}"),
            size => (format!(r#","buffers":[{{"byteLength":{size}"#), "}]}"),
        };
        json += &start;
        if self.writing.choices.encoding == Encoding::Binary {
            json += end;
            let size = container::size(json.as_bytes(), &buffer)?;
            return (self.writing)
                .main_file(|out| container::write(out, size, json.as_bytes(), &buffer));
        }
        // The base64 is streamed, so that the buffer is never in memory twice.
        self.writing.main_file(|out| {
            out.write_all(json.as_bytes())?;
            if !buffer.is_empty() {
                embed(&buffer, out)?;
            }
            writeln!(out, "{end}")
        })
    }
}

fn embed(buffer: &[u8], out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#","uri":"data:application/octet-stream;base64,"#)?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(buffer)?;
    encoder.finish()?.write_all(b"\"")
}
