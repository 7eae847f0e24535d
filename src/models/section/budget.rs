//! Refuses, before it starts, a cut whose result is out of all proportion to its model.

use glam::DVec3;

use super::SectionError;
use super::group::Workpiece;
use super::tree::Stack;
use crate::models::mesh::Mesh;

/// About what it takes each time that a plane crosses a triangle: for an outline, and for pieces.
pub(super) const SEGMENT_BYTES: f64 = 72.0;
pub(super) const PIECE_BYTES: f64 = 900.0;
/// Fewer planes than this make no more of a model than a few copies of it would.
const FEW_PLANES: usize = 16;
/// The triangles of a mesh that stand for all.
const SAMPLES: usize = 64;

impl Workpiece<'_> {
    /// For the copies of those of the `bodies` that are instances.
    pub fn check_copies(&self, bodies: &[usize]) -> Result<(), SectionError> {
        let instances = bodies.iter().filter_map(|&body| self.bodies[body].instance);
        let bytes = instances.map(|instance| instance.shape.memory() as f64);
        self.check("the instances that are cut", bytes.sum())
    }

    /// For `bytes` each time that a plane crosses a triangle.
    pub fn check_crossings(&self, stacks: &[Stack], bytes: f64) -> Result<(), SectionError> {
        if stacks.iter().map(|(_, at)| at.len()).sum::<usize>() < FEW_PLANES {
            return Ok(());
        }
        let pieces = |corners: [DVec3; 3]| {
            let spans = stacks.iter().map(|(normal, at)| {
                let below = corners.map(|corner| at.partition_point(|&at| at < normal.dot(corner)));
                (below[0].max(below[1]).max(below[2]) - below[0].min(below[1]).min(below[2])) as f64
            });
            // A triangle is flat, so it meets the cells of a grid along two axes at most.
            let (sum, squares) = spans.fold((0.0, 0.0), |(a, b), span| (a + span, b + span * span));
            sum + (sum * sum - squares) / 4.0
        };
        let mut total = 0.0;
        for mesh in &self.model.meshes {
            total += estimate(mesh, pieces);
        }
        for instance in self.bodies.iter().filter_map(|body| body.instance) {
            let placed = |corners: [DVec3; 3]| {
                pieces(corners.map(|c| instance.transform.transform_point3(c)))
            };
            total += instance
                .shape
                .meshes()
                .iter()
                .map(|m| estimate(m, placed))
                .sum::<f64>();
        }
        self.check("so many cuts", total * bytes)
    }

    fn check(&self, what: &'static str, bytes: f64) -> Result<(), SectionError> {
        let limit = (self.settings.memory_limit).unwrap_or_else(|| self.model.memory_limit());
        match bytes as u64 {
            needed if needed > limit => Err(SectionError::MemoryLimit {
                what,
                needed,
                limit,
            }),
            _ => Ok(()),
        }
    }
}

/// The sum of `count` over a mesh's triangles, from a sample.
fn estimate(mesh: &Mesh, count: impl Fn([DVec3; 3]) -> f64) -> f64 {
    let step = mesh.triangles.len() / SAMPLES + 1;
    let corner = |at: u32| {
        mesh.positions
            .get(at as usize)
            .map_or(DVec3::ZERO, |&p| p.into())
    };
    let samples = mesh.triangles.iter().step_by(step);
    samples
        .map(|corners| count(corners.map(corner)))
        .sum::<f64>()
        * step as f64
}
