//! Renders the picture that a command line describes, with no window.

use std::path::Path;
use std::sync::Arc;

use anyhow::ensure;

use super::drawables::Drawables;
use super::export::ExportData;
use super::flags::{Purpose, SceneFlags};
use super::gpu::Gpu;
use super::snapshot::png;
use super::state::State;

pub fn render_to_file(
    flags: &SceneFlags,
    purpose: Purpose,
    size: [u32; 2],
    path: &Path,
) -> anyhow::Result<()> {
    let extension = path.extension().unwrap_or("png".as_ref());
    ensure!(
        extension.eq_ignore_ascii_case("png"),
        "{}: pictures are PNG, so end the name in .png",
        path.display()
    );
    let (drawables, state) = set_up(flags, purpose, size)?;
    let bytes = pollster::block_on(async {
        png(&Gpu::open().await?, &drawables, &state, (size, 1.0)).await
    })?;
    ExportData::Bytes(bytes).write(path).map(drop)
}

/// Loads what the flags name, and prints its warnings.
pub fn set_up(
    flags: &SceneFlags,
    purpose: Purpose,
    size: [u32; 2],
) -> anyhow::Result<(Drawables, State)> {
    let scene = Arc::new(flags.source().load(|_| ())?);
    let warn = |warning| eprintln!("warning: {warning}");
    scene.warnings.iter().for_each(warn);
    let state = flags.state(&scene, f64::from(size[0]) / f64::from(size[1]), purpose)?;
    let drawables = Drawables::new(&scene, &state.settings)?;

    drawables.edges.warning.iter().for_each(warn);
    Ok((drawables, state))
}
