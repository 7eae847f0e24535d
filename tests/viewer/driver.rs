//! What the window says of a driver that clips wrongly.

use std::fs;
use std::process::Command;

use crate::desktop::{Desktop, Process, wait_for};
use crate::viewer::is_like;

/// The colour of an error's card.
const ERROR: [u8; 3] = [150, 36, 44];

/// The command holds its shaders as text, so a copy can be given the fault that FXC once had.
#[test]
#[ignore = "needs Xvfb: scripts/test.sh runs it"]
fn a_driver_that_fails_the_self_test_is_named_in_the_window_and_the_terminal() {
    let (right, wrong) = (b"is_decided = is_decided &&", b"is_decided = is_decided ||");
    let (desktop, folder) = (Desktop::start(), tempfile::tempdir().unwrap());
    let [copy, log] = ["clipspace", "log"].map(|name| folder.path().join(name));
    let mut program = fs::read(env!("CARGO_BIN_EXE_clipspace")).unwrap();
    let places: Vec<_> = memchr::memmem::find_iter(&program, right).collect();
    assert!(!places.is_empty(), "the shader has changed");
    for at in places {
        program[at..at + wrong.len()].copy_from_slice(wrong);
    }
    fs::write(&copy, program).unwrap();
    fs::set_permissions(&copy, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();

    let mut command = Command::new(copy);
    command
        .args(["view", "--size", "900x560"])
        .env("DISPLAY", &desktop.display)
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET")
        .stderr(fs::File::create(&log).unwrap());
    // The copy is busy while a process that another test is starting holds it open for writing.
    let _viewer = Process(wait_for(|| command.spawn().ok()).unwrap());
    let is_shown = || {
        let screen = desktop.screenshot(desktop.window()?)?;
        (screen.share(is_like(ERROR)) > 0.02).then(|| screen.save("a faulty driver"))
    };
    assert!(
        wait_for(is_shown).is_some(),
        "{:?}",
        fs::read_to_string(&log)
    );
    let log = fs::read_to_string(&log).unwrap();
    assert!(
        log.contains("self-test failed") && log.contains("clips wrongly"),
        "{log}"
    );
}
