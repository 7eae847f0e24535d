//! Reads and writes Wavefront OBJ, with its MTL material libraries.
//!
//! Written here because `tobj` and its peers split concave faces as fans, stop at continued lines
//! and at text that is not UTF-8, and give errors with no line number.

mod groups;
mod mtl_read;
mod mtl_write;
mod names;
mod read;
mod statements;
mod write;

pub(super) use mtl_read::has_field;

use super::common::Encoding;
use super::common::codec::{Codec, Evidence, Feature::*, Sample};
use super::common::writing::Choices;

pub(super) const CODEC: Codec = Codec {
    title: "OBJ",
    extension: "obj",
    aliases: &[],
    encodings: &[Encoding::Text],
    signatures: &[(Evidence::Guess, has_statement)],
    read: read::read,
    choose: |_, _| Choices::TEXT,
    write: write::write,
    features: &[
        LinesAndPoints,
        Normals,
        TextureCoordinates,
        Colors,
        FaceGroups,
        Materials,
        MaterialNames,
        Shading,
        MtlStatements,
        Objects,
        ModelMetadata,
    ],
    unit: |_| None,
    up: None,
};

/// OBJ has no magic number, so any line with one of its common keywords has to do.
fn has_statement(file: &Sample) -> bool {
    let common = ["v", "vt", "vn", "f", "mtllib"];
    let is_common = |word: &str| common.iter().any(|it| word.eq_ignore_ascii_case(it));
    !file.is_json() && !file.is_binary() && file.keywords().any(is_common)
}

/// The face property with the groups within an object. Its labels are their names.
pub(super) const GROUP: &str = "group";
const SMOOTHING_GROUP: &str = "smoothing_group";
/// The native key that marks an object which its file had as a group.
const WAS_GROUP: &str = "obj.group";

/// What `usemtl` names to go back to no material, as Blender writes it.
const NO_MATERIAL: &str = "(null)";
