//! Tests the camera's moves, with every kind of camera.

use clipspace::camera::vanishing_points;
use fastrand::Rng;
use glam::{DVec2, DVec3, dvec2, dvec3};

use super::{FRONT, cube};
use crate::app::viewer::actions::{Change, StandardView};
use crate::app::viewer::state::{CameraModel, State};

const CAMERAS: [&str; 6] = [
    "",
    "--ortho",
    "--far inf --reversed-z",
    "--depth none",
    "--vrp 0.5,0.5,0.5 --vpn 1,1,2 --window 0,1.5,-0.5,0.5",
    "--matrix 1,0,0,0,0,1.5,0,0,0,0,-1.1,3,0,0,-1,4",
];

fn seen(state: &State, point: DVec3) -> DVec3 {
    state.settings.camera().matrix().project_point3(point)
}

fn shows_the_whole_cube(state: &State) -> bool {
    let corner = |bits: u8| DVec3::from([1, 2, 4].map(|bit| f64::from(bits & bit != 0)));
    let volume = state.settings.frustum().unwrap();
    (0..8).all(|bits| state.settings.keeps(&volume, corner(bits).extend(1.0)))
}

#[test]
fn the_scene_follows_the_pointer() {
    let (_, before) = cube(FRONT);
    let (front, middle) = (dvec3(0.5, 0.5, 1.0), DVec3::splat(0.5));

    let mut state = before.clone();
    let size = dvec2(600.0, 400.0);
    (state.settings.rig).trackball(size / 2.0, size / 2.0 + dvec2(40.0, 30.0), size);
    assert!(seen(&state, front).x > 0.01 && seen(&state, front).y < -0.01);
    assert!(seen(&state, middle).abs_diff_eq(seen(&before, middle), 1e-12));

    let mut state = before.clone();
    state.settings.rig.pan(dvec2(0.3, 0.25));
    assert!((seen(&state, middle).truncate()).abs_diff_eq(dvec2(0.4, -0.5), 1e-12));
}

#[test]
fn zooming_in_doubles_what_is_at_the_target_with_every_camera() {
    for flags in CAMERAS {
        let (_, mut state) = cube(flags);
        let (target, right) = (
            state.settings.rig.pose().target,
            state.settings.rig.axes()[0],
        );
        let width = |state: &State| (seen(state, target + right * 0.1) - seen(state, target)).x;
        let before = width(&state);
        state.settings.rig.zoom(0.5);
        assert!((width(&state) / before - 2.0).abs() < 1e-9, "{flags}");
    }
}

#[test]
fn flying_turns_the_head_and_walks_where_it_looks() {
    let (_, mut state) = cube(FRONT);
    let eye = state.settings.rig.pose().eye;
    state.settings.rig.look_around(dvec2(0.4, 0.0));
    assert_eq!(state.settings.rig.pose().eye, eye);
    state.walk(DVec3::NEG_Z, 1.0);
    let step = state.settings.rig.pose().eye - eye;
    assert!(step.x > 0.0 && step.z < 0.0 && step.y.abs() < 1e-12);
    state.settings.rig.look_around(dvec2(0.0, -50.0));
    assert!((0.99..1.0).contains(&-state.settings.rig.axes()[2].y));
}

#[test]
fn presets_have_their_vanishing_points() {
    for flags in CAMERAS {
        let (_, mut state) = cube(flags);
        for points in 1..=3 {
            Change::Preset(points).apply(&mut state);
            let found = vanishing_points(state.settings.camera().matrix());
            assert_eq!(found.iter().flatten().count(), points, "{flags}");
        }
    }
}

#[test]
fn changing_the_kind_of_camera_keeps_the_picture_at_the_target() {
    let (_, mut state) = cube(FRONT);
    let place = |state: &State| seen(state, dvec3(0.9, 0.8, 0.5)).truncate();
    let before = place(&state);
    Change::Orthographic.apply(&mut state);
    assert!(state.settings.rig.is_parallel() && place(&state).abs_diff_eq(before, 1e-12));
    state.settings.rig.use_reference_point();
    assert!(matches!(
        state.settings.rig.model(),
        CameraModel::ReferencePoint(_)
    ));
    assert!(place(&state).abs_diff_eq(before, 1e-12));
}

#[test]
fn a_wider_picture_shows_more_and_stretches_nothing() {
    for flags in CAMERAS {
        let (_, mut state) = cube(flags);
        let (target, [right, up, _]) =
            (state.settings.rig.pose().target, state.settings.rig.axes());
        let size =
            |state: &State| (seen(state, target + right + up) - seen(state, target)).truncate();
        let before = size(&state);
        state.set_aspect(2.0 * state.aspect());
        assert!(
            size(&state).abs_diff_eq(before * dvec2(0.5, 1.0), 1e-9),
            "{flags}"
        );
    }
}

#[test]
fn an_impossible_setting_leaves_the_camera_as_it_was() {
    let (_, mut state) = cube(FRONT);
    let before = state.settings.rig;
    for (near, far) in [(5.0, 5.0), (0.0, 1.0), (f64::NAN, 2.0)] {
        (state.settings.rig).set_pose(before.pose().with_near_and_far(near, far));
        assert_eq!(state.settings.rig, before);
    }
}

#[test]
fn after_any_moves_the_state_can_be_drawn_and_fit_finds_the_model() {
    let mut random = Rng::with_seed(6);
    for flags in CAMERAS.repeat(8) {
        let (_, mut state) = cube(flags);
        for _ in 0..40 {
            let drag = DVec2::from([(); 2].map(|()| random.f64() * 4.0 - 2.0));
            let rig = &mut state.settings.rig;
            match random.u8(..10) {
                0 => rig.trackball(DVec2::splat(0.5), drag, DVec2::ONE),
                1 => rig.look_around(drag),
                2 => rig.pan(drag),
                3 => rig.zoom((3.0 * drag.x).exp()),
                4 => rig.use_reference_point(),
                5 => rig.level(),
                6 => state.walk(drag.extend(-1.0), 3.0),
                7 => Change::Orthographic.apply(&mut state),
                8 => Change::AddPlane.apply(&mut state),
                _ => Change::Cuboid.apply(&mut state),
            }
            state.progress = random.f64() * 5.0;
            state.settings.volume(state.settings.camera()).unwrap();
            assert!(
                state
                    .observer_matrices()
                    .world_to_clip
                    .as_mat4()
                    .is_finite(),
                "{state:?}"
            );
        }
        state.settings.cuboid = None;
        Change::Fit.apply(&mut state);
        assert!(shows_the_whole_cube(&state), "{flags}: {state:?}");
    }
}

#[test]
fn the_camera_and_the_observer_stand_on_the_vertical() {
    let (_, mut state) = cube("");
    Change::Vertical.apply(&mut state);
    Change::Preset(2).apply(&mut state);
    assert!(state.settings.rig.axes()[1].abs_diff_eq(DVec3::Z, 1e-12));
    let ends = [0.0, 1.0].map(|z| {
        state
            .observer_matrices()
            .world_to_clip
            .project_point3(dvec3(0.5, 0.5, z))
    });
    assert!((ends[1] - ends[0]).x.abs() < 1e-9 && ends[1].y > ends[0].y);
    assert_eq!(
        cube("--up 0,0.1,-1").1.settings.rig.vertical(),
        DVec3::NEG_Z
    );
}

#[test]
fn a_lens_alone_does_not_tip_a_model_whose_z_is_up() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.stl");
    let facet = "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 1\nendloop\nendfacet";
    std::fs::write(&path, format!("solid part\n{facet}\nendsolid part\n")).unwrap();
    for lens in ["--ortho=2", "--fov=30"] {
        let (_, state) = super::open([path.to_str().unwrap(), lens]);
        assert_eq!(state.settings.rig.vertical(), glam::DVec3::Z, "{lens}");
    }
}

#[test]
fn what_is_under_the_pointer_stays_there_as_the_wheel_zooms() {
    let corner = dvec3(1.0, 1.0, 1.0);
    for flags in CAMERAS {
        let (_, mut state) = cube(&format!("{flags} --views both"));
        let place = seen(&state, corner).truncate();
        let size = |state: &State| (seen(state, corner + DVec3::Y * 1e-4) - seen(state, corner)).y;
        let before = size(&state);
        state.settings.rig.move_target_to_depth_of(corner);
        state.settings.rig.zoom_at(0.25, place);
        assert!(
            seen(&state, corner).truncate().abs_diff_eq(place, 1e-9),
            "{flags}"
        );
        assert!((size(&state) / before - 4.0).abs() < 0.01, "{flags}");

        state.pan_observer(dvec2(0.2, 0.1));
        let middle = state.stage_space().frame.0;
        let observed = |state: &State| {
            state
                .observer_matrices()
                .world_to_clip
                .project_point3(middle)
                .truncate()
        };
        let place = observed(&state);
        state.zoom_observer(0.3, place);
        assert!(observed(&state).abs_diff_eq(place, 1e-9), "{flags}");
    }
}

#[test]
fn the_standard_views_are_axis_aligned_and_flip_when_repeated() {
    let (x, y, z) = (DVec3::X, DVec3::Y, DVec3::Z);
    for (flags, side, backward, up) in [
        ("", StandardView::Front, z, y),
        ("", StandardView::Top, y, -z),
        ("--ortho", StandardView::Right, x, y),
        ("--up 0,0,1", StandardView::Front, -y, z),
        ("--up 0,0,1", StandardView::Top, z, y),
        ("--up 0,0,1", StandardView::Right, x, z),
    ] {
        let (_, mut state) = cube(flags);
        Change::LookFrom(side).apply(&mut state);
        assert_eq!(
            state.settings.rig.axes()[1..],
            [up, backward],
            "{flags} {side:?}"
        );
        assert!(shows_the_whole_cube(&state));
        Change::LookFrom(side).apply(&mut state);
        assert_eq!(state.settings.rig.axes()[2], -backward);
    }
}
