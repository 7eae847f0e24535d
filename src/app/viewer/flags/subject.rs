//! The flags of `render` that also choose what a line drawing shows.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::camera::Camera;
use clipspace::drawing::StandardView;
use clipspace::mesh::{Loaded, Model};
use clipspace::section::Region;

use super::{Purpose, SceneFlags};
use crate::app::flags::camera::{CameraFlags, flag_error};
use crate::app::flags::formats::model_help;
use crate::app::flags::objects::ObjectFlags;
use crate::app::flags::plane::{self, Place, TypedPlane};
use crate::app::viewer::export::UNBOUNDED;
use crate::app::viewer::scene::{Builtin, Scene, SceneSource};

const SECTION: &str = "Section";

#[derive(clap::Args)]
#[group(skip)]
pub struct SubjectFlags {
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
    /// A parallel view of the whole model, by its up: front, back, left, right, top, bottom or iso
    #[arg(long, value_name = "SIDE")]
    pub view: Option<StandardView>,

    #[arg(long = "plane", value_name = "PLANE", help = plane::FORMS, value_parser = TypedPlane::parse, allow_hyphen_values = true, help_heading = SECTION)]
    planes: Vec<TypedPlane>,
    /// Keep what is in a box. Each may be a percentage of the model's bounds
    #[arg(long = "box", value_name = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX", value_parser = Place::list::<6>, allow_hyphen_values = true, help_heading = SECTION)]
    block: Option<[Place; 6]>,
    /// Close the section, as is done unless --no-caps is given
    #[arg(long, overrides_with = "no_caps", help_heading = SECTION)]
    cap: bool,
    /// Leave the section open
    #[arg(long, help_heading = SECTION)]
    no_caps: bool,

    #[command(flatten)]
    objects: ObjectFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

/// What is to be drawn, and from where.
pub struct Subject {
    /// Without the hidden objects.
    pub model: Model,
    pub camera: Camera,
    pub section: Region,
    pub has_caps: bool,
}

impl SubjectFlags {
    /// `read` is called for a file. The camera and the section come out just as they do for `render`.
    pub fn resolve(
        &self,
        aspect: f64,
        read: impl FnOnce(&Path) -> anyhow::Result<Loaded>,
    ) -> anyhow::Result<Subject> {
        ensure!(
            self.view.is_none() || !self.camera.any_given(),
            "--view is a whole camera: leave out either it or the other camera flags"
        );
        let flags = SceneFlags {
            model: self.model.clone(),
            scene: self.scene,
            plain: self.plain,
            planes: self.planes.clone(),
            block: self.block,
            cap: self.cap,
            no_caps: self.no_caps,
            objects: self.objects.clone(),
            camera: self.camera.clone(),
            ..SceneFlags::default()
        };
        let scene = match flags.source() {
            SceneSource::Builtin(builtin) => builtin.build()?,
            ref source @ SceneSource::File { ref path, .. } => Scene::of_file(source, read(path)?),
        };
        ensure!(!scene.is_projective, UNBOUNDED);
        let shot = flags.state(&scene, aspect, Purpose::Picture)?.shot;
        let model = match shot.hidden.is_empty() {
            true => scene.model,
            false => scene.model_without(&shot.hidden).into_owned(),
        };
        Ok(Subject {
            camera: match self.view {
                Some(view) => view.camera(&model).map_err(flag_error)?,
                None => *shot.rig.camera(),
            },
            model,
            section: shot.section.region()?,
            has_caps: !shot.section.open,
        })
    }
}
