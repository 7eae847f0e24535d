//! Tests the section's planes, box and handles.

use clipspace::Volume;
use glam::{DMat4, DVec3, dvec2, dvec3};

use super::{FRONT, cube};
use crate::app::viewer::actions::Change;
use crate::app::viewer::drawables::Cutaway;
use crate::app::viewer::state::{Handle, State};

fn to_screen(state: &State) -> DMat4 {
    DMat4::from_scale(dvec3(600.0, -400.0, 1.0)) * state.settings.camera().matrix()
}

fn keeps(state: &State, point: DVec3) -> bool {
    let volume = state.settings.volume(state.settings.camera()).unwrap();
    state.settings.keeps(&volume, point.extend(1.0))
}

#[test]
fn a_new_plane_takes_off_the_half_that_faces_the_eye() {
    let (scene, mut state) = cube(FRONT);
    Change::AddPlane.apply(&mut state);
    assert!(keeps(&state, dvec3(0.5, 0.5, 0.49)) && !keeps(&state, dvec3(0.5, 0.5, 0.51)));
    let cutaway = Cutaway::new(&scene, &state.settings.section, &Default::default()).unwrap();
    assert_eq!(
        (cutaway.measures.area, cutaway.loops, cutaway.open_chains),
        (1.0, 1, 0)
    );
}

#[test]
fn a_plane_keeps_its_side_with_every_camera() {
    for flags in [
        "--ortho",
        "--far inf --reversed-z",
        "--negate --negative-w keep",
        "--vpn 1,2,3",
        "--matrix -1,0,0,0,0,-1.5,0,0,0,0,1.1,-3,0,0,1,-4 --negative-w keep",
    ] {
        let (_, state) = cube(&format!("--plane 1,0,0,-0.5 {flags}"));
        let sides = [0.4, 0.6].map(|x| keeps(&state, dvec3(x, 0.5, 0.5)));
        assert_eq!(sides, [false, true], "{flags}");
    }
}

#[test]
fn a_handle_stays_under_the_pointer() {
    let (_, mut state) = cube("--plane 1,0,0,-0.5 --box 0,0,0,1,1,1");
    let (screen, bounds) = (to_screen(&state), state.bounds);
    let section = &mut state.settings.section;
    for handle in [
        Handle::Slide(0),
        Handle::Face(1, true),
        Handle::Face(2, false),
    ] {
        let (start, axis) = section.locate(handle, bounds);
        let goal = start + axis * 0.02;
        let drag = (screen.project_point3(goal) - screen.project_point3(start)).truncate();
        section.drag(handle, drag, screen, bounds);
        assert!(
            section.locate(handle, bounds).0.abs_diff_eq(goal, 1e-3),
            "{handle:?}"
        );
    }
}

#[test]
fn planes_through_the_middle_have_their_handles_apart() {
    let (_, mut state) = cube(FRONT);
    (0..3).for_each(|_| Change::AddPlane.apply(&mut state));
    let section = &state.settings.section;
    let feet = [0, 1, 2].map(|plane| section.locate(Handle::Slide(plane), state.bounds).0);
    for (plane, foot) in feet.iter().enumerate() {
        assert!(section.planes[plane].dot(foot.extend(1.0)).abs() < 1e-12);
        assert!(foot.distance(feet[(plane + 1) % 3]) > 0.25);
    }
}

#[test]
fn the_tip_of_the_arrow_turns_a_plane_and_the_caps_follow() {
    let (scene, mut state) = cube(&format!("{FRONT} --plane 0,0,-1,0.5"));
    let (screen, bounds) = (to_screen(&state), state.bounds);
    let section = &mut state.settings.section;
    section.drag(Handle::Tilt(0), dvec2(60.0, 0.0), screen, bounds);
    let plane = section.planes[0];
    assert!(plane.x < -0.2 && plane.dot(bounds.center().extend(1.0)).abs() < 1e-12);
    let area = Cutaway::new(&scene, section, &Default::default())
        .unwrap()
        .measures
        .area;
    assert!((area * plane.z.abs() - 1.0).abs() < 1e-6);
}

#[test]
fn a_box_never_turns_inside_out_and_planes_stop_at_the_limit() {
    let (_, mut state) = cube("");
    Change::ToggleBox.apply(&mut state);
    state
        .settings
        .section
        .move_face(0, true, -50.0, state.bounds);
    let clip_box = state.settings.section.clip_box.unwrap();
    assert!(clip_box.min.cmplt(clip_box.max).all());

    (0..30).for_each(|_| Change::AddPlane.apply(&mut state));
    let volume = state.settings.volume(state.settings.camera()).unwrap();
    assert_eq!(volume.user_planes().len(), Volume::MAX_PLANES);
}

#[test]
fn the_built_in_part_is_closed_and_has_bores() {
    let (scene, state) = super::open(["--scene=part"]);
    let cutaway = Cutaway::new(&scene, &state.settings.section, &Default::default()).unwrap();
    assert!(cutaway.loops > 10 && cutaway.open_chains == 0);
}

#[test]
fn a_plane_may_be_written_in_any_form_and_caps_may_be_asked_for() {
    let (_, state) = cube("--plane z<25% --plane 0.5,0,0:1,0,0 --no-caps --cap");
    let planes = state.settings.section.planes.iter().map(|p| p.to_array());
    assert!(planes.eq([[0.0, 0.0, -1.0, 0.25], [1.0, 0.0, 0.0, -0.5]]));
    assert!(!state.settings.section.open && cube("--cap --no-caps").1.settings.section.open);
}

#[test]
fn with_no_camera_the_cut_is_looked_at() {
    for (flags, face) in [
        ("--plane z>50%", DVec3::NEG_Z),
        ("--plane y<50%", DVec3::Y),
        ("--plane y>50% --fov 20", DVec3::NEG_Y),
        ("--plane z<50% --up 0,0,1 --ortho", DVec3::Z),
        (
            "--plane 0.5,0.5,0.5:1,2,0",
            -dvec3(1.0, 2.0, 0.0).normalize(),
        ),
        ("--plane x>40% --plane x<60%", DVec3::NEG_X),
        ("--box 0.5,-1,-1,2,2,2", DVec3::NEG_X),
    ] {
        let toward_eye = cube(flags).1.settings.rig.axes()[2];
        assert!(
            (0.8..0.9).contains(&toward_eye.dot(face)),
            "{flags}: {toward_eye}"
        );
    }
    let usual = cube("").1.settings.rig;
    assert_eq!(cube("--plane z>-5").1.settings.rig, usual);
    assert_eq!(
        cube(&format!("{FRONT} --plane z>50%"))
            .1
            .settings
            .rig
            .axes()[2],
        DVec3::Z
    );
}
