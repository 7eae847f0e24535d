use std::sync::mpsc::{Receiver, channel};

use super::{ASPECT, cube_file, parse};
use crate::viewer::actions::Change;
use crate::viewer::scene::{Builtin, Source};
use crate::viewer::session::{Notice, Open, Session};

struct Sitting {
    session: Session,
    news: Receiver<()>,
}

impl Sitting {
    fn start(word: &str) -> Self {
        let (wake, news) = channel();
        let session = Session::new(parse([word]), move || _ = wake.send(()));
        Self { session, news }
    }

    /// Does what the window does, until no thread is at work.
    fn settle(&mut self) -> anyhow::Result<&mut Open> {
        self.session.follow();
        while self.session.is_working() {
            self.news.recv()?;
            self.session.receive(ASPECT)?;
            self.session.follow();
        }
        Ok(self.session.open.as_mut().unwrap())
    }
}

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
    sitting.session.load(Source::Builtin(Builtin::Interior));
    sitting.session.load(Source::Builtin(Builtin::Infinity));
    assert_eq!(sitting.settle().unwrap().scene.source.name(), "infinity");
}

#[test]
fn the_caps_catch_up_with_a_plane_that_moves_during_a_cut() {
    let (_folder, path) = cube_file();
    let mut sitting = Sitting::start(path.to_str().unwrap());
    let initial = sitting.settle().unwrap().state.clone();
    for _ in 0..2 {
        Change::AddPlane.apply(&mut sitting.session.open.as_mut().unwrap().state);
        sitting.session.follow();
    }
    assert_eq!(sitting.settle().unwrap().cutaway.loops, 2);

    sitting.session.reset();
    let open = sitting.settle().unwrap();
    assert!(open.state == initial && open.cutaway.parts.is_empty());
}

#[test]
fn files_are_written_in_turn_and_before_the_end() {
    let mut sitting = Sitting::start("--scene=curve");
    let ((go, gate), (write, written)) = (channel(), channel());
    let first = write.clone();
    (sitting.session).write("", move || {
        Ok(first.send(gate.recv()?).map(|()| String::new())?)
    });
    (sitting.session).write("", move || Ok(write.send(2).map(|()| String::new())?));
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
        .report("Checking", || Ok("It matches".into()));
    sitting.settle().unwrap();
    Change::Cuboid.apply(&mut sitting.settle().unwrap().state);
    assert_eq!(
        sitting.session.notice,
        Some(Notice::Done("It matches".into()))
    );
    sitting.settle().unwrap();
    assert_eq!(sitting.session.notice, None);
}
