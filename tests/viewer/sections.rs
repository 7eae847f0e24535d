//! Section planes and the box, their handles, and picks.

use crate::picture::{Picture, Pixel};
use crate::viewer::{FRONT, Viewer, extent, is_like, is_plain, spans};

const PICK: Pixel = [180, 255, 64];

fn is_cap([red, green, blue]: Pixel) -> bool {
    red > 100 && green < red / 2 && blue < red / 2
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn the_caps_follow_a_handle_while_it_is_held() {
    let viewer = Viewer::open(&format!("{FRONT} --box -0.2,-0.2,-0.2,0.75,1.2,0.5"));
    let cap_to =
        |what, right| viewer.shows(what, |views| spans(views, is_cap, [150, 90, right, 270]));
    cap_to("a cap", 285);
    viewer.point([285, 180]);
    viewer.xdotool("mousedown 1");
    viewer.point([240, 190]);
    cap_to("half a cap", 240);
    viewer.point([195, 170]);
    viewer.xdotool("mouseup 1");
    cap_to("a quarter of a cap", 195);
    viewer.press("Delete");
    viewer.shows("no section", |views| {
        views.share(is_cap) == 0.0 && spans(views, is_plain, [150, 90, 330, 270])
    });
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn a_key_adds_a_plane_and_its_handle_slides_it() {
    let viewer = Viewer::open("cube.obj --eye 2.5,0.5,4 --ortho 2 --triad=off");
    let left = |views: &Picture| extent(views, is_cap).map(|[left, ..]| left);
    viewer.press("p");
    let before = left(&viewer.shows("a cap", |views| views.share(is_cap) > 0.1)).unwrap();
    viewer.drag(1, [240, 180], [270, 180]);
    viewer.shows("a deeper cap", |views| {
        left(views).is_some_and(|left| left.abs_diff(before + 30) <= 2)
    });
}

pub fn a_click_picks_only_what_is_left(viewer: &Viewer) {
    viewer.click([190, 230]);
    viewer.shows("a mark", |views| {
        spans(views, is_like(PICK), [187, 227, 193, 233])
    });
    // This is on the part that was cut away.
    viewer.click([315, 230]);
    viewer.shows("no mark", |views| views.share(is_like(PICK)) == 0.0);
}
