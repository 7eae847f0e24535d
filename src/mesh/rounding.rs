//! How far a file's numbers may be from what their author meant.

use glam::{DAffine3, DVec3};

use super::Mesh;
use super::placement::largest_stretch;

/// Half the step between `f32` values, relative to their size.
pub(super) const SINGLE: f64 = f32::EPSILON as f64 / 2.0;

/// A distance, and the size of the mesh that it was found for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rounding {
    distance: f64,
    size: f64,
}

impl Mesh {
    /// How far a coordinate may be from what its author meant, or 0 if nothing says so.
    ///
    /// A reader finds it from the decimals of a text file, and from the `f32` positions and node
    /// transforms of glTF. It shrinks with a mesh that is scaled down.
    pub fn rounding(&self) -> f64 {
        match self.rounding {
            Rounding { distance: 0.0, .. } => 0.0,
            Rounding { distance, size } => distance * (self.size() / size).min(1.0),
        }
    }

    pub(crate) fn set_rounding(&mut self, distance: f64) {
        let size = if distance > 0.0 { self.size() } else { 0.0 };
        self.rounding = Rounding { distance, size };
    }

    fn size(&self) -> f64 {
        // A sample will do, and costs nothing on a large mesh.
        let sample = self.positions.iter().step_by(self.positions.len() / 64 + 1);
        let ends = super::model::bounds(sample.copied());
        ends.map_or(0.0, |[low, high]| DVec3::from(low).distance(high.into()))
    }
}

/// How far an object may be out of place because its translation was rounded to `f32`.
pub(super) fn drift(parent: &DAffine3, own: &DAffine3) -> f64 {
    // Programs print an `f32` in full, with nine digits, or with the fewest that read back.
    let was_single = |value: f64| {
        let single = value as f32;
        let is_printed = |digits: String| digits.parse() == Ok(value);
        f64::from(single) == value
            || is_printed(format!("{single:e}"))
            || is_printed(format!("{single:.8e}"))
    };
    let rounded = own
        .translation
        .to_array()
        .into_iter()
        .filter(|&v| was_single(v));
    rounded.fold(0.0, |most: f64, value| most.max(value.abs())) * SINGLE * largest_stretch(parent)
}
