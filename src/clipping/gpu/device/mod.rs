//! This is plumbing for any wgpu device, and knows nothing of clipping. Each module uses only those above it.

mod errors;

mod buffers;

mod wait;

mod adapter;

mod window;

mod bind_groups;

mod uniform_ring;

pub use adapter::*;
pub(crate) use {bind_groups::*, buffers::*, errors::*, uniform_ring::*, wait::*, window::*};
