//! A [`LookAt`] camera is given by an eye, a target and an up direction.

use glam::{DMat3, DMat4, DQuat, DVec3};

use super::error::{CameraError, positive, require};
use super::projection::{half_tangent, scale_fits};
use super::view::{look_at_axes, turn_and_roll};
use super::{
    Camera, DepthMapping, Parameters, ReferencePoint, Step, Window, look_at, orthographic,
    perspective,
};

/// How a [`LookAt`] camera flattens the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Through the eye.
    Perspective {
        /// The vertical field of view, in radians.
        fov: f64,
    },
    /// Along the view direction.
    Orthographic {
        /// How much of the world fits from the bottom of the screen to the top.
        height: f64,
    },
}

impl Default for Projection {
    /// A perspective of 45 degrees.
    fn default() -> Self {
        let fov = 45_f64.to_radians();
        Self::Perspective { fov }
    }
}

/// The parameters of a look-at camera. Change them freely; [`camera`](Self::camera) checks them.
///
/// ```
/// use clipspace::camera::{LookAt, Projection};
/// use clipspace::glam::{DVec3, dvec3};
///
/// let camera = LookAt::new(dvec3(0.0, 0.0, 5.0), DVec3::ZERO, DVec3::Y)
///     .with_projection(Projection::Orthographic { height: 4.0 })
///     .with_aspect(2.0)
///     .with_near_and_far(1.0, 9.0)
///     .camera()?;
/// assert_eq!(camera.matrix().project_point3(dvec3(2.0, 2.0, 0.0)), dvec3(0.5, 1.0, 0.5));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LookAt {
    /// Where the camera is.
    pub eye: DVec3,
    /// The point in the middle of the screen.
    pub target: DVec3,
    /// A direction that points up the screen.
    pub up: DVec3,
    /// Perspective or orthographic.
    pub projection: Projection,
    /// The width of the screen over its height.
    pub aspect: f64,
    /// The distance from the eye to the near plane.
    pub near: f64,
    /// The distance from the eye to the far plane. It may be infinite in a perspective.
    pub far: f64,
    /// The depths that the two planes go to.
    pub depth: DepthMapping,
}

impl Default for LookAt {
    /// At the origin, looking down `-z`, so that the view matrix is the identity.
    fn default() -> Self {
        Self::new(DVec3::ZERO, DVec3::NEG_Z, DVec3::Y)
    }
}

impl LookAt {
    /// A square perspective of 45 degrees that sees from 0.1 to 100, with wgpu's depth range.
    pub fn new(eye: DVec3, target: DVec3, up: DVec3) -> Self {
        Self {
            eye,
            target,
            up,
            projection: Projection::default(),
            aspect: 1.0,
            near: 0.1,
            far: 100.0,
            depth: DepthMapping::default(),
        }
    }

    /// Sets the projection.
    #[must_use]
    pub fn with_projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets the width of the screen over its height.
    #[must_use]
    pub fn with_aspect(self, aspect: f64) -> Self {
        Self { aspect, ..self }
    }

    /// Sets the distances to the near and the far plane.
    #[must_use]
    pub fn with_near_and_far(self, near: f64, far: f64) -> Self {
        Self { near, far, ..self }
    }

    /// Sets the depth range, or a whole [`DepthMapping`].
    #[must_use]
    pub fn with_depth(self, depth: impl Into<DepthMapping>) -> Self {
        let depth = depth.into();
        Self { depth, ..self }
    }

    /// Checks the parameters and builds the matrices.
    pub fn camera(&self) -> Result<Camera, CameraError> {
        let view = look_at(self.eye, self.target, self.up)?;
        let (near, far, depth) = (self.near, self.far, self.depth);
        let projection = match self.projection {
            Projection::Perspective { fov } => perspective(fov, self.aspect, near, far, depth)?,
            Projection::Orthographic { height } => {
                positive("height", height)?;
                positive("aspect", self.aspect)?;
                // `orthographic` checks these too, but would blame a window that the user never
                // gave.
                scale_fits("height", 2.0 / height)?;
                scale_fits("aspect", 2.0 / height / self.aspect)?;
                orthographic(self.window_at_target()?, near, far, depth)?
            }
        };
        Camera::assemble(Parameters::LookAt(*self), view, projection, depth, "eye")
    }

    /// The camera's right, up and backward directions in the world, as columns.
    pub fn axes(&self) -> Result<DMat3, CameraError> {
        look_at_axes(self.eye, self.target, self.up)
    }

    /// What the screen shows of the plane through the target, in world units.
    pub fn window_at_target(&self) -> Result<Window, CameraError> {
        let height = match self.projection {
            Projection::Perspective { fov } => {
                2.0 * half_tangent(fov)? * self.eye.distance(self.target)
            }
            Projection::Orthographic { height } => height,
        };
        Ok(Window::centered(height * self.aspect, height))
    }

    /// Moves the eye around the target so that the scene seems to turn by `rotation`, which is in
    /// camera space, as a [`Trackball`](super::Trackball) gives it.
    pub fn orbit(self, rotation: DQuat) -> Result<Self, CameraError> {
        // The scene turns one way when the camera turns the other.
        let turned = self.axes()? * DMat3::from_quat(rotation.normalize().inverse());
        Ok(Self {
            eye: self.target + turned.z_axis * self.eye.distance(self.target),
            up: turned.y_axis,
            ..self
        })
    }

    /// The reference-point camera that sees the same, with its view plane through the target. It
    /// takes a perspective with a finite far plane.
    pub fn to_reference_point(&self) -> Result<ReferencePoint, CameraError> {
        self.camera()?;
        let converges = matches!(self.projection, Projection::Perspective { .. });
        require(converges, "projection", || {
            "must be a perspective for a reference-point camera".into()
        })?;
        require(self.far.is_finite(), "far", || {
            "must be finite for a reference-point camera".into()
        })?;
        let focal = self.eye.distance(self.target);
        let camera = ReferencePoint::new(self.target, self.axes()?.z_axis, self.up);
        // Near and far are measured from the eye, and front and back from the view plane.
        let camera = camera.with_front_and_back(focal - self.near, focal - self.far);
        Ok(camera
            .with_window(self.window_at_target()?)
            .with_focal(focal))
    }

    pub(super) fn steps(&self, camera: &Camera) -> Vec<Step> {
        let [turn, roll] = turn_and_roll(DMat3::from_mat4(camera.view()).transpose());
        let (name, does) = match self.projection {
            Projection::Perspective { .. } => ("perspective", "put the distance ahead into w"),
            Projection::Orthographic { .. } => ("orthographic", "scale the view box to clip space"),
        };
        let translation = DMat4::from_translation(-self.eye);
        vec![
            Step::new("translate", "move the eye to the origin", translation),
            Step::new("turn", "turn the view direction onto -z", turn),
            Step::new("roll", "roll until up is +y", roll),
            Step::new(name, does, camera.projection()),
        ]
    }
}
