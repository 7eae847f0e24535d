//! Stanford PLY, as text and as binary in either byte order.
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

pub(super) use read::read;
pub(super) use write::write;

use super::common::writing::DOUBLES;

/// The native key of the `obj_info` lines.
pub(super) const NOTES: &str = "ply.obj_info";
/// The native keys that mark how a file had its colours and texture coordinates.
const NO_ALPHA: &str = "ply.no_alpha";
const CORNER_UVS: &str = "ply.texcoord";

const SIGNATURE: &str = "Written by clipspace";
