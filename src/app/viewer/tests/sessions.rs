use std::sync::mpsc::channel;

use super::{ASPECT, Sitting, cube_file};
use crate::app::viewer::actions::Change;
use crate::app::viewer::command::view_words;
use crate::app::viewer::link::{from_fragment, to_fragment};
use crate::app::viewer::scene::{Builtin, SceneSource};
use crate::app::viewer::session::{Notice, Session};

#[test]
fn a_bad_file_shows_its_error_and_keeps_the_scene() {
    let (folder, path) = cube_file();
    let mut sitting = Sitting::start(path.to_str().unwrap());
    assert_eq!(sitting.session.loading.as_ref().unwrap().name, "cube.obj");
    let state = sitting.settle().unwrap().state.clone();

    let bad = folder.path().join("bad.obj");
    std::fs::write(&bad, "v 0 0 0\nf 1 2 3\n").unwrap();
    sitting
        .session
        .load(sitting.session.flags.file(bad.clone()));
    let open = sitting.settle().unwrap();
    assert!(open.scene.source.name() == "cube.obj" && open.state == state);
    let Session {
        notice, loading, ..
    } = &sitting.session;
    assert!(matches!(notice, Some(Notice::Error(text)) if text.contains("bad.obj")));
    assert!(loading.is_none());

    // With no scene to keep, the error ends the program.
    assert!(Sitting::start(bad.to_str().unwrap()).settle().is_err());
}

#[test]
fn loading_reports_its_progress() {
    let (_folder, path) = cube_file();
    let sitting = Sitting::start(path.to_str().unwrap());
    sitting.news.recv().unwrap();
    assert_eq!(sitting.session.loading.unwrap().progress(), 1.0);
}

#[test]
fn the_last_scene_that_was_asked_for_wins() {
    let mut sitting = Sitting::start("--scene=curve");
    sitting.settle().unwrap();
    sitting
        .session
        .load(SceneSource::Builtin(Builtin::Interior));
    sitting
        .session
        .load(SceneSource::Builtin(Builtin::Infinity));
    assert_eq!(sitting.settle().unwrap().scene.source.name(), "infinity");
}

#[test]
fn the_caps_catch_up_with_a_plane_that_moves_during_a_cut() {
    let (_folder, path) = cube_file();
    let mut sitting = Sitting::start(path.to_str().unwrap());
    let initial = sitting.settle().unwrap().state.clone();
    for _ in 0..2 {
        Change::AddPlane.apply(&mut sitting.session.open.as_mut().unwrap().state);
        sitting.session.follow(false);
    }
    assert_eq!(sitting.settle().unwrap().exhibit().cutaway.loops, 2);

    sitting.settle().unwrap().reset();
    let open = sitting.settle().unwrap();
    assert!(open.state == initial && open.exhibit().cutaway.parts.is_empty());
}

#[test]
fn files_are_written_in_turn_and_before_the_end() {
    let mut sitting = Sitting::start("--scene=curve");
    let ((go, gate), (write, written)) = (channel(), channel());
    let first = write.clone();
    (sitting.session).write("", async move || {
        Ok(first.send(gate.recv()?).map(|()| String::new())?)
    });
    (sitting.session).write("", async move || {
        Ok(write.send(2).map(|()| String::new())?)
    });
    go.send(1).unwrap();
    sitting.session.finish_writing();
    assert_eq!(written.try_iter().collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn good_news_goes_when_the_shot_changes() {
    let mut sitting = Sitting::start("--scene=curve");
    sitting.settle().unwrap();
    sitting
        .session
        .report("Checking", async || Ok("It matches".into()));
    sitting.settle().unwrap();
    Change::Cuboid.apply(&mut sitting.settle().unwrap().state);
    assert_eq!(
        sitting.session.notice,
        Some(Notice::Done("It matches".into()))
    );
    sitting.settle().unwrap();
    assert_eq!(sitting.session.notice, None);
}

#[test]
fn undo_takes_back_one_gesture_at_a_time_and_a_resize_is_none() {
    let mut sitting = Sitting::start("--scene=part");
    let first = sitting.settle().unwrap().state.clone();
    Change::Block.apply(&mut sitting.settle().unwrap().state);
    let boxed = sitting.settle().unwrap().state.clone();
    for _ in 0..3 {
        sitting
            .session
            .open
            .as_mut()
            .unwrap()
            .state
            .shot
            .rig
            .zoom(0.9);
        sitting.session.follow(true);
    }
    let zoomed = sitting.settle().unwrap().state.clone();
    for aspect in [2.0 * ASPECT, ASPECT] {
        sitting.settle().unwrap().set_aspect(aspect);
    }

    let mut after = |is_undo: bool| {
        let open = sitting.settle().unwrap();
        match is_undo {
            true => open.history.undo(&mut open.state),
            false => open.history.redo(&mut open.state),
        }
        sitting.settle().unwrap().state.clone()
    };
    let states = [true, true, true, false, false, false, true].map(&mut after);
    assert!(
        states
            .iter()
            .eq([&boxed, &first, &first, &boxed, &zoomed, &zoomed, &boxed])
    );
    Change::Cuboid.apply(&mut sitting.settle().unwrap().state);
    assert!(!sitting.settle().unwrap().history.can_redo());
}

#[test]
fn a_link_brings_back_a_scene_and_its_view() {
    let mut sitting = Sitting::start("--scene=part|--hide=#2|--measure=1,2,3:4,5,6|--stage=box");
    let open = sitting.settle().unwrap();
    let (fragment, state) = (
        to_fragment(&view_words(&open.scene.source, &open.state)),
        open.state.clone(),
    );
    assert!(
        fragment.starts_with("scene=part&") && !fragment.contains(['#', ' ']),
        "{fragment}"
    );

    let mut sitting = Sitting::start("--scene=curve");
    sitting
        .session
        .follow_link(from_fragment(&format!("#{fragment}")));
    let again = &sitting.settle().unwrap().state;
    assert_eq!(
        (&again.shot, &again.marks, again.stage),
        (&state.shot, &state.marks, state.stage)
    );
}

#[test]
fn a_link_to_a_model_waits_for_it_and_a_bad_link_says_why() {
    let (_folder, path) = cube_file();
    let mut sitting = Sitting::start("--scene=curve");
    for (fragment, words) in [
        ("model=cube.obj&plane=z%3C50%25", "open that file"),
        ("eye=1,2", "expected 3 numbers"),
        ("help", "cannot be followed"),
        ("scene=part&hide=nothing", "no object is called"),
    ] {
        sitting.session.follow_link(from_fragment(fragment));
        sitting.settle().unwrap();
        let notice = &sitting.session.notice;
        assert!(
            matches!(notice, Some(Notice::Warning(text)) if text.contains(words)),
            "{notice:?}"
        );
    }
    sitting.session.load(SceneSource::Builtin(Builtin::Curve));
    sitting.settle().unwrap();
    let missing = path.with_file_name("elsewhere").join("cube.obj");
    // The view outlasts a failed try, and serves once.
    for (path, cap_area) in [(missing, 0.0), (path.clone(), 1.0), (path, 0.0)] {
        sitting.session.load(sitting.session.flags.file(path));
        assert_eq!(
            sitting.settle().unwrap().exhibit().cutaway.measures.area,
            cap_area
        );
    }
}
