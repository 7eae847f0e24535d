//! This file defines the standard orthographic views of a technical drawing.

use glam::DVec3;

use crate::clipping::data::error::named_option;
use crate::models::mesh::Model;
use crate::models::section::plane::compass;
use crate::viewing::camera::{Camera, CameraError, LookAt, Projection};

/// A side from which a model is seen in an orthographic view. It follows the model's
/// [`up`](Model::up), which is `z` if there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StandardView {
    /// From `-y` if `z` is up, and from `+z` if `y` is.
    Front,
    /// From the side opposite the front.
    Back,
    /// From `-x`.
    Left,
    /// From `+x`.
    Right,
    /// A plan from above, with the front at the bottom of the page.
    Top,
    /// From below, with the front at the top of the page.
    Bottom,
    /// An isometric view, from equally far to the front, to the right and above.
    Iso,
}

impl StandardView {
    /// Every view.
    pub const ALL: &[Self] = &[
        Self::Front,
        Self::Back,
        Self::Left,
        Self::Right,
        Self::Top,
        Self::Bottom,
        Self::Iso,
    ];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["front", "back", "left", "right", "top", "bottom", "iso"][self as usize]
    }

    /// The orthographic camera that sees all of `model` from this side.
    pub fn camera(self, model: &Model) -> Result<Camera, CameraError> {
        let [east, north, up] = compass(model.up);
        let (toward_eye, top) = match self {
            Self::Front => (-north, up),
            Self::Back => (north, up),
            Self::Left => (-east, up),
            Self::Right => (east, up),
            Self::Top => (up, north),
            Self::Bottom => (-up, -north),
            Self::Iso => (east - north + up, up),
        };
        let bounds = model.bounds().unwrap_or_default().map(DVec3::from);
        // Only the direction matters here, since `fit` chooses the position and the height.
        let fitted = LookAt::new(toward_eye, DVec3::ZERO, top)
            .with_projection(Projection::Orthographic { height: 1.0 })
            .fit(bounds)?;
        fitted.camera()
    }
}

named_option!(StandardView);
