//! [`Layers`] works out where evenly spaced planes fall.

use crate::models::section::{Cutter, SectionError};

/// A plane this near the model's end, as a fraction of a step, would only shave rounding off it.
const SLIVER: f64 = 1e-5;
/// Further from the origin than this many steps, `f64` cannot place a plane to within a sliver.
const MOST_STEPS: f64 = SLIVER / f64::EPSILON;

/// Layers of one thickness, which give the places for [`Cutter::slices`] and [`Cutter::slabs`].
///
/// ```
/// use clipspace::section::Layers;
///
/// assert_eq!(Layers::new(3.0).middles([0.0, 9.0])?, [1.5, 4.5, 7.5]);
/// let contours = Layers::new(5.0).with_origin(0.0);
/// assert_eq!(contours.boundaries([412.3, 428.0])?, [415.0, 420.0, 425.0]);
/// # Ok::<(), clipspace::section::SectionError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layers {
    thickness: f64,
    origin: Option<f64>,
}

impl Layers {
    /// Layers that start at the low end of the span that they divide.
    pub fn new(thickness: f64) -> Self {
        Self {
            thickness,
            origin: None,
        }
    }

    /// Puts the boundaries at whole multiples of the thickness from `origin`, either way.
    #[must_use]
    pub fn with_origin(mut self, origin: f64) -> Self {
        self.origin = Some(origin);
        self
    }

    /// The places where two layers meet, between the ends of `span` and not on them.
    pub fn boundaries(self, span: [f64; 2]) -> Result<Vec<f64>, SectionError> {
        self.places(span, 0.0)
    }

    /// The middles of the layers, between the ends of `span` and not on them.
    pub fn middles(self, span: [f64; 2]) -> Result<Vec<f64>, SectionError> {
        self.places(span, 0.5)
    }

    /// The places that are this `fraction` of the way through each layer.
    fn places(self, [low, high]: [f64; 2], fraction: f64) -> Result<Vec<f64>, SectionError> {
        let (step, origin) = (self.thickness, self.origin.unwrap_or(low));
        // These count steps from the origin. A plane within a sliver of either end is left out.
        let first = ((low - origin) / step - fraction + SLIVER).ceil();
        let last = ((high - origin) / step - fraction - SLIVER).floor();
        let count = (last - first + 1.0).max(0.0);
        // The sum is NaN if any of the three is.
        let is_valid = step > 0.0 && step.is_finite() && !(low + high + origin).is_nan();
        if is_valid && count >= Cutter::MAX_TILES as f64 {
            return Err(SectionError::TooManyTiles(count as usize));
        }
        if !is_valid || first.abs() > MOST_STEPS {
            return Err(SectionError::UnorderedPlanes);
        }
        // Three steps of 0.1 are not 0.3 in `f64`, but they are to the 15 digits that it holds.
        let largest = origin.abs().max(low.abs()).max(high.abs());
        let decimals = (14.0 - largest.log10().floor()) as usize;
        let place = |index: usize| {
            let place = origin + step * (first + index as f64 + fraction);
            match self.origin {
                Some(_) => format!("{place:.decimals$}").parse().unwrap_or(place) + 0.0,
                None => place,
            }
        };
        Ok((0..count as usize).map(place).collect())
    }
}
