//! Reads models, and writes models and drawings, for the subcommands.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clipspace::mesh::{
    self, Encoding, FileSet, Format, Loaded, Model, Precision, ReadOptions, Unit, Up, WriteOptions,
};
use clipspace::section::{Cutter, Outline};

use super::cutting::distance;
use super::progress::Progress;
use crate::app::builder::WithSome;
use crate::app::flags::formats::alternatives;
use crate::app::flags::numbers;
use crate::app::flags::objects::ObjectFlags;
use crate::app::paper::{WITH_FLAGS, page_warning};

pub const DRAWINGS: &str = "Drawings and units";
pub const FILES: &str = "Files";

#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
pub struct FileFlags {
    /// The model's up axis: x, y or z. Plans look down it, and polygons are extruded along it [default: the file's, or z]
    #[arg(long, value_name = "AXIS", help_heading = DRAWINGS)]
    model_up: Option<Up>,
    /// The model's unit: um, mm, cm, m, in or ft [default: the file's, or mm]
    #[arg(long, value_name = "UNIT", help_heading = DRAWINGS)]
    units: Option<Unit>,
    /// The scale of a drawing, such as 1:50 [default: 1:1]
    #[arg(long, value_name = "PAPER:TRUE", value_parser = scale, help_heading = DRAWINGS)]
    scale: Option<f64>,
    /// Draw the points that lie within a slab this thick around a plane [default: 1% of the model]
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = DRAWINGS)]
    thickness: Option<f64>,
    /// Scale the model or the DXF that is written to this unit
    #[arg(long, value_name = "UNIT", help_heading = DRAWINGS)]
    to_units: Option<Unit>,
    /// Turn the model that is written so that this axis is up
    #[arg(long, value_name = "AXIS", help_heading = DRAWINGS)]
    to_up: Option<Up>,

    /// Write counts, areas and times as JSON
    #[arg(long, value_name = "FILE", help_heading = FILES)]
    pub stats: Option<PathBuf>,
    #[arg(long, value_parser = Kind::parse, help_heading = FILES)]
    #[arg(help = format!("Write {}, whatever the extension", Kind::names()))]
    format: Option<Kind>,
    #[arg(long, help = encoding_help(), help_heading = FILES)]
    encoding: Option<Encoding>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    objects: ObjectFlags,
}

/// What a model's file is allowed to use. `clip`, `slice` and `draw` share these flags.
#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
pub struct ReadFlags {
    /// Let the model use materials, textures and buffers from outside its folder
    #[arg(long, help_heading = FILES)]
    pub allow_outside_files: bool,
    /// The most memory that instances, compressed data and the work on them may take [default: 1 GiB + 16 times the model]
    #[arg(long, value_name = "MIB", help_heading = FILES)]
    pub memory_limit: Option<u32>,
}

impl ReadFlags {
    /// The memory limit in bytes, if one was given.
    pub fn memory_limit(&self) -> Option<u64> {
        Some(u64::from(self.memory_limit?) << 20)
    }

    /// Reads a model without flattening its instances, and prints its warnings.
    pub fn read(&self, path: &Path, progress: &Progress) -> anyhow::Result<Loaded> {
        progress.stage(format!("reading {}", path.display()));
        let options = ReadOptions::new()
            .with_outside_files(self.allow_outside_files)
            .with_standard_input("-")
            .with_flattening(false)
            .with_progress(|share| progress.share(share));
        let options = options.with_some(self.memory_limit(), ReadOptions::with_memory_limit);
        let loaded = mesh::read(path, &options)?;
        progress.warn_all(&loaded.warnings);
        Ok(loaded)
    }
}

/// Lists the encodings of each format that has more than one.
fn encoding_help() -> String {
    let mut help = String::new();
    for format in Format::ALL.iter().filter(|it| it.encodings().len() > 1) {
        let names = alternatives(format.encodings().iter().map(|it| it.name()));
        help += &format!("For {}: {names}. ", format.title());
    }
    help + "The first is the default"
}

/// What an output file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Model(Format),
    Svg,
    Dxf,
}

impl Kind {
    fn names() -> String {
        let models = Format::ALL.iter().map(|format| format.name());
        alternatives(models.chain(["svg", "dxf"]))
    }

    pub fn parse(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "dxf" => Ok(Self::Dxf),
            name => (name.parse().map(Self::Model)).map_err(|_| format!("use {}", Self::names())),
        }
    }
}

/// How to write one file, or a series.
pub struct OutputFile<'a> {
    pub path: &'a Path,
    /// `None` for standard output, which gets the input's format.
    kind: Option<Kind>,
    options: WriteOptions,
    flags: &'a FileFlags,
}

impl FileFlags {
    /// All that can be found wrong with an output is found before the work starts.
    pub fn target<'a>(&'a self, path: &'a Path) -> anyhow::Result<OutputFile<'a>> {
        let (name, names) = (path.display(), Kind::names());
        let kind = self.format.or(Kind::parse(&extension(path)).ok());
        ensure!(
            kind.is_some() || path == Path::new("-"),
            "{name}: unknown output format: end the name in {names}, or give --format"
        );
        let options = WriteOptions::new()
            .with_some(self.reading.memory_limit(), WriteOptions::with_memory_limit)
            .with_some(self.encoding, WriteOptions::with_encoding);
        let mut target = OutputFile {
            path,
            kind,
            options,
            flags: self,
        };
        if let Some(Kind::Model(format)) = kind {
            target.options = target.options.with_format(format);
            target.options.precision_for(path, &Model::default())?;
        }
        ensure!(
            self.scale.is_none() || target.is_drawing(),
            "--scale is for an SVG or a DXF: a model takes --to-units"
        );
        ensure!(
            self.to_units.is_none() || kind != Some(Kind::Svg),
            "--to-units is for a model or a DXF: an SVG is true to size, and takes --units and --scale"
        );
        ensure!(
            self.to_up.is_none() || !target.is_drawing(),
            "--to-up is for models: a drawing takes --model-up"
        );
        Ok(target)
    }

    fn converts(&self) -> bool {
        self.to_units.is_some() || self.to_up.is_some()
    }

    pub fn set_up(&self, cutter: Cutter, targets: &[OutputFile]) -> Cutter {
        // No points need be looked for unless they are drawn.
        let is_drawn = targets.iter().any(OutputFile::is_drawing);
        let thickness = self.thickness.or((!is_drawn).then_some(0.0));
        cutter
            .with_some(thickness, Cutter::with_thickness)
            .with_some(self.reading.memory_limit(), Cutter::with_memory_limit)
    }

    /// Reads a model, and applies the flags that choose its objects, its unit and its up axis.
    pub fn read(&self, path: &Path, progress: &Progress) -> anyhow::Result<Loaded> {
        let mut loaded = self.reading.read(path, progress)?;
        let hidden = self.objects.hidden(&loaded.model)?;
        if !hidden.is_empty() {
            loaded.model = loaded.model.with_bodies(|body| !hidden.contains(&body));
        }
        let model = &mut loaded.model;
        (model.unit, model.up) = (self.units.or(model.unit), self.model_up.or(model.up));
        ensure!(
            self.to_units.is_none() || model.unit.is_some(),
            "--to-units: the file does not say what its unit is: give --units too"
        );
        ensure!(
            self.to_up.is_none() || model.up.is_some(),
            "--to-up: the file does not say which way is up: give --model-up too"
        );
        Ok(loaded)
    }

    /// Refuses `outputs` that cannot be made, or that would replace each other.
    pub fn check_outputs(&self, input: &Path, outputs: &[&Path]) -> anyhow::Result<()> {
        let mut taken = std::collections::HashSet::new();
        for path in outputs.iter().copied().chain(self.stats.as_deref()) {
            let place = match path == Path::new("-") {
                true => path.to_owned(),
                false if is_stream(path) => continue,
                false => place(path)?,
            };
            ensure!(
                taken.insert(place),
                "{} is named for two outputs",
                path.display()
            );
        }
        if let Some(stats) = self.stats.as_deref().filter(|path| !is_stream(path)) {
            let is_input = place(stats).ok() == place(input).ok();
            ensure!(
                !is_input,
                "--stats would replace the model: name another file"
            );
        }
        Ok(())
    }
}

impl OutputFile<'_> {
    pub fn is_drawing(&self) -> bool {
        matches!(self.kind, Some(Kind::Svg | Kind::Dxf))
    }

    pub fn is_dxf(&self) -> bool {
        self.kind == Some(Kind::Dxf)
    }

    /// Fixes the precision from the whole model, so that all its portions are rounded alike.
    fn fix_precision(&mut self, loaded: &Loaded) -> anyhow::Result<Precision> {
        if self.is_drawing() {
            return Ok(Precision::Double);
        }
        let mut options = std::mem::take(&mut self.options).with_preserved(&loaded.files);
        if let (None, Some(format)) = (self.kind, loaded.format) {
            options = options.with_format(format);
        }
        let precision = options.precision_for(self.path, &loaded.model)?;
        self.options = match precision {
            // A conversion moves the model away from that origin.
            Precision::Single { origin } if origin != [0.0; 3] && self.flags.converts() => options,
            _ => options.with_precision(precision),
        };
        Ok(precision)
    }

    pub fn add_model(
        &self,
        files: &mut FileSet,
        path: &Path,
        mut model: Model,
    ) -> anyhow::Result<Vec<String>> {
        if let Some(unit) = self.flags.to_units {
            model.convert_unit(unit);
        }
        if let Some(up) = self.flags.to_up {
            model.convert_up(up);
        }
        Ok(files.add_model(&model, path, &self.options)?)
    }

    /// The text of one file, or with `pages` that of a file for each plane.
    pub fn drawings<'o>(
        &self,
        outline: &'o mut Outline,
        pages: bool,
        progress: &Progress,
    ) -> Box<dyn Iterator<Item = String> + 'o> {
        let scale = self.flags.scale;
        outline.scale = scale;
        outline.dxf_scale = scale;
        outline.dxf_unit = self.flags.to_units;
        if !self.is_dxf()
            && let Some(size) = outline.svg_size()
            && let Some(warning) = page_warning(size, outline.unit, scale, WITH_FLAGS)
        {
            progress.warn(&warning);
        }
        match (self.is_dxf(), pages) {
            (true, true) => Box::new(outline.dxf_pages()),
            (true, false) => Box::new(std::iter::once(outline.to_dxf())),
            (false, true) => Box::new(outline.svg_pages()),
            (false, false) => Box::new(std::iter::once(outline.to_svg())),
        }
    }
}

/// Chooses the precision to cut in: the lowest among those of the `targets` and the model.
pub fn choose_precision(targets: &mut [OutputFile], loaded: &Loaded) -> anyhow::Result<Precision> {
    let mut lowest = Precision::Double;
    for target in targets {
        let precision = target.fix_precision(loaded)?;
        if precision != Precision::Double && lowest != Precision::SINGLE {
            lowest = precision;
        }
    }
    // A face at 25.4 in a binary STL is at 25.3999996, and a plane at 25.4 is meant to lie in it.
    if lowest == Precision::Double {
        lowest = Precision::of(&loaded.model);
    }
    Ok(lowest)
}

/// Ends each name in a model with `label`.
pub fn labelled(mut model: Model, label: &str) -> Model {
    model.rename(|name| format!("{name}{}{label}", if name.is_empty() { "" } else { "_" }));
    model
}

pub fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// Whether it is standard output, or a device that may be.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("-") || (path.starts_with("/dev") && !path.starts_with("/dev/shm"))
}

/// The canonical path of a file that may not exist yet, for telling whether two names are one file.
fn place(path: &Path) -> anyhow::Result<PathBuf> {
    let name = path.display();
    ensure!(!path.is_dir(), "{name} is a folder: name a file");
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    let found = folder
        .canonicalize()
        .with_context(|| format!("{name}: cannot open the folder {}", folder.display()))?;
    let beside = |_| found.join(path.file_name().unwrap_or_default());
    Ok(path.canonicalize().unwrap_or_else(beside))
}

pub fn scale(text: &str) -> Result<f64, String> {
    let (paper, real) = text.split_once([':', '/']).unwrap_or((text, "1"));
    let scale = numbers::number(paper)? / numbers::number(real)?;
    (scale > 0.0 && scale.is_finite())
        .then_some(scale)
        .ok_or_else(|| "expected two numbers above zero, such as 1:50".into())
}
