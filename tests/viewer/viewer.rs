//! A running viewer, used as a person would use it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, ExitStatus};

use tempfile::TempDir;

use crate::desktop::{Desktop, Process, wait_for};
use crate::picture::{Picture, Pixel, distance};

/// The size of the views in a new window.
pub const VIEWS: [usize; 2] = [480, 360];
/// In points: the panel's width and the top bar's height, which is where the views start.
pub const CORNER: [usize; 2] = [280, 36];
const BOTTOM_BAR: usize = 60;

pub const CUBE: &str = "\
v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 1 0 1\nv 1 1 1\nv 0 1 1
f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 3 4 8 7\nf 2 3 7 6\nf 1 5 8 4\n";
/// The cube is 180 pixels wide, in the middle of the views, and alone there.
pub const FRONT: &str = "cube.obj --eye 0.5,0.5,4 --ortho 2 --edges=off --triad=off";
/// The near plane cuts the cube in half.
pub const HALVED: &str = "cube.obj --eye 0.5,0.5,4 --near 3.5";
/// What a window gives a model, and `render` does not.
pub const AS_OPENED: &str = "--edges --triad";

pub struct Viewer {
    process: RefCell<Process>,
    pub desktop: Desktop,
    pub window: u32,
    folder: TempDir,
    scale: usize,
    rendered: RefCell<HashMap<String, Picture>>,
}

pub fn is_like(color: Pixel) -> impl Fn(Pixel) -> bool + Copy {
    move |pixel| distance(pixel, color) < 12
}

/// The grey-blue of a model with no colours.
pub fn is_plain([red, green, blue]: Pixel) -> bool {
    red > 60 && red < green && green < blue && blue - red < 40
}

/// The left, top, right and bottom of the pixels that pass `test`.
pub fn extent(picture: &Picture, test: impl Fn(Pixel) -> bool) -> Option<[usize; 4]> {
    let places = picture.find(test);
    let across = || places.iter().map(|place| place[0]);
    Some([
        across().min()?,
        places.first()?[1],
        across().max()? + 1,
        places.last()?[1] + 1,
    ])
}

pub fn spans(picture: &Picture, test: impl Fn(Pixel) -> bool, expected: [usize; 4]) -> bool {
    extent(picture, test)
        .is_some_and(|found| (0..4).all(|at| found[at].abs_diff(expected[at]) <= 3))
}

fn clipspace(folder: &TempDir, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
    command.args(words.split_whitespace()).current_dir(folder);
    command
}

impl Viewer {
    /// Starts in a folder that holds `cube.obj`, and waits for the scene.
    pub fn open(flags: &str) -> Self {
        Self::at_scale(flags, 1)
    }

    pub fn at_scale(flags: &str, scale: usize) -> Self {
        let (desktop, folder) = (Desktop::start(), tempfile::tempdir().unwrap());
        fs::write(folder.path().join("cube.obj"), CUBE).unwrap();
        let size = format!(
            "{}x{}",
            CORNER[0] + VIEWS[0],
            CORNER[1] + VIEWS[1] + BOTTOM_BAR
        );
        let process = clipspace(&folder, &format!("view --verbose --size {size} {flags}"))
            .env("DISPLAY", &desktop.display)
            // A test puts its own `zenity` there, which is the file dialog where there is no portal.
            .env("PATH", folder.path())
            .env(
                "DBUS_SESSION_BUS_ADDRESS",
                format!("unix:path={}/no-bus", folder.path().display()),
            )
            .env("WINIT_X11_SCALE_FACTOR", scale.to_string())
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET")
            .stderr(File::create(folder.path().join("log")).unwrap())
            .spawn();
        let mut viewer = Self {
            process: Process(process.unwrap()).into(),
            desktop,
            window: 0,
            folder,
            scale,
            rendered: RefCell::default(),
        };
        viewer.window = viewer.wait("a window", || viewer.desktop.window());
        viewer.wait_for_log("views drawn");
        viewer.manage("windowmove", "0 0");
        viewer.manage("windowfocus", "");
        viewer
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    fn status(&self) -> Option<ExitStatus> {
        self.process.borrow_mut().0.try_wait().unwrap()
    }

    #[track_caller]
    pub fn wait<T>(&self, what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
        let outcome = wait_for(|| self.status().map(Err).or_else(|| answer().map(Ok)));
        let Some(Ok(answer)) = outcome else {
            let saved = (self.desktop.screenshot(self.window)).map(|screen| screen.save(what));
            panic!(
                "{}\nwaited in vain for {what}: {:?}, {saved:?}",
                self.log(),
                self.status()
            );
        };
        answer
    }

    /// Waits for a line with `words` in it, and gives that line.
    #[track_caller]
    pub fn wait_for_log(&self, words: &str) -> String {
        self.wait(words, || {
            let log = self.log();
            let mut lines = log.split_inclusive('\n');
            lines
                .find(|line| line.contains(words) && line.ends_with('\n'))
                .map(String::from)
        })
    }

    #[track_caller]
    pub fn wait_for_title(&self, name: &str) {
        let title = || self.desktop.text(self.window, "_NET_WM_NAME");
        self.wait(name, || title().starts_with(name).then_some(()));
    }

    /// Waits until the whole window passes `test`.
    #[track_caller]
    pub fn window_shows(&self, what: &str, test: impl Fn(&Picture) -> bool) -> Picture {
        self.wait(what, || self.desktop.screenshot(self.window).filter(&test))
    }

    /// Waits until the views pass `test`.
    #[track_caller]
    pub fn shows(&self, what: &str, test: impl Fn(&Picture) -> bool) -> Picture {
        self.views(&self.window_shows(what, |window| test(&self.views(window))))
    }

    fn views(&self, window: &Picture) -> Picture {
        let [left, top] = CORNER.map(|points| points * self.scale);
        let rows = window.pixels.chunks(window.width);
        let rows = rows
            .take(window.height() - BOTTOM_BAR * self.scale)
            .skip(top);
        Picture {
            width: window.width - left,
            pixels: rows.flat_map(|row| &row[left..]).copied().collect(),
        }
    }

    /// What `clipspace render` draws with these flags. Each run compiles the shaders, so it is kept.
    #[track_caller]
    pub fn render(&self, flags: &str) -> Picture {
        let [width, height] = VIEWS.map(|points| points * self.scale);
        let mut rendered = self.rendered.borrow_mut();
        let picture = rendered.entry(flags.into()).or_insert_with(|| {
            self.run(&format!(
                "render {flags} --size {width}x{height} -o expected.png"
            ));
            Picture::open(&self.path("expected.png"))
        });
        picture.clone()
    }

    /// Waits until the views are what `clipspace render` draws with these flags.
    #[track_caller]
    pub fn shows_render(&self, flags: &str) {
        self.shows_picture("what render draws", &self.render(flags));
    }

    #[track_caller]
    pub fn shows_file(&self, name: &str) {
        self.shows_picture(name, &Picture::open(&self.path(name)));
    }

    #[track_caller]
    pub fn shows_picture(&self, what: &str, expected: &Picture) {
        expected.save("expected views");
        self.shows(what, |views| {
            views.pixels.len() == expected.pixels.len() && views.unlike(expected) < 0.002
        });
    }

    #[track_caller]
    pub fn run(&self, words: &str) {
        let output = clipspace(&self.folder, words).output().unwrap();
        assert!(output.status.success(), "{words}: {output:?}");
    }

    /// Copies the command line, and gives the words after `clipspace`.
    pub fn copy_command(&self) -> String {
        self.copy("ctrl+c")
    }

    pub fn copy(&self, keys: &str) -> String {
        let before = self.desktop.clipboard();
        self.press(&format!("{keys} Escape"));
        let changed = || {
            self.desktop
                .clipboard()
                .filter(|now| Some(now) != before.as_ref())
        };
        let copied = self.wait("the clipboard", changed);
        copied.strip_prefix("clipspace ").unwrap().to_owned()
    }

    /// Waits until the window has taken all input so far, and has come to rest.
    pub fn wait_until_idle(&self) {
        let seen = self.log().len();
        // Input is taken in order, so the answer to this comes after the others.
        self.press("ctrl+u");
        self.wait("rest", || {
            let log = self.log();
            (log[seen..].contains("Copied") && log.ends_with("idle\n")).then_some(())
        });
        self.press("Escape");
    }

    pub fn xdotool(&self, words: &str) {
        self.desktop.xdotool(words.split_whitespace());
    }

    /// Does to the window what a window manager would.
    pub fn manage(&self, verb: &str, words: &str) {
        self.xdotool(&format!("{verb} {} {words}", self.window));
    }

    pub fn press(&self, keys: &str) {
        self.xdotool(&format!("key {keys}"));
    }

    pub fn enter(&self, text: &str) {
        self.desktop.xdotool(["type", text]);
        self.press("Return");
    }

    /// Moves to a place in the window, in points.
    pub fn point_in_window(&self, place: [usize; 2]) {
        let [x, y] = place.map(|points| points * self.scale);
        self.xdotool(&format!("mousemove {x} {y}"));
    }

    /// Moves to a place in the views, in points.
    pub fn point(&self, [x, y]: [usize; 2]) {
        self.point_in_window([CORNER[0] + x, CORNER[1] + y]);
    }

    pub fn click(&self, place: [usize; 2]) {
        self.point(place);
        self.xdotool("click 1");
    }

    pub fn drag(&self, button: u8, from: [usize; 2], to: [usize; 2]) {
        self.point(from);
        self.xdotool(&format!("mousedown {button}"));
        self.point(to);
        self.xdotool(&format!("mouseup {button}"));
    }

    pub fn quit(&self) {
        self.press("ctrl+q");
        let status = wait_for(|| self.status()).expect("it did not quit");
        assert!(status.success(), "{status}: {}", self.log());
    }
}
