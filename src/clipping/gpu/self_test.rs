//! This is a small test that shows whether a driver and its shader compiler clip correctly.

mod viewport;

use glam::{Mat4, Vec4};

use super::device::block_on;
use super::host::Host;
use super::output::Capacity;
use super::pass::ClipPass;
use crate::clipping::data::prepared::RUN;
use crate::{
    Clipped, Cull, Error, Input, Instance, MeshRange, NegativeW, Prepared, Topology, Volume, check,
};

/// Exact for any input, and it maps the frustum onto itself: a quarter turn, and twice the size.
const MATRIX: Mat4 = Mat4::from_cols(
    Vec4::new(0.0, 2.0, 0.0, 0.0),
    Vec4::new(-2.0, 0.0, 0.0, 0.0),
    Vec4::new(0.0, 0.0, 2.0, 0.0),
    Vec4::new(0.0, 0.0, 0.0, 2.0),
);
/// A user plane in general position, so that its distances are not exact in `f32`.
const PLANE: [f32; 4] = [-0.7, 0.6, 0.1, 1.1];

/// What each triangle is for, how often it is repeated, and its corners. A triangle that fills a whole run is
/// accepted or rejected by the run's AABB.
#[rustfmt::skip]
const TRIANGLES: &[(&str, usize, [[f32; 4]; 3])] = &[
    ("inside", RUN, [[0.0, 0.0, 0.5, 1.0], [0.5, 0.0, 0.5, 1.0], [0.0, 0.5, 0.5, 1.0]]),
    ("outside", RUN, [[3e3, 0.0, 0.5, 1.0], [4e3, 0.0, 0.5, 1.0], [3e3, 0.5, 0.5, 1.0]]),
    ("cut by a face", 1, [[0.1, 0.2, 0.4, 1.0], [1.7, 0.3, 0.5, 1.1], [0.2, 0.7, 0.6, 0.9]]),
    ("cut by many planes", 1, [[-3.1, -2.3, -0.3, 1.0], [3.7, -1.9, 0.4, 1.2], [0.3, 4.1, 1.3, 0.9]]),
    ("on both sheets", 1, [[-0.4, 0.1, 0.6, 1.0], [0.5, 0.2, 0.7, 1.1], [0.1, 0.6, -0.5, -1.0]]),
    ("with a corner on a face", 1, [[1.0, 0.0, 0.5, 1.0], [2.0, 1.0, 0.5, 1.0], [0.0, 0.5, 0.5, 1.0]]),
    ("through an edge of the frustum", 1, [[0.0, 0.0, 0.5, 1.0], [3.0, 3.0, 0.5, 1.0], [3.0, 0.0, 0.5, 1.0]]),
    ("a hair from an edge of the frustum", 1, [[0.0, 0.0, 0.5, 1.0], [3.0, 3.0000002, 0.5, 1.0], [0.0, 3.0, 0.5, 1.0]]),
    ("that only touches", 1, [[2.0, 0.0, 0.5, 1.0], [0.0, 2.0, 0.5, 1.0], [2.0, 2.0, 0.5, 1.0]]),
    ("through the eye", 1, [[0.5, 0.0, 0.5, 1.0], [-0.5, 0.0, -0.5, -1.0], [0.0, 0.5, 0.5, 1.0]]),
    ("as wide as a floor", 1, [[-9e3, -1.7, -7000.1, -7e3], [30.0, -1.7, 8999.9, 9e3], [8e3, -1.7, -6000.1, -6e3]]),
    ("cut a hair from midway between floats", 1, [[0.5, 0.1, 1e-30, 1.0], [1.5, 0.3, 0.5, 1.0], [0.5, 1e-30, 0.3, 1.0]]),
    ("with a NaN", 1, [[0.0, 0.0, 0.5, 1.0], [f32::NAN, 0.0, 0.5, 1.0], [0.0, 0.5, 0.5, 1.0]]),
];

/// Each test's topology, whether it is a scene, and what it culls. Lines and points take the first
/// corners of each triangle. All have [`MATRIX`] and prepared bounds, so that they share their pipelines.
const TESTS: &[(Topology, bool, Cull)] = &[
    (Topology::Triangles, false, Cull::None),
    (Topology::Triangles, true, Cull::None),
    (Topology::Triangles, false, Cull::Back),
    (Topology::Lines, false, Cull::None),
    (Topology::Points, false, Cull::None),
];

/// The scales of a scene's instances: as it is, mirrored, and all beyond the far plane.
const SCALES: [Vec4; 3] = [
    Vec4::ONE,
    Vec4::new(-1.0, 1.0, 1.0, 1.0),
    Vec4::new(1.0, 1.0, 64.0, 1.0),
];

impl ClipPass {
    /// Clips a few degenerate primitives through every stage and both exact paths, and compares the results
    /// with exact arithmetic. **This submits, and waits for the GPU.**
    ///
    /// Shader compilers have faults, and not all can be tried beforehand. Call this once at
    /// start-up, and on [`Error::FaultyDriver`] tell the user or clip on the CPU.
    pub fn self_test(&self, queue: &wgpu::Queue) -> Result<(), Error> {
        block_on("ClipPass::self_test", self.self_test_async(queue))
    }

    /// As [`self_test`](Self::self_test), in a browser too.
    pub async fn self_test_async(&self, queue: &wgpu::Queue) -> Result<(), Error> {
        for &(topology, is_scene, cull) in TESTS {
            let mut test = SelfTest::new(topology, is_scene)?;
            test.volume = test.volume.with_cull(cull);
            self.report(test.run(self, queue).await)?;
        }
        self.report(viewport::run(self, queue).await)
    }

    /// Turns what a test has found into an error that names the adapter.
    fn report(&self, outcome: Result<Option<String>, Error>) -> Result<(), Error> {
        let fault = match outcome {
            Ok(None) => return Ok(()),
            Ok(Some(fault)) => fault,
            // So few primitives can outgrow an output only if the counters are wrong.
            Err(Error::TooLarge { .. }) => "it counts far too many pieces".into(),
            Err(error) => return Err(error),
        };
        let info = self.device.adapter_info();
        let adapter = format!("{} on {:?}", info.name, info.backend);
        Err(Error::FaultyDriver { adapter, fault })
    }
}

struct SelfTest {
    topology: Topology,
    scene: Option<([MeshRange; 1], [Instance; SCALES.len()])>,
    bounds: Option<Prepared>,
    positions: Vec<[f32; 4]>,
    indices: Vec<u32>,
    volume: Volume,
}

impl SelfTest {
    fn new(topology: Topology, is_scene: bool) -> Result<Self, Error> {
        let rows = TRIANGLES.iter().zip((0..).step_by(3));
        let indices = rows.flat_map(|(&(_, repeats, _), first)| {
            [first, first + 1, first + 2][..topology.corners()].repeat(repeats)
        });
        let indices: Vec<u32> = indices.collect();
        let mesh = MeshRange::new(0..indices.len() as u32, 0..3 * TRIANGLES.len() as u32);
        let instances = SCALES.map(|scale| Instance::new(0, Mat4::from_diagonal(scale)));
        let volume = (Volume::new().with_negative_w(NegativeW::Keep)).with_planes([PLANE])?;
        let mut test = Self {
            topology,
            scene: is_scene.then_some(([mesh], instances)),
            bounds: None,
            positions: TRIANGLES.iter().flat_map(|row| row.2).collect(),
            indices,
            volume: volume.with_world_planes(is_scene.then_some([1.0, 0.0, 0.0, 0.5]))?,
        };
        test.bounds = Some(Prepared::new(&test.input())?);
        Ok(test)
    }

    fn input(&self) -> Input<'_> {
        let mut input = Input::new(self.topology, &self.positions).with_indices(&self.indices);
        if let Some((meshes, instances)) = &self.scene {
            input = input.with_scene(meshes, instances);
        }
        input.with_matrix(MATRIX).or_prepared(self.bounds.as_ref())
    }

    /// Describes the first thing that the device gets wrong, if any.
    async fn run(&self, pass: &ClipPass, queue: &wgpu::Queue) -> Result<Option<String>, Error> {
        let host = Host::new(pass, queue, &self.volume);
        let input = self.input();
        let clipped = host.clip(&input).await?;
        let fault = self.fault_in(&clipped);
        let (None, Some(scene)) = (&fault, input.scene) else {
            return Ok(fault);
        };
        // An output for drawing cannot be read back, so its counts are compared with the full one's.
        let buffers = host.upload(&input).await?;
        let tables = host.upload_tables(scene.meshes, scene.instances).await?;
        let geometry = buffers.geometry(&input).with_scene(&tables);
        let output = host.fill(&geometry, Capacity::for_drawing).await?;
        let drawn = output.read_counters_async(queue).await?;
        let is_right = drawn.draws > 0
            && (drawn.named_primitives + drawn.primitives) as usize == clipped.sources.len()
            && drawn.new_vertices as usize == clipped.new_vertices.len();
        Ok((!is_right).then(|| "its output for drawing differs from its full one".into()))
    }

    fn fault_in(&self, clipped: &Clipped) -> Option<String> {
        let input = self.input();
        // `check` starts from the device's own transformed vertices, so those are compared with the host's
        // first.
        let on_host = Clipped {
            transformed: Vec::new(),
            ..clipped.clone()
        };
        let is_misplaced =
            |(got, want): (&[f32; 4], [f32; 4])| Vec4::from(want).is_finite() && *got != want;
        if (clipped.transformed.iter().zip(on_host.positions(&input))).any(is_misplaced) {
            return Some("it misplaces a vertex".into());
        }
        let mismatch = *check(&input, &self.volume, clipped).first()?;
        let first_corner = self.indices[mismatch.primitive * self.topology.corners()];
        let (purpose, ..) = TRIANGLES[first_corner as usize / 3];
        Some(format!("a primitive {purpose}: {}", mismatch.fault))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_job_takes_every_path_and_a_wrong_result_is_named() {
        let (device, queue) = crate::clipping::gpu::open_device().unwrap();
        let pass = ClipPass::new(&device).unwrap();
        for is_scene in [false, true] {
            let test = SelfTest::new(Topology::Triangles, is_scene).unwrap();
            let host = Host::new(&pass, &queue, &test.volume);
            let right = pollster::block_on(host.clip(&test.input())).unwrap();
            assert_eq!(test.fault_in(&right), None);
            let counts = right.counts;
            let outcomes = [counts.accepted, counts.rejected, counts.cut, counts.skipped];
            assert!(
                outcomes == [32, 34, 8, 1] || is_scene && !outcomes.contains(&0),
                "{outcomes:?}"
            );
            assert!((1..counts.queued).contains(&counts.exact_pieces));
            assert!((1..right.new_vertices.len() as u64).contains(&counts.exact_vertices));

            let mut wrong = right.clone();
            wrong.new_vertices[0].position[2] += 0.01;
            let fault = test.fault_in(&wrong).unwrap();
            assert_eq!(fault, "a primitive cut by a face: inaccurate");
            let mut wrong = right;
            wrong.transformed[1][0] += 0.01;
            assert_eq!(test.fault_in(&wrong).unwrap(), "it misplaces a vertex");
        }
    }
}
