//! This file says how a cut treats a property, and guesses that from the property's name and type.

use super::Scalar;

/// What a cut and a transform do to a [`Property`](super::Property).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// It is interpolated along a cut edge, and rounded if its type is an integer.
    Continuous,
    /// A new vertex takes the value of the nearest old one.
    Label,
    /// A unit tangent, which is transformed with the surface, followed by a handedness.
    Tangent,
    /// The smoothing group of a face. A cap has 0, which is none.
    Smoothing,
}

/// Guesses whether a property may be interpolated. The type alone does not tell, because many
/// programs store labels as floats, and scanners store measurements as integers.
pub(super) fn guess_kind(name: &str, scalar: Scalar) -> PropertyKind {
    const LABELS: &str = "id ids idx index label labels class classification category type flag \
        flags group segment segmentation semantic instance object part region cluster material \
        batchid featureid objectid return returns returnnumber numberofreturns source ring \
        channel mask selected joints weights";
    const MEASURES: &str = "intensity reflectance reflectivity amplitude confidence quality red \
        green blue alpha nir color colour time timestamp angle range distance height elevation \
        temperature pressure density weight texcoord";
    // Split camel case, so that `partId` has the word `id` and `humidity` has not.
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
