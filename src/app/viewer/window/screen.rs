//! A screen holds all that must be created anew when the window's device is lost.

use std::sync::Arc;
use std::time::Duration;

use winit::window::Window;

use super::input::one_frame_of;
use super::pacing::{BROWSER_LATENESS, Pacer};
use super::self_test::SelfTest;
use super::surface::WindowSurface;
use super::warm_up::{WarmUp, Warmed};
use crate::app::viewer::gpu::{Gpu, Painter, Renderer};
use crate::app::viewer::ui;

pub struct Screen {
    pub warm_up: WarmUp,
    pub self_test: SelfTest,
    pub pacer: Pacer,
    pub renderer: Renderer,
    pub painter: Painter,
    pub input: egui_winit::State,
    pub surface: WindowSurface,
    pub gpu: Gpu,
    pub window: Arc<Window>,
}

impl Screen {
    pub fn new(window: Arc<Window>, gpu: Gpu, surface: WindowSurface) -> Self {
        let scale = Some(window.scale_factor() as f32);
        let side = Some(gpu.device.limits().max_texture_dimension_2d as usize);
        Self {
            warm_up: WarmUp::new(&gpu),
            self_test: SelfTest::Due,
            pacer: Pacer::new(match cfg!(target_family = "wasm") {
                true => BROWSER_LATENESS,
                false => Duration::ZERO,
            }),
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
        }
    }

    /// Takes over a renderer, and moves the window to its device.
    pub fn adopt(&mut self, (gpu, renderer): Warmed) {
        self.renderer = renderer;
        if gpu.device != self.gpu.device {
            self.surface.release();
            self.painter = Painter::new(&gpu, self.surface.format());
            // egui sends only changes to its font atlas, so the new device needs the whole of it.
            let glyphs = self.input.egui_ctx().fonts(|fonts| fonts.image());
            let glyphs = egui::epaint::ImageDelta::full(glyphs, Default::default());
            self.painter.upload(egui::TextureId::default(), &glyphs);
            self.gpu = gpu;
        }
    }

    /// Hides the window, and waits for the threads that use the driver. A process that ends under
    /// a shader compiler may crash.
    #[cfg(not(target_family = "wasm"))]
    pub fn close(self) {
        self.window.set_visible(false);
        if let WarmUp::Running { task, .. } = self.warm_up {
            task.wait();
        }
        if let SelfTest::Running(task) = self.self_test {
            task.wait();
        }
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
