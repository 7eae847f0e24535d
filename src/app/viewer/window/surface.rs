//! Keeps a window's surface configured through resizes and losses.

use std::sync::Arc;

use anyhow::{Context, anyhow};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use crate::app::viewer::gpu::Gpu;

/// Frames in a row for which configuring may fail. A window that is being resized spoils a few.
const MAX_FAILURES: u32 = 100;

pub struct WindowSurface {
    surface: Option<wgpu::Surface<'static>>,
    configuration: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before it is used.
    is_stale: bool,
    failures: u32,
    instance: wgpu::Instance,
    window: Arc<Window>,
}

impl WindowSurface {
    /// Fails if `surface` cannot be configured for `gpu`.
    pub fn new(
        instance: wgpu::Instance,
        surface: wgpu::Surface<'static>,
        window: &Arc<Window>,
        gpu: &Gpu,
    ) -> anyhow::Result<Self> {
        let [width, height] = pixels_of(window, gpu);
        let configuration = surface.get_default_config(&gpu.adapter, width, height);
        let mut configuration = configuration.context("the adapter cannot draw in this window")?;
        // egui's colours are made to be blended in gamma space.
        use wgpu::TextureFormat::{Bgra8Unorm, Rgba8Unorm};
        let mut formats = surface.get_capabilities(&gpu.adapter).formats.into_iter();
        if let Some(format) = formats.find(|format| matches!(format, Bgra8Unorm | Rgba8Unorm)) {
            configuration.format = format;
        }
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        configure(&surface, gpu, &configuration)?;
        Ok(Self {
            surface: Some(surface),
            configuration,
            is_stale: false,
            failures: 0,
            instance,
            window: Arc::clone(window),
        })
    }

    pub fn format(&self) -> wgpu::TextureFormat {
        self.configuration.format
    }

    /// Frees the window for another device. The next frame makes a new surface.
    pub fn release(&mut self) {
        (self.surface, self.is_stale) = (None, true);
    }

    /// The texture for this frame, or nothing if the frame should be tried again soon.
    pub fn acquire(&mut self, gpu: &Gpu) -> anyhow::Result<Option<wgpu::SurfaceTexture>> {
        let surface = match self.surface.take() {
            Some(surface) => surface,
            None => self
                .instance
                .create_surface(Arc::clone(&self.window))
                .context("the window's surface is lost")?,
        };
        let surface = self.surface.insert(surface);
        let size = pixels_of(&self.window, gpu);
        if self.is_stale || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            // wgpu may panic if a surface is asked for a texture after this has failed.
            if let Err(error) = configure(surface, gpu, &self.configuration) {
                self.is_stale = true;
                self.failures += 1;
                return match self.failures < MAX_FAILURES {
                    true => Ok(None),
                    false => Err(error.context(gpu.name())),
                };
            }
            self.failures = 0;
        }
        let current = surface.get_current_texture();
        self.is_stale = !matches!(
            current,
            CurrentSurfaceTexture::Success(_)
                | CurrentSurfaceTexture::Timeout
                | CurrentSurfaceTexture::Occluded
        );
        self.surface
            .take_if(|_| matches!(current, CurrentSurfaceTexture::Lost));
        Ok(match current {
            CurrentSurfaceTexture::Success(texture)
            | CurrentSurfaceTexture::Suboptimal(texture) => Some(texture),
            _ => None,
        })
    }
}

fn pixels_of(window: &Window, gpu: &Gpu) -> [u32; 2] {
    let most = gpu.device.limits().max_texture_dimension_2d;
    <[u32; 2]>::from(window.inner_size()).map(|side| side.clamp(1, most))
}

fn configure(
    surface: &wgpu::Surface,
    gpu: &Gpu,
    configuration: &wgpu::SurfaceConfiguration,
) -> anyhow::Result<()> {
    // A browser reports errors only later, to the device's handler, so there is nothing to wait for.
    if cfg!(target_family = "wasm") {
        // A browser tells of errors only later, and then to the device's handler.
        surface.configure(&gpu.device, configuration);
        return Ok(());
    }
    let scope = gpu.device.push_error_scope(wgpu::ErrorFilter::Validation);
    surface.configure(&gpu.device, configuration);
    let cause = match pollster::block_on(scope.pop()) {
        Some(error) => error.to_string(),
        None if gpu.is_lost() => "the device is lost".into(),
        None => return Ok(()),
    };
    // wgpu puts the cause itself last.
    let cause = cause.trim().lines().last().unwrap_or_default().trim();
    Err(anyhow!(
        "the window's surface cannot be configured: {cause}"
    ))
}
