//! The cameras that come with a model.

/// A camera that came with a model, in world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneCamera {
    /// Its name, or empty.
    pub name: String,
    /// Where it stands.
    pub eye: [f64; 3],
    /// The unit direction in which it looks.
    pub forward: [f64; 3],
    /// The unit direction of the picture's top, square to `forward`.
    pub up: [f64; 3],
    /// How much it sees.
    pub projection: SceneProjection,
    /// The distance to the near plane.
    pub near: f64,
    /// The distance to the far plane, which may be infinite.
    pub far: f64,
}

/// How much a [`SceneCamera`] sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SceneProjection {
    /// Rays that meet at the eye.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f64,
        /// Width over height, or `None` to follow the picture.
        aspect: Option<f64>,
    },
    /// Parallel rays.
    Orthographic {
        /// Half the width of the view.
        half_width: f64,
        /// Half the height of the view.
        half_height: f64,
    },
}
