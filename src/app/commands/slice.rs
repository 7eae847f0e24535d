//! `clipspace slice` cuts a model into many sections, slabs or tiles in one run.

mod names;
mod planes;
mod report;
mod tile_size;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::Backend;
use clipspace::mesh::{FileSet, Model};
use clipspace::section::Tiles;

use super::cutting::CuttingFlags;
use super::progress::Progress;
use super::report::{Gaps, Times, add_stats, print_summary, timed};
use super::transfer::{DRAWINGS, FileFlags, OutputFile, choose_precision, is_stream, labelled};
use crate::app::flags::formats::model_help;
use names::Names;
use planes::{Layout, PlaneFlags};
use report::Report;

#[derive(clap::Args)]
#[command(help_template = "\
{about-with-newline}
{usage-heading} {usage}

Examples:
  clipspace slice part.stl --axis z --count 20 -o slices.svg       a layer for each slice
  clipspace slice part.stl --axis z --step 3 -o 'slice-{n}.dxf'    a file each, all in one frame
  clipspace slice part.stl --layers 3 --spread -o layers.svg       layers 3 thick, side by side
  clipspace slice hill.ply --step 5 --origin 0 --elevations -o contours.dxf
  clipspace slice part.stl --at 50% --cap -o 'half-{n}.stl'        the slabs between the planes
  clipspace slice city.glb --grid 4,1,4 -o 'tile-{x}-{y}-{z}.glb'  tiles
  clipspace slice part.stl --tile-size 220,220,250 --cap -o '{n}.stl'  tiles that fit a print bed

{all-args}")]
pub struct Arguments {
    #[arg(help = model_help())]
    input: PathBuf,
    /// Where to write outlines (.svg or .dxf) or models. With a placeholder in the name, as in
    /// the examples, each slice or tile gets a file of its own
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    planes: PlaneFlags,
    #[command(flatten)]
    cutting: CuttingFlags,
    /// Lay the slices of a drawing side by side, each with its number
    #[arg(long, help_heading = DRAWINGS)]
    spread: bool,
    /// Put each contour of a DXF at the height of its plane
    #[arg(long, help_heading = DRAWINGS)]
    elevations: bool,
    #[command(flatten)]
    files: FileFlags,
}

impl Arguments {
    /// Whether it is to write more than `--output`.
    pub fn has_further_outputs(&self) -> bool {
        self.files.stats.is_some()
    }
}

/// The files of one run, as they are written.
struct SliceOutput<'a> {
    target: &'a OutputFile<'a>,
    names: Names,
    files: FileSet,
    report: Report,
    times: Times,
    progress: &'a Progress,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let Arguments { input, output, .. } = arguments;
    let (flags, grid) = (&arguments.files, arguments.planes.grid);
    let mut targets = [flags.target(output)?];
    let is_drawing = targets[0].is_drawing();
    ensure!(
        !(is_drawing && grid.is_some()),
        "--grid makes tiles, which are models: for a drawing give --count, --step, --layers or --at"
    );
    let is_sized = arguments.planes.tile_size.is_some();
    ensure!(
        !(is_drawing && is_sized),
        "--tile-size makes tiles, which are models: for a drawing give --step"
    );
    // How many tiles of a given size there are is only known with the model.
    Names::check(output, grid.or(is_sized.then_some([1; 3])))?;
    ensure!(
        !arguments.spread || (is_drawing && !Names::new(output, Vec::new()).is_series()),
        "--spread lays all slices out in one drawing: name an SVG or a DXF, without {{n}}"
    );
    ensure!(
        !arguments.elevations || targets[0].is_dxf(),
        "--elevations is for a DXF: an SVG is flat, and slabs stay at their heights"
    );
    let cutter = flags.set_up(arguments.cutting.cutter(Backend::Cpu)?, &targets);
    let (progress, mut times) = (Progress::start(), Times::default());

    let (loaded, layout, mut cutter) = timed(&mut times.read_ms, || {
        let loaded = flags.read(input, &progress)?;
        let layout = arguments
            .planes
            .resolve(&loaded.model, is_drawing, &progress)?;
        let cutter = cutter.with_precision(choose_precision(&mut targets, &loaded)?);
        let cutter = arguments.cutting.with_material(cutter, &loaded.model)?;
        anyhow::Ok((loaded, layout, cutter))
    })?;
    let model = &loaded.model;
    let counts = layout.counts(is_drawing);
    Names::check(output, counts[..].try_into().ok())?;
    let names = Names::new(output, counts);
    let paths = names.paths();
    flags.check_outputs(input, &Vec::from_iter(paths.iter().map(PathBuf::as_path)))?;
    let mut out = SliceOutput {
        target: &targets[0],
        names,
        files: FileSet::new().with_standard_output("-"),
        report: Report::new(model, is_drawing, arguments.cutting.has_caps()),
        times,
        progress: &progress,
    };

    progress.stage("slicing");
    match &layout {
        Layout::Grid(at) => {
            let at = at.each_ref().map(Vec::as_slice);
            let tiles = timed(&mut out.times.clip_ms, || cutter.tiles(model, at))?;
            out.add_tiles(&tiles, model)?;
            out.report.gaps = Gaps::new(
                &tiles.open_chains(),
                &tiles.closed_gaps(),
                &tiles.wide_gaps(),
            );
        }
        Layout::Stack { normal, at } if !is_drawing => {
            let slabs = timed(&mut out.times.clip_ms, || {
                let slabs = cutter.slabs(model, *normal, at)?;
                out.report.add_slices(model, at, &slabs.outline()?);
                anyhow::Ok(slabs)
            })?;
            out.add_tiles(&slabs, model)?;
        }
        Layout::Stack { normal, at } => {
            let mut outline = timed(&mut out.times.clip_ms, || cutter.slices(model, *normal, at))?;
            timed(&mut out.times.clip_ms, || {
                out.report.add_slices(model, at, &outline)
            });
            (outline.is_spread, outline.has_elevations) = (arguments.spread, arguments.elevations);
            let pages = out
                .target
                .drawings(&mut outline, out.names.is_series(), &progress);
            out.add_drawings(pages, &paths)?;
        }
    }
    let (mut files, mut report) = (out.files, out.report);
    report.times = out.times;
    progress.warn_all(report.warnings());
    if let Some(path) = &flags.stats {
        add_stats(&mut files, path, &report)?;
    }
    files.commit()?;
    drop(progress);
    let to_stderr = is_stream(output) || flags.stats.as_deref().is_some_and(is_stream);
    print_summary(&report.summary(), to_stderr);
    Ok(())
}

impl SliceOutput<'_> {
    fn add_drawings(
        &mut self,
        pages: impl Iterator<Item = String>,
        paths: &[PathBuf],
    ) -> anyhow::Result<()> {
        timed(&mut self.times.write_ms, || {
            for (text, path) in pages.zip(paths) {
                self.progress.stage(format!("writing {}", path.display()));
                self.files.add(path, |out| out.write_all(text.as_bytes()))?;
                self.report.files += 1;
            }
            Ok(())
        })
    }

    /// Each tile is built, written and dropped before the next, unless they share a file.
    fn add_tiles(&mut self, tiles: &Tiles, input: &Model) -> anyhow::Result<()> {
        let (mut all, mut warned) = (None::<Model>, HashSet::new());
        for index in 0..tiles.count() {
            let tile = timed(&mut self.times.clip_ms, || tiles.model(index));
            self.report.add_tile(tile.as_ref());
            match (tile, &mut all) {
                (None, _) => {}
                (Some(tile), _) if self.names.is_series() => {
                    self.add_model(&self.names.path(index), tile, &mut warned)?;
                }
                (Some(tile), Some(all)) => all.append(labelled(tile, &self.names.label(index))),
                (Some(tile), None) => all = Some(labelled(tile, &self.names.label(index))),
            }
        }
        if !self.names.is_series() {
            let all = all.unwrap_or_else(|| input.clone());
            self.add_model(self.target.path, all, &mut warned)?;
        }
        Ok(())
    }

    fn add_model(
        &mut self,
        path: &Path,
        model: Model,
        warned: &mut HashSet<String>,
    ) -> anyhow::Result<()> {
        self.progress.stage(format!("writing {}", path.display()));
        let write = || self.target.add_model(&mut self.files, path, model);
        for warning in timed(&mut self.times.write_ms, write)? {
            // Each tile would repeat the same warning.
            if warned.insert(warning.clone()) {
                self.progress.warn(&warning);
            }
        }
        self.report.files += 1;
        Ok(())
    }
}
