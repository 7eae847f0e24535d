//! The viewer with no window. Only `pictures` needs a GPU.

mod cameras;
mod clusters;
mod controls;
mod culling;
mod exports;
mod lessons;
mod links;
mod looks;
mod measures;
mod objects;
mod picks;
mod pictures;
mod sections;
mod sessions;
mod stages;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use clap::Parser;
use glam::{DVec2, DVec3, dvec2};
use tempfile::TempDir;

use super::drawables::Drawables;
use super::flags::{Purpose, SceneFlags};
use super::open_scene::OpenScene;
use super::pick::Click;
use super::scene::Scene;
use super::session::Session;
use super::state::State;
use super::tasks::Workers;

const ASPECT: f64 = 1.5;
const CUBE: &str = "\
o cube\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";
const FRONT: &str = "--eye 0.5,0.5,4 --target 0.5,0.5,0.5 --near 1 --far 9";

type Opened = (Arc<Scene>, State);

fn parse<'a>(words: impl IntoIterator<Item = &'a str>) -> SceneFlags {
    SceneFlags::try_parse_from(["view"].into_iter().chain(words)).unwrap()
}

fn open<'a>(words: impl IntoIterator<Item = &'a str>) -> Opened {
    let flags = parse(words);
    let scene = flags.source().load(|_| ()).unwrap();
    let state = flags.state(&scene, ASPECT, Purpose::Picture).unwrap();
    (Arc::new(scene), state)
}

fn file(name: &str, text: &str) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    (folder, path)
}

fn cube_file() -> (TempDir, PathBuf) {
    file("cube.obj", CUBE)
}

/// A file that holds `text`, seen with these flags.
fn model(name: &str, text: &str, flags: &str) -> Opened {
    let (_folder, path) = file(name, text);
    open(path.to_str().into_iter().chain(flags.split_whitespace()))
}

/// The unit cube, seen with these flags.
fn cube(flags: &str) -> Opened {
    model("cube.obj", CUBE, flags)
}

/// Unit cubes called `bolt0`, `nut1` and `bolt2`, from x = 0, 2 and 4.
fn row_of_cubes() -> String {
    let cube = |(number, name): (usize, &str)| {
        let line = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            ["v", x, y, z] => format!("v {} {y} {z}\n", x.parse::<usize>().unwrap() + 2 * number),
            ["f", ref corners @ ..] => {
                let shifted =
                    |corner: &&str| (corner.parse::<usize>().unwrap() + 8 * number).to_string();
                format!(
                    "f {}\n",
                    corners.iter().map(shifted).collect::<Vec<_>>().join(" ")
                )
            }
            _ => format!("o {name}{number}\n"),
        };
        CUBE.lines().map(line).collect::<String>()
    };
    ["bolt", "nut", "bolt"]
        .into_iter()
        .enumerate()
        .map(cube)
        .collect()
}

fn drawables((scene, state): &Opened) -> Drawables {
    Drawables::new(scene, &state.settings).unwrap()
}

const VIEW: DVec2 = dvec2(600.0, 400.0);

fn click_at(in_observer: bool, ndc: DVec2) -> Click {
    Click {
        in_observer,
        position: (ndc * dvec2(1.0, -1.0) + 1.0) / 2.0 * VIEW,
        view_size: VIEW,
    }
}

/// A click in the camera's view, some pixels to the right of and below a point of the world.
fn click_near(state: &State, point: DVec3, offset: [f64; 2]) -> Click {
    let ndc = state.settings.camera().matrix().project_point3(point);
    let mut click = click_at(false, ndc.truncate());
    click.position += DVec2::from(offset);
    click
}

struct TestSession {
    session: Session,
    news: Receiver<()>,
}

impl TestSession {
    fn start(words: &str) -> Self {
        let (wake, news) = channel();
        let session = Session::new(
            parse(words.split('|')),
            Workers::new(move || _ = wake.send(())),
        );
        Self { session, news }
    }

    /// Does what the window does, until no task is at work.
    fn run_until_idle(&mut self) -> anyhow::Result<&mut OpenScene> {
        self.session.update(false);
        while self.session.is_working() {
            self.news.recv()?;
            self.session.receive(ASPECT)?;
            self.session.update(false);
        }
        Ok(self.session.open.as_mut().unwrap())
    }
}
