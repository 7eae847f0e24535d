//! `clipspace draw`.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use clap::ValueEnum;
use clipspace::drawing::{Drafter, DrawError, Drawing};
use clipspace::mesh::{self, FileSet, Loaded, Model, ReadOptions, Unit, Up};

use super::cutting::distance;
use super::progress::Progress;
use super::report::{plural, print_summary, rounded, whereabouts};
use super::transfer::{FILES, FileFlags, extension, is_stream, scale};
use crate::app::flags::numbers::number;
use crate::app::paper::{WITH_FLAGS, page_warning};
use crate::app::viewer::{self, Subject, SubjectFlags, drawing_warnings};

const LINES: &str = "Lines";
const PAPER: &str = "Paper";

#[derive(clap::Args)]
#[command(help_template = "\
{about-with-newline}
{usage-heading} {usage}

Examples:
  clipspace draw part.stl -o view.svg                                  in perspective, on an A4 page
  clipspace draw part.stl -o front.dxf --view front --hidden dashed    an elevation, true to size
  clipspace draw house.glb -o plan.svg --view top --plane 'y<1.2' --scale 1:50
                                                                       a plan, with what is below the cut

{all-args}")]
pub struct Arguments {
    /// The drawing to write: .svg, .dxf or .json, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    subject: SubjectFlags,
    /// Only its shape counts: the camera sees what it would in a picture of this size
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = viewer::size, default_value = "1200x800")]
    size: [u32; 2],

    /// Draw the edges at which a surface turns by more than this [default: 35]
    #[arg(long, value_name = "DEGREES", value_parser = crease, allow_hyphen_values = true, help_heading = LINES)]
    crease: Option<f64>,
    /// What becomes of hidden lines
    #[arg(long, value_name = "STYLE", value_enum, default_value_t, help_heading = LINES)]
    hidden: Hidden,
    /// Leave out the lines where parts pierce each other
    #[arg(long, help_heading = LINES)]
    no_intersections: bool,
    /// Leave the section's caps blank
    #[arg(long, help_heading = LINES)]
    no_hatch: bool,
    /// Take a line this near a face to lie on it [default: what the file can hold]
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = LINES)]
    tolerance: Option<f64>,
    /// Close the gaps in the section up to this wide, and draw no crack that is narrower
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = LINES)]
    max_gap: Option<f64>,

    /// Draw a parallel view true to size at this scale, such as 1:50 [default: fit the page]
    #[arg(long, value_name = "PAPER:TRUE", value_parser = scale, help_heading = PAPER)]
    scale: Option<f64>,
    /// The model's unit: um, mm, cm, m, in or ft. With no --scale, a parallel view is then 1:1 [default: the file's, or mm]
    #[arg(long, value_name = "UNIT", help_heading = PAPER)]
    units: Option<Unit>,
    /// The page to fit: a0 to a5, letter, or WIDTHxHEIGHT in millimetres [default: a4]
    #[arg(long, value_name = "SIZE", value_parser = page, conflicts_with = "scale", help_heading = PAPER)]
    page: Option<[f64; 2]>,
    /// The model's up, for --view: x, y or z [default: the file's, or z]
    #[arg(long, value_name = "AXIS", help_heading = PAPER)]
    model_up: Option<Up>,

    /// Write this format, whatever the extension
    #[arg(long, value_enum, ignore_case = true, help_heading = FILES)]
    format: Option<Format>,
    /// Let the model use materials, textures and buffers from outside its folder
    #[arg(long, help_heading = FILES)]
    allow_outside_files: bool,
    /// The most that the work may take [default: 1 GiB + 16 times the model]
    #[arg(long, value_name = "MIB", help_heading = FILES)]
    memory_limit: Option<u32>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Hidden {
    #[default]
    #[value(alias = "off", alias = "none")]
    Omit,
    Dashed,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Svg,
    Dxf,
    Json,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let (output, format) = (&arguments.output, arguments.format()?);
    FileFlags::default().check_outputs(Path::new("-"), &[output])?;
    let progress = Progress::start();
    let [width, height] = arguments.size.map(f64::from);
    let subject =
        (arguments.subject).resolve(width / height, |path| arguments.read(path, &progress))?;
    ensure!(
        arguments.scale.is_none() || subject.camera.eye().is_none(),
        "a perspective has no scale: give --view or --ortho, or --page in place of --scale"
    );

    progress.stage("finding the lines");
    let mut drawing = arguments.draw(&subject, &progress)?;
    let is_full_size = arguments.units.is_some() && arguments.page.is_none();
    drawing.scale = arguments.scale.or(is_full_size.then_some(1.0));
    drawing.unit = arguments.units.or(drawing.unit);
    drawing.page = arguments.page.unwrap_or(drawing.page);
    let mut warnings = drawing_warnings(&drawing, &subject.model);
    if drawing.lines.is_empty() {
        warnings.push(format!(
            "no line is in view: {}",
            whereabouts(&subject.model)
        ));
    } else if format == Format::Svg {
        warnings.extend(page_warning(
            drawing.svg_size(),
            drawing.unit,
            drawing.scale,
            WITH_FLAGS,
        ));
    }
    warnings.iter().for_each(|warning| progress.warn(warning));

    progress.stage(format!("writing {}", output.display()));
    let text = match format {
        Format::Svg => drawing.to_svg(),
        Format::Dxf => drawing.to_dxf(),
        Format::Json => drawing.to_json(),
    };
    let mut files = FileSet::new().with_standard_output("-");
    files.add(output, |out| out.write_all(text.as_bytes()))?;
    files.commit()?;
    drop(progress);
    let summary = arguments.summary(&drawing, &subject.model, format);
    print_summary(&summary, is_stream(output));
    Ok(())
}

impl Arguments {
    fn format(&self) -> anyhow::Result<Format> {
        let named = Format::from_str(&extension(&self.output), true).ok();
        let of_stream = (self.output == Path::new("-")).then_some(Format::Svg);
        self.format.or(named).or(of_stream).ok_or_else(|| {
            anyhow!(
                "{}: a drawing is SVG, DXF or JSON: end the name so, or give --format",
                self.output.display()
            )
        })
    }

    fn memory_limit(&self) -> impl Iterator<Item = u64> {
        let mebibytes = self.memory_limit.into_iter();
        mebibytes.map(|mebibytes| u64::from(mebibytes) << 20)
    }

    fn read(&self, path: &Path, progress: &Progress) -> anyhow::Result<Loaded> {
        progress.stage(format!("reading {}", path.display()));
        let options = (ReadOptions::new().with_outside_files(self.allow_outside_files))
            .with_standard_input("-")
            .with_flattening(false)
            .with_progress(|share| progress.share(share));
        let options = (self.memory_limit()).fold(options, ReadOptions::with_memory_limit);
        let mut loaded = mesh::read(path, &options)?;
        (loaded.warnings.iter()).for_each(|warning| progress.warn(warning));
        loaded.model.up = self.model_up.or(loaded.model.up);
        Ok(loaded)
    }

    fn draw(&self, subject: &Subject, progress: &Progress) -> anyhow::Result<Drawing> {
        let drafter = Drafter::new()
            .with_hidden_lines(self.hidden == Hidden::Dashed)
            .with_intersections(!self.no_intersections)
            .with_section(subject.section.clone())
            .with_caps(subject.has_caps)
            .with_hatching(!self.no_hatch)
            .with_progress(|share| progress.share(share));
        let drafter = (self.crease.into_iter()).fold(drafter, Drafter::with_crease_angle);
        let drafter = (self.tolerance.into_iter()).fold(drafter, Drafter::with_tolerance);
        let drafter = (self.max_gap.into_iter()).fold(drafter, Drafter::with_max_gap);
        let drafter = (self.memory_limit()).fold(drafter, Drafter::with_memory_limit);
        let with_remedy = |error| match error {
            DrawError::MemoryLimit { .. } => {
                anyhow!(
                    "{error}: raise --memory-limit, or draw less with --only, --box or a closer camera"
                )
            }
            error => error.into(),
        };
        (drafter.draw(&subject.model, &subject.camera)).map_err(with_remedy)
    }

    fn summary(&self, drawing: &Drawing, model: &Model, format: Format) -> String {
        let visible = drawing.lines.iter().filter(|line| line.visible).count();
        let triangles = plural(model.triangle_count(), "triangle");
        let mut summary = format!("{triangles} in, {} out", plural(visible, "visible line"));
        if self.hidden == Hidden::Dashed {
            summary += &format!(" and {} hidden", drawing.lines.len() - visible);
        }
        if format == Format::Svg {
            let [width, height] = drawing
                .svg_size()
                .map(|side| rounded((side * 100.0).round() / 100.0));
            summary += &format!(", on a page of {width} by {height} mm");
        }
        if self.subject.view.is_some() && model.up.or(self.model_up).is_none() {
            summary += "; z was taken as up, which --model-up changes";
        }
        summary
    }
}

/// In radians.
fn crease(text: &str) -> Result<f64, String> {
    let degrees = number(text)?;
    (0.0..=180.0)
        .contains(&degrees)
        .then(|| degrees.to_radians())
        .ok_or_else(|| "expected an angle from 0 to 180 degrees".into())
}

/// In millimetres.
fn page(text: &str) -> Result<[f64; 2], String> {
    // Each size of the A series is half of the one before.
    const A_SIDES: [f64; 7] = [1189.0, 841.0, 594.0, 420.0, 297.0, 210.0, 148.0];
    let text = text.to_ascii_lowercase();
    let side = |text: &str| number(text).ok().filter(|&side| side > 0.0);
    let sides = match text.as_bytes() {
        b"letter" => Some([279.4, 215.9]),
        &[b'a', digit @ b'0'..=b'5'] => {
            Some([0, 1].map(|at| A_SIDES[usize::from(digit - b'0') + at]))
        }
        _ => (text.split_once('x')).and_then(|(width, height)| Some([side(width)?, side(height)?])),
    };
    sides.ok_or_else(|| "expected a0 to a5, letter, or millimetres such as 300x200".into())
}
