//! The camera rig gives every kind of camera a look-at pose, so that one set of controls can move them all.

mod moves;
mod poses;

use clipspace::camera::{
    Camera, CameraError, LookAt, Parameters, Projection, ReferencePoint, Window,
};
use clipspace::mesh::{Aabb, SceneCamera, SceneProjection};
use glam::{DMat4, DQuat, DVec3};

use poses::{pose_in, pose_of};

/// How the camera's projection is specified.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CameraModel {
    /// The pose's own perspective or orthographic projection.
    LookAt,
    /// A window on the view plane, which passes through the pose's target. It may be off centre.
    ReferencePoint(Window),
    /// A matrix from the command line, with the pose's view matrix factored out.
    Matrix(DMat4),
}

/// A camera that is always valid: a change that would make it impossible is ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraRig {
    pose: LookAt,
    model: CameraModel,
    camera: Camera,
    bounds: Aabb,
    /// What is up in the world, however the camera has rolled.
    vertical: DVec3,
    /// Whether the near and far planes keep the whole scene between them.
    fits_depth: bool,
}

impl CameraRig {
    pub fn new(camera: Camera, bounds: Aabb) -> Result<Self, CameraError> {
        let (pose, model) = match camera.parameters() {
            Parameters::LookAt(pose) => (pose, CameraModel::LookAt),
            Parameters::ReferencePoint(given) => {
                (pose_of(&given)?, CameraModel::ReferencePoint(given.window))
            }
            _ => {
                let pose = pose_in(&camera, bounds);
                let view = pose.camera()?.view();
                (pose, CameraModel::Matrix(camera.matrix() * view.inverse()))
            }
        };
        let fitted = pose.fit_depth(bounds.corners())?;
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-9;
        // The world's up is taken to be the axis that is nearest to the camera's.
        let axis = pose.up.abs().max_position();
        Ok(Self {
            vertical: DVec3::AXES[axis] * pose.up[axis].signum() + 0.0,
            pose,
            model,
            camera,
            bounds,
            // No flag says that the planes follow the scene. They do if they are where fitting would put
            // them, which lets a copied command bring that back.
            fits_depth: is_close(fitted.near, pose.near) && is_close(fitted.far, pose.far),
        })
    }

    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    pub fn pose(&self) -> LookAt {
        self.pose
    }

    pub fn model(&self) -> CameraModel {
        self.model
    }

    pub fn fits_depth(&self) -> bool {
        self.fits_depth
    }

    /// The view matrix of the pose. Even a camera that was given as a bare matrix has one.
    pub fn view(&self) -> DMat4 {
        let [right, up, back] = self.axes();
        let axes = DMat4::from_mat3(glam::DMat3::from_cols(right, up, back));
        axes.transpose() * DMat4::from_translation(-self.pose.eye)
    }

    /// From the space of [`view`](Self::view) to clip space.
    pub fn projection(&self) -> DMat4 {
        match self.model {
            CameraModel::Matrix(projection) => projection,
            _ => self.camera.projection(),
        }
    }

    /// The camera's matrix, with the sign that gives what is in front of it `w > 0`.
    pub fn front_matrix(&self) -> DMat4 {
        let matrix = self.camera.matrix();
        matrix * matrix.row(3).dot(self.pose.target.extend(1.0)).signum()
    }

    pub fn is_parallel(&self) -> bool {
        matches!(self.pose.projection, Projection::Orthographic { .. })
    }

    /// The distance from the eye to the target.
    pub fn distance(&self) -> f64 {
        self.pose.eye.distance(self.pose.target)
    }

    /// The distance from the eye to the far side of the scene's bounding sphere.
    pub fn reach(&self) -> f64 {
        self.pose.eye.distance(self.bounds.center()) + self.bounds.radius()
    }

    /// The camera's right, up and backward unit vectors.
    pub fn axes(&self) -> [DVec3; 3] {
        let axes = self.pose.axes().unwrap_or_default();
        [axes.x_axis, axes.y_axis, axes.z_axis]
    }

    /// Applies `edit` to a copy, and keeps that only if it still makes a valid camera.
    fn change(&mut self, edit: impl FnOnce(&mut Self) -> Result<(), CameraError>) {
        let mut next = *self;
        if edit(&mut next).and_then(|()| next.assemble()).is_ok() {
            *self = next;
        }
    }

    /// Rebuilds the camera from the pose and the model.
    fn assemble(&mut self) -> Result<(), CameraError> {
        if self.fits_depth {
            self.pose = self.pose.fit_depth(self.bounds.corners())?;
        }
        self.camera = match self.model {
            CameraModel::LookAt => self.pose.camera()?,
            CameraModel::ReferencePoint(window) => {
                let centered = self.pose.to_reference_point()?;
                centered.with_window(window).camera()?
            }
            CameraModel::Matrix(projection) => {
                Camera::from_matrix(projection * self.pose.camera()?.view(), self.pose.depth)?
            }
        };
        Ok(())
    }

    /// Sets the look-at parameters. Changing near or far stops them from following the scene.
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
            // This refuses parameters that are impossible before a pose is derived from them.
            given.camera()?;
            rig.pose = pose_of(&given)?.with_depth(rig.pose.depth);
            rig.model = CameraModel::ReferencePoint(given.window);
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
                // An orthographic camera cannot have its far plane at infinity.
                rig.fits_depth |= rig.pose.far.is_infinite();
                Projection::Orthographic { height }
            } else {
                // A perspective needs its near plane in front of the eye.
                rig.fits_depth |= rig.pose.near <= 0.0;
                let fov = 2.0 * (height / 2.0).atan2(rig.distance());
                Projection::Perspective { fov }
            };
            rig.model = CameraModel::LookAt;
            Ok(())
        });
    }

    pub fn use_reference_point(&mut self) {
        self.use_look_at(false);
        self.change(|rig| {
            rig.fits_depth |= rig.pose.far.is_infinite();
            rig.model = CameraModel::ReferencePoint(rig.pose.window_at_target()?);
            Ok(())
        });
    }

    /// Turns aside and moves the window the other way, so that it shows the same but needs a shear.
    pub fn move_window_off_center(&mut self) {
        self.use_reference_point();
        let [right, up, _] = self.axes();
        let eye = self.pose.eye;
        let target = self.pose.target;
        let reach = self.distance();
        self.change(|rig| {
            let forward = (target - eye + (0.2 * up - 0.3 * right) * reach).normalize();
            rig.pose.target = eye + forward * forward.dot(target - eye);
            let [right, up, _] = rig.axes();
            let offset = target - rig.pose.target;
            let middle = glam::dvec2(offset.dot(right), offset.dot(up));
            let mut window = rig.pose.window_at_target()?;
            window.min += middle;
            window.max += middle;
            rig.model = CameraModel::ReferencePoint(window);
            Ok(())
        });
    }

    /// Looks through a camera from the model's file.
    pub fn use_scene_camera(&mut self, given: &SceneCamera) {
        self.change(|rig| {
            let (eye, forward) = (DVec3::from(given.eye), DVec3::from(given.forward));
            // A file's camera has no target, so it gets one at the depth of the scene's centre.
            let ahead = (rig.bounds.center() - eye)
                .dot(forward)
                .max(rig.bounds.radius() / 10.0);
            rig.pose.eye = eye;
            rig.pose.target = eye + forward * ahead;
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
            (rig.model, rig.fits_depth) = (CameraModel::LookAt, false);
            Ok(())
        });
    }

    /// Multiplies the aspect ratio by `factor`, and keeps the vertical field of view.
    pub fn widen(&mut self, factor: f64) {
        self.change(|rig| {
            rig.pose.aspect *= factor;
            match &mut rig.model {
                CameraModel::LookAt => {}
                CameraModel::ReferencePoint(window) => {
                    let growth = window.size().x * (factor - 1.0) / 2.0;
                    window.min.x -= growth;
                    window.max.x += growth;
                }
                CameraModel::Matrix(projection) => {
                    // The first row makes x in clip space, so scaling it changes only the width.
                    projection.set_row(0, projection.row(0) / factor)
                }
            }
            Ok(())
        });
    }

    /// Sets the AABB that the camera is fitted to.
    pub fn set_bounds(&mut self, bounds: Aabb) {
        self.change(|rig| {
            rig.bounds = bounds;
            Ok(())
        });
    }

    pub fn vertical(&self) -> DVec3 {
        self.vertical
    }

    /// The rotation that takes y to the vertical.
    pub fn upright(&self) -> DQuat {
        DQuat::from_rotation_arc(DVec3::Y, self.vertical)
    }

    /// Takes a unit vector for the vertical. The camera stays where it is.
    pub fn set_vertical(&mut self, vertical: DVec3) {
        self.vertical = vertical;
    }
}
