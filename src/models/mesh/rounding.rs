//! This file estimates how far a file's coordinates may be from what their author meant. Sections
//! and drawings derive their tolerance from that.

use glam::{DAffine3, DVec3};

use super::Mesh;
use super::placement::max_scale;

/// The unit roundoff of `f32`: the largest relative error of rounding to it.
pub(crate) const SINGLE: f64 = f32::EPSILON as f64 / 2.0;
/// The most that `f32` rounding is believed to have moved a mesh, as a fraction of its size.
const MAX_SINGLE_ERROR: f64 = 1e-4;

/// A bound on the rounding error, with the size that the mesh had when it was estimated.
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

    /// Adds the error of rounding to `f32`. Far from the origin that bound would be a visible
    /// fraction of the mesh, and the numbers are more likely meant as they are, so it is capped.
    pub(crate) fn add_rounding(&mut self, distance: f64) {
        self.set_rounding(self.rounding() + distance.min(MAX_SINGLE_ERROR * self.size()));
    }

    /// The rounding of the mesh that this one was cut from.
    #[cfg(feature = "files")]
    pub(crate) fn source_rounding(&self) -> f64 {
        self.rounding.distance
    }

    fn size(&self) -> f64 {
        // Only a rough size is needed, so a sample of 64 vertices keeps this cheap on a large mesh.
        let sample = self.positions.iter().step_by(self.positions.len() / 64 + 1);
        let ends = super::model::bounds(sample.copied());
        ends.map_or(0.0, |[low, high]| DVec3::from(low).distance(high.into()))
    }
}

/// Estimates the rounding of a text file's meshes from how many digits their coordinates have.
#[cfg(feature = "files")]
pub(crate) fn set_from_digits(meshes: &mut [Mesh]) {
    let count: usize = meshes.iter().map(|mesh| mesh.positions.len()).sum();
    let positions = meshes.iter().flat_map(|mesh| &mesh.positions);
    // Printing numbers is slow, so only about a thousand positions are examined.
    let sample: Vec<_> = positions.step_by(count / 1024 + 1).copied().collect();
    let Some([low, high]) = super::model::bounds(sample.iter().copied()) else {
        return;
    };
    // Find the most significant digits, the most decimals, and the most digits before the point.
    let (mut digits, mut decimals, mut whole) = (0, 0, i32::MIN);
    for value in sample.as_flattened().iter().filter(|v| v.is_normal()) {
        // Rust prints the shortest digits that read back, which are those that the file had.
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let significant = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        let before = exponent.parse().unwrap_or(0) + 1;
        digits = digits.max(significant);
        decimals = decimals.max(significant - before);
        whole = whole.max(before);
    }
    let mut fixed = decimals;
    // Programs print a fixed number either of decimals, or of significant digits, which is six by
    // default in C. In the second case the largest values have the fewest decimals.
    if digits >= 6 {
        fixed = decimals.min(digits - whole);
    }
    let distance = 0.5 * 10f64.powi(-fixed);
    // The error is believed only up to a fraction of the model's size, which is larger where the
    // many decimals show that a program printed them.
    let fraction = match (digits, decimals) {
        // Fifteen digits are a full `f64`. Integers and short numbers are what a person types, and are exact.
        (15.., _) | (_, ..=0) | (..6, ..5) => return,
        (_, 5..) => 1e-3,
        _ => 1e-5,
    };
    if distance <= fraction * DVec3::from(low).distance(high.into()) {
        for mesh in meshes {
            mesh.set_rounding(distance);
        }
    }
}

/// How far an object may be out of place because its translation was rounded to `f32`.
pub(super) fn drift(parent: &DAffine3, local: &DAffine3) -> f64 {
    // A number came from an `f32` if it is one, or prints as one with nine digits or with the
    // fewest that read back. Integers are taken to be exact.
    let was_single = |value: f64| {
        let single = value as f32;
        let is_printed = |digits: String| digits.parse() == Ok(value);
        value.fract() != 0.0
            && (f64::from(single) == value
                || is_printed(format!("{single:e}"))
                || is_printed(format!("{single:.8e}")))
    };
    let translation = local.translation.to_array();
    let rounded = translation.into_iter().filter(|&v| was_single(v));
    rounded.fold(0.0, |most: f64, value| most.max(value.abs())) * SINGLE * max_scale(parent)
}
