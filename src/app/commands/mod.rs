//! Parses the command line, runs a subcommand, and turns its outcome into an exit status.

mod clip;
mod cutting;
mod draw;
mod info;
mod job;
mod memory;
mod pipe;
mod progress;
mod render;
mod report;
mod slice;
mod trace;
mod transfer;
mod verify;
mod view;
mod words;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::flags::camera;

const EXAMPLES: &str = "\
Examples:
  clipspace                                                   open the viewer on a built-in scene
  clipspace part.stl                                          open it on a model
  clipspace clip part.stl -o lower.stl --plane 'z<50%' --cap  keep the lower half, closed
  clipspace slice part.stl --count 20 -o slices.svg           draw 20 sections to scale
  clipspace draw part.stl --view iso -o iso.svg               draw a view as lines

`clipspace COMMAND --help` lists the flags of each command.";

/// Exact, crack-free clipping: view it, render it, and cut models with it.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
// With no subcommand it takes the flags of `view`, whose own help lists them.
#[command(mut_args(|argument| argument.hide(true)))]
#[command(override_usage = "clipspace <COMMAND>\n       clipspace [MODEL] [the flags of view]")]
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
    /// Draw a view of a model as vector lines, without the hidden ones
    Draw(Box<draw::Arguments>),
    /// Cut or convert a model, or clip a JSON job
    Clip(Box<clip::Arguments>),
    /// Show what a model holds: its bounds, objects, properties, area and volume
    Info(info::Arguments),
    /// Cut a model into many sections, slabs or tiles
    Slice(Box<slice::Arguments>),
    /// Follow a point, a segment or a triangle through the pipeline
    Trace(Box<trace::Arguments>),
    /// Check each GPU adapter against the exact reference
    Verify(verify::Arguments),
    /// Print the script that completes this command in a shell
    Completions {
        /// The shell that is to read the script
        shell: clap_complete::Shell,
    },
}

pub fn main() -> ExitCode {
    // Mesa looks for Wayland even with no display, and prints an error if this is not set.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has been started yet.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    // EGL complains wherever it is merely looked for and not found.
    let wanted = "error,wgpu=warn,wgpu_hal::gles::egl=off";
    env_logger::init_from_env(env_logger::Env::new().default_filter_or(wanted));

    pipe::end_when_printing_fails();
    let words = words::rewrite_up_axis(camera::expand_bare_ortho(std::env::args_os()));
    if words::starts_with_typo(&CommandLine::command(), &words) {
        Command::augment_subcommands(clap::Command::new("clipspace")).get_matches_from(&words);
    }
    let command_line = CommandLine::parse_from(words);
    // A reader may have had enough, but a file or a verdict that was still to come is missing.
    let has_more_to_do = match &command_line.command {
        Some(Command::Clip(arguments)) => arguments.has_further_outputs(),
        Some(Command::Slice(arguments)) => arguments.has_further_outputs(),
        Some(Command::Verify(_)) => true,
        _ => false,
    };
    let outcome = match command_line.command {
        None => view::run(&command_line.view),
        Some(Command::View(arguments)) => view::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Draw(arguments)) => draw::run(&arguments),
        Some(Command::Clip(arguments)) => clip::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Slice(arguments)) => slice::run(&arguments),
        Some(Command::Trace(arguments)) => trace::run(&arguments),
        Some(Command::Verify(arguments)) => verify::run(&arguments),
        Some(Command::Completions { shell }) => print_completions(shell),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if pipe::is_closed(&error) => match has_more_to_do {
            true => pipe::CUT_SHORT.into(),
            false => ExitCode::SUCCESS,
        },
        Err(error) => {
            // With nobody to tell, the status must still say that it failed.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if its output fails, as a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "clipspace", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}

#[test]
fn the_first_help_fits_a_screen_and_the_flags_of_view_still_work_without_it() {
    let mut command = CommandLine::command();
    let help = command.render_long_help().to_string();
    assert!(
        help.lines().count() < 40 && !help.contains("--eye"),
        "{help}"
    );
    let view = command.find_subcommand_mut("view").unwrap();
    assert!(view.render_long_help().to_string().contains("--eye"));
    let bare = CommandLine::try_parse_from(["clipspace", "part.stl", "--eye", "1,2,3"]);
    assert!(bare.is_ok_and(|parsed| parsed.command.is_none()));
}
