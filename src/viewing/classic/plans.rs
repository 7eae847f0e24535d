//! There are two ways from the canonical frustum to the screen: clip in 3D and then project (Plan
//! A), or clip in homogeneous coordinates and then divide (Plan B).

use glam::{DVec2, DVec3, DVec4};

use super::{Point, Region};
use crate::Depth;
use crate::viewing::camera::{ReferenceMatrices, Viewport};

/// Plan A: clips against the canonical frustum in three dimensions, projects onto the view plane,
/// and maps the square there to the viewport.
///
/// One corner is a point, two are a segment, and more are a polygon. They are in the world, and what
/// is left of them comes back on the screen.
///
/// ```
/// use clipspace::camera::{ReferencePoint, Viewport};
/// use clipspace::classic::plan_a;
/// use clipspace::glam::dvec3;
///
/// let matrices = ReferencePoint::default().matrices()?;
/// let segment = [dvec3(0.0, 0.0, -1.0), dvec3(9.0, 0.0, -1.0)];
/// let on_screen = plan_a(&matrices, Viewport::pixels(100.0, 100.0), &segment);
/// assert!((on_screen[1].x - 100.0).abs() < 1e-9);
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn plan_a(camera: &ReferenceMatrices, viewport: Viewport, corners: &[DVec3]) -> Vec<DVec2> {
    let frustum = Region::canonical_frustum(camera.z_min);
    let distance = camera.view_distance;
    let to_screen = |corner: DVec3| {
        let on_view_plane = corner.truncate() * (distance / -corner.z);
        // The sides slope at 45 degrees, so the window reaches `distance` each way from its centre.
        let fraction = (on_view_plane + distance) / (2.0 * distance);
        viewport.min + fraction * (viewport.max - viewport.min)
    };
    let clipped = clip(&frustum, canonical(camera, corners).collect());
    clipped.into_iter().map(to_screen).collect()
}

/// Plan B: goes on to homogeneous coordinates, clips against the box, and divides afterwards.
///
/// It gives the same picture as [`plan_a`], and each corner also has a depth, from 0 at the front
/// plane to -1 at the back, that is linear on the screen.
///
/// ```
/// use clipspace::camera::{ReferencePoint, Viewport};
/// use clipspace::classic::{plan_a, plan_b};
/// use clipspace::glam::dvec3;
///
/// let (matrices, viewport) = (ReferencePoint::default().matrices()?, Viewport::pixels(9.0, 9.0));
/// let floor = [dvec3(-9.0, -1.0, -5.0), dvec3(9.0, -1.0, -5.0), dvec3(0.0, -1.0, 5.0)];
/// let (a, b) = (plan_a(&matrices, viewport, &floor), plan_b(&matrices, viewport, &floor));
/// assert_eq!((a.len(), b.len()), (4, 4));
/// assert!(a.iter().zip(b).all(|(a, b)| a.abs_diff_eq(b.truncate(), 1e-9)));
/// # Ok::<(), clipspace::camera::CameraError>(())
/// ```
pub fn plan_b(camera: &ReferenceMatrices, viewport: Viewport, corners: &[DVec3]) -> Vec<DVec3> {
    let homogeneous = canonical(camera, corners).map(|c| camera.perspective * c.extend(1.0));
    let to_screen = |corner: DVec4| viewport.to_screen(corner.truncate() / corner.w);
    let the_box = Region::clip_space(Depth::MinusOneToZero);
    let clipped = clip(&the_box, homogeneous.collect());
    clipped.into_iter().map(to_screen).collect()
}

fn canonical(camera: &ReferenceMatrices, corners: &[DVec3]) -> impl Iterator<Item = DVec3> {
    let matrix = camera.canonical();
    corners.iter().map(move |&c| matrix.transform_point3(c))
}

fn clip<P: Point>(region: &Region<P>, corners: Vec<P>) -> Vec<P> {
    match corners[..] {
        [point] if region.outcode(point).is_inside() => corners,
        [a, b] => region.liang_barsky([a, b]).map_or_else(Vec::new, Vec::from),
        _ => region.sutherland_hodgman(&corners),
    }
}
