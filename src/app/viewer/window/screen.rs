//! All that lives and dies with a window's device.

use std::sync::Arc;

use winit::window::Window;

use super::input::one_frame_of;
use super::surface::WindowSurface;
use crate::app::viewer::gpu::{Gpu, Painter, Renderer};
use crate::app::viewer::tasks::Task;
use crate::app::viewer::ui;

pub enum SelfTest {
    Due,
    Running(Task<()>),
    Passed,
    Failed,
}

pub struct Screen {
    pub self_test: SelfTest,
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
            self_test: SelfTest::Due,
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
