//! This is what goes into a clip and what comes out, with the arithmetic that every back end shares.

pub mod clipped;
pub mod error;
pub mod float_bits;
pub mod input;
pub mod prepared;
pub mod product;
pub mod scene;
pub mod simd;
pub mod volume;
