//! How far a file's numbers may be from what their author meant.

use glam::{DAffine3, DVec3};

use super::Mesh;
use super::placement::largest_stretch;

/// Half the step between `f32` values, relative to their size.
pub(crate) const SINGLE: f64 = f32::EPSILON as f64 / 2.0;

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

    /// Adds what `f32` has done. Where that would be a visible share of the mesh, as far from the
    /// origin, the numbers are more likely meant as they are.
    pub(crate) fn add_rounding(&mut self, distance: f64) {
        self.set_rounding(self.rounding() + distance.min(1e-4 * self.size()));
    }

    /// The rounding of the mesh that this one was cut from.
    #[cfg(feature = "files")]
    pub(crate) fn source_rounding(&self) -> f64 {
        self.rounding.distance
    }

    fn size(&self) -> f64 {
        // A sample will do, and costs nothing on a large mesh.
        let sample = self.positions.iter().step_by(self.positions.len() / 64 + 1);
        let ends = super::model::bounds(sample.copied());
        ends.map_or(0.0, |[low, high]| DVec3::from(low).distance(high.into()))
    }
}

/// Gives the meshes of a text file the rounding that the digits of their coordinates show.
#[cfg(feature = "files")]
pub(crate) fn set_from_digits(meshes: &mut [Mesh]) {
    let count: usize = meshes.iter().map(|mesh| mesh.positions.len()).sum();
    let positions = meshes.iter().flat_map(|mesh| &mesh.positions);
    let sample: Vec<_> = positions.step_by(count / 1024 + 1).copied().collect();
    let Some([low, high]) = super::model::bounds(sample.iter().copied()) else {
        return;
    };
    // The most significant digits, the most decimals, and the most digits before the point.
    let (mut digits, mut decimals, mut whole) = (0, 0, i32::MIN);
    for value in sample.as_flattened().iter().filter(|v| v.is_normal()) {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let own = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        let before = exponent.parse().unwrap_or(0) + 1;
        (digits, decimals, whole) = (
            digits.max(own),
            decimals.max(own - before),
            whole.max(before),
        );
    }
    // Programs print a fixed number of either.
    let fixed = if digits >= 6 {
        decimals.min(digits - whole)
    } else {
        decimals
    };
    let distance = 0.5 * 10f64.powi(-fixed);
    // A few digits are what a person types, and means.
    let share = match (digits, decimals) {
        (15.., _) | (_, ..=0) | (..6, ..5) => return,
        (_, 5..) => 1e-3,
        _ => 1e-5,
    };
    if distance <= share * DVec3::from(low).distance(high.into()) {
        meshes
            .iter_mut()
            .for_each(|mesh| mesh.set_rounding(distance));
    }
}

/// How far an object may be out of place because its translation was rounded to `f32`.
pub(super) fn drift(parent: &DAffine3, own: &DAffine3) -> f64 {
    // Programs print an `f32` in full, with nine digits, or with the fewest that read back.
    let was_single = |value: f64| {
        let single = value as f32;
        let is_printed = |digits: String| digits.parse() == Ok(value);
        value.fract() != 0.0
            && (f64::from(single) == value
                || is_printed(format!("{single:e}"))
                || is_printed(format!("{single:.8e}")))
    };
    let rounded = own
        .translation
        .to_array()
        .into_iter()
        .filter(|&v| was_single(v));
    rounded.fold(0.0, |most: f64, value| most.max(value.abs())) * SINGLE * largest_stretch(parent)
}
