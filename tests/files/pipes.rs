//! Pipes as input, and pipes that close before the output ends.

#![cfg(all(unix, feature = "cli"))]

use std::fs;
use std::process::{Command, Output};

use clipspace::mesh::Format;

use crate::samples::scene;
use crate::support::*;

const CLIPSPACE: &str = env!("CARGO_BIN_EXE_clipspace");

#[test]
fn a_named_pipe_is_read_with_the_files_beside_it() {
    let folder = Folder::new();
    for format in Format::ALL {
        let file = format!("file.{format}");
        folder.write(&file, &scene());
        let (bytes, pipe) = (fs::read(folder.path(&file)), folder.pipe(format.name()));
        let loaded = std::thread::scope(|scope| {
            scope.spawn(|| fs::write(&pipe, bytes.unwrap()).unwrap());
            read(&pipe)
        });
        assert_eq!(loaded.model, read(folder.path(&file)).model, "{format}");
    }
}

#[test]
fn the_command_reads_dev_stdin_and_a_substituted_process() {
    let folder = Folder::new();
    folder.write("a.stl", &scene());
    for script in [
        r#"cat a.stl | "$0" info /dev/stdin"#,
        r#""$0" info /dev/stdin < a.stl"#,
        r#""$0" info <(cat a.stl)"#,
        r#""$0" clip <(cat a.stl) -o - | "$0" info -"#,
    ] {
        let mut command = Command::new("bash");
        command.args(["-c", script, CLIPSPACE]);
        let output = command.current_dir(folder.path("")).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        assert!(text.contains("triangles   24\n"), "{script}: {output:?}");
    }
}

/// Runs the command with nobody to read its standard output, and if so asked its errors.
fn unread(folder: &Folder, arguments: &str, errors_too: bool) -> Output {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = Command::new(CLIPSPACE);
    command.args(arguments.split(' '));
    // A process that another test is starting may hold a copy of the reader for a moment.
    drop(reader);
    while std::io::Write::write(&mut &writer, b"?").is_ok() {}
    if errors_too {
        command.stderr(writer.try_clone().unwrap());
    }
    let command = command.current_dir(folder.path("")).stdout(writer);
    command.output().unwrap()
}

#[test]
fn a_closed_pipe_ends_each_command_quietly() {
    let folder = Folder::new();
    folder.write("a.stl", &scene());
    folder.put("job.json", r#"{"positions": []}"#);
    for (arguments, status) in [
        ("info a.stl", 0),
        ("info a.stl --json", 0),
        ("clip a.stl -o -", 0),
        ("clip a.stl -o /dev/stdout --format 3mf", 0),
        ("clip job.json -o -", 0),
        ("slice a.stl --count 3 -o - --format svg", 0),
        ("trace --point 1,2,-3", 0),
        ("completions bash", 0),
        ("--help", 0),
        ("clip a.stl -o - --stats stats.json", 141),
        ("verify", 141),
    ] {
        let output = unread(&folder, arguments, false);
        let errors = String::from_utf8_lossy(&output.stderr);
        // A job that a busy machine makes slow reports its progress.
        let errors: Vec<_> = errors.lines().filter(|l| !l.starts_with('[')).collect();
        let found = (output.status.code(), errors);
        assert_eq!(found, (Some(status), vec![]), "{arguments}");
    }
    assert_eq!(folder.listing(), ["a.stl", "job.json"]);
    assert_eq!(unread(&folder, "info b.stl", true).status.code(), Some(1));
}
