//! The viewer shows a scene through the camera, and that camera's frustum from outside, in a window or a
//! PNG.
//!
//! A `State` decides all that is drawn. `flags` makes one and `command` turns one back into flags, `ui`
//! edits it, and `gpu` draws it. `session` loads scenes, and `window` runs the event loop.

mod actions;
mod command;
mod drawables;
mod export;
mod flags;
mod gpu;
mod history;
mod lesson;
#[cfg(any(test, target_family = "wasm"))]
mod link;
mod open_scene;
mod palette;
mod pick;
#[cfg(not(target_family = "wasm"))]
mod render;
mod scene;
mod session;
mod snapshot;
mod state;
mod tasks;
#[cfg(test)]
mod tests;
mod ui;
mod window;

#[cfg(target_family = "wasm")]
pub use window::open_page;
#[cfg(not(target_family = "wasm"))]
pub use {
    export::{drawing_warnings, unused_path},
    flags::{DrawInput, DrawInputFlags, Purpose, SceneFlags, size},
    render::render_to_file,
    window::{NoDisplay, open_window},
};

/// A value's name on the command line.
fn value_name(value: impl clap::ValueEnum) -> String {
    let value = value.to_possible_value();
    value.map_or_else(String::new, |value| value.get_name().to_owned())
}

/// What `--help` says of a value.
fn value_help(value: impl clap::ValueEnum) -> String {
    let value = value.to_possible_value();
    (value.and_then(|value| value.get_help().map(ToString::to_string))).unwrap_or_default()
}
