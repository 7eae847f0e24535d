//! Writes glTF materials.

use serde_json::{Value, json};

use super::output::{GltfOutput, named};
use crate::formats::common::TextureDecoder;
use crate::formats::common::error::quoted;
use crate::formats::common::text::split_word;
use crate::formats::obj;
use crate::models::mesh::{AlphaMode, Material, Texture};

impl GltfOutput<'_, '_> {
    /// Writes the model's material `index` once. Returns its index in the file, and how many UV
    /// sets it needs.
    pub fn material(&mut self, index: usize, material: &Material) -> (usize, u32) {
        if let Some(&known) = self.written.materials.get(&index) {
            return known;
        }
        self.written.uv_sets = 0;
        let material = self.with_mtl_maps(material.clone());
        let mut json = properties(&material, |texture| self.texture(texture.as_ref()?));
        self.annotate(&mut json, &material.native.gltf);
        let added = (self.push("materials", &json), self.written.uv_sets);
        *self.written.materials.entry(index).or_insert(added)
    }

    /// Moves the MTL statements that glTF has a place for into the material, and reports the rest.
    fn with_mtl_maps(&mut self, mut material: Material) -> Material {
        for (start, texture) in std::mem::take(&mut material.native.mtl) {
            let keyword = split_word(&start).0;
            let base = material.base_color_texture.as_ref().map(|it| &it.encoded);
            match (&*keyword.to_ascii_lowercase(), texture) {
                _ if obj::has_field(keyword) => {}
                ("map_bump" | "bump", Some(map))
                    if material.normal_texture.is_none()
                        && !is_grey(&map, &mut self.written.decoder) =>
                {
                    // `-bm` is MTL's bump multiplier.
                    let mut words = start.split_ascii_whitespace().skip_while(|&it| it != "-bm");
                    let scale = words.nth(1).and_then(|word| word.parse().ok());
                    material.normal_scale =
                        scale.filter(|scale: &f32| scale.is_finite()).unwrap_or(1.0);
                    material.normal_texture = Some(map);
                }
                // glTF takes opacity only from the alpha of the base colour's own image.
                ("map_d", Some(map)) if base == Some(&map.encoded) => {
                    material.alpha_mode = AlphaMode::Blend
                }
                _ => self.writing.lose(format!("MTL's {}", quoted(keyword))),
            }
        }
        material
    }
}

/// Whether a bump map is grey, and so holds heights. Many programs call a normal map a bump map
/// too.
fn is_grey(map: &Texture, decoder: &mut Option<TextureDecoder>) -> bool {
    // A thumbnail is enough to tell grey from the blue of a normal map.
    let decoder = decoder.get_or_insert_with(|| TextureDecoder::new().with_largest_side(16));
    decoder.decode(map).is_ok_and(|pixels| {
        let mut colors = pixels.rgba.as_chunks().0.iter();
        // The tolerance allows for JPEG's colour noise.
        colors.all(|&[red, green, blue, _]| red.abs_diff(green).max(red.abs_diff(blue)) < 8)
    })
}

/// A factor in the range that glTF allows, with no more digits than an `f32` needs.
fn factor(value: f32) -> f64 {
    // JSON numbers are `f64`. A plain conversion would print 0.1 as 0.10000000149011612.
    let digits = value.clamp(0.0, 1.0).to_string();
    digits.parse().unwrap_or_default()
}

fn properties(
    material: &Material,
    mut reference: impl FnMut(&Option<Texture>) -> Option<Value>,
) -> Value {
    let mut pbr = json!({
        "baseColorFactor": material.base_color.map(factor),
        "metallicFactor": factor(material.metallic),
        "roughnessFactor": factor(material.roughness),
    });
    if let Some(texture) = reference(&material.base_color_texture) {
        pbr["baseColorTexture"] = texture;
    }
    if let Some(texture) = reference(&material.metallic_roughness_texture) {
        pbr["metallicRoughnessTexture"] = texture;
    }
    let mut json = json!({
        "pbrMetallicRoughness": pbr,
        "emissiveFactor": material.emissive.map(factor),
        "doubleSided": material.double_sided,
    });
    if let Some(texture) = reference(&material.emissive_texture) {
        json["emissiveTexture"] = texture;
    }
    if let Some(texture) = reference(&material.normal_texture) {
        json["normalTexture"] = texture;
        json["normalTexture"]["scale"] = material.normal_scale.into();
    }
    if let Some(texture) = reference(&material.occlusion_texture) {
        json["occlusionTexture"] = texture;
        json["occlusionTexture"]["strength"] = factor(material.occlusion_strength).into();
    }
    match material.alpha_mode {
        AlphaMode::Opaque => {}
        AlphaMode::Blend => json["alphaMode"] = "BLEND".into(),
        AlphaMode::Mask(cutoff) => {
            json["alphaMode"] = "MASK".into();
            json["alphaCutoff"] = cutoff.into();
        }
    }
    named(json, &material.name)
}
