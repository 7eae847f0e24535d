//! Reading and writing model files, through the public API.

#![cfg(feature = "files")]

mod damage;
mod gltf_read;
mod obj;
mod output;
mod ply;
mod references;
mod round_trip;
mod samples;
mod shared;
mod stl;
mod support;
mod text;
