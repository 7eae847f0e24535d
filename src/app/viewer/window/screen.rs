//! All that lives and dies with a window's device.

use std::sync::Arc;

use anyhow::anyhow;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::input::one_frame_of;
use super::surface::Surface;
use crate::viewer::gpu::{Gpu, Painter, Renderer};
use crate::viewer::ui;

pub struct Screen {
    /// Whether the driver passed its self-test, once that has been run.
    pub is_sound: Option<bool>,
    pub renderer: Renderer,
    pub painter: Painter,
    pub input: egui_winit::State,
    pub surface: Surface,
    pub gpu: Gpu,
    pub window: Arc<Window>,
}

impl Screen {
    pub fn new(event_loop: &ActiveEventLoop, window: Arc<Window>) -> anyhow::Result<Self> {
        let (gpu, surface) = open_on_any_back_end(event_loop, &window)?;
        let scale = Some(window.scale_factor() as f32);
        let side = Some(gpu.device.limits().max_texture_dimension_2d as usize);
        Ok(Self {
            is_sound: None,
            renderer: Renderer::new(&gpu),
            painter: Painter::new(&gpu, surface.format()),
            input: egui_winit::State::new(
                ui::context(),
                egui::ViewportId::ROOT,
                &window,
                scale,
                None,
                side,
            ),
            surface,
            gpu,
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
}

/// An adapter may claim to suit a window and then fail to, so each back end gets its turn.
fn open_on_any_back_end(
    event_loop: &ActiveEventLoop,
    window: &Arc<Window>,
) -> anyhow::Result<(Gpu, Surface)> {
    let (mut tried, mut failures) = (wgpu::Backends::empty(), Vec::new());
    loop {
        let display = Box::new(event_loop.owned_display_handle());
        let mut descriptor = clipspace::gpu::instance_descriptor().with_display_handle(display);
        descriptor.backends -= tried;
        let instance = wgpu::Instance::new(descriptor);
        let found = (instance.create_surface(Arc::clone(window)))
            .map_err(|_| clipspace::Error::NoAdapter("none can draw in a window".into()))
            .and_then(|surface| {
                Ok((
                    clipspace::gpu::choose_adapter(&instance, Some(&surface))?,
                    surface,
                ))
            });
        let (adapter, surface) = match found {
            Ok(found) => found,
            Err(error) if failures.is_empty() => return Err(error.into()),
            Err(_) => {
                return Err(anyhow!(
                    "no back end can draw in the window. Allow another with WGPU_BACKEND, or make \
                     a picture with `clipspace render`.\n{}",
                    failures.join("\n")
                ));
            }
        };
        let info = adapter.get_info();
        let opened = Gpu::on(adapter).and_then(|gpu| {
            let surface = Surface::new(instance, surface, window, &gpu)?;
            Ok((gpu, surface))
        });
        match opened {
            Ok(opened) => {
                for failure in failures {
                    eprintln!("warning: drawing on {:?}, not with {failure}", info.backend);
                }
                return Ok(opened);
            }
            Err(error) => failures.push(format!("{} on {:?}: {error:#}", info.name, info.backend)),
        }
        tried |= info.backend.into();
    }
}
