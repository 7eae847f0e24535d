//! Opens the viewer's GPU device, and holds the helpers that its passes share.

mod accumulator;
mod layer;
mod painter;
mod passes;
mod renderer;
mod selection;
mod target;
mod timer;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, bail};
use clipspace::gpu::ClipPass;

pub use painter::Painter;
use passes::DrawPasses;
pub use renderer::{Renderer, Sizes, Statistics};

#[derive(Clone)]
pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub clip: Arc<ClipPass>,
    draw: Arc<DrawPasses>,
    /// The first error that wgpu has reported since the last look.
    fault: Arc<Mutex<Option<String>>>,
    is_lost: Arc<AtomicBool>,
}

impl Gpu {
    /// Opens a device with no window.
    #[cfg(not(target_family = "wasm"))]
    pub async fn open() -> anyhow::Result<Self> {
        let instance = wgpu::Instance::new(clipspace::gpu::instance_descriptor());
        Self::on(clipspace::gpu::choose_adapter(&instance, None)?).await
    }

    /// The one device of the tests, which take turns on it. Each new one compiles all shaders again.
    #[cfg(test)]
    pub fn for_test() -> std::sync::MutexGuard<'static, Self> {
        static GPU: std::sync::LazyLock<Mutex<Gpu>> =
            std::sync::LazyLock::new(|| pollster::block_on(Gpu::open()).unwrap().into());
        GPU.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn on(adapter: wgpu::Adapter) -> anyhow::Result<Self> {
        let offered = adapter.limits();
        Self::within(adapter, offered).await
    }

    /// Opens a device with no limit above those `offered`. A pipeline that needs more fails when it is
    /// created.
    pub async fn within(adapter: wgpu::Adapter, offered: wgpu::Limits) -> anyhow::Result<Self> {
        let limits = wgpu::Limits::default().or_worse_values_from(&offered);
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("clipspace viewer"),
            // Both features are optional, so only those that the adapter has are asked for.
            required_features: adapter.features()
                & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::INDIRECT_FIRST_INSTANCE),
            required_limits: limits.using_resolution(offered),
            ..Default::default()
        };
        let name = adapter.get_info().name;
        let refusal =
            || format!("cannot use {name}: choose another with WGPU_BACKEND or WGPU_ADAPTER_NAME");
        let (device, queue) = (adapter.request_device(&descriptor).await).with_context(refusal)?;
        let gpu = Self {
            clip: ClipPass::new(&device).with_context(refusal)?.into(),
            draw: Arc::default(),
            adapter,
            device,
            queue,
            fault: Arc::default(),
            is_lost: Arc::default(),
        };
        // wgpu's default handler panics. The window shows the error and carries on.
        let (fault, is_lost) = (Arc::clone(&gpu.fault), Arc::clone(&gpu.is_lost));
        gpu.device
            .on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
                let mut fault = fault.lock().unwrap_or_else(PoisonError::into_inner);
                fault.get_or_insert_with(|| error.to_string());
            }));
        gpu.device
            .set_device_lost_callback(move |_, _| is_lost.store(true, Ordering::Relaxed));
        Ok(gpu)
    }

    /// Opens a second device on the same adapter, or returns this one if that fails.
    pub async fn sibling(self) -> Self {
        Self::on(self.adapter.clone()).await.unwrap_or(self)
    }

    /// Whether another thread may use the device for long. On OpenGL, wgpu panics if one holds the context.
    pub fn suits_threads(&self) -> bool {
        !cfg!(target_family = "wasm") && self.adapter.get_info().backend != wgpu::Backend::Gl
    }

    pub fn is_software(&self) -> bool {
        self.adapter.get_info().device_type == wgpu::DeviceType::Cpu
    }

    /// The adapter and its back end.
    pub fn name(&self) -> String {
        let info = self.adapter.get_info();
        match info.name.trim() {
            // A browser may withhold the adapter's name.
            "" => format!("{:?}", info.backend),
            name => format!("{name}, {:?}", info.backend),
        }
    }

    /// Waits for all that has been submitted.
    pub async fn finish(&self) -> anyhow::Result<()> {
        let (done, is_done) = futures_channel::oneshot::channel();
        self.queue.on_submitted_work_done(move || _ = done.send(()));
        // A browser cannot block, and runs the callback by itself.
        if !cfg!(target_family = "wasm") {
            self.device.poll(wgpu::PollType::wait_indefinitely())?;
        }
        is_done.await.context("the GPU device is lost")
    }

    pub fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    /// Fails if wgpu has reported an error since the last call.
    pub fn check(&self) -> anyhow::Result<()> {
        let mut fault = self.fault.lock().unwrap_or_else(PoisonError::into_inner);
        match fault.take() {
            Some(fault) => bail!("the GPU device reported: {fault}"),
            None => Ok(()),
        }
    }
}

pub fn extent([width, height]: [u32; 2]) -> wgpu::Extent3d {
    wgpu::Extent3d {
        width,
        height,
        depth_or_array_layers: 1,
    }
}

pub fn texture_descriptor(
    label: &'static str,
    size: [u32; 2],
    format: wgpu::TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: Some(label),
        size: extent(size),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

/// Writes rows of RGBA bytes.
fn write_texels(gpu: &Gpu, place: wgpu::TexelCopyTextureInfo, size: [u32; 2], texels: &[u8]) {
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(4 * size[0]),
        ..Default::default()
    };
    gpu.queue.write_texture(place, texels, layout, extent(size));
}

fn color_attachment(
    view: &wgpu::TextureView,
    clear: wgpu::Color,
) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: wgpu::Operations {
            load: wgpu::LoadOp::Clear(clear),
            store: wgpu::StoreOp::Store,
        },
    }
}

/// Creates a 2D pipeline with no depth test, whose vertex entry point is `vertex`.
fn flat_pipeline(
    device: &wgpu::Device,
    buffers: &[Option<wgpu::VertexBufferLayout>],
    fragment: wgpu::FragmentState,
) -> wgpu::RenderPipeline {
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: fragment.entry_point,
        layout: None,
        vertex: wgpu::VertexState {
            module: fragment.module,
            entry_point: Some("vertex"),
            compilation_options: Default::default(),
            buffers,
        },
        fragment: Some(fragment),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

/// Binds `resources` in order, as the pipeline's first group.
fn bind(
    device: &wgpu::Device,
    pipeline: &wgpu::RenderPipeline,
    resources: &[wgpu::BindingResource],
) -> wgpu::BindGroup {
    let entry = |(resource, binding)| wgpu::BindGroupEntry { binding, resource };
    device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &Vec::from_iter(resources.iter().cloned().zip(0..).map(entry)),
    })
}
