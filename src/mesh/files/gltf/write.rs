//! Writing glTF as one self-contained file, with a node for each object and each camera.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use base64::Engine as _;
use glam::{DMat3, DQuat, DVec3, Vec3};
use gltf::json::accessor::ComponentType;
use gltf::json::buffer::Target;
use gltf::json::mesh::Mode;
use serde_json::{Value, json};

use super::container;
use super::material_write::MaterialWriter;
use crate::mesh::files::writing::Writing;
use crate::mesh::files::{Format, Result};
use crate::mesh::{Mesh, Model, Precision, SceneCamera, SceneProjection};

pub fn write(model: &Model, writing: &mut Writing) -> Result<()> {
    // One origin for all meshes, so that a position they share is rounded alike in each.
    let origin = match writing.layout.precision {
        Precision::Single { origin } => DVec3::from(origin),
        Precision::Double => DVec3::ZERO,
    };
    let (mut output, mut materials) = (Output::default(), MaterialWriter::default());
    let meshes: Vec<_> = model.meshes.iter().filter(|m| !m.is_empty()).collect();
    for object in meshes.chunk_by(|a, b| a.name == b.name) {
        let mut primitives = Vec::new();
        for mesh in object {
            let material = (mesh.material)
                .map(|at| materials.add(at, &model.materials[at], &mut output, writing));
            primitives.extend(output.primitives(mesh, origin, material));
        }
        let name = &object[0].name;
        let mesh = output.push("meshes", named(json!({"primitives": primitives}), name));
        let mut node = named(json!({"mesh": mesh}), name);
        if origin != DVec3::ZERO {
            node["translation"] = json!(origin.to_array());
        }
        output.push("nodes", node);
    }
    model
        .cameras
        .iter()
        .for_each(|camera| output.camera(camera));

    let is_binary = writing.layout.format == Format::Glb;
    let (json, buffer) = output.finish(!is_binary);
    let json = json.to_string();
    if is_binary {
        let size = container::size(json.as_bytes(), &buffer)?;
        writing.main_file(|out| container::write(out, size, json.as_bytes(), &buffer))
    } else {
        writing.main_file(|out| writeln!(out, "{json}"))
    }
}

/// Adds a name to a JSON object, unless it is empty.
pub fn named(mut json: Value, name: &str) -> Value {
    if !name.is_empty() {
        json["name"] = name.into();
    }
    json
}

/// A file being put together.
#[derive(Default)]
pub struct Output {
    lists: BTreeMap<&'static str, Vec<Value>>,
    buffer: Vec<u8>,
    pub extensions: BTreeSet<String>,
}

impl Output {
    /// Adds to one of the top-level lists, and returns the index there.
    pub fn push(&mut self, list: &'static str, item: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(item);
        list.len() - 1
    }

    /// Adds a buffer view of what `fill` appends.
    pub fn view(&mut self, target: Option<Target>, fill: impl FnOnce(&mut Vec<u8>)) -> usize {
        let start = self.buffer.len();
        fill(&mut self.buffer);
        let length = self.buffer.len() - start;
        self.buffer.resize(start + length.next_multiple_of(4), 0);
        let mut view = json!({"buffer": 0, "byteOffset": start, "byteLength": length});
        if let Some(target) = target {
            view["target"] = json!(target);
        }
        self.push("bufferViews", view)
    }

    /// An accessor's JSON for a value at each vertex.
    fn vectors<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> Value {
        let count = values.len();
        let view = self.view(Some(Target::ArrayBuffer), |buffer| {
            buffer.reserve(count * N * 4);
            values.for_each(|value| buffer.extend(value.map(f32::to_le_bytes).as_flattened()));
        });
        let (component, kind) = (ComponentType::F32.as_gl_enum(), format!("VEC{N}"));
        json!({"bufferView": view, "count": count, "componentType": component, "type": kind})
    }

    fn indices(&mut self, indices: &[u32], vertices: usize) -> usize {
        // The largest value of a type restarts a strip, so it cannot be an index.
        let is_short = vertices <= usize::from(u16::MAX);
        let view = self.view(Some(Target::ElementArrayBuffer), |buffer| match is_short {
            true => buffer.extend(indices.iter().flat_map(|&at| (at as u16).to_le_bytes())),
            false => buffer.extend(indices.iter().flat_map(|at| at.to_le_bytes())),
        });
        let component = if is_short {
            ComponentType::U16
        } else {
            ComponentType::U32
        };
        let (count, component) = (indices.len(), component.as_gl_enum());
        let accessor = json!({"bufferView": view, "count": count, "componentType": component, "type": "SCALAR"});
        self.push("accessors", accessor)
    }

    fn attributes(
        &mut self,
        mesh: &Mesh,
        origin: DVec3,
        needs_uvs: bool,
    ) -> BTreeMap<&'static str, usize> {
        let count = mesh.positions.len();
        let offset = |&position: &[f64; 3]| (DVec3::from(position) - origin).as_vec3();
        let mut positions = self.vectors(mesh.positions.iter().map(|p| offset(p).to_array()));
        let [low, high] = mesh
            .bounds()
            .map_or([Vec3::ZERO; 2], |ends| ends.each_ref().map(offset));
        (positions["min"], positions["max"]) = (json!(low.to_array()), json!(high.to_array()));

        let mut accessors = vec![("POSITION", positions)];
        if !mesh.normals.is_empty() {
            accessors.push(("NORMAL", self.vectors(mesh.normals.iter().copied())));
        }
        if !mesh.uvs.is_empty() || needs_uvs {
            let uvs = (0..count).map(|at| mesh.uvs.get(at).copied().unwrap_or_default());
            accessors.push(("TEXCOORD_0", self.vectors(uvs)));
        }
        if !mesh.colors.is_empty() {
            let color = |at| mesh.linear_color(at).map(|value| value.clamp(0.0, 1.0));
            accessors.push(("COLOR_0", self.vectors((0..count).map(color))));
        }
        let add = |(name, accessor)| (name, self.push("accessors", accessor));
        accessors.into_iter().map(add).collect()
    }

    /// A primitive for each of triangles, lines and points that the mesh has.
    fn primitives(
        &mut self,
        mesh: &Mesh,
        origin: DVec3,
        material: Option<(usize, bool)>,
    ) -> Vec<Value> {
        let attributes = self.attributes(
            mesh,
            origin,
            material.is_some_and(|(_, needs_uvs)| needs_uvs),
        );
        let kinds = [
            (Mode::Triangles, mesh.triangles.as_flattened()),
            (Mode::Lines, mesh.lines.as_flattened()),
            (Mode::Points, &mesh.points),
        ];
        let primitive = |(mode, indices): (Mode, &[u32])| {
            let indices = self.indices(indices, mesh.positions.len());
            let mut json = json!({"attributes": attributes, "indices": indices, "mode": mode});
            if let Some((index, _)) = material {
                json["material"] = index.into();
            }
            json
        };
        (kinds.into_iter().filter(|(_, indices)| !indices.is_empty()))
            .map(primitive)
            .collect()
    }

    fn camera(&mut self, camera: &SceneCamera) {
        let (kind, mut lens) = match camera.projection {
            SceneProjection::Perspective {
                fov_y,
                aspect: None,
            } => ("perspective", json!({"yfov": fov_y})),
            SceneProjection::Perspective { fov_y, aspect } => {
                ("perspective", json!({"yfov": fov_y, "aspectRatio": aspect}))
            }
            SceneProjection::Orthographic {
                half_width,
                half_height,
            } => (
                "orthographic",
                json!({"xmag": half_width, "ymag": half_height}),
            ),
        };
        lens["znear"] = camera.near.into();
        if camera.far.is_finite() {
            lens["zfar"] = camera.far.into();
        }
        let index = self.push(
            "cameras",
            named(json!({"type": kind, kind: lens}), &camera.name),
        );
        let (forward, up) = (DVec3::from(camera.forward), DVec3::from(camera.up));
        let rotation = DQuat::from_mat3(&DMat3::from_cols(forward.cross(up), up, -forward));
        let node =
            json!({"camera": index, "translation": camera.eye, "rotation": rotation.to_array()});
        self.push("nodes", named(node, &camera.name));
    }

    /// The JSON, and the buffer that it describes or, if asked, embeds.
    fn finish(mut self, embed: bool) -> (Value, Vec<u8>) {
        // Lists may not be empty, and many readers need a scene to have one.
        let nodes = self
            .lists
            .entry("nodes")
            .or_insert_with(|| vec![json!({})])
            .len();
        self.push("scenes", json!({"nodes": Vec::from_iter(0..nodes)}));
        if !self.buffer.is_empty() {
            let mut buffer = json!({"byteLength": self.buffer.len()});
            if embed {
                let mut uri = "data:application/octet-stream;base64,".to_owned();
                base64::engine::general_purpose::STANDARD.encode_string(&self.buffer, &mut uri);
                buffer["uri"] = uri.into();
            }
            self.push("buffers", buffer);
        }
        let mut json = json!({"asset": {"version": "2.0", "generator": "clipspace"}, "scene": 0});
        if !self.extensions.is_empty() {
            json["extensionsUsed"] = json!(self.extensions);
        }
        for (name, list) in self.lists {
            json[name] = list.into();
        }
        (json, self.buffer)
    }
}
