//! Tests feature edges and false colours.

use super::{CUBE, Opened, cube, drawables, model};
use crate::app::viewer::drawables::{Scale, choices};

fn edges(opened: &Opened) -> usize {
    drawables(opened)
        .edges
        .parts
        .iter()
        .map(|part| part.primitive_count())
        .sum()
}

#[test]
fn feature_edges_are_creases_and_boundaries_however_the_file_is_wound_or_welded() {
    assert_eq!(
        [cube(""), cube("--edges"), cube("--edges=91")]
            .each_ref()
            .map(edges),
        [0, 12, 0]
    );
    let square = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";
    for (faces, expected) in [
        ("f 1 2 3\nf 1 3 4", 4),
        ("f 1 2 3\nf 1 4 3", 4),
        ("v 0 0 0\nv 1 1 0\nf 1 2 3\nf 5 6 4", 4),
        ("f 1 2 3\nf 1 3 4\nf 3 2 1\nf 4 3 1", 4),
        // A knife's edge, where two faces nearly lie on each other.
        ("v 1 0 0.01\nf 1 2 3\nf 1 3 5", 5),
    ] {
        assert_eq!(
            edges(&model("a.obj", &format!("{square}{faces}\n"), "--edges")),
            expected,
            "{faces}"
        );
    }
    let two_materials = CUBE.replace("f 1 2 6 5", "usemtl other\nf 1 2 6 5");
    assert_eq!(edges(&model("a.obj", &two_materials, "--edges=91")), 0);
}

#[test]
fn a_property_gives_a_range_or_classes() {
    let cloud = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
        property float heat\nproperty uchar class\nelement face 2\nproperty list uchar int vertex_indices\n\
        property int part\nend_header\n0 0 0 -2 6\n1 0 0 nan 2\n1 1 0 8 6\n0 1 3 5 2\n3 0 1 2 7\n3 0 2 3 9\n";
    assert_eq!(
        choices(&model("a.ply", cloud, "").0),
        ["object", "x", "y", "z", "heat", "class", "part"]
    );
    let classes = |names: [&str; 2]| Scale::Classes(names.map(String::from).into(), 2);
    for (name, scale) in [
        ("z", Scale::Range([0.0, 3.0])),
        ("heat", Scale::Range([-2.0, 8.0])),
        ("class", classes(["2", "6"])),
        ("part", classes(["7", "9"])),
    ] {
        let shown = drawables(&model("a.ply", cloud, &format!("--color-by {name}")));
        assert_eq!(shown.coloring.scale, Some(scale));
        assert_eq!(shown.parts()[0].primitive_count(), 2);
    }
    let by_face = drawables(&model("a.ply", cloud, "--color-by part"));
    let colors: Vec<_> = by_face.parts()[0]
        .attributes
        .iter()
        .map(|vertex| &vertex[5..])
        .collect();
    assert_eq!(
        colors
            .chunk_by(|a, b| a == b)
            .map(<[_]>::len)
            .collect::<Vec<_>>(),
        [3, 3]
    );
}

#[test]
fn a_few_outliers_do_not_set_the_range_of_the_colors() {
    let mut cloud =
        "ply\nformat ascii 1.0\nelement vertex 1000\nproperty float x\nproperty float y\n\
        property float z\nproperty float heat\nend_header\n"
            .to_owned();
    for at in 0..1000 {
        cloud += &format!("{at} 0 0 {}\n", if at < 995 { at } else { 65535 });
    }
    for (flags, range) in [
        ("heat", [20.0, 979.0]),
        ("heat --color-range=-5,70", [-5.0, 70.0]),
        ("x", [0.0, 999.0]),
    ] {
        let shown = drawables(&model("a.ply", &cloud, &format!("--color-by {flags}")));
        assert_eq!(shown.coloring.scale, Some(Scale::Range(range)));
    }
}
