//! The way from the world to the screen, as the textbooks have it. Each module uses only those above it.

pub mod camera;

pub mod classic;
