//! An outcode has a bit for each plane that a point is outside of.

use std::fmt;

/// Which planes of a [`Region`](super::Region) a point is outside of. It prints as a binary number
/// with the region's first plane in the lowest bit.
///
/// ```
/// use clipspace::classic::Region;
/// use clipspace::glam::dvec2;
///
/// let square = Region::rectangle(dvec2(0.0, 0.0), dvec2(1.0, 1.0));
/// let outcode = square.outcode(dvec2(-1.0, 5.0));
/// assert_eq!(outcode.to_string(), "1001"); // above, below, right, left
/// let names: Vec<_> = outcode.planes().map(|plane| square.planes()[plane].name()).collect();
/// assert_eq!(names, ["left", "top"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Outcode(pub(super) Vec<bool>);

impl Outcode {
    /// Whether no bit is set.
    pub fn is_inside(&self) -> bool {
        !self.0.contains(&true)
    }

    /// The index of each plane whose bit is set, from the lowest.
    pub fn planes(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (0..self.0.len()).filter(|&plane| self.0[plane])
    }

    /// The bits of the first 64 planes, as a number.
    pub fn bits(&self) -> u64 {
        let low = self.planes().take_while(|&plane| plane < 64);
        low.map(|plane| 1 << plane).sum()
    }
}

impl fmt::Display for Outcode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |&outside: &bool| if outside { '1' } else { '0' };
        formatter.pad(&self.0.iter().rev().map(digit).collect::<String>())
    }
}
