//! Makes test jobs from a model, with seeded cameras that cut through it.

use std::path::Path;

use anyhow::Context;
use clipspace::camera::{LookAt, Projection};
use clipspace::glam::{DMat4, DVec3};
use clipspace::mesh::{self, ReadOptions};
use clipspace::{Cull, Depth, NegativeW};
use fastrand::Rng;

use super::Row;
use super::test_job::{TestJob, cull_entry};
use crate::app::commands::job::Job;
use clipspace::families::random_for;

/// A model's primitives, with the positions scaled to fit the unit ball.
pub struct TestModel(Job);

type PlaceCamera = fn(&TestModel, &mut Rng) -> LookAt;

const KINDS: [(&str, PlaceCamera); 4] = [
    ("from outside", |model, random| {
        aimed(3.0 * direction(random), model.vertex(random))
            .with_projection(Projection::Perspective { fov: 0.3 })
            .with_near_and_far(2.6, 3.6)
    }),
    ("from inside", |_, random| {
        let eye = 0.3 * direction(random);
        aimed(eye, eye + direction(random)).with_near_and_far(0.01, 1.0)
    }),
    ("from a vertex", |model, random| {
        let eye = model.vertex(random);
        let inward = (0.5 * direction(random) - eye).normalize_or(DVec3::X);
        aimed(eye, eye + inward)
            .with_projection(Projection::Perspective { fov: 2.0 })
            .with_near_and_far(1e-6, 2.0)
    }),
    // Along an axis, so that the near plane holds the flat faces of a machined part.
    ("orthographic", |model, random| {
        let vertex = model.vertex(random);
        let axis = DVec3::AXES[random.usize(..3)];
        aimed(vertex + axis, vertex)
            .with_projection(Projection::Orthographic { height: 1.0 })
            .with_near_and_far(1.0, 2.0)
    }),
];

impl TestModel {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let model = mesh::read(path, &ReadOptions::new())?.model;
        let name = path.display();
        let empty = || format!("{name}: the model is empty, so there is nothing to check");
        let [low, high] = model.bounds().with_context(empty)?.map(DVec3::from);
        let radius = Some(low.distance(high) / 2.0).filter(|radius| radius.is_normal());
        let fit = |&position: &[f64; 3]| {
            let fitted = (DVec3::from(position) - low.midpoint(high)) / radius.unwrap_or(1.0);
            fitted.as_vec3().extend(1.0).to_array()
        };
        let mut job = Job::default();
        for mesh in &model.meshes {
            let first = job.positions.len() as u32;
            let moved = |index: u32| first + index;
            job.positions.extend(mesh.positions.iter().map(fit));
            job.triangles
                .extend(mesh.triangles.iter().map(|row| row.map(moved)));
            job.lines
                .extend(mesh.lines.iter().map(|row| row.map(moved)));
            job.points.extend(mesh.points.iter().copied().map(moved));
        }
        Ok(Self(job))
    }

    pub fn rows(&self, seed: u64) -> Vec<Row<'_>> {
        let row = |(name, place): (&'static str, PlaceCamera)| -> Row {
            (
                name,
                Box::new(move |round| self.test_job(place, seed, round)),
            )
        };
        KINDS.map(row).into()
    }

    fn test_job(&self, place: PlaceCamera, seed: u64, round: u32) -> anyhow::Result<TestJob> {
        let depth = Depth::ALL[round as usize % 3];
        let negative_w = NegativeW::ALL[round as usize % 2];
        // The first four rounds have each sign of w, with and without precomputed AABBs. The next four cull.
        let cull = match round % 8 {
            0..4 => Cull::None,
            4 | 7 => Cull::Back,
            _ => Cull::Front,
        };
        let camera = place(self, &mut random_for(seed, round))
            .with_depth(depth)
            .camera()?;
        // With `keep`, a negated matrix shows the same picture from the part with w < 0.
        let sign = match negative_w {
            NegativeW::Keep => -1.0,
            _ => 1.0,
        };
        Ok(TestJob {
            job: Job {
                depth: Some(depth.name().into()),
                negative_w: Some(negative_w.name().into()),
                cull: cull_entry(cull),
                matrix: Some(camera.clip_matrix_with(DMat4::IDENTITY * sign)),
                ..self.0.clone()
            },
            is_prepared: round % 4 >= 2,
        })
    }

    fn vertex(&self, random: &mut Rng) -> DVec3 {
        let [x, y, z, _] = self.0.positions[random.usize(..self.0.positions.len())];
        let vertex = DVec3::from([x, y, z].map(f64::from));
        if vertex.is_finite() {
            vertex
        } else {
            DVec3::ZERO
        }
    }
}

fn direction(random: &mut Rng) -> DVec3 {
    DVec3::from(std::array::from_fn(|_| random.f64() - 0.5)).normalize_or(DVec3::Z)
}

fn aimed(eye: DVec3, target: DVec3) -> LookAt {
    LookAt::new(eye, target, (target - eye).any_orthogonal_vector())
}
