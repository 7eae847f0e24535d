//! Exact, crack-free clipping in homogeneous coordinates, on wgpu and on the CPU.

#![warn(missing_docs)]

pub mod camera;
mod check;
pub mod classic;
mod clipped;
mod clipper;
mod cpu;
mod error;
pub mod gpu;
mod input;
pub mod mesh;
pub mod polygon;
#[cfg(test)]
mod portability;
mod prepared;
mod reference;
pub mod render;
pub mod section;
mod triangulate;
mod volume;

pub use check::{Fault, Mismatch, check};
pub use clipped::{Clipped, Counts, NewVertex, Primitive, Source};
pub use clipper::{Backend, Clipper};
pub use error::Error;
pub use input::{Input, Position, Topology};
pub use prepared::Prepared;
pub use volume::{Depth, NegativeW, Volume};
pub use {glam, wgpu};
