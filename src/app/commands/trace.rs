//! `clipspace trace` follows a point, a segment or a triangle through the pipeline, and prints each step.

mod json;
mod text;

use std::io::Write;

use anyhow::{bail, ensure};
use clipspace::camera::{Camera, Parameters};
use clipspace::glam::{DVec2, DVec4, dvec2};
use clipspace::{Cull, NegativeW};

use crate::app::flags::camera::{CameraFlags, flag_error};
use crate::app::flags::numbers::{corner, number, number_list};
use crate::app::pipeline_trace::{Algorithm, PipelineTrace, Plan};

const DEFAULT_HEIGHT: f64 = 600.0;
const EXAMPLES: &str = "\
With no camera flags, the eye is at the origin and looks down -z.

Examples:
  clipspace trace --point 1,2,-3 --eye 0,0,5 --fov 60
  clipspace trace --segment -4,0,-2:4,1,-6 --algorithm liang-barsky
  clipspace trace --triangle -1,-1,-4:1,-1,-4:0,-1,2 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("shape").required(true))]
pub struct Arguments {
    /// A point of the world. Give it twice for a segment, or three times for a triangle
    #[arg(long, group = "shape", value_name = "X,Y,Z[,W]", value_parser = corners::<1>, allow_hyphen_values = true)]
    point: Vec<[DVec4; 1]>,
    /// A segment, as two points
    #[arg(long, visible_alias = "line", group = "shape", value_name = "X,Y,Z:X,Y,Z", value_parser = corners::<2>, allow_hyphen_values = true)]
    segment: Option<[DVec4; 2]>,
    /// A triangle, as three points
    #[arg(long, group = "shape", value_name = "X,Y,Z:X,Y,Z:X,Y,Z", value_parser = corners::<3>, allow_hyphen_values = true)]
    triangle: Option<[DVec4; 3]>,
    /// How to clip [default: cohen-sutherland for a segment, sutherland-hodgman for a triangle]
    #[arg(long, value_enum)]
    algorithm: Option<Algorithm>,
    /// Where to clip
    #[arg(long, value_enum, ignore_case = true, default_value = "b")]
    plan: Plan,
    /// What becomes of geometry with w < 0: discard or keep
    #[arg(long, value_name = "CHOICE", default_value_t)]
    negative_w: NegativeW,
    /// Which faces to cull: none, back or front
    #[arg(long, value_name = "FACES", default_value_t)]
    cull: Cull,
    /// The viewport in pixels [default: 600 high, and as wide as the camera's aspect makes it]
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = size)]
    size: Option<DVec2>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    camera: CameraFlags,
}

pub fn run(arguments: &Arguments) -> anyhow::Result<()> {
    let corners = arguments.corners();
    let algorithm = arguments.algorithm_for(corners.len())?;
    let camera = arguments.camera(&corners)?;
    let default_width = (DEFAULT_HEIGHT * aspect(&camera)).round().max(1.0);
    let size = arguments
        .size
        .unwrap_or(dvec2(default_width, DEFAULT_HEIGHT));
    let rules = (arguments.negative_w, arguments.cull);
    let trace = PipelineTrace::new(camera, arguments.plan, rules, size, corners)?;
    let report = if arguments.json {
        format!("{}\n", json::describe(&trace, algorithm))
    } else {
        text::describe(&trace, algorithm)
    };
    Ok(std::io::stdout().write_all(report.as_bytes())?)
}

impl Arguments {
    fn corners(&self) -> Vec<DVec4> {
        let points = self.point.iter().flatten();
        let corners = points.chain(self.segment.iter().flatten());
        (corners.chain(self.triangle.iter().flatten()).copied()).collect()
    }

    /// A point needs none.
    fn algorithm_for(&self, corners: usize) -> anyhow::Result<Option<Algorithm>> {
        use Algorithm::{CohenSutherland, SutherlandHodgman};
        Ok(match (corners, self.algorithm) {
            (1, _) => None,
            (2, Some(SutherlandHodgman)) => {
                bail!("for a segment, --algorithm is cohen-sutherland or liang-barsky")
            }
            (2, given) => given.or(Some(CohenSutherland)),
            (3, None | Some(SutherlandHodgman)) => Some(SutherlandHodgman),
            (3, _) => bail!("for a triangle, --algorithm is sutherland-hodgman"),
            _ => bail!("--point comes {corners} times: the most is three, for a triangle"),
        })
    }

    fn camera(&self, corners: &[DVec4]) -> anyhow::Result<Camera> {
        let aspect = self.size.map_or(1.0, |size| size.x / size.y);
        let camera = self.camera.resolve(None, aspect)?;
        if self.plan == Plan::B {
            return Ok(camera);
        }
        ensure!(
            self.negative_w == NegativeW::Discard && corners.iter().all(|corner| corner.w == 1.0),
            "--plan a has no w: for --negative-w keep or a point with a w, use --plan b"
        );
        // The canonical frustum is a step of the reference-point camera, so a look-at camera is converted.
        let equivalent = match camera.parameters() {
            Parameters::ReferencePoint(parameters) => Some(parameters),
            Parameters::LookAt(parameters) => parameters.to_reference_point().ok(),
            _ => None,
        };
        match equivalent.filter(|_| camera.depth().range.range().is_some()) {
            Some(equivalent) => equivalent.camera().map_err(flag_error),
            None => bail!(
                "--plan a needs a canonical frustum, which --matrix, --ortho, --far inf and \
                 --depth none do not give: use --plan b"
            ),
        }
    }
}

fn aspect(camera: &Camera) -> f64 {
    match camera.parameters() {
        Parameters::LookAt(given) => given.aspect,
        Parameters::ReferencePoint(given) => given.window.size().x / given.window.size().y,
        _ => 1.0,
    }
}

/// `N` points with colons between them, or all their coordinates in one list.
fn corners<const N: usize>(text: &str) -> Result<[DVec4; N], String> {
    let groups = text.split([':', ';']).map(number_list);
    let mut groups = groups.collect::<Result<Vec<_>, _>>()?;
    if let [all] = &groups[..]
        && all.len().is_multiple_of(N)
    {
        groups = all.chunks(all.len() / N).map(<[f64]>::to_vec).collect();
    }
    let corners: Option<Vec<_>> = groups.iter().map(|group| corner(group)).collect();
    match corners.and_then(|corners| <[DVec4; N]>::try_from(corners).ok()) {
        Some(corners) if corners.iter().all(|c| c.as_vec4().is_finite()) => Ok(corners),
        Some(_) => Err("a coordinate is too large for f32".into()),
        None => Err(format!("expected {}", ["x,y,z"; N].join(":"))),
    }
}

fn size(text: &str) -> Result<DVec2, String> {
    let (width, height) = text.split_once(['x', 'X', ',']).unwrap_or((text, text));
    let size = dvec2(number(width)?, number(height)?);
    let is_pixels = size.min_element() >= 1.0 && size.max_element() <= f64::from(u32::MAX);
    (is_pixels.then_some(size)).ok_or_else(|| "expected pixels, such as 800x600".into())
}
