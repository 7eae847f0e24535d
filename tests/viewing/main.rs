//! Cameras, the classic clippers, polygons, `trace` and JSON jobs.

mod cameras;
mod classic;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod flags;
#[cfg(feature = "cli")]
mod jobs;
mod optics;
mod polygons;
mod random;
#[cfg(feature = "cli")]
mod trace;
