//! Tests selecting, hiding and isolating objects.

use std::sync::Arc;

use glam::dvec3;

use super::{ASPECT, Opened, TestSession, click_near, drawables, file, model, parse, row_of_cubes};
use crate::app::viewer::actions::ObjectAction;
use crate::app::viewer::flags::Purpose;
use crate::app::viewer::pick::pick;

const FROM_THE_END: &str = "--eye 9,0.6,0.7 --target 0,0.6,0.7";

fn row(flags: &str) -> Opened {
    model("row.obj", &row_of_cubes(), flags)
}

#[test]
fn objects_are_named_or_numbered_and_a_mistake_is_an_error() {
    for (flags, hidden) in [
        ("--hide NUT1", vec![1]),
        ("--hide bolt*", vec![0, 2]),
        ("--only #2-3", vec![0]),
        ("--only bolt* --hide #1", vec![0, 1]),
    ] {
        assert!(row(flags).1.settings.hidden.iter().eq(&hidden), "{flags}");
    }
    let (scene, _) = row("");
    for (flag, cause) in [
        ("--hide=bolt", "no object is called `bolt`"),
        ("--highlight=#4", "no object 4 of 3"),
        ("--color-by=heat", "only object, x, y, z"),
    ] {
        let error = parse([flag])
            .state(&scene, ASPECT, Purpose::Picture)
            .unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_pick_names_the_nearest_object_that_is_shown_on_its_cap_too() {
    for (flags, x, description) in [
        ("", 5.0, "bolt2, triangle"),
        ("--hide #3", 3.0, "nut1, triangle"),
        ("--plane x<2.5", 2.5, "nut1, cap"),
        ("--plane x<2.5 --hide nut1", 1.0, "bolt0, triangle"),
        ("--plane x<4.5 --hide #1-2", 4.5, "bolt2, cap"),
    ] {
        let opened = row(&format!("{FROM_THE_END} {flags}"));
        let click = click_near(&opened.1, dvec3(0.0, 0.6, 0.7), [0.0; 2]);
        let (found, _) = pick(&drawables(&opened), &opened.1, click)
            .unwrap()
            .unwrap();
        let is_right =
            found.description.starts_with(description) && (found.place().x - x).abs() < 1e-5;
        assert!(is_right, "{flags}: {found:?}");
    }
}

#[test]
fn a_click_highlights_and_the_section_follows_what_is_hidden_or_isolated() {
    let (_folder, path) = file("row.obj", &row_of_cubes());
    let mut harness = TestSession::start(&format!("{}|--plane=z<0.5", path.display()));
    let open = harness.run_until_idle().unwrap();
    assert_eq!(open.drawables().cutaway.measures.area, 3.0);
    for (object_action, area, [low, high]) in [
        (ObjectAction::Hide, 2.0, [0.0, 5.0]),
        (ObjectAction::Isolate, 1.0, [2.0, 3.0]),
    ] {
        let open = harness.run_until_idle().unwrap();
        open.pick(click_near(&open.state, dvec3(2.5, 0.4, 0.5), [0.0; 2]));
        let open = harness.run_until_idle().unwrap();
        assert_eq!(open.state.settings.highlighted, Arc::new([1].into()));
        object_action.apply(&mut open.state, &open.scene);
        let open = harness.run_until_idle().unwrap();
        assert_eq!(open.drawables().cutaway.measures.area, area);
        assert_eq!(
            open.state.bounds.corners().map(|corner| corner.x),
            [low, high]
        );
        ObjectAction::All.apply(&mut open.state, &open.scene);
    }
    assert_eq!(
        harness.run_until_idle().unwrap().drawables().cutaway.loops,
        3
    );
}
