//! What becomes of each extension, and how those that pass from glTF to glTF are held meanwhile.

use serde_json::{Map, Value};

use super::document::index;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::short_name;
use crate::formats::common::warnings::Warnings;
use crate::models::mesh::Metadata;

/// The native key of the extensions that pass. Their indices of buffer views refer to
/// [`view_key`], and those of textures to [`Metadata::textures`].
pub const PASSING: &str = "gltf.extensions";
/// The native keys of what the asset, the scene and a primitive's mesh say about themselves.
pub const ASSET: &str = "gltf.asset";
pub const SCENE: &str = "gltf.scene";
pub const MESH: &str = "gltf.mesh";

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub const QUANTIZATION: &str = "KHR_mesh_quantization";
pub const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";
/// Those that give a texture another image, with its media type.
pub const IMAGES: [(&str, &str); 4] = [
    ("EXT_texture_webp", "image/webp"),
    ("EXT_texture_avif", "image/avif"),
    ("KHR_texture_basisu", "image/ktx2"),
    ("MSFT_texture_dds", "image/vnd-ms.dds"),
];

/// They refer to nothing but textures, buffer views, attributes and one another.
const PASSED: [&str; 21] = [
    "EXT_feature_metadata",
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_node_visibility",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

/// Whether an extension is applied or passed on.
pub fn is_kept(name: &str) -> bool {
    let applied = [
        "CESIUM_RTC",
        "EXT_mesh_gpu_instancing",
        DRACO,
        QUANTIZATION,
        TEXTURE_TRANSFORM,
    ];
    let images = IMAGES.map(|(name, _)| name);
    [&applied[..], &MESHOPT, &images, &PASSED]
        .iter()
        .any(|names| names.contains(&name))
}

/// Whether the geometry can be read without an extension.
pub fn is_about_looks(name: &str) -> bool {
    let words = ["texture", "material", "technique", "light", "animation"];
    words
        .iter()
        .any(|word| name.to_ascii_lowercase().contains(word))
}

pub fn passing(extensions: &Value) -> Map<String, Value> {
    let present = extensions.as_object().into_iter().flatten();
    let passed =
        present.filter(|(name, value)| PASSED.contains(&name.as_str()) && value.is_object());
    passed
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}

pub fn view_key(view: usize) -> String {
    format!("gltf.view.{view}")
}

pub fn native_json(metadata: &Metadata, key: &str) -> Map<String, Value> {
    let text = metadata.native_text(key);
    text.and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default()
}

pub enum Link {
    /// An object with the `index` of a texture.
    Texture,
    /// The index of a buffer view.
    View,
}

/// Calls `keep` on each reference in `fields`, and removes those that it refuses.
///
/// The JSON parser has limited the depth.
pub fn retain_links(
    fields: &mut Map<String, Value>,
    keep: &mut dyn FnMut(Link, &mut Value) -> bool,
) {
    fields.retain(|key, value| {
        let is_view = ["values", "arrayOffsets", "stringOffsets", "bufferView"].contains(&&**key)
            || key.ends_with("BufferView");
        match value {
            _ if ["extras", "schema", "packets"].contains(&&**key) => {}
            Value::Number(_) if is_view => return keep(Link::View, value),
            _ if index(&value["index"]).is_some() => return keep(Link::Texture, value),
            Value::Object(fields) => retain_links(fields, keep),
            Value::Array(items) => {
                let objects = items.iter_mut().filter_map(Value::as_object_mut);
                objects.for_each(|fields| retain_links(fields, keep));
            }
            _ => {}
        }
        true
    });
}

/// Names what only glTF could hold of some metadata.
pub fn name_parts(metadata: &Metadata, warnings: &mut Warnings) {
    for name in native_json(metadata, PASSING).keys() {
        warnings.lose(format!("the extension {}", quoted(name)));
    }
    let has_extras = |key| native_json(metadata, key).contains_key("extras");
    if !metadata.extras.is_empty() || [ASSET, SCENE, MESH].into_iter().any(has_extras) {
        warnings.lose("`extras`");
    }
    if metadata.native.contains_key(super::animation::CHANNELS) {
        warnings.lose("animations");
    }
}

/// Keeps under `key` what a part of the file that the model has no type for says about itself.
pub fn describe(
    metadata: &mut Metadata,
    key: &str,
    name: &Option<String>,
    extensions: &Value,
    extras: &Value,
) {
    let mut extensions = passing(extensions);
    retain_links(&mut extensions, &mut |_, _| false);
    let fields = [
        ("name", name.as_deref().map(short_name).into()),
        (
            "extensions",
            Some(extensions).filter(|all| !all.is_empty()).into(),
        ),
        ("extras", extras.clone()),
    ];
    let present = fields
        .into_iter()
        .filter(|(_, value): &(_, Value)| !value.is_null());
    let fields: Map<_, _> = present
        .map(|(key, value)| (key.to_owned(), value))
        .collect();
    if !fields.is_empty() {
        metadata.set_native(key, Value::from(fields).to_string());
    }
}
