//! The look-at pose of a camera that was given in another way.

use clipspace::Depth;
use clipspace::camera::{Camera, CameraError, LookAt, Projection, ReferencePoint, frustum_corners};
use clipspace::mesh::Aabb;

pub fn pose_of(given: &ReferencePoint) -> Result<LookAt, CameraError> {
    let size = given.window.size();
    let fov = 2.0 * (size.y / 2.0).atan2(given.focal);
    Ok(LookAt::new(given.eye()?, given.vrp, given.vup)
        .with_projection(Projection::Perspective { fov })
        .with_aspect(size.x / size.y)
        .with_near_and_far(given.focal - given.front, given.focal - given.back))
}

/// A look-at camera that stands where a bare matrix does. A matrix and its negation give the same.
pub fn pose_in(camera: &Camera, bounds: Aabb) -> LookAt {
    let (center, radius) = (bounds.center(), bounds.radius());
    let mut matrix = camera.matrix();
    let near_corner = frustum_corners(matrix, camera.depth())[0];
    let limited = camera.depth().range != Depth::None && near_corner.w != 0.0;
    let seen = if limited {
        near_corner
    } else {
        center.extend(1.0)
    };
    if matrix.row(3).dot(seen) < 0.0 {
        matrix = -matrix;
    }
    let [x, y, w] = [0, 1, 3].map(|row| matrix.row(row).truncate());
    let forward = w.try_normalize().unwrap_or(y.cross(x).normalize());
    let [x, y] = [x, y].map(|row| row.reject_from_normalized(forward));
    let (eye, projection) = match camera.eye() {
        Some(eye) => (
            eye,
            Projection::Perspective {
                fov: 2.0 * w.length().atan2(y.length()),
            },
        ),
        None => {
            let height = 2.0 * matrix.w_axis.w / y.length();
            (
                center - forward * 2.0 * radius,
                Projection::Orthographic { height },
            )
        }
    };
    let distance = (center - eye).dot(forward).max(radius / 10.0);
    LookAt::new(eye, eye + forward * distance, y)
        .with_projection(projection)
        .with_aspect(y.length() / x.length())
        .with_near_and_far(distance / 100.0, distance + 2.0 * radius)
        .with_depth(camera.depth())
}
