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
//! let mut cutter = Cutter::new(clipspace::Backend::Cpu)?.with_caps(true);
//! let cut = cutter.cut(&model, &region)?;
//! assert_eq!(cut.model(Side::Inside).triangle_count(), 4);
//! assert_eq!(cut.cap_area(), 0.5);
//! assert!(cut.outline().contours[0].closed);
//! # Ok::<(), clipspace::section::SectionError>(())
//! ```
//!
//! The planes are taken one at a time, and each cut is capped before the next is made:
//!
//! | Stage | Does |
//! | --- | --- |
//! | `part` | finds each vertex's side, and settles the primitives that lie on one |
//! | `weld` | joins the vertices on the plane that count as one |
//! | `split` | cuts the others: shapes from the back end, positions in `f64` |
//! | `rim` | sorts out the faces in the plane, and collects the edges that the cut leaves open |
//! | `cap` | fills the loops among those edges |
//! | `mend` | splits faces so that every edge has one partner |
//! | `assemble` | builds a side's meshes |

mod assemble;
mod cap;
mod cut;
mod cutter;
#[cfg(feature = "files")]
mod drawing;
mod graph;
mod mend;
mod outline;
mod part;
mod region;
mod rim;
mod split;
mod tolerance;
mod vertices;
mod weld;

pub use cut::{Cut, Origin, Side, Sources};
pub use cutter::Cutter;
pub use outline::{Contour, Outline};
pub use region::Region;

type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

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
    /// A mesh has an attribute that is neither empty nor as long as its positions.
    #[error(transparent)]
    InvalidMesh(#[from] crate::mesh::InvalidMesh),
    /// The back end failed, or a mesh is too large.
    #[error(transparent)]
    Clip(#[from] crate::Error),
}
