//! Builds view matrices, which go from world space to camera space.

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::error::{CameraError, direction, finite, require, unit};

/// Below this sine, rounding and not `up` would decide the roll.
const PARALLEL: f64 = 1e-12;

/// The view matrix of a camera at `eye` that faces `target`, with `up` pointing up the screen.
///
/// ```
/// use clipspace::camera::look_at;
/// use clipspace::glam::{DVec3, dvec3};
///
/// let view = look_at(dvec3(5.0, 0.0, 0.0), DVec3::ZERO, DVec3::Y)?;
/// assert_eq!(view.transform_point3(DVec3::ZERO), dvec3(0.0, 0.0, -5.0));
///
/// let from_above = look_at(dvec3(0.0, 5.0, 0.0), DVec3::ZERO, DVec3::Y);
/// assert_eq!(from_above.unwrap_err().parameter(), "up");
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn look_at(eye: DVec3, target: DVec3, up: DVec3) -> Result<DMat4, CameraError> {
    Ok(rotation_onto(look_at_axes(eye, target, up)?) * DMat4::from_translation(-eye))
}

/// The camera's right, up and backward directions, as columns.
pub(super) fn look_at_axes(eye: DVec3, target: DVec3, up: DVec3) -> Result<DMat3, CameraError> {
    finite("eye", &eye.to_array())?;
    finite("target", &target.to_array())?;
    let backward = unit(eye - target).ok_or_else(|| {
        CameraError::new("target", "is at the eye, so there is no view direction")
    })?;
    axes(backward, "up", up)
}

/// The orthonormal camera axes `u`, `v` and `n` as columns, for a unit `n`. Errors call `up` by
/// `name`.
pub(super) fn axes(n: DVec3, name: &'static str, up: DVec3) -> Result<DMat3, CameraError> {
    let across = direction(name, up)?.cross(n);
    require(across.length() > PARALLEL, name, || {
        "is parallel to the view direction: choose one that points across it".into()
    })?;
    // A short cross product is mostly rounding, which need not be at right angles to `n`.
    let u = across.reject_from_normalized(n).normalize();
    Ok(DMat3::from_cols(u, n.cross(u), n))
}

/// The rotation that takes `axes` onto x, y and z.
pub(super) fn rotation_onto(axes: DMat3) -> DMat4 {
    // The inverse of a rotation is its transpose.
    DMat4::from_mat3(axes.transpose())
}

/// Splits [`rotation_onto`] into a turn that keeps the horizon level, and the roll that is left.
pub(super) fn turn_and_roll(camera: DMat3) -> [DMat4; 2] {
    let n = camera.z_axis;
    // Looking along y there is no horizon, so x is taken as right.
    let straight_up_or_down = DMat3::from_cols(DVec3::X, n.cross(DVec3::X), n);
    let level = axes(n, "up", DVec3::Y).unwrap_or(straight_up_or_down);
    let turn = rotation_onto(level);
    [turn, rotation_onto(camera) * turn.transpose()]
}

/// The reflection in the plane `ax + by + cz + d = 0`. It reverses the winding of triangles.
///
/// ```
/// use clipspace::camera::reflection;
/// use clipspace::glam::{dvec3, dvec4};
///
/// let mirror = reflection(dvec4(0.0, 2.0, 0.0, -2.0))?; // y = 1
/// assert_eq!(mirror.transform_point3(dvec3(7.0, 3.0, 0.0)), dvec3(7.0, -1.0, 0.0));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn reflection(plane: DVec4) -> Result<DMat4, CameraError> {
    finite("plane", &plane.to_array())?;
    let normal = direction("plane", plane.truncate())?;
    // With a unit normal the plane gives distances, and a point moves back by twice its own.
    let plane = plane / plane.truncate().dot(normal);
    Ok(DMat4::IDENTITY - outer_product(2.0 * normal, plane))
}

/// The matrix that takes a point to `direction` times the point's distance from `plane`.
pub(super) fn outer_product(direction: DVec3, plane: DVec4) -> DMat4 {
    let [x, y, z, w] = plane.to_array().map(|c| direction.extend(0.0) * c);
    DMat4::from_cols(x, y, z, w)
}
