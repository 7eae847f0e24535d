//! Writing glTF materials, with their images embedded.

use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};
use image::ImageFormat;
use serde_json::{Map, Value, json};

use super::retain_extension_textures;
use super::write::{Output, named};
use crate::mesh::files::HashMap;
use crate::mesh::files::error::quoted;
use crate::mesh::files::images::image_format;
use crate::mesh::files::writing::Writing;
use crate::mesh::{AlphaMode, Material, Texture, Wrap};

/// Where each material, texture and image has gone, so that it is written once.
#[derive(Default)]
pub struct MaterialWriter {
    /// By the model's index: the file's index, and whether it has textures.
    materials: HashMap<usize, (usize, bool)>,
    textures: HashMap<(usize, [Wrap; 2], bool), usize>,
    /// By the address of the bytes.
    images: HashMap<*const u8, usize>,
    textures_referred_to: usize,
}

impl MaterialWriter {
    /// The file's index for the model's material `index`, and whether it needs texture coordinates.
    pub fn add(
        &mut self,
        index: usize,
        material: &Material,
        output: &mut Output,
        writing: &mut Writing,
    ) -> (usize, bool) {
        if let Some(&known) = self.materials.get(&index) {
            return known;
        }
        let before = self.textures_referred_to;
        let mut reference = |texture: &Texture| self.texture(texture, output, writing);
        let mut json = properties(material, &mut reference);
        let extensions = extensions(material, &mut reference);
        if !extensions.is_empty() {
            output.extensions.extend(extensions.keys().cloned());
            json["extensions"] = extensions.into();
        }
        let added = (
            output.push("materials", json),
            self.textures_referred_to > before,
        );
        self.materials.insert(index, added);
        added
    }

    fn texture(
        &mut self,
        texture: &Texture,
        output: &mut Output,
        writing: &mut Writing,
    ) -> Option<usize> {
        let Some(format @ (ImageFormat::Png | ImageFormat::Jpeg)) = image_format(&texture.encoded)
        else {
            let name = quoted(&texture.name);
            writing.warn(format!(
                "the texture {name} is left out: glTF takes only PNG and JPEG"
            ));
            return None;
        };
        self.textures_referred_to += 1;
        let source = *self
            .images
            .entry(texture.encoded.as_ptr())
            .or_insert_with(|| {
                let view = output.view(None, |buffer| buffer.extend_from_slice(&texture.encoded));
                let image = json!({"bufferView": view, "mimeType": format.to_mime_type()});
                output.push("images", named(image, &texture.name))
            });
        let key = (source, texture.wrap, texture.nearest);
        Some(*self.textures.entry(key).or_insert_with(|| {
            let sampler = output.push("samplers", sampler(texture));
            output.push("textures", json!({"source": source, "sampler": sampler}))
        }))
    }
}

fn sampler(texture: &Texture) -> Value {
    let [s, t] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => WrappingMode::Repeat,
        Wrap::Mirror => WrappingMode::MirroredRepeat,
        Wrap::Clamp => WrappingMode::ClampToEdge,
    });
    let (magnify, minify) = match texture.nearest {
        true => (MagFilter::Nearest, MinFilter::NearestMipmapLinear),
        false => (MagFilter::Linear, MinFilter::LinearMipmapLinear),
    };
    json!({"wrapS": s, "wrapT": t, "magFilter": magnify, "minFilter": minify})
}

/// A factor in the range that glTF allows, with no more digits than an `f32` needs.
fn factor(value: f32) -> f64 {
    value
        .clamp(0.0, 1.0)
        .to_string()
        .parse()
        .unwrap_or_default()
}

fn properties(material: &Material, add: &mut impl FnMut(&Texture) -> Option<usize>) -> Value {
    let mut reference = |texture: &Option<Texture>| Some(json!({"index": add(texture.as_ref()?)?}));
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

fn extensions(
    material: &Material,
    add: &mut impl FnMut(&Texture) -> Option<usize>,
) -> Map<String, Value> {
    let native = &material.native;
    let mut extensions = serde_json::from_str(&native.gltf_extensions).unwrap_or_default();
    retain_extension_textures(&mut extensions, |reference| {
        let texture = super::document::index(&reference["index"]);
        let added = texture.and_then(|index| add(native.gltf_textures.get(index)?));
        added
            .map(|index| reference["index"] = index.into())
            .is_some()
    });
    extensions
}
