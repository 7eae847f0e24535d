//! These tests run `clipspace verify`, and JSON jobs on the GPU.

use std::path::Path;
use std::process::{Command, Output};

fn clipspace(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
    command.current_dir(folder).args(arguments);
    command
}

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

#[track_caller]
fn success(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", text(&output));
    text(&output)
}

#[test]
fn verify_passes_its_test_cases_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let report = success(&mut clipspace(
        folder.path(),
        &["verify", "--rounds", "2", "--seed", "11"],
    ));
    for part in ["--seed 11", "| near lattice ", "Every result agrees"] {
        assert!(report.contains(part), "{report}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn verify_passes_a_model_from_many_cameras() {
    let folder = tempfile::tempdir().unwrap();
    let model = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\nl 1 2\n";
    std::fs::write(folder.path().join("tetrahedron.obj"), model).unwrap();
    let report = success(&mut clipspace(
        folder.path(),
        &["verify", "tetrahedron.obj"],
    ));
    assert!(
        report.contains("| from inside        |         40 |"),
        "{report}"
    );
}

#[test]
fn no_adapter_is_one_message_with_the_remedy_and_no_output() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("job.json"), r#"{"positions": []}"#).unwrap();
    let job = ["clip", "job.json", "-o", "result.json", "--backend", "gpu"];
    for arguments in [&job[..], &["verify"]] {
        for (name, value) in [
            ("WGPU_ADAPTER_NAME", "no such adapter"),
            ("WGPU_BACKEND", "webgpu"),
        ] {
            let output = clipspace(folder.path(), arguments)
                .env(name, value)
                .output()
                .unwrap();
            assert_eq!(output.status.code(), Some(1), "{}", text(&output));
            assert!(
                text(&output).contains("error: no GPU adapter"),
                "{}",
                text(&output)
            );
            assert!(text(&output).contains("mesa-vulkan-drivers"));
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

fn assert_shared_cases_pass(backends: &[&str]) {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = tempfile::tempdir().unwrap();
    let jobs: Vec<_> = shared
        .join("cases")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!jobs.is_empty());
    for job in jobs {
        for backend in backends {
            let arguments = ["clip", "-o", "result.json", "--backend", backend];
            success(clipspace(folder.path(), &arguments).arg(&job));
            let mut checker = Command::new("python3");
            checker
                .current_dir(&folder)
                .arg(shared.join("tools/check_clip.py"));
            success(checker.arg(&job).arg("result.json"));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_cases_pass_the_independent_checker_on_the_gpu() {
    assert_shared_cases_pass(&["gpu"]);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_cases_pass_the_independent_checker_on_the_host() {
    assert_shared_cases_pass(&["reference", "cpu"]);
}
