//! The time from launching the viewer to its first frame, with no shader cache.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

const TARGET_SECONDS: f64 = 3.0;

/// The command, which cargo builds beside the benchmark.
pub fn program() -> Result<PathBuf> {
    let name = format!("clipspace{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(
        path.exists(),
        "{} is missing: scripts/bench.sh builds it",
        path.display()
    );
    Ok(path)
}

pub fn run() -> Result<String> {
    let mut seconds = Vec::new();
    for _ in 0..3 {
        match first_frame()? {
            Some(time) => seconds.push(time),
            None => return Ok("Launch: not measured, since no window opened".into()),
        }
    }
    seconds.sort_by(f64::total_cmp);
    let median = seconds[1];
    let verdict = ["**missed**", "met"][usize::from(median < TARGET_SECONDS)];
    Ok(format!(
        "Launch to the first frame, cold shaders: {median:.2} s (under {TARGET_SECONDS} s: {verdict})"
    ))
}

fn first_frame() -> Result<Option<f64>> {
    // With no display, the viewer leaves a picture in its folder.
    let folder = tempfile::tempdir()?;
    let start = Instant::now();
    let mut viewer = Command::new(program()?)
        .arg("--verbose")
        .env("MESA_SHADER_CACHE_DISABLE", "true")
        .env("__GL_SHADER_DISK_CACHE", "0")
        .current_dir(&folder)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()?;
    let lines = viewer.stderr.take().map(|out| BufReader::new(out).lines());
    let mut lines = lines.into_iter().flatten().map_while(Result::ok);
    let has_drawn = lines.any(|line| line.starts_with("frame"));
    let seconds = start.elapsed().as_secs_f64();
    viewer.kill()?;
    viewer.wait()?;
    Ok(has_drawn.then_some(seconds))
}
