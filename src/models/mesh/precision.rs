//! This file describes how finely a file stores positions, and decides when `f32` is too coarse for a model.

use glam::DVec3;

use super::placement::max_scale;
use super::{Mesh, Model};

/// `f32` has 24 bits. A model within 2^6 times its size of the origin keeps 18 of them across its extent.
const MAX_DISTANCE_IN_SIZES: f64 = 64.0;
/// A triangle within 2^14 times its size of the origin keeps 10 bits across its extent.
const MAX_DISTANCE_IN_TRIANGLES: f64 = 16384.0;

/// How a file stores positions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// As `f64`, or as text that reads back to the same `f64`.
    #[default]
    Double,
    /// As `f32` offsets from an origin.
    Single {
        /// Zero, except in a glTF file of a far-away model.
        origin: [f64; 3],
    },
}

impl Precision {
    /// Plain `f32`.
    pub const SINGLE: Self = Self::Single { origin: [0.0; 3] };

    /// The position that comes back after writing and reading `position`.
    #[inline]
    pub fn round(self, position: [f64; 3]) -> [f64; 3] {
        match self {
            Self::Double => position,
            Self::Single { origin } => {
                let origin = DVec3::from(origin);
                ((DVec3::from(position) - origin).as_vec3().as_dvec3() + origin).to_array()
            }
        }
    }

    /// The precision that a model's positions seem to have been stored in.
    ///
    /// It is [`SINGLE`](Self::SINGLE) if every one is an `f32`, and `f32` is fine enough for a cut.
    pub fn of(model: &Model) -> Self {
        let mut positions = model.stored_meshes().flat_map(|mesh| &mesh.positions);
        if positions.all(|&p| Self::SINGLE.round(p) == p) && Self::SINGLE.suits(model) {
            Self::SINGLE
        } else {
            Self::Double
        }
    }

    /// Returns plain `f32` if that keeps the model's shape, and otherwise `f32` from an origin near the model.
    #[cfg(feature = "files")]
    pub(crate) fn single_for(model: &Model) -> Self {
        let Some([low, high]) = model.bounds().filter(|_| !Self::SINGLE.suits(model)) else {
            return Self::SINGLE;
        };
        Self::Single {
            origin: Self::origin_near([low.into(), high.into()]).to_array(),
        }
    }

    /// A point near the centre of a box. It is a multiple of a power of two, so that subtracting it
    /// is exact for what lies in the box.
    #[cfg(feature = "files")]
    pub(crate) fn origin_near([low, high]: [DVec3; 2]) -> DVec3 {
        let step = (high - low).max_element().log2().floor().exp2();
        let origin = (low.midpoint(high) / step).round() * step + 0.0;
        if origin.is_finite() { origin } else { low }
    }

    /// Whether rounding to this precision keeps the model's shape, and that of any cut through it.
    pub(crate) fn suits(self, model: &Model) -> bool {
        let (Self::Single { origin }, Some([low, high])) = (self, model.bounds()) else {
            return true;
        };
        let [low, high] = [low, high].map(|corner| DVec3::from(corner) - DVec3::from(origin));
        let farthest = low.abs().max(high.abs()).max_element();
        // Near 1e-38, `f32` values become denormal and lose bits. The lower limit keeps well clear of that.
        let in_range = farthest == 0.0 || (1e-30..=f64::from(f32::MAX)).contains(&farthest);
        in_range
            && farthest <= MAX_DISTANCE_IN_SIZES * (high - low).max_element()
            && typical_triangle(model)
                .is_none_or(|size| farthest <= MAX_DISTANCE_IN_TRIANGLES * size)
    }
}

/// The median size in an even sample of the triangles.
fn typical_triangle(model: &Model) -> Option<f64> {
    let size = |mesh: &Mesh, triangle: &[u32; 3]| {
        let corner = |at: usize| Some(DVec3::from(*mesh.positions.get(triangle[at] as usize)?));
        let (a, b, c) = (corner(0)?, corner(1)?, corner(2)?);
        Some((a.max(b).max(c) - a.min(b).min(c)).max_element()).filter(|&size| size > 0.0)
    };
    // About a thousand triangles are enough for a median, and bound the time on a large model.
    let step = model.triangle_count() / 1024 + 1;
    let mut sizes = Vec::new();
    let mut measure = |mesh: &Mesh, scale: f64| {
        let sample = mesh.triangles.iter().step_by(step);
        sizes.extend(sample.filter_map(|triangle| Some(size(mesh, triangle)? * scale)));
    };
    model.meshes.iter().for_each(|mesh| measure(mesh, 1.0));
    for instance in model.instances() {
        let scale = max_scale(&instance.transform);
        (instance.shape.meshes().iter()).for_each(|mesh| measure(mesh, scale));
    }
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied()
}
