//! Opening, exporting and checking.

use std::fs;

use crate::picture::Pixel;
use crate::viewer::{AS_OPENED, HALVED, Viewer, is_like, is_plain, spans};

const ERROR: Pixel = [150, 36, 44];
const GREEN: &str = "v 0 0 0 0 1 0\nv 1 0 0 0 1 0\nv 0 1 0 0 1 0\nf 1 2 3\n";

pub fn a_dropped_file_opens_and_a_bad_one_keeps_the_scene(viewer: &Viewer) {
    let drop_file = |name: &str, text: &str| {
        fs::write(viewer.path(name), text).unwrap();
        viewer.desktop.drop_file(viewer.window, &viewer.path(name));
    };
    drop_file("bad.obj", "v 0 0 0\nf 1 2 3\n");
    assert!(viewer.wait_for_log("bad.obj").contains("line 2"));
    viewer.shows("the error over the cube", |views| {
        views.share(is_like(ERROR)) > 0.01 && views.share(is_plain) > 0.15
    });
    viewer.press("Escape");
    viewer.shows("the cube alone", |views| {
        spans(views, is_plain, [150, 90, 330, 270])
    });

    drop_file("green.obj", GREEN);
    viewer.wait_for_title("green.obj");
    viewer.shows_render(&format!("green.obj {AS_OPENED}"));

    viewer.press("ctrl+l");
    viewer.enter("cube.obj");
    viewer.wait_for_title("cube.obj");
    viewer.shows_render(&format!("cube.obj {AS_OPENED}"));
}

pub fn a_picture_is_exported_as_shown_and_replaces_nothing(viewer: &Viewer) {
    fs::write(viewer.path("clipspace.png"), "mine").unwrap();
    viewer.press("ctrl+s");
    viewer.wait_for_log("clipspace-2.png");
    viewer.press("Escape");
    viewer.shows_file("clipspace-2.png");
    assert_eq!(fs::read(viewer.path("clipspace.png")).unwrap(), b"mine");
}

pub fn an_export_is_finished_before_the_window_closes(viewer: &Viewer) {
    assert!(!viewer.path("clipspace-3.png").exists());
    viewer.press("ctrl+s");
    viewer.quit();
    assert!(viewer.path("clipspace-3.png").exists());
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn the_copied_command_writes_what_the_export_did() {
    let viewer = Viewer::open("cube.obj --eye 2,2,3 --fov 15 --plane 0,0,-1,0.5");
    for extension in ["stl", "svg"] {
        viewer.press("ctrl+e");
        viewer.enter(&format!("cut.{extension}"));
        viewer.wait_for_log(&format!("cut.{extension}"));
        let command = viewer.copy_command();
        assert!(command.starts_with("clip "), "{command}");
        viewer.run(&command);
        let [exported, written] = ["cut", "cut-2"]
            .map(|name| fs::read(viewer.path(&format!("{name}.{extension}"))).unwrap());
        assert!(exported.len() > 200 && exported == written, "{command}");
    }
}

pub fn the_button_checks_the_frame_against_the_reference(viewer: &Viewer) {
    viewer.point_in_window([330, 438]);
    viewer.xdotool("click 1");
    viewer.wait_for_log("matches the CPU reference: 12 primitives, 8 of them cut");
    viewer.press("Escape");
    viewer.shows_render(&format!("{HALVED} {AS_OPENED}"));
}

pub fn the_systems_dialog_opens_a_model_and_its_absence_is_told(viewer: &Viewer) {
    viewer.press("ctrl+o");
    viewer.wait_for_log("install xdg-desktop-portal or zenity");

    fs::write(viewer.path("green.obj"), GREEN).unwrap();
    let script = "#!/bin/sh\necho \"$@\" >asked\necho green.obj\n";
    // Written by a child, since a file that this process has open for writing cannot be run.
    let mut install = std::process::Command::new("sh");
    install.args(["-c", "printf %s \"$0\" >\"$1\" && chmod +x \"$1\"", script]);
    assert!(
        install
            .arg(viewer.path("zenity"))
            .status()
            .unwrap()
            .success()
    );
    viewer.press("ctrl+o");
    viewer.wait_for_title("green.obj");
    assert!(
        fs::read_to_string(viewer.path("asked"))
            .unwrap()
            .contains("*.STL")
    );
}
