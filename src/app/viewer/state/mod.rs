//! The state decides all that the views show. It knows nothing of the window, the controls or the GPU.

mod framing;
mod guides;
mod marks;
mod observer;
mod rig;
mod section;
mod stage;

use anyhow::Context;
use clipspace::camera::{Camera, ThinLens};
use clipspace::mesh::{Aabb, Unit, Up};
use clipspace::render::{Interpolation, Wireframe};
use clipspace::{Cull, NegativeW, Volume};
use glam::{DMat4, DVec3, DVec4, Vec3};

use super::scene::{ObjectSet, Scene};
use crate::app::notation::number;
use framing::Framing;
pub use framing::INSET;
pub use guides::{Guides, box_edges, plane_square};
pub use marks::{Circle, Marks, Pick};
pub use observer::Orbit;
pub use rig::{CameraModel, CameraRig};
pub use section::{Handle, Section, normal_and_anchor, plane_through};
pub use stage::{Stage, StageSpace, stage_matrices};

/// Which views fill the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Views {
    /// What the camera sees
    Camera,
    /// The camera's frustum and what it keeps, from outside
    Observer,
    /// The observer, with the camera's view in a corner
    Both,
}

/// Which controls the panel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Panel {
    /// The objects, sections and measuring
    Inspect,
    /// The pipeline's stages and matrices, the camera and the clipper
    Learn,
}

/// Where cut triangles are tinted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Tint {
    /// For the observer, and for the camera once the cuboid is shrunk
    #[default]
    Auto,
    /// In both views
    Always,
    /// In neither
    Never,
}

/// How surfaces, lines and points are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Look {
    pub wireframe: Wireframe,
    pub interpolation: Interpolation,
    pub tint: Tint,
    /// Whether the part with w < 0 has a colour of its own.
    pub color_sheets: bool,
    /// Whether the observer leaves out the ghost, which is a faint copy of the unclipped scene.
    pub no_ghost: bool,
    /// The smallest crease angle, in degrees, that is drawn as a feature edge.
    pub edges: Option<f64>,
    /// The width of points, in logical pixels. Without it, the width follows how many there are.
    pub point_size: Option<f64>,
    pub triad: bool,
}

impl Look {
    /// This is below a chamfer's 45 degrees, and above the facets of a coarse cylinder.
    pub const DEFAULT_CREASE_ANGLE: f64 = 35.0;
    pub const POINT_SIZES: [f64; 2] = [1.0, 64.0];

    pub fn toggle_edges(&mut self) {
        self.edges = self.edges.xor(Some(Self::DEFAULT_CREASE_ANGLE));
    }
}

/// The part of the state that decides what the camera's view shows. A change to it clips and draws again.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub rig: CameraRig,
    /// The smaller clipping cuboid, after the divide.
    pub cuboid: Option<[Vec3; 2]>,
    pub negative_w: NegativeW,
    pub cull: Cull,
    /// Whether the whole matrix is negated.
    pub negate: bool,
    pub section: Section,
    pub lens: Option<ThinLens>,
    pub look: Look,
    pub hidden: ObjectSet,
    pub highlighted: ObjectSet,
    pub color_by: Option<String>,
    /// The values at the two ends of the colours, if the user has set them.
    pub color_range: Option<[f64; 2]>,
    /// The model's unit, if the user has set it.
    pub unit: Option<Unit>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub settings: Settings,
    pub views: Views,
    /// The stage that the observer is at or heading for.
    pub stage: Stage,
    /// The position of the animation between stages, from 0 (world) to 5 (viewport).
    pub progress: f64,
    /// The observer's orbit in the world stage, and the one for all later stages.
    pub orbits: [Orbit; 2],
    /// Whether the camera is first-person, and not a trackball.
    pub fly: bool,
    pub panel: Panel,
    pub marks: Marks,
    /// The AABB of the objects that are not hidden.
    pub bounds: Aabb,
    /// The observer's framing while it is frozen by a drag, or is easing back to the best fit.
    pub(super) held_framing: Option<Framing>,
    /// The picture's width over its height.
    pub(super) aspect: f64,
}

/// A face of the cuboid at this coordinate does not clip.
pub const UNLIMITED: f32 = 1e30;
/// The speed of the animation between stages.
const STAGES_A_SECOND: f64 = 1.1;
/// The walking speed, in radii of the scene.
const RADII_A_SECOND: f64 = 0.35;

impl Settings {
    pub fn square_cuboid(half_side: f32) -> [Vec3; 2] {
        let high = Vec3::new(half_side, half_side, UNLIMITED);
        [-high, high]
    }

    pub fn camera(&self) -> &Camera {
        self.rig.camera()
    }

    pub fn toggle_cuboid(&mut self) {
        self.cuboid = self.cuboid.xor(Some(Self::square_cuboid(0.5)));
    }

    /// The matrix from the world to clip space that the clipper is given.
    pub fn matrix(&self, camera: &Camera) -> DMat4 {
        camera.matrix() * if self.negate { -1.0 } else { 1.0 }
    }

    /// The clip volume without the section: the frustum, the cuboid, and the rules for w < 0 and for
    /// culling.
    pub fn frustum(&self) -> anyhow::Result<Volume> {
        let volume = self.rig.camera().volume().with_negative_w(self.negative_w);
        let volume = volume.with_cull(self.cull);
        Ok(match self.cuboid {
            Some([min, max]) => volume.with_cuboid(min.into(), max.into())?,
            None => volume,
        })
    }

    /// What the parts of `scene` are clipped to. The section is in world space, unless some vertices have
    /// a `w` other than one: only in clip space does a plane treat `P` and `-P` alike.
    pub fn volume_for(&self, scene: &Scene, camera: &Camera) -> anyhow::Result<Volume> {
        if scene.is_projective {
            return self.volume(camera);
        }
        let planes = self.section.all_planes().into_iter();
        Ok((self.frustum()?).with_world_planes(planes.map(|plane| scene.local_plane(plane)))?)
    }

    /// The frustum, the cuboid, and the section in the clip space of `camera`.
    pub fn volume(&self, camera: &Camera) -> anyhow::Result<Volume> {
        if self.section.is_empty() {
            return self.frustum();
        }
        let singular = "a section needs a camera matrix that has an inverse";
        // Planes transform by the inverse transpose of the matrix for points.
        let to_camera = camera.view().inverse().transpose();
        let inverse = camera.projection().try_inverse().context(singular)?;
        let to_clip = inverse.transpose();
        // A camera may be given as a negated matrix. The sign of w at its target tells, and keeps each
        // plane's inside the same.
        let target = self.rig.pose().target.extend(1.0);
        let w = camera.matrix().row(3).dot(target);
        let planes = self.section.all_planes().into_iter().map(|plane| {
            let plane = to_clip * (to_camera * plane) * w.signum();
            // A plane's scale is free, and this one keeps it within the range of f32.
            (plane / plane.abs().max_element()).as_vec4().to_array()
        });
        Ok(self.frustum()?.with_planes(planes)?)
    }

    /// Whether clipping to `volume` keeps a point of the world, whose `w` may have either sign.
    pub fn keeps(&self, volume: &Volume, point: DVec4) -> bool {
        let clip = self.matrix(self.rig.camera()) * point;
        let holds = |sign: f64| {
            volume
                .planes()
                .all(|plane| glam::Vec4::from(plane).as_dvec4().dot(clip) * sign >= 0.0)
        };
        holds(1.0) || self.negative_w == NegativeW::Keep && holds(-1.0)
    }

    pub fn unit_of(&self, scene: &Scene) -> Option<Unit> {
        self.unit.or(scene.model.unit)
    }

    /// A length or an area as text, with the model's unit if it has one.
    pub fn with_unit(&self, scene: &Scene, value: f64, power: &str) -> String {
        match self.unit_of(scene) {
            Some(unit) => format!("{} {unit}{power}", number(value)),
            None => number(value),
        }
    }

    /// The axis that is up on the screen.
    pub fn up(&self) -> Up {
        Up::ALL[self.rig.vertical().abs().max_position()]
    }

    /// The thin lens, if it blurs anything.
    pub fn blurring_lens(&self) -> Option<ThinLens> {
        self.lens
            .filter(|lens| lens.aperture() > 0.0 && !self.rig.is_parallel())
    }
}

impl State {
    pub fn new(rig: CameraRig, bounds: Aabb, aspect: f64) -> Self {
        let backward = rig.upright().inverse() * rig.axes()[2];
        let azimuth = backward.x.atan2(backward.z).to_degrees().round();
        Self {
            settings: Settings {
                rig,
                cuboid: None,
                negative_w: NegativeW::Discard,
                cull: Cull::None,
                negate: false,
                section: Section::default(),
                lens: None,
                look: Look::default(),
                hidden: ObjectSet::default(),
                highlighted: ObjectSet::default(),
                color_by: None,
                color_range: None,
                unit: None,
            },
            views: Views::Camera,
            stage: Stage::World,
            progress: 0.0,
            // The observer starts beside and above the camera, where the frustum is seen from the side.
            orbits: [Orbit::new(azimuth - 48.0, 27.0), Orbit::new(-58.0, 20.0)],
            fly: false,
            panel: Panel::Inspect,
            marks: Marks::default(),
            held_framing: None,
            bounds,
            aspect,
        }
    }

    pub fn aspect(&self) -> f64 {
        self.aspect
    }

    pub fn set_aspect(&mut self, aspect: f64) {
        if aspect != self.aspect {
            self.settings.rig.widen(aspect / self.aspect);
            self.aspect = aspect;
        }
    }

    /// This state with its animations finished.
    pub fn at_rest(&self) -> Self {
        Self {
            progress: self.stage.position(),
            held_framing: None,
            ..self.clone()
        }
    }

    /// Hides these objects and no others. The camera and the handles then go by what is left.
    pub fn hide(&mut self, hidden: ObjectSet, scene: &Scene) {
        self.bounds = scene.bounds_of(|object| !hidden.contains(&object));
        self.settings.rig.set_bounds(self.bounds);
        self.settings.hidden = hidden;
    }

    /// Heads for a stage, bringing the observer into the picture if need be.
    pub fn go_to(&mut self, stage: Stage) {
        self.stage = stage;
        if self.views == Views::Camera {
            self.views = Views::Both;
        }
    }

    /// Animates toward the stage, and returns whether there is further to go.
    pub fn advance(&mut self, seconds: f64) -> bool {
        let left = self.stage.position() - self.progress;
        // A jump over several stages goes faster, so that it does not take several times as long.
        let step = seconds * STAGES_A_SECOND * left.abs().max(1.0);
        self.progress = match left.abs() <= step {
            true => self.stage.position(),
            false => self.progress + step.copysign(left),
        };
        self.progress != self.stage.position()
    }

    /// The orbit that the observer is using.
    pub fn orbit(&self) -> Orbit {
        self.orbits[self.orbit_index()]
    }

    pub fn orbit_mut(&mut self) -> &mut Orbit {
        &mut self.orbits[self.orbit_index()]
    }

    fn orbit_index(&self) -> usize {
        usize::from(self.stage != Stage::World)
    }

    pub fn stage_space(&self) -> StageSpace {
        let t = self.progress.fract();
        // Smoothstep, so that each transition starts and ends gently.
        let eased = self.progress.trunc() + t * t * (3.0 - 2.0 * t);
        StageSpace::new(&self.settings.rig, self.bounds, self.aspect, eased)
    }

    /// Walks right, up and backward for some time, at a pace that suits the scene.
    pub fn walk(&mut self, direction: DVec3, seconds: f64) {
        let step = direction * seconds * self.bounds.radius() * RADII_A_SECOND;
        self.settings.rig.walk(step);
    }
}
