//! Every field of the state must survive a link and a copied command.

use std::sync::Arc;

use clipspace::camera::ThinLens;
use clipspace::mesh::Aabb;
use clipspace::render::{Interpolation, Wireframe};
use clipspace::{Cull, NegativeW};
use glam::{DVec3, DVec4, dvec2, dvec3, dvec4, vec3};

use super::{ASPECT, model, parse, row_of_cubes};
use crate::app::viewer::command::{view_args, view_command};
use crate::app::viewer::flags::{Purpose, SceneFlags};
use crate::app::viewer::link::{from_fragment, to_fragment};
use crate::app::viewer::state::{
    Circle, Look, Marks, Orbit, Panel, Pick, Section, Settings, Stage, State, Tint, Views,
};

/// A struct literal that also asserts that no field has the value that it has in `$default`. A field
/// that was left at its default would come back right even if its flag were never written.
macro_rules! unlike {
    ($default:expr, $name:ident { $($field:ident: $value:expr,)* }) => {{
        let changed = $name { $($field: $value,)* };
        $(assert_ne!(changed.$field, $default.$field, stringify!($field));)*
        changed
    }};
}

#[test]
fn every_field_of_the_state_survives_a_link_and_a_copied_command() {
    let flags = "--eye 3,2.5,4 --target 0.5,0.5,0.5 --near 1 --far 9 --vertical 0,0,1 --hide #3";
    let (scene, moved) = model("row.obj", &row_of_cubes(), flags);
    let in_window = |flags: SceneFlags| flags.state(&scene, ASPECT, Purpose::Window).unwrap();
    let default = in_window(SceneFlags::default());

    // None of these literals has `..`, so a new field does not compile until it has a value here.
    let look = unlike! { default.settings.look, Look {
        wireframe: Wireframe::Triangles,
        interpolation: Interpolation::Flat,
        tint: Tint::Never,
        color_sheets: false,
        no_ghost: true,
        edges: Some(20.0),
        point_size: Some(3.5),
        triad: false,
    }};
    let section = unlike! { default.settings.section, Section {
        planes: vec![dvec4(0.0, 0.0, -1.0, 0.5)],
        clip_box: Some(Aabb::new(DVec3::ZERO, dvec3(2.5, 1.0, 1.0))),
        open: true,
    }};
    let settings = unlike! { default.settings, Settings {
        rig: moved.settings.rig,
        cuboid: Some([vec3(-0.5, -0.25, 0.25), vec3(0.5, 0.75, 1.0)]),
        negative_w: NegativeW::Keep,
        cull: Cull::Front,
        negate: true,
        section: section,
        lens: ThinLens::new(0.25, 4.0).ok(),
        look: look,
        hidden: Arc::new([2].into()),
        highlighted: Arc::new([0].into()),
        color_by: Some("z".into()),
        color_range: Some([-1.0, 2.5]),
        unit: "in".parse().ok(),
    }};
    let corners = DVec3::AXES.map(|axis| axis.extend(1.0)).into();
    let marks = unlike! { default.marks, Marks {
        // A command line has no room for a pick's description.
        pick: Some(Pick { point: DVec4::W, corners, description: String::new() }),
        passes: 2,
        ruler: vec![DVec3::ZERO, DVec3::ONE],
        circle: Some(Circle { center: DVec3::X, normal: DVec3::Z, diameter: 0.75 }),
    }};
    let orbit = unlike! { default.orbits[1], Orbit {
        yaw: 10.0,
        pitch: -30.0,
        zoom: 2.0,
        pan: dvec2(0.25, -0.5),
    }};
    let state = State {
        settings,
        views: Views::Both,
        stage: Stage::Sheared,
        // Only the orbit of the present stage is written.
        orbits: [moved.orbits[0], orbit],
        fly: true,
        panel: Panel::Learn,
        marks,
        // These follow from the other fields, the scene and the picture's size.
        progress: Stage::Sheared.position(),
        bounds: moved.bounds,
        held_framing: None,
        aspect: ASPECT,
    };

    let link = to_fragment(&view_args(&scene.source, &state));
    assert_eq!(in_window(from_fragment(&link).unwrap()), state, "{link}");

    let command = view_command(&scene.source, &state, [900, 600]).replace(['\'', '"'], "");
    let is_scene_flag = |word: &&str| word.starts_with("--") && !word.starts_with("--size");
    let flags = parse(command.split(' ').filter(is_scene_flag));
    assert_eq!(in_window(flags), state, "{command}");
}
