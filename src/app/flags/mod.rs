//! The flags that the subcommands and the viewer share.

pub mod camera;
pub mod formats;
pub mod numbers;
pub mod objects;
pub mod plane;
