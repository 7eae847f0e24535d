//! This file defines the cameras that a model file may contain.

/// A camera that came with a model, in world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneCamera {
    /// Its name, or empty.
    pub name: String,
    /// Its position.
    pub eye: [f64; 3],
    /// The unit direction in which it looks.
    pub forward: [f64; 3],
    /// The unit direction of the picture's top, perpendicular to `forward`.
    pub up: [f64; 3],
    /// Its projection.
    pub projection: SceneProjection,
    /// The distance to the near plane.
    pub near: f64,
    /// The distance to the far plane, which may be infinite.
    pub far: f64,
}

/// The projection of a [`SceneCamera`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SceneProjection {
    /// A perspective projection, whose rays meet at the eye.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f64,
        /// Width over height, or `None` to follow the picture.
        aspect: Option<f64>,
    },
    /// An orthographic projection, whose rays are parallel.
    Orthographic {
        /// Half the width of the view.
        half_width: f64,
        /// Half the height of the view.
        half_height: f64,
    },
}
