//! The application: the `clipspace` command and its viewer. Each module uses only those above it.

#[cfg_attr(
    target_family = "wasm",
    allow(dead_code, reason = "the subcommands use the rest")
)]
mod notation;

mod builder;

#[cfg_attr(
    target_family = "wasm",
    allow(dead_code, reason = "the subcommands use the rest")
)]
mod flags;

#[cfg_attr(
    target_family = "wasm",
    allow(dead_code, reason = "the subcommands use the rest")
)]
mod pipeline_trace;

mod paper;

mod viewer;

#[cfg(not(target_family = "wasm"))]
mod commands;

#[cfg(not(target_family = "wasm"))]
pub use commands::main;
#[cfg(target_family = "wasm")]
pub use viewer::open_page as main;
