//! `clipspace view` opens the window, or writes a PNG if there is no display.

use std::path::PathBuf;

use crate::app::viewer::{self, NoDisplay, Purpose, SceneFlags};

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The PNG to write if there is no display [default: clipspace.png, numbered if that exists]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The window's size
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = viewer::size, default_value = "1280x800")]
    size: [u32; 2],
    /// Print a line for each frame and each message
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    scene: SceneFlags,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    match viewer::open_window(&arguments.scene, arguments.size, arguments.verbose) {
        Err(error) if error.is::<NoDisplay>() => {
            let path = arguments.output.clone();
            let path = path.unwrap_or_else(|| viewer::unused_path("clipspace.png".as_ref()));
            viewer::render_to_file(&arguments.scene, Purpose::Window, arguments.size, &path)?;
            println!(
                "There is no display to open a window on, so the picture is in {}",
                path.display()
            );
            Ok(())
        }
        outcome => outcome,
    }
}
