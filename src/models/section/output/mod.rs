//! Builds the results that the caller asks for.
//!
//! | File | Does |
//! | --- | --- |
//! | `cut`, `tiles`, `outline`, `measures` | are the public results |
//! | `partition` | runs the cut, and holds what it made until it is asked for |
//! | `assemble` | builds one mesh, from uncut primitives (`remap`) and new `vertices` |
//! | `coverage`, `union` | unite each object's caps into its outline |
//! | `scatter` | picks the point primitives that an outline shows |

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
