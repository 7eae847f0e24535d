//! Tests picking and snapping.

use glam::{DVec2, dvec2, dvec3};

use super::{FRONT, Opened, click_at, click_near, cube, drawables};
use crate::app::viewer::actions::Change;
use crate::app::viewer::pick::{pick, snap};
use crate::app::viewer::state::Pick;

fn click(opened: &Opened, in_observer: bool, ndc: DVec2) -> Option<Pick> {
    let picked = pick(&drawables(opened), &opened.1, click_at(in_observer, ndc));
    picked.unwrap().map(|(pick, _)| pick)
}

#[test]
fn a_click_picks_the_nearest_thing_that_was_kept() {
    let eye = "--eye 0.5,0.5,4 --target 0.5,0.5,0.5";
    for (flags, expected) in [
        ("", Some((1.0, "cube, triangle"))),
        ("--reversed-z", Some((1.0, "cube, triangle"))),
        ("--near 3.5", Some((0.0, "cube, triangle"))),
        ("--near 1 --far 2", None),
        ("--plane 0,0,-1,0.25", Some((0.25, "cube, cap"))),
        (
            "--plane 0,0,-1,0.25 --no-caps",
            Some((0.0, "cube, triangle")),
        ),
        ("--plane -1,0,0,0.25", None),
        ("--cuboid 0.01", None),
        ("--negate", None),
        ("--negate --negative-w keep", Some((1.0, "clip w < 0"))),
    ] {
        let found = click(&cube(&format!("{eye} {flags}")), false, dvec2(0.05, 0.02));
        assert_eq!(found.is_some(), expected.is_some(), "{flags}");
        if let Some((pick, (z, words))) = found.zip(expected) {
            let is_right = (pick.place().z - z).abs() < 1e-5 && pick.description.contains(words);
            assert!(is_right, "{flags}: {pick:?}");
        }
    }
}

#[test]
fn the_observer_picks_what_was_kept_and_only_a_learner_the_ghost() {
    let on_top = dvec3(0.7, 1.0, 0.8);
    for stage in ["world", "canonical"] {
        let picked = |flags: &str| {
            let opened = cube(&format!("{FRONT} --stage {stage} --observer 20,70 {flags}"));
            let place = opened
                .1
                .observer_matrices()
                .world_to_clip
                .project_point3(on_top);
            click(&opened, true, place.truncate()).map(|pick| pick.place())
        };
        assert!(picked("").unwrap().abs_diff_eq(on_top, 1e-3));
        assert_eq!(picked("--plane -1,0,0,0.1"), None);
        let ghost = picked("--plane -1,0,0,0.1 --panel learn");
        assert!(ghost.unwrap().abs_diff_eq(on_top, 1e-3));
    }
}

#[test]
fn a_measurement_snaps_to_what_is_near_and_in_sight() {
    let aslant = "--eye 3,2.5,4 --target 0.5,0.5,0.5";
    let cut = "--plane 0,0,-1,0.4";
    for (flags, aimed, offset, kind) in [
        ("", dvec3(1.0, 1.0, 1.0), [5.0, 5.0], "vertex"),
        // The pointer is beside the model.
        ("", dvec3(0.0, 1.0, 1.0), [-6.0, -3.0], "vertex"),
        ("--ortho 2", dvec3(1.0, 0.0, 1.0), [3.0, 6.0], "vertex"),
        ("", dvec3(0.3, 0.4, 1.0), [0.0, 0.0], "surface"),
        (
            cut,
            dvec3(1.0, 1.0, 0.4),
            [-4.0, 5.0],
            "corner of the outline",
        ),
        // The diagonal of a face crosses the plane here, which is no corner.
        (cut, dvec3(1.0, 0.37, 0.4), [0.0, 0.0], "outline"),
        (cut, dvec3(0.6, 0.5, 0.4), [0.0, 0.0], "surface"),
    ] {
        let opened = cube(&format!("{aslant} {flags}"));
        let found = snap(
            &drawables(&opened),
            &opened.1,
            click_near(&opened.1, aimed, offset),
        );
        let found = found.unwrap().unwrap();
        let margin = if kind == "surface" { 1e-3 } else { 1e-7 };
        assert!(
            found.kind == kind && found.point.abs_diff_eq(aimed, margin),
            "{aimed}: {found:?}"
        );
    }
    // One corner is behind the model, and one has been cut off.
    for (flags, hidden) in [("", dvec3(0.0, 0.0, 0.0)), (cut, dvec3(1.0, 1.0, 1.0))] {
        let opened = cube(&format!("{aslant} {flags}"));
        let found = snap(
            &drawables(&opened),
            &opened.1,
            click_near(&opened.1, hidden, [0.0; 2]),
        );
        assert_eq!(found.unwrap().unwrap().kind, "surface");
    }
}

#[test]
fn a_plane_from_a_picked_face_keeps_what_is_behind_it_and_can_be_faced() {
    let mut opened = cube("--eye 3,2.5,4 --target 0.5,0.5,0.5");
    let on_side = click_near(&opened.1, dvec3(1.0, 0.3, 0.6), [0.0; 2]);
    opened.1.marks.pick = click(&opened, false, on_side.ndc());
    Change::PlaneAtPick.apply(&mut opened.1);
    assert!(
        opened.1.settings.section.planes[0].abs_diff_eq(glam::dvec4(-1.0, 0.0, 0.0, 1.0), 1e-12)
    );
    Change::FacePlane(None).apply(&mut opened.1);
    assert!(opened.1.settings.rig.axes()[2].abs_diff_eq(glam::DVec3::X, 1e-12));
}
