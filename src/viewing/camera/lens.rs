//! The thin-lens model gives depth of field, as the average of several pinhole cameras.

use std::f64::consts::PI;

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::error::{CameraError, finite, positive, require, unit};
use super::view::outer_product;
use super::{Camera, Parameters};

/// A thin lens in place of a camera's pinhole.
///
/// Each point of the lens sees through an off-axis frustum of its own, and all of these share their
/// window in the plane of focus. The average of their pictures has depth of field.
///
/// ```
/// use clipspace::camera::{LookAt, ThinLens};
/// use clipspace::glam::dvec3;
///
/// let camera = LookAt::default().camera()?;
/// let lens = ThinLens::new(0.2, 5.0)?;
/// let in_focus = dvec3(1.0, 1.0, -5.0);
/// for sample in ThinLens::samples(32) {
///     let seen = lens.camera(&camera, sample)?.matrix().project_point3(in_focus);
///     assert!(seen.abs_diff_eq(camera.matrix().project_point3(in_focus), 1e-12));
/// }
/// assert_eq!(lens.blur(10.0), 0.1);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ThinLens {
    aperture: f64,
    focus: f64,
}

impl ThinLens {
    /// A lens with the diameter `aperture` that is sharp at the distance `focus` along the view
    /// axis. Both are in world units.
    pub fn new(aperture: f64, focus: f64) -> Result<Self, CameraError> {
        finite("aperture", &[aperture])?;
        require(aperture >= 0.0, "aperture", || {
            format!("must be 0 or more, but is {aperture}")
        })?;
        positive("focus", focus)?;
        Ok(Self { aperture, focus })
    }

    /// The diameter.
    pub fn aperture(&self) -> f64 {
        self.aperture
    }

    /// The distance to the plane of focus.
    pub fn focus(&self) -> f64 {
        self.focus
    }

    /// `count` points that cover the unit disc evenly, with their mean at its middle.
    pub fn samples(count: usize) -> impl ExactSizeIterator<Item = DVec2> {
        // This is Vogel's spiral. The square root gives each sample the same area.
        let golden_angle = PI * (3.0 - 5_f64.sqrt());
        let spiral = move |index: usize| {
            let radius = ((index as f64 + 0.5) / count as f64).sqrt();
            DVec2::from_angle(index as f64 * golden_angle) * radius
        };
        // An off-centre mean would shift the blurred picture. Centring may push samples outside the
        // disc, so they are scaled back in.
        let mean = (0..count).map(spiral).sum::<DVec2>() / count as f64;
        let radius = (0..count).map(|index| spiral(index).distance(mean));
        let radius = radius.fold(1.0, f64::max);
        (0..count).map(move |index| (spiral(index) - mean) / radius)
    }

    /// What the point `sample` of the lens sees, where the lens is the unit disc and `pinhole` is
    /// the perspective camera at its middle.
    pub fn camera(&self, pinhole: &Camera, sample: DVec2) -> Result<Camera, CameraError> {
        finite("sample", &sample.to_array())?;
        let projection = pinhole.projection();
        let (ahead, [right, up]) = lens_plane(projection)?;
        let offset = (right * sample.x + up * sample.y) * (self.aperture / 2.0);
        // The shear undoes the eye's move in the plane of focus, and only there.
        let shear = DMat4::IDENTITY + outer_product(offset / self.focus, ahead);
        Camera::assemble(
            Parameters::Matrix,
            DMat4::from_translation(-offset) * pinhole.view(),
            projection * shear,
            pinhole.depth(),
            "aperture",
        )
    }

    /// The blur circle's diameter: how far a point at `distance` spreads in the plane of focus.
    pub fn blur(&self, distance: f64) -> f64 {
        self.aperture * (1.0 - self.focus / distance).abs()
    }

    /// The height of that disc in a picture from `pinhole` that is `height` pixels high.
    pub fn blur_in_pixels(
        &self,
        pinhole: &Camera,
        distance: f64,
        height: f64,
    ) -> Result<f64, CameraError> {
        let projection = pinhole.projection();
        let (_, [_, up]) = lens_plane(projection)?;
        let w_in_focus = projection.row(3).truncate().length() * self.focus;
        let ndc_per_unit = projection.row(1).truncate().dot(up).abs() / w_in_focus;
        Ok(self.blur(distance) * ndc_per_unit * height / 2.0)
    }

    /// The diameter of that disc on a sensor, behind a lens of this focal length.
    ///
    /// ```
    /// use clipspace::camera::ThinLens;
    ///
    /// // A 50 mm lens at f/2, focused at 1 m, spreads a star over 1.3 mm.
    /// let lens = ThinLens::new(25.0, 1000.0)?;
    /// assert!((lens.circle_of_confusion(50.0, f64::INFINITY) - 1.316).abs() < 1e-3);
    /// # Ok::<(), clipspace::camera::CameraError>(())
    /// ```
    pub fn circle_of_confusion(&self, focal_length: f64, distance: f64) -> f64 {
        self.blur(distance) * Self::image_distance(focal_length, self.focus).abs() / self.focus
    }

    /// The lens law, `1/u + 1/v = 1/f`: how far behind a lens a point at `distance` is sharp. The
    /// image of a point within the focal length is virtual, and its distance negative.
    ///
    /// ```
    /// assert_eq!(clipspace::camera::ThinLens::image_distance(2.0, 4.0), 4.0);
    /// ```
    pub fn image_distance(focal_length: f64, distance: f64) -> f64 {
        focal_length / (1.0 - focal_length / distance)
    }
}

/// The plane of the lens, scaled to give the distance ahead, and its right and up directions.
fn lens_plane(projection: DMat4) -> Result<(DVec4, [DVec3; 2]), CameraError> {
    let parallel = || CameraError::new("aperture", "needs a perspective camera");
    let (x, w) = (projection.row(0).truncate(), projection.row(3));
    let forward = unit(w.truncate()).ok_or_else(parallel)?;
    let right = unit(x.reject_from_normalized(forward)).ok_or_else(parallel)?;
    Ok((w / w.truncate().dot(forward), [right, right.cross(forward)]))
}
