//! Running the command.

use std::process::{Command, Output};

use serde_json::Value;

pub fn clipspace() -> Command {
    Command::new(env!("CARGO_BIN_EXE_clipspace"))
}

fn run_trace(flags: &str) -> Output {
    let mut command = clipspace();
    command.arg("trace").args(flags.split_whitespace());
    command.output().unwrap()
}

pub fn trace_text(flags: &str) -> String {
    let output = run_trace(flags);
    assert!(output.status.success(), "{flags}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

pub fn trace(flags: &str) -> Value {
    serde_json::from_str(&trace_text(&format!("{flags} --json"))).unwrap()
}

pub fn trace_error(flags: &str) -> String {
    message_of(run_trace(flags))
}

/// What a failure says, once it is known to be an orderly one.
pub fn message_of(output: Output) -> String {
    let is_orderly = matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty();
    assert!(is_orderly, "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[track_caller]
pub fn assert_numbers(found: &Value, expected: &[f64]) {
    let found: Vec<f64> = serde_json::from_value(found.clone()).unwrap();
    let is_near = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(
        is_near && found.len() == expected.len(),
        "{found:?}, not {expected:?}"
    );
}
