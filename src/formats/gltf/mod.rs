//! Reads and writes glTF 2.0, as JSON and in the GLB container.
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

pub(super) use extensions::report_losses;

use super::common::Encoding;
use super::common::codec::{Codec, Evidence, Feature::*, Sample};
use super::common::writing::{Choices, Request};
use crate::models::mesh::{Model, Precision, Unit, Up};

pub(super) const JSON_CODEC: Codec = Codec {
    title: "glTF",
    extension: "gltf",
    aliases: &["glb"],
    encodings: &[Encoding::Text],
    signatures: &[(Evidence::Keyword, has_top_level_key)],
    read: read::read,
    choose: |request, model| Choices::new(Encoding::Text, precision(request, model)),
    write: write::write,
    features: &[
        LinesAndPoints,
        Normals,
        TextureCoordinates,
        Colors,
        VertexAlpha,
        VertexProperties,
        Materials,
        MaterialNames,
        Shading,
        GltfMaterials,
        GltfMetadata,
        MtlStatements,
        Objects,
        SceneGraph,
        Cameras,
        ModelMetadata,
        ObjectMetadata,
    ],
    unit: |_| Some(Unit::Metre),
    up: Some(Up::Y),
};

pub(super) const BINARY_CODEC: Codec = Codec {
    title: "GLB",
    extension: "glb",
    aliases: &["gltf"],
    encodings: &[Encoding::Binary],
    signatures: &[(Evidence::Magic, |file| {
        file.start.starts_with(container::MAGIC)
    })],
    choose: |request, model| Choices::new(Encoding::Binary, precision(request, model)),
    ..JSON_CODEC
};

/// JSON keys come in any order, so `asset` itself may lie beyond the sample.
fn has_top_level_key(file: &Sample) -> bool {
    // A 3D Tiles tileset has `geometricError`. It is let in so that the reader can say what it is.
    let keys = "asset accessors bufferViews buffers nodes scenes meshes geometricError";
    let is_present = |key| file.text().contains(&format!("\"{key}\""));
    file.is_json() && keys.split(' ').any(is_present)
}

/// glTF has only `f32` positions, but they can be relative to an origin that a node holds in full.
fn precision(request: Request, model: &Model) -> Precision {
    match request.precision {
        Some(single @ Precision::Single { .. }) => single,
        _ => Precision::single_for(model),
    }
}
