//! This file defines materials and textures. They follow glTF's metallic-roughness model, which
//! also holds what MTL files say.

use std::fmt;
use std::sync::Arc;

use glam::DAffine2;

/// How a surface looks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Its name, or empty.
    pub name: String,
    /// Linear red, green, blue and alpha, which multiply the texture and the vertex colours.
    pub base_color: [f32; 4],
    /// The base colour's image.
    pub base_color_texture: Option<Texture>,
    /// From 0 for paint or plastic to 1 for bare metal.
    pub metallic: f32,
    /// From 0 for a mirror to 1 for a matt surface.
    pub roughness: f32,
    /// Factors of roughness in green and of `metallic` in blue.
    pub metallic_roughness_texture: Option<Texture>,
    /// The linear colour of the light that it gives off.
    pub emissive: [f32; 3],
    /// A factor of `emissive`.
    pub emissive_texture: Option<Texture>,
    /// Normals in tangent space.
    pub normal_texture: Option<Texture>,
    /// How strongly `normal_texture` bends the normal.
    pub normal_scale: f32,
    /// Ambient occlusion, in red.
    pub occlusion_texture: Option<Texture>,
    /// How strongly `occlusion_texture` darkens.
    pub occlusion_strength: f32,
    /// What the base colour's alpha means.
    pub alpha_mode: AlphaMode,
    /// Whether the back of a face shows too.
    pub double_sided: bool,
    /// Format-specific data, which is written back to a file of the same format.
    pub(crate) native: Native,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: [1.0; 4],
            base_color_texture: None,
            metallic: 0.0,
            roughness: 1.0,
            metallic_roughness_texture: None,
            emissive: [0.0; 3],
            emissive_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
            occlusion_texture: None,
            occlusion_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            native: Native::default(),
        }
    }
}

/// Properties that pass through unread.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Native {
    /// MTL statements such as `Ks 1 1 1`. For a map, the statement up to its file, and the image.
    pub mtl: Vec<(String, Option<Texture>)>,
    /// A glTF material's `extensions` and `extras`.
    pub gltf: super::Metadata,
}

/// What a [`Material`]'s alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing: the surface hides what is behind it.
    #[default]
    Opaque,
    /// The surface is absent where alpha is below this value.
    Mask(f32),
    /// The surface lets through what is behind it.
    Blend,
}

/// An image as its file holds it, so that export loses nothing.
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Its name, or empty.
    pub name: String,
    /// The bytes of an image file: PNG or JPEG, or sometimes another kind.
    pub encoded: Arc<[u8]>,
    /// The wrap modes along `u` and along `v`, for coordinates outside `0..=1`.
    pub wrap: [Wrap; 2],
    /// Whether it is magnified with nearest-neighbour filtering.
    pub nearest: bool,
    /// Its coordinates: 0 for [`Mesh::uvs`](super::Mesh::uvs), or `n` for the vertex property
    /// `TEXCOORD_n`.
    pub uv_set: u32,
    /// From those coordinates to the image's, as for a tiled texture.
    pub uv_transform: DAffine2,
    /// The image in the formats of glTF's extensions, by the extension's name.
    pub(crate) variants: Vec<(String, Arc<[u8]>)>,
    /// The value of `encoded` when `variants` were read. If it has changed since, they are stale.
    pub(crate) varied: Option<Arc<[u8]>>,
}

impl Texture {
    /// A repeating, smoothly filtered texture from the bytes of a PNG or JPEG file.
    pub fn new(name: impl Into<String>, encoded: impl Into<Arc<[u8]>>) -> Self {
        Self {
            name: name.into(),
            encoded: encoded.into(),
            ..Self::default()
        }
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Texture"))
            .field("name", &self.name)
            .field("encoded", &format_args!("{} bytes", self.encoded.len()))
            .field("wrap", &self.wrap)
            .field("nearest", &self.nearest)
            .field("uv_set", &self.uv_set)
            .field("uv_transform", &self.uv_transform)
            .finish_non_exhaustive()
    }
}

/// What a [`Texture`] shows past its edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The image again, every other copy mirrored.
    Mirror,
    /// The pixels of the edge.
    Clamp,
}
