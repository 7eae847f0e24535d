//! Objects, measuring, the wheel, undo, and a view that is copied.

use std::fs;

use crate::picture::{Picture, Pixel};
use crate::viewer::{CUBE, Viewer, extent, is_like, is_plain, spans};

const OUTLINE: Pixel = [40, 16, 16];

fn is_highlight([red, green, blue]: Pixel) -> bool {
    red > 120 && green > red / 4 * 3 && blue < red / 2
}

pub fn objects_are_found_hidden_and_isolated_and_the_copied_view_comes_back(viewer: &Viewer) {
    let sign = "o sign\nv 2 0 0\nv 3 0 0\nv 3 1 0\nv 2 1 0\nf 9 10 11 12\n";
    fs::write(viewer.path("two.obj"), format!("o cube\n{CUBE}{sign}")).unwrap();
    viewer
        .desktop
        .drop_file(viewer.window, &viewer.path("two.obj"));
    viewer.wait_for_title("two.obj");
    viewer.press("ctrl+f");
    viewer.enter("IG");
    let is_on_the_right =
        |views: &Picture| extent(views, is_highlight).is_some_and(|at| at[0] > 240);
    viewer.shows("the sign in lime", is_on_the_right);
    viewer.press("j");
    viewer.shows("no sign", |views| views.share(is_highlight) == 0.0);
    assert!(viewer.copy("ctrl+u").contains("--hide=#2"));

    viewer.press("ctrl+z");
    viewer.shows("the sign again", is_on_the_right);
    viewer.press("i F2");
    let command = viewer.copy("ctrl+u").replace('\'', "");
    assert!(
        command.starts_with("view ") && command.contains("--hide=#1"),
        "{command}"
    );
    let flags = command["view ".len()..].replace("--size=760x456", "");
    viewer.shows_render(&flags);
    Viewer::open(&flags).shows_picture("the copied view", &viewer.render(&flags));
}

pub fn two_clicks_measure_from_a_vertex_to_the_outline(viewer: &Viewer) {
    viewer.shows("the cut cube", |views| {
        spans(views, is_plain, [150, 90, 285, 270])
    });
    // The outline comes from a task of its own.
    viewer.shows("the outline", |views| {
        is_like(OUTLINE)(views.at([284, 120]))
    });
    viewer.press("m");
    viewer.click([155, 266]);
    viewer.click([289, 95]);
    let is_ruler =
        |[red, green, blue]: Pixel| red > 240 && green > 230 && (130..170).contains(&blue);
    viewer.shows("a ruler", |views| {
        views
            .find(is_ruler)
            .iter()
            .any(|at| (200..230).contains(&at[0]) && at[1] > 185)
    });
    viewer.wait("both ends", || {
        viewer.press("ctrl+u");
        viewer
            .desktop
            .clipboard()
            .filter(|copied| copied.contains("--measure=0,0,1:0.75,1,1 "))
    });
}

pub fn the_wheel_zooms_to_the_pointer(viewer: &Viewer) {
    viewer.point([150, 90]);
    viewer.xdotool("click --repeat 3 5");
    viewer.shows("a smaller cube with its corner where it was", |views| {
        extent(views, is_plain).is_some_and(|[left, top, right, _]| {
            left.abs_diff(150) <= 1 && top.abs_diff(90) <= 1 && right < 310
        })
    });
}
