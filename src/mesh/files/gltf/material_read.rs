//! Reading glTF materials. A fault in one costs a warning, since the shape does not depend on it.

use glam::{DAffine2, Vec2};
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use serde_json::{Map, Value};

use super::document::{Asset, embedded, index, item, number, numbers, with_file_name};
use super::{MATERIAL_EXTENSIONS, retain_extension_textures};
use crate::mesh::files::reading::{Reading, short_name};
use crate::mesh::files::{FileError, HashMap, Result, images};
use crate::mesh::{AlphaMode, Material, Texture, Wrap};

/// How a texture's coordinates come from a primitive. A mesh has one set, with this applied.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvMapping {
    pub set: u32,
    pub transform: DAffine2,
}

impl UvMapping {
    fn of(reference: &Value) -> Self {
        let extension = &reference["extensions"]["KHR_texture_transform"];
        let set = index(&extension["texCoord"]).or(index(&reference["texCoord"]));
        let vector =
            |name: &str, default| Vec2::from(numbers(&extension[name], default)).as_dvec2();
        // The angle is counter-clockwise in the image, where `v` points down.
        let angle = -f64::from(number(&extension["rotation"], 0.0));
        let (scale, offset) = (vector("scale", [1.0; 2]), vector("offset", [0.0; 2]));
        Self {
            set: set.unwrap_or(0) as u32,
            transform: DAffine2::from_scale_angle_translation(scale, angle, offset),
        }
    }
}

/// All the materials, with at most `budget` bytes of images copied out of buffers.
pub fn read_materials(
    asset: &Asset,
    budget: u64,
    reading: &mut Reading,
) -> (Vec<Material>, Vec<UvMapping>) {
    let mut reader = MaterialReader {
        asset,
        budget,
        images: HashMap::default(),
        mapping: None,
        reading,
    };
    let read = |json| {
        (
            reader.material(json),
            reader.mapping.take().unwrap_or_default(),
        )
    };
    asset.document.materials.iter().map(read).unzip()
}

struct MaterialReader<'a, 'b> {
    asset: &'a Asset<'a>,
    budget: u64,
    images: HashMap<usize, Option<Texture>>,
    /// That of the current material's first texture.
    mapping: Option<UvMapping>,
    reading: &'a mut Reading<'b>,
}

impl MaterialReader<'_, '_> {
    fn material(&mut self, json: &Value) -> Material {
        let pbr = &json["pbrMetallicRoughness"];
        let older = &json["extensions"]["KHR_materials_pbrSpecularGlossiness"];
        let (color, color_texture, metallic) = match older.is_object() {
            true => (&older["diffuseFactor"], &older["diffuseTexture"], 0.0),
            false => (&pbr["baseColorFactor"], &pbr["baseColorTexture"], 1.0),
        };
        let mut material = Material {
            name: json["name"].as_str().unwrap_or_default().to_owned(),
            base_color: numbers(color, [1.0; 4]),
            base_color_texture: self.texture(color_texture),
            metallic: number(&pbr["metallicFactor"], metallic),
            roughness: number(&pbr["roughnessFactor"], 1.0),
            emissive: numbers(&json["emissiveFactor"], [0.0; 3]),
            emissive_texture: self.texture(&json["emissiveTexture"]),
            normal_texture: self.texture(&json["normalTexture"]),
            normal_scale: number(&json["normalTexture"]["scale"], 1.0),
            metallic_roughness_texture: self.texture(&pbr["metallicRoughnessTexture"]),
            occlusion_texture: self.texture(&json["occlusionTexture"]),
            occlusion_strength: number(&json["occlusionTexture"]["strength"], 1.0),
            alpha_mode: match json["alphaMode"].as_str() {
                Some("MASK") => AlphaMode::Mask(number(&json["alphaCutoff"], 0.5)),
                Some("BLEND") => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            double_sided: json["doubleSided"] == true,
            native: Default::default(),
        };
        self.keep_extensions(&json["extensions"], &mut material);
        material
    }

    fn keep_extensions(&mut self, json: &Value, material: &mut Material) {
        let known = MATERIAL_EXTENSIONS
            .into_iter()
            .filter(|&name| json[name].is_object());
        let mut extensions: Map<_, _> = known
            .map(|name| (name.into(), json[name].clone()))
            .collect();
        let textures = &mut material.native.gltf_textures;
        retain_extension_textures(&mut extensions, |reference| {
            let (Some(texture), Some(fields)) =
                (self.texture(reference), reference.as_object_mut())
            else {
                return false;
            };
            fields.retain(|key, _| key == "scale");
            fields.insert("index".into(), textures.len().into());
            textures.push(texture);
            true
        });
        if !extensions.is_empty() {
            material.native.gltf_extensions = Value::from(extensions).to_string();
        }
    }

    fn texture(&mut self, reference: &Value) -> Option<Texture> {
        let document = &self.asset.document;
        let at = index(&reference["index"])?;
        let mapping = UvMapping::of(reference);
        let source = item(&document.textures, "textures", at).and_then(|json| {
            if self.mapping.is_some_and(|first| first != mapping) {
                return Err(FileError::unsupported(
                    "its coordinates differ from those of its material's first",
                ));
            }
            index(&json["source"])
                .ok_or_else(|| FileError::unsupported("it has no PNG or JPEG image"))
        });
        let source = source.map_err(|error| error.at(format_args!("textures[{at}]")));
        let source = images::or_warn(source, self.reading)?;
        if !self.images.contains_key(&source) {
            let image = self
                .image(source)
                .map_err(|error| error.at(format_args!("images[{source}]")));
            self.images
                .insert(source, images::or_warn(image, self.reading));
        }
        let mut texture = self.images[&source].clone()?;
        self.mapping = Some(mapping);
        if let Some(sampler) =
            index(&document.textures[at]["sampler"]).and_then(|at| document.samplers.get(at))
        {
            texture.nearest = sampler.mag_filter == Some(Valid(MagFilter::Nearest));
            texture.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        Some(texture)
    }

    fn image(&mut self, index: usize) -> Result<Texture> {
        let image = item(&self.asset.document.images, "images", index)?;
        let mut texture = match (&image.uri, image.buffer_view) {
            (_, Some(view)) => {
                let bytes = self.asset.view(view.value())?.0;
                // Any number of images may name the same bytes.
                self.budget = (self.budget.checked_sub(bytes.len() as u64))
                    .ok_or_else(|| FileError::too_large("the images pass the memory limit"))?;
                Texture::new("", bytes)
            }
            (Some(uri), None) => match embedded(uri) {
                Some(bytes) => Texture::new("", bytes?),
                None => with_file_name(uri, |name| images::load(name, None, self.reading))?,
            },
            (None, None) => return Err(FileError::malformed("it has no `uri` or `bufferView`")),
        };
        if images::image_format(&texture.encoded).is_none() {
            return Err(FileError::unsupported("it is not an image"));
        }
        if let Some(name) = &image.name {
            texture.name = short_name(name).to_owned();
        }
        Ok(texture)
    }
}
