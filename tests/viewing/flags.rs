//! The camera flags, as `trace` takes them.

use crate::command::{assert_numbers, trace, trace_error};

#[test]
fn each_kind_of_camera_puts_a_point_where_it_should() {
    let cases = [
        ("--fov 90 --near 1 --far 3", [0.5, 0.25, 0.75]),
        ("--fov 90 --near 1 --far 3 --aspect 2:1", [0.25, 0.25, 0.75]),
        (
            "--fov 90 --near 1 --far 3 --size 200x100",
            [0.25, 0.25, 0.75],
        ),
        (
            "--fov 90 --near 1 --far 3 --depth minus-one-to-one",
            [0.5, 0.25, 0.5],
        ),
        (
            "--fov 90 --near 0.5 --far inf --reversed-z",
            [0.5, 0.25, 0.25],
        ),
        ("--ortho 4 --near -2 --far 6", [0.5, 0.25, 0.5]),
        (
            "--ortho --fov 90 --eye 0,0,2 --near 0 --far 8",
            [0.5, 0.25, 0.5],
        ),
        (
            "--eye 0,4.5,0 --fov 90 --near 2 --far inf",
            [0.25, 0.5, 0.5],
        ),
        (
            "--matrix 1,0,0,3,0,1,0,0,0,0,0,1,0,0,-4,0",
            [0.5, 0.0625, 0.125],
        ),
    ];
    for (flags, expected) in cases {
        assert_numbers(
            &trace(&format!("--point 1,0.5,-2 {flags}"))["ndc"],
            &expected,
        );
    }
}

#[test]
fn negative_numbers_work_with_and_without_equals() {
    for flags in [
        "--point=-1,-2,-3 --eye=-1,-1,-9 --target=-.5,0,0 --up=-1,1,0 --ortho=3 --near=-1e-1",
        "--point=-1,0,0 --vrp=-1,0,0 --vpn=-1,0,0 --vup=-1,1,0 --window=-2,-1,-1,1 --front=-1 --back=-8",
        "--segment=-1,0,0:-2,0,0 --matrix=-1,0,0,0,0,-1,0,0,0,0,-1,0,0,0,0,-1",
    ] {
        assert_eq!(trace(flags), trace(&flags.replace('=', " ")));
    }
}

#[test]
fn the_printed_flags_give_the_same_camera() {
    for flags in [
        "",
        "--eye 1e-9,2,3e20 --fov 60 --far inf --reversed-z --aspect 16:9",
        "--target 0.1,0.2,0.3 --ortho --depth none",
        "--vpn 1,2,3 --focal 0.3",
        "--matrix 1,2,3,4,0,1,0,0,0,0,1,0,0,0,-1,0.1 --depth minus-one-to-one",
    ] {
        let first = trace(&format!("--point 1,2,-3 {flags}"));
        let printed: Vec<String> = serde_json::from_value(first["camera"].clone()).unwrap();
        assert_eq!(
            first,
            trace(&format!("--point 1,2,-3 {}", printed.join(" ")))
        );
    }
}

#[test]
fn a_default_never_makes_a_camera_impossible() {
    for flags in [
        "--eye 0,0,0",
        "--target 0,0,0",
        "--eye 0,-5,0",
        "--near 500",
        "--far 0.01",
        "--vpn 0,1,0",
        "--focal 0.01",
        "--front -500",
        "--back 0.95",
    ] {
        assert!(trace(&format!("--point 1,2,3 {flags}"))["visible"].is_boolean());
    }
}

#[test]
fn an_impossible_camera_is_refused_by_the_name_of_its_flag() {
    let cases = [
        ("--eye 1,2", "--eye"),
        ("--eye nan,0,0", "--eye"),
        ("--eye 1e39,0,0", "--eye"),
        ("--eye --fov=60", "--eye"),
        ("--eye 1,1,1 --target 1,1,1", "--target"),
        ("--eye 0,5,0 --target 0,0,0 --up 0,1,0", "--up"),
        ("--fov 180", "--fov"),
        ("--fov -10 --ortho", "--fov"),
        ("--near 0", "--near"),
        ("--near 5 --far 2", "--far"),
        ("--far -1", "--far"),
        ("--ortho -2", "--ortho"),
        ("--ortho --far inf", "--far"),
        ("--ortho --far -3", "--far"),
        ("--ortho --aspect 0", "--aspect"),
        ("--matrix 0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0", "--matrix"),
        ("--vpn 0,0,0", "--vpn"),
        ("--vup 0,0,2", "--vup"),
        ("--window 1,1,0,1", "--window"),
        ("--focal -1", "--focal"),
        ("--focal 2 --front 2", "--front"),
        ("--focal 2 --front 1 --back 1.5", "--back"),
        ("--focal 2 --back 3", "--back"),
    ];
    for (flags, name) in cases {
        let message = trace_error(&format!("--point 0,0,0 {flags}"));
        assert!(
            message.lines().next().unwrap().contains(name),
            "{flags}: {message}"
        );
    }
}

#[test]
fn contradictory_flags_are_refused() {
    let identity = "--matrix=1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1";
    for pair in [
        ["--eye=1,2,3", "--vrp=0,0,0"],
        ["--near=1", "--back=-3"],
        ["--fov=30", identity],
        ["--focal=1", identity],
        ["--aspect=2", "--window=0,1,0,1"],
        ["--fov=30", "--ortho=2"],
        ["--reversed-z", "--focal=1"],
    ] {
        let message = trace_error(&format!("--point 0,0,0 {}", pair.join(" ")));
        let is_named = |flag: &&str| message.contains(flag.split('=').next().unwrap());
        assert!(pair.iter().all(is_named), "{message}");
    }
    assert!(trace_error("--point 0,0,0 --focal 1 --depth none").contains("--depth"));
}
