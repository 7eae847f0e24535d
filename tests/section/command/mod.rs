//! `clipspace clip` and `slice` on models, as a user runs them.

mod draw;
mod drawings;
mod failures;
mod flags;
mod geojson;
mod right_answers;
mod shared;
mod slices;
mod typing;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use clipspace::mesh::{self, Model};
use serde_json::Value;

use crate::checks::{assert_near, leak, volume};

/// A temporary folder in which the command runs.
struct Folder(tempfile::TempDir);

/// What a successful run printed.
#[derive(Debug, PartialEq)]
struct Printed {
    summary: String,
    warnings: Vec<String>,
}

impl Folder {
    /// A folder that holds `model` as `in.obj`.
    fn with(model: impl Into<Model>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        mesh::write(&model.into(), folder.path("in.obj"), &Default::default()).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `line` starts with the subcommand.
    fn program(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_clipspace"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    fn command(&self, arguments: &str) -> Command {
        self.program(&format!("clip {arguments}"))
    }

    fn output(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    fn clip(&self, arguments: &str) -> Printed {
        self.run(&format!("clip {arguments}"))
    }

    #[track_caller]
    fn run(&self, line: &str) -> Printed {
        let output = self.program(line).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{line}: {errors}");
        let warnings = errors.lines().filter_map(|l| l.strip_prefix("warning: "));
        Printed {
            summary: String::from_utf8(output.stdout).unwrap().trim_end().into(),
            warnings: warnings.map(Into::into).collect(),
        }
    }

    /// Checks that a run fails, names the `cause`, and changes no file.
    #[track_caller]
    fn assert_refused(&self, line: &str, cause: &str) {
        let before = self.files();
        let output = self.program(line).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{line}: {message}"
        );
        assert!(message.contains(cause), "{line}: {message}");
        assert!(output.stdout.is_empty() && self.files() == before, "{line}");
    }

    /// Every file, with its contents.
    fn files(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let paths = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().path());
        let with_bytes = |path: PathBuf| (path.clone(), fs::read(path).unwrap_or_default());
        let mut files: Vec<_> = paths.map(with_bytes).collect();
        files.sort();
        files
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    #[track_caller]
    fn model(&self, name: &str) -> Model {
        mesh::read(self.path(name), &Default::default())
            .unwrap()
            .model
    }

    #[track_caller]
    fn assert_solid(&self, name: &str, expected: f64) {
        let model = self.model(name);
        assert_eq!(leak(&model), None, "{name}");
        assert_near(volume(&model), expected);
    }
}
