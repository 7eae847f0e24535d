//! x

mod layers;
mod prism;
mod region;

pub use layers::Layers;
pub(super) use prism::Prism;
pub use region::Region;
