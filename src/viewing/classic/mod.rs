//! The textbook clipping algorithms are here in `f64`, and each can report its steps.
//!
//! They are for learning, for debugging, and for small jobs in the plane. Unlike
//! [`Clipper`](crate::Clipper), they round as they go.
//!
//! All are methods of a convex [`Region`], whose points are [`DVec2`](glam::DVec2),
//! [`DVec3`](glam::DVec3), or homogeneous [`DVec4`](glam::DVec4):
//!
//! | Clips | Method |
//! | --- | --- |
//! | a point | [`Region::outcode`] |
//! | a segment | [`Region::cohen_sutherland`], [`Region::liang_barsky`] |
//! | a polygon, into one | [`Region::sutherland_hodgman`] |
//! | a concave polygon, into separate ones | [`Region::clip_concave`] |
//!
//! On a plane is inside. What only touches the region is dropped, and so is what is not finite.
//!
//! ```
//! use clipspace::classic::Region;
//! use clipspace::glam::dvec2;
//!
//! let screen = Region::rectangle(dvec2(0.0, 0.0), dvec2(4.0, 2.0));
//! let segment = [dvec2(-2.0, 0.0), dvec2(6.0, 2.0)];
//! assert_eq!(screen.liang_barsky(segment), Some([dvec2(0.0, 0.5), dvec2(4.0, 1.5)]));
//! ```

mod cohen_sutherland;
mod concave;
mod liang_barsky;
mod outcode;
mod plane;
mod plans;
mod region;
mod sutherland_hodgman;

pub use cohen_sutherland::{CohenSutherlandAction, CohenSutherlandStep};
pub use concave::ConcaveStep;
pub use liang_barsky::{LiangBarskyAction, LiangBarskyStep};
pub use outcode::Outcode;
pub use plane::{Plane, Point, segment_and_plane};
pub use plans::{plan_a, plan_b};
pub use region::Region;
pub use sutherland_hodgman::SutherlandHodgmanStep;
