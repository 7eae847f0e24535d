//! Reads and writes 3MF, with the materials and production extensions. A 3MF file is a ZIP archive
//! of XML files, which are called parts.
//!
//! The `zip` and `quick-xml` crates do the parsing. The crates for 3MF itself read neither colours
//! nor the objects that slicers put in parts of their own.

mod build_write;
mod labels;
mod mesh_write;
mod meshes;
mod package;
mod part;
mod properties;
mod read;
mod slicers;
mod solid;
mod write;
mod xml;

use super::common::Encoding;
use super::common::codec::{Codec, Evidence, Feature::*};
use super::common::writing::Choices;
use crate::models::mesh::{Precision, Unit, Up};

pub(super) const CODEC: Codec = Codec {
    title: "3MF",
    extension: "3mf",
    aliases: &[],
    encodings: &[Encoding::Binary],
    // Any ZIP file passes. If it is no 3MF, the reader says what it holds.
    signatures: &[(Evidence::Magic, |file| {
        file.start.starts_with(b"PK\x03\x04")
    })],
    read: read::read,
    // The numbers inside the ZIP file are text, with all the digits of an `f64`.
    choose: |_, _| Choices::new(Encoding::Binary, Precision::Double),
    write: write::write,
    features: &[
        TextureCoordinates,
        Colors,
        VertexAlpha,
        Materials,
        MaterialNames,
        Objects,
        SceneGraph,
        ModelMetadata,
        ObjectMetadata,
    ],
    unit: |unit| unit,
    up: Some(Up::Z),
};

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
const DEFAULT_PATH: &str = "/3D/3dmodel.model";

/// The native keys of the UUIDs of a build or a placement, and of the object that is placed.
const UUID: &str = "3mf.uuid";
const OBJECT_UUID: &str = "3mf.object_uuid";
/// The native key of an object's `type`, where that is not `model`.
const TYPE: &str = "3mf.type";
/// This and an XML prefix make the native key of the namespace that the prefix is bound to.
const NAMESPACE: &str = "3mf.xmlns:";
/// An object's `partnumber` attribute is kept as the metadata entry of the same name.
const PART_NUMBER: &str = "partnumber";

const UNITS: [(Unit, &str); 6] = [
    (Unit::Micrometre, "micron"),
    (Unit::Millimetre, "millimeter"),
    (Unit::Centimetre, "centimeter"),
    (Unit::Metre, "meter"),
    (Unit::Inch, "inch"),
    (Unit::Foot, "foot"),
];
