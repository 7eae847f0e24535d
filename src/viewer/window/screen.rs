//! A window's surface, and all that lives and dies with its device.

use std::sync::Arc;

use anyhow::Context;
use wgpu::CurrentSurfaceTexture;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::input::one_frame_of;
use crate::viewer::gpu::{Gpu, Painter, Renderer};
use crate::viewer::ui;

pub struct Screen {
    pub renderer: Renderer,
    pub painter: Painter,
    pub input: egui_winit::State,
    surface: Option<wgpu::Surface<'static>>,
    configuration: wgpu::SurfaceConfiguration,
    /// Whether the surface must be configured before it is used.
    is_stale: bool,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    pub window: Arc<Window>,
}

impl Screen {
    pub fn new(event_loop: &ActiveEventLoop, window: Arc<Window>) -> anyhow::Result<Self> {
        let display = Box::new(event_loop.owned_display_handle());
        let instance =
            wgpu::Instance::new(clipspace::gpu::instance_descriptor().with_display_handle(display));
        let surface = instance.create_surface(Arc::clone(&window));
        let surface =
            surface.map_err(|_| clipspace::Error::NoAdapter("none can draw in a window".into()))?;
        let gpu = Gpu::open(&instance, Some(&surface))?;
        let configuration = surface.get_default_config(&gpu.adapter, 1, 1);
        let mut configuration = configuration.context("the adapter cannot draw in this window")?;
        // egui's colours are made to be blended in gamma space.
        let plain = [
            wgpu::TextureFormat::Bgra8Unorm,
            wgpu::TextureFormat::Rgba8Unorm,
        ];
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        configuration.format = formats
            .into_iter()
            .find(|format| plain.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;

        let scale = Some(window.scale_factor() as f32);
        let side = Some(gpu.device.limits().max_texture_dimension_2d as usize);
        Ok(Self {
            renderer: Renderer::new(&gpu)?,
            painter: Painter::new(&gpu, configuration.format),
            input: egui_winit::State::new(
                ui::context(),
                egui::ViewportId::ROOT,
                &window,
                scale,
                None,
                side,
            ),
            surface: Some(surface),
            configuration,
            is_stale: true,
            gpu,
            instance,
            window,
        })
    }

    pub fn into_window(self) -> Arc<Window> {
        self.window
    }

    /// The input for the next frame. Some may be left for later ones.
    pub fn take_input(&mut self) -> egui::RawInput {
        let mut input = self.input.take_egui_input(&self.window);
        self.input.egui_input_mut().events = input.events.split_off(one_frame_of(&input.events));
        input
    }

    pub fn has_input(&self) -> bool {
        !self.input.egui_input().events.is_empty()
    }

    /// Whether the window has any pixels. On some systems a minimised one has none.
    pub fn has_area(&self) -> bool {
        let size = self.window.inner_size();
        size.width > 0 && size.height > 0
    }

    /// The texture for this frame, or nothing if the frame should be tried again soon.
    pub fn acquire(&mut self) -> anyhow::Result<Option<wgpu::SurfaceTexture>> {
        let surface = match self.surface.take() {
            Some(surface) => surface,
            None => self
                .instance
                .create_surface(Arc::clone(&self.window))
                .context("the window's surface is lost")?,
        };
        let most = self.gpu.device.limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.clamp(1, most));
        if self.is_stale || size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            surface.configure(&self.gpu.device, &self.configuration);
        }
        let current = surface.get_current_texture();
        self.is_stale = !matches!(
            current,
            CurrentSurfaceTexture::Success(_)
                | CurrentSurfaceTexture::Timeout
                | CurrentSurfaceTexture::Occluded
        );
        self.surface = Some(surface).filter(|_| !matches!(current, CurrentSurfaceTexture::Lost));
        Ok(match current {
            CurrentSurfaceTexture::Success(texture)
            | CurrentSurfaceTexture::Suboptimal(texture) => Some(texture),
            _ => None,
        })
    }
}
