//! glTF 2.0, as JSON and in the GLB container.
//!
//! The `gltf` crate parses the accessors, buffers, meshes, samplers and cameras. Nodes are parsed
//! here, because it holds transforms in `f32`, which misplaces a far-away part. Its accessor
//! readers are not used, because they panic on ranges that a damaged file can have.

mod accessor;
mod container;
mod document;
mod material_read;
mod material_write;
mod primitive;
mod read;
mod scene;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// The extensions of a material that pass from input to output. They refer to nothing but textures.
const MATERIAL_EXTENSIONS: [&str; 13] = [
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
];

/// Calls `keep` on each texture reference in a material's extensions, and removes those it refuses.
fn retain_extension_textures(
    extensions: &mut serde_json::Map<String, serde_json::Value>,
    mut keep: impl FnMut(&mut serde_json::Value) -> bool,
) {
    for extension in extensions
        .values_mut()
        .filter_map(|value| value.as_object_mut())
    {
        extension
            .retain(|key, value| !key.ends_with("Texture") || (value.is_object() && keep(value)));
    }
}
