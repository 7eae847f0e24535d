//! What a cut does to a property, and how that is told from its name.

use super::Scalar;

/// What a cut and a transform do to a [`Property`](super::Property).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// It is interpolated along a cut edge, and rounded if its type is whole.
    Continuous,
    /// A new vertex takes the value of the nearest old one.
    Label,
    /// A unit direction along the surface, which turns with it, and then a handedness.
    Tangent,
    /// The smoothing group of a face. A cap has 0, which is none.
    Smoothing,
}

/// Many programs store labels as fractions, and scanners store measurements as whole numbers.
pub(super) fn guess_kind(name: &str, scalar: Scalar) -> PropertyKind {
    const LABELS: &str = "id ids idx index label labels class classification category type flag \
        flags group segment segmentation semantic instance object part region cluster material \
        batchid featureid objectid return returns returnnumber numberofreturns source ring \
        channel mask selected joints weights";
    const MEASURES: &str = "intensity reflectance reflectivity amplitude confidence quality red \
        green blue alpha nir color colour time timestamp angle range distance height elevation \
        temperature pressure density weight texcoord";
    let mut words = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        if previous.is_lowercase() && letter.is_uppercase() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
        previous = letter;
    }
    let has_one_of = |list: &str| {
        let mut words = words.split(|letter: char| !letter.is_ascii_alphabetic());
        words.any(|word| list.split(' ').any(|known| known == word))
    };
    match !has_one_of(LABELS) && (!scalar.is_whole() || has_one_of(MEASURES)) {
        true => PropertyKind::Continuous,
        false => PropertyKind::Label,
    }
}
