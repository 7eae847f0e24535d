//! Checks that share a window. A new one compiles all its shaders, and then those of its self-test,
//! which takes a software driver far longer than any check.

use crate::viewer::{FRONT, HALVED, Viewer};
use crate::{files, inspecting, sections, views, window};

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn the_window_rests_follows_the_pointer_and_survives_any_size() {
    let viewer = &Viewer::open(FRONT);
    let checks = [
        window::an_idle_window_draws_nothing,
        inspecting::the_wheel_zooms_to_the_pointer,
        views::the_pointer_and_the_keys_move_the_camera,
        views::a_key_shrinks_the_cuboid_and_the_cut_is_tinted,
        views::the_observer_follows_a_drag_in_the_cameras_view,
    ];
    for check in checks {
        check(viewer);
        // What is left of a movement would spoil the reset.
        viewer.wait_until_idle();
        viewer.press("r");
        viewer.shows_render(FRONT);
    }
    window::it_survives_any_size_and_being_put_away(viewer);
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn the_built_in_scenes_are_shown_and_exported() {
    let viewer = &Viewer::open("");
    files::a_picture_is_exported_as_shown_and_replaces_nothing(viewer);
    views::the_views_and_the_stages_are_those_that_render_draws(viewer);
    views::a_key_switches_negative_w(viewer);
    files::an_export_is_finished_before_the_window_closes(viewer);
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn files_are_opened_and_their_objects_found() {
    let viewer = &Viewer::open(FRONT);
    files::a_dropped_file_opens_and_a_bad_one_keeps_the_scene(viewer);
    files::the_systems_dialog_opens_a_model_and_its_absence_is_told(viewer);
    inspecting::objects_are_found_hidden_and_isolated_and_the_copied_view_comes_back(viewer);
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn a_section_is_picked_and_measured() {
    let viewer = &Viewer::open(&format!("{FRONT} --plane -1,0,0,0.75"));
    sections::a_click_picks_only_what_is_left(viewer);
    inspecting::two_clicks_measure_from_a_vertex_to_the_outline(viewer);
}

#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn a_cut_frame_is_checked_and_drawn_through_a_lens() {
    let viewer = &Viewer::open(HALVED);
    files::the_button_checks_the_frame_against_the_reference(viewer);
    views::wireframe_and_depth_of_field_are_those_that_render_draws(viewer);
}
