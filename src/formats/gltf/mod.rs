//! glTF 2.0, as JSON and in the GLB container.
//!
//! The `gltf` crate parses the accessors, buffers, samplers and cameras. Nodes and meshes are parsed
//! here, because it holds transforms in `f32`, which misplaces a far-away part, and drops custom
//! attributes. Its accessor readers are not used, because they panic on ranges that a damaged file
//! can have.

mod accessor;
mod animation;
mod asset;
mod attributes;
mod compression;
mod container;
mod document;
mod extensions;
mod features;
mod indices;
mod material_read;
mod material_write;
mod mesh_write;
mod nodes;
mod output;
mod primitive;
mod read;
mod scene;
mod texture_read;
mod texture_write;
mod transform;
mod write;

pub(super) use extensions::name_parts;
pub(super) use read::read;
pub(super) use write::write;
