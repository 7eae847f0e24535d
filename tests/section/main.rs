//! Cutting, capping and outlines: the library, and `clipspace clip` on models.

mod attributes;
mod checks;
mod closedness;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "files")]
mod drawings;
mod imperfect;
mod regions;
mod right_answers;
mod shapes;
