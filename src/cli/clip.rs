//! `clipspace clip`: its arguments, and the choice between a JSON job and a model.

mod model;
mod report;

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clipspace::Backend;
use clipspace::mesh::{Encoding, Format};

use super::camera::{self, CameraFlags};

const REGION: &str = "Region of a model (with none, the file is converted)";
const FILES: &str = "Model files";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  clipspace clip part.stl -o lower.stl --plane 0,0,-1,10 --cap    keep z <= 10, closed
  clipspace clip part.stl -o section.svg --plane 0,0,-1,10        draw that section
  clipspace clip part.obj -o part.glb                             convert
  clipspace clip job.json -o result.json --backend gpu            clip a JSON job")]
pub struct Arguments {
    /// A model (.obj, .stl, .ply, .gltf or .glb), or a job (.json)
    input: PathBuf,
    /// Where to write: a model, the outline of the cut (.svg or .dxf), or a job's result
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Where to clip: cpu, gpu or reference
    #[arg(long, default_value_t)]
    backend: Backend,
    #[command(flatten)]
    flags: ModelFlags,
}

/// The flags that have no meaning for a job.
#[derive(clap::Args, Default, PartialEq)]
#[group(skip)]
struct ModelFlags {
    /// Keep ax + by + cz + d >= 0, in world space; may be repeated
    #[arg(long, value_name = "A,B,C,D", value_parser = camera::numbers::<4>, allow_hyphen_values = true, help_heading = REGION)]
    plane: Vec<[f64; 4]>,
    /// Keep what is in this box
    #[arg(long, value_name = "XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX", value_parser = camera::numbers::<6>, allow_hyphen_values = true, help_heading = REGION)]
    r#box: Option<[f64; 6]>,
    /// Which side of the planes, the box and the camera's frustum to write
    #[arg(long, value_enum, value_name = "SIDE", default_value_t, help_heading = REGION)]
    keep: Keep,
    /// Close the cut
    #[arg(long, help_heading = REGION)]
    cap: bool,
    /// Take a vertex this near a plane to be on it [default: 3e-8, or what the files can hold]
    #[arg(long, value_name = "DISTANCE", value_parser = distance, allow_hyphen_values = true, help_heading = REGION)]
    tolerance: Option<f64>,

    /// With --keep both, write the outside here and only the inside to --output
    #[arg(long, value_name = "FILE", help_heading = FILES)]
    outside_to: Option<PathBuf>,
    /// Write counts, areas and times as JSON
    #[arg(long, value_name = "FILE", help_heading = FILES)]
    stats: Option<PathBuf>,
    /// Write obj, stl, ply, gltf, glb, svg or dxf, whatever the extension
    #[arg(long, value_parser = Kind::parse, help_heading = FILES)]
    format: Option<Kind>,
    /// For STL and PLY: text, binary, or (PLY only) big-endian [default: binary]
    #[arg(long, help_heading = FILES)]
    encoding: Option<Encoding>,
    /// Let the model use materials, textures and buffers from outside its folder
    #[arg(long, help_heading = FILES)]
    allow_outside_files: bool,

    #[command(flatten)]
    camera: CameraFlags,
}

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Keep {
    /// What is inside all of them
    #[default]
    Inside,
    /// All the rest
    Outside,
    /// Both, as objects whose names end in `inside` and `outside`
    Both,
}

/// What an output file holds.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Model(Format),
    Svg,
    Dxf,
}

impl Kind {
    const NAMES: &str = "obj, stl, ply, gltf, glb, svg or dxf";

    fn parse(name: &str) -> Result<Self, String> {
        match name.to_ascii_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "dxf" => Ok(Self::Dxf),
            name => (name.parse().map(Self::Model)).map_err(|_| format!("use {}", Self::NAMES)),
        }
    }
}

fn distance(text: &str) -> Result<f64, String> {
    let value = camera::number(text)?;
    (value >= 0.0)
        .then_some(value)
        .ok_or_else(|| "a distance cannot be negative".into())
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let Arguments { input, output, .. } = arguments;
    if Format::from_path(input).is_some() {
        return model::run(arguments);
    }
    ensure!(
        extension(input) == "json" || extension(output) == "json",
        "{}: unknown input: the name must end in .obj, .stl, .ply, .gltf or .glb for a model, or \
         in .json for a job",
        input.display()
    );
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
