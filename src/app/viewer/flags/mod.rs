//! From the command line to a state.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Parser;
use clipspace::camera::ThinLens;
use clipspace::render::{Interpolation, Wireframe};
use clipspace::{NegativeW, Volume};
use glam::{DVec2, DVec3, DVec4, Vec3};

use super::cutaway::region;
use super::scene::{Bounds, Builtin, Scene, Source};
use super::state::{Look, Orbit, Rig, Section, Shot, Stage, State, Tint, Views};
use crate::cli::camera::{CameraFlags, flag_error, number, number_list, numbers};
use crate::cli::plane::{self, Place, Plane, point_within};

const VIEWS: &str = "Views";
const CLIPPING: &str = "Clipping";
const LOOK: &str = "Look";

/// What `view` and `render` share.
#[derive(Clone, Debug, Default, Parser)]
#[command(about = None, long_about = None)]
pub struct SceneFlags {
    /// An OBJ, STL, PLY, glTF, GLB or 3MF file, or - for standard input [default: a built-in scene]
    model: Option<PathBuf>,
    /// A built-in scene. Any camera flag replaces its camera
    #[arg(long, value_name = "NAME", conflicts_with = "model")]
    scene: Option<Builtin>,
    /// Leave out the scene's own camera and settings
    #[arg(long)]
    plain: bool,
    /// Let the model refer to files outside its folder
    #[arg(long)]
    allow_outside_files: bool,

    /// Which views to show
    #[arg(long, help_heading = VIEWS)]
    views: Option<Views>,
    /// The stage of the pipeline that the observer sees
    #[arg(long, help_heading = VIEWS)]
    stage: Option<Stage>,
    /// The observer's place: degrees round and above the scene, then zoom and pan if wanted
    #[arg(long, value_name = "YAW,PITCH[,ZOOM[,X,Y]]", value_parser = orbit, allow_hyphen_values = true, help_heading = VIEWS)]
    observer: Option<Orbit>,
    /// What is up for the observer and for flying [default: the axis nearest to --up]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true, help_heading = VIEWS)]
    vertical: Option<DVec3>,
    /// In the window, a drag turns the head and not the scene
    #[arg(long, help_heading = VIEWS)]
    fly: bool,

    /// Clip to a smaller cuboid after the divide: -S..S in x and y, or XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX
    #[arg(long, value_name = "S", value_parser = cuboid, allow_hyphen_values = true, help_heading = CLIPPING)]
    cuboid: Option<[Vec3; 2]>,
    /// What becomes of geometry with w < 0: discard (the default) or keep
    #[arg(long, value_name = "CHOICE", help_heading = CLIPPING)]
    negative_w: Option<NegativeW>,
    /// Negate the camera's whole matrix
    #[arg(long, help_heading = CLIPPING)]
    negate: bool,
    #[arg(long = "plane", value_name = "PLANE", help = plane::FORMS, value_parser = Plane::parse, allow_hyphen_values = true, help_heading = CLIPPING)]
    planes: Vec<Plane>,
    /// A section box in the world. Each may be a percentage of the model's bounds
    #[arg(long = "box", value_name = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX", value_parser = Place::list::<6>, allow_hyphen_values = true, help_heading = CLIPPING)]
    block: Option<[Place; 6]>,
    /// Close the section, as is done unless --no-caps is given
    #[arg(long, overrides_with = "no_caps", help_heading = CLIPPING)]
    cap: bool,
    /// Leave the section open
    #[arg(long, help_heading = CLIPPING)]
    no_caps: bool,

    /// Draw edges: off, pieces (without the diagonals of fans) or triangles
    #[arg(long, value_name = "EDGES", help_heading = LOOK)]
    wireframe: Option<Wireframe>,
    /// How colours and textures vary: perspective (the default), linear or flat
    #[arg(long, value_name = "KIND", help_heading = LOOK)]
    interpolation: Option<Interpolation>,
    /// Where cut triangles are tinted
    #[arg(long, value_name = "WHEN", help_heading = LOOK)]
    tint: Option<Tint>,
    /// Give what has w < 0 a colour of its own, as the window does
    #[arg(long, help_heading = LOOK)]
    color_sheets: bool,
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
    camera: CameraFlags,
}

/// What a state is for, which settles some defaults.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Window,
    Picture,
}

impl SceneFlags {
    pub(super) fn source(&self) -> Source {
        match &self.model {
            Some(path) => self.file(path.clone()),
            None => Source::Builtin(self.scene.unwrap_or_default()),
        }
    }

    pub(super) fn file(&self, path: PathBuf) -> Source {
        Source::File {
            path,
            outside_files: self.allow_outside_files,
        }
    }

    /// The state that these flags ask for, over the scene's own settings.
    pub(super) fn state(
        &self,
        scene: &Scene,
        aspect: f64,
        purpose: Purpose,
    ) -> anyhow::Result<State> {
        let own = scene
            .flags
            .iter()
            .map(String::as_str)
            .filter(|_| !self.plain);
        let own = Self::try_parse_from(["scene"].into_iter().chain(own))?;
        let camera = if self.camera.any_given() {
            &self.camera.standing_as(&own.camera)
        } else {
            &own.camera
        };
        let camera = camera.resolve(Some(scene.bounds.corners()), aspect)?;
        let mut rig = Rig::new(camera, scene.bounds).map_err(flag_error)?;
        rig.set_vertical(self.vertical.unwrap_or(rig.vertical()));

        let mut state = State::new(rig, scene.bounds, aspect);
        if purpose == Purpose::Window {
            state.shot.look.color_sheets = true;
            if let Source::Builtin(_) = scene.source {
                state.views = Views::Both;
            }
        }
        own.apply(&mut state)?;
        if (self.stage.is_some() || self.observer.is_some()) && state.views == Views::Camera {
            state.views = Views::Observer;
        }
        self.apply(&mut state)?;
        state.shot.volume(&camera)?;
        Ok(state)
    }

    fn apply(&self, state: &mut State) -> anyhow::Result<()> {
        if let Some(stage) = self.stage {
            (state.stage, state.progress) = (stage, stage.position());
        }

        state.views = self.views.unwrap_or(state.views);
        *state.orbit_mut() = self.observer.unwrap_or(state.orbit());
        state.fly |= self.fly;

        let shot = &mut state.shot;
        shot.cuboid = self.cuboid.or(shot.cuboid);
        shot.frustum().context("--cuboid")?;
        shot.negative_w = self.negative_w.unwrap_or(shot.negative_w);
        shot.negate |= self.negate;
        if !self.planes.is_empty() || self.block.is_some() {
            shot.section = self.section(state.bounds.corners())?;
        }
        shot.section.open = (shot.section.open || self.no_caps) && !self.cap;
        shot.look = Look {
            wireframe: self.wireframe.unwrap_or(shot.look.wireframe),
            interpolation: self.interpolation.unwrap_or(shot.look.interpolation),
            tint: self.tint.unwrap_or(shot.look.tint),
            color_sheets: self.color_sheets || shot.look.color_sheets,
            no_ghost: self.no_ghost || shot.look.no_ghost,
        };
        if let Some(aperture) = self.aperture {
            let focus = self.focus.unwrap_or(shot.rig.distance());
            let lens = ThinLens::new(aperture, focus).map_err(flag_error)?;
            if aperture > 0.0 {
                lens.camera(shot.rig.camera(), DVec2::X)
                    .map_err(flag_error)?;
            }
            shot.lens = Some(lens);
        }
        Ok(())
    }

    fn section(&self, bounds: [DVec3; 2]) -> anyhow::Result<Section> {
        let section = Section {
            planes: (self.planes.iter().map(|p| DVec4::from(p.within(bounds)))).collect(),
            block: self.block.map(|limits| Bounds {
                min: point_within(&limits[..3], bounds),
                max: point_within(&limits[3..], bounds),
            }),
            open: false,
        };
        region(&section).context("--plane")?;
        ensure!(
            section
                .block
                .is_none_or(|block| block.min.cmplt(block.max).all()),
            "--box is empty: each of XMIN, YMIN and ZMIN must be less than its maximum"
        );
        ensure!(
            section.has_room_for(0),
            "a view takes at most {} section planes, of which --box is six",
            Volume::MAX_PLANES
        );
        Ok(section)
    }
}

/// Parses `WIDTHxHEIGHT`, for clap.
pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X', ',']);
    let sides = sides.and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or_else(|| "expected a width and a height in pixels, such as 1280x800".into())
}

fn direction(text: &str) -> Result<DVec3, String> {
    let direction = DVec3::from(numbers::<3>(text)?).try_normalize();
    direction.ok_or_else(|| "a direction cannot be zero".into())
}

fn cuboid(text: &str) -> Result<[Vec3; 2], String> {
    let limits: Vec<_> = number_list(text)?
        .iter()
        .map(|&limit| limit as f32)
        .collect();
    match limits.len() {
        1 => Ok(Shot::square_cuboid(limits[0])),
        6 => Ok([&limits[..3], &limits[3..]].map(Vec3::from_slice)),
        count => Err(format!("expected 1 or 6 numbers, found {count}")),
    }
}

fn orbit(text: &str) -> Result<Orbit, String> {
    let (yaw, pitch, zoom, pan) = match number_list(text)?[..] {
        [yaw, pitch] => (yaw, pitch, 1.0, DVec2::ZERO),
        [yaw, pitch, zoom] => (yaw, pitch, zoom, DVec2::ZERO),
        [yaw, pitch, zoom, x, y] => (yaw, pitch, zoom, DVec2::new(x, y)),
        ref other => return Err(format!("expected 2, 3 or 5 numbers, found {}", other.len())),
    };
    let [least, most] = Orbit::ZOOMS;
    match (least..=most).contains(&zoom) {
        true => Ok(Orbit {
            yaw,
            pitch,
            zoom,
            pan,
        }),
        false => Err(format!("the zoom must be from {least} to {most}")),
    }
}
