//! Sections through models: cut by planes, cap the cut, and draw its outline.
//!
//! A [`Cutter`] cuts a [`Model`](crate::mesh::Model) by a [`Region`]. The [`Cut`] builds only what
//! it is asked for: either side as a model, the caps, or the [`Outline`].
//!
//! ```
//! use clipspace::mesh::{Mesh, Model};
//! use clipspace::section::{Cutter, Region, Side};
//!
//! let corners = vec![[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.]];
//! let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let model = Model::from(Mesh::new(corners, faces));
//!
//! let region = Region::new().with_plane([0.0, 0.0, 1.0, -1.0])?; // keeps z >= 1
//! let mut cutter = Cutter::default().with_caps(true);
//! let cut = cutter.cut(&model, &region)?;
//! assert_eq!(cut.model(Side::Inside).triangle_count(), 4);
//! assert_eq!(cut.cap_area(), 0.5);
//! assert!(cut.outline().contours[0].closed);
//! # Ok::<(), clipspace::section::SectionError>(())
//! ```
//!
//! It also makes many cuts at once: [`Cutter::slices`] gives their outlines, and [`Cutter::slabs`]
//! and [`Cutter::tiles`] what lies between them.
//!
//! # How a cut is made
//!
//! The planes become a BSP tree whose cells are labelled: inside and outside, or one label for each
//! tile. Nearly all triangles lie within one cell, and are only labelled. The others are split,
//! plane by plane. The edges that a plane leaves open are strung into loops, and the loops are
//! triangulated as caps. Nothing is copied until a result is asked for.
//!
//! The source has a folder for each stage, and is best read in this order:
//!
//! | Folder | Does |
//! | --- | --- |
//! | `input` | says where to cut: by planes, a prism or layers |
//! | `prepare` | checks the model, and groups the objects that only make a solid together |
//! | `classify` | builds the BSP tree, and labels the primitives that lie within one cell |
//! | `split` | splits the other triangles, and calls on the next two stages for each plane |
//! | `loops` | strings the boundary edges into loops, closes gaps, and tells holes from solids |
//! | `cap` | triangulates the loops |
//! | `output` | builds the meshes, the outlines and the measures |
//!
//! `cutter.rs` starts each kind of cut. `sweep.rs` is the short way for slices, which goes from
//! `prepare` straight to `loops`. All stages share `plane.rs`, `tolerance.rs` and `cancel.rs`.

pub(crate) mod cancel;
mod cap;
mod classify;
mod cutter;
mod input;
mod loops;
mod output;
pub(crate) mod plane;
mod prepare;
mod split;
mod sweep;
pub(crate) mod tolerance;

pub use cutter::Cutter;
pub use input::{Layers, Region};
pub use output::{
    Contour, Cut, Origin, Outline, Scatter, SectionMeasures, Side, Sources, Tiles, Trace, WideGap,
};

use crate::models::QuickMap;
pub(crate) use crate::models::{boxes, graph};

type QuickSet<T> = std::collections::HashSet<T, foldhash::fast::RandomState>;

/// Why a model could not be cut.
///
/// Bad numbers and bad indices in the model are not errors: see [`Cut::skipped`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SectionError {
    /// A plane has a NaN or an infinity, or no normal.
    #[error("{0:?} is no plane: a, b, c and d must be finite, and a, b and c not all zero")]
    BadPlane([f64; 4]),
    /// A box has no inside.
    #[error("the box is empty along {0}: it needs finite min < max")]
    EmptyBox(char),
    /// The polygons of a prism cannot be used.
    #[error("the polygon {0}")]
    BadPolygon(&'static str),
    /// The polygons of a prism have more corners than [`Region::MAX_CORNERS`].
    #[error(
        "the polygons have {0} corners, and the limit is {max}: simplify them",
        max = Region::MAX_CORNERS
    )]
    TooManyCorners(usize),
    /// The edges of a prism's polygons cross about this often, and so more than
    /// [`Region::MAX_CROSSINGS`].
    #[error(
        "the polygons' edges cross about {0} times, and the limit is {max}: are their corners in order?",
        max = Region::MAX_CROSSINGS
    )]
    TooManyCrossings(usize),
    /// The places of parallel planes are not finite, or do not rise.
    #[error("the places of the planes must be finite, and each above the one before")]
    UnorderedPlanes,
    /// More slices, slabs or tiles than [`Cutter::MAX_TILES`].
    #[error("{0} slices or tiles are more than the limit of {max}", max = Cutter::MAX_TILES)]
    TooManyTiles(usize),
    /// The work would take more than [`Cutter::with_memory_limit`] allows.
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
    /// The flag of [`Cutter::with_cancel_flag`] was set.
    #[error("the work was cancelled")]
    Cancelled,
    /// A mesh has an attribute that is neither empty nor as long as its positions.
    #[error(transparent)]
    InvalidMesh(#[from] crate::models::mesh::InvalidMesh),
    /// The back end failed, or a mesh is too large.
    #[error(transparent)]
    Clip(#[from] crate::Error),
}
