//! `clipspace trace`.

use serde_json::{Value, json};

use crate::command::{assert_numbers, trace, trace_error, trace_text};

const EXAMPLE: &str =
    "--vrp 0,0,0 --vpn 0,0,1 --vup 0,1,0 --window 0,4,-1,1 --focal 2 --front 1 --back -8";
const IDENTITY: &str = "--matrix 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1";

fn each(list: &Value, key: &str) -> Value {
    let entries = list.as_array().unwrap().iter();
    entries.map(|entry| entry[key].clone()).collect()
}

#[test]
fn the_worked_example_comes_out_in_both_plans() {
    for plan in ["a", "b"] {
        let report = trace(&format!("--point 3,0.5,-2 {EXAMPLE} --plan {plan}"));
        assert_numbers(&report["ndc"], &[-0.25, 0.25, -5.0 / 6.0]);
        assert_numbers(&report["stages"][5]["points"][0], &[-0.1, 0.1, -0.4, 1.0]);
        assert_eq!(
            (&report["outcode"], &report["visible"]),
            (&json!(0), &json!(true))
        );
    }
    let text = trace_text(&format!("--point 3,0.5,-2 {EXAMPLE}"));
    for expected in [
        "Sc2",
        "(-0.1, 0.1, -0.4, 1)",
        "(-0.25, 0.25, -0.833333)",
        "On screen",
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn it_names_the_plane_that_rejects_a_point() {
    let points = [
        "-9,0,-2", "9,0,-2", "0,-9,-2", "0,9,-2", "0,0,-0.5", "0,0,-11",
    ];
    let planes = ["left", "right", "bottom", "top", "near", "far"];
    let depths = [
        "",
        "--reversed-z",
        "--depth minus-one-to-one",
        "--depth minus-one-to-zero",
    ];
    for (bit, (point, plane)) in points.iter().zip(planes).enumerate() {
        for depth in depths {
            let flags = format!("--point {point} --near 1 --far 10 {depth}");
            let report = trace(&flags);
            assert_eq!(report["rejected_by"], json!([plane]), "{flags}");
            assert_eq!(report["outcode"], json!(1 << bit));
            assert!(trace_text(&flags).contains(&format!("the {plane} plane rejects it")));
        }
    }
    assert_eq!(
        trace(&format!("--point 0.5,0,1.5 {EXAMPLE}"))["rejected_by"],
        json!(["near"])
    );
}

#[test]
fn a_point_typed_on_a_plane_is_inside() {
    for point in ["0,0,-0.3", "0,0,-7.7", "0.7,-0.7,-0.7", "7.7,7.7,-7.7"] {
        for plan in ["a", "b"] {
            let flags = format!("--point {point} --fov 90 --near 0.3 --far 7.7 --plan {plan}");
            assert_eq!(trace(&flags)["outcode"], json!(0), "{flags}");
        }
    }
}

#[test]
fn it_says_when_f32_decides_otherwise() {
    let flags = format!("--point 1.00000001,0,0.5 {IDENTITY}");
    assert_eq!(trace(&flags)["visible_in_f32"], json!(true));
    assert!(trace_text(&flags).contains("Rounding decides"));
}

#[test]
fn a_point_at_or_behind_the_eye_is_explained() {
    assert!(trace_text("--point 0,0,5").contains("behind the eye"));
    assert!(trace_text("--point 1,0,0").contains("level with the eye"));
    assert_eq!(trace("--point 1,0,0")["ndc"], Value::Null);
    assert_eq!(trace("--point 0,0,0 --depth none")["visible"], json!(false));

    let negated = "--point 0,0,5,-1";
    assert!(trace_text(negated).contains("--negative-w keep would show"));
    assert_eq!(
        trace(&format!("{negated} --negative-w keep"))["visible"],
        json!(true)
    );
}

#[test]
fn a_segment_shows_the_steps_of_either_algorithm() {
    let flags = format!("--segment -3,0,0.5:1,4,0.5 {IDENTITY}");
    let steps = &trace(&flags)["sheets"][0]["steps"];
    assert_eq!(each(steps, "outcodes"), json!([[1, 8], [8, 8]]));
    assert_eq!(each(steps, "action"), json!(["move", "reject"]));
    assert_eq!(each(steps, "plane"), json!(["left", "top"]));

    let flags = format!("--point .5,0,1,3 --point .5,0,1,-1 --algorithm liang-barsky {IDENTITY}");
    let sheet = &trace(&flags)["sheets"][0];
    assert_eq!(sheet["steps"][5]["interval"], json!([0.0, 0.5]));
    assert_numbers(&sheet["kept"][1]["clip"], &[0.5, 0.0, 1.0, 1.0]);
    assert!(trace_text(&flags).contains("leaves at t = 0.5"));
}

#[test]
fn a_triangle_shows_the_polygon_after_each_plane_for_each_sign_of_w() {
    let triangle = ".5,-.25,.5,1:.5,.25,.5,1:.5,0,-.5,-1";
    let flags = format!("--triangle {triangle} --negative-w keep {IDENTITY}");
    let sheets = &trace(&flags)["sheets"];
    assert_eq!(each(sheets, "negated"), json!([false, true]));
    let corners = |sheet: usize| {
        sheets[sheet]["steps"][5]["polygon"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!([corners(0), corners(1)], [4, 3]);
    assert!(trace_text(&flags).contains("On screen, negated, in part, with 3 corners."));
}

#[test]
fn a_triangle_is_culled_separately_for_each_sign_of_w() {
    // Its determinant is -0.5.
    let across = format!("--triangle .5,-.25,.5,1:.5,.25,.5,1:.5,0,-.5,-1 {IDENTITY}");
    for (cull, culled) in [("back", [true, false]), ("front", [false, true])] {
        let report = trace(&format!("{across} --negative-w keep --cull {cull}"));
        assert_eq!(each(&report["sheets"], "culled"), json!(culled));
    }
    assert_eq!(trace(&across)["sheets"][0].get("culled"), None);
    let text = trace_text(&format!("{across} --cull back"));
    for expected in [
        "determinant is -0.5",
        "it is a back face, which --cull back drops",
    ] {
        assert!(text.contains(expected), "{text}");
    }
    assert!(!text.contains("Rounding decides"), "{text}");
    for plan in ["a", "b"] {
        let seen = |cull: &str| {
            trace(&format!(
                "--triangle 0,0,-4:1,0,-4:0,1,-4 --plan {plan} --cull {cull}"
            ))
        };
        assert_eq!(
            [&seen("back")["visible"], &seen("front")["visible"]],
            [true, false]
        );
    }
}

#[test]
fn what_cannot_be_traced_is_refused() {
    let cases = [
        ("", "--point"),
        ("--point 1,2", "x,y,z"),
        ("--point 1e39,0,0", "f32"),
        ("--segment 1,2,3", "x,y,z:x,y,z"),
        (
            "--segment 1,2,3,4,5,6 --algorithm sutherland-hodgman",
            "liang-barsky",
        ),
        (
            "--triangle 1,2,3,4,5,6,7,8,9 --algorithm liang-barsky",
            "sutherland-hodgman",
        ),
        ("--point 1,2,3 --plan a --ortho", "--plan b"),
        ("--point 1,2,3 --size 0x5", "--size"),
    ];
    for (flags, expected) in cases {
        assert!(trace_error(flags).contains(expected), "{flags}");
    }
}
