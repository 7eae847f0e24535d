//! Lists the glTF extensions that are applied and those that pass through from glTF to glTF, and
//! stores the latter in a model's metadata.

use serde_json::{Map, Value};

use super::document::index;
use crate::formats::common::error::quoted;
use crate::formats::common::reading::short_name;
use crate::formats::common::warnings::Warnings;
use crate::models::mesh::Metadata;

/// The native key of the extensions that pass through. Their buffer view indices refer to
/// [`view_key`], and their texture indices to [`Metadata::textures`].
pub const PASSTHROUGH: &str = "gltf.extensions";
/// The native keys of what the asset, the scene and a primitive's mesh say about themselves.
pub const ASSET: &str = "gltf.asset";
pub const SCENE: &str = "gltf.scene";
pub const MESH: &str = "gltf.mesh";

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub const QUANTIZATION: &str = "KHR_mesh_quantization";
pub const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";
/// The extensions that give a texture another image, each with the image's media type.
pub const IMAGES: [(&str, &str); 4] = [
    ("EXT_texture_webp", "image/webp"),
    ("EXT_texture_avif", "image/avif"),
    ("KHR_texture_basisu", "image/ktx2"),
    ("MSFT_texture_dds", "image/vnd-ms.dds"),
];

/// The extensions that pass through. That is safe because they refer to nothing but textures,
/// buffer views, attributes and one another.
const PASSTHROUGH_NAMES: [&str; 21] = [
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

/// Whether an extension is applied or passed through.
pub fn is_kept(name: &str) -> bool {
    let applied = [
        "CESIUM_RTC",
        "EXT_mesh_gpu_instancing",
        DRACO,
        QUANTIZATION,
        TEXTURE_TRANSFORM,
    ];
    let images = IMAGES.map(|(name, _)| name);
    [&applied[..], &MESHOPT, &images, &PASSTHROUGH_NAMES]
        .iter()
        .any(|names| names.contains(&name))
}

/// Whether the geometry can be read without an extension.
pub fn affects_only_appearance(name: &str) -> bool {
    let words = ["texture", "material", "technique", "light", "animation"];
    let name = name.to_ascii_lowercase();
    words.iter().any(|word| name.contains(word))
}

pub fn passthrough(extensions: &Value) -> Map<String, Value> {
    let present = extensions.as_object().into_iter().flatten();
    let passed = present
        .filter(|(name, value)| PASSTHROUGH_NAMES.contains(&name.as_str()) && value.is_object());
    Map::from_iter(passed.map(|(name, value)| (name.clone(), value.clone())))
}

pub fn view_key(view: usize) -> String {
    format!("gltf.view.{view}")
}

pub fn native_json(metadata: &Metadata, key: &str) -> Map<String, Value> {
    let text = metadata.native_text(key);
    text.and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default()
}

/// A reference from an extension to something else in the file, whose index changes on writing.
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
            // These hold the user's own keys, which may look like references by chance.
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

/// Reports the parts of some metadata that only glTF can store as lost.
pub fn report_losses(metadata: &Metadata, warnings: &mut Warnings) {
    for name in native_json(metadata, PASSTHROUGH).keys() {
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

/// Stores under `key` the name, extensions and `extras` of a part of the file that the model has no
/// type for, such as the scene.
pub fn describe(
    metadata: &mut Metadata,
    key: &str,
    name: &Option<String>,
    extensions: &Value,
    extras: &Value,
) {
    let mut extensions = passthrough(extensions);
    // Textures and buffer views are not carried for these, so references to them would dangle.
    retain_links(&mut extensions, &mut |_, _| false);
    let extensions = Some(extensions).filter(|all| !all.is_empty());
    let mut fields = Map::from_iter([
        ("name".into(), name.as_deref().map(short_name).into()),
        ("extensions".into(), extensions.into()),
        ("extras".into(), extras.clone()),
    ]);
    fields.retain(|_, value| !value.is_null());
    if !fields.is_empty() {
        metadata.set_native(key, Value::from(fields).to_string());
    }
}
