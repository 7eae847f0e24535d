//! JSON jobs and their results.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Context;
use clipspace::{Backend, Clipper, Depth, Input, NegativeW, Topology, Volume};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Job {
    pub positions: Vec<[f32; 4]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub triangles: Vec<[u32; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<[u32; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negative_w: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub planes: Vec<[f32; 4]>,
}

#[derive(Default, Serialize)]
struct Outcome {
    positions: Vec<[f32; 4]>,
    triangles: Vec<Entry>,
    lines: Vec<Entry>,
    points: Vec<Entry>,
    skipped: u64,
}

#[derive(Serialize)]
struct Entry {
    source: usize,
    negated: bool,
    vertices: Vec<usize>,
    weights: Vec<Vec<f32>>,
}

impl Job {
    pub fn volume(&self) -> anyhow::Result<Volume> {
        let depth = self.depth.as_deref().map(str::parse::<Depth>);
        let negative_w = self.negative_w.as_deref().map(str::parse::<NegativeW>);
        Volume::new()
            .with_depth(depth.transpose().context("depth")?.unwrap_or_default())
            .with_negative_w((negative_w.transpose().context("negative_w")?).unwrap_or_default())
            .with_planes(self.planes.iter().copied())
            .context("planes")
    }

    /// The triangles, the lines and the points.
    pub fn inputs(&self) -> [Input<'_>; 3] {
        [
            Input::triangles(&self.positions).with_indices(self.triangles.as_flattened()),
            Input::lines(&self.positions).with_indices(self.lines.as_flattened()),
            Input::points(&self.positions).with_indices(&self.points),
        ]
    }
}

pub fn run(input: &Path, output: &Path, backend: Backend) -> anyhow::Result<()> {
    let name = input.display();
    let bytes = std::fs::read(input).with_context(|| format!("cannot read {name}"))?;
    let job: Job = serde_json::from_slice(&bytes).with_context(|| format!("{name}"))?;
    let volume = job.volume().with_context(|| format!("{name}"))?;
    let outcome = solve(&job, &volume, &mut Clipper::new(backend)?)?;
    std::fs::write(output, serde_json::to_vec(&outcome)?)
        .with_context(|| format!("cannot write {}", output.display()))
}

fn solve(job: &Job, volume: &Volume, clipper: &mut Clipper) -> anyhow::Result<Outcome> {
    let mut outcome = Outcome::default();
    let mut numbers = HashMap::new();
    for input in job.inputs() {
        let clipped = clipper.clip(&input, volume)?;
        outcome.skipped += clipped.counts().skipped;
        let corners = input.topology().corners();
        let entries = match input.topology() {
            Topology::Points => &mut outcome.points,
            Topology::Lines => &mut outcome.lines,
            _ => &mut outcome.triangles,
        };
        for primitive in clipped.primitives(&input) {
            let number = |position: &[f32; 4]| {
                *numbers
                    .entry(position.map(f32::to_bits))
                    .or_insert_with(|| {
                        outcome.positions.push(*position);
                        outcome.positions.len() - 1
                    })
            };
            let weights = primitive.weights[..corners].iter();
            entries.push(Entry {
                source: primitive.source.index(),
                negated: primitive.source.is_negated(),
                vertices: primitive.positions[..corners].iter().map(number).collect(),
                weights: weights.map(|row| row[..corners].to_vec()).collect(),
            });
        }
    }
    Ok(outcome)
}
