//! Builds projection matrices, which go from camera space to clip space.

use std::f64::consts::PI;

use glam::{DMat4, DVec2, DVec3, DVec4, dvec2, dvec4};

use super::error::{CameraError, finite, positive, require};
use crate::Depth;

/// A depth range, and the end of it that the near plane goes to.
///
/// A plain [`Depth`] converts into the mapping with the near plane at the low end.
/// [`Depth::None`] maps as [`Depth::ZeroToOne`] does, and clips at neither end.
///
/// ```
/// use clipspace::{Depth, camera::DepthMapping};
///
/// assert_eq!(DepthMapping::from(Depth::MinusOneToOne).near_and_far(), [-1.0, 1.0]);
/// assert_eq!(DepthMapping::new(Depth::ZeroToOne, true).near_and_far(), [1.0, 0.0]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct DepthMapping {
    /// The range that is kept.
    pub range: Depth,
    /// Whether the near plane is at the high end, so that a greater depth is nearer.
    pub reversed: bool,
}

impl DepthMapping {
    /// The near plane at the low end of `range`, or at the high end if `reversed`.
    pub const fn new(range: Depth, reversed: bool) -> Self {
        Self { range, reversed }
    }

    /// `z / w` on the near plane and on the far plane.
    pub fn near_and_far(self) -> [f64; 2] {
        let [low, high] = self.range.range().unwrap_or([0.0, 1.0]).map(f64::from);
        if self.reversed {
            [high, low]
        } else {
            [low, high]
        }
    }
}

impl From<Depth> for DepthMapping {
    fn from(range: Depth) -> Self {
        Self::new(range, false)
    }
}

/// The view window: the rectangle of a plane across the view that fills the screen.
///
/// ```
/// use clipspace::camera::Window;
///
/// assert_eq!(Window::centered(4.0, 2.0), Window::new(-2.0, 2.0, -1.0, 1.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The bottom left corner: `umin`, `vmin`.
    pub min: DVec2,
    /// The top right corner: `umax`, `vmax`.
    pub max: DVec2,
}

impl Window {
    /// A window from its edges, which are `umin`, `umax`, `vmin` and `vmax`.
    pub const fn new(left: f64, right: f64, bottom: f64, top: f64) -> Self {
        let (min, max) = (dvec2(left, bottom), dvec2(right, top));
        Self { min, max }
    }

    /// A window around the view axis.
    pub const fn centered(width: f64, height: f64) -> Self {
        Self::new(-width / 2.0, width / 2.0, -height / 2.0, height / 2.0)
    }

    /// Its width and height.
    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// Its middle.
    pub fn center(self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    /// The edges, in the order that [`new`](Self::new) takes them.
    pub fn edges(self) -> [f64; 4] {
        [self.min.x, self.max.x, self.min.y, self.max.y]
    }

    pub(super) fn check(self) -> Result<(), CameraError> {
        let edges @ [left, right, bottom, top] = self.edges();
        finite("window", &edges)?;
        require(left < right && bottom < top, "window", || {
            format!("needs umin < umax and vmin < vmax, but is {left},{right},{bottom},{top}")
        })
    }
}

/// The equivalent of `gluPerspective`. `fov` is vertical, `aspect` is width over height, and `far`
/// may be infinite.
///
/// ```
/// use clipspace::camera::{DepthMapping, perspective};
/// use clipspace::{Depth, glam::dvec3};
///
/// let reversed = DepthMapping::new(Depth::ZeroToOne, true);
/// let matrix = perspective(1.0, 16.0 / 9.0, 0.5, f64::INFINITY, reversed)?;
/// assert_eq!(matrix.project_point3(dvec3(0.0, 0.0, -0.5)).z, 1.0);
/// assert_eq!(matrix.project_point3(dvec3(0.0, 0.0, -8.0)).z, 0.0625);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn perspective(
    fov: f64,
    aspect: f64,
    near: f64,
    far: f64,
    depth: impl Into<DepthMapping>,
) -> Result<DMat4, CameraError> {
    let y = 1.0 / half_tangent(fov)?;
    positive("aspect", aspect)?;
    scale_fits("fov", y)?;
    scale_fits("aspect", y / aspect)?;
    let z = perspective_depth(near, far, depth.into())?;
    let [x, y] = [DVec4::X * (y / aspect), DVec4::Y * y];
    Ok(DMat4::from_rows(x, y, z, DVec4::NEG_Z))
}

/// The equivalent of `glFrustum`: an off-axis perspective through `window` on the near plane. `far`
/// may be infinite.
///
/// ```
/// use clipspace::camera::{Window, frustum};
/// use clipspace::{Depth, glam::dvec3};
///
/// let matrix = frustum(Window::new(0.0, 4.0, -1.0, 1.0), 1.0, 3.0, Depth::MinusOneToOne)?;
/// assert_eq!(matrix.project_point3(dvec3(4.0, 1.0, -1.0)), dvec3(1.0, 1.0, -1.0));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn frustum(
    window: Window,
    near: f64,
    far: f64,
    depth: impl Into<DepthMapping>,
) -> Result<DMat4, CameraError> {
    let z = perspective_depth(near, far, depth.into())?;
    window.check()?;
    let scale = 2.0 * near / window.size();
    let shear = 2.0 * window.center() / window.size();
    scale_fits("window", scale.x)?;
    scale_fits("window", scale.y)?;
    let x = dvec4(scale.x, 0.0, shear.x, 0.0);
    let y = dvec4(0.0, scale.y, shear.y, 0.0);
    Ok(DMat4::from_rows(x, y, z, DVec4::NEG_Z))
}

/// The equivalent of `glOrtho`. `near` may be zero or negative; `far` must be finite.
///
/// ```
/// use clipspace::camera::{Window, orthographic};
/// use clipspace::{Depth, glam::dvec3};
///
/// let matrix = orthographic(Window::centered(8.0, 4.0), 0.0, 16.0, Depth::ZeroToOne)?;
/// assert_eq!(matrix.project_point3(dvec3(2.0, 2.0, -4.0)), dvec3(0.5, 1.0, 0.25));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn orthographic(
    window: Window,
    near: f64,
    far: f64,
    depth: impl Into<DepthMapping>,
) -> Result<DMat4, CameraError> {
    window.check()?;
    finite("near", &[near])?;
    require(far != f64::INFINITY, "far", || {
        "must be finite in an orthographic projection: for no far plane, use the depth range `none`"
            .into()
    })?;
    far_is_beyond(near, far)?;
    let [z_near, z_far] = depth.into().near_and_far();
    let scale = 2.0 / window.size();
    let shift = -window.center() * scale;
    let slope = (z_far - z_near) / (far - near);
    scale_fits("window", scale.x)?;
    scale_fits("window", scale.y)?;
    scale_fits("far", slope)?;
    let x = dvec4(scale.x, 0.0, 0.0, shift.x);
    let y = dvec4(0.0, scale.y, 0.0, shift.y);
    let z = dvec4(0.0, 0.0, -slope, z_near - slope * near);
    Ok(DMat4::from_rows(x, y, z, DVec4::W))
}

/// The bare pinhole at the origin, with its image plane at `z = -distance`.
///
/// Every point lands on that plane, so depth is lost: clip with [`Depth::None`]. Points behind the
/// pinhole get a negative `w`.
///
/// ```
/// use clipspace::{camera::pinhole, glam::dvec3};
///
/// assert_eq!(pinhole(2.0)?.project_point3(dvec3(4.0, 2.0, -8.0)), dvec3(1.0, 0.5, -2.0));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn pinhole(distance: f64) -> Result<DMat4, CameraError> {
    positive("distance", distance)?;
    scale_fits("distance", 1.0 / distance)?;
    let w = DVec4::NEG_Z / distance;
    Ok(DMat4::from_rows(DVec4::X, DVec4::Y, DVec4::Z, w))
}

/// `distance / |z|` times `point`: [`pinhole`] and the divide in one. There is none at `z = 0`.
///
/// ```
/// use clipspace::{camera::pinhole_image, glam::dvec3};
///
/// assert_eq!(pinhole_image(2.0, dvec3(4.0, 2.0, -8.0)), Some(dvec3(1.0, 0.5, -2.0)));
/// assert_eq!(pinhole_image(2.0, dvec3(4.0, 2.0, 0.0)), None);
/// ```
pub fn pinhole_image(distance: f64, point: DVec3) -> Option<DVec3> {
    Some(point * (distance / point.z.abs())).filter(|image| image.is_finite())
}

/// Replaces the near plane of `projection` with `plane`, so that a mirror or a portal clips what is
/// on its near side with no user plane.
///
/// `plane` is in the space that `projection` takes, and keeps `ax + by + cz + d >= 0`, which must be
/// the side away from the eye. Only depth changes. The far plane tilts, as little as keeps all that
/// was visible beyond `plane`. (Lengyel, *Oblique View Frustum Depth Projection and Clipping*, 2005.)
///
/// ```
/// use clipspace::camera::{oblique_near_plane, perspective};
/// use clipspace::{Depth, glam::{dvec3, dvec4}};
///
/// let plain = perspective(1.5, 1.0, 0.1, 100.0, Depth::ZeroToOne)?;
/// let oblique = oblique_near_plane(plain, dvec4(0.5, 0.0, -1.0, -4.0), Depth::ZeroToOne)?;
/// let on_the_mirror = dvec3(2.0, 1.0, -3.0);
/// assert!(oblique.project_point3(on_the_mirror).z.abs() < 1e-12);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn oblique_near_plane(
    projection: DMat4,
    plane: DVec4,
    depth: impl Into<DepthMapping>,
) -> Result<DMat4, CameraError> {
    finite("plane", &plane.to_array())?;
    finite("projection", &projection.to_cols_array())?;
    let inverse = projection.try_inverse();
    let inverse = inverse.ok_or_else(|| CameraError::new("projection", "has no inverse"))?;
    let [z_near, z_far] = depth.into().near_and_far();
    // Planes transform by the inverse transpose.
    let in_clip_space = inverse.transpose() * plane;
    require(in_clip_space.z * (z_far - z_near) > 0.0, "plane", || {
        "must keep the side away from the eye: negate it, or move the eye off it".into()
    })?;
    // The depth row is scaled so that the frustum's corner furthest from the plane lands on the new
    // far plane, which then cuts nothing off.
    let at_furthest_corner =
        in_clip_space.x.abs() + in_clip_space.y.abs() + in_clip_space.z * z_far + in_clip_space.w;
    require(at_furthest_corner > 0.0, "plane", || {
        "leaves nothing of the frustum".into()
    })?;
    let mut oblique = projection;
    let row = projection.row(3) * z_near + plane * ((z_far - z_near) / at_furthest_corner);
    oblique.set_row(2, row);
    Ok(oblique)
}

pub(super) fn half_tangent(fov: f64) -> Result<f64, CameraError> {
    require(fov > 0.0 && fov < PI, "fov", || {
        let degrees = fov.to_degrees() as f32;
        format!("must be above 0 and below 180 degrees, but is {degrees}")
    })?;
    // The tangent of 45 degrees rounds to just under 1, which would move the commonest test points.
    let is_right_angle = fov == PI / 2.0;
    Ok(if is_right_angle {
        1.0
    } else {
        (fov / 2.0).tan()
    })
}

/// The third row of a perspective matrix whose fourth is `-z`.
fn perspective_depth(near: f64, far: f64, depth: DepthMapping) -> Result<DVec4, CameraError> {
    positive("near", near)?;
    let [z_near, z_far] = depth.near_and_far();
    // Written around `z_far`, so that reversed Z keeps its precision as this goes to zero.
    let overshoot = if far == f64::INFINITY {
        0.0
    } else {
        far_is_beyond(near, far)?;
        near / (far - near)
    };
    let offset = (z_near - z_far) * near * (1.0 + overshoot);
    scale_fits("near", offset)?;
    let slope = (z_near - z_far) * overshoot - z_far;
    Ok(dvec4(0.0, 0.0, slope, offset))
}

fn far_is_beyond(near: f64, far: f64) -> Result<(), CameraError> {
    finite("far", &[far])?;
    require(far > near, "far", || {
        format!("must be beyond near ({near}), but is {far}")
    })
}

/// Refuses a scale that `f32` rounds to zero or to infinity, which would flatten the view.
pub(super) fn scale_fits(parameter: &'static str, scale: f64) -> Result<(), CameraError> {
    require((scale as f32).is_normal(), parameter, || {
        format!("is too extreme: it puts {scale:e} in a matrix of f32")
    })
}
