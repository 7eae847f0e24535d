//! The window itself: its size, its scale, its rest and its list of keys.

use std::time::{Duration, Instant};

use crate::viewer::{FRONT, Viewer, is_like, is_plain, spans};

pub fn it_survives_any_size_and_being_put_away(viewer: &Viewer) {
    viewer.manage("windowsize", "1080 696");
    viewer.shows("larger views", |views| {
        spans(views, is_plain, [250, 150, 550, 450])
    });
    for [width, height] in [[1, 1], [300, 20], [30, 400]] {
        viewer.manage("windowsize", &format!("{width} {height}"));
        let frames = viewer.log().len();
        viewer.press("l");
        viewer.wait("a tiny frame", || {
            (viewer.log().len() > frames).then_some(())
        });
    }
    viewer.manage("windowunmap", "");
    viewer.manage("windowsize", "760 456");
    viewer.manage("windowmap", "");
    viewer.shows_render(FRONT);
    viewer.manage("windowfocus", "");
    viewer.quit();
    let log = viewer.log();
    assert!(!log.contains("GPU") && !log.contains("error"), "{log}");
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn a_dense_screen_gets_every_pixel_and_the_pointer_agrees() {
    let viewer = Viewer::at_scale(FRONT, 2);
    viewer.shows_render(FRONT);
    viewer.drag(3, [100, 100], [150, 100]);
    viewer.shows("a pan", |views| {
        spans(views, is_plain, [400, 180, 760, 540])
    });
}

pub fn an_idle_window_draws_nothing(viewer: &Viewer) {
    // A window that kept drawing would never be silent for this long after calling itself idle.
    let rest = || {
        let (mut log, mut since) = (String::new(), Instant::now());
        viewer.wait("silence", || {
            if std::mem::replace(&mut log, viewer.log()) != log {
                since = Instant::now();
            }
            let is_silent = log.ends_with("idle\n") && since.elapsed() > Duration::from_secs(1);
            is_silent.then(|| log.matches("views drawn").count())
        })
    };
    viewer.shows_render(FRONT);
    let before = rest();

    // What changes only the controls does not clip or draw the views again.
    viewer.point([100, 100]);
    viewer.press("h");
    viewer.shows("the keys", |views| {
        views.share(is_like([31, 35, 44])) > 0.3 && views.share(is_plain) < 0.1
    });
    viewer.press("h");
    viewer.shows_render(FRONT);
    assert_eq!(rest(), before);
}
