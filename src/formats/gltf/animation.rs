//! Passes the animations of nodes from glTF to glTF, in the metadata of the objects that they move.

use std::collections::BTreeMap;
use std::sync::Arc;

use gltf::json::accessor::ComponentType;
use serde_json::{Value, json};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::index;
use super::extensions::native_json;
use super::output::{GltfOutput, named};
use super::scene::compose;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{FileError, Result};
use crate::models::mesh::{Metadata, Model, Object};

/// The native key of an object's channels, by their animation's index and their path.
pub const CHANNELS: &str = "gltf.channels";
/// The native key of its resting translation, rotation and scale.
const POSE: &str = "gltf.pose";

fn values_key(channel: &str, end: &str) -> String {
    format!("gltf.channel.{channel}.{end}")
}

/// Gives the `objects` of the nodes their channels.
pub fn read(asset: &Asset, objects: &[Option<usize>], model: &mut Model, reading: &mut Reading) {
    let mut moved = BTreeMap::<usize, (Metadata, Value)>::new();
    for (number, animation) in asset.document.animations.iter().enumerate() {
        for channel in animation["channels"].as_array().into_iter().flatten() {
            let node = index(&channel["target"]["node"]);
            let path = &channel["target"]["path"];
            let node = node.filter(|&node| objects.get(node).is_some_and(Option::is_some));
            // Flattening bakes the transforms into the vertices, which leaves nothing to animate.
            let (false, Some(node), Some(path @ ("translation" | "rotation" | "scale"))) =
                (reading.flattens, node, path.as_str())
            else {
                reading.lose(match reading.flattens {
                    true => "animations, so the model is in its resting pose",
                    false => "animations of cameras, morph targets and materials",
                });
                continue;
            };
            let sampler = &animation["samplers"][index(&channel["sampler"]).unwrap_or(usize::MAX)];
            let width = if path == "rotation" { 4 } else { 3 };
            let both = floats(asset, &sampler["input"], 1, reading)
                .and_then(|times| Ok([times, floats(asset, &sampler["output"], width, reading)?]));
            match both {
                Ok(values) => {
                    let (metadata, channels) = moved.entry(node).or_default();
                    let key = format!("{number}.{path}");
                    for (end, values) in ["input", "output"].into_iter().zip(values) {
                        metadata.set_native(values_key(&key, end), values);
                    }
                    let [name, interpolation] = [&animation["name"], &sampler["interpolation"]]
                        .map(|text| text.as_str().map(short_name));
                    channels[key] = json!({"animation": number, "name": name, "path": path, "interpolation": interpolation});
                }
                Err(error) => reading.warn(format!("animations[{number}] is not whole: {error}")),
            }
        }
    }
    for (index, (keyframes, channels)) in moved {
        let node = &asset.document.nodes[index];
        let object = objects[index].unwrap_or_default();
        let metadata = Arc::make_mut(model.objects[object].metadata.get_or_insert_default());
        metadata.native.extend(keyframes.native);
        metadata.set_native(CHANNELS, channels.to_string());
        // An animated node may not have a matrix, so its separate parts are kept.
        let scale = node.scale.unwrap_or([1.0; 3]);
        let pose = (node.translation, node.rotation, scale);
        metadata.set_native(POSE, json!(pose).to_string());
    }
}

fn floats(asset: &Asset, accessor: &Value, width: usize, reading: &mut Reading) -> Result<Vec<u8>> {
    let at = index(accessor).ok_or_else(|| FileError::malformed("a sampler is missing"))?;
    reading.budget.spend(asset.sparse_size(at), "it")?;
    let accessor = Accessor::open_for(asset, at, width..=width, 1)?;
    let size = 12 * (accessor.count * width) as u64;
    reading.budget.spend(size, "it")?;
    let numbers = (0..accessor.count).flat_map(|at| accessor.get::<4>(at).into_iter().take(width));
    let bytes = numbers.flat_map(|number| (number as f32).to_le_bytes());
    Ok(bytes.collect())
}

/// The name, channels and samplers of each animation being written, by its index in the input.
#[derive(Default)]
pub struct Animations(BTreeMap<usize, (Value, Vec<Value>, Vec<Value>)>);

impl Animations {
    /// Adds an object's channels, and gives the fields of the pose that its node must then have.
    pub fn add(&mut self, object: &Object, node: usize, output: &mut GltfOutput) -> Option<Value> {
        let metadata = object.metadata.as_deref()?;
        let (translation, mut rotation, scale) =
            serde_json::from_str(metadata.native_text(POSE)?).ok()?;
        // Keyframes are absolute, so they would undo an edit of the transform.
        if compose(translation, rotation, scale) != object.transform {
            output.writing.lose("animations of objects that were moved");
            return None;
        }
        for (key, channel) in native_json(metadata, CHANNELS) {
            let width = if channel["path"] == "rotation" { 4 } else { 3 };
            let mut accessor = |end: &str, width: usize| {
                let bytes = metadata.native.get(&values_key(&key, end))?;
                let view = output.view(None, |buffer| buffer.extend_from_slice(bytes));
                let count = bytes.len() / (4 * width);
                let mut json = GltfOutput::accessor(view, count, ComponentType::F32, width);
                // glTF requires bounds on an accessor of keyframe times.
                if width == 1 {
                    let times = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes);
                    json["min"] = json!([times.clone().fold(f32::MAX, f32::min)]);
                    json["max"] = json!([times.fold(0.0, f32::max)]);
                }
                Some(output.push("accessors", &json))
            };
            let sampler = json!({
                "input": accessor("input", 1)?,
                "output": accessor("output", width)?,
                "interpolation": channel["interpolation"].as_str().unwrap_or("LINEAR"),
            });
            let (name, channels, samplers) =
                self.0.entry(index(&channel["animation"])?).or_default();
            name.clone_from(&channel["name"]);
            channels.push(json!({"sampler": samplers.len(), "target": {"node": node, "path": channel["path"]}}));
            samplers.push(sampler);
        }
        // An absent rotation was parsed as zeros.
        if rotation == [0.0; 4] {
            rotation[3] = 1.0;
        }
        Some(json!({"translation": translation, "rotation": rotation, "scale": scale}))
    }

    pub fn finish(self, output: &mut GltfOutput) {
        for (name, channels, samplers) in self.0.into_values() {
            let json = json!({"channels": channels, "samplers": samplers});
            let name = name.as_str().unwrap_or_default();
            output.push("animations", &named(json, name));
        }
    }
}
