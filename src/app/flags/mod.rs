//! The subcommands and the viewer share these flags.

pub mod camera;
pub mod formats;
pub mod numbers;
pub mod objects;
pub mod plane;
