//! Cameras, and the matrices of the viewing pipeline.
