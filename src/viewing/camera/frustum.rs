//! Extracts the frustum's planes and corners, and the vanishing points, from any world-to-clip
//! matrix.

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::DepthMapping;
use super::error::unit;

/// Below this sine, an axis counts as parallel to the screen: a quarter turn is not exact in `f64`.
const PARALLEL: f64 = 1e-12;

/// The planes of a matrix's frustum in the space that it takes: near, far, left, right, bottom and
/// top. [`Depth::None`](crate::Depth::None) leaves the first two out.
///
/// Each keeps `ax + by + cz + d >= 0` and has a unit normal, so that sum is a distance. An infinite
/// far plane is `(0, 0, 0, 1)`, which keeps everything.
///
/// ```
/// use clipspace::camera::{Window, frustum, frustum_planes};
/// use clipspace::{Depth, glam::dvec4};
///
/// let matrix = frustum(Window::centered(2.0, 2.0), 1.0, 5.0, Depth::ZeroToOne)?;
/// let planes = frustum_planes(matrix, Depth::ZeroToOne);
/// assert_eq!(planes[..2], [dvec4(0.0, 0.0, -1.0, -1.0), dvec4(0.0, 0.0, 1.0, 5.0)]);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn frustum_planes(matrix: DMat4, depth: impl Into<DepthMapping>) -> Vec<DVec4> {
    let depth = depth.into();
    let unlimited = depth.range.range().is_none();
    faces(matrix, depth)[if unlimited { 2 } else { 0 }..].to_vec()
}

/// The corners of a matrix's frustum in the space that it takes. In a corner's index, 1 stands for
/// right, 2 for top and 4 for far.
///
/// A corner has `w = 1`. On an infinite far plane it is a unit direction, with `w = 0`.
///
/// ```
/// use clipspace::camera::{Window, frustum, frustum_corners};
/// use clipspace::{Depth, glam::dvec4};
///
/// let matrix = frustum(Window::centered(2.0, 2.0), 1.0, 5.0, Depth::ZeroToOne)?;
/// let far_top_right = frustum_corners(matrix, Depth::ZeroToOne)[7];
/// assert!(far_top_right.abs_diff_eq(dvec4(5.0, 5.0, -5.0, 1.0), 1e-12));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn frustum_corners(matrix: DMat4, depth: impl Into<DepthMapping>) -> [DVec4; 8] {
    let faces = faces(matrix, depth.into());
    std::array::from_fn(|index| {
        let [right, top, far] = [0, 1, 2].map(|bit| index >> bit & 1);
        let corner = intersect_planes(faces[2 + right], faces[4 + top], faces[far]);
        if corner.w != 0.0 {
            return corner / corner.w;
        }
        // Three planes give a point at infinity only up to its sign, which the opposite plane
        // decides.
        let inward = faces[1 - far].dot(corner).signum();
        (unit(corner.truncate()).unwrap_or_default() * inward).extend(0.0)
    })
}

/// Where lines along `direction` meet after the divide. Lines that stay parallel give none.
///
/// ```
/// use clipspace::camera::{pinhole, vanishing_point};
/// use clipspace::glam::{DVec3, dvec2, dvec3};
///
/// let matrix = pinhole(1.0)?;
/// assert_eq!(vanishing_point(matrix, dvec3(1.0, 0.0, -2.0)), Some(dvec2(0.5, 0.0)));
/// assert_eq!(vanishing_point(matrix, DVec3::X), None);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn vanishing_point(matrix: DMat4, direction: DVec3) -> Option<DVec2> {
    // A direction is a point with `w = 0`, and its image is the vanishing point.
    let image = matrix * direction.extend(0.0);
    let greatest_w = matrix.row(3).truncate().length() * direction.length();
    (image.w.abs() > PARALLEL * greatest_w).then(|| DVec2::new(image.x, image.y) / image.w)
}

/// The [`vanishing_point`] of the x, y and z axes. As many as there are make it a one-, two- or
/// three-point perspective.
///
/// ```
/// use clipspace::camera::{LookAt, vanishing_points};
/// use clipspace::glam::{DVec3, dvec3};
///
/// let level = LookAt::new(dvec3(3.0, 0.0, 4.0), DVec3::ZERO, DVec3::Y).camera()?;
/// assert_eq!(vanishing_points(level.matrix()).iter().flatten().count(), 2);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn vanishing_points(matrix: DMat4) -> [Option<DVec2>; 3] {
    DVec3::AXES.map(|axis| vanishing_point(matrix, axis))
}

/// The six planes as sums of the matrix's rows, by Gribb and Hartmann's method.
fn faces(matrix: DMat4, depth: DepthMapping) -> [DVec4; 6] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
    let [z_near, z_far] = depth.near_and_far();
    // This is negative with reversed Z, which turns both depth planes around.
    let away = z_far - z_near;
    let (near, far) = ((z - w * z_near) * away, (w * z_far - z) * away);
    [near, far, w + x, w - x, w + y, w - y].map(|plane| match unit(plane.truncate()) {
        Some(normal) => plane / plane.truncate().dot(normal),
        // An infinite far plane has no normal, and keeps everything or nothing.
        None => DVec4::W * if plane.w < 0.0 { -1.0 } else { 1.0 },
    })
}

/// The homogeneous point where three planes intersect, by Cramer's rule.
pub(super) fn intersect_planes(a: DVec4, b: DVec4, c: DVec4) -> DVec4 {
    let [p, q, r] = [a, b, c].map(DVec4::truncate);
    let point = q.cross(r) * a.w + r.cross(p) * b.w + p.cross(q) * c.w;
    (-point).extend(p.dot(q.cross(r)))
}
