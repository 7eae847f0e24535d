//! A [`ReferencePoint`] camera is given by a view plane, a window on it, and an eye in front of it.
//! The terms VRP, VPN and VUP are those of Foley and van Dam's textbook.

use glam::{DMat3, DMat4, DVec3, DVec4, dvec3, dvec4};

use super::error::{CameraError, direction, finite, positive, require};
use super::projection::scale_fits;
use super::view::{axes, rotation_onto};
use super::{Camera, DepthMapping, Parameters, Step, Window};
use crate::Depth;

/// The parameters of a reference-point camera. Change them freely; [`camera`](Self::camera) and
/// [`matrices`](Self::matrices) check them.
///
/// `focal`, `front` and `back` are positions along the normal, with `back < front < focal`:
///
/// ```text
///   back           view plane    front      eye
///    |                 |           |
///  --+----------------VRP----------+---------o--> VPN
///    |                 |           |
/// ```
///
/// Its depth range is [`Depth::MinusOneToZero`], with the front plane at 0.
///
/// ```
/// use clipspace::camera::{ReferencePoint, Window};
/// use clipspace::glam::{DVec3, dvec3};
///
/// let parameters = ReferencePoint::new(DVec3::ZERO, DVec3::Z, DVec3::Y)
///     .with_window(Window::new(0.0, 4.0, -1.0, 1.0))
///     .with_focal(2.0)
///     .with_front_and_back(1.0, -8.0);
/// let point = dvec3(3.0, 0.5, -2.0);
///
/// let canonical = parameters.matrices()?.canonical().transform_point3(point);
/// assert!(canonical.abs_diff_eq(dvec3(-0.1, 0.1, -0.4), 1e-15));
///
/// let divided = parameters.camera()?.matrix().project_point3(point);
/// assert!(divided.abs_diff_eq(dvec3(-0.25, 0.25, -5.0 / 6.0), 1e-15));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReferencePoint {
    /// The view reference point: the origin of the view plane.
    pub vrp: DVec3,
    /// The view plane's normal, toward the viewer.
    pub vpn: DVec3,
    /// A direction that points up the screen.
    pub vup: DVec3,
    /// The part of the view plane that fills the screen.
    pub window: Window,
    /// Where the eye is along the normal. It is above zero.
    pub focal: f64,
    /// Where the front plane is along the normal.
    pub front: f64,
    /// Where the back plane is along the normal.
    pub back: f64,
}

/// Each matrix of a [`ReferencePoint`] camera, in the order in which they apply.
///
/// The first six lead to the canonical frustum: `|x| <= -z`, `|y| <= -z`, `-1 <= z <= z_min`.
///
/// ```
/// use clipspace::camera::ReferencePoint;
/// use clipspace::glam::DVec3;
///
/// let parameters = ReferencePoint::default();
/// let m = parameters.matrices()?;
/// assert_eq!((m.t2 * m.r * m.t1).transform_point3(parameters.eye()?), DVec3::ZERO);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReferenceMatrices {
    /// Moves the VRP to the origin.
    pub t1: DMat4,
    /// Turns `u`, `v` and `n` onto x, y and z.
    pub r: DMat4,
    /// Moves the eye to the origin.
    pub t2: DMat4,
    /// Shears the middle of the window onto the z axis.
    pub s1: DMat4,
    /// Scales x and y so that the sides slope at 45 degrees.
    pub sc1: DMat4,
    /// Scales everything so that the back plane is at `z = -1`.
    pub sc2: DMat4,
    /// Takes the canonical frustum to clip space: `(x, y, (z - z_min) / (1 + z_min), -z)`.
    pub perspective: DMat4,
    /// The `z` of the canonical frustum's front plane, between -1 and 0.
    pub z_min: f64,
    /// The distance from the eye to the view plane in the canonical frustum.
    pub view_distance: f64,
}

impl Default for ReferencePoint {
    /// The view plane is `z = 0`, seen from `+z`.
    fn default() -> Self {
        Self::new(DVec3::ZERO, DVec3::Z, DVec3::Y)
    }
}

impl ReferencePoint {
    /// A window of -1..1 each way, the eye at 1, the front plane at 0.9 and the back plane at -99.
    pub fn new(vrp: DVec3, vpn: DVec3, vup: DVec3) -> Self {
        Self {
            vrp,
            vpn,
            vup,
            window: Window::centered(2.0, 2.0),
            focal: 1.0,
            front: 0.9,
            back: -99.0,
        }
    }

    /// Sets the window.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        Self { window, ..self }
    }

    /// Sets where the eye is along the normal.
    #[must_use]
    pub fn with_focal(self, focal: f64) -> Self {
        Self { focal, ..self }
    }

    /// Sets where the front and the back plane are along the normal.
    #[must_use]
    pub fn with_front_and_back(mut self, front: f64, back: f64) -> Self {
        (self.front, self.back) = (front, back);
        self
    }

    /// `u`, `v` and `n` in the world, as columns.
    pub fn axes(&self) -> Result<DMat3, CameraError> {
        axes(direction("vpn", self.vpn)?, "vup", self.vup)
    }

    /// Where the eye is in the world.
    pub fn eye(&self) -> Result<DVec3, CameraError> {
        Ok(self.vrp + direction("vpn", self.vpn)? * self.focal)
    }

    /// Checks the parameters and builds the camera.
    pub fn camera(&self) -> Result<Camera, CameraError> {
        let m = self.matrices()?;
        Camera::assemble(
            Parameters::ReferencePoint(*self),
            m.t2 * m.r * m.t1,
            m.perspective * m.sc2 * m.sc1 * m.s1,
            DepthMapping::new(Depth::MinusOneToZero, true),
            "vrp",
        )
    }

    /// Checks the parameters and builds the matrix of each step.
    pub fn matrices(&self) -> Result<ReferenceMatrices, CameraError> {
        self.check()?;
        let Self { focal, .. } = *self;
        // The camera looks down -z, so adding this times z moves the window's centre onto the axis.
        let shear = self.window.center() / focal;
        let scale = 2.0 * focal / self.window.size();
        let length = focal - self.back;
        let z_min = (self.front - focal) / length;
        // This is 1 / (1 + z_min), without the cancellation when the planes are close.
        let stretch = length / (self.front - self.back);
        scale_fits("window", scale.x / length)?;
        scale_fits("window", scale.y / length)?;
        scale_fits("front", z_min * stretch)?;
        let sheared_z = dvec4(shear.x, shear.y, 1.0, 0.0);
        let depth = dvec4(0.0, 0.0, stretch, -z_min * stretch);
        Ok(ReferenceMatrices {
            t1: DMat4::from_translation(-self.vrp),
            r: rotation_onto(self.axes()?),
            t2: DMat4::from_translation(dvec3(0.0, 0.0, -focal)),
            s1: DMat4::from_cols(DVec4::X, DVec4::Y, sheared_z, DVec4::W),
            sc1: DMat4::from_scale(scale.extend(1.0)),
            sc2: DMat4::from_scale(DVec3::splat(1.0 / length)),
            perspective: DMat4::from_rows(DVec4::X, DVec4::Y, depth, DVec4::NEG_Z),
            z_min,
            view_distance: focal / length,
        })
    }

    fn check(&self) -> Result<(), CameraError> {
        let (focal, front, back) = (self.focal, self.front, self.back);
        finite("vrp", &self.vrp.to_array())?;
        self.axes()?;
        positive("focal", focal)?;
        self.window.check()?;
        finite("front", &[front])?;
        finite("back", &[back])?;
        require(front < focal, "front", || {
            format!("must be less than focal ({focal}), where the eye is, but is {front}")
        })?;
        require(back < front, "back", || {
            format!("must be less than front ({front}), but is {back}")
        })?;
        scale_fits("back", 1.0 / (focal - back))
    }
}

impl ReferenceMatrices {
    /// From the world to the canonical frustum: the product of the first six.
    pub fn canonical(&self) -> DMat4 {
        self.sc2 * self.sc1 * self.s1 * self.t2 * self.r * self.t1
    }

    pub(super) fn steps(&self) -> Vec<Step> {
        let to_clip_space = "take the canonical frustum to clip space";
        vec![
            Step::new("T1", "move the VRP to the origin", self.t1),
            Step::new("R", "turn u, v and n onto x, y and z", self.r),
            Step::new("T2", "move the eye to the origin", self.t2),
            Step::new("S1", "shear the window's middle onto the z axis", self.s1),
            Step::new("Sc1", "scale the sides to 45 degrees", self.sc1),
            Step::new("Sc2", "scale the back plane to z = -1", self.sc2),
            Step::new("perspective", to_clip_space, self.perspective),
        ]
    }
}
