//! These flags say where `slice` cuts.

use anyhow::{Context, bail, ensure};
use clap::ArgGroup;
use clipspace::glam::DVec3;
use clipspace::mesh::{Mesh, Model, Up};
use clipspace::section::{Cutter, Layers, SectionError};

use super::tile_size;
use crate::app::builder::WithSome;
use crate::app::commands::progress::Progress;
use crate::app::commands::report::{describe_bounds, rounded};
use crate::app::flags::numbers::{direction, number};
use crate::app::flags::plane::Coordinate;

const PLANES: &str = "Where to cut";
/// What the layers leave out of the model gets no warning if it is under this share of a layer.
const ROUNDING: f64 = 1e-3;

#[derive(clap::Args)]
#[group(skip)]
#[command(group(ArgGroup::new("places").required(true).args(["count", "step", "layers", "at", "grid", "tile_size"])))]
#[command(group(ArgGroup::new("even").args(["step", "layers"])))]
pub struct PlaneFlags {
    /// The axis that the planes are perpendicular to: x, y or z [default: the model's up, or z]
    #[arg(long, conflicts_with_all = ["normal", "grid"], help_heading = PLANES)]
    axis: Option<Up>,
    /// The planes' normal, in place of --axis
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true, conflicts_with = "grid", help_heading = PLANES)]
    normal: Option<DVec3>,
    /// N planes, which split the model into N + 1 slabs of equal thickness
    #[arg(long, value_name = "N", value_parser = count, help_heading = PLANES)]
    count: Option<usize>,
    /// Planes this far apart, from the model's low end
    #[arg(long, value_name = "DISTANCE", value_parser = step, allow_hyphen_values = true, help_heading = PLANES)]
    step: Option<f64>,
    /// Layers this thick: a drawing gets the middle of each, as for boards to laser-cut and stack
    #[arg(long, value_name = "THICKNESS", value_parser = step, allow_hyphen_values = true, help_heading = PLANES)]
    layers: Option<f64>,
    /// Count the steps or layers from this coordinate, in both directions. With no value it is 0, which gives round numbers [default: the model's low end]
    #[arg(long, value_name = "PLACE", value_parser = Coordinate::parse, num_args = 0..=1, default_missing_value = "0", allow_negative_numbers = true, requires = "even", conflicts_with_all = ["count", "at", "grid", "tile_size"], help_heading = PLANES)]
    origin: Option<Coordinate>,
    /// Planes at these distances from the origin, or percentages of the model's bounds
    #[arg(long, value_name = "A,B,...", value_parser = Coordinate::parse, value_delimiter = ',', allow_hyphen_values = true, help_heading = PLANES)]
    at: Vec<Coordinate>,
    /// Split the model's bounds into this many tiles along x, y and z
    #[arg(long, value_name = "NX,NY,NZ", value_parser = grid, help_heading = PLANES)]
    pub grid: Option<[usize; 3]>,
    /// Tiles of this size along x, y and z, from the model's low corner, as for a print bed
    #[arg(long, value_name = "X,Y,Z", value_parser = tile_size::parse, conflicts_with_all = ["axis", "normal"], allow_hyphen_values = true, help_heading = PLANES)]
    pub tile_size: Option<[f64; 3]>,
}

pub enum Layout {
    Stack { normal: [f64; 3], at: Vec<f64> },
    Grid([Vec<f64>; 3]),
}

impl Layout {
    /// How many there are of what is written, along each direction.
    pub fn counts(&self, is_drawing: bool) -> Vec<usize> {
        match self {
            Self::Stack { at, .. } => vec![at.len() + usize::from(!is_drawing)],
            Self::Grid(at) => at.iter().map(|at| at.len() + 1).collect(),
        }
    }
}

impl PlaneFlags {
    pub fn resolve(
        &self,
        model: &Model,
        is_drawing: bool,
        progress: &Progress,
    ) -> anyhow::Result<Layout> {
        let [low, high] = model
            .bounds()
            .context("the model is empty: there is nothing to slice")?;
        let flat = |name: &str| {
            format!(
                "there is no room for planes {name}: {}",
                describe_bounds(model)
            )
        };
        if let Some(sizes) = self.tile_size {
            return tile_size::planes(sizes, [low, high]).map(Layout::Grid);
        }
        if let Some(counts) = self.grid {
            let planes = |axis: usize| {
                let name = format!("along {}", Up::ALL[axis]);
                evenly([low[axis], high[axis]], counts[axis]).with_context(|| flat(&name))
            };
            return Ok(Layout::Grid([planes(0)?, planes(1)?, planes(2)?]));
        }
        let axis = self.axis.or(model.up).unwrap_or(Up::Z).direction();
        let [low, high] = match self.normal {
            Some(normal) => extent(model, normal),
            None => [low, high].map(|corner| axis.dot(corner.into())),
        };
        let mut at = match (self.count, self.step, self.layers) {
            (Some(count), ..) => {
                evenly([low, high], count + 1).with_context(|| flat("that way"))?
            }
            (_, Some(step), _) => {
                let at = self.spaced("--step", step, [low, high], Layers::boundaries)?;
                ensure!(
                    !at.is_empty(),
                    "--step is too long: the model is only {} thick that way. For layers of this \
                     thickness give --layers",
                    rounded(high - low)
                );
                at
            }
            (.., Some(thickness)) if is_drawing => {
                self.layer_middles(thickness, [low, high], progress)?
            }
            (.., Some(thickness)) => {
                self.spaced("--layers", thickness, [low, high], Layers::boundaries)?
            }
            _ => self.at.iter().map(|at| at.within(low, high)).collect(),
        };
        at.sort_by(f64::total_cmp);
        at.dedup();
        let normal = self.normal.unwrap_or(axis).into();
        Ok(Layout::Stack { normal, at })
    }

    /// The `places` of layers that are a `step` thick, which is what the `flag` gave.
    fn spaced(
        &self,
        flag: &str,
        step: f64,
        [low, high]: [f64; 2],
        places: fn(Layers, [f64; 2]) -> Result<Vec<f64>, SectionError>,
    ) -> anyhow::Result<Vec<f64>> {
        let origin = self.origin.map(|origin| origin.within(low, high));
        let layers = Layers::new(step).with_some(origin, Layers::with_origin);
        match places(layers, [low, high]) {
            Ok(at) => Ok(at),
            Err(SectionError::TooManyTiles(count)) => bail!(
                "{flag} gives {count} slices, and the limit is {}: the model is {} thick",
                Cutter::MAX_TILES,
                rounded(high - low)
            ),
            Err(_) => bail!(
                "--origin is too far from the model for steps of {}",
                rounded(step)
            ),
        }
    }

    /// The middles of the layers, with a warning for each end of the model that they leave out.
    fn layer_middles(
        &self,
        thickness: f64,
        [low, high]: [f64; 2],
        progress: &Progress,
    ) -> anyhow::Result<Vec<f64>> {
        let at = self.spaced("--layers", thickness, [low, high], Layers::middles)?;
        let (Some(first), Some(last)) = (at.first(), at.last()) else {
            bail!(
                "--layers is too thick: the model is only {} thick that way, and reaches the \
                 middle of no layer",
                rounded(high - low)
            );
        };
        for (end, reach) in [("lowest", first - low), ("highest", high - last)] {
            let rest = reach - thickness / 2.0;
            if rest > ROUNDING * thickness {
                progress.warn(&format!(
                    "the {end} {} of the model has no slice: it does not pass the middle of its layer",
                    rounded(rest)
                ));
            }
        }
        Ok(at)
    }
}

/// The positions that split a span into equal `parts`, or `None` if it is too short for them all to differ.
fn evenly([low, high]: [f64; 2], parts: usize) -> Option<Vec<f64>> {
    let at: Vec<_> = (0..parts)
        .map(|n| low + (high - low) * n as f64 / parts as f64)
        .collect();
    at.is_sorted_by(|a, b| a < b).then(|| at[1..].to_vec())
}

/// How far the model reaches along a direction, either way.
pub fn extent(model: &Model, direction: DVec3) -> [f64; 2] {
    let mut extent = [f64::INFINITY, f64::NEG_INFINITY];
    let mut add = |meshes: &[Mesh], direction: DVec3, offset: f64| {
        for &position in meshes.iter().flat_map(|mesh| &mesh.positions) {
            let height = direction.dot(position.into()) + offset;
            extent = [extent[0].min(height), extent[1].max(height)];
        }
    };
    add(&model.meshes, direction, 0.0);
    for instance in model.instances() {
        // Taking the direction into the instance's space saves transforming each vertex.
        let local = instance.transform.matrix3.transpose() * direction;
        let offset = direction.dot(instance.transform.translation);
        add(instance.shape.meshes(), local, offset);
    }
    extent
}

fn count(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok();
    let count = count.filter(|count| (1..Cutter::MAX_TILES).contains(count));
    let most = Cutter::MAX_TILES - 1;
    count.ok_or_else(|| format!("expected a whole number from 1 to {most}"))
}

fn step(text: &str) -> Result<f64, String> {
    let step = Some(number(text)?).filter(|&step| step > 0.0);
    step.ok_or_else(|| "a step must be above zero".into())
}

fn grid(text: &str) -> Result<[usize; 3], String> {
    let counts: Result<Vec<_>, _> = text.split([',', 'x']).map(count).collect();
    let counts =
        <[usize; 3]>::try_from(counts?).map_err(|_| "expected three counts, such as 4,4,1")?;
    match counts.into_iter().fold(1, usize::saturating_mul) {
        ..=Cutter::MAX_TILES => Ok(counts),
        total => Err(format!(
            "{total} tiles are more than the limit of {}",
            Cutter::MAX_TILES
        )),
    }
}
