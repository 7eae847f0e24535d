//! A capacity is guessed from how much there is in all instances of a geometry together.

use crate::clipping::gpu::constants::RUN;
use crate::clipping::gpu::input::Geometry;

#[derive(Clone, Copy)]
pub(super) struct Totals {
    pub primitives: u64,
    pub vertices: u64,
    pub runs: u64,
}

impl Totals {
    /// The true totals, or where only the GPU knows the tables, those of instances of an average mesh.
    pub fn likely(geometry: &Geometry) -> Self {
        let meshes = geometry.scene.map_or(1, |scene| scene.mesh_count.max(1));
        Self::known(geometry).unwrap_or(Self::of_equal_meshes(geometry, meshes))
    }

    /// The true totals, or where only the GPU knows the tables, the most that they can be.
    pub fn at_worst(geometry: &Geometry) -> Self {
        Self::known(geometry).unwrap_or(Self::of_any_table(geometry))
    }

    /// The most that any table of this length can ask for: each instance is then all of the geometry.
    pub fn of_any_table(geometry: &Geometry) -> Self {
        Self::of_equal_meshes(geometry, 1)
    }

    fn known(geometry: &Geometry) -> Option<Self> {
        let totals = geometry.scene?.totals?;
        Some(Self::new(geometry, totals.corners, totals.vertices))
    }

    fn of_equal_meshes(geometry: &Geometry, meshes: u32) -> Self {
        let in_all = |count: u32| u64::from(count.div_ceil(meshes)) * instance_count(geometry);
        let corners = in_all(geometry.corner_count());
        Self::new(geometry, corners, in_all(geometry.vertex_count))
    }

    fn new(geometry: &Geometry, corners: u64, vertices: u64) -> Self {
        let primitives = corners / geometry.topology.corners() as u64;
        // This bounds `runs_of` in `shaders/shared/meshes.wgsl`: a run takes 32 primitives or transforms 96
        // vertices, and each instance rounds its share up.
        let whole_runs = primitives / u64::from(RUN) + vertices / u64::from(3 * RUN);
        Self {
            primitives,
            vertices,
            runs: whole_runs + instance_count(geometry),
        }
    }

    pub fn at_most(self, most: u64) -> Self {
        Self {
            primitives: self.primitives.min(most),
            vertices: self.vertices.min(most),
            // This lets the runs be half empty, as those of small meshes are.
            runs: self.runs.min(most / u64::from(RUN / 2)),
        }
    }

    /// The room for what cutting adds, in primitives and also in new vertices.
    pub fn spare(self) -> u64 {
        // Planes cross few primitives of a fine mesh. A small scene often has large primitives, which may all
        // be cut several times, and room for that costs little.
        let for_fine_mesh = self.primitives / 16;
        let for_small_scene = (self.primitives * 8).min(16_384);
        for_fine_mesh.max(for_small_scene)
    }
}

fn instance_count(geometry: &Geometry) -> u64 {
    (geometry.scene).map_or(1, |scene| scene.instance_count.into())
}
