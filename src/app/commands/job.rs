//! Clips the geometry of a JSON job, and writes the result as JSON.

mod numbers;
mod read;

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, ensure};
use clipspace::glam::Mat4;
use clipspace::polygon::Tessellation;
use clipspace::{
    Backend, Clipped, Clipper, Cull, Depth, Input, Instance, MeshRange, NegativeW, Source,
    Topology, Volume, mesh,
};
use serde::Serialize;

use crate::app::builder::WithSome;

/// Geometry and a clip volume, as the JSON has them.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cull: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "numbers::write_rows")]
    pub planes: Vec<[f32; 4]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "numbers::write_rows")]
    pub world_planes: Vec<[f32; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "numbers::write_matrices")]
    pub instances: Option<Vec<Mat4>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "numbers::write_matrix")]
    pub matrix: Option<Mat4>,
}

/// One of a job's lists of primitives, with the tables that make it a scene if the job has instances.
pub struct List<'a> {
    input: Input<'a>,
    scene: Option<([MeshRange; 1], Vec<Instance>)>,
}

impl List<'_> {
    pub fn input(&self) -> Input<'_> {
        match &self.scene {
            Some((meshes, instances)) => self.input.with_scene(meshes, instances),
            None => self.input,
        }
    }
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
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<usize>,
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
        let cull = self.cull.as_deref().map(str::parse::<Cull>);
        Volume::new()
            .with_depth(depth.transpose().context("depth")?.unwrap_or_default())
            .with_negative_w((negative_w.transpose().context("negative_w")?).unwrap_or_default())
            .with_cull(cull.transpose().context("cull")?.unwrap_or_default())
            .with_planes(self.planes.iter().copied())
            .context("planes")?
            .with_world_planes(self.world_planes.iter().copied())
            .context("world_planes")
    }

    /// The triangles, the lines and the points.
    pub fn lists(&self) -> [List<'_>; 3] {
        let lists = [
            (Topology::Triangles, self.triangles.as_flattened()),
            (Topology::Lines, self.lines.as_flattened()),
            (Topology::Points, &self.points),
        ];
        lists.map(|(topology, indices)| {
            let input = Input::new(topology, &self.positions).with_indices(indices);
            let mesh = MeshRange::new(0..indices.len() as u32, 0..self.positions.len() as u32);
            let instance = |&matrix: &Mat4| Instance::new(0, matrix);
            List {
                input: input.with_some(self.matrix, Input::with_matrix),
                scene: self
                    .instances
                    .as_ref()
                    .map(|all| ([mesh], all.iter().map(instance).collect())),
            }
        })
    }
}

pub fn run(input: &Path, output: &Path, backend: Backend) -> anyhow::Result<()> {
    let name = || input.display().to_string();
    let text = match input == Path::new("-") {
        true => std::io::read_to_string(std::io::stdin()).context("standard input")?,
        false => mesh::read_text(input)?,
    };
    let job = read::parse(text.trim_start_matches('\u{feff}')).with_context(name)?;
    let volume = job.volume().with_context(name)?;
    ensure!(
        !(input.is_file() && input.canonicalize().ok() == output.canonicalize().ok()),
        "{}: the result would replace the job: give -o another name",
        name()
    );
    let outcome = solve(&job, &volume, &mut Clipper::new(backend)?)?;
    let mut files = mesh::FileSet::new().with_standard_output("-");
    files.add(output, |out| {
        serde_json::to_writer(&mut *out, &outcome)?;
        writeln!(out)
    })?;
    files.commit()?;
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
    let [triangles, lines, points] = job.lists().map(|list| {
        let input = list.input();
        let clipped = clipper.clip(&input, volume)?;
        skipped += clipped.counts().skipped;
        let corners = input.topology().corners();
        let entries = clipped.primitives(&input).map(|primitive| {
            let weights = primitive.weights[..corners].iter();
            Entry {
                instance: job.instances.as_ref().map(|_| primitive.instance),
                weights: weights.map(|row| row[..corners].to_vec()).collect(),
                ..positions.entry(primitive.source, &primitive.positions[..corners])
            }
        });
        anyhow::Ok(entries.collect())
    });
    let mut polygons = Vec::new();
    let placements = match &job.instances {
        _ if job.polygons.is_empty() => Vec::new(),
        Some(matrices) => matrices.iter().map(Some).collect(),
        None => vec![None],
    };
    for (instance, placement) in placements.into_iter().enumerate() {
        let matrices = placement.into_iter().chain(&job.matrix);
        // Transforming through the library rounds these corners just as it does a triangle's.
        let corners = matrices.fold(job.positions.clone(), |corners, &matrix| {
            Clipped::default().positions(&Input::points(&corners).with_matrix(matrix))
        });
        let tessellation = Tessellation::new(&corners, &job.polygons);
        skipped += tessellation.skipped();
        // The corners are already placed, so the clipper cannot tell that the instance is mirrored.
        let is_mirrored = placement.is_some_and(|&matrix| Instance::new(0, matrix).is_mirrored());
        let cull = match (volume.cull(), is_mirrored) {
            (Cull::Back, true) => Cull::Front,
            (Cull::Front, true) => Cull::Back,
            (cull, _) => cull,
        };
        for ring in tessellation.clip(clipper, None, &volume.clone().with_cull(cull))? {
            polygons.push(Entry {
                instance: placement.map(|_| instance),
                ..positions.entry(ring.source, &ring.positions)
            });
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
            // The clipper gives neighbours the same bits on a shared edge, so welding by bits is exact.
            let known = self.numbers.entry(position.map(f32::to_bits));
            *known.or_insert_with(|| {
                self.list.push(*position);
                self.list.len() - 1
            })
        };
        Entry {
            instance: None,
            source: source.index(),
            negated: source.is_negated(),
            vertices: corners.iter().map(number).collect(),
            weights: Vec::new(),
        }
    }
}
