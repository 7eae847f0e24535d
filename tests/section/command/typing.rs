//! The ways to say what is to be kept, and what the command says back.

use std::fs;

use clipspace::mesh::{self, Format, Unit};
use serde_json::json;

use super::Folder;
use crate::checks::{assert_near, model, volume};
use crate::drawings::{attributes, dxf_curves};
use crate::shapes::{self, cuboid, named};

fn block() -> Folder {
    Folder::with(cuboid([2.0, 0.0, 0.0], [6.0, 2.0, 1.0]))
}

#[test]
fn a_region_can_be_written_in_many_ways() {
    let folder = block();
    let hole = [[3.0, 0.5], [4.0, 0.5], [4.0, 1.5], [3.0, 1.5], [3.0, 0.5]];
    let outer = [[0.0, 0.0], [5.0, 0.0], [5.0, 2.0], [0.0, 2.0], [0.0, 0.0]];
    let geometry = json!({"type": "MultiPolygon", "coordinates": [[outer, hole]]});
    let feature = json!({"type": "Feature", "properties": null, "geometry": geometry});
    let plots = json!({"type": "FeatureCollection", "features": [feature]});
    fs::write(folder.path("plot.geojson"), plots.to_string()).unwrap();
    for (flags, expected) in [
        ("--plane x<3", 2.0),
        ("--plane x>25% --plane z<50%", 3.0),
        ("--plane 4,1,0:1,1,0", 4.0),
        ("--box 0%,0%,0%,50%,50%,100%", 2.0),
        ("--box 3.5,-9,-1,4.5,11,2 --turn 90", 4.0),
        ("--box 0,0,-1,8,1,2 --turn 0,0,180", 4.0),
        ("--polygon 2,0:6,0:4,1:2,2", 4.0),
        ("--polygon -1,-1:9,-1:9,9:-1,9/3,0.5:4,0.5:4,1.5", 7.5),
        (
            "--polygon 2,0:3,0:3,1 --polygon 5,0:6,0:6,1 --keep outside",
            7.0,
        ),
        ("--polygon plot.geojson --plane z<0.5", 2.5),
        ("--polygon 2,0:4,0:4,1 --up y", 2.0),
    ] {
        folder.clip(&format!("in.obj -o out.obj --cap {flags}"));
        folder.assert_solid("out.obj", expected);
    }
}

#[test]
fn the_summary_does_not_mislead() {
    let summary = |flags: &str| block().clip(&format!("in.obj -o out.obj {flags}")).summary;
    let bounds = "misses the model: the model's bounds are x 2 to 6, y 0 to 2, z 0 to 1";
    for flags in [
        "--plane z<5",
        "--plane z>5 --cap",
        "--plane z<0.5 --plane x>0 --cap",
    ] {
        assert!(summary(flags).ends_with(bounds), "{flags}");
    }
    assert_eq!(
        summary("--plane z<0.5"),
        "12 triangles in, 14 out; not capped: the cut is open over an area of 8 (add --cap)"
    );
}

#[test]
fn statistics_give_each_object_and_the_gaps() {
    let mut cracked = shapes::soup(&[cuboid([1.0, 0.0, 0.0], [4.0, 1.0, 1.0])]);
    cracked.positions[0][0] -= 1e-4;
    let folder = Folder::with(model([
        named("a", cuboid([0.0; 3], [2.0, 1.0, 1.0])),
        named("b", cracked),
    ]));
    let printed = folder.clip("in.obj -o out.obj --plane z<0.5 --cap --stats stats.json");
    assert!(
        printed
            .summary
            .ends_with("; 1 gap closed, the widest 0.00005"),
        "{printed:?}"
    );
    let stats = folder.json("stats.json");
    assert_eq!(
        (&stats["gaps_closed"], &stats["objects"][1]["name"]),
        (&json!(1), &json!("b"))
    );
    let areas = [&stats, &stats["objects"][0], &stats["objects"][1]].map(|of| &of["section_area"]);
    assert_eq!(
        areas.map(|area| area.as_f64().unwrap().round()),
        [4.0, 2.0, 3.0]
    );
    let strict = folder.clip("in.obj -o out.svg --plane z<0.5 --max-gap 0");
    assert!(strict.warnings[0].contains("--max-gap"));
}

#[test]
fn the_tolerance_follows_the_decimals_of_a_file() {
    let folder = Folder::with(cuboid([0.0; 3], [1.234567, 2.345678, 0.333333]));
    let printed = folder.clip("in.obj -o out.obj --plane z>0.33333333 --keep outside --cap");
    assert!(
        printed
            .summary
            .starts_with("12 triangles in, 12 out; cap area 0")
    );
    let printed = folder.clip("in.obj -o out.svg --plane z<0.33333333");
    assert!(printed.summary.contains("1 loop out"));
}

#[test]
fn caps_take_a_colour_or_a_material() {
    let folder = block();
    folder.clip("in.obj -o red.glb --plane z<0.5 --cap-color #ff0000 --cap-material cut");
    folder.clip("red.glb -o out.obj --plane x<4 --cap-material cut");
    folder.assert_solid("out.obj", 2.0);
    let model = folder.model("out.obj");
    let is_red = |at: usize| model.materials[at].base_color == [1.0, 0.0, 0.0, 1.0];
    let red = model
        .meshes
        .iter()
        .filter(|m| m.material.is_some_and(is_red));
    assert_near(red.map(|mesh| mesh.area()).sum(), 5.0);
}

#[test]
fn a_drawing_follows_the_file_unless_told_otherwise() {
    let folder = block();
    folder.clip("in.obj -o in.glb");
    for (flags, size) in [("", [1.0, 2.0]), ("--up z", [2.0, 1.0])] {
        folder.clip(&format!("in.glb -o out.dxf --plane x<3 {flags}"));
        let [min, max] = dxf_curves(&folder.text("out.dxf"))[0].bounds();
        assert_eq!(max - min, size.into());
    }
    for (flags, width) in [
        ("", "4016mm"),
        ("--scale 1:50", "80.32mm"),
        ("--units cm", "40.16mm"),
    ] {
        folder.clip(&format!("in.glb -o out.svg --plane y<1 {flags}"));
        assert_eq!(attributes(&folder.text("out.svg"), "width"), [width]);
    }
    folder.clip("in.obj -o out.glb --plane x<3 --units cm --to-units m --up z --to-up y");
    let (model, far) = (folder.model("out.glb"), [0.03, 0.01, 0.0]);
    let [_, high] = model.bounds().unwrap();
    assert!((0..3).all(|axis| (high[axis] - far[axis]).abs() < 1e-8));
    assert_eq!(model.unit, Some(Unit::Metre));
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let folder = block();
    folder.clip("in.obj -o nameless --format stl");
    for (flags, format) in [("", Format::Stl), ("--format ply", Format::Ply)] {
        let mut command = folder.command(&format!("- -o - --plane x<3 --cap {flags}"));
        let output = command
            .stdin(fs::File::open(folder.path("nameless")).unwrap())
            .output();
        let loaded = mesh::read_bytes(&output.unwrap().stdout, format, &Default::default());
        assert_near(volume(&loaded.unwrap().model), 2.0);
    }
    folder.clip("nameless -o out.obj");
    assert!(!folder.path("-").exists());
    folder.assert_refused("clip in.obj -o - --stats -", "two outputs");
}

#[test]
fn a_mistyped_subcommand_gets_a_suggestion() {
    let folder = block();
    folder.assert_refused("clpi in.obj", "'clip'");
    folder.assert_refused("slise in.obj --count 3", "'slice'");
    folder.assert_refused("rendr", "'render'");
}

#[test]
fn help_leads_with_cutting_and_shells_can_complete() {
    let folder = block();
    let help = folder.run("clip --help").summary;
    let places = ["--plane <", "--cap ", "--stats", "--eye"].map(|flag| help.rfind(flag));
    assert!(places[0].is_some() && places.is_sorted());
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = folder.run(&format!("completions {shell}")).summary;
        assert!(script.contains("slice") && script.contains("polygon"));
    }
}
