//! Places a camera so that it frames a bounding box.

use glam::{BVec3, DVec2, DVec3, dvec2};

use super::error::{CameraError, finite, positive};
use super::projection::half_tangent;
use super::{LookAt, Projection};

/// The room left around the box, as a factor on its size.
const MARGIN: f64 = 1.1;
/// The largest ratio of far to near, so that an `f32` depth buffer still tells surfaces apart.
const DEPTH_RATIO: f64 = 1e4;

impl LookAt {
    /// Aims at the middle of the box `[min, max]` and frames it, from the same direction as before.
    ///
    /// ```
    /// use clipspace::camera::LookAt;
    /// use clipspace::glam::{DVec3, dvec3};
    ///
    /// let bounds = [dvec3(10.0, 10.0, 10.0), dvec3(14.0, 11.0, 12.0)];
    /// let camera = LookAt::new(DVec3::ONE, DVec3::ZERO, DVec3::Y).fit(bounds)?.camera()?;
    /// for corner in bounds {
    ///     assert!(camera.matrix().project_point3(corner).abs().max_element() < 1.0);
    /// }
    /// # Ok::<(), clipspace::camera::CameraError>(())
    /// ```
    pub fn fit(self, bounds: [DVec3; 2]) -> Result<Self, CameraError> {
        self.fit_around(bounding_sphere(bounds)?.0, bounds)
    }

    /// As [`fit`](Self::fit), but aims at `target`. It sets the eye, the near and far planes, and
    /// the height of an orthographic projection.
    pub fn fit_around(mut self, target: DVec3, bounds: [DVec3; 2]) -> Result<Self, CameraError> {
        let (center, radius) = bounding_sphere(bounds)?;
        let axes = self.axes()?;
        finite("target", &target.to_array())?;
        positive("aspect", self.aspect)?;
        let half_tangent = match self.projection {
            Projection::Perspective { fov } => half_tangent(fov)?,
            // Any distance would do. This one keeps the size on a switch to a default perspective.
            Projection::Orthographic { .. } => 22.5_f64.to_radians().tan(),
        };
        // Start outside the bounding sphere, with room for the near plane that `fit_depth` sets.
        let mut distance = (center - target).dot(axes.z_axis).max(0.0) + MARGIN * MARGIN * radius;
        let mut half_height = 0.0_f64;
        // Back off until each corner of the box is inside the frustum's sides.
        for index in 0..8 {
            let high = BVec3::new(index & 1 != 0, index & 2 != 0, index & 4 != 0);
            let corner = axes.transpose() * (DVec3::select(high, bounds[1], bounds[0]) - target);
            let extent: DVec2 = corner.truncate().abs() / dvec2(self.aspect, 1.0);
            half_height = half_height.max(MARGIN * extent.max_element());
            distance = distance.max(corner.z + MARGIN * extent.max_element() / half_tangent);
        }
        if let Projection::Orthographic { height } = &mut self.projection {
            // A point, or a line along the view, has no extent on the screen to fit.
            let has_size = half_height > radius / DEPTH_RATIO;
            *height = 2.0 * if has_size { half_height } else { radius };
        }
        self.eye = target + axes.z_axis * distance;
        self.target = target;
        self.fit_depth(bounds)
    }

    /// Moves the near and far planes to either side of the box, and nothing else. With the eye in
    /// or close to the box, near is a ten-thousandth of far.
    pub fn fit_depth(self, bounds: [DVec3; 2]) -> Result<Self, CameraError> {
        let (center, radius) = bounding_sphere(bounds)?;
        let ahead = (self.eye - center).dot(self.axes()?.z_axis);
        let far = ahead.max(0.0) + MARGIN * radius;
        let near = (ahead - MARGIN * radius).max(far / DEPTH_RATIO);
        Ok(self.with_near_and_far(near, far))
    }
}

/// The bounding sphere of a box. A single point gets a radius that `f32` can still resolve at its
/// coordinates.
fn bounding_sphere([min, max]: [DVec3; 2]) -> Result<(DVec3, f64), CameraError> {
    finite("bounds", [min.to_array(), max.to_array()].as_flattened())?;
    let (center, radius) = (min.midpoint(max), min.distance(max) / 2.0);
    let of_a_point = (center.length() * 1e-6).max(1.0);
    Ok((center, if radius > 0.0 { radius } else { of_a_point }))
}
