//! The observer is a second camera, which orbits the first one's frustum and looks at it from outside.

use clipspace::Depth;
use clipspace::camera::{DepthMapping, perspective};
use glam::{DMat4, DQuat, DVec2, DVec3, EulerRot};

use super::{Framing, StageSpace, State, Views};

/// The observer's position around what it looks at.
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
        self.yaw = (self.yaw - DEGREES_A_HEIGHT * drag.x) % 360.0;
        self.pitch = (self.pitch + DEGREES_A_HEIGHT * drag.y).clamp(-90.0, 90.0);
    }

    fn rotation(&self) -> DQuat {
        let [yaw, pitch] = [self.yaw, self.pitch].map(f64::to_radians);
        DQuat::from_euler(EulerRot::YXZ, yaw, -pitch, 0.0)
    }
}

/// How far a drag over the whole height of the view turns the observer.
const DEGREES_A_HEIGHT: f64 = 220.0;
/// The observer's vertical field of view, in radians. A narrow one distorts the frustum's shape little.
const FOV: f64 = 0.56;
/// The distance from the observer to what it frames, in radii of that.
const DISTANCE: f64 = 3.1;
/// The rate, per second, of the exponential decay by which a held framing returns to the best fit.
const EASING_RATE: f64 = 9.0;

/// The observer's matrices for one frame.
#[derive(Clone, Copy, Debug)]
pub struct ObserverMatrices {
    /// From the current stage's space to the observer's clip space, with reversed Z.
    pub stage_to_clip: DMat4,
    /// From the world to the observer's clip space.
    pub world_to_clip: DMat4,
    /// From the world to the space in which shading is done.
    pub light: DMat4,
}

impl State {
    pub fn observer_matrices(&self) -> ObserverMatrices {
        let stage_space = self.stage_space();
        let framing = self
            .held_framing
            .unwrap_or_else(|| self.best_framing(&stage_space));
        let [world, later] = self.orbits;
        // The two orbits are blended during the first transition, from the world to camera space.
        let fraction = stage_space.position.min(1.0);
        let zoom = world.zoom + (later.zoom - world.zoom) * fraction;
        let pan = world.pan.lerp(later.pan, fraction);
        let stage_to_clip = framing.matrix() * self.unframed(&stage_space, zoom, pan);

        // Lighting uses only the rigid part of the stage. A shear or a divide would distort the normals.
        let light_space =
            DMat4::from_quat(self.rotation(&stage_space).inverse()) * stage_space.rigid;
        let [near, .., far] = stage_space.corners;
        let anchor = light_space.transform_point3(near.midpoint(far));
        let back = DVec3::Z * 3.0 * near.distance(far);
        ObserverMatrices {
            stage_to_clip,
            world_to_clip: stage_to_clip * stage_space.matrix,
            light: DMat4::from_translation(-anchor - back) * light_space,
        }
    }

    fn rotation(&self, stage_space: &StageSpace) -> DQuat {
        let [world, later] = self.orbits.map(|orbit| orbit.rotation());
        let rotation = (stage_space.upright * world).slerp(later, stage_space.position.min(1.0));
        // The viewport is flat, so from the box (stage 4) on, the observer turns partway to face it.
        rotation.slerp(
            DQuat::IDENTITY,
            0.55 * (stage_space.position - 4.0).max(0.0),
        )
    }

    fn distance(&self, zoom: f64) -> f64 {
        // In a tall picture the width is the limit, so the observer stands further back.
        DISTANCE / zoom / self.aspect.min(1.0)
    }

    fn unframed(&self, stage_space: &StageSpace, zoom: f64, pan: DVec2) -> DMat4 {
        let (center, radius) = stage_space.frame;
        let distance = self.distance(zoom);
        let scale = DVec3::splat(radius);
        let rotation = self.rotation(stage_space);
        let view = DMat4::from_translation(-pan.extend(distance))
            * DMat4::from_scale_rotation_translation(scale, rotation, center).inverse();
        let reversed = DepthMapping::new(Depth::ZeroToOne, true);
        let [near, far] = [distance / 50.0, distance + 200.0];
        perspective(FOV, self.aspect, near, far, reversed).unwrap_or_default() * view
    }

    /// The framing that makes the stage fit its view, before the user's zoom and pan.
    fn best_framing(&self, stage_space: &StageSpace) -> Framing {
        let matrix = self.unframed(stage_space, 1.0, DVec2::ZERO);
        let seen = |&point: &DVec3| matrix.project_point3(point).truncate();
        let seen: Vec<_> = stage_space.subject.iter().map(seen).collect();
        Framing::around(&seen, self.views == Views::Both)
    }

    fn framing(&self) -> Framing {
        self.held_framing
            .unwrap_or_else(|| self.best_framing(&self.stage_space()))
    }

    /// Freezes the framing. Refitting it in each frame would make the picture swim during a drag.
    pub fn hold_framing(&mut self) {
        if self.views != Views::Camera {
            self.held_framing = Some(self.framing());
        }
    }

    pub fn is_framing_held(&self) -> bool {
        self.held_framing.is_some()
    }

    /// Eases a held framing back to the best fit, and returns whether there is further to go.
    pub fn ease_framing(&mut self, seconds: f64) -> bool {
        // An exponential decay takes the same time at any frame rate.
        let fraction = 1.0 - (-EASING_RATE * seconds).exp();
        self.held_framing = self.held_framing.and_then(|held_framing| {
            let best = self.best_framing(&self.stage_space());
            Some(held_framing.toward(best, fraction)).filter(|now| !now.is_near(best))
        });
        self.held_framing.is_some()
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

    /// Multiplies the observer's distance by `factor`. What is seen at `place`, in NDC, stays there.
    pub fn zoom_observer(&mut self, factor: f64, place: DVec2) {
        let offset = (place - self.framing().shift) * DVec2::new(self.aspect, 1.0);
        let (before, orbit) = (self.half_height(), self.orbit_mut());
        orbit.zoom = (orbit.zoom / factor).clamp(Orbit::ZOOMS[0], Orbit::ZOOMS[1]);
        let step = offset * (before - self.half_height());
        self.orbit_mut().pan += step;
    }
}
