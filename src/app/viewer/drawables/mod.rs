//! `Drawables` holds a scene together with the geometry that is derived from it: caps, feature edges and
//! false colours.

mod coloring;
mod cutaway;
mod edges;

use std::sync::Arc;

use super::scene::{Part, Scene};
use super::state::Settings;
pub use coloring::{BY_OBJECT, Coloring, Scale, choices, ramp};
pub use cutaway::Cutaway;
pub use edges::Edges;

#[derive(Clone)]
pub struct Drawables {
    pub scene: Arc<Scene>,
    pub cutaway: Arc<Cutaway>,
    pub edges: Arc<Edges>,
    pub coloring: Arc<Coloring>,
}

impl Drawables {
    /// Computes everything now, for a picture. The window updates each piece in a task of its own.
    pub fn new(scene: &Arc<Scene>, settings: &Settings) -> anyhow::Result<Self> {
        let name = settings.color_by.as_deref();
        let range = settings.color_range;
        Ok(Self {
            scene: Arc::clone(scene),
            cutaway: Arc::new(Cutaway::new(scene, &settings.section, &settings.hidden)?),
            edges: Arc::new(Edges::new(scene, settings.look.edges)),
            coloring: Arc::new(Coloring::new(scene, name, range)?),
        })
    }

    /// The scene's parts, in the colours that were asked for.
    pub fn parts(&self) -> &[Arc<Part>] {
        self.coloring.parts.as_deref().unwrap_or(&self.scene.parts)
    }
}

/// A material that shows one row of texels along `u`.
fn row_texture_material(
    name: &str,
    row: image::RgbImage,
) -> anyhow::Result<clipspace::mesh::Material> {
    // A material holds its textures encoded, as they come from a file.
    let mut encoded = std::io::Cursor::new(Vec::new());
    row.write_to(&mut encoded, image::ImageFormat::Png)?;
    let mut material = clipspace::mesh::Material::default();
    material.base_color_texture = Some(clipspace::mesh::Texture::new(name, encoded.into_inner()));
    Ok(material)
}
