//! `clipspace clip JOB.json`.

use std::fs;
use std::path::Path;
use std::process::Output;

use serde_json::{Value, json};

use crate::command::{clipspace, message_of};
use crate::polygons::U;

fn clip(job: &Path, result: &Path, backend: &str) -> Output {
    let mut command = clipspace();
    command.arg("clip").arg(job).arg("-o").arg(result);
    command.args(["--backend", backend]).output().unwrap()
}

/// The command's output, and the result if it wrote one.
fn attempt(job: impl AsRef<[u8]>, backend: &str) -> (Output, Option<Value>) {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["job.json", "result.json"].map(|name| folder.path().join(name));
    fs::write(&input, job).unwrap();
    let ran = clip(&input, &output, backend);
    let result = fs::read(output).ok();
    (ran, result.map(|r| serde_json::from_slice(&r).unwrap()))
}

fn solve(job: impl AsRef<[u8]>) -> Value {
    let (output, result) = attempt(job, "reference");
    assert!(output.status.success(), "{output:?}");
    result.unwrap()
}

#[test]
fn only_positions_are_required() {
    let empty = json!({
        "positions": [], "triangles": [], "lines": [], "points": [], "polygons": [], "skipped": 0
    });
    assert_eq!(solve(r#"{"positions": []}"#), empty);
}

#[test]
fn a_cut_line_has_its_source_and_weights() {
    let result = solve(r#"{"positions": [[0.5, 0, 1, 3], [0.5, 0, 1, -1]], "lines": [[0, 1]]}"#);
    let weights = [[1.0, 0.0], [0.5, 0.5]];
    let line = json!({"source": 0, "negated": false, "vertices": [0, 1], "weights": weights});
    assert_eq!(result["lines"], json!([line]));
    assert_eq!(result["positions"][1], json!([0.5, 0.0, 1.0, 1.0]));
}

#[test]
fn instances_are_clipped_in_turn_and_every_back_end_writes_the_same_file() {
    let shifted = |x: f64| json!([0.7, 0.1, 0, x, 0, -1.3, 0, 0, 0, 0, 1, 0, 0, 0.2, 0, 1]);
    let job = json!({
        "positions": [[0, 0, 0.5, 1], [0.9, 0.1, 0.5, 1], [0.7, 0.6, 0.3, 1], [0, 0.7, 0.4, 1]],
        "triangles": [[0, 1, 2]], "lines": [[1, 3]], "points": [0], "polygons": [[0, 1, 2, 3]],
        "instances": [shifted(0.0), shifted(9.0), vec![Value::Null; 16], shifted(0.6)],
        "rounding": "nearest",
    });
    let expected = solve(job.to_string());
    let instances = |list: &str| {
        let entries = expected[list].as_array().unwrap().iter();
        entries
            .map(|entry| entry["instance"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ["triangles", "lines", "points", "polygons"].map(instances),
        [[0, 3]; 4]
    );
    assert_eq!(expected["skipped"], 4);
    // The matrix is given row by row.
    let last = expected["points"][1]["vertices"][0].as_u64().unwrap() as usize;
    assert_eq!(expected["positions"][last], json!([0.6, 0.0, 0.5, 1.0]));
    for backend in ["cpu", "gpu"] {
        assert_eq!(
            attempt(job.to_string(), backend).1.as_ref(),
            Some(&expected),
            "{backend}"
        );
    }
}

#[test]
fn a_world_plane_acts_before_the_matrix() {
    let result = solve(
        r#"{"positions": [[0, 0, 0.5, 1], [4, 0, 0.5, 1]], "lines": [[0, 1]], "world_planes": [[-1, 0, 0, 1]],
            "matrix": [0.25, 0, 0, 0.5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}"#,
    );
    assert_eq!(
        result["positions"],
        json!([[0.5, 0.0, 0.5, 1.0], [0.75, 0.0, 0.5, 1.0]])
    );
}

#[test]
fn a_bad_instance_or_rounding_is_named() {
    for (key, cause) in [
        (
            r#""instances": [[1, 0, 0, 1]]"#,
            "instances[0]: expected 16 numbers",
        ),
        (r#""matrix": [1]"#, "matrix: expected 16 numbers"),
        (r#""rounding": "up""#, "use nearest"),
    ] {
        let (output, result) = attempt(format!(r#"{{"positions": [], {key}}}"#), "cpu");
        assert!(
            result.is_none() && message_of(output.clone()).contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn a_u_becomes_two_polygons_on_every_back_end() {
    let job = json!({
        "positions": U.map(|[x, y]| [-x, -y, -2, -4]),
        "polygons": [[0, 1, 99], [0, 1, 2, 3, 4, 5, 6, 7]],
        "negative_w": "keep",
    });
    let polygons = [[0, 1, 2, 3], [4, 5, 6, 7]]
        .map(|vertices| json!({"source": 1, "negated": true, "vertices": vertices}));
    for backend in ["reference", "cpu", "gpu"] {
        let result = attempt(job.to_string(), backend).1.unwrap();
        assert_eq!(result["polygons"], json!(polygons), "{backend}");
        assert_eq!(result["positions"][0], json!([3.0, 2.0, 2.0, 4.0]));
        assert_eq!(result["skipped"], json!(1));
    }
}

#[test]
fn triangles_and_polygons_are_culled_alike_under_a_mirrored_instance_and_at_negative_w() {
    let scale =
        |x: i32, rest: i32| json!([x, 0, 0, 0, 0, rest, 0, 0, 0, 0, rest, 0, 0, 0, 0, rest]);
    // Counter-clockwise, clockwise and edge on; the first two are whole, or else cut.
    for reach in [0.5, 3.0] {
        let faces = json!([[0, 1, 2], [0, 2, 1], [0, 1, 3]]);
        let mut job = json!({
            "positions": [[0, 0, 0.5, 1], [reach, 0, 0.5, 1], [0, 0.5, 0.5, 1], [0, 0, 0.25, 1]],
            "triangles": faces,
            "polygons": faces,
            "instances": [scale(1, 1), scale(-1, 1)],
            "negative_w": "keep",
        });
        for (cull, source, sign) in [("back", 0, 1), ("front", 1, 1), ("back", 0, -1)] {
            (job["cull"], job["matrix"]) = (json!(cull), scale(sign, sign));
            let result = solve(job.to_string());
            for list in ["triangles", "polygons"] {
                let entries = result[list].as_array().unwrap().iter();
                let mut found: Vec<_> = entries
                    .map(|one| [&one["instance"], &one["source"]])
                    .collect();
                found.dedup();
                assert_eq!(
                    json!(found),
                    json!([[0, source], [1, source]]),
                    "{list} of {job}"
                );
            }
        }
        job["cull"] = json!("none");
        let with_none = solve(job.to_string());
        job.as_object_mut().unwrap().remove("cull");
        assert_eq!(with_none, solve(job.to_string()));
    }
}

#[test]
fn bad_numbers_and_indices_are_skipped_and_counted() {
    let huge = "9".repeat(400);
    for bad in [
        "NaN",
        "Infinity",
        "-Infinity",
        "null",
        "1e39",
        "-1e999",
        &huge,
    ] {
        let positions = format!("[[0, {bad}, 0, 1], [0, 0, 0, 1]]");
        let result = solve(format!(
            r#"{{"positions": {positions}, "points": [0, 1.0]}}"#
        ));
        assert_eq!(result["skipped"], json!(1), "{bad}");
        assert_eq!(result["points"][0]["source"], json!(1));
    }
    for bad in [
        "-1",
        "1",
        "4294967296",
        "18446744073709551616",
        "NaN",
        &huge,
    ] {
        let lists = format!(r#""points": [{bad}, 0], "lines": [[0, {bad}]]"#);
        let result = solve(format!(r#"{{"positions": [[0, 0, 0, 1]], {lists}}}"#));
        assert_eq!(result["skipped"], json!(2), "{bad}");
        assert_eq!(result["points"][0]["source"], json!(1));
    }
}

#[test]
fn numbers_are_read_and_written_by_way_of_f64() {
    // Each of the first two gives another f32 when it is rounded once and not twice.
    let given = [
        "1.00000005960464477539063",
        "7.038531e-26",
        "7.0385307e-26",
        "3.4028235e38",
    ];
    let result = solve(format!(
        r#"{{"positions": [[{}]], "points": [0]}}"#,
        given.join(",")
    ));
    for (axis, given) in given.iter().enumerate() {
        let found = result["positions"][0][axis].as_f64().unwrap();
        assert_eq!(
            found as f32,
            given.parse::<f64>().unwrap() as f32,
            "{given}"
        );
    }
}

#[test]
fn any_unicode_encoding_gives_the_same_result() {
    let plain = "{\"positions\": [[0, 0, 0, 1]],\r\n\t\"points\": [0]}";
    let marked = format!("\u{feff}{plain}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    for encoded in [
        marked.clone().into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(solve(encoded), solve(plain));
    }
}

#[test]
fn a_bad_job_is_refused_with_its_file_place_and_remedy() {
    let planes = ["[1, 0, 0, 1]"; 17].join(",");
    let cases = [
        ("", "the file is empty"),
        ("{\"positions\": [[0, 0,", "cut short"),
        ("{\"positions\": [[NaN, 0, 0, 1]\n x]}", "line 2 column 2"),
        ("{\"positions\": [[NaN, 0, 0, 1] x]}", "line 1 column 31"),
        ("{\"positions\": []} {}", "trailing characters"),
        ("[[[0, 0, 0, 1]]]", "expected a job such as"),
        ("{}", "\"positions\" is missing"),
        (
            r#"{"positions": [], "triangle": []}"#,
            "unknown key \"triangle\": a job takes",
        ),
        (r#"{"positions": [], "positions": []}"#, "comes twice"),
        (
            r#"{"positions": [[0, 0, 0, 1], [0, 0, 0]]}"#,
            "positions[1]: expected 4 numbers",
        ),
        (
            r#"{"positions": [[0, "0", 0, 1]]}"#,
            "positions[0]: invalid type",
        ),
        (
            r#"{"positions": [], "triangles": [0, 1, 2]}"#,
            "triangles[0]",
        ),
        (r#"{"positions": [], "lines": [[0, 0.5]]}"#, "whole number"),
        (
            r#"{"positions": [], "depth": "NaN"}"#,
            "`NaN`: use one of zero-to-one",
        ),
        (r#"{"positions": [], "negative_w": true}"#, "negative_w"),
        (r#"{"positions": [], "cull": true}"#, "cull"),
        (r#"{"positions": [], "cull": "both"}"#, "none, back, front"),
        (
            r#"{"positions": [], "planes": [[1e39, 0, 0, 1]]}"#,
            "not finite",
        ),
        (
            &format!(r#"{{"positions": [], "planes": [{planes}]}}"#),
            "at most 16",
        ),
        (
            &format!(r#"{{"positions": {}"#, "[".repeat(100_000)),
            "positions[0]",
        ),
    ];
    for (job, expected) in cases {
        let (output, result) = attempt(job, "reference");
        let message = message_of(output);
        assert!(
            message.contains("job.json") && message.contains(expected),
            "{message}"
        );
        assert_eq!((message.lines().count(), result), (1, None));
    }
}

#[test]
fn a_failure_loses_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let [job, missing] = ["job.json", "missing.json"].map(|name| folder.path().join(name));
    let text = r#"{"positions": []}"#;
    fs::write(&job, text).unwrap();
    assert!(message_of(clip(&missing, &job, "cpu")).contains("missing.json"));
    assert!(message_of(clip(&job, &job, "cpu")).contains("would replace the job"));
    assert!(message_of(clip(&job, &missing.join("result.json"), "cpu")).contains("does not exist"));
    assert_eq!(fs::read_to_string(job).unwrap(), text);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
