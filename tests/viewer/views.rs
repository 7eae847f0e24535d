//! The two views, the cameras, and what the keys switch.

use crate::picture::{Picture, Pixel};
use crate::viewer::{FRONT, Viewer, extent, is_plain, spans};

fn is_magenta([red, green, blue]: Pixel) -> bool {
    red > green.saturating_add(25) && blue > green.saturating_add(25)
}

pub fn the_views_and_the_stages_are_those_that_render_draws(viewer: &Viewer) {
    viewer.shows_render("--views both");
    viewer.press("v");
    viewer.shows_render("--views camera");
    viewer.press("v");
    viewer.shows_render("--views observer");

    let frames = || viewer.log().matches("views drawn").count();
    let before = frames();
    viewer.press("5");
    viewer.shows_render("--stage box");
    // A frame is logged only after it is shown.
    viewer.wait("an animation", || (frames() > before + 3).then_some(()));
    viewer.press("comma");
    viewer.shows_render("--stage canonical");
}

pub fn the_observer_follows_a_drag_in_the_cameras_view(viewer: &Viewer) {
    let both = format!("{FRONT} --views both");
    viewer.press("v v");
    viewer.shows_render(&both);
    let before = viewer.render(&both);
    viewer.drag(1, [370, 80], [400, 95]);
    viewer.run(&viewer.copy_command());
    viewer.shows_file("clipspace.png");
    let change = Picture::open(&viewer.path("clipspace.png")).difference(&before);
    let changed = change.find(|[gap, ..]| gap > 20);
    assert!(changed.iter().filter(|&&[_, y]| y > 160).count() > 300);
}

pub fn the_pointer_and_the_keys_move_the_camera(viewer: &Viewer) {
    let cube_at = |what, place| viewer.shows(what, |views| spans(views, is_plain, place));
    let width =
        |views: &Picture| extent(views, is_plain).map_or(0, |[left, _, right, _]| right - left);
    cube_at("the cube", [150, 90, 330, 270]);
    viewer.drag(3, [100, 100], [160, 60]);
    cube_at("a pan", [210, 50, 390, 230]);
    viewer.press("r");
    cube_at("a reset", [150, 90, 330, 270]);
    viewer.xdotool("click --repeat 3 5");
    viewer.shows("a zoom", |views| (40..170).contains(&width(views)));
    // The wheel's zoom is smoothed over several frames, and the rest of it would spoil the fit.
    viewer.wait_until_idle();
    viewer.press("f");
    viewer.shows("a fit", |views| width(views) > 200);

    viewer.press("r");
    viewer.drag(1, [240, 180], [320, 180]);
    viewer.shows("a turn", |views| (230..260).contains(&width(views)));

    viewer.press("r o");
    viewer.shows("perspective", |views| (200..220).contains(&width(views)));
    viewer.xdotool("keydown w");
    viewer.shows("a walk", |views| width(views) > 240);
    viewer.xdotool("keyup w");
}

pub fn a_key_shrinks_the_cuboid_and_the_cut_is_tinted(viewer: &Viewer) {
    viewer.point([240, 180]);
    viewer.xdotool("click --repeat 15 --delay 1 4");
    viewer.shows("the cube all over", |views| views.share(is_plain) > 0.99);
    viewer.press("c");
    let is_cut = |[red, green, blue]: Pixel| red > green.saturating_add(40) && green > blue;
    viewer.shows("the cut", |views| {
        spans(views, is_cut, [120, 90, 360, 270]) && views.share(is_plain) == 0.0
    });
}

pub fn a_key_switches_negative_w(viewer: &Viewer) {
    for scene in ["curve", "negated", "infinity"] {
        viewer.press("Prior");
        viewer.wait_for_title(scene);
    }
    let keeps = |views: &Picture| views.share(is_magenta) > 0.02;
    viewer.shows("w < 0 too", keeps);
    viewer.press("n");
    viewer.shows("w > 0 alone", |views| views.share(is_magenta) == 0.0);
    viewer.press("n");
    viewer.shows("w < 0 again", keeps);
    viewer.press("Next");
    viewer.wait_for_title("negated");
}

pub fn wireframe_and_depth_of_field_are_those_that_render_draws(viewer: &Viewer) {
    viewer.press("x z");
    let command = viewer.copy_command();
    assert!(command.contains("--wireframe=pieces") && command.contains("--aperture"));
    viewer.run(&command);
    viewer.shows_file("clipspace.png");
}
