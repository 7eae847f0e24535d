//! `clipspace-browser PAGE.wasm [MODEL...]`: serves the tests on 127.0.0.1, opens them in headless
//! Chromium, and prints what they report. `CHROMIUM` names the program if it is not `chromium`.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiny_http::{Header, Response, Server};

/// WebGPU on SwiftShader, and no traffic but to the tests.
const FLAGS: &[&str] = &[
    "--headless",
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-angle=swiftshader",
    "--disable-gpu-watchdog",
    "--enable-logging=stderr",
    "--no-first-run",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];
/// The longest that the page may be silent.
const PATIENCE: Duration = Duration::from_secs(600);

/// Each path's media type and contents.
type Site = HashMap<String, (&'static str, Vec<u8>)>;

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let (wasm, models) =
        (paths.split_first()).context("usage: clipspace-browser PAGE.wasm [MODEL...]")?;
    let folder = tempfile::tempdir()?;
    let site = site(wasm, models, folder.path())?;
    let server = Server::http("127.0.0.1:0").map_err(|error| anyhow!(error))?;

    let log = folder.path().join("log");
    let program = std::env::var_os("CHROMIUM").unwrap_or("chromium".into());
    let mut command = Command::new(program);
    // Chromium will not start in its sandbox as root.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path().metadata()?) == 0 {
        command.arg("--no-sandbox");
    }
    let mut browser = command
        .args(FLAGS)
        .arg(format!(
            "--user-data-dir={}",
            folder.path().join("profile").display()
        ))
        .arg(format!("http://{}/", server.server_addr()))
        .stderr(File::create(&log)?)
        .spawn()
        .context("cannot start Chromium")?;
    let outcome = serve(&server, &site, &mut browser);
    _ = browser.kill();
    browser.wait()?;
    if outcome.is_err() {
        eprintln!(
            "Chromium's log:\n{}",
            String::from_utf8_lossy(&fs::read(&log)?)
        );
    }
    outcome
}

fn site(wasm: &Path, models: &[PathBuf], folder: &Path) -> Result<Site> {
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(wasm)
        .web(true)?
        .omit_default_module_path(false)
        .generate(folder)?;
    let page = include_bytes!("index.html").into();
    let mut site = Site::from([("/".into(), ("text/html", page))]);
    for (name, kind) in [
        ("page.js", "text/javascript"),
        ("page_bg.wasm", "application/wasm"),
    ] {
        site.insert(format!("/{name}"), (kind, fs::read(folder.join(name))?));
    }
    let mut names = String::new();
    for (number, model) in models.iter().enumerate() {
        let bytes = fs::read(model).with_context(|| format!("cannot read {}", model.display()))?;
        site.insert(
            format!("/models/{number}"),
            ("application/octet-stream", bytes),
        );
        names += &format!("{}\n", model.display());
    }
    site.insert("/models".into(), ("text/plain", names.into()));
    Ok(site)
}

/// Answers requests until the page has passed or failed.
fn serve(server: &Server, site: &Site, browser: &mut Child) -> Result<()> {
    let (mut heard_at, mut passed) = (Instant::now(), 0);
    loop {
        let Some(mut request) = server.recv_timeout(Duration::from_secs(1))? else {
            ensure!(browser.try_wait()?.is_none(), "Chromium has quit");
            ensure!(heard_at.elapsed() < PATIENCE, "the page hangs");
            continue;
        };
        let body = std::io::read_to_string(request.as_reader())?;
        let path = request.url().to_owned();
        match site.get(&path) {
            Some((kind, contents)) => {
                let kind: Header = format!("Content-Type: {kind}").parse().expect("ASCII");
                request.respond(Response::from_data(&contents[..]).with_header(kind))?;
            }
            None => request.respond(Response::empty(204))?,
        }
        match &path[..] {
            "/ok" => {
                println!("ok in {:5.1} s: {body}", heard_at.elapsed().as_secs_f64());
                passed += 1;
            }
            "/failed" => bail!("after {passed} tests: {body}"),
            "/passed" => {
                println!("browser: {passed} passed, 0 failed");
                return Ok(());
            }
            _ => {}
        }
        heard_at = Instant::now();
    }
}
