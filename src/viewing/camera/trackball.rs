//! A virtual trackball turns a drag of the pointer into a rotation.

use glam::{DQuat, DVec2, DVec3, dvec2};

/// A virtual sphere behind the screen, which the pointer rolls.
///
/// Positions are in pixels, with y down. Rotations are in camera space: x right, y up, z toward the
/// viewer. A pointer outside the sphere holds the nearest point of its silhouette, so a drag that
/// leaves the sphere goes on smoothly, and one around it rolls the scene about the view axis.
///
/// ```
/// use clipspace::camera::{LookAt, Trackball};
/// use clipspace::glam::{DVec3, dvec2, dvec3};
///
/// let ball = Trackball::new(dvec2(400.0, 300.0), 300.0);
/// // From the middle to beyond the right edge: a quarter turn.
/// let rotation = ball.rotation(dvec2(400.0, 300.0), dvec2(790.0, 300.0));
/// assert!((rotation * DVec3::Z).abs_diff_eq(DVec3::X, 1e-12));
///
/// let camera = LookAt::new(dvec3(0.0, 0.0, 5.0), DVec3::ZERO, DVec3::Y).orbit(rotation)?;
/// assert!(camera.eye.abs_diff_eq(dvec3(-5.0, 0.0, 0.0), 1e-12));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trackball {
    center: DVec2,
    radius: f64,
}

impl Trackball {
    /// A sphere whose outline on the screen is this circle.
    pub fn new(center: DVec2, radius: f64) -> Self {
        Self { center, radius }
    }

    /// The point of the unit sphere under `pointer`. A sphere of no size, as in a minimised window,
    /// always gives its pole.
    pub fn lift(&self, pointer: DVec2) -> DVec3 {
        let flat = (pointer - self.center) / self.radius * dvec2(1.0, -1.0);
        match flat.length_squared() {
            squared if squared < 1.0 => flat.extend((1.0 - squared).sqrt()),
            _ => flat.extend(0.0).normalize_or(DVec3::Z),
        }
    }

    /// The rotation that takes the point under `from` to the point under `to`, about the normal of
    /// their radii.
    pub fn rotation(&self, from: DVec2, to: DVec2) -> DQuat {
        let (from, to) = (self.lift(from), self.lift(to));
        let normal = from.cross(to);
        // Opposite radii have no normal, but both are on the silhouette, where the axis is the
        // view's.
        let axis = normal.normalize_or(DVec3::Z);
        // `atan2` stays accurate for small drags, where `acos` of the dot product does not.
        DQuat::from_axis_angle(axis, normal.length().atan2(from.dot(to)))
    }
}
