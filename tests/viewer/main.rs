//! The real window, under an X server of its own, with real pointer and key events.

#![cfg(all(target_os = "linux", feature = "cli"))]

mod desktop;
mod driver;
mod files;
mod inspecting;
#[path = "../render/picture.rs"]
#[expect(dead_code, reason = "the render tests use the rest")]
mod picture;
mod sections;
mod tours;
mod viewer;
mod views;
mod window;
