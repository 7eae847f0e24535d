//! One frame of the window: input, controls, actions, views.

use std::time::Duration;

use anyhow::anyhow;
use web_time::Instant;

use super::host::Host;
use super::screen::{Screen, SelfTest};
use crate::app::viewer::gpu::Statistics;
use crate::app::viewer::session::Session;
use crate::app::viewer::state::Views;
use crate::app::viewer::ui::{Controls, Layout, Report, bind_views};

/// The pause before a frame is tried again, when the surface gave no texture.
const RETRY: Duration = Duration::from_millis(100);

/// What a frame did.
#[derive(Clone, Copy)]
pub struct Pace {
    #[cfg(not(target_family = "wasm"))]
    pub is_drawn: bool,
    /// Whether no other frame will follow by itself.
    pub is_idle: bool,
}

pub struct Viewer {
    pub host: Host,
    pub session: Session,
    pub controls: Controls,
    statistics: Statistics,
    /// The area of the views in the last frame.
    area: Option<egui::Rect>,
    title: String,
    /// When the observer last moved on its way to a stage.
    advanced_at: Option<Instant>,
    /// Whether views have been submitted whose counters are still to come.
    pub awaits_gpu: bool,
    pub wants_to_quit: bool,
}

impl Viewer {
    pub fn new(session: Session, host: Host) -> Self {
        Self {
            host,
            session,
            controls: Controls::new(),
            statistics: Statistics::default(),
            area: None,
            title: String::new(),
            advanced_at: None,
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
            if let SelfTest::Due = screen.self_test {
                self.test_driver(screen);
            }
        }
        self.awaits_gpu = !is_done;
        is_done
    }

    /// This comes after the first views, since some drivers compile a shader at its first use. It
    /// gets no thread, since wgpu panics where one holds OpenGL's context for long.
    fn test_driver(&mut self, screen: &mut Screen) {
        let gpu = screen.gpu.clone();
        screen.self_test = SelfTest::Running(self.session.workers.start_here(async move || {
            let start = Instant::now();
            gpu.clip.self_test_async(&gpu.queue).await?;
            log::info!("the self-test passed in {:.0?}", start.elapsed());
            Ok(())
        }));
    }

    fn hear_of_driver(&mut self, screen: &mut Screen) {
        let SelfTest::Running(task) = &mut screen.self_test else {
            return;
        };
        match task.poll() {
            None => {}
            // A lost device's successor is tested in its turn.
            Some(Err(error)) if !screen.gpu.is_lost() => {
                let error = anyhow!("the self-test failed, so the views may be wrong: {error}");
                eprintln!("warning: {error}");
                self.session.fail(&error);
                screen.self_test = SelfTest::Failed;
            }
            Some(_) => screen.self_test = SelfTest::Passed,
        }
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
        self.hear_of_driver(screen);
        let is_moving = self.advance(self.controls.is_busy(&context));

        let (mut actions, mut adapter) = (self.host.receive(&mut self.session), screen.gpu.name());
        if let SelfTest::Failed = screen.self_test {
            adapter.insert_str(0, "FAILED THE SELF-TEST: ");
        }
        let report = Report {
            adapter: &adapter,
            statistics: &self.statistics,
            expects_drop: self.host.expects_drop(screen),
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
        let is_busy = self.controls.is_busy(&context);
        let is_draft = is_software && (is_moving || is_busy);
        let is_unsettled = !is_busy
            && self
                .session
                .open
                .as_ref()
                .is_some_and(|open| open.state.is_framing_held());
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
        // The controls that have just been drawn show these.
        let outlook = |session: &Session| {
            let steps = session
                .open
                .as_ref()
                .map(|open| (open.history.can_undo(), open.history.can_redo()));
            (session.notice.is_some(), steps)
        };
        let before = outlook(&self.session);
        self.session
            .follow(is_busy || context.input(|input| input.pointer.any_down()));
        let wants_more = wants_more || is_unsettled || before != outlook(&self.session);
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
        let is_working =
            self.session.is_working() || matches!(screen.self_test, SelfTest::Running(_));
        let pace = Pace {
            #[cfg(not(target_family = "wasm"))]
            is_drawn,
            is_idle: delay.is_none() && !is_drawn && !self.awaits_gpu && !is_working,
        };
        self.host.after_frame(&self.session, pace);
        Ok(delay)
    }

    /// Moves the observer on, and says whether it has further to go.
    fn advance(&mut self, is_busy: bool) -> bool {
        let (now, before) = (Instant::now(), self.advanced_at.take());
        let seconds = before.map_or(0.0, |before| (now - before).as_secs_f64().min(0.25));
        let is_moving = self.session.open.as_mut().is_some_and(|open| {
            open.state.advance(seconds) | (!is_busy && open.state.settle_framing(seconds))
        });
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
        let shown = screen.renderer.show(&open.exhibit(), &open.state.shot);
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
            self.host.set_title(screen, &title);
            self.title = title;
        }
    }
}
