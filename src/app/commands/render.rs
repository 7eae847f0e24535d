//! `clipspace render` draws the viewer's views into a PNG.

use std::path::PathBuf;

use crate::app::viewer::{self, Purpose, SceneFlags};

#[derive(clap::Args)]
pub struct Arguments {
    /// The PNG to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = viewer::size, default_value = "1200x800")]
    size: [u32; 2],
    #[command(flatten)]
    scene: SceneFlags,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let (size, output) = (arguments.size, &arguments.output);
    viewer::render_to_file(&arguments.scene, Purpose::Picture, size, output)
}
