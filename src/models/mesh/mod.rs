//! This module defines a model in memory: its meshes, materials, objects and instances. It also has the
//! topology that cuts, measures and writers share: welding, the edge table and connected components.

mod camera;
pub(crate) mod edge_table;
pub(crate) mod face_colors;
mod frame;
mod geometry;
mod instance;
mod material;
mod measures;
pub(crate) mod memory;
mod metadata;
pub(crate) mod model;
mod object;
pub(crate) mod patches;
pub(crate) mod placement;
mod portions;
mod precision;
mod property;
mod property_kind;
pub(crate) mod rounding;
mod scalar;
pub(crate) mod surface;
pub(crate) mod weld;

pub use super::boxes::Aabb;
pub use camera::{SceneCamera, SceneProjection};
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
