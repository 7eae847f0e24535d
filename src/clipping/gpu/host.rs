//! This is the GPU back end of `Clipper`. It uploads slices, clips them, grows the output and tries again until
//! all fits, and reads the result back. Input that is too large for one output is split.

mod mesh;
mod scene;

use wgpu::BufferUsages;

use super::device::{guarded_async, submit, upload_storage};
use super::input::{Geometry, PreparedBuffer, SceneTables};
use super::output::{Capacity, Output};
use super::pass::ClipPass;
use crate::{Clipped, Error, Input, Instance, MeshRange, Volume};

/// What stays the same through all the submissions of one clip.
pub(crate) struct Host<'a> {
    pub pass: &'a ClipPass,
    pub queue: &'a wgpu::Queue,
    pub volume: &'a Volume,
}

/// An input's vertices, indices and AABBs on the device.
pub(super) struct Buffers {
    vertices: wgpu::Buffer,
    indices: Option<wgpu::Buffer>,
    bounds: Option<PreparedBuffer>,
}

impl<'a> Host<'a> {
    pub fn new(pass: &'a ClipPass, queue: &'a wgpu::Queue, volume: &'a Volume) -> Self {
        Self {
            pass,
            queue,
            volume,
        }
    }

    pub async fn clip(&self, input: &Input<'_>) -> Result<Clipped, Error> {
        match input.scene {
            Some(tables) => self.clip_scene(input, tables).await,
            None => self.clip_mesh(input).await,
        }
    }

    /// Clips into an output that starts from `first_guess`, and grows until all fits.
    pub(super) async fn fill(
        &self,
        geometry: &Geometry<'_>,
        first_guess: fn(&Geometry) -> Capacity,
    ) -> Result<Output, Error> {
        let device = &self.pass.device;
        // Each step has error scopes of its own, since a browser reports errors only when they are awaited.
        let mut output =
            guarded_async(device, || Output::new(device, first_guess(geometry))).await?;
        loop {
            let record =
                |encoder: &mut _| self.pass.record(encoder, geometry, self.volume, &output);
            submit(device, self.queue, record).await?;
            let counters = output.read_counters_async(self.queue).await?;
            if !guarded_async(device, || output.grow(&counters)).await? {
                return Ok(output);
            }
        }
    }

    pub(super) async fn upload(&self, input: &Input<'_>) -> Result<Buffers, Error> {
        let (device, plain) = (&self.pass.device, BufferUsages::empty());
        let indices = |indices| upload_storage(device, "clipspace input indices", indices, plain);
        let bounds = |bounds| PreparedBuffer::new(device, bounds);
        let upload_all = || {
            Ok(Buffers {
                vertices: upload_storage(device, "clipspace vertices", input.floats, plain)?,
                indices: input.indices.map(indices).transpose()?,
                bounds: input.prepared.map(bounds).transpose()?,
            })
        };
        guarded_async(device, upload_all).await
    }

    pub(super) async fn upload_tables(
        &self,
        meshes: &[MeshRange],
        instances: &[Instance],
    ) -> Result<SceneTables, Error> {
        let device = &self.pass.device;
        guarded_async(device, || SceneTables::new(device, meshes, instances)).await
    }
}

impl Buffers {
    /// The geometry of the input that these were uploaded from, without its scene.
    pub fn geometry(&self, input: &Input) -> Geometry<'_> {
        let mut geometry =
            Geometry::new(input.topology, &self.vertices, input.vertex_count() as u32);
        if let Some(indices) = &self.indices {
            let count = input.shape().corners as u32;
            geometry = geometry.with_indices(indices, wgpu::IndexFormat::Uint32, count);
        }
        geometry.matrix = input.matrix;
        geometry.prepared = self.bounds.as_ref();
        geometry.with_coordinates(input.coordinates as u32)
    }
}
