//! Models, and the files that hold them.
//!
//! The types of a model are always there. Reading and writing OBJ, STL, PLY and glTF needs the
//! `files` feature.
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

#[cfg(feature = "files")]
mod files;
mod material;
mod model;
mod precision;

#[cfg(feature = "files")]
pub use files::{
    Encoding, FileError, FileErrorKind, FileSet, Format, Loaded, ReadOptions, WriteOptions, read,
    read_bytes, read_text, write, write_atomically,
};
pub use material::{AlphaMode, Material, Texture, Wrap};
pub use model::{ColorSpace, InvalidMesh, Mesh, Model, SceneCamera, SceneProjection};
pub use precision::Precision;
