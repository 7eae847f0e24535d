//! Reads glTF textures, and the extensions that refer to them. A fault in one is only a warning,
//! since the geometry does not depend on it.

use std::sync::Arc;

use glam::{DAffine2, Vec2};
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use serde_json::Value;

use super::asset::{Asset, embedded, with_file_name};
use super::document::{index, item, number, numbers};
use super::extensions::{
    IMAGES, Link, PASSTHROUGH, TEXTURE_TRANSFORM, passthrough, retain_links, view_key,
};
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{FileError, QuickMap, Result, images};
use crate::models::mesh::{Metadata, Texture, Wrap};

/// How a texture's coordinates come from a primitive.
///
/// That of a material's first texture is applied to make a mesh's `uvs`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct UvMapping {
    pub set: u32,
    pub transform: DAffine2,
}

impl UvMapping {
    fn of(reference: &Value) -> Self {
        let extension = &reference["extensions"][TEXTURE_TRANSFORM];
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

    /// The index that a UV set of the file gets in the mesh: this mapping's set swaps with set 0.
    pub fn renumber(self, set: u32) -> u32 {
        match set {
            _ if set == self.set => 0,
            0 => self.set,
            _ => set,
        }
    }

    /// The part of `other` that remains to be applied once this mapping is baked into the `uvs`.
    fn rest_of(self, other: Self) -> Self {
        let transform = match other.set == self.set {
            true if other == self => DAffine2::IDENTITY,
            true if self.transform.matrix2.determinant().is_normal() => {
                other.transform * self.transform.inverse()
            }
            _ => other.transform,
        };
        Self {
            set: self.renumber(other.set),
            transform,
        }
    }
}

pub struct TextureReader<'a> {
    asset: &'a Asset<'a>,
    images: QuickMap<usize, Option<Texture>>,
    views: QuickMap<usize, Arc<[u8]>>,
    /// The mapping of the first texture that was read since this was cleared.
    pub first: Option<UvMapping>,
}

impl<'a> TextureReader<'a> {
    pub fn new(asset: &'a Asset) -> Self {
        Self {
            asset,
            images: QuickMap::default(),
            views: QuickMap::default(),
            first: None,
        }
    }

    /// Makes metadata of an item's `extras`, and of those of its `extensions` that pass through.
    pub fn metadata(
        &mut self,
        extensions: &Value,
        extras: &Value,
        reading: &mut Reading,
    ) -> Metadata {
        let mut metadata = Metadata::default();
        if !extras.is_null() {
            metadata.extras = extras.to_string();
        }
        let mut extensions = passthrough(extensions);
        retain_links(&mut extensions, &mut |link, value| match link {
            Link::Texture => {
                let (Some(texture), Some(fields)) =
                    (self.texture(value, reading), value.as_object_mut())
                else {
                    return false;
                };
                // The texture now holds its own mapping, and the writer states it again.
                fields.retain(|key, _| key != "texCoord" && key != "extensions");
                fields.insert("index".into(), metadata.textures.len().into());
                metadata.textures.push(texture);
                true
            }
            Link::View => index(value).is_some_and(|view| {
                match self.view(view, reading) {
                    Ok(bytes) => _ = metadata.native.insert(view_key(view), bytes),
                    Err(error) => reading.warn(format!("metadata is left out: {error}")),
                }
                metadata.native.contains_key(&view_key(view))
            }),
        });
        if !extensions.is_empty() {
            metadata.set_native(PASSTHROUGH, Value::from(extensions).to_string());
        }
        metadata
    }

    pub fn texture(&mut self, reference: &Value, reading: &mut Reading) -> Option<Texture> {
        let document = &self.asset.document;
        let at = index(&reference["index"])?;
        let json = images::or_warn(item(&document.textures, "textures", at), reading)?;
        let sources = IMAGES.map(|(name, _)| (name, index(&json["extensions"][name]["source"])));
        if index(&json["source"]).is_none() && sources.iter().all(|source| source.1.is_none()) {
            let warning = format!("a texture is left out: textures[{at}]: it has no image");
            reading.warn(warning);
        }
        let mut texture = index(&json["source"]).and_then(|source| self.image(source, reading));
        for (name, source) in sources {
            if let Some(variant) = source.and_then(|source| self.image(source, reading)) {
                let texture = texture.get_or_insert_with(|| variant.clone());
                // This lets the writer drop the variants if the main image has been replaced since.
                texture.varied = Some(texture.encoded.clone());
                texture.variants.push((name.to_owned(), variant.encoded));
            }
        }
        let mut texture = texture?;
        let mapping = UvMapping::of(reference);
        let rest = self.first.get_or_insert(mapping).rest_of(mapping);
        (texture.uv_set, texture.uv_transform) = (rest.set, rest.transform);
        if let Some(sampler) = index(&json["sampler"]).and_then(|at| document.samplers.get(at)) {
            texture.nearest = sampler.mag_filter == Some(Valid(MagFilter::Nearest));
            texture.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        Some(texture)
    }

    fn image(&mut self, index: usize, reading: &mut Reading) -> Option<Texture> {
        if !self.images.contains_key(&index) {
            let image = self.load(index, reading);
            let image = image.map_err(|error| error.at(format_args!("images[{index}]")));
            self.images.insert(index, images::or_warn(image, reading));
        }
        self.images[&index].clone()
    }

    fn load(&mut self, index: usize, reading: &mut Reading) -> Result<Texture> {
        let image = item(&self.asset.document.images, "images", index)?;
        let mut texture = match (&image.uri, image.buffer_view) {
            (_, Some(view)) => Texture::new("", self.view(view.value(), reading)?),
            (Some(uri), None) => match embedded(uri) {
                Some(bytes) => Texture::new("", bytes?),
                None => with_file_name(uri, |name| images::load(name, None, reading))?,
            },
            (None, None) => return Err(FileError::malformed("it has no `uri` or `bufferView`")),
        };
        if images::extension_of(&texture.encoded).is_none() {
            return Err(FileError::unsupported("it is not an image"));
        }
        if let Some(name) = &image.name {
            texture.name = short_name(name).to_owned();
        }
        Ok(texture)
    }

    fn view(&mut self, index: usize, reading: &mut Reading) -> Result<Arc<[u8]>> {
        if !self.views.contains_key(&index) {
            let bytes = self.asset.view(index)?.0;
            // Any number of views may name the same bytes.
            reading.budget.spend(bytes.len() as u64, "it")?;
            self.views.insert(index, bytes.into());
        }
        Ok(self.views[&index].clone())
    }
}
