//! 3MF: a ZIP file of XML parts, with the materials and production extensions.
//!
//! The `zip` and `quick-xml` crates do the parsing. The crates for 3MF itself read neither colours
//! nor the objects that slicers put in parts of their own.

mod build_write;
mod labels;
mod looks;
mod mesh_write;
mod meshes;
mod package;
mod part;
mod read;
mod slicers;
mod solid;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::write;

use crate::models::mesh::Unit;

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
const USUAL_PATH: &str = "/3D/3dmodel.model";

/// The native keys of the UUIDs of a build or a placement, and of the object that is placed.
const UUID: &str = "3mf.uuid";
const OBJECT_UUID: &str = "3mf.object_uuid";
/// The native key of an object's `type`, where that is not `model`.
const TYPE: &str = "3mf.type";
/// With a prefix after it, the native key of the namespace that names of metadata mean by that.
const NAMESPACE: &str = "3mf.xmlns:";
/// The name under which the attribute of that name is among the entries of an object's metadata.
const PART_NUMBER: &str = "partnumber";

const UNITS: [(Unit, &str); 6] = [
    (Unit::Micrometre, "micron"),
    (Unit::Millimetre, "millimeter"),
    (Unit::Centimetre, "centimeter"),
    (Unit::Metre, "meter"),
    (Unit::Inch, "inch"),
    (Unit::Foot, "foot"),
];
