//! Tests how face culling affects picks, measurements and exports.

use std::sync::Arc;

use clipspace::Cull;
use glam::{dvec2, dvec3};

use super::{FRONT, Opened, click_at, click_near, cube, drawables, open};
use crate::app::viewer::command::view_args;
use crate::app::viewer::export::{Export, ExportData};
use crate::app::viewer::lesson::plane_steps;
use crate::app::viewer::link::{from_fragment, to_fragment};
use crate::app::viewer::pick::{pick, snap};
use crate::app::viewer::state::Pick;

fn picked_in_the_middle(opened: &Opened) -> Pick {
    let click = click_at(false, dvec2(0.05, 0.02));
    pick(&drawables(opened), &opened.1, click)
        .unwrap()
        .unwrap()
        .0
}

#[test]
fn the_cull_is_in_the_volume_the_command_and_the_link() {
    for &cull in Cull::ALL {
        let (scene, state) = open(["--scene=part", "--cull", cull.name()]);
        let volume = state.settings.volume_for(&scene, state.settings.camera());
        assert_eq!(volume.unwrap().cull(), cull);
        let link = to_fragment(&view_args(&scene.source, &state));
        assert_eq!(link.contains("cull"), cull != Cull::None, "{link}");
        let flags = from_fragment(&link).unwrap();
        let again = flags.state(&scene, super::ASPECT, super::Purpose::Picture);
        assert_eq!(again.unwrap().settings.cull, cull);
    }
}

#[test]
fn a_click_goes_through_culled_faces_and_caps() {
    for (flags, z) in [
        ("--cull back", 1.0),
        ("--cull front", 0.0),
        ("--cull back --negate --negative-w keep", 1.0),
        ("--cull back --plane 0,0,-1,0.25", 0.25),
        ("--cull front --plane 0,0,-1,0.25", 0.0),
    ] {
        let found = picked_in_the_middle(&cube(&format!("{FRONT} {flags}")));
        assert!((found.place().z - z).abs() < 1e-5, "{flags}: {found:?}");
    }
}

#[test]
fn a_mirrored_instance_is_picked_on_the_faces_that_are_drawn() {
    let (mut scene, state) = cube(&format!("{FRONT} --cull back"));
    let part = Arc::get_mut(&mut Arc::get_mut(&mut scene).unwrap().parts[0]).unwrap();
    part.instances[0].matrix.x_axis.x = -1.0;
    let opened = (scene, state);
    let found = picked_in_the_middle(&opened);
    assert!((found.place().z - 1.0).abs() < 1e-5, "{found:?}");
    assert_eq!(plane_steps(&opened.1.settings, &found).unwrap().len(), 7);
}

#[test]
fn a_learner_is_told_that_the_ghost_was_culled() {
    // The camera is level with the cube, and so sees the inside of its top.
    let opened = cube(&format!(
        "{FRONT} --cull back --observer 20,70 --panel learn"
    ));
    let place = opened
        .1
        .observer_matrices()
        .world_to_clip
        .project_point3(dvec3(0.7, 1.0, 0.8));
    let found = pick(
        &drawables(&opened),
        &opened.1,
        click_at(true, place.truncate()),
    );
    let (found, _) = found.unwrap().unwrap();
    assert!(found.description.ends_with("culled"), "{found:?}");
    let [_, last] = &plane_steps(&opened.1.settings, &found).unwrap()[..] else {
        panic!("a culled triangle meets no plane");
    };
    assert!(last.corners.is_empty() && last.summary.contains("back face"));
}

#[test]
fn a_measurement_snaps_only_to_faces_that_are_kept() {
    let kind = |flags: &str, corner| {
        let opened = cube(&format!("--eye 3,2.5,4 --target 0.5,0.5,0.5 {flags}"));
        let click = click_near(&opened.1, corner, [1.0; 2]);
        snap(&drawables(&opened), &opened.1, click)
            .unwrap()
            .unwrap()
            .kind
    };
    let (nearest, farthest) = (dvec3(1.0, 1.0, 1.0), dvec3(0.0, 0.0, 0.0));
    assert_eq!(kind("--cull back", nearest), "vertex");
    assert_eq!(kind("--cull front", nearest), "surface");
    assert_eq!(kind("--cull front", farthest), "vertex");
}

#[test]
fn an_exported_mesh_keeps_the_culled_faces() {
    let export = Export {
        name: "kept.ply".into(),
        in_view: true,
        ..Default::default()
    };
    for scene in ["--scene=infinity", "--scene=negated"] {
        let [all, back, front] = ["none", "back", "front"].map(|cull| {
            let (scene, state) = open([scene, "--negative-w=keep", "--cull", cull]);
            match export.cut(&scene, &state.settings).unwrap() {
                ExportData::Model(model, _) => model.area(),
                _ => unreachable!("a mesh is a model"),
            }
        });
        assert_eq!([back, front], [all; 2], "{scene}");
    }
}
