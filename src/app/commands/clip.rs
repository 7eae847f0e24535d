//! `clipspace clip` cuts or converts a model, or clips a JSON job.

mod geojson;
mod model;
mod polygon;
mod region;
mod report;

use std::path::PathBuf;

use anyhow::ensure;
use clipspace::Backend;
use clipspace::mesh::Format;

use super::cutting::CuttingFlags;
use super::transfer::{FILES, FileFlags, Kind, extension};
use crate::app::flags::camera::CameraFlags;
use crate::app::flags::formats;
use region::{REGION, RegionFlags};

#[derive(clap::Args)]
#[command(help_template = "\
{about-with-newline}
{usage-heading} {usage}

Examples:
  clipspace clip part.stl -o lower.stl --plane 'z<50%' --cap    keep the lower half, closed
  clipspace clip part.stl -o section.svg --plane 'z<10'         draw a section
  clipspace clip site.ply -o plot.ply --polygon 0,0:9,0:4,3:0,9 keep what is over a polygon
  clipspace clip part.obj -o part.glb                           convert
  clipspace clip job.json -o result.json --backend gpu          clip a JSON job

{all-args}")]
pub struct Arguments {
    #[arg(help = format!("A model ({}), - for standard input, or a job (.json)", formats::titles()))]
    input: PathBuf,
    /// Where to write: a model, the outline of the cut (.svg or .dxf), a job's result, or - for
    /// standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    flags: ModelFlags,
    /// Where to clip a job: cpu, gpu or reference. A model is always cut on the CPU
    #[arg(long, default_value_t, help_heading = FILES)]
    backend: Backend,
}

/// The flags that have no meaning for a job.
#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
struct ModelFlags {
    #[command(flatten)]
    region: RegionFlags,
    #[arg(long, value_enum, value_name = "SIDE", default_value_t, hide_possible_values = true, help = "The side to write: inside, outside, or both, as objects whose names end in those words", help_heading = REGION)]
    keep: Keep,
    /// With --keep both, write the outside here and only the inside to --output
    #[arg(long, value_name = "FILE", help_heading = REGION)]
    outside_to: Option<PathBuf>,
    #[command(flatten)]
    cutting: CuttingFlags,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    camera: CameraFlags,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Keep {
    #[default]
    Inside,
    Outside,
    Both,
}

impl Arguments {
    /// Whether it is to write more than `--output`.
    pub fn has_further_outputs(&self) -> bool {
        self.flags.outside_to.is_some() || self.flags.files.stats.is_some()
    }
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let Arguments { input, output, .. } = arguments;
    let is_json = extension(input) == "json" || extension(output) == "json";
    if Format::from_path(input).is_some() || !is_json || is_gltf(arguments) {
        ensure!(
            Format::from_path(input).is_some() || input.exists() || input.as_os_str() == "-",
            "{}: unknown input: there is no such file",
            input.display()
        );
        return model::run(arguments);
    }
    ensure!(
        arguments.flags == ModelFlags::default(),
        "a JSON job takes only --output and --backend: its planes go in the job, as \"planes\""
    );
    ensure!(
        Kind::parse(&extension(output)).is_err(),
        "{}: the result of a job is JSON: end the name in .json",
        output.display()
    );
    super::job::run(input, output, arguments.backend)
}

/// Whether a file that is named as a job is a glTF model.
fn is_gltf(Arguments { input, output, .. }: &Arguments) -> bool {
    #[derive(serde::Deserialize)]
    struct Gltf {
        #[serde(rename = "asset")]
        _asset: serde::de::IgnoredAny,
    }
    let is_gltf = |bytes: Vec<u8>| serde_json::from_slice::<Gltf>(&bytes).is_ok();
    extension(output) != "json" && input.is_file() && std::fs::read(input).is_ok_and(is_gltf)
}
