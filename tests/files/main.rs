//! Reading and writing model files, through the public API.

#![cfg(feature = "files")]

mod damage;
mod foreign;
mod gltf_features;
mod gltf_kept;
mod gltf_read;
mod info;
mod obj;
mod objects;
mod output;
mod pipes;
mod ply;
mod properties;
mod references;
mod round_trip;
mod samples;
mod shared;
mod slicers;
mod stl;
mod streams;
mod support;
mod table;
mod text;
mod three_mf;
mod welding;
