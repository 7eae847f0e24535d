//! The subcommands, and how they report failure.

pub mod camera;
mod clip;
mod info;
mod job;
#[cfg(not(target_family = "wasm"))]
mod memory;
mod progress;
mod render;
mod trace;
mod verify;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Exact, crack-free clipping: view it, render it, and cut models with it.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Open a window on a model or a built-in scene (the default)
    View(Box<view::Arguments>),
    /// Draw a model or a built-in scene into a PNG, with no window
    Render(Box<render::Arguments>),
    /// Cut or convert a model, or clip a JSON job
    Clip(Box<clip::Arguments>),
    /// Show what a model holds: its bounds, objects, properties, area and volume
    Info(info::Arguments),
    /// Follow a point, a segment or a triangle through the pipeline
    Trace(Box<trace::Arguments>),
    /// Check each GPU adapter against the exact reference
    Verify(verify::Arguments),
}

pub fn main() -> ExitCode {
    let command_line = CommandLine::parse_from(camera::settle_bare_ortho(std::env::args_os()));
    let outcome = match command_line.command {
        None => view::run(&command_line.view),
        Some(Command::View(arguments)) => view::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Clip(arguments)) => clip::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Trace(arguments)) => trace::run(&arguments),
        Some(Command::Verify(arguments)) => verify::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
