//! Loads texture files, which are copied without decoding, and reduces a material to what the
//! simpler formats can store.

use std::path::Path;

use glam::{Vec2, Vec4};
use image::ImageFormat;

use super::error::quoted;
use super::reading::Reading;
use super::{FileError, Result};
use crate::models::mesh::{AlphaMode, Material, Mesh, Texture};

/// The kind of image that the bytes are, if they are one.
fn image_format(bytes: &[u8]) -> Option<ImageFormat> {
    // TGA has no signature, but few values for its palette flag, its type and its bits a pixel.
    let is_tga = matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(bytes.get(16), Some(8 | 15 | 16 | 24 | 32));
    let guessed = image::guess_format(bytes).ok();
    guessed.or(is_tga.then_some(ImageFormat::Tga))
}

/// The usual extension of the kind of image that the bytes are, if they are one.
pub(crate) fn extension_of(bytes: &[u8]) -> Option<&'static str> {
    // The `image` crate does not know KTX2, which `KHR_texture_basisu` uses.
    match bytes.starts_with(b"\xabKTX 20\xbb") {
        true => Some("ktx2"),
        false => image_format(bytes)?.extensions_str().first().copied(),
    }
}

/// The media type of an image that glTF and 3MF take as it is: PNG or JPEG.
pub(crate) fn common_media_type(bytes: &[u8]) -> Option<&'static str> {
    let format = image_format(bytes).filter(|f| matches!(f, ImageFormat::Png | ImageFormat::Jpeg));
    format.map(|format| format.to_mime_type())
}

impl Material {
    /// A material that has nothing but this base colour texture, and is named after it.
    pub(crate) fn textured(texture: Texture) -> Self {
        Self {
            name: texture.name.clone(),
            base_color_texture: Some(texture),
            ..Self::default()
        }
    }

    /// The linear base colour for a format with no alpha mode. An opaque material ignores its alpha.
    pub(crate) fn tint(&self) -> Vec4 {
        match self.alpha_mode {
            AlphaMode::Opaque => Vec4::from(self.base_color).with_w(1.0),
            _ => self.base_color.into(),
        }
    }
}

/// Loads the image file `name`, relative to the folder `base` or else to the model's.
pub(crate) fn load(name: &str, base: Option<&Path>, reading: &mut Reading) -> Result<Texture> {
    let path = reading.references.find(name, base)?;
    let encoded = reading.references.load(&path)?;
    // Otherwise a model could have any file near it copied into the output.
    if extension_of(&encoded).is_none() {
        let name = quoted(name);
        return Err(FileError::unsupported(format!("{name} is not an image")));
    }
    let stem = path.file_stem().unwrap_or_default();
    Ok(Texture::new(stem.to_string_lossy(), encoded))
}

/// Turns a failure to load a texture into a warning, since the geometry is usable without it.
pub(crate) fn or_warn<T>(texture: Result<T>, reading: &mut Reading) -> Option<T> {
    let warn = |error: &FileError| reading.warn(format!("a texture is left out: {error}"));
    texture.inspect_err(warn).ok()
}

impl Mesh {
    /// The base colour texture, if the mesh has one and has coordinates for it.
    pub(crate) fn texture<'a>(&self, materials: &'a [Material]) -> Option<&'a Texture> {
        let material = &materials[self.material.filter(|_| !self.uvs.is_empty())?];
        material.base_color_texture.as_ref()
    }
}

impl Texture {
    /// How a warning refers to the texture.
    pub(crate) fn called(&self) -> String {
        match self.name.is_empty() {
            true => "a texture".to_owned(),
            false => format!("the texture {}", quoted(&self.name)),
        }
    }

    /// How a warning refers to the texture when it is left out for its image format.
    pub(crate) fn as_uncommon(&self) -> String {
        format!("{}, which is neither PNG nor JPEG", self.called())
    }

    /// Applies the texture's transform to a mesh's `uv`, and flips `v` to point up.
    pub(crate) fn place_of(&self, uv: [f32; 2]) -> [f32; 2] {
        let uv = Vec2::from(uv).as_dvec2();
        let uv = self.uv_transform.transform_point2(uv).as_vec2();
        [uv.x, 1.0 - uv.y]
    }
}
