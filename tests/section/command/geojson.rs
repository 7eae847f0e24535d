//! Polygons from a map.

use std::fs;

use serde_json::{Value, json};

use super::{Folder, Printed};
use crate::drawings::dxf_curves;
use crate::shapes::cuboid;

fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Value {
    let ring = [
        [west, south],
        [east, south],
        [east, north],
        [west, north],
        [west, south],
    ];
    let geometry = json!({"type": "Polygon", "coordinates": [ring]});
    json!({"type": "Feature", "properties": {"name": "?"}, "geometry": geometry})
}

fn site(plot: &Value) -> Folder {
    let folder = Folder::with(cuboid([-50.0; 3], [50.0; 3]));
    fs::write(folder.path("plot.geojson"), plot.to_string()).unwrap();
    folder
}

#[test]
fn east_and_north_agree_with_the_plan_whichever_way_is_up() {
    let folder = site(&rectangle([10.0, 20.0], [30.0, 40.0]));
    let cut = |flags: &str| folder.clip(&format!("in.obj -o a.obj --polygon plot.geojson {flags}"));
    let tells_axes = |printed: &Printed| printed.warnings.concat().contains("--east-north");
    for (up, north) in [("x", "(z)"), ("y", "(-z)"), ("z", "(y)")] {
        let printed = cut(&format!("--model-up {up} --east-north --cap"));
        assert!(!tells_axes(&printed) && printed.summary.ends_with(north));
        folder.clip(&format!("a.obj -o a.dxf --model-up {up} --plane {up}<0"));
        let bounds = dxf_curves(&folder.text("a.dxf"))[0].bounds();
        assert_eq!(bounds.map(<[f64; 2]>::from), [[10.0, 20.0], [30.0, 40.0]]);
    }
    assert!(tells_axes(&cut("--model-up y")));
    assert_eq!(folder.model("a.obj").bounds().unwrap()[0][2], 20.0);
    assert_eq!(cut("").warnings, [""; 0]);
}

#[test]
fn a_file_in_degrees_is_a_warning() {
    let named = |mut plot: Value| {
        plot["crs"] = json!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}});
        plot
    };
    for (plot, is_in_degrees) in [
        (rectangle([9.0001, 48.7531], [9.0007, 48.7533]), true),
        (rectangle([-122.5, 37.7], [-122.3, 37.9]), true),
        (named(rectangle([5.0, 40.0], [15.0, 55.0])), true),
        (rectangle([5.0, 40.0], [15.0, 55.0]), false),
        (rectangle([40.0, 40.0], [40.5, 40.5]), false),
        (named(rectangle([0.0, 0.0], [200.0, 200.0])), false),
    ] {
        let printed = site(&plot).clip("in.obj -o a.obj --polygon plot.geojson");
        let is_told = printed.warnings.iter().any(|line| line.contains("degrees"));
        assert_eq!(is_told, is_in_degrees, "{plot}");
    }
}

#[test]
fn any_encoding_is_read() {
    let plot = rectangle([0.0, 0.0], [2.0, 3.0]);
    let (folder, text) = (site(&plot), plot.to_string());
    let (before, after) = text.split_once('?').unwrap();
    let named = |name: &[u8]| [before.as_bytes(), name, after.as_bytes()].concat();
    let marked = format!("\u{feff}{before}Flurstück{after}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        named(b"Flurst\xfcck"),
        // One letter of Shift JIS, whose second byte is that of a backslash.
        named(b"\x95\x5c"),
    ] {
        fs::write(folder.path("plot.geojson"), bytes).unwrap();
        folder.clip("in.obj -o a.obj --polygon plot.geojson --cap");
        folder.assert_solid("a.obj", 600.0);
    }
}
