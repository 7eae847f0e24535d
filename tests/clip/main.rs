//! These are the tests of the clippers: their exactness, invariants, sizes and errors.

mod capacity;
mod clustered;
#[cfg(feature = "cli")]
mod command;
mod errors;
mod exactness;
mod facing;
mod invariants;
mod large;
mod layouts;
mod platforms;
mod prepared;
mod reported;
mod scenes;
mod support;
mod threads;
