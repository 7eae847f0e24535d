//! Cutting, capping and outlines: the library, and `clip` and `slice` on models.

mod assemblies;
mod attributes;
mod checks;
#[cfg(feature = "cli")]
mod command;
mod damage;
#[cfg(feature = "files")]
mod drawings;
mod hidden_lines;
mod imperfect;
mod instances;
mod openings;
mod prisms;
mod regions;
mod right_answers;
mod shapes;
mod slices;
mod stopping;
mod traced;
mod watertight;
