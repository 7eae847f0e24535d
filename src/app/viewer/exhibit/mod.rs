//! A scene with what is made from it for a shot: caps, feature edges and false colours.

mod coloring;
mod cutaway;
mod edges;

use std::sync::Arc;

use super::scene::{Part, Scene};
use super::state::Shot;
pub use coloring::{BY_OBJECT, Coloring, Scale, choices, ramp};
pub use cutaway::Cutaway;
pub use edges::Edges;

#[derive(Clone)]
pub struct Exhibit {
    pub scene: Arc<Scene>,
    pub cutaway: Arc<Cutaway>,
    pub edges: Arc<Edges>,
    pub coloring: Arc<Coloring>,
}

impl Exhibit {
    /// Makes all of it at once. The window lets each catch up by itself.
    pub fn new(scene: &Arc<Scene>, shot: &Shot) -> anyhow::Result<Self> {
        Ok(Self {
            scene: Arc::clone(scene),
            cutaway: Arc::new(Cutaway::new(scene, &shot.section, &shot.hidden)?),
            edges: Arc::new(Edges::new(scene, shot.look.edges)),
            coloring: Arc::new(Coloring::new(
                scene,
                shot.color_by.as_deref(),
                shot.color_range,
            )?),
        })
    }

    /// The scene's parts, in the colours that were asked for.
    pub fn parts(&self) -> &[Arc<Part>] {
        self.coloring.parts.as_deref().unwrap_or(&self.scene.parts)
    }
}

/// A material that shows one row of texels along `u`.
fn striped(name: &str, row: image::RgbImage) -> anyhow::Result<clipspace::mesh::Material> {
    let mut encoded = std::io::Cursor::new(Vec::new());
    row.write_to(&mut encoded, image::ImageFormat::Png)?;
    let mut material = clipspace::mesh::Material::default();
    material.base_color_texture = Some(clipspace::mesh::Texture::new(name, encoded.into_inner()));
    Ok(material)
}
