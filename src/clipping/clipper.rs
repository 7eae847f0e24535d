//! A [`Clipper`] takes slices and gives vectors back, on any back end.

use fearless_simd::Level;

use super::reference;
use crate::clipping::cpu::Workspace;
use crate::clipping::data::error::named_option;
use crate::clipping::gpu::host::Host;
use crate::clipping::gpu::{self, ClipPass};
use crate::{Clipped, Error, Input, Volume};

/// Where the clipping is done. All give the same primitives, indices and new vertices, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// SIMD, and the threads of the current `rayon` pool. It needs no GPU.
    #[default]
    Cpu,
    /// The compute pass, on the adapter that `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` select.
    Gpu,
    /// Rational arithmetic, rounded once: slow, and plainly right.
    Reference,
}

impl Backend {
    /// Every back end.
    pub const ALL: &[Self] = &[Self::Cpu, Self::Gpu, Self::Reference];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cpu => "cpu",
            Self::Gpu => "gpu",
            Self::Reference => "reference",
        }
    }
}
named_option!(Backend);

/// Clips geometry in host memory and waits for the result.
///
/// ```
/// use clipspace::{Backend, Clipper, Input, Volume};
///
/// // The third corner is behind the eye.
/// let positions = [[-1.0, -0.5, 2.0, 3.0], [1.0, -0.5, 2.0, 3.0], [0.0, -0.5, -2.0, -1.0]];
/// let input = Input::triangles(&positions);
/// let clipped = Clipper::new(Backend::Gpu)?.clip(&input, &Volume::new())?;
/// assert_eq!(clipped.indices(), [0, 1, 3, 0, 3, 4]);
/// assert_eq!(clipped.new_vertices()[0].weights, [0.0, 0.5, 0.5]);
/// # Ok::<(), clipspace::Error>(())
/// ```
#[derive(Debug)]
pub struct Clipper(Engine);

#[derive(Debug)]
enum Engine {
    Cpu(Workspace),
    Gpu(Box<ClipPass>, wgpu::Queue),
    Reference,
}

impl Clipper {
    /// Sets up a back end. Only [`Backend::Gpu`] can fail, and it never falls back to another.
    pub fn new(backend: Backend) -> Result<Self, Error> {
        match backend {
            Backend::Gpu => gpu::block_on("Clipper::new", Self::new_async(backend)),
            Backend::Cpu => Ok(Self(Engine::Cpu(Workspace::new(Level::new())))),
            Backend::Reference => Ok(Self(Engine::Reference)),
        }
    }

    /// As [`new`](Self::new), in a browser too. See [`gpu`](gpu#waiting-and-browsers).
    pub async fn new_async(backend: Backend) -> Result<Self, Error> {
        if backend != Backend::Gpu {
            return Self::new(backend);
        }
        let (device, queue) = gpu::open_device_async().await?;
        gpu::guarded_async(&device, || Self::on_queue(&device, &queue)).await
    }

    /// Sets up the GPU back end on a device of yours.
    pub fn on_device(device: &wgpu::Device) -> Result<Self, Error> {
        let queue = gpu::queue_of(device).ok_or(Error::NeedsQueue("Clipper::on_queue"))?;
        Self::on_queue(device, &queue)
    }

    /// As [`on_device`](Self::on_device), on wgpu 30 too.
    pub fn on_queue(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, Error> {
        let pass = Box::new(ClipPass::new(device)?.with_queue(queue));
        Ok(Self(Engine::Gpu(pass, queue.clone())))
    }

    /// Clips `input` to `volume`.
    pub fn clip(&mut self, input: &Input, volume: &Volume) -> Result<Clipped, Error> {
        let mut output = Clipped::default();
        self.clip_into(input, volume, &mut output)?;
        Ok(output)
    }

    /// As [`clip`](Self::clip), in a browser too. Only the GPU back end yields.
    pub async fn clip_async(
        &mut self,
        input: &Input<'_>,
        volume: &Volume,
    ) -> Result<Clipped, Error> {
        let Engine::Gpu(pass, queue) = &self.0 else {
            return self.clip(input, volume);
        };
        input.validate()?;
        Host::new(pass, queue, volume).clip(input).await
    }

    /// As [`clip`](Self::clip), but reuses the memory of `output`.
    pub fn clip_into(
        &mut self,
        input: &Input,
        volume: &Volume,
        output: &mut Clipped,
    ) -> Result<(), Error> {
        input.validate()?;
        match &mut self.0 {
            Engine::Cpu(workspace) => workspace.clip(input, volume, output)?,
            Engine::Gpu(pass, queue) => {
                let host = Host::new(pass, queue, volume);
                *output = gpu::block_on("Clipper::clip", host.clip(input))?;
            }
            Engine::Reference => *output = reference::clip(input, volume)?,
        }
        Ok(())
    }
}
