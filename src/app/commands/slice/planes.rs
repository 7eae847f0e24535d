//! The flags that say where `slice` cuts.

use anyhow::{Context, ensure};
use clap::ArgGroup;
use clipspace::glam::DVec3;
use clipspace::mesh::{Mesh, Model, Up};
use clipspace::section::Cutter;

use crate::app::commands::report::{rounded, whereabouts};
use crate::app::flags::numbers::{number, numbers};
use crate::app::flags::plane::Place;

const PLANES: &str = "Where to cut";
/// A plane this near the model's end, as a share of a step, would only shave rounding off it.
const SLIVER: f64 = 1e-5;

#[derive(clap::Args)]
#[group(skip)]
#[command(group(ArgGroup::new("places").required(true).args(["count", "step", "at", "grid"])))]
pub struct PlaneFlags {
    /// The axis that the planes are square to: x, y or z [default: the model's up, or z]
    #[arg(long, conflicts_with_all = ["normal", "grid"], help_heading = PLANES)]
    axis: Option<Up>,
    /// Or any other direction
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true, conflicts_with = "grid", help_heading = PLANES)]
    normal: Option<DVec3>,
    /// N planes, which part the model into N + 1 slabs of one thickness
    #[arg(long, value_name = "N", value_parser = count, help_heading = PLANES)]
    count: Option<usize>,
    /// Planes this far apart, from the model's low end
    #[arg(long, value_name = "DISTANCE", value_parser = step, allow_hyphen_values = true, help_heading = PLANES)]
    step: Option<f64>,
    /// Planes at these distances from the origin, or percentages of the model's bounds
    #[arg(long, value_name = "A,B,...", value_parser = Place::parse, value_delimiter = ',', allow_hyphen_values = true, help_heading = PLANES)]
    at: Vec<Place>,
    /// Part the model's bounds into this many tiles along x, y and z
    #[arg(long, value_name = "NX,NY,NZ", value_parser = grid, help_heading = PLANES)]
    pub grid: Option<[usize; 3]>,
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
    pub fn resolve(&self, model: &Model) -> anyhow::Result<Layout> {
        let [low, high] = model
            .bounds()
            .context("the model is empty: there is nothing to slice")?;
        let flat =
            |name: &str| format!("there is no room for planes {name}: {}", whereabouts(model));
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
        let mut at = match (self.count, self.step) {
            (Some(count), _) => evenly([low, high], count + 1).with_context(|| flat("that way"))?,
            (_, Some(step)) => {
                let (count, span) = (((high - low) / step - SLIVER).floor(), rounded(high - low));
                ensure!(
                    count >= 1.0,
                    "--step is too long: the model is only {span} thick that way"
                );
                ensure!(
                    count < Cutter::MAX_TILES as f64,
                    "--step gives {count} slices, and the limit is {}: the model is {span} thick",
                    Cutter::MAX_TILES
                );
                (1..=count as u32)
                    .map(|n| low + step * f64::from(n))
                    .collect()
            }
            _ => self.at.iter().map(|at| at.within(low, high)).collect(),
        };
        at.sort_by(f64::total_cmp);
        at.dedup();
        let normal = self.normal.unwrap_or(axis).into();
        Ok(Layout::Stack { normal, at })
    }
}

/// The places that part a span into `parts`, if they are all different.
fn evenly([low, high]: [f64; 2], parts: usize) -> Option<Vec<f64>> {
    let at: Vec<_> = (0..parts)
        .map(|n| low + (high - low) * n as f64 / parts as f64)
        .collect();
    at.is_sorted_by(|a, b| a < b).then(|| at[1..].to_vec())
}

/// How far the model reaches along a direction, either way.
fn extent(model: &Model, direction: DVec3) -> [f64; 2] {
    let mut extent = [f64::INFINITY, f64::NEG_INFINITY];
    let mut add = |meshes: &[Mesh], direction: DVec3, offset: f64| {
        for &position in meshes.iter().flat_map(|mesh| &mesh.positions) {
            let height = direction.dot(position.into()) + offset;
            extent = [extent[0].min(height), extent[1].max(height)];
        }
    };
    add(&model.meshes, direction, 0.0);
    for instance in model.instances() {
        let (matrix, offset) = (instance.transform.matrix3, instance.transform.translation);
        add(
            instance.shape.meshes(),
            matrix.transpose() * direction,
            direction.dot(offset),
        );
    }
    extent
}

fn direction(text: &str) -> Result<DVec3, String> {
    let direction = DVec3::from(numbers::<3>(text)?).try_normalize();
    direction.ok_or_else(|| "a direction cannot be zero".into())
}

fn count(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok();
    let count = count.filter(|count| (1..Cutter::MAX_TILES).contains(count));
    count.ok_or_else(|| {
        format!(
            "expected a whole number from 1 to {}",
            Cutter::MAX_TILES - 1
        )
    })
}

fn step(text: &str) -> Result<f64, String> {
    let step = Some(number(text)?).filter(|&step| step > 0.0);
    step.ok_or_else(|| "a step must be above zero".into())
}

fn grid(text: &str) -> Result<[usize; 3], String> {
    let counts: Vec<_> = text
        .split([',', 'x'])
        .map(count)
        .collect::<Result<_, _>>()?;
    let counts =
        <[usize; 3]>::try_from(counts).map_err(|_| "expected three counts, such as 4,4,1")?;
    match counts.into_iter().fold(1, usize::saturating_mul) {
        ..=Cutter::MAX_TILES => Ok(counts),
        total => Err(format!(
            "{total} tiles are more than the limit of {}",
            Cutter::MAX_TILES
        )),
    }
}
