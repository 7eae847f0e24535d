//! All that decides what the views show. It knows nothing of the window, the controls or the GPU.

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
pub use rig::{Lens, Rig};
pub use section::{Handle, Section, normal_and_anchor, plane_through};
pub use stage::{Moment, Stage, after_the_view};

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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Look {
    pub wireframe: Wireframe,
    pub interpolation: Interpolation,
    pub tint: Tint,
    /// Whether sheet B has a colour of its own.
    pub color_sheets: bool,
    pub no_ghost: bool,
    /// The least fold, in degrees, that is drawn as a feature edge.
    pub edges: Option<f64>,
    /// In points. Without it, the size follows the number of points.
    pub point_size: Option<f64>,
    pub triad: bool,
}

impl Look {
    /// Below a chamfer's 45 degrees, and above the facets of a coarse cylinder.
    pub const USUAL_EDGES: f64 = 35.0;
    pub const POINT_SIZES: [f64; 2] = [1.0, 64.0];

    pub fn toggle_edges(&mut self) {
        self.edges = self.edges.xor(Some(Self::USUAL_EDGES));
    }
}

/// All that decides what the camera sees.
#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub rig: Rig,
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
    pub shot: Shot,
    pub views: Views,
    /// The stage that the observer is at or heading for.
    pub stage: Stage,
    /// How far it has come, counting stages.
    pub progress: f64,
    /// The observer's place in the world, and in the later stages.
    pub orbits: [Orbit; 2],
    /// Whether a drag turns the head, and not the scene.
    pub fly: bool,
    pub panel: Panel,
    pub marks: Marks,
    /// Round the objects that are shown.
    pub bounds: Aabb,
    /// How the observer frames its subject while that lags behind the best fit.
    lagging: Option<Framing>,
    /// The picture's width over its height.
    aspect: f64,
}

/// A limit of the cuboid that is no limit.
pub const UNLIMITED: f32 = 1e30;
const STAGES_A_SECOND: f64 = 1.1;

impl Shot {
    pub fn square_cuboid(half_side: f32) -> [Vec3; 2] {
        let high = Vec3::new(half_side, half_side, UNLIMITED);
        [-high, high]
    }

    pub fn toggle_cuboid(&mut self) {
        self.cuboid = self.cuboid.xor(Some(Self::square_cuboid(0.5)));
    }

    /// The matrix from the world to clip space that the clipper is given.
    pub fn matrix(&self, camera: &Camera) -> DMat4 {
        camera.matrix() * if self.negate { -1.0 } else { 1.0 }
    }

    /// The frustum and the cuboid, with the sheets and the faces that are kept.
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
        Ok((self.frustum()?)
            .with_world_planes(planes.map(|plane| scene.plane_among_parts(plane)))?)
    }

    /// The frustum, the cuboid, and the section in the clip space of `camera`.
    pub fn volume(&self, camera: &Camera) -> anyhow::Result<Volume> {
        if self.section.is_empty() {
            return self.frustum();
        }
        let singular = "a section needs a camera matrix that has an inverse";
        let to_camera = camera.view().inverse().transpose();
        let to_clip = camera
            .projection()
            .try_inverse()
            .context(singular)?
            .transpose();
        // The negation of a matrix keeps the same side, so the sign follows the scene's own w.
        let w = camera
            .matrix()
            .row(3)
            .dot(self.rig.pose().target.extend(1.0));
        let planes = self.section.all_planes().into_iter().map(|plane| {
            let plane = to_clip * (to_camera * plane) * w.signum();
            (plane / plane.abs().max_element()).as_vec4().to_array()
        });
        Ok(self.frustum()?.with_planes(planes)?)
    }

    /// Whether a point of the world, with any sign of `w`, is in `volume` on a sheet that is kept.
    pub fn keeps(&self, volume: &Volume, point: DVec4) -> bool {
        let clip = self.matrix(self.rig.camera()) * point;
        let holds = |sign: f64| {
            (volume.planes())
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
    pub fn blur(&self) -> Option<ThinLens> {
        (self.lens).filter(|lens| lens.aperture() > 0.0 && !self.rig.is_parallel())
    }
}

impl State {
    pub fn new(rig: Rig, bounds: Aabb, aspect: f64) -> Self {
        let backward = rig.upright().inverse() * rig.axes()[2];
        let azimuth = backward.x.atan2(backward.z).to_degrees().round();
        Self {
            shot: Shot {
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
            orbits: [Orbit::new(azimuth - 48.0, 27.0), Orbit::new(-58.0, 20.0)],
            fly: false,
            panel: Panel::Inspect,
            marks: Marks::default(),
            lagging: None,
            bounds,
            aspect,
        }
    }

    pub fn aspect(&self) -> f64 {
        self.aspect
    }

    pub fn set_aspect(&mut self, aspect: f64) {
        if aspect != self.aspect {
            self.shot.rig.widen(aspect / self.aspect);
            self.aspect = aspect;
        }
    }

    /// The state that this one comes to by itself.
    pub fn at_rest(&self) -> Self {
        Self {
            progress: self.stage.position(),
            lagging: None,
            ..self.clone()
        }
    }

    /// Hides these objects and no others. The camera and the handles then go by what is left.
    pub fn hide(&mut self, hidden: ObjectSet, scene: &Scene) {
        self.bounds = scene.bounds_of(|object| !hidden.contains(&object));
        self.shot.rig.set_bounds(self.bounds);
        self.shot.hidden = hidden;
    }

    /// Heads for a stage, bringing the observer into the picture if need be.
    pub fn go_to(&mut self, stage: Stage) {
        self.stage = stage;
        if self.views == Views::Camera {
            self.views = Views::Both;
        }
    }

    /// Moves toward the stage, and says whether there is further to go.
    pub fn advance(&mut self, seconds: f64) -> bool {
        let left = self.stage.position() - self.progress;
        let step = seconds * STAGES_A_SECOND * left.abs().max(1.0);
        self.progress = match left.abs() <= step {
            true => self.stage.position(),
            false => self.progress + step.copysign(left),
        };
        self.progress != self.stage.position()
    }

    /// The orbit that the observer is using.
    pub fn orbit(&self) -> Orbit {
        self.orbits[usize::from(self.stage != Stage::World)]
    }

    pub fn orbit_mut(&mut self) -> &mut Orbit {
        &mut self.orbits[usize::from(self.stage != Stage::World)]
    }

    pub fn moment(&self) -> Moment {
        let t = self.progress.fract();
        let eased = self.progress.trunc() + t * t * (3.0 - 2.0 * t);
        Moment::new(&self.shot.rig, self.bounds, self.aspect, eased)
    }

    /// Walks right, up and backward for some time, at a pace that suits the scene.
    pub fn walk(&mut self, direction: DVec3, seconds: f64) {
        self.shot
            .rig
            .walk(direction * seconds * self.bounds.radius() * 0.35);
    }
}
