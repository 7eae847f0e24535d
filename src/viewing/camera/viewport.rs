//! The viewport transform goes from normalised device coordinates to the screen.

use glam::{DMat4, DVec2, DVec3, dvec2};

/// Where the square -1..1 lands on the screen. Depth passes through unchanged.
///
/// ```
/// use clipspace::camera::Viewport;
/// use clipspace::glam::{dvec2, dvec3};
///
/// let top_right = dvec3(1.0, 1.0, 0.5);
/// assert_eq!(Viewport::pixels(640.0, 480.0).to_screen(top_right), dvec3(640.0, 0.0, 0.5));
///
/// let y_up = Viewport::new(dvec2(0.0, 0.0), dvec2(640.0, 480.0));
/// assert_eq!(y_up.to_screen(top_right), dvec3(640.0, 480.0, 0.5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewport {
    /// Where the bottom left corner, (-1, -1), lands.
    pub min: DVec2,
    /// Where the top right corner, (1, 1), lands.
    pub max: DVec2,
}

impl Viewport {
    /// A viewport from where its bottom left and top right corners land.
    pub const fn new(min: DVec2, max: DVec2) -> Self {
        Self { min, max }
    }

    /// A whole picture as wgpu counts its pixels: from the top left, with y down.
    pub const fn pixels(width: f64, height: f64) -> Self {
        Self::new(dvec2(0.0, height), dvec2(width, 0.0))
    }

    /// [`to_screen`](Self::to_screen) as a matrix.
    pub fn matrix(self) -> DMat4 {
        DMat4::from_translation(self.min.midpoint(self.max).extend(0.0))
            * DMat4::from_scale(((self.max - self.min) / 2.0).extend(1.0))
    }

    /// From normalised device coordinates to the screen.
    pub fn to_screen(self, ndc: DVec3) -> DVec3 {
        (self.min + (ndc.truncate() + 1.0) / 2.0 * (self.max - self.min)).extend(ndc.z)
    }

    /// From the screen to normalised device coordinates.
    pub fn to_ndc(self, on_screen: DVec3) -> DVec3 {
        let fraction = (on_screen.truncate() - self.min) / (self.max - self.min);
        (2.0 * fraction - 1.0).extend(on_screen.z)
    }
}
