//! Wavefront OBJ, with its MTL material libraries.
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
pub(super) use read::read;
pub(super) use write::write;

/// The face property with the groups within an object. Its labels are their names.
pub(super) const GROUP: &str = "group";
const SMOOTHING_GROUP: &str = "smoothing_group";
/// The native key that marks an object which its file had as a group.
const WAS_GROUP: &str = "obj.group";

/// What `usemtl` names to go back to no material, as Blender writes it.
const NO_MATERIAL: &str = "(null)";
