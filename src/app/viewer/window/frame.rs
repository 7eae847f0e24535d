//! One frame of the window: input, controls, actions, views.

use std::time::{Duration, Instant};

use anyhow::anyhow;

use super::log::Log;
use super::screen::Screen;
use crate::viewer::gpu::{Gpu, Statistics};
use crate::viewer::session::Session;
use crate::viewer::state::Views;
use crate::viewer::ui::{Controls, Layout, Report, bind_views};

/// The pause before a frame is tried again, when the surface gave no texture.
const RETRY: Duration = Duration::from_millis(100);

pub struct Viewer {
    pub session: Session,
    pub controls: Controls,
    statistics: Statistics,
    /// The area of the views in the last frame.
    area: Option<egui::Rect>,
    title: String,
    /// When the observer last moved on its way to a stage.
    advanced_at: Option<Instant>,
    log: Option<Log>,
    /// Whether views have been submitted whose counters are still to come.
    pub awaits_gpu: bool,
    pub wants_to_quit: bool,
}

impl Viewer {
    pub fn new(session: Session, verbose: bool) -> Self {
        Self {
            session,
            controls: Controls::new(),
            statistics: Statistics::default(),
            area: None,
            title: String::new(),
            advanced_at: None,
            log: verbose.then(Log::new),
            awaits_gpu: false,
            wants_to_quit: false,
        }
    }

    /// Looks at the GPU without waiting, and says whether it has finished.
    pub fn collect(&mut self, screen: &mut Screen) -> bool {
        let is_done = screen.renderer.collect().unwrap_or_else(|error| {
            if !screen.gpu.is_lost() {
                self.session.fail(&error);
            }
            true
        });
        if is_done {
            self.statistics = screen.renderer.statistics();
            if screen.is_sound.is_none() {
                screen.is_sound = Some(self.test_driver(&screen.gpu));
            }
        }
        self.awaits_gpu = !is_done;
        is_done
    }

    /// This comes after the first views, since some drivers compile a shader at its first use. It
    /// gets no thread, since wgpu panics where one holds OpenGL's context for long.
    fn test_driver(&mut self, gpu: &Gpu) -> bool {
        let start = Instant::now();
        match gpu.clip.self_test(&gpu.queue) {
            Ok(()) => log::info!("the self-test passed in {:.0?}", start.elapsed()),
            // The next device is tested in its turn.
            Err(_) if gpu.is_lost() => {}
            Err(error) => {
                let error = anyhow!("the self-test failed, so the views may be wrong: {error}");
                eprintln!("warning: {error}");
                self.session.fail(&error);
                return false;
            }
        }
        true
    }

    /// Draws a frame, and gives the time until the next one is wanted, if one is.
    pub fn frame(&mut self, screen: &mut Screen) -> anyhow::Result<Option<Duration>> {
        if !screen.has_area() {
            return Ok(None);
        }
        let Some(target) = screen.surface.acquire(&screen.gpu)? else {
            // A surface that changes under a frame is no news to the user.
            _ = screen.gpu.check();
            return Ok(Some(RETRY));
        };
        let context = screen.input.egui_ctx().clone();
        // A scene's camera is fitted to the views, so the first frame only measures them.
        let is_measured = self.area.is_some();
        if let Some(area) = self.area {
            self.session
                .receive(Layout::new(Views::Camera, area, context.pixels_per_point()).aspect())?;
        }
        let is_moving = self.advance();

        let (mut actions, mut adapter) = (Vec::new(), screen.gpu.name());
        if screen.is_sound == Some(false) {
            adapter.insert_str(0, "FAILED THE SELF-TEST: ");
        }
        let report = Report {
            adapter: &adapter,
            statistics: &self.statistics,
        };
        let mut output = context.run_ui(screen.take_input(), |ui| {
            self.area = Some(
                self.controls
                    .show(ui, &mut self.session, &report, &mut actions),
            );
        });
        screen.painter.update(&mut output.textures_delta);
        screen
            .input
            .handle_platform_output(&screen.window, output.platform_output);
        let scale = output.pixels_per_point;
        let area = self.area.unwrap_or(egui::Rect::ZERO);
        // A software adapter keeps up with a movement at a lower resolution.
        let is_software = screen.gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu;
        let is_draft = is_software && (is_moving || self.controls.is_busy(&context));
        let is_drawn = self.draw_views(screen, area, scale, is_draft);
        screen.painter.paint(
            &target.texture,
            &context.tessellate(output.shapes, scale),
            scale,
        );
        screen.window.pre_present_notify();
        screen.gpu.queue.present(target);

        let wants_more = is_moving || !is_measured || !actions.is_empty() || screen.has_input();
        actions
            .into_iter()
            .for_each(|action| self.act(action, screen, area, scale));
        let had_notice = self.session.notice.is_some();
        self.session.follow();
        let wants_more = wants_more || had_notice != self.session.notice.is_some();
        self.retitle(screen);
        let delay = output
            .viewport_output
            .values()
            .map(|viewport| viewport.repaint_delay)
            .min();
        let delay = if wants_more {
            Some(Duration::ZERO)
        } else {
            delay.filter(|&delay| delay != Duration::MAX)
        };
        if let Some(log) = self.log.as_mut().filter(|_| self.session.open.is_some()) {
            let is_idle = delay.is_none() && !self.awaits_gpu && !self.session.is_working();
            log.frame(&self.session.notice, is_drawn, is_idle);
        }
        Ok(delay)
    }

    fn advance(&mut self) -> bool {
        let (now, before) = (Instant::now(), self.advanced_at.take());
        let seconds = before.map_or(0.0, |before| (now - before).as_secs_f64().min(0.25));
        let is_moving = self
            .session
            .open
            .as_mut()
            .is_some_and(|open| open.state.advance(seconds));
        self.advanced_at = is_moving.then_some(now);
        is_moving
    }

    fn draw_views(
        &mut self,
        screen: &mut Screen,
        area: egui::Rect,
        scale: f32,
        is_draft: bool,
    ) -> bool {
        let Some(open) = &self.session.open else {
            return false;
        };
        let shown = screen.renderer.show(&open.scene, &open.cutaway);
        let sizes = Layout::new(open.state.views, area, scale).sizes();
        let drawn = shown.and_then(|()| {
            screen
                .renderer
                .draw(&open.state, if is_draft { sizes.draft() } else { sizes })
        });
        bind_views(&mut screen.painter, &screen.renderer);
        let is_drawn = drawn.unwrap_or_else(|error| {
            self.session.fail(&error);
            true
        });
        self.awaits_gpu |= is_drawn;
        is_drawn
    }

    fn retitle(&mut self, screen: &Screen) {
        let title = self
            .session
            .open
            .as_ref()
            .map(|open| format!("{} - clipspace", open.scene.source.name()));
        if let Some(title) = title.filter(|title| *title != self.title) {
            screen.window.set_title(&title);
            self.title = title;
        }
    }
}
