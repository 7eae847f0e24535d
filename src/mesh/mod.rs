//! Models, and the files that hold them.

mod model;

pub use model::{Material, Mesh, Model, Texture};
