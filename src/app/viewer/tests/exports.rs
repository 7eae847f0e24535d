//! Tests exports, and the commands that reproduce them.

use std::path::Path;

use clipspace::mesh::{self, Model, ReadOptions};
use glam::{DVec2, dvec2};

use super::{FRONT, Opened, cube, model, open, row_of_cubes};
use crate::app::viewer::actions::Change;
use crate::app::viewer::command::{command_line, render_args, view_args};
use crate::app::viewer::export::{Export, ExportData, Kind, unused_path};
use crate::app::viewer::flags::Purpose;
use crate::app::viewer::scene::SceneSource;
use crate::app::viewer::state::{Stage, State};

fn named(name: &str, in_view: bool) -> Export {
    Export {
        name: name.into(),
        in_view,
        ..Default::default()
    }
}

fn exported((scene, state): &Opened, in_view: bool) -> anyhow::Result<Model> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("cut.ply");
    named("cut.ply", in_view)
        .cut(scene, &state.settings)?
        .write(&path)?;
    Ok(mesh::read(&path, &ReadOptions::new())?.model)
}

#[test]
fn a_mesh_holds_what_is_shown() {
    let eye = "--eye 0.5,0.5,4 --target 0.5,0.5,0.5";
    for (flags, in_view, expected) in [
        ("--plane 0,0,-1,0.25", true, 3.0),
        ("--plane 0,0,-1,0.25 --no-caps", true, 2.0),
        ("--near 3.5", true, 3.0),
        ("--near 3.5", false, 6.0),
        ("--ortho 2 --cuboid -1,0,0,1,1,1", true, 3.0),
        ("--near 3.5 --negate --negative-w keep", true, 3.0),
        ("--plane 0,0,-1,0.25 --negate --negative-w keep", true, 3.0),
    ] {
        let model = exported(&cube(&format!("{eye} {flags}")), in_view).unwrap();
        assert!((model.area() - expected).abs() < 1e-5, "{flags}");
    }
    let nothing = exported(&cube("--negate"), true).unwrap_err();
    assert!(nothing.to_string().contains("nothing is shown"));
}

#[test]
fn a_triangle_through_infinity_exports_the_sheets_that_are_kept() {
    let [discard, keep] = ["--negative-w=discard", "--negative-w=keep"].map(|choice| {
        exported(&open(["--scene=infinity", choice]), true)
            .unwrap()
            .area()
    });
    assert!(keep > discard + 1.0);
}

#[test]
fn an_outline_needs_a_section_through_the_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cut.svg");
    let write = |flags| {
        let (scene, state) = cube(flags);
        named("cut.svg", true)
            .cut(&scene, &state.settings)?
            .write(&path)
    };
    assert!(
        write("--plane 0,0,-1,5")
            .unwrap_err()
            .to_string()
            .contains("section plane")
            && !path.exists()
    );
    write("--plane 0,0,-1,0.5").unwrap();
    assert!(std::fs::read_to_string(&path).unwrap().contains("<svg"));
    assert_eq!(unused_path(&path), folder.path().join("cut-2.svg"));
}

#[test]
fn a_drawing_is_the_view_unless_there_is_a_section_to_outline() {
    let text = |export: &Export, (scene, state): &Opened| match export.cut(scene, &state.settings) {
        Ok(ExportData::Drawing(text, _)) => Some(text),
        outcome => outcome.map(|_| None).unwrap(),
    };
    let (whole, cut) = (cube(""), cube("--plane 0,0,-1,0.5"));
    let mut export = named("view.svg", false);
    assert!(text(&export, &whole).is_some_and(|svg| !svg.contains("hidden")));
    assert!(text(&export, &cut).is_some_and(|svg| !svg.contains("class=\"hatch")));
    assert!(text(&named("view.json", false), &cut).is_some_and(|json| json.contains("hatch")));

    (export.whole_view, export.dashes_hidden_lines) = (true, true);
    assert!(text(&export, &cut).is_some_and(|svg| svg.contains("hatch") && svg.contains("hidden")));
    let command = command_line(&cut.0, &cut.1, [4, 3], &export).unwrap();
    for word in [
        "clipspace draw",
        "--eye=",
        "--plane=0,0,-1,0.5",
        "--hidden=dashed",
        "view.svg",
    ] {
        assert!(command.contains(word), "{command}");
    }
}

#[test]
fn a_typed_extension_chooses_the_format() {
    let mut export = named(" my.part.STL ", true);
    assert_eq!(
        (export.kind(), export.path()),
        (Kind::Mesh, "my.part.STL".into())
    );
    export.choose(("svg", Kind::Drawing));
    assert_eq!(
        (export.kind(), export.path()),
        (Kind::Drawing, "my.part.svg".into())
    );
    assert_eq!(named("", true).path(), Path::new("clipspace.png"));
}

#[test]
fn the_arguments_of_a_state_give_that_state_again() {
    let (scene, mut state) = open(["--scene=negated"]);
    state.settings.rig.pan(dvec2(0.1, 0.2));
    state.orbit_mut().turn(DVec2::splat(0.123));
    for change in [
        Change::Cuboid,
        Change::AddPlane,
        Change::ToggleBox,
        Change::Wireframe,
        Change::Tint,
        Change::DepthOfField,
        Change::Orthographic,
        Change::Stage(Stage::Sheared),
        Change::NegativeW,
        Change::Vertical,
    ] {
        change.apply(&mut state);
        while state.advance(1.0) {}
        let words = render_args(&scene.source, &state);
        let (_, again) = open(words.iter().map(String::as_str));
        assert_eq!(render_args(&scene.source, &again), words);
        let facts = |State {
                         settings, views, ..
                     }: &State| {
            let volume = settings.volume(settings.camera()).unwrap();
            (
                *views,
                settings.matrix(settings.camera()),
                volume,
                settings.look,
                settings.blurring_lens(),
            )
        };
        assert_eq!(facts(&again), facts(&state), "{change:?}");
    }
}

#[test]
#[cfg(unix)]
fn the_command_line_matches_the_export_and_is_quoted() {
    let (mut scene, state) = cube(&format!("{FRONT} --plane 0,0,-1,0.5"));
    std::sync::Arc::get_mut(&mut scene).unwrap().source = SceneSource::File {
        path: "/models/it's $1.obj".into(),
        outside_files: false,
        held: None,
    };
    let line = |name| command_line(&scene, &state, [30, 20], &named(name, false)).unwrap();
    assert_eq!(
        line("cut.stl"),
        r"clipspace clip '/models/it'\''s $1.obj' --plane=0,0,-1,0.5 --cap --output=cut.stl"
    );
    let picture = line("my view");
    assert!(picture.starts_with("clipspace render "));
    assert!(picture.ends_with("--size=30x20 '--output=my view.png'"));
}

#[test]
fn hidden_objects_stay_out_of_an_export_and_its_command() {
    let opened = model("row.obj", &row_of_cubes(), "--hide bolt*");
    let written = exported(&opened, false).unwrap();
    assert_eq!(written.bounds(), Some([[2.0, 0.0, 0.0], [3.0, 1.0, 1.0]]));
    let (export, (scene, state)) = (named("cut.stl", false), opened);
    assert!(
        export
            .contents(&state.settings)
            .contains("without the 2 hidden objects")
    );
    let line = command_line(&scene, &state, [1, 1], &export).unwrap();
    assert!(line.contains("--hide=#1,3"), "{line}");
}

#[test]
fn the_arguments_of_a_view_give_that_view_again_in_a_window() {
    let (_folder, path) = super::file("row.obj", &row_of_cubes());
    let in_window = |words: &[String], aspect| {
        let flags = super::parse(words.iter().map(String::as_str));
        let scene = flags.source().load(|_| ()).unwrap();
        let state = flags.state(&scene, aspect, Purpose::Window).unwrap();
        (view_args(&scene.source, &state), state)
    };
    for flags in [
        "",
        "--edges=off --triad=off --color-sheets=off --fly --up 0,0,1",
        "--only nut1 --plane x<50% --ortho --edges=20 --point-size 3 --color-by z",
        "--color-by x --color-range=-1,2.5 --units in --circle 0.5,0.5,1:0,0,-1:0.75",
        "--highlight #1-2 --measure 0,0,0:1,1,1 --views both --stage sheared --vpn 1,1,1",
        "--panel learn --pick 0,0,1:0,0,1:1,0,1:1,1,1 --passes 2",
    ] {
        let words = path.to_str().into_iter().chain(flags.split_whitespace());
        let (words, state) = in_window(&words.map(String::from).collect::<Vec<_>>(), 1.5);
        let (_, mut again) = in_window(&words, 1.5);
        // The observer's other orbit is not in sight.
        again.orbits = state.orbits;
        assert_eq!(again, state, "{flags}");
        let wider = in_window(&words, 3.0).1.settings.rig.pose().aspect;
        assert!((wider - 3.0).abs() < 1e-12, "{flags}");
    }
}

#[test]
fn an_outline_has_the_unit_the_scale_and_the_up_of_the_window() {
    // One wide and three high, in a file that names neither a unit nor an up.
    let tall = super::CUBE
        .replace(" 1 0\n", " 3 0\n")
        .replace(" 1 1\n", " 3 1\n");
    let (scene, state) = model("tall.obj", &tall, "--plane x<0.5 --units m");
    let mut export = named("cut.svg", false);
    let draw = |export: &Export| match export.cut(&scene, &state.settings).unwrap() {
        ExportData::Drawing(text, warnings) => (text, warnings),
        _ => panic!("an outline is a drawing"),
    };
    export.scale = Some(10.0);
    assert!(draw(&export).1[0].contains("choose the scale 1:"));

    export.scale = Some(0.02);
    let (svg, warnings) = draw(&export);
    let side = |name: &str| -> f64 {
        let after = svg.split_once(&format!(" {name}=\"")).unwrap().1;
        after.split_once("mm").unwrap().0.parse().unwrap()
    };
    assert!(
        warnings.is_empty() && (side("height") - side("width") - 40.0).abs() < 0.01,
        "{svg}"
    );
    let line = command_line(&scene, &state, [1, 1], &export).unwrap();
    assert!(
        line.contains("--units=m --scale=1:50 --model-up=y"),
        "{line}"
    );
}

#[test]
fn no_command_is_copied_that_would_write_another_file() {
    let (scene, state) = open(["--scene=part"]);
    for name in ["cut.stl", "cut.svg"] {
        let error = command_line(&scene, &state, [1, 1], &named(name, false)).unwrap_err();
        assert!(error.to_string().contains("built-in scene"));
    }
}
