//! Tests loading, background tasks, undo and links.

use std::sync::mpsc::channel;

use super::{ASPECT, TestSession, cube_file};
use crate::app::viewer::actions::Change;
use crate::app::viewer::command::view_args;
use crate::app::viewer::link::{from_fragment, to_fragment};
use crate::app::viewer::scene::{Builtin, SceneSource};
use crate::app::viewer::session::{Notice, Session};

#[test]
fn a_bad_file_shows_its_error_and_keeps_the_scene() {
    let (folder, path) = cube_file();
    let mut harness = TestSession::start(path.to_str().unwrap());
    assert_eq!(harness.session.loading.as_ref().unwrap().name, "cube.obj");
    let state = harness.run_until_idle().unwrap().state.clone();

    let bad = folder.path().join("bad.obj");
    std::fs::write(&bad, "v 0 0 0\nf 1 2 3\n").unwrap();
    harness
        .session
        .load(harness.session.flags.file(bad.clone()));
    let open = harness.run_until_idle().unwrap();
    assert!(open.scene.source.name() == "cube.obj" && open.state == state);
    let Session {
        notice, loading, ..
    } = &harness.session;
    assert!(matches!(notice, Some(Notice::Error(text)) if text.contains("bad.obj")));
    assert!(loading.is_none());

    // With no scene to keep, the error ends the program.
    assert!(
        TestSession::start(bad.to_str().unwrap())
            .run_until_idle()
            .is_err()
    );
}

#[test]
fn loading_reports_its_progress() {
    let (_folder, path) = cube_file();
    let harness = TestSession::start(path.to_str().unwrap());
    harness.news.recv().unwrap();
    assert_eq!(harness.session.loading.unwrap().progress(), 1.0);
}

#[test]
fn the_last_scene_that_was_asked_for_wins() {
    let mut harness = TestSession::start("--scene=curve");
    harness.run_until_idle().unwrap();
    harness
        .session
        .load(SceneSource::Builtin(Builtin::Interior));
    harness
        .session
        .load(SceneSource::Builtin(Builtin::Infinity));
    assert_eq!(
        harness.run_until_idle().unwrap().scene.source.name(),
        "infinity"
    );
}

#[test]
fn the_caps_catch_up_with_a_plane_that_moves_during_a_cut() {
    let (_folder, path) = cube_file();
    let mut harness = TestSession::start(path.to_str().unwrap());
    let initial = harness.run_until_idle().unwrap().state.clone();
    for _ in 0..2 {
        Change::AddPlane.apply(&mut harness.session.open.as_mut().unwrap().state);
        harness.session.update(false);
    }
    assert_eq!(
        harness.run_until_idle().unwrap().drawables().cutaway.loops,
        2
    );

    harness.run_until_idle().unwrap().reset();
    let open = harness.run_until_idle().unwrap();
    assert!(open.state == initial && open.drawables().cutaway.parts.is_empty());
}

#[test]
fn files_are_written_in_turn_and_before_the_end() {
    let mut harness = TestSession::start("--scene=curve");
    let ((go, gate), (write, written)) = (channel(), channel());
    let first = write.clone();
    (harness.session).write("", async move || {
        Ok(first.send(gate.recv()?).map(|()| String::new())?)
    });
    (harness.session).write("", async move || {
        Ok(write.send(2).map(|()| String::new())?)
    });
    go.send(1).unwrap();
    harness.session.finish_writing();
    assert_eq!(written.try_iter().collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn a_success_notice_goes_when_the_settings_change() {
    let mut harness = TestSession::start("--scene=curve");
    harness.run_until_idle().unwrap();
    harness
        .session
        .report("Checking", async || Ok("It matches".into()));
    harness.run_until_idle().unwrap();
    Change::Cuboid.apply(&mut harness.run_until_idle().unwrap().state);
    assert_eq!(
        harness.session.notice,
        Some(Notice::Done("It matches".into()))
    );
    harness.run_until_idle().unwrap();
    assert_eq!(harness.session.notice, None);
}

#[test]
fn undo_takes_back_one_gesture_at_a_time_and_a_resize_is_none() {
    let mut harness = TestSession::start("--scene=part");
    let first = harness.run_until_idle().unwrap().state.clone();
    Change::ToggleBox.apply(&mut harness.run_until_idle().unwrap().state);
    let boxed = harness.run_until_idle().unwrap().state.clone();
    for _ in 0..3 {
        let open = harness.session.open.as_mut().unwrap();
        open.state.settings.rig.zoom(0.9);
        harness.session.update(true);
    }
    let zoomed = harness.run_until_idle().unwrap().state.clone();
    for aspect in [2.0 * ASPECT, ASPECT] {
        harness.run_until_idle().unwrap().set_aspect(aspect);
    }

    let mut after = |is_undo: bool| {
        let open = harness.run_until_idle().unwrap();
        match is_undo {
            true => open.history.undo(&mut open.state),
            false => open.history.redo(&mut open.state),
        }
        harness.run_until_idle().unwrap().state.clone()
    };
    let states = [true, true, true, false, false, false, true].map(&mut after);
    assert!(
        states
            .iter()
            .eq([&boxed, &first, &first, &boxed, &zoomed, &zoomed, &boxed])
    );
    Change::Cuboid.apply(&mut harness.run_until_idle().unwrap().state);
    assert!(!harness.run_until_idle().unwrap().history.can_redo());
}

#[test]
fn a_link_brings_back_a_scene_and_its_view() {
    let mut harness =
        TestSession::start("--scene=part|--hide=#2|--measure=1,2,3:4,5,6|--stage=box");
    let open = harness.run_until_idle().unwrap();
    let fragment = to_fragment(&view_args(&open.scene.source, &open.state));
    let state = open.state.clone();
    assert!(
        fragment.starts_with("scene=part&") && !fragment.contains(['#', ' ']),
        "{fragment}"
    );

    let mut harness = TestSession::start("--scene=curve");
    harness
        .session
        .follow_link(from_fragment(&format!("#{fragment}")));
    let again = &harness.run_until_idle().unwrap().state;
    assert_eq!(
        (&again.settings, &again.marks, again.stage),
        (&state.settings, &state.marks, state.stage)
    );
}

#[test]
fn a_link_to_a_model_waits_for_it_and_a_bad_link_says_why() {
    let (_folder, path) = cube_file();
    let mut harness = TestSession::start("--scene=curve");
    for (fragment, words) in [
        ("model=cube.obj&plane=z%3C50%25", "open that file"),
        ("eye=1,2", "expected 3 numbers"),
        ("help", "cannot be followed"),
        ("scene=part&hide=nothing", "no object is called"),
    ] {
        harness.session.follow_link(from_fragment(fragment));
        harness.run_until_idle().unwrap();
        let notice = &harness.session.notice;
        assert!(
            matches!(notice, Some(Notice::Warning(text)) if text.contains(words)),
            "{notice:?}"
        );
    }
    harness.session.load(SceneSource::Builtin(Builtin::Curve));
    harness.run_until_idle().unwrap();
    let missing = path.with_file_name("elsewhere").join("cube.obj");
    // The view outlasts a failed try, and serves once.
    for (path, cap_area) in [(missing, 0.0), (path.clone(), 1.0), (path, 0.0)] {
        harness.session.load(harness.session.flags.file(path));
        assert_eq!(
            harness
                .run_until_idle()
                .unwrap()
                .drawables()
                .cutaway
                .measures
                .area,
            cap_area
        );
    }
}
