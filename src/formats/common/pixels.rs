//! Decodes textures within limits, because a file of a few kilobytes can hold gigabytes of pixels.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Limits};

use super::stream::probe_memory;
use super::{FileError, Result};
use crate::models::mesh::Texture;

/// The most pixels in one image: 16,384 by 16,384.
const MAX_PIXELS: u64 = 1 << 28;
/// The most pixels in all the images of one decoder, which bounds its time.
const MAX_TOTAL_PIXELS: u64 = 1 << 30;

/// A decoded image.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pixels {
    /// How many pixels a row has.
    pub width: u32,
    /// How many rows there are.
    pub height: u32,
    /// Red, green, blue and alpha for each pixel, row by row from the top.
    pub rgba: Vec<u8>,
}

/// Decodes the PNG and JPEG textures of one model, and refuses from its header one that is too large.
#[derive(Clone, Debug)]
pub struct TextureDecoder {
    largest_side: u32,
    memory_limit: u64,
    bytes_returned: u64,
    pixels_decoded: u64,
}

impl Default for TextureDecoder {
    fn default() -> Self {
        Self {
            largest_side: u32::MAX,
            memory_limit: 1 << 30,
            bytes_returned: 0,
            pixels_decoded: 0,
        }
    }
}

impl TextureDecoder {
    /// The defaults: images at their full size, and 1 GiB for all of them.
    pub fn new() -> Self {
        Self::default()
    }

    /// Halves an image until neither side is longer than this.
    #[must_use]
    pub fn with_largest_side(mut self, pixels: u32) -> Self {
        self.largest_side = pixels.max(1);
        self
    }

    /// The most bytes that its results may take together.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// The pixels of a texture.
    pub fn decode(&mut self, texture: &Texture) -> Result<Pixels> {
        let reader = ImageReader::new(Cursor::new(&texture.encoded[..])).with_guessed_format();
        let mut reader = reader.map_err(FileError::io)?;
        let mut limits = Limits::no_limits();
        limits.max_alloc = Some(4 * MAX_PIXELS);
        reader.limits(limits);
        // This reads only the header, so the size is known before any pixel is decoded.
        let decoder = reader.into_decoder().map_err(image_error)?;
        let size = decoder.dimensions();
        let (mut width, mut height) = size;
        while width.max(height) > self.largest_side {
            (width, height) = ((width / 2).max(1), (height / 2).max(1));
        }
        let kept = 4 * u64::from(width) * u64::from(height);
        self.admit(size, decoder.total_bytes(), kept)?;
        // The decoder would abort where the system has less to give.
        probe_memory(2 * decoder.total_bytes() + kept)?;
        let mut image = DynamicImage::from_decoder(decoder).map_err(image_error)?;
        if size != (width, height) {
            image = image.thumbnail_exact(width, height);
        }
        Ok(Pixels {
            width,
            height,
            rgba: image.into_rgba8().into_raw(),
        })
    }

    /// Counts an image against the limits. It takes `decoded` bytes at first, and `kept` once
    /// scaled.
    fn admit(&mut self, (width, height): (u32, u32), decoded: u64, kept: u64) -> Result<()> {
        let pixels = u64::from(width) * u64::from(height);
        let limit = if pixels > MAX_PIXELS || decoded > 4 * MAX_PIXELS {
            "the texture size limit of 2^28 pixels and 1 GiB".to_owned()
        } else if self.pixels_decoded + pixels > MAX_TOTAL_PIXELS {
            "the limit of 2^30 pixels for all textures".to_owned()
        } else if self.bytes_returned + kept > self.memory_limit {
            let mebibytes = self.memory_limit >> 20;
            format!("the texture memory limit of {mebibytes} MiB")
        } else {
            self.pixels_decoded += pixels;
            self.bytes_returned += kept;
            return Ok(());
        };
        let cause = format!("its {width} by {height} pixels pass {limit}");
        Err(FileError::too_large(cause))
    }
}

fn image_error(error: ImageError) -> FileError {
    match error {
        ImageError::Unsupported(_) => FileError::unsupported("only PNG and JPEG are decoded"),
        ImageError::Limits(_) => FileError::too_large("it passes the texture size limit of 1 GiB"),
        _ => FileError::malformed(error),
    }
}
