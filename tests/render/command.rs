//! These tests run `clipspace render`, and `clipspace view` with no display, and check their files and errors.
//!
//! Each run compiles the shaders again, so what the flags draw is tested within the command, on one
//! device: see `src/app/viewer/tests/pictures`.

use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::picture::{Picture, Pixel, distance};

const BACKGROUND: Pixel = [24, 28, 36];
const CUBE: &str = "\
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";

/// A folder to run the command in.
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

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
        command.args(words.split_whitespace()).current_dir(&self.0);
        for display in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
            command.env_remove(display);
        }
        command
    }

    fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = (self.0.path().read_dir().unwrap())
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn picture(&self, name: &str) -> Picture {
        Picture::open(&self.0.path().join(name))
    }

    #[track_caller]
    fn render(&self, flags: &str) -> Picture {
        let size = if flags.contains("--size") {
            ""
        } else {
            "--size 240x160"
        };
        succeed(&mut self.command(&format!("render -o out.png {size} {flags}")));
        self.picture("out.png")
    }
}

#[track_caller]
fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {output:?}");
    output
}

/// The model is whole, in the middle, and not small. It is its box that fills the picture.
#[track_caller]
fn assert_fitted(picture: &Picture) {
    let places = picture.find(is_model);
    let spans = [picture.width, picture.height()]
        .into_iter()
        .enumerate()
        .map(|(axis, side)| {
            let along = || places.iter().map(|place| place[axis]);
            let (low, high) = (along().min().unwrap(), along().max().unwrap());
            assert!(0 < low && low < side / 2 && side / 2 < high && high < side - 1);
            (high - low) as f64 / side as f64
        });
    assert!(spans.fold(0.0, f64::max) > 0.45);
}

#[test]
fn the_camera_is_fitted_to_a_model_even_far_from_the_origin() {
    let far = CUBE
        .replace("v 0", "v 90000000")
        .replace("v 1", "v 90000001");
    let studio = Studio::with(&[("cube.obj", CUBE), ("far.obj", &far)]);
    let near = studio.render("cube.obj");
    assert_eq!((near.width, near.height()), (240, 160));
    assert_fitted(&near);
    studio
        .render("far.obj")
        .assert_like(&near, 0.002, "far cube");
    assert_fitted(&studio.render("cube.obj --size 91x201"));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_models_are_drawn() {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/models");
    let studio = Studio::with(&[]);
    let render = |name: &str| {
        std::fs::copy(models.join(name), studio.0.path().join(name)).unwrap();
        studio.render(name)
    };
    let fandisk = render("fandisk.obj");
    assert_fitted(&fandisk);
    assert!(fandisk.share(is_model) > 0.1);
    let is_yellow = |[red, green, blue]: Pixel| red > 150 && green > 120 && blue < 70;
    assert!(render("Duck.glb").share(is_yellow) > 0.05);
    assert!(render("points_ascii.ply").share(is_model) > 0.0);
    assert_eq!(render("empty.stl").share(is_model), 0.0);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_viewer_writes_a_picture_and_says_so() {
    let studio = Studio::with(&[]);
    for (words, name) in [
        ("--size 240x160", "clipspace.png"),
        ("view --size 240x160", "clipspace-2.png"),
        ("view --size 240x160 -o mine.png", "mine.png"),
    ] {
        let said = String::from_utf8(succeed(&mut studio.command(words)).stdout).unwrap();
        assert!(said.contains("no display") && said.contains(name), "{said}");
        assert!(studio.picture(name).share(|[red, ..]| red > 100) > 0.05);
    }
}

#[test]
fn a_failure_is_one_clear_message_and_leaves_the_files_alone() {
    let files = [
        ("bad.obj", "v 0 0 0\nf 1 2 9\n"),
        ("cube.obj", CUBE),
        ("old.png", "old"),
    ];
    let studio = Studio::with(&files);
    let assert_fails = |command: &mut Command, cause: &str| {
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{command:?}: {said}"
        );
        let errors = said.lines().filter(|line| line.starts_with("error: "));
        assert!(
            errors.count() == 1 && said.contains(cause),
            "{command:?}: {said}"
        );
        assert_eq!(studio.files(), files.map(|(name, _)| name));
        assert_eq!(
            std::fs::read(studio.0.path().join("old.png")).unwrap(),
            b"old"
        );
    };
    for (flags, cause) in [
        ("missing.obj", "missing.obj"),
        ("bad.obj", "line 2"),
        ("cube.obj --eye 1,1,1 --target 1,1,1", "impossible camera"),
        ("cube.obj --near 5 --far 5", "--far"),
        ("cube.obj --size 0x10", "--size"),
        ("cube.obj --size 99999x99999", "--size"),
        ("cube.obj --cuboid 0", "--cuboid"),
        ("cube.obj --plane 0,0,0,1", "--plane"),
        ("cube.obj --box 1,0,0,0,1,1", "--box"),
        ("cube.obj --aperture -1", "--aperture"),
        ("cube.obj --aperture 1 --focus 0", "--focus"),
        ("cube.obj --aperture 1 --ortho", "perspective"),
        ("cube.obj --focus 1", "--aperture"),
        ("--scene nowhere", "shapes"),
    ] {
        assert_fails(
            &mut studio.command(&format!("render -o old.png {flags}")),
            cause,
        );
    }
    assert_fails(&mut studio.command("render cube.obj -o cube.obj"), ".png");
    assert_fails(
        &mut studio.command("render cube.obj -o nowhere/out.png"),
        "nowhere",
    );
    let mut without_adapter = studio.command("render cube.obj -o old.png");
    assert_fails(
        without_adapter.env("WGPU_ADAPTER_NAME", "absent"),
        "mesa-vulkan-drivers",
    );
}
