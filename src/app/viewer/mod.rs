//! The viewer: scenes and their state, two views of them, and a window or a PNG to show those in.

mod actions;
mod command;
mod cutaway;
mod export;
mod flags;
mod gpu;
mod palette;
mod pick;
mod scene;
mod session;
mod snapshot;
mod state;
#[cfg(test)]
mod tests;
mod ui;
mod window;

pub use export::unused_path;
pub use flags::{Purpose, SceneFlags, size};
pub use snapshot::render_to_file;
pub use window::{NoDisplay, open_window};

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
