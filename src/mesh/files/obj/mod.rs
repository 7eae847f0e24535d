//! Wavefront OBJ, with its MTL material libraries.
//!
//! Written here because `tobj` and its peers split concave faces as fans, stop at continued lines
//! and at text that is not UTF-8, and give errors with no line number.

mod groups;
mod mtl_read;
mod mtl_write;
mod read;
mod statements;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// What `usemtl` names to go back to no material, as Blender writes it.
const NO_MATERIAL: &str = "(null)";
