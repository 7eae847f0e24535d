//! This part has the viewing pipeline as the textbooks give it: cameras, their matrices, and the
//! classic clippers. Each module uses only those above it.

pub mod camera;

pub mod classic;
