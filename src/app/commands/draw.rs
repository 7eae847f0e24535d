//! `clipspace draw` writes a view of a model as a hidden-line drawing.

use std::path::{Path, PathBuf};

use anyhow::{anyhow, ensure};
use clap::ValueEnum;
use clipspace::drawing::{Drafter, DrawError, Drawing};
use clipspace::mesh::{FileSet, Loaded, Model, Unit, Up};

use super::cutting::distance;
use super::progress::Progress;
use super::report::{describe_bounds, plural, print_summary, rounded};
use super::transfer::{FILES, FileFlags, ReadFlags, extension, is_stream, scale};
use crate::app::builder::WithSome;
use crate::app::flags::numbers::number;
use crate::app::paper::{WITH_FLAGS, page_warning};
use crate::app::viewer::{self, DrawInput, DrawInputFlags, drawing_warnings};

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
    input: DrawInputFlags,
    /// The camera sees what it would in a picture of this size. Only the aspect ratio matters
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = viewer::size, default_value = "1200x800")]
    size: [u32; 2],

    /// Draw the creases that are sharper than this angle [default: 35]
    #[arg(long, value_name = "DEGREES", value_parser = crease, allow_hyphen_values = true, help_heading = LINES)]
    crease: Option<f64>,
    /// What becomes of hidden lines
    #[arg(long, value_name = "STYLE", value_enum, default_value_t, help_heading = LINES)]
    hidden: Hidden,
    /// Leave out the lines where objects intersect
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
    /// The model's up axis, for --view: x, y or z [default: the file's, or z]
    #[arg(long, value_name = "AXIS", help_heading = PAPER)]
    model_up: Option<Up>,

    /// Write this format, whatever the extension
    #[arg(long, value_enum, ignore_case = true, help_heading = FILES)]
    format: Option<Format>,
    #[command(flatten)]
    reading: ReadFlags,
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
    let output = &arguments.output;
    let format = arguments.format()?;
    FileFlags::default().check_outputs(Path::new("-"), &[output])?;
    let progress = Progress::start();
    let [width, height] = arguments.size.map(f64::from);
    let input = arguments
        .input
        .resolve(width / height, |path| arguments.read(path, &progress))?;
    ensure!(
        arguments.scale.is_none() || input.camera.eye().is_none(),
        "a perspective has no scale: give --view or --ortho, or --page in place of --scale"
    );

    progress.stage("finding the lines");
    let mut drawing = arguments.draw(&input, &progress)?;
    let is_full_size = arguments.units.is_some() && arguments.page.is_none();
    drawing.scale = arguments.scale.or(is_full_size.then_some(1.0));
    drawing.unit = arguments.units.or(drawing.unit);
    drawing.page = arguments.page.unwrap_or(drawing.page);
    let mut warnings = drawing_warnings(&drawing, &input.model);
    if drawing.lines.is_empty() {
        let bounds = describe_bounds(&input.model);
        warnings.push(format!("no line is in view: {bounds}"));
    } else if format == Format::Svg {
        let size = drawing.svg_size();
        warnings.extend(page_warning(size, drawing.unit, drawing.scale, WITH_FLAGS));
    }
    progress.warn_all(warnings);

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
    let summary = arguments.summary(&drawing, &input.model, format);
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

    fn read(&self, path: &Path, progress: &Progress) -> anyhow::Result<Loaded> {
        let mut loaded = self.reading.read(path, progress)?;
        loaded.model.up = self.model_up.or(loaded.model.up);
        Ok(loaded)
    }

    fn draw(&self, input: &DrawInput, progress: &Progress) -> anyhow::Result<Drawing> {
        let drafter = Drafter::new()
            .with_hidden_lines(self.hidden == Hidden::Dashed)
            .with_intersections(!self.no_intersections)
            .with_section(input.section.clone())
            .with_caps(input.has_caps)
            .with_hatching(!self.no_hatch)
            .with_progress(|share| progress.share(share))
            .with_some(self.crease, Drafter::with_crease_angle)
            .with_some(self.tolerance, Drafter::with_tolerance)
            .with_some(self.max_gap, Drafter::with_max_gap)
            .with_some(self.reading.memory_limit(), Drafter::with_memory_limit);
        let with_remedy = |error| match error {
            DrawError::MemoryLimit { .. } => {
                anyhow!(
                    "{error}: raise --memory-limit, or draw less with --only, --box or a closer camera"
                )
            }
            error => error.into(),
        };
        (drafter.draw(&input.model, &input.camera)).map_err(with_remedy)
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
        if self.input.view.is_some() && model.up.or(self.model_up).is_none() {
            summary += "; z was taken as up, which --model-up changes";
        }
        summary
    }
}

/// Parses degrees into radians.
fn crease(text: &str) -> Result<f64, String> {
    let degrees = number(text)?;
    (0.0..=180.0)
        .contains(&degrees)
        .then(|| degrees.to_radians())
        .ok_or_else(|| "expected an angle from 0 to 180 degrees".into())
}

/// Parses a page size into its width and height in millimetres.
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
