//! This module makes hidden-line drawings, which show a camera's view of a model as vector lines.
//!
//! A [`Drafter`] finds the edges of a [`Model`](crate::mesh::Model), and the parts of them that a
//! [`Camera`](crate::camera::Camera) sees. The [`Drawing`] holds those as polylines in the world.
//!
//! ```
//! use clipspace::drawing::{Drafter, StandardView};
//! use clipspace::mesh::{Mesh, Model};
//!
//! let corners = vec![[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.]];
//! let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let model = Model::from(Mesh::new(corners, faces));
//!
//! let drawing = Drafter::new().draw(&model, &StandardView::Front.camera(&model)?)?;
//! assert_eq!(drawing.lines.len(), 1); // a triangle, in one stroke
//! assert!((drawing.visible_length() - (4.0 + 8f64.sqrt())).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The method is hidden-line removal in object space, so there is no raster and no resolution to
//! choose. These are its stages, in order:
//!
//! | Module | What it does |
//! | --- | --- |
//! | `sources`, `cutaway` | Culls the objects to the frustum, and cuts those that the section crosses |
//! | `surface`, `repair` | Welds each shape once, closes its cracks, and finds which triangles share each edge |
//! | `parts`, `features` | Places the shapes in the world, and finds their creases, borders and silhouettes |
//! | `intersections`, `hatch` | Adds the lines where parts pierce each other, and the hatching of the caps |
//! | `occlusion` | Removes from each line what the triangles hide, using a `bvh` to find them |
//! | `overlaps` | Removes from each line what another one already draws |
//! | `polylines`, `join` | Chains the remaining segments, and drops the polylines that are too short to see |

mod budget;
mod bvh;
mod cutaway;
mod drafter;
mod features;
mod hatch;
mod intersections;
mod intervals;
pub(crate) mod join;
mod lines;
mod occlusion;
mod overlaps;
mod parts;
mod polylines;
mod progress;
mod repair;
mod segment;
mod sources;
mod standard_view;
mod surface;
mod viewpoint;

pub use drafter::Drafter;
pub use features::feature_edges;
pub use lines::{Drawing, Line, LineKind};
pub use standard_view::StandardView;

use super::section::SectionError;

/// Why a model could not be drawn.
///
/// Bad numbers and bad indices in the model are not errors: see [`Drawing::skipped`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The crease angle, in radians, is not from zero to a half turn.
    #[error("the crease angle must be from 0 to 180 degrees, and is {}", .0.to_degrees())]
    BadCreaseAngle(f64),
    /// The work would take more than [`Drafter::with_memory_limit`] allows.
    #[error("{what} need about {} MiB, and the memory limit is {} MiB", needed >> 20, limit >> 20)]
    #[non_exhaustive]
    MemoryLimit {
        /// What needs the memory.
        what: &'static str,
        /// About how many bytes it needs.
        needed: u64,
        /// The limit in bytes.
        limit: u64,
    },
    /// The section could not be cut.
    #[error(transparent)]
    Section(#[from] SectionError),
}
