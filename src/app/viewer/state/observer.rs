//! The observer, who looks at the camera and its stages from outside.

use clipspace::Depth;
use clipspace::camera::{DepthMapping, perspective};
use glam::{DMat4, DQuat, DVec2, DVec3, EulerRot};

use super::{Framing, Moment, State, Views};

/// The observer's place round what it looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    /// Degrees about y.
    pub yaw: f64,
    /// Degrees above the horizon.
    pub pitch: f64,
    pub zoom: f64,
    /// Right and up, in radii of what is framed.
    pub pan: DVec2,
}

impl Orbit {
    pub const ZOOMS: [f64; 2] = [0.05, 200.0];

    pub fn new(yaw: f64, pitch: f64) -> Self {
        Self {
            yaw,
            pitch,
            zoom: 1.0,
            pan: DVec2::ZERO,
        }
    }

    /// Turns with a drag, measured in heights of the view.
    pub fn turn(&mut self, drag: DVec2) {
        self.yaw = (self.yaw - 220.0 * drag.x) % 360.0;
        self.pitch = (self.pitch + 220.0 * drag.y).clamp(-90.0, 90.0);
    }

    fn rotation(&self) -> DQuat {
        DQuat::from_euler(
            EulerRot::YXZ,
            self.yaw.to_radians(),
            -self.pitch.to_radians(),
            0.0,
        )
    }
}

const FOV: f64 = 0.56;
/// From the observer to what it frames, in radii of that.
const DISTANCE: f64 = 3.1;
/// How quickly a framing that has lagged catches up: by the factor e this often a second.
const CATCHING_UP: f64 = 9.0;

/// Where an observer is, as matrices.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    /// From the space of the moment to the observer's clip space, with reversed Z.
    pub of_space: DMat4,
    /// From the world to the same.
    pub of_world: DMat4,
    /// From the world to the space of the lamps.
    pub light: DMat4,
}

impl State {
    pub fn sight(&self) -> Sight {
        let moment = self.moment();
        let framing = self.lagging.unwrap_or_else(|| self.best_framing(&moment));
        let [world, later] = self.orbits;
        let fraction = moment.position.min(1.0);
        let zoom = world.zoom + (later.zoom - world.zoom) * fraction;
        let pan = world.pan.lerp(later.pan, fraction);
        let of_space = framing.matrix() * self.unframed(&moment, zoom, pan);

        let lamps = DMat4::from_quat(self.rotation(&moment).inverse()) * moment.rigid;
        let [near, .., far] = moment.corners;
        let anchor = lamps.transform_point3(near.midpoint(far));
        let back = DVec3::Z * 3.0 * near.distance(far);
        Sight {
            of_space,
            of_world: of_space * moment.space,
            light: DMat4::from_translation(-anchor - back) * lamps,
        }
    }

    fn rotation(&self, moment: &Moment) -> DQuat {
        let [world, later] = self.orbits.map(|orbit| orbit.rotation());
        let rotation = (moment.upright * world).slerp(later, moment.position.min(1.0));
        // The viewport is flat, so the observer comes round to its front.
        rotation.slerp(DQuat::IDENTITY, 0.55 * (moment.position - 4.0).max(0.0))
    }

    fn distance(&self, zoom: f64) -> f64 {
        DISTANCE / zoom / self.aspect.min(1.0)
    }

    fn unframed(&self, moment: &Moment, zoom: f64, pan: DVec2) -> DMat4 {
        let ((center, radius), distance) = (moment.frame, self.distance(zoom));
        let (scale, rotation) = (DVec3::splat(radius), self.rotation(moment));
        let view = DMat4::from_translation(-pan.extend(distance))
            * DMat4::from_scale_rotation_translation(scale, rotation, center).inverse();
        let reversed = DepthMapping::new(Depth::ZeroToOne, true);
        let projection = perspective(
            FOV,
            self.aspect,
            distance / 50.0,
            distance + 200.0,
            reversed,
        );
        projection.unwrap_or_default() * view
    }

    /// What makes the stage fit its view, before the user's own zoom and pan.
    fn best_framing(&self, moment: &Moment) -> Framing {
        let matrix = self.unframed(moment, 1.0, DVec2::ZERO);
        let seen = |&point: &DVec3| matrix.project_point3(point).truncate();
        let seen: Vec<_> = moment.subject.iter().map(seen).collect();
        Framing::around(&seen, self.views == Views::Both)
    }

    fn framing(&self) -> Framing {
        self.lagging
            .unwrap_or_else(|| self.best_framing(&self.moment()))
    }

    /// Stops the picture from being fitted anew, which would make it swim during a drag.
    pub fn hold_framing(&mut self) {
        if self.views != Views::Camera {
            self.lagging = Some(self.framing());
        }
    }

    pub fn is_framing_held(&self) -> bool {
        self.lagging.is_some()
    }

    /// Lets a framing that was held catch up, and says whether there is further to go.
    pub fn settle_framing(&mut self, seconds: f64) -> bool {
        let fraction = 1.0 - (-CATCHING_UP * seconds).exp();
        self.lagging = self.lagging.and_then(|lagging| {
            let best = self.best_framing(&self.moment());
            Some(lagging.toward(best, fraction)).filter(|now| !now.is_near(best))
        });
        self.lagging.is_some()
    }

    /// Half the height of the picture at what is framed, in radii of that.
    fn half_height(&self) -> f64 {
        self.distance(self.orbit().zoom) * (FOV / 2.0).tan() / self.framing().scale
    }

    /// Moves the observer's subject with a drag, measured in heights of the view.
    pub fn pan_observer(&mut self, drag: DVec2) {
        let step = DVec2::new(-drag.x, drag.y) * 2.0 * self.half_height();
        self.orbit_mut().pan += step;
    }

    /// Multiplies the observer's distance by `factor`. What is at `place`, after the divide, stays there.
    pub fn zoom_observer(&mut self, factor: f64, place: DVec2) {
        let offset = (place - self.framing().shift) * DVec2::new(self.aspect, 1.0);
        let (before, orbit) = (self.half_height(), self.orbit_mut());
        orbit.zoom = (orbit.zoom / factor).clamp(Orbit::ZOOMS[0], Orbit::ZOOMS[1]);
        let step = offset * (before - self.half_height());
        self.orbit_mut().pan += step;
    }
}
