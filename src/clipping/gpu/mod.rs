//! This is the compute pass, which clips your buffers on your device.
//!
//! Describe your buffers with a [`Geometry`], make an [`Output`], and let a [`ClipPass`] record
//! into your encoder. It never submits or blocks, and needs no optional feature and no limit above
//! the default. To clip slices and get vectors back, use [`Clipper`](crate::Clipper) instead.
//!
//! ```
//! use clipspace::gpu::{Capacity, ClipPass, Geometry, Output};
//! use clipspace::wgpu::{self, util::DeviceExt};
//! use clipspace::{Topology, Volume};
//!
//! # let (device, queue) = clipspace::gpu::open_device()?;
//! let positions = [[0.0f32, 0.0, 0.5], [3.0, 0.0, 0.5], [0.0, 0.5, 0.5]];
//! let vertices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
//!     label: None,
//!     contents: bytemuck::cast_slice(&positions),
//!     usage: wgpu::BufferUsages::STORAGE,
//! });
//! let geometry = Geometry::new(Topology::Triangles, &vertices, 3).with_coordinates(3);
//! let pass = ClipPass::new(&device)?;
//! let output = Output::new(&device, Capacity::estimate(&geometry))?;
//!
//! let mut encoder = device.create_command_encoder(&Default::default());
//! pass.record(&mut encoder, &geometry, &Volume::new(), &output)?;
//! // Draw from `output` in the same encoder, or use it in your own compute pass.
//! queue.submit([encoder.finish()]);
//!
//! assert_eq!(output.read_counters()?.primitives, 2);
//! # Ok::<(), clipspace::Error>(())
//! ```
//!
//! For thousands of objects, give the geometry [`SceneTables`] and clip them all in one call. To draw
//! frames, use a [`ClippedView`](crate::render::ClippedView), which looks after the output for you.
//!
//! # Waiting, and browsers
//!
//! Each call that waits for the GPU has an `_async` version. In a browser only that works, and the
//! other gives [`Error::WouldBlock`](crate::Error::WouldBlock). Elsewhere the `_async` version polls the device
//! itself, so it needs no help from you but holds its thread until the GPU is done.
//!
//! A browser tells of a device's errors only later. The `_async` calls return them. Those of other
//! calls go where your own do: to your error scope, or to the device's handler and the console.

// The modules are in reading order, and each uses only those above it. `pass/plan.rs` lists the dispatches of
// a clip, and is the place to start for the way that a triangle takes.

mod constants;

mod device;

mod input;

mod output;

mod pass;

pub(crate) mod host;

mod self_test;

pub(crate) use device::{
    BufferWindow, Lease, UniformRing, binding_limit, block_on, extent, guarded, guarded_async,
    lock, placeholder, queue_of,
};
pub use device::{
    choose_adapter, choose_adapter_async, instance_descriptor, open_device, open_device_async,
};
pub use input::{Geometry, PreparedBuffer, Scalar, SceneBuffers, SceneTables};
pub(crate) use input::{HeldScene, TableWindows, check_alignment, check_buffer};
pub use output::{Capacity, Counters, Output, PendingCounters};
pub(crate) use output::{OutputKind, RawMaterial};
#[cfg(test)]
pub(crate) use pass::every_compute_shader;
pub(crate) use pass::scaled_plane;
pub use pass::{ClipPass, KernelShape};
