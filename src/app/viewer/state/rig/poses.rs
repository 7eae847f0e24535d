//! Recovers a look-at pose from a camera that was given by a reference point or as a bare matrix.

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

/// The look-at pose of a bare matrix. A matrix and its negation give the same pose.
pub fn pose_in(camera: &Camera, bounds: Aabb) -> LookAt {
    let (center, radius) = (bounds.center(), bounds.radius());
    let mut matrix = camera.matrix();
    let near_corner = frustum_corners(matrix, camera.depth())[0];
    let limited = camera.depth().range != Depth::None && near_corner.w != 0.0;
    let seen = match limited {
        true => near_corner,
        false => center.extend(1.0),
    };
    // Choose the sign that gives what the camera sees w > 0.
    if matrix.row(3).dot(seen) < 0.0 {
        matrix = -matrix;
    }
    let [x, y, w] = [0, 1, 3].map(|row| matrix.row(row).truncate());
    // In a perspective, w grows along the line of sight. In a parallel projection it is constant, and the
    // line of sight is the direction in which x and y do not change.
    let forward = w.try_normalize().unwrap_or(y.cross(x).normalize());
    // This removes the shear of an off-centre window, and leaves the right and up vectors.
    let [x, y] = [x, y].map(|row| row.reject_from_normalized(forward));
    let (eye, projection) = match camera.eye() {
        Some(eye) => {
            let fov = 2.0 * w.length().atan2(y.length());
            (eye, Projection::Perspective { fov })
        }
        None => {
            // A parallel projection has no eye, so one is put in front of the scene.
            let eye = center - forward * 2.0 * radius;
            let height = 2.0 * matrix.w_axis.w / y.length();
            (eye, Projection::Orthographic { height })
        }
    };
    // A matrix has no target, so it gets one at the depth of the scene's centre, but always ahead.
    let distance = (center - eye).dot(forward).max(radius / 10.0);
    LookAt::new(eye, eye + forward * distance, y)
        .with_projection(projection)
        .with_aspect(y.length() / x.length())
        .with_near_and_far(distance / 100.0, distance + 2.0 * radius)
        .with_depth(camera.depth())
}
