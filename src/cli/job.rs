//! JSON jobs and their results.

mod numbers;
mod read;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, ensure};
use clipspace::polygon::Tessellation;
use clipspace::{Backend, Clipper, Depth, Input, NegativeW, Source, Volume, mesh};
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Job {
    #[serde(serialize_with = "numbers::write_rows")]
    pub positions: Vec<[f32; 4]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub triangles: Vec<[u32; 3]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<[u32; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub polygons: Vec<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub negative_w: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "numbers::write_rows")]
    pub planes: Vec<[f32; 4]>,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(serialize_with = "numbers::write_rows")]
    positions: Vec<[f32; 4]>,
    triangles: Vec<Entry>,
    lines: Vec<Entry>,
    points: Vec<Entry>,
    polygons: Vec<Entry>,
    skipped: u64,
}

#[derive(Serialize)]
struct Entry {
    source: usize,
    negated: bool,
    vertices: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "numbers::write_rows")]
    weights: Vec<Vec<f32>>,
}

/// The distinct positions of a result, in the order of their first use.
#[derive(Default)]
struct Positions {
    list: Vec<[f32; 4]>,
    numbers: HashMap<[u32; 4], usize>,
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
    let name = || input.display().to_string();
    let job = read::parse(&mesh::read_text(input)?).with_context(name)?;
    let volume = job.volume().with_context(name)?;
    ensure!(
        !(input.is_file() && input.canonicalize().ok() == output.canonicalize().ok()),
        "{}: the result would replace the job: give -o another name",
        name()
    );
    let outcome = solve(&job, &volume, &mut Clipper::new(backend)?)?;
    mesh::write_atomically(output, |out| {
        serde_json::to_writer(&mut *out, &outcome)?;
        writeln!(out)
    })?;
    if outcome.skipped > 0 {
        eprintln!(
            "warning: skipped {} with a NaN, an infinity, an index out of range or too few corners",
            outcome.skipped
        );
    }
    Ok(())
}

fn solve(job: &Job, volume: &Volume, clipper: &mut Clipper) -> anyhow::Result<Outcome> {
    let (mut positions, mut skipped) = (Positions::default(), 0);
    let [triangles, lines, points] = job.inputs().map(|input| {
        let clipped = clipper.clip(&input, volume)?;
        skipped += clipped.counts().skipped;
        let corners = input.topology().corners();
        let entries = clipped.primitives(&input).map(|primitive| {
            let weights = primitive.weights[..corners].iter();
            Entry {
                weights: weights.map(|row| row[..corners].to_vec()).collect(),
                ..positions.entry(primitive.source, &primitive.positions[..corners])
            }
        });
        anyhow::Ok(entries.collect())
    });
    let mut polygons = Vec::new();
    if !job.polygons.is_empty() {
        let tessellation = Tessellation::new(&job.positions, &job.polygons);
        skipped += tessellation.skipped();
        for ring in tessellation.clip(clipper, None, volume)? {
            polygons.push(positions.entry(ring.source, &ring.positions));
        }
    }
    Ok(Outcome {
        positions: positions.list,
        triangles: triangles?,
        lines: lines?,
        points: points?,
        polygons,
        skipped,
    })
}

impl Positions {
    fn entry(&mut self, source: Source, corners: &[[f32; 4]]) -> Entry {
        let number = |position: &[f32; 4]| {
            let known = self.numbers.entry(position.map(f32::to_bits));
            *known.or_insert_with(|| {
                self.list.push(*position);
                self.list.len() - 1
            })
        };
        Entry {
            source: source.index(),
            negated: source.is_negated(),
            vertices: corners.iter().map(number).collect(),
            weights: Vec::new(),
        }
    }
}
