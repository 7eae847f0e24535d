//! Estimates the memory that a cut will need, and refuses it beforehand if that is over the limit.

use glam::{DAffine3, DVec3};

use super::Scene;
use crate::models::mesh::Mesh;
use crate::models::section::SectionError;
use crate::models::section::classify::{Stack, Walls};

/// About how many bytes an outline takes each time that a plane crosses a triangle.
pub(crate) const SEGMENT_BYTES: f64 = 72.0;
/// About how many bytes slabs and tiles take each time that a plane crosses a triangle.
pub(crate) const PIECE_BYTES: f64 = 900.0;
/// About how many bytes it takes each time that a prism's wall passes over a triangle.
const WALL_BYTES: f64 = 1200.0;
/// At least one triangle in this many is sampled for walls. A prime avoids the period of a regular
/// mesh.
const WALL_STRIDE: usize = 61;
/// Fewer planes than this make no more of a model than a few copies of it would.
const FEW_PLANES: usize = 16;
/// The size of a sample of triangles. More would make the estimate better, and slower.
const SAMPLES: usize = 64;

impl Scene<'_> {
    /// Checks the memory for world-space copies of those `bodies` that are instances.
    pub fn check_copies(&self, bodies: &[usize]) -> Result<(), SectionError> {
        let instances = bodies.iter().filter_map(|&body| self.bodies[body].instance);
        let bytes = instances.map(|instance| instance.shape.memory() as f64);
        self.check("the instances that are cut", bytes.sum())
    }

    /// Checks the memory for `bytes` each time that a plane crosses a triangle.
    pub fn check_crossings(&self, stacks: &[Stack], bytes: f64) -> Result<(), SectionError> {
        if stacks.iter().map(|(_, at)| at.len()).sum::<usize>() < FEW_PLANES {
            return Ok(());
        }
        let pieces = |corners: [DVec3; 3]| {
            // For each stack, count the planes between the triangle's lowest corner and its
            // highest.
            let spans = stacks.iter().map(|(normal, at)| {
                let below = corners.map(|corner| at.partition_point(|&at| at < normal.dot(corner)));
                (below[0].max(below[1]).max(below[2]) - below[0].min(below[1]).min(below[2])) as f64
            });
            // A triangle is flat, so it meets the cells of a grid along two axes at most.
            let (sum, squares) = spans.fold((0.0, 0.0), |(a, b), span| (a + span, b + span * span));
            // The second term is half the product of each pair of spans: the cells that a triangle
            // covers in its bounding rectangle.
            sum + (sum * sum - squares) / 4.0
        };
        let mut total = 0.0;
        for (mesh, transform) in (0..self.bodies.len()).flat_map(|body| self.placed_meshes(body)) {
            total += estimate(mesh, |corners| {
                pieces(corners.map(|corner| transform.transform_point3(corner)))
            });
        }
        self.check("so many cuts", total * bytes)
    }

    /// Checks the memory for the pieces that a prism's walls make of these `bodies`.
    pub fn check_walls(&self, bodies: &[usize], walls: &Walls) -> Result<(), SectionError> {
        let placed = bodies.iter().flat_map(|&body| self.placed_meshes(body));
        // The triangles of all meshes are taken as one list, so that small meshes are sampled too.
        let bytes = |stride: usize| {
            let triangles = placed.clone().flat_map(|(mesh, transform)| {
                let triangles = mesh.triangles.iter();
                triangles.map(move |corners| (mesh, transform, corners))
            });
            let samples = triangles.step_by(stride);
            samples.map(move |(mesh, transform, corners)| {
                let corners = corners.map(|at| transform.transform_point3(position(mesh, at)));
                (walls.within(&corners, 0.0).len() * stride) as f64 * WALL_BYTES
            })
        };
        let what = "the pieces under the polygon's edges";
        let stride = (self.model.triangle_count() / SAMPLES + 1).min(WALL_STRIDE);
        let estimate: f64 = bytes(stride).sum();
        // A sample may be far off, so within a factor of two of the limit all triangles are
        // counted.
        if self.check(what, 2.0 * estimate).is_ok() {
            return Ok(());
        }
        let mut total = 0.0;
        let passes = bytes(1).any(|more| {
            total += more;
            self.check(what, total).is_err()
        });
        self.check(what, if passes { estimate.max(total) } else { total })
    }

    /// The meshes of a body, each with its transform to world space.
    fn placed_meshes(&self, body: usize) -> impl Iterator<Item = (&Mesh, DAffine3)> + Clone {
        let body = &self.bodies[body];
        let direct = body.meshes.iter().map(|&at| &self.model.meshes[at]);
        let instanced = body.instance.iter().flat_map(|instance| {
            let meshes = instance.shape.meshes().iter();
            meshes.map(|mesh| (mesh, instance.transform))
        });
        direct
            .map(|mesh| (mesh, DAffine3::IDENTITY))
            .chain(instanced)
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

/// The position of a vertex, or the origin for a bad index. Those are counted later, when the mesh
/// is cut.
fn position(mesh: &Mesh, vertex: u32) -> DVec3 {
    (mesh.positions.get(vertex as usize)).map_or(DVec3::ZERO, |&p| p.into())
}

/// The sum of `count` over a mesh's triangles, from a sample.
fn estimate(mesh: &Mesh, count: impl Fn([DVec3; 3]) -> f64) -> f64 {
    let step = mesh.triangles.len() / SAMPLES + 1;
    let samples = mesh.triangles.iter().step_by(step);
    let counts = samples.map(|corners| count(corners.map(|at| position(mesh, at))));
    counts.sum::<f64>() * step as f64
}
