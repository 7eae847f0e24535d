use glam::{DVec2, dvec2, dvec3};

use super::{FRONT, cube};
use crate::viewer::cutaway::Cutaway;
use crate::viewer::pick::{Click, Pick, pick};
use crate::viewer::scene::Scene;
use crate::viewer::state::State;

fn click((scene, state): &(Scene, State), in_observer: bool, ndc: DVec2) -> Option<Pick> {
    let view_size = dvec2(600.0, 400.0);
    let click = Click {
        in_observer,
        position: (ndc * dvec2(1.0, -1.0) + 1.0) / 2.0 * view_size,
        view_size,
    };
    let cutaway = Cutaway::new(scene, &state.shot.section).unwrap();
    pick(scene, &cutaway, state, click).unwrap()
}

#[test]
fn a_click_picks_the_nearest_thing_that_was_kept() {
    let eye = "--eye 0.5,0.5,4 --target 0.5,0.5,0.5";
    for (flags, expected) in [
        ("", Some((1.0, "cube, triangle"))),
        ("--reversed-z", Some((1.0, "cube, triangle"))),
        ("--near 3.5", Some((0.0, "cube, triangle"))),
        ("--near 1 --far 2", None),
        ("--plane 0,0,-1,0.25", Some((0.25, "cap"))),
        (
            "--plane 0,0,-1,0.25 --no-caps",
            Some((0.0, "cube, triangle")),
        ),
        ("--plane -1,0,0,0.25", None),
        ("--cuboid 0.01", None),
        ("--negate", None),
        ("--negate --negative-w keep", Some((1.0, "sheet B"))),
    ] {
        let found = click(&cube(&format!("{eye} {flags}")), false, dvec2(0.05, 0.02));
        assert_eq!(found.is_some(), expected.is_some(), "{flags}");
        if let Some((pick, (z, words))) = found.zip(expected) {
            let is_right = (pick.point.z - z).abs() < 1e-5 && pick.description.contains(words);
            assert!(is_right, "{flags}: {pick:?}");
        }
    }
}

#[test]
fn the_observer_picks_what_was_kept_and_never_the_ghost() {
    let on_top = dvec3(0.7, 1.0, 0.8);
    for stage in ["world", "canonical"] {
        let picked = |flags: &str| {
            let opened = cube(&format!("{FRONT} --stage {stage} --observer 20,70 {flags}"));
            let place = opened.1.sight().of_world.project_point3(on_top);
            click(&opened, true, place.truncate()).map(|pick| pick.point)
        };
        assert!(picked("").unwrap().abs_diff_eq(on_top, 1e-3));
        assert_eq!(picked("--plane -1,0,0,0.1"), None);
    }
}
