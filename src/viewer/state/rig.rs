//! The camera, and the ways of moving it.

use clipspace::Depth;
use clipspace::camera::{
    Camera, CameraError, LookAt, Parameters, Projection, ReferencePoint, Trackball, Window,
    frustum_corners,
};
use clipspace::mesh::{SceneCamera, SceneProjection};
use glam::{DMat4, DQuat, DVec2, DVec3, dvec3};

use crate::viewer::scene::Bounds;

/// What the camera does with the space in front of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    /// The pose's own perspective or orthographic projection.
    LookAt,
    /// A window on the view plane, which passes through the pose's target.
    ReferencePoint(Window),
    /// What is left of a given matrix once the pose is taken out of it.
    Matrix(DMat4),
}

/// A camera that is always possible: a change that would spoil it is dropped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rig {
    pose: LookAt,
    lens: Lens,
    camera: Camera,
    bounds: Bounds,
    /// Whether the near and far planes keep the whole scene between them.
    fits_depth: bool,
}

impl Rig {
    pub fn new(camera: Camera, bounds: Bounds) -> Result<Self, CameraError> {
        let (pose, lens) = match camera.parameters() {
            Parameters::LookAt(pose) => (pose, Lens::LookAt),
            Parameters::ReferencePoint(given) => {
                (pose_of(&given)?, Lens::ReferencePoint(given.window))
            }
            _ => {
                let pose = pose_in(&camera, bounds);
                let view = pose.camera()?.view();
                (pose, Lens::Matrix(camera.matrix() * view.inverse()))
            }
        };
        let fitted = pose.fit_depth(bounds.corners())?;
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-9;
        Ok(Self {
            pose,
            lens,
            camera,
            bounds,
            fits_depth: is_close(fitted.near, pose.near) && is_close(fitted.far, pose.far),
        })
    }

    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    pub fn pose(&self) -> LookAt {
        self.pose
    }

    pub fn lens(&self) -> Lens {
        self.lens
    }

    pub fn fits_depth(&self) -> bool {
        self.fits_depth
    }

    /// From the world to the space of the pose, which even a bare matrix has.
    pub fn view(&self) -> DMat4 {
        let [right, up, back] = self.axes();
        let axes = DMat4::from_mat3(glam::DMat3::from_cols(right, up, back));
        axes.transpose() * DMat4::from_translation(-self.pose.eye)
    }

    /// From the space of [`view`](Self::view) to clip space.
    pub fn projection(&self) -> DMat4 {
        match self.lens {
            Lens::Matrix(projection) => projection,
            _ => self.camera.projection(),
        }
    }

    pub fn is_parallel(&self) -> bool {
        matches!(self.pose.projection, Projection::Orthographic { .. })
    }

    /// From the eye to the target.
    pub fn distance(&self) -> f64 {
        self.pose.eye.distance(self.pose.target)
    }

    /// Right, up and backward.
    pub fn axes(&self) -> [DVec3; 3] {
        let axes = self.pose.axes().unwrap_or_default();
        [axes.x_axis, axes.y_axis, axes.z_axis]
    }

    fn change(&mut self, edit: impl FnOnce(&mut Self) -> Result<(), CameraError>) {
        let mut next = *self;
        if edit(&mut next).and_then(|()| next.assemble()).is_ok() {
            *self = next;
        }
    }

    fn assemble(&mut self) -> Result<(), CameraError> {
        if self.fits_depth {
            self.pose = self.pose.fit_depth(self.bounds.corners())?;
        }
        self.camera = match self.lens {
            Lens::LookAt => self.pose.camera()?,
            Lens::ReferencePoint(window) => self
                .pose
                .to_reference_point()?
                .with_window(window)
                .camera()?,
            Lens::Matrix(projection) => {
                Camera::from_matrix(projection * self.pose.camera()?.view(), self.pose.depth)?
            }
        };
        Ok(())
    }

    /// Takes the parameters of a look-at camera. Moving near or far stops them from following.
    pub fn set_pose(&mut self, pose: LookAt) {
        self.change(|rig| {
            rig.fits_depth &= (pose.near, pose.far) == (rig.pose.near, rig.pose.far);
            rig.pose = pose;
            Ok(())
        });
    }

    pub fn set_reference_point(&mut self, given: ReferencePoint) {
        self.change(|rig| {
            if let Parameters::ReferencePoint(old) = rig.camera.parameters() {
                rig.fits_depth &= (given.front, given.back) == (old.front, old.back);
            }
            given.camera()?;
            rig.pose = pose_of(&given)?.with_depth(rig.pose.depth);
            rig.lens = Lens::ReferencePoint(given.window);
            Ok(())
        });
    }

    pub fn set_fits_depth(&mut self, fits_depth: bool) {
        self.change(|rig| {
            rig.fits_depth = fits_depth;
            Ok(())
        });
    }

    /// Switches to a perspective or an orthographic camera, keeping the size at the target.
    pub fn use_look_at(&mut self, parallel: bool) {
        self.change(|rig| {
            let height = rig.pose.window_at_target()?.size().y;
            rig.pose.projection = if parallel {
                rig.fits_depth |= rig.pose.far.is_infinite();
                Projection::Orthographic { height }
            } else {
                rig.fits_depth |= rig.pose.near <= 0.0;
                let fov = 2.0 * (height / 2.0).atan2(rig.distance());
                Projection::Perspective { fov }
            };
            rig.lens = Lens::LookAt;
            Ok(())
        });
    }

    pub fn use_reference_point(&mut self) {
        self.use_look_at(false);
        self.change(|rig| {
            rig.fits_depth |= rig.pose.far.is_infinite();
            rig.lens = Lens::ReferencePoint(rig.pose.window_at_target()?);
            Ok(())
        });
    }

    /// Looks through a camera from the model's file.
    pub fn use_scene_camera(&mut self, given: &SceneCamera) {
        self.change(|rig| {
            let (eye, forward) = (DVec3::from(given.eye), DVec3::from(given.forward));
            let ahead = (rig.bounds.center() - eye)
                .dot(forward)
                .max(rig.bounds.radius() / 10.0);
            (rig.pose.eye, rig.pose.target) = (eye, eye + forward * ahead);
            rig.pose.up = given.up.into();
            rig.pose.projection = match given.projection {
                SceneProjection::Perspective { fov_y, .. } => {
                    Projection::Perspective { fov: fov_y }
                }
                SceneProjection::Orthographic { half_height, .. } => Projection::Orthographic {
                    height: 2.0 * half_height,
                },
            };
            rig.pose = rig.pose.with_near_and_far(given.near, given.far);
            (rig.lens, rig.fits_depth) = (Lens::LookAt, false);
            Ok(())
        });
    }

    /// Follows a picture that has become `factor` times as wide for its height.
    pub fn widen(&mut self, factor: f64) {
        self.change(|rig| {
            rig.pose.aspect *= factor;
            match &mut rig.lens {
                Lens::LookAt => {}
                Lens::ReferencePoint(window) => {
                    let growth = window.size().x * (factor - 1.0) / 2.0;
                    (window.min.x, window.max.x) = (window.min.x - growth, window.max.x + growth);
                }
                Lens::Matrix(projection) => projection.set_row(0, projection.row(0) / factor),
            }
            Ok(())
        });
    }

    /// Turns the scene with a drag in a view of the size `size`.
    pub fn trackball(&mut self, from: DVec2, to: DVec2, size: DVec2) {
        // A ball that fills the view does not roll by accident, and twice its angle is brisk enough.
        let turn = Trackball::new(size / 2.0, size.max_element() / 2.0).rotation(from, to);
        self.change(|rig| {
            rig.pose = rig.pose.orbit(turn * turn)?;
            Ok(())
        });
    }

    /// Turns the head by a drag, measured in heights of the view.
    pub fn look_around(&mut self, drag: DVec2) {
        let ([right, _, back], vertical) = (self.axes(), self.vertical());
        let from_zenith = (-back).angle_between(vertical);
        let pitch = from_zenith - (from_zenith + 1.5 * drag.y).clamp(0.05, 3.09);
        let turn =
            DQuat::from_axis_angle(vertical, -1.5 * drag.x) * DQuat::from_axis_angle(right, pitch);
        self.change(|rig| {
            rig.pose.target = rig.pose.eye + turn * (rig.pose.target - rig.pose.eye);
            rig.pose.up = vertical;
            Ok(())
        });
    }

    /// The world axis that is nearest to up.
    fn vertical(&self) -> DVec3 {
        let up = self.pose.up;
        let axis = up.abs().max_position();
        DVec3::AXES[axis] * up[axis].signum()
    }

    /// Takes the roll out.
    pub fn level(&mut self) {
        let mut pose = self.pose;
        pose.up = self.vertical();
        self.set_pose(pose);
    }

    /// Moves the scene with a drag, measured in heights of the view.
    pub fn pan(&mut self, drag: DVec2) {
        let height = self
            .pose
            .window_at_target()
            .map_or(0.0, |window| window.size().y);
        self.walk(dvec3(-drag.x, drag.y, 0.0) * height);
    }

    /// Moves the eye and the target right, up and backward.
    pub fn walk(&mut self, step: DVec3) {
        let [right, up, back] = self.axes();
        self.aim_at(self.pose.target + right * step.x + up * step.y + back * step.z);
    }

    /// Moves sideways and ahead, without turning, until the target is at `point`.
    pub fn aim_at(&mut self, point: DVec3) {
        let mut pose = self.pose;
        (pose.eye, pose.target) = (pose.eye + (point - pose.target), point);
        self.set_pose(pose);
    }

    /// Multiplies the distance to the target, and what is seen there, by `factor`.
    pub fn zoom(&mut self, factor: f64) {
        let (distance, radius) = (self.distance(), self.bounds.radius());
        let limits = [(radius * 1e-4).min(distance), (radius * 1e4).max(distance)];
        let factor = (distance * factor).clamp(limits[0], limits[1]) / distance;
        self.change(|rig| {
            match &mut rig.pose.projection {
                // Coming closer would only push the near plane into the model.
                Projection::Orthographic { height } => {
                    *height *= factor;
                    if let Lens::Matrix(projection) = &mut rig.lens {
                        *projection = DMat4::from_scale(dvec3(factor.recip(), factor.recip(), 1.0))
                            * *projection;
                    }
                }
                _ => rig.pose.eye = rig.pose.target + (rig.pose.eye - rig.pose.target) * factor,
            }
            if let Lens::ReferencePoint(window) = &mut rig.lens {
                (window.min, window.max) = (window.min * factor, window.max * factor);
            }
            Ok(())
        });
    }

    /// Shows the whole scene, from the present direction.
    pub fn fit(&mut self) {
        if let Lens::Matrix(_) = self.lens {
            self.use_look_at(self.is_parallel());
        }
        self.change(|rig| {
            rig.pose = rig.pose.fit(rig.bounds.corners())?;
            rig.fits_depth = true;
            if let Lens::ReferencePoint(window) = &mut rig.lens {
                *window = rig.pose.window_at_target()?;
            }
            Ok(())
        });
    }

    /// Turns so that one, two or three world axes have a vanishing point.
    pub fn preset(&mut self, points: usize) {
        if self.is_parallel() || self.lens != Lens::LookAt {
            self.use_look_at(false);
        }
        let backward = [DVec3::Z, dvec3(0.6, 0.0, 0.8), dvec3(0.55, 0.5, 0.75)][points - 1];
        let mut pose = self.pose;
        (pose.eye, pose.up) = (
            pose.target + backward.normalize() * self.distance(),
            DVec3::Y,
        );
        self.set_pose(pose);
    }
}

fn pose_of(given: &ReferencePoint) -> Result<LookAt, CameraError> {
    let size = given.window.size();
    let fov = 2.0 * (size.y / 2.0).atan2(given.focal);
    Ok(LookAt::new(given.eye()?, given.vrp, given.vup)
        .with_projection(Projection::Perspective { fov })
        .with_aspect(size.x / size.y)
        .with_near_and_far(given.focal - given.front, given.focal - given.back))
}

/// A look-at camera that stands where a bare matrix does. A matrix and its negation give the same.
fn pose_in(camera: &Camera, bounds: Bounds) -> LookAt {
    let (center, radius) = (bounds.center(), bounds.radius());
    let mut matrix = camera.matrix();
    let near_corner = frustum_corners(matrix, camera.depth())[0];
    let limited = camera.depth().range != Depth::None && near_corner.w != 0.0;
    let seen = if limited {
        near_corner
    } else {
        center.extend(1.0)
    };
    if matrix.row(3).dot(seen) < 0.0 {
        matrix = -matrix;
    }
    let [x, y, w] = [0, 1, 3].map(|row| matrix.row(row).truncate());
    let forward = w.try_normalize().unwrap_or(y.cross(x).normalize());
    let [x, y] = [x, y].map(|row| row.reject_from_normalized(forward));
    let (eye, projection) = match camera.eye() {
        Some(eye) => (
            eye,
            Projection::Perspective {
                fov: 2.0 * w.length().atan2(y.length()),
            },
        ),
        None => {
            let height = 2.0 * matrix.w_axis.w / y.length();
            (
                center - forward * 2.0 * radius,
                Projection::Orthographic { height },
            )
        }
    };
    let distance = (center - eye).dot(forward).max(radius / 10.0);
    LookAt::new(eye, eye + forward * distance, y)
        .with_projection(projection)
        .with_aspect(y.length() / x.length())
        .with_near_and_far(distance / 100.0, distance + 2.0 * radius)
        .with_depth(camera.depth())
}
