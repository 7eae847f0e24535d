//! This is what goes into a clip: the caller's buffers, and what is precomputed from them. Each module uses
//! only those above it.

mod checks;

mod viewport;

mod tables;

mod clusters;

mod prepared;

mod geometry;

mod windows;

mod held;

mod scene_buffers;

pub(crate) use {checks::*, clusters::*, held::*, viewport::*, windows::*};
pub use {geometry::*, prepared::*, scene_buffers::*, tables::*};
