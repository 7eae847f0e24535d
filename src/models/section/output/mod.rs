//! x

mod assemble;
mod coverage;
mod cut;
mod measures;
mod outline;
mod partition;
mod remap;
pub(super) mod scatter;
mod tiles;
pub(super) mod union;
mod vertices;

pub use cut::{Cut, Origin, Side, Sources};
pub use measures::SectionMeasures;
pub(super) use outline::Owner;
pub use outline::{Contour, Outline, Scatter, Trace, WideGap};
pub(super) use partition::Partition;
pub use tiles::Tiles;
pub(super) use union::ClosedCurve;
