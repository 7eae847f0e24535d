//! These flags describe a scene and a view of it. `view`, `render` and links all use them.

#[cfg(not(target_family = "wasm"))]
mod draw_input;
mod state;
mod values;

use std::path::PathBuf;

use clap::Parser;
use clap::builder::BoolishValueParser;
use clipspace::mesh::Unit;
use clipspace::render::{Interpolation, Wireframe};
use clipspace::{Cull, NegativeW};
use glam::{DVec3, Vec3};

use super::scene::{Builtin, SceneSource};
use super::state::{Circle, Orbit, Panel, Pick, Stage, Tint, Views};
use crate::app::flags::camera::CameraFlags;
use crate::app::flags::formats::model_help;
use crate::app::flags::numbers::{direction, number};
use crate::app::flags::objects::{OBJECTS, ObjectFlags, Selector};
use crate::app::flags::plane::{self, Coordinate, TypedPlane};
use values::{CreaseAngle, circle, crease_angle, cuboid, orbit, pick, point_size, range, ruler};
#[cfg(not(target_family = "wasm"))]
pub use {
    draw_input::{DrawInput, DrawInputFlags},
    values::size,
};

const VIEWS: &str = "Views";
const CLIPPING: &str = "Clipping";
const SECTION: &str = "Section";
const LOOK: &str = "Look";
const MARKS: &str = "Marks";

/// What `view` and `render` share.
#[derive(Clone, Debug, Default, Parser)]
#[command(about = None, long_about = None)]
pub struct SceneFlags {
    #[arg(help = model_help() + " [default: a built-in scene]")]
    model: Option<PathBuf>,
    /// A built-in scene. Any camera flag replaces its camera
    #[arg(long, value_name = "NAME", conflicts_with = "model")]
    scene: Option<Builtin>,
    /// Ignore the built-in scene's own camera and settings
    #[arg(long)]
    plain: bool,
    /// Let the model refer to files outside its folder
    #[arg(long)]
    allow_outside_files: bool,
    /// The model's unit, for measurements and exports: um, mm, cm, m, in or ft [default: the file's]
    #[arg(long, value_name = "UNIT")]
    units: Option<Unit>,

    /// Which views to show
    #[arg(long, help_heading = VIEWS)]
    views: Option<Views>,
    /// The stage of the pipeline that the observer sees
    #[arg(long, help_heading = VIEWS)]
    stage: Option<Stage>,
    /// The observer's place: yaw and pitch in degrees, and optionally zoom and pan
    #[arg(long, value_name = "YAW,PITCH[,ZOOM[,X,Y]]", value_parser = orbit, allow_hyphen_values = true, help_heading = VIEWS)]
    observer: Option<Orbit>,
    /// What is up for the observer and for flying [default: the axis nearest to --up]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true, help_heading = VIEWS)]
    vertical: Option<DVec3>,
    /// Use a first-person camera in the window, in place of the trackball
    #[arg(long, help_heading = VIEWS)]
    fly: bool,
    /// The controls that the window shows first [default: inspect for a model, learn for a built-in scene]
    #[arg(long, help_heading = VIEWS)]
    panel: Option<Panel>,
    /// Widen or narrow the camera to the picture's shape
    #[arg(long, help_heading = VIEWS)]
    fit_aspect: bool,

    /// Clip to a smaller cuboid after the divide: -S..S in x and y, or XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX
    #[arg(long, value_name = "S", value_parser = cuboid, allow_hyphen_values = true, help_heading = CLIPPING)]
    cuboid: Option<[Vec3; 2]>,
    /// What becomes of geometry with w < 0: discard (the default) or keep
    #[arg(long, value_name = "CHOICE", help_heading = CLIPPING)]
    negative_w: Option<NegativeW>,
    /// Which faces to cull: none (the default), back or front
    #[arg(long, value_name = "FACES", help_heading = CLIPPING)]
    cull: Option<Cull>,
    /// Negate the camera's whole matrix
    #[arg(long, help_heading = CLIPPING)]
    negate: bool,
    #[command(flatten)]
    section: SectionFlags,

    /// Draw edges: off, pieces (without the diagonals of fans) or triangles
    #[arg(long, value_name = "EDGES", help_heading = LOOK)]
    wireframe: Option<Wireframe>,
    /// How colours and textures vary: perspective (the default), linear or flat
    #[arg(long, value_name = "KIND", help_heading = LOOK)]
    interpolation: Option<Interpolation>,
    /// Where cut triangles are tinted
    #[arg(long, value_name = "WHEN", help_heading = LOOK)]
    tint: Option<Tint>,
    /// Draw the part with w < 0 in magenta, as the window does
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true, num_args = 0..=1, require_equals = true, default_missing_value = "on", help_heading = LOOK)]
    color_sheets: Option<bool>,
    /// Draw feature edges: boundaries, and creases sharper than this angle [default: 35]. The window does so for a model
    #[arg(long, value_name = "DEGREES|off", value_parser = crease_angle, num_args = 0..=1, require_equals = true, default_missing_value = "on", help_heading = LOOK)]
    edges: Option<CreaseAngle>,
    /// Draw the world's axes in a corner, as the window does for a model
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true, num_args = 0..=1, require_equals = true, default_missing_value = "on", help_heading = LOOK)]
    triad: Option<bool>,
    /// How wide points are drawn [default: by how many there are]
    #[arg(long, value_name = "PIXELS", value_parser = point_size, help_heading = LOOK)]
    point_size: Option<f64>,
    /// Colour by object, x, y, z, or a property that `info` lists
    #[arg(long, alias = "colour-by", value_name = "NAME", help_heading = LOOK)]
    color_by: Option<String>,
    /// The values at the two ends of the colours [default: a coordinate's extremes, or a property's 2nd and 98th percentiles]
    #[arg(long, alias = "colour-range", value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true, requires = "color_by", help_heading = LOOK)]
    color_range: Option<[f64; 2]>,
    /// Hide the discarded part from the observer
    #[arg(long, help_heading = LOOK)]
    no_ghost: bool,
    /// The diameter of a thin lens, in world units, for depth of field
    #[arg(long, value_name = "A", value_parser = number, allow_hyphen_values = true, help_heading = LOOK)]
    aperture: Option<f64>,
    /// The distance from the eye to the plane of focus [default: that of the target]
    #[arg(long, value_name = "D", value_parser = number, allow_hyphen_values = true, requires = "aperture", help_heading = LOOK)]
    focus: Option<f64>,

    #[command(flatten)]
    objects: ObjectFlags,
    /// Draw these objects in lime, and faintly through what hides them. May be repeated
    #[arg(long, value_name = "OBJECTS", value_parser = Selector::parse, help_heading = OBJECTS)]
    highlight: Vec<Selector>,

    /// Mark a point of the world, and if they follow it, the corners of the triangle that it is on
    #[arg(long, value_name = "X,Y,Z[,W][:CORNER...]", value_parser = pick, allow_hyphen_values = true, help_heading = MARKS)]
    pick: Option<Pick>,
    /// Show that triangle after this many planes
    #[arg(long, value_name = "PLANES", requires = "pick", help_heading = MARKS)]
    passes: Option<usize>,
    /// Show the distance between two points
    #[arg(long, value_name = "X,Y,Z:X,Y,Z", value_parser = ruler, allow_hyphen_values = true, help_heading = MARKS)]
    measure: Option<[DVec3; 2]>,
    /// Show a circle and its diameter
    #[arg(long, value_name = "CENTRE:NORMAL:DIAMETER", value_parser = circle, allow_hyphen_values = true, help_heading = MARKS)]
    circle: Option<Circle>,

    #[command(flatten)]
    camera: CameraFlags,
}

/// The section's flags, which `view`, `render` and `draw` share.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(skip)]
struct SectionFlags {
    #[arg(long = "plane", value_name = "PLANE", help = plane::FORMS, value_parser = TypedPlane::parse, allow_hyphen_values = true, help_heading = SECTION)]
    planes: Vec<TypedPlane>,
    /// Keep what is in this box. Each limit may be a percentage of the model's bounds
    #[arg(long = "box", value_name = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX", value_parser = Coordinate::list::<6>, allow_hyphen_values = true, help_heading = SECTION)]
    clip_box: Option<[Coordinate; 6]>,
    /// Cap the section, which is the default
    #[arg(long, overrides_with = "no_caps", help_heading = SECTION)]
    cap: bool,
    /// Leave the section open
    #[arg(long, help_heading = SECTION)]
    no_caps: bool,
}

/// What a state is for. A window has other defaults than a picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Window,
    #[cfg(not(target_family = "wasm"))]
    Picture,
}

impl SceneFlags {
    pub(super) fn source(&self) -> SceneSource {
        match &self.model {
            Some(path) => self.file(path.clone()),
            None => SceneSource::Builtin(self.scene.unwrap_or_default()),
        }
    }

    pub(super) fn file(&self, path: PathBuf) -> SceneSource {
        SceneSource::File {
            path,
            outside_files: self.allow_outside_files,
            held: None,
        }
    }
}
