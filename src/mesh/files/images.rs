//! Texture files, which are copied and never decoded.

use std::path::Path;

use image::ImageFormat;

use super::error::quoted;
use super::reading::Reading;
use super::{FileError, Result};
use crate::mesh::Texture;

/// The kind of image that the bytes are, if they are one.
pub(super) fn image_format(bytes: &[u8]) -> Option<ImageFormat> {
    // TGA has no signature, but few values for its palette flag, its type and its bits a pixel.
    let is_tga = matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..])
        && matches!(bytes.get(16), Some(8 | 15 | 16 | 24 | 32));
    let guessed = image::guess_format(bytes).ok();
    guessed.or(is_tga.then_some(ImageFormat::Tga))
}

/// Loads the image file `name`, relative to the folder `base` or else to the model's.
pub(super) fn load(name: &str, base: Option<&Path>, reading: &mut Reading) -> Result<Texture> {
    let path = reading.references.find(name, base)?;
    let encoded = reading.references.load(&path)?;
    // Otherwise a model could have any file near it copied into the output.
    if image_format(&encoded).is_none() {
        let name = quoted(name);
        return Err(FileError::unsupported(format!("{name} is not an image")));
    }
    let stem = path.file_stem().unwrap_or_default();
    Ok(Texture::new(stem.to_string_lossy(), encoded))
}

/// A texture that cannot be had costs a warning, and not the model.
pub(super) fn or_warn<T>(texture: Result<T>, reading: &mut Reading) -> Option<T> {
    let warn = |error: &FileError| reading.warn(format!("a texture is left out: {error}"));
    texture.inspect_err(warn).ok()
}
