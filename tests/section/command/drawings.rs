//! Drawings for a laser or a map: boards, heights, units, pages and marks.

use clipspace::glam::DVec2;
use clipspace::mesh::Mesh;

use super::Folder;
use super::slices::slices;
use crate::drawings::{area, attributes, dxf_curves, dxf_values, svg_curves};
use crate::openings::room;
use crate::shapes::{self, cuboid};

/// Three steps, 3 high, with areas of 300, 200 and 100.
fn stairs() -> Mesh {
    let lines: [&[f64]; 3] = [
        &[0.0, 10.0, 20.0, 30.0],
        &[0.0, 10.0],
        &[0.0, 3.0, 6.0, 9.0],
    ];
    shapes::cells(lines, |[x, _, z]| x + z < 3)
}

#[test]
fn layers_are_drawn_at_their_middles_and_cut_at_their_boundaries() {
    let folder = Folder::with(stairs());
    let sheets = |flags: &str| {
        let printed = folder.run(&format!("slice in.obj -o a.svg --stats stats.json {flags}"));
        (slices(&folder), printed.warnings)
    };
    let three = vec![[1.5, 300.0], [4.5, 200.0], [7.5, 100.0]];
    assert_eq!(sheets("--layers 3"), (three, vec![]));
    assert_eq!(sheets("--layers 9"), (vec![[4.5, 200.0]], vec![]));
    let (two, warnings) = sheets("--layers 4 --origin 100%");
    assert_eq!(two, [[3.0, 300.0], [7.0, 100.0]]);
    assert!(warnings[0].starts_with("the lowest 1 of the model has no slice"));

    folder.run("slice in.obj --layers 3 --cap -o {n}.stl");
    folder.assert_solid("2.stl", 300.0);
    folder.run("slice in.obj --layers 9 --cap -o one.stl");
    folder.assert_solid("one.stl", 1800.0);
}

#[test]
fn contours_fall_on_round_values_and_lie_at_their_heights() {
    let folder = Folder::with(cuboid([0.0, 1.0, -0.17], [4.0, 2.0, 0.36]));
    for (flags, heights) in [
        ("--step 0.1 --origin", &[-0.1, 0.0, 0.1, 0.2, 0.3][..]),
        ("--step 0.25 --origin -7.1", &[-0.1, 0.15]),
        ("--axis y --at 1.25 --scale 2:1", &[2.5]),
    ] {
        folder.run(&format!("slice in.obj {flags} --elevations -o a.dxf"));
        let dxf = folder.text("a.dxf");
        assert_eq!(dxf_values(&dxf, "POLYLINE", 30), heights);
        let corners: Vec<_> = heights.iter().flat_map(|&z| [z; 4]).collect();
        assert_eq!(dxf_values(&dxf, "VERTEX", 30), corners);
    }
    // Seen from +y with z up, x runs to the left. Anything else would mirror the stack.
    assert_eq!(dxf_curves(&folder.text("a.dxf"))[0].bounds()[0].x, -8.0);
    folder.run("slice in.obj --at 0.1,0.2 --elevations -o {n}.dxf");
    assert_eq!(dxf_values(&folder.text("1.dxf"), "POLYLINE", 30), [0.2]);
    folder.run("slice in.obj --at 0.1 -o flat.dxf");
    assert_eq!(dxf_values(&folder.text("flat.dxf"), "VERTEX", 30), [0.0; 4]);
}

#[test]
fn spread_slices_lie_apart_on_the_page_with_their_numbers() {
    let folder = Folder::with(stairs());
    for name in ["a.svg", "a.dxf"] {
        folder.run(&format!("slice in.obj --layers 0.5 --spread -o {name}"));
    }
    let (svg, dxf) = (folder.text("a.svg"), folder.text("a.dxf"));
    for curves in [svg_curves(&svg), dxf_curves(&dxf)] {
        assert!(curves.len() == 18 && (area(&curves) - 3600.0).abs() < 1e-9);
        for (at, [min, max]) in curves.iter().map(|curve| curve.bounds()).enumerate() {
            let is_apart = |[low, high]: [DVec2; 2]| low.cmpgt(max).any() || high.cmplt(min).any();
            assert!(curves[..at].iter().all(|other| is_apart(other.bounds())));
        }
    }
    let frame = attributes(&svg, "viewBox")[0].split(' ');
    let page = DVec2::from_slice(&frame.skip(2).flat_map(str::parse).collect::<Vec<_>>());
    let mut points = svg_curves(&svg).into_iter().flat_map(|curve| curve.points);
    assert!(points.all(|point| point.min_element() > -1e-9 && point.cmplt(page).all()));
    assert!(svg.contains(">00</text>") && svg.contains(">17</text>"));
    assert!(
        dxf_values(&dxf, "TEXT", 1)
            .into_iter()
            .eq((0..18).map(f64::from))
    );
    let corners = dxf_curves(&dxf)
        .into_iter()
        .map(|curve| curve.bounds()[0].x);
    assert!(corners.eq(dxf_values(&dxf, "TEXT", 10)));
}

#[test]
fn a_dxf_is_converted_and_scaled() {
    let folder = Folder::with(cuboid([0.0; 3], [2.0, 1.0, 0.5]));
    for command in ["slice --count 1", "clip --plane z<0.2"] {
        for (flags, size) in [
            ("", [2.0, 1.0]),
            ("--to-units mm", [50.8, 25.4]),
            ("--scale 1:4", [0.5, 0.25]),
            ("--to-units mm --scale 1:2", [25.4, 12.7]),
        ] {
            folder.run(&format!("{command} in.obj --units in -o a.dxf {flags}"));
            let dxf = folder.text("a.dxf");
            assert_eq!(dxf_curves(&dxf)[0].bounds()[1], size.into(), "{flags}");
            assert_eq!(dxf.contains("$INSUNITS\n70\n4\n"), flags.contains("mm"));
        }
    }
}

#[test]
fn an_absurd_page_is_a_warning_whose_remedy_works() {
    let folder = Folder::with(cuboid([0.0; 3], [740.0, 270.0, 9.0]));
    for command in ["slice --count 2 -o {n}.svg", "clip --plane z<1 -o a.svg"] {
        let warnings = |flags: &str| folder.run(&format!("{command} in.obj {flags}")).warnings;
        for (unit, page, scale) in [
            ("m", "743 m by 273 m", "--scale 1:2000"),
            ("um", "0.743 mm by 0.273 mm", "--scale 500:1"),
        ] {
            let warning = warnings(&format!("--units {unit}")).remove(0);
            assert!(
                warning.contains(page) && warning.contains(scale),
                "{warning}"
            );
            assert_eq!(warnings(&format!("--units {unit} {scale}")), [""; 0]);
        }
        assert_eq!(warnings(""), [""; 0]);
    }
}

#[test]
fn a_wide_gap_that_is_closed_is_a_warning_and_is_marked() {
    let folder = Folder::with(room());
    let printed = folder.clip("in.obj --plane z<1.2 -o a.svg");
    assert!(printed.summary.ends_with("1 open chain of length 21.1"));
    assert!(!folder.text("a.svg").contains("closed-gaps"));
    for command in [
        "clip --plane z<1.2 -o a.svg",
        "clip --plane z<1.2 -o a.stl --cap",
        "slice --at 1.2,2.2 -o {n}.dxf",
        "slice --at 1.2 -o a.stl --cap",
        "slice --grid 1,1,2 -o a.stl --cap",
    ] {
        let printed = folder.run(&format!("{command} in.obj --max-gap 1 --stats stats.json"));
        let expected = "closed 1 gap wider than a crack, the widest 0.9:";
        assert!(
            printed
                .warnings
                .iter()
                .any(|line| line.starts_with(expected)),
            "{command}"
        );
        assert_eq!(folder.json("stats.json")["wide_gaps"], 1);
    }
    let svg = folder.text("a.svg");
    assert!(attributes(&svg, "id").ends_with(&["closed-gaps"]));
    assert_eq!(["y1", "y2"].map(|end| attributes(&svg, end)), [["5"]; 2]);
    let mut ends = [10, 11].map(|code| dxf_values(&folder.text("0.dxf"), "LINE", code)[0]);
    ends.sort_by(f64::total_cmp);
    assert_eq!(ends, [1.55, 2.45]);
    assert!(!folder.text("1.dxf").contains("closed-gaps"));
}

#[test]
fn flags_that_do_not_suit_the_drawing_are_refused() {
    let folder = Folder::with(stairs());
    for (flags, cause) in [
        ("--layers 18 -o a.svg", "only 9 thick"),
        ("--layers 1e-9 -o a.svg", "limit"),
        ("--layers 0 -o a.svg", "above zero"),
        ("--layers 3 --step 3 -o a.svg", "cannot be used with"),
        ("--step 9 -o a.svg", "give --layers"),
        ("--step 20 --origin -1 -o a.svg", "too long"),
        ("--step 1 --origin 1e30 -o a.svg", "too far"),
        ("--count 3 --origin 0 -o a.svg", "cannot be used with"),
        ("--count 3 --spread -o {n}.svg", "one drawing"),
        ("--count 3 --spread -o a.stl", "one drawing"),
        ("--count 3 --elevations -o a.svg", "is for a DXF"),
        ("--count 3 --to-units mm -o a.dxf", "give --units"),
        ("--count 3 --to-units mm -o a.svg", "true to size"),
        ("--count 3 --to-up y -o a.dxf", "is for models"),
    ] {
        folder.assert_refused(&format!("slice in.obj {flags}"), cause);
    }
}
