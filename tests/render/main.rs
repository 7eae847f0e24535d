//! These tests check the draw pass and `clipspace render` by their pixels.

mod canvas;
#[cfg(feature = "cli")]
mod command;
mod coverage;
mod hardware;
mod interpolation;
mod manual;
mod overflow;
mod picture;
mod scenes;
mod style;
mod viewport;
mod yard;
