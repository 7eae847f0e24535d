//! A small job that shows whether a driver and its shader compiler clip rightly.

use glam::{Mat4, Vec4};

use super::device::{guarded_async, upload};
use super::wait::block_on;
use super::{ClipPass, Geometry, PreparedBuffer, host};
use crate::prepared::RUN;
use crate::{Clipped, Error, Input, NegativeW, Prepared, Topology, Volume, check};

/// Exact for any input, and it maps the frustum onto itself: a quarter turn, and twice the size.
const MATRIX: Mat4 = Mat4::from_cols(
    Vec4::new(0.0, 2.0, 0.0, 0.0),
    Vec4::new(-2.0, 0.0, 0.0, 0.0),
    Vec4::new(0.0, 0.0, 2.0, 0.0),
    Vec4::new(0.0, 0.0, 0.0, 2.0),
);
const PLANE: [f32; 4] = [-0.7, 0.6, 0.1, 1.1];

/// What each triangle is for, how often it is repeated, and its corners. A whole run of one
/// triangle is settled by its bounds.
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
    ("with a NaN", 1, [[0.0, 0.0, 0.5, 1.0], [f32::NAN, 0.0, 0.5, 1.0], [0.0, 0.5, 0.5, 1.0]]),
];

/// Each job's topology, and whether it has [`MATRIX`] and prepared bounds. Lines and points take
/// the first corners of each triangle.
const JOBS: &[(Topology, bool)] = &[
    (Topology::Triangles, false),
    (Topology::Triangles, true),
    (Topology::Lines, false),
    (Topology::Points, false),
];

impl ClipPass {
    /// Clips a few hard primitives through every stage and both exact paths, and holds the results
    /// against exact arithmetic. **This submits, and waits for the GPU.**
    ///
    /// Shader compilers have faults, and not all can be tried beforehand. Call this once at
    /// start-up, and on [`Error::FaultyDriver`] tell the user or clip on the CPU.
    pub fn self_test(&self, queue: &wgpu::Queue) -> Result<(), Error> {
        block_on("ClipPass::self_test", self.self_test_async(queue))
    }

    /// As [`self_test`](Self::self_test), in a browser too.
    pub async fn self_test_async(&self, queue: &wgpu::Queue) -> Result<(), Error> {
        for &(topology, is_placed) in JOBS {
            let job = Job::new(topology, is_placed)?;
            let fault = match job.clip(self, queue).await {
                Ok(clipped) => job.fault_in(&clipped),
                Err(Error::TooLarge { .. }) => Some("it counts far too many pieces".into()),
                Err(error) => return Err(error),
            };
            if let Some(fault) = fault {
                let info = self.device.adapter_info();
                let adapter = format!("{} on {:?}", info.name, info.backend);
                return Err(Error::FaultyDriver { adapter, fault });
            }
        }
        Ok(())
    }
}

struct Job {
    topology: Topology,
    is_placed: bool,
    positions: Vec<[f32; 4]>,
    indices: Vec<u32>,
    volume: Volume,
}

impl Job {
    fn new(topology: Topology, is_placed: bool) -> Result<Self, Error> {
        let rows = TRIANGLES.iter().zip((0..).step_by(3));
        let indices = rows.flat_map(|(&(_, repeats, _), first)| {
            [first, first + 1, first + 2][..topology.corners()].repeat(repeats)
        });
        Ok(Self {
            topology,
            is_placed,
            positions: TRIANGLES.iter().flat_map(|row| row.2).collect(),
            indices: indices.collect(),
            volume: (Volume::new().with_negative_w(NegativeW::Keep)).with_planes([PLANE])?,
        })
    }

    fn input(&self) -> Input<'_> {
        let mut input = Input::new(self.topology, &self.positions).with_indices(&self.indices);
        input.matrix = self.is_placed.then_some(MATRIX);
        input
    }

    async fn clip(&self, pass: &ClipPass, queue: &wgpu::Queue) -> Result<Clipped, Error> {
        let device = &pass.device;
        let (vertices, indices, bounds) = guarded_async(device, || {
            let storage = |bytes| {
                upload(
                    device,
                    "clipspace self-test",
                    bytes,
                    wgpu::BufferUsages::STORAGE,
                )
            };
            Ok((
                storage(bytemuck::cast_slice(&self.positions))?,
                storage(bytemuck::cast_slice(&self.indices))?,
                PreparedBuffer::new(device, &Prepared::new(&self.input())?)?,
            ))
        })
        .await?;
        let mut geometry = Geometry::new(self.topology, &vertices, self.positions.len() as u32)
            .with_indices(
                &indices,
                wgpu::IndexFormat::Uint32,
                self.indices.len() as u32,
            );
        if self.is_placed {
            geometry = geometry.with_matrix(MATRIX).with_prepared(&bounds);
        }
        host::run(pass, queue, &geometry, &self.volume).await
    }

    fn fault_in(&self, clipped: &Clipped) -> Option<String> {
        let input = self.input();
        // `check` starts from the device's own product.
        let is_misplaced = |(vertex, &got): (usize, &[f32; 4])| {
            let want = input.clip_position(vertex);
            Vec4::from(want).is_finite() && got != want
        };
        if clipped.transformed.iter().enumerate().any(is_misplaced) {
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
        let (device, queue) = crate::gpu::open_device().unwrap();
        let pass = ClipPass::new(&device).unwrap();
        for is_placed in [false, true] {
            let job = Job::new(Topology::Triangles, is_placed).unwrap();
            let right = pollster::block_on(job.clip(&pass, &queue)).unwrap();
            assert_eq!(job.fault_in(&right), None);
            let counts = right.counts;
            let outcomes = [counts.accepted, counts.rejected, counts.cut, counts.skipped];
            assert_eq!(outcomes, [32, 34, 7, 1]);
            assert!((1..counts.queued).contains(&counts.exact_pieces));
            assert!((1..right.new_vertices.len() as u64).contains(&counts.exact_vertices));

            let mut wrong = right.clone();
            wrong.new_vertices[0].position[2] += 0.01;
            let fault = job.fault_in(&wrong).unwrap();
            assert_eq!(fault, "a primitive cut by a face: inaccurate");
            let mut wrong = right;
            wrong.transformed[1][0] += 0.01;
            assert_eq!(job.fault_in(&wrong).unwrap(), "it misplaces a vertex");
        }
    }
}
