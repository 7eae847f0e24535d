//! Writes glTF textures, with their images embedded, and the extensions that refer to them.

use std::sync::Arc;

use glam::DAffine2;
use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};
use serde_json::{Map, Value, json};

use super::document::index;
use super::extensions::{
    IMAGES, Link, PASSTHROUGH, TEXTURE_TRANSFORM, native_json, retain_links, view_key,
};
use super::output::{GltfOutput, named};
use crate::formats::common::images::common_media_type;
use crate::formats::common::{QuickMap, TextureDecoder};
use crate::models::mesh::{Metadata, Texture, Wrap};

/// Every UV set below a texture's must exist, so a huge index would cost memory. Real files have a
/// few.
pub const MAX_UV_SETS: u32 = 32;

/// The file's index of everything that has been written, so that each is written once.
#[derive(Default)]
pub struct Written {
    /// By the model's index: the file's index, and how many sets of coordinates it needs.
    pub materials: QuickMap<usize, (usize, u32)>,
    /// Textures and samplers, by their list and their JSON.
    items: QuickMap<(&'static str, String), usize>,
    /// Images and buffer views, by the address of their bytes.
    images: QuickMap<*const u8, usize>,
    views: QuickMap<*const u8, usize>,
    /// How many UV sets are needed by the textures that were referred to since this was cleared.
    pub uv_sets: u32,
    /// For telling normal maps from height maps.
    pub decoder: Option<TextureDecoder>,
}

impl GltfOutput<'_, '_> {
    /// A reference to a texture, unless glTF cannot hold it.
    pub fn texture(&mut self, texture: &Texture) -> Option<Value> {
        let is_varied =
            (texture.varied.as_ref()).is_some_and(|image| Arc::ptr_eq(image, &texture.encoded));
        // The variants show the same picture only while the main image is the one that was read.
        let variants: &[_] = if is_varied { &texture.variants } else { &[] };
        let common = common_media_type(&texture.encoded);
        if common.is_none() && variants.is_empty() {
            self.writing.lose(texture.as_uncommon());
            return None;
        }
        let transform = transform(&texture.uv_transform).filter(|_| texture.uv_set < MAX_UV_SETS);
        let Some(transform) = transform else {
            (self.writing).lose(format!("{}, for the way it is mapped", texture.called()));
            return None;
        };
        let mut json = json!({"sampler": self.push_once("samplers", &sampler(texture))});
        if let Some(media_type) = common {
            json["source"] = json!(self.image(&texture.encoded, media_type, &texture.name));
        }
        for (extension, bytes) in variants {
            let media_type = IMAGES.iter().find(|known| known.0 == extension)?.1;
            let media_type = common_media_type(bytes).unwrap_or(media_type);
            json["extensions"][extension] =
                json!({"source": self.image(bytes, media_type, &texture.name)});
            self.extensions.insert(extension.clone());
            // With no PNG or JPEG to fall back on, a reader must know the extension.
            if common.is_none() {
                self.require(extension);
            }
        }
        let index = self.push_once("textures", &json);

        let mut reference = json!({"index": index});
        if texture.uv_set > 0 {
            reference["texCoord"] = texture.uv_set.into();
        }
        if texture.uv_transform != DAffine2::IDENTITY {
            reference["extensions"][TEXTURE_TRANSFORM] = transform;
            self.extensions.insert(TEXTURE_TRANSFORM.to_owned());
        }
        self.written.uv_sets = self.written.uv_sets.max(texture.uv_set + 1);
        Some(reference)
    }

    /// Adds an item to a top-level list, unless an equal one is there, and returns its index.
    fn push_once(&mut self, list: &'static str, item: &Value) -> usize {
        let key = (list, item.to_string());
        let known = self.written.items.get(&key).copied();
        let index = known.unwrap_or_else(|| self.push(list, item));
        *self.written.items.entry(key).or_insert(index)
    }

    fn image(&mut self, bytes: &[u8], media_type: &str, name: &str) -> usize {
        let index = (self.written.images.get(&bytes.as_ptr()).copied()).unwrap_or_else(|| {
            let image = json!({"bufferView": self.shared_view(bytes), "mimeType": media_type});
            self.push("images", &named(image, name))
        });
        *self.written.images.entry(bytes.as_ptr()).or_insert(index)
    }

    fn shared_view(&mut self, bytes: &[u8]) -> usize {
        let known = self.written.views.get(&bytes.as_ptr()).copied();
        let index =
            known.unwrap_or_else(|| self.view(None, |buffer| buffer.extend_from_slice(bytes)));
        *self.written.views.entry(bytes.as_ptr()).or_insert(index)
    }

    /// Gives a JSON object the extensions and `extras` that some metadata holds.
    ///
    /// What came from another format goes into the `extras`.
    pub fn annotate(&mut self, json: &mut Value, metadata: &Metadata) {
        let mut extensions = native_json(metadata, PASSTHROUGH);
        retain_links(&mut extensions, &mut |link, value| match link {
            Link::Texture => {
                let texture = index(&value["index"]).and_then(|at| metadata.textures.get(at));
                let reference = texture.and_then(|texture| self.texture(texture));
                reference.map(|reference| merge(value, reference)).is_some()
            }
            Link::View => {
                let bytes = index(value).and_then(|view| metadata.native.get(&view_key(view)));
                let view = bytes.map(|bytes| self.shared_view(bytes));
                view.map(|view| *value = view.into()).is_some()
            }
        });
        if !extensions.is_empty() {
            self.extensions.extend(extensions.keys().cloned());
            json["extensions"] = extensions.into();
        }
        let mut extras = match serde_json::from_str(&metadata.extras) {
            Err(_) if metadata.extras.is_empty() => Value::Null,
            parsed => parsed.unwrap_or_else(|_| json!(metadata.extras)),
        };
        let entries = (metadata.entries.iter()).map(|(name, value)| (name.clone(), json!(value)));
        let comments = Some(&metadata.comments).filter(|all| !all.is_empty());
        for (key, value) in entries.chain(comments.map(|all| ("comments".into(), json!(all)))) {
            match extras.is_null() || extras.is_object() {
                true => extras[key] = value,
                false => (self.writing).lose("metadata beside `extras` that are not an object"),
            }
        }
        if !extras.is_null() {
            json["extras"] = extras;
        }
    }

    /// Gives a JSON object the fields that are kept under a native `key`.
    pub fn describe(&mut self, json: &mut Value, metadata: &Metadata, key: &str) {
        let fields = native_json(metadata, key);
        let extensions = fields.get("extensions").and_then(Value::as_object);
        (self.extensions).extend(extensions.into_iter().flat_map(Map::keys).cloned());
        merge(json, fields.into());
    }
}

/// Gives one JSON object the fields of another.
pub fn merge(json: &mut Value, more: Value) {
    if let (Some(fields), Value::Object(more)) = (json.as_object_mut(), more) {
        fields.extend(more);
    }
}

/// A transform as `KHR_texture_transform` has it, unless it shears.
fn transform(transform: &DAffine2) -> Option<Value> {
    let (across, down) = (transform.matrix2.x_axis, transform.matrix2.y_axis);
    // A mirrored `u` is written as a negative scale, which is exact, and not as a half turn.
    let is_aligned = across.y == 0.0;
    let angle = if is_aligned { 0.0 } else { across.to_angle() };
    let axis = glam::DVec2::from_angle(angle);
    let scale = [across.dot(axis), down.dot(axis.perp())];
    (transform.is_finite() && down.dot(axis).abs() <= 1e-6 * down.length())
        .then(|| json!({"offset": transform.translation.to_array(), "rotation": 0.0 - angle, "scale": scale}))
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
