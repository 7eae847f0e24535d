//! Reads a model, cuts it, and writes what was asked for.

use std::path::Path;

use anyhow::{bail, ensure};
use clipspace::mesh::{FileSet, Model};
use clipspace::section::{Cut, Side};

use super::report::Report;
use super::{Arguments, Keep};
use crate::app::commands::progress::Progress;
use crate::app::commands::report::{Times, add_stats, print_summary, timed};
use crate::app::commands::transfer::{OutputFile, choose_precision, is_stream, labelled};

pub(super) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let flags = &arguments.flags;
    let (paths, sides): (Vec<_>, Vec<_>) = outputs(arguments)?.into_iter().unzip();
    // The outputs are checked first, so that a mistake is not found only after a long read.
    let targets = paths.iter().map(|path| flags.files.target(path));
    let mut targets = targets.collect::<anyhow::Result<Vec<_>>>()?;
    let is_cut = flags.region.any_given() || flags.camera.any_given();
    if let Some(drawing) = targets.iter().find(|target| target.is_drawing()) {
        let name = drawing.path.display();
        ensure!(
            is_cut,
            "{name}: an outline needs a cut: give --plane, --box, --polygon or a camera"
        );
    }
    flags.files.check_outputs(&arguments.input, &paths)?;
    let polygons = flags.region.polygons()?;
    let cutter = flags.cutting.cutter(arguments.backend)?;
    let cutter = flags.files.set_up(cutter, &targets);
    let (progress, mut times) = (Progress::start(), Times::default());

    let (loaded, region, mut cutter) = timed(&mut times.read_ms, || {
        let loaded = flags.files.read(&arguments.input, &progress)?;
        progress.warn_all(polygons.warnings(&loaded.model));
        let region = flags
            .region
            .resolve(&polygons, &flags.camera, &loaded.model)?;
        let cutter = cutter.with_precision(choose_precision(&mut targets, &loaded)?);
        let cutter = flags.cutting.with_material(cutter, &loaded.model)?;
        anyhow::Ok((loaded, region, cutter))
    })?;

    progress.stage("cutting");
    let (cut, models, outline) = timed(&mut times.clip_ms, || {
        let cut = cutter.cut(&loaded.model, &region)?;
        let build =
            |(target, sides): (&OutputFile, _)| (!target.is_drawing()).then(|| build(&cut, sides));
        let models: Vec<_> = targets.iter().zip(sides).map(build).collect();
        let outline = models.iter().any(Option::is_none).then(|| cut.outline());
        anyhow::Ok((cut, models, outline))
    })?;
    let mut outline = outline.unwrap_or_else(|| cut.outline());
    let mut report = Report::new(arguments, &loaded.model, &cut, &outline, &models);
    progress.warn_all(report.warnings());
    let axes = polygons.summary(&loaded.model);
    // Freeing the input before the output is encoded lowers the peak of memory.
    drop(cut);
    drop(loaded);

    let mut files = FileSet::new().with_standard_output("-");
    timed(&mut times.write_ms, || {
        for (target, model) in targets.iter().zip(models) {
            progress.stage(format!("writing {}", target.path.display()));
            if let Some(model) = model {
                progress.warn_all(target.add_model(&mut files, target.path, model)?);
                continue;
            }
            for text in target.drawings(&mut outline, false, &progress) {
                files.add(target.path, |out| out.write_all(text.as_bytes()))?;
            }
        }
        anyhow::Ok(())
    })?;
    report.times = times;
    if let Some(path) = &flags.files.stats {
        add_stats(&mut files, path, &report)?;
    }
    // Nothing is moved into place until every file has been written.
    files.commit()?;
    // This clears the progress line, which would otherwise run into the summary.
    drop(progress);
    let mut paths = paths.into_iter().chain(flags.files.stats.as_deref());
    let clauses: Vec<_> = std::iter::once(report.summary()).chain(axes).collect();
    print_summary(&clauses.join("; "), paths.any(is_stream));
    Ok(())
}

/// The files to write, and the sides that go into each.
fn outputs(arguments: &Arguments) -> anyhow::Result<Vec<(&Path, &'static [Side])>> {
    let flags = &arguments.flags;
    let output = arguments.output.as_path();
    Ok(match (flags.keep, &flags.outside_to) {
        (Keep::Inside, None) => vec![(output, &[Side::Inside])],
        (Keep::Outside, None) => vec![(output, &[Side::Outside])],
        (Keep::Both, None) => vec![(output, &[Side::Inside, Side::Outside])],
        (Keep::Both, Some(other)) => vec![(output, &[Side::Inside]), (other, &[Side::Outside])],
        (_, Some(_)) => bail!("--outside-to needs --keep both"),
    })
}

fn build(cut: &Cut, sides: &[Side]) -> Model {
    if let &[side] = sides {
        return cut.model(side);
    }
    let mut both = labelled(cut.model(Side::Inside), "inside");
    both.append(labelled(cut.model(Side::Outside), "outside"));
    both
}
