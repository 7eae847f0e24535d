//! `draw` takes these flags of `render` to choose the model, the camera and the section.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::camera::Camera;
use clipspace::drawing::StandardView;
use clipspace::mesh::{Loaded, Model};
use clipspace::section::Region;

use super::{Purpose, SceneFlags, SectionFlags};
use crate::app::flags::camera::{CameraFlags, flag_error};
use crate::app::flags::formats::model_help;
use crate::app::flags::objects::ObjectFlags;

use crate::app::viewer::export::UNBOUNDED;
use crate::app::viewer::scene::{Builtin, Scene, SceneSource};

#[derive(clap::Args)]
#[group(skip)]
pub struct DrawInputFlags {
    #[arg(required_unless_present = "scene", help = model_help())]
    model: Option<PathBuf>,
    /// A built-in scene, in place of a file. Any camera flag replaces its camera
    #[arg(
        long,
        value_name = "NAME",
        conflicts_with = "model",
        hide_possible_values = true
    )]
    scene: Option<Builtin>,
    /// Leave out the scene's own camera and section
    #[arg(long, requires = "scene")]
    plain: bool,
    /// A standard orthographic view of the whole model: front, back, left, right, top, bottom or iso
    #[arg(long, value_name = "SIDE")]
    pub view: Option<StandardView>,

    #[command(flatten)]
    section: SectionFlags,

    #[command(flatten)]
    objects: ObjectFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

/// What is to be drawn, and from where.
pub struct DrawInput {
    /// The model without its hidden objects.
    pub model: Model,
    pub camera: Camera,
    pub section: Region,
    pub has_caps: bool,
}

impl DrawInputFlags {
    /// `read` is called for a file. The camera and the section come out just as they do for `render`.
    pub fn resolve(
        &self,
        aspect: f64,
        read: impl FnOnce(&Path) -> anyhow::Result<Loaded>,
    ) -> anyhow::Result<DrawInput> {
        ensure!(
            self.view.is_none() || !self.camera.any_given(),
            "--view is a whole camera: leave out either it or the other camera flags"
        );
        let flags = SceneFlags {
            model: self.model.clone(),
            scene: self.scene,
            plain: self.plain,
            section: self.section.clone(),
            objects: self.objects.clone(),
            camera: self.camera.clone(),
            ..SceneFlags::default()
        };
        let scene = match flags.source() {
            SceneSource::Builtin(builtin) => builtin.build()?,
            ref source @ SceneSource::File { ref path, .. } => Scene::of_file(source, read(path)?),
        };
        ensure!(!scene.is_projective, UNBOUNDED);
        let settings = flags.state(&scene, aspect, Purpose::Picture)?.settings;
        let model = match settings.hidden.is_empty() {
            true => scene.model,
            false => scene.model_without(&settings.hidden).into_owned(),
        };
        Ok(DrawInput {
            camera: match self.view {
                Some(view) => view.camera(&model).map_err(flag_error)?,
                None => *settings.camera(),
            },
            model,
            section: settings.section.region()?,
            has_caps: !settings.section.open,
        })
    }
}
