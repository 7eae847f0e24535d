//! A model in memory, whatever file it came from.

use std::sync::Arc;

/// Meshes in world space, with their materials.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// One mesh for each object and material, with node transforms applied.
    pub meshes: Vec<Mesh>,
    /// What [`Mesh::material`] refers to.
    pub materials: Vec<Material>,
}

/// Indexed triangles, lines and points that share a name and a material.
///
/// Each attribute is either empty or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The object's name, or empty.
    pub name: String,
    /// An index into [`Model::materials`].
    pub material: Option<usize>,
    /// World coordinates.
    pub positions: Vec<[f64; 3]>,
    /// Unit normals.
    pub normals: Vec<[f32; 3]>,
    /// Texture coordinates, with `v = 0` at the top of the image.
    pub uvs: Vec<[f32; 2]>,
    /// Linear red, green, blue and alpha.
    pub colors: Vec<[f32; 4]>,
    /// Triangles, counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Line segments.
    pub lines: Vec<[u32; 2]>,
    /// Points.
    pub points: Vec<u32>,
}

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
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: [1.0; 4],
            base_color_texture: None,
        }
    }
}

/// An image as its file holds it, so that export loses nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Its name, or empty.
    pub name: String,
    /// The bytes of a PNG or JPEG file.
    pub encoded: Arc<[u8]>,
}
