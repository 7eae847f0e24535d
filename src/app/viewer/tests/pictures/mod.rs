//! What `clipspace render` draws for its flags, judged by the pixels.

mod lens;
mod limits;
mod models;
#[path = "../../../../../tests/render/picture.rs"]
#[expect(dead_code, reason = "the render tests use the rest")]
mod picture;
mod views;

use clap::Parser;
use tempfile::TempDir;

use crate::app::viewer::gpu::Gpu;
use crate::app::viewer::render::set_up;
use crate::app::viewer::snapshot::png;
use crate::app::viewer::{Purpose, SceneFlags, size};
use picture::{Picture, Pixel, distance};

const BACKGROUND: Pixel = [24, 28, 36];

#[derive(Parser)]
struct Flags {
    #[arg(long, value_parser = size, default_value = "240x160")]
    size: [u32; 2],
    #[command(flatten)]
    scene: SceneFlags,
}

/// A folder of models to draw.
struct Studio(TempDir);

fn is_model(pixel: Pixel) -> bool {
    distance(pixel, BACKGROUND) > 2
}

impl Studio {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Self(folder)
    }

    #[track_caller]
    fn render(&self, flags: &str) -> Picture {
        self.render_on(&Gpu::for_test(), flags)
    }

    #[track_caller]
    fn render_on(&self, gpu: &Gpu, flags: &str) -> Picture {
        // All tests have one working directory, so a file goes by its whole path.
        let words = flags
            .split_whitespace()
            .map(|word| match self.0.path().join(word) {
                path if path.is_file() => path,
                _ => word.into(),
            });
        let Flags { size, scene } =
            Flags::try_parse_from(["render".into()].into_iter().chain(words)).unwrap();
        let (drawables, state) = set_up(&scene, Purpose::Picture, size).unwrap();
        Picture::decode(&pollster::block_on(png(gpu, &drawables, &state, (size, 1.0))).unwrap())
    }
}
