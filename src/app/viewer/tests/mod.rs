//! The viewer with no window, no controls and no GPU.

mod cameras;
mod exports;
mod picks;
mod sections;
mod sessions;
mod stages;

use std::path::PathBuf;

use clap::Parser;
use tempfile::TempDir;

use super::flags::{Purpose, SceneFlags};
use super::scene::Scene;
use super::state::State;

const ASPECT: f64 = 1.5;
const CUBE: &str = "\
o cube\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";
const FRONT: &str = "--eye 0.5,0.5,4 --target 0.5,0.5,0.5 --near 1 --far 9";

fn parse<'a>(words: impl IntoIterator<Item = &'a str>) -> SceneFlags {
    SceneFlags::try_parse_from(["view"].into_iter().chain(words)).unwrap()
}

fn open<'a>(words: impl IntoIterator<Item = &'a str>) -> (Scene, State) {
    let flags = parse(words);
    let scene = flags.source().load(|_| ()).unwrap();
    let state = flags.state(&scene, ASPECT, Purpose::Picture).unwrap();
    (scene, state)
}

fn cube_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cube.obj");
    std::fs::write(&path, CUBE).unwrap();
    (folder, path)
}

/// The unit cube, seen with these flags.
fn cube(flags: &str) -> (Scene, State) {
    let (_folder, path) = cube_file();
    open(path.to_str().into_iter().chain(flags.split_whitespace()))
}
