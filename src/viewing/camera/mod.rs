//! This module has cameras, and every matrix between the world and the screen.
//!
//! Vectors are columns, space is right-handed, and a camera looks down its own `-z`. Angles are in
//! radians. The arithmetic is `f64`; [`Camera::clip_matrix`] rounds once, for the clippers.
//!
//! Describe a camera with [`LookAt`] or [`ReferencePoint`], or bring your own matrix with
//! [`Camera::from_matrix`]. Each gives a checked [`Camera`], which feeds any back end:
//!
//! ```
//! use clipspace::camera::LookAt;
//! use clipspace::glam::{DVec3, dvec3};
//! use clipspace::{Backend, Clipper, Input};
//!
//! let camera = LookAt::new(dvec3(0.0, 0.0, 5.0), DVec3::ZERO, DVec3::Y).camera()?;
//! let points = [[0.0, 0.0, 0.0], [0.0, 0.0, 9.0]]; // the second is behind the eye
//! let input = Input::points(&points).with_matrix(camera.clip_matrix());
//! let clipped = Clipper::new(Backend::Cpu)?.clip(&input, &camera.volume())?;
//! assert_eq!(clipped.indices(), [0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checked;
mod error;
mod fit;
mod frustum;
mod lens;
mod look_at;
mod projection;
mod reference_point;
mod trackball;
mod view;
mod viewport;

pub use checked::{Camera, Parameters, Step};
pub use error::CameraError;
pub use frustum::{frustum_corners, frustum_planes, vanishing_point, vanishing_points};
pub use lens::ThinLens;
pub use look_at::{LookAt, Projection};
pub use projection::{
    DepthMapping, Window, frustum, oblique_near_plane, orthographic, perspective, pinhole,
    pinhole_image,
};
pub use reference_point::{ReferenceMatrices, ReferencePoint};
pub use trackball::Trackball;
pub use view::{look_at, reflection};
pub use viewport::Viewport;
