//! Reads a model, cuts it, and writes what was asked for.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, anyhow, ensure};
use clipspace::glam::DVec3;
use clipspace::mesh::{self, FileSet, Loaded, Model, Precision, ReadOptions, WriteOptions};
use clipspace::section::{Cut, Cutter, Outline, Region, Side};

use super::report::Report;
use super::{Arguments, Keep, Kind, ModelFlags, extension};
use crate::cli::progress::Progress;

/// A file to write, and the sides that go into it.
struct Target<'a> {
    path: &'a Path,
    kind: Kind,
    sides: &'static [Side],
    options: WriteOptions,
}

enum Contents {
    Model(Model),
    Drawing(Outline),
}

pub(super) fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let flags = &arguments.flags;
    let mut targets = targets(arguments)?;
    let region = flat_sides(flags)?;
    let mut cutter = Cutter::new(arguments.backend)?.with_caps(flags.cap);
    if let Some(distance) = flags.tolerance {
        cutter = cutter.with_tolerance(distance);
    }
    let progress = Progress::start();
    let mut report = Report::new(arguments.backend);

    let started = Instant::now();
    let Loaded { model, files, .. } = read(arguments, &progress)?;
    let region = with_frustum(region, flags, &model)?;
    let mut cutter = cutter.with_precision(settle_precision(&mut targets, &model)?);
    report.read_ms = milliseconds(started);

    progress.stage("cutting");
    let started = Instant::now();
    let cut = cutter.cut(&model, &region)?;
    let contents: Vec<_> = targets.iter().map(|target| build(target, &cut)).collect();
    report.clip_ms = milliseconds(started);

    let models = contents.iter().filter_map(|contents| match contents {
        Contents::Model(model) => Some(model),
        Contents::Drawing(_) => None,
    });
    let warnings = report.count(&model, &cut, &models.collect::<Vec<_>>(), flags.cap);
    warnings.iter().for_each(|warning| progress.warn(warning));
    drop(cut);
    drop(model);

    let started = Instant::now();
    let mut staged = FileSet::new();
    for (target, contents) in targets.into_iter().zip(contents) {
        stage(target, &contents, &files, &mut staged, &progress)?;
    }
    report.write_ms = milliseconds(started);
    if let Some(path) = &flags.stats {
        staged.add(path, |out| report.write_json(out))?;
    }
    staged.commit()?;
    drop(progress);
    report.print_summary(output_paths(arguments).any(is_device));
    Ok(())
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_micros() as f64 / 1e3
}

fn is_device(path: &Path) -> bool {
    path.starts_with("/dev") && !path.starts_with("/dev/shm")
}

fn output_paths(arguments: &Arguments) -> impl Iterator<Item = &Path> {
    let others = [&arguments.flags.outside_to, &arguments.flags.stats];
    let others = others.into_iter().flatten();
    std::iter::once(&arguments.output)
        .chain(others)
        .map(PathBuf::as_path)
}

/// The files to write. All that can be found wrong with them is found before the work starts.
fn targets(arguments: &Arguments) -> anyhow::Result<Vec<Target<'_>>> {
    let (flags, output) = (&arguments.flags, arguments.output.as_path());
    let plan: &[(&Path, &[Side])] = match (flags.keep, &flags.outside_to) {
        (Keep::Inside, None) => &[(output, &[Side::Inside])],
        (Keep::Outside, None) => &[(output, &[Side::Outside])],
        (Keep::Both, None) => &[(output, &[Side::Inside, Side::Outside])],
        (Keep::Both, Some(other)) => &[(output, &[Side::Inside]), (other, &[Side::Outside])],
        (_, Some(_)) => return Err(anyhow!("--outside-to needs --keep both")),
    };
    let targets = (plan.iter().map(|&(path, sides)| target(path, sides, flags)))
        .collect::<anyhow::Result<_>>()?;
    let mut taken = Vec::new();
    for path in output_paths(arguments).filter(|path| !is_device(path)) {
        let place = place(path)?;
        let name = path.display();
        ensure!(!taken.contains(&place), "{name} is named for two outputs");
        taken.push(place);
    }
    if let Some(stats) = flags.stats.as_deref().filter(|path| !is_device(path)) {
        let is_input = place(stats).ok() == place(&arguments.input).ok();
        ensure!(
            !is_input,
            "--stats would replace the model: name another file"
        );
    }
    Ok(targets)
}

fn target<'a>(
    path: &'a Path,
    sides: &'static [Side],
    flags: &ModelFlags,
) -> anyhow::Result<Target<'a>> {
    let name = path.display();
    let kind = flags.format.or(Kind::parse(&extension(path)).ok());
    let kind = kind.with_context(|| {
        let names = Kind::NAMES;
        format!("{name}: unknown output format: end the name in {names}, or give --format")
    })?;
    let mut options = WriteOptions::new();
    if let Kind::Model(format) = kind {
        options = options.with_format(format);
        if let Some(encoding) = flags.encoding {
            options = options.with_encoding(encoding);
        }
        options.precision_for(path, &Model::default())?;
    } else {
        let is_cut = !flags.plane.is_empty() || flags.r#box.is_some() || flags.camera.any_given();
        ensure!(
            is_cut,
            "{name}: an outline needs a cut: give --plane, --box or a camera"
        );
    }
    Ok(Target {
        path,
        kind,
        sides,
        options,
    })
}

/// Where a file is or will be, with links followed.
fn place(path: &Path) -> anyhow::Result<PathBuf> {
    let name = path.display();
    ensure!(!path.is_dir(), "{name} is a folder: name a file");
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    let found = (folder.canonicalize())
        .with_context(|| format!("{name}: cannot open the folder {}", folder.display()))?;
    let beside = |_| found.join(path.file_name().unwrap_or_default());
    Ok(path.canonicalize().unwrap_or_else(beside))
}

/// The planes and the box, which need no model.
fn flat_sides(flags: &ModelFlags) -> anyhow::Result<Region> {
    let mut planes = flags.plane.iter().copied();
    let region = (planes.try_fold(Region::new(), Region::with_plane)).context("--plane")?;
    match flags.r#box {
        Some([x, y, z, max @ ..]) => {
            (region.with_box([x, y, z], max)).context("--box XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX")
        }
        None => Ok(region),
    }
}

fn with_frustum(region: Region, flags: &ModelFlags, model: &Model) -> anyhow::Result<Region> {
    if !flags.camera.any_given() {
        return Ok(region);
    }
    let bounds = model.bounds().map(|corners| corners.map(DVec3::from));
    let camera = flags.camera.resolve(bounds, 1.0)?;
    region.with_frustum(&camera).context("the camera's frustum")
}

fn read(arguments: &Arguments, progress: &Progress) -> anyhow::Result<Loaded> {
    progress.stage(format!("reading {}", arguments.input.display()));
    let options = (ReadOptions::new().with_outside_files(arguments.flags.allow_outside_files))
        .with_progress(|share| progress.share(share));
    let loaded = mesh::read(&arguments.input, &options)?;
    (loaded.warnings.iter()).for_each(|warning| progress.warn(warning));
    Ok(loaded)
}

/// Fixes each file's precision from the whole model, so that both sides are rounded alike, and
/// returns the lowest of those and the model's own.
fn settle_precision(targets: &mut [Target], model: &Model) -> anyhow::Result<Precision> {
    let mut lowest = Precision::Double;
    for target in targets
        .iter_mut()
        .filter(|t| matches!(t.kind, Kind::Model(_)))
    {
        let precision = target.options.precision_for(target.path, model)?;
        target.options = std::mem::take(&mut target.options).with_precision(precision);
        if precision != Precision::Double && lowest != Precision::SINGLE {
            lowest = precision;
        }
    }
    // A face at 25.4 in a binary STL is at 25.3999996, and a plane at 25.4 is meant to lie in it.
    if lowest == Precision::Double {
        lowest = Precision::of(model);
    }
    Ok(lowest)
}

fn build(target: &Target, cut: &Cut) -> Contents {
    match (target.kind, target.sides) {
        (Kind::Svg | Kind::Dxf, _) => Contents::Drawing(cut.outline()),
        (Kind::Model(_), &[side]) => Contents::Model(cut.model(side)),
        (Kind::Model(_), _) => {
            let mut both = labelled(cut.model(Side::Inside), "inside");
            (both.meshes).extend(labelled(cut.model(Side::Outside), "outside").meshes);
            Contents::Model(both)
        }
    }
}

fn labelled(mut model: Model, label: &str) -> Model {
    for mesh in &mut model.meshes {
        let joint = if mesh.name.is_empty() { "" } else { "_" };
        mesh.name = format!("{}{joint}{label}", mesh.name);
    }
    model
}

fn stage(
    target: Target,
    contents: &Contents,
    inputs: &[PathBuf],
    staged: &mut FileSet,
    progress: &Progress,
) -> anyhow::Result<()> {
    progress.stage(format!("writing {}", target.path.display()));
    match contents {
        Contents::Drawing(outline) => {
            let text = match target.kind {
                Kind::Dxf => outline.to_dxf(),
                _ => outline.to_svg(),
            };
            staged.add(target.path, |out| out.write_all(text.as_bytes()))?;
        }
        Contents::Model(model) => {
            let warnings =
                staged.add_model(model, target.path, &target.options.with_preserved(inputs))?;
            warnings.iter().for_each(|warning| progress.warn(warning));
        }
    }
    Ok(())
}
