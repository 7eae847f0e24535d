//! `clipspace draw`.

use serde_json::Value;

use super::Folder;
use crate::checks::model;
use crate::shapes::{bored_prism, cuboid, named};

fn folder() -> Folder {
    let lid = cuboid([0.0, 0.0, 2.0], [8.0, 8.0, 3.0]);
    Folder::with(model([named("wall", bored_prism()), named("lid", lid)]))
}

/// The distinct values of one field of the lines, in order.
fn values(drawing: &Value, field: &str) -> Vec<String> {
    let lines = drawing["lines"].as_array().unwrap().iter();
    let mut values: Vec<_> = lines
        .map(|line| line[field].to_string().replace('"', ""))
        .collect();
    values.sort();
    values.dedup();
    values
}

#[test]
fn the_flags_choose_the_objects_the_section_and_the_lines() {
    let folder = folder();
    for (flags, field, expected) in [
        ("", "object", &["lid", "wall"][..]),
        ("--hide lid", "object", &["wall"]),
        ("--only l* --eye 20,20,20", "object", &["lid"]),
        ("--view top", "visible", &["true"]),
        ("--view top --hidden dashed", "visible", &["false", "true"]),
        ("--view top --plane z<1", "kind", &["hatch", "section"]),
        ("--view top --plane z<1 --no-hatch", "kind", &["section"]),
        (
            "--view iso --box 0,0,0,50%,8,3",
            "kind",
            &["crease", "hatch", "section"],
        ),
        (
            "--view iso --crease 100 --no-intersections",
            "kind",
            &["silhouette"],
        ),
        ("--vrp 4,4,1 --vpn 1,1,1", "kind", &["crease"]),
    ] {
        let printed = folder.run(&format!("draw in.obj -o out.json {flags}"));
        assert_eq!(values(&folder.json("out.json"), field), expected, "{flags}");
        assert!(printed.warnings.is_empty(), "{flags}: {printed:?}");
    }
    folder.run("draw --scene part -o part.json");
    assert!(values(&folder.json("part.json"), "kind").contains(&"hatch".into()));
}

#[test]
fn the_page_is_fitted_or_true_to_size_and_the_summary_says_so() {
    let folder = folder();
    for (flags, page) in [
        ("--page a3", "297 by 420 mm"),
        ("--view front", "297 by 210 mm; z was taken as up"),
        ("--view front --units m --scale 1:20", "401 by 151 mm"),
        ("--view front --up y --units in", "204.01 by 204.01 mm"),
    ] {
        let summary = folder
            .run(&format!("draw in.obj -o out.svg {flags}"))
            .summary;
        assert!(summary.contains(page), "{flags}: {summary}");
    }
    let warnings = |flags| {
        folder
            .run(&format!("draw in.obj -o out.svg {flags}"))
            .warnings
    };
    assert!(warnings("--view top --units m")[0].contains("--scale 1:50"));
    assert!(warnings("--eye 0,0,50 --target 0,0,99")[0].contains("no line is in view"));
    let streamed = folder.run("draw in.obj -o - --format dxf").summary;
    assert!(streamed.starts_with("0\nSECTION") && streamed.ends_with("EOF"));
}

#[test]
fn a_mistake_is_named_and_nothing_is_written() {
    let folder = folder();
    for (flags, cause) in [
        ("in.obj -o out.png", "SVG, DXF or JSON"),
        ("in.obj -o none/out.svg", "cannot open the folder"),
        ("none.obj -o out.svg", "none.obj"),
        (
            "in.obj -o out.svg --scale 1:2",
            "a perspective has no scale",
        ),
        (
            "in.obj -o out.svg --view top --eye 1,2,3",
            "--view is a whole camera",
        ),
        ("in.obj -o out.svg --view up", "front"),
        ("in.obj -o out.svg --crease -1", "0 to 180"),
        ("in.obj -o out.svg --page b7", "a0 to a5"),
        ("in.obj -o out.svg --hide roof", "no object is called"),
        (
            "--scene stress -o out.svg --memory-limit 1",
            "raise --memory-limit",
        ),
        ("--scene infinity -o out.svg", "through infinity"),
    ] {
        folder.assert_refused(&format!("draw {flags}"), cause);
    }
}
