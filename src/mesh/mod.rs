//! Models, and the files that hold them.
//!
//! The types of a model are always there. Reading and writing OBJ, STL, PLY, glTF and 3MF needs
//! the `files` feature.
//!
//! ```
//! # #[cfg(feature = "files")] {
//! use clipspace::mesh::{self, Mesh, Model, ReadOptions, WriteOptions};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("triangle.stl");
//! let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
//! let model = Model::from(Mesh::new(corners, vec![[0, 1, 2]]));
//! mesh::write(&model, &path, &WriteOptions::new())?;
//!
//! let loaded = mesh::read(&path, &ReadOptions::new())?;
//! assert_eq!(loaded.model.area(), 1.0);
//! assert!(loaded.warnings.is_empty());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod camera;
mod face_colors;
#[cfg(feature = "files")]
mod files;
mod frame;
mod geometry;
mod instance;
mod material;
mod measures;
mod memory;
mod metadata;
mod model;
mod object;
mod placement;
mod portions;
mod precision;
mod property;
mod property_kind;
mod rounding;
mod scalar;

pub use camera::{SceneCamera, SceneProjection};
#[cfg(feature = "files")]
pub use files::{
    Encoding, FileError, FileErrorKind, FileSet, Format, Loaded, Pixels, ReadOptions,
    TextureDecoder, WriteOptions, read, read_bytes, read_from, read_text, write, write_atomically,
    write_to,
};
pub use frame::{Unit, Up};
pub use geometry::{ColorSpace, Mesh};
pub use instance::{Instance, Shape};
pub use material::{AlphaMode, Material, Texture, Wrap};
pub use measures::Measures;
pub use metadata::Metadata;
pub use model::{InvalidMesh, Model};
pub use object::{Body, Object};
pub(crate) use portions::Portions;
pub use precision::Precision;
pub use property::Property;
pub use property_kind::PropertyKind;
pub use scalar::{Number, Scalar};
