//! Reads glTF materials.

use serde_json::Value;

use super::document::{number, numbers};
use super::texture_read::{TextureReader, UvMapping};
use crate::formats::common::reading::Reading;
use crate::models::mesh::{AlphaMode, Material};

/// A material, and the mapping that makes the `uvs` of its meshes.
pub fn read_material(
    json: &Value,
    textures: &mut TextureReader,
    reading: &mut Reading,
) -> (Material, UvMapping) {
    let pbr = &json["pbrMetallicRoughness"];
    // The older specular-glossiness model is read as a non-metal with its diffuse colour.
    let legacy = &json["extensions"]["KHR_materials_pbrSpecularGlossiness"];
    let (color, color_texture, metallic) = match legacy.is_object() {
        true => (&legacy["diffuseFactor"], &legacy["diffuseTexture"], 0.0),
        false => (&pbr["baseColorFactor"], &pbr["baseColorTexture"], 1.0),
    };
    // The first texture read below sets the mesh's `uvs`, so the base colour comes first.
    textures.first = None;
    let mut texture = |reference| textures.texture(reference, reading);
    let mut material = Material {
        name: json["name"].as_str().unwrap_or_default().to_owned(),
        base_color: numbers(color, [1.0; 4]),
        base_color_texture: texture(color_texture),
        metallic: number(&pbr["metallicFactor"], metallic),
        roughness: number(&pbr["roughnessFactor"], 1.0),
        emissive: numbers(&json["emissiveFactor"], [0.0; 3]),
        emissive_texture: texture(&json["emissiveTexture"]),
        normal_texture: texture(&json["normalTexture"]),
        normal_scale: number(&json["normalTexture"]["scale"], 1.0),
        metallic_roughness_texture: texture(&pbr["metallicRoughnessTexture"]),
        occlusion_texture: texture(&json["occlusionTexture"]),
        occlusion_strength: number(&json["occlusionTexture"]["strength"], 1.0),
        alpha_mode: match json["alphaMode"].as_str() {
            Some("MASK") => AlphaMode::Mask(number(&json["alphaCutoff"], 0.5)),
            Some("BLEND") => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        },
        double_sided: json["doubleSided"] == true,
        native: Default::default(),
    };
    material.native.gltf = textures.metadata(&json["extensions"], &json["extras"], reading);
    (material, textures.first.unwrap_or_default())
}
