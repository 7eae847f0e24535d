//! Reads and writes Stanford PLY, as text and as binary in either byte order.
//!
//! Written here because `ply-rs` and its peers allocate for every element, which is far too slow
//! for a scan, and trust the counts in the header.

mod assemble;
mod attributes;
mod binary;
mod columns;
mod element;
mod header;
mod read;
mod rows;
mod textures;
mod write;

use super::common::Encoding;
use super::common::codec::{Codec, Evidence, Feature::*};
use super::common::writing::{Choices, DOUBLES, Request, had_doubles};
use crate::models::mesh::{Model, Precision};

pub(super) const CODEC: Codec = Codec {
    title: "PLY",
    extension: "ply",
    aliases: &[],
    encodings: &[Encoding::Binary, Encoding::BigEndian, Encoding::Text],
    signatures: &[
        (Evidence::Magic, |file| file.start.starts_with(b"ply\n")),
        (Evidence::Keyword, |file| file.begins_with_keyword("ply")),
    ],
    read: read::read,
    choose,
    write: write::write,
    features: &[
        LinesAndPoints,
        Normals,
        TextureCoordinates,
        Colors,
        VertexAlpha,
        VertexProperties,
        FaceProperties,
        FaceGroups,
        Materials,
        ModelMetadata,
        PlyNotes,
    ],
    unit: |_| None,
    up: None,
};

/// Binary PLY has both `float` and `double`. A file that came with `double` keeps it by default.
fn choose(request: Request, model: &Model) -> Choices {
    let encoding = request.encoding.unwrap_or(Encoding::Binary);
    let keeps_doubles = request.precision.is_none() && had_doubles(model);
    if encoding == Encoding::Text || keeps_doubles || !request.allows_single(model) {
        return Choices::new(encoding, Precision::Double);
    }
    Choices::new(encoding, Precision::SINGLE)
}

/// The native key of the `obj_info` lines.
pub(super) const NOTES: &str = "ply.obj_info";
/// The native keys that mark how a file had its colours and texture coordinates.
const NO_ALPHA: &str = "ply.no_alpha";
const CORNER_UVS: &str = "ply.texcoord";

const SIGNATURE: &str = "Written by clipspace";
