//! These tests check the SVG, DXF and JSON files of hidden-line drawings.

use clipspace::camera::LookAt;
use clipspace::drawing::{Drafter, Drawing, StandardView};
use clipspace::glam::DVec3;
use clipspace::mesh::Unit;
use serde_json::{Value, json};

use super::{assert_close, draw};
use crate::checks::{model, region};
use crate::shapes::*;

/// A front view of a section that is 8 by 2, with a partly hidden block behind it.
fn elevation() -> Drawing {
    let block = cuboid([1.0, 9.0, 1.0], [3.0, 10.0, 4.0]);
    let model = model([
        named("wall", bored_prism()),
        named("a \"block\" <1>", block),
    ]);
    let section = region(&[[0.0, 1.0, 0.0, -1.0]]);
    let drafter = Drafter::new().with_hidden_lines(true).with_section(section);
    draw(drafter, &model, StandardView::Front)
}

fn attribute<'a>(text: &'a str, name: &str) -> &'a str {
    let value = text.split_once(&format!(" {name}=\"")).unwrap().1;
    value.split_once('"').unwrap().0
}

/// The first path of a class: its line's width, and the width and height of its points.
fn path(svg: &str, class: &str) -> [f64; 3] {
    let path = svg.split_once(&format!("class=\"{class}\"")).unwrap().1;
    let numbers = attribute(path, "d")
        .split(' ')
        .filter_map(|word| word.parse().ok());
    let numbers: Vec<f64> = numbers.collect();
    let side = |axis: usize| {
        let values = numbers.iter().skip(axis).step_by(2).copied();
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    [
        attribute(path, "stroke-width").parse().unwrap(),
        side(0),
        side(1),
    ]
}

#[test]
fn an_svg_fits_the_page_or_is_true_to_size() {
    let mut drawing = elevation();
    let svg = drawing.to_svg();
    assert_eq!(
        [attribute(&svg, "width"), attribute(&svg, "height")],
        ["297mm", "210mm"]
    );
    assert_eq!(path(&svg, "section"), [0.5, 277.0, 69.25]);
    assert_eq!(path(&svg, "visible")[0], 0.25);
    assert_eq!(svg.matches("groupmode=\"layer\"").count(), 2);
    assert_eq!(
        svg.matches("stroke-dasharray").count(),
        svg.matches("\"hidden\"").count()
    );
    assert!(svg.contains("a &quot;block&quot; &lt;1&gt;") && svg.contains("\"hatch\""));

    (drawing.unit, drawing.scale) = (Some(Unit::Metre), Some(1.0 / 20.0));
    let svg = drawing.to_svg();
    assert_eq!(path(&svg, "section"), [0.5, 400.0, 100.0]);
    assert!(
        attribute(&svg, "viewBox").ends_with(" 401 201") && drawing.svg_size() == [401.0, 201.0]
    );
}

#[test]
fn a_perspective_has_no_scale_and_turns_the_page_to_suit() {
    let camera = LookAt::new(DVec3::splat(9.0), DVec3::ZERO, DVec3::Z)
        .camera()
        .unwrap();
    let tower = cuboid([0.0; 3], [1.0, 1.0, 4.0]).into();
    let mut drawing = Drafter::new().draw(&tower, &camera).unwrap();
    drawing.scale = Some(0.5);
    assert_eq!(drawing.svg_size(), [210.0, 297.0]);
    let heights = groups(&drawing.to_dxf(), "20")
        .into_iter()
        .map(|y| y.parse().unwrap());
    assert_close(heights.fold(0.0, f64::max), 277.0);
}

/// The values of a DXF's groups with one code.
fn groups(dxf: &str, code: &str) -> Vec<String> {
    let lines: Vec<_> = dxf.lines().collect();
    let wanted = lines.chunks(2).filter(|group| group[0] == code);
    wanted.map(|group| group[1].to_owned()).collect()
}

#[test]
fn a_dxf_has_the_models_coordinates_a_layer_for_each_object_and_dashes() {
    let dxf = elevation().to_dxf();
    let range = |code| {
        let values = groups(&dxf, code)
            .into_iter()
            .map(|value| value.parse().unwrap());
        [
            values.clone().fold(f64::MAX, f64::min),
            values.fold(f64::MIN, f64::max),
        ]
    };
    assert_eq!([range("10"), range("20")], [[0.0, 8.0], [0.0, 4.0]]);
    let mut layers = groups(&dxf, "8");
    layers.dedup();
    assert_eq!(layers, ["wall", "a__block___1_"]);
    assert!(groups(&dxf, "6").contains(&"DASHED".into()) && groups(&dxf, "41").len() == 1);
}

#[test]
fn the_json_holds_every_line_in_world_coordinates() {
    let drawing = elevation();
    let entry = |line: &clipspace::drawing::Line| json!({"points": line.points, "visible": line.visible, "kind": line.kind.name(), "object": line.name});
    let expected = json!({"lines": drawing.lines.iter().map(entry).collect::<Vec<_>>()});
    assert_eq!(
        serde_json::from_str::<Value>(&drawing.to_json()).unwrap(),
        expected
    );
}
