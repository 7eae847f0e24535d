//! These types say where to cut: a [`Region`] of planes and perhaps a prism, or evenly spaced
//! [`Layers`].

mod layers;
mod prism;
mod region;

pub use layers::Layers;
pub(super) use prism::Prism;
pub use region::Region;
