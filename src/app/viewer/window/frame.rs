//! Runs one frame of the window: it takes the input, shows the controls, draws the views and carries out the
//! actions.

use std::time::Duration;

use anyhow::anyhow;
use web_time::Instant;

use super::host::Host;
use super::screen::Screen;
use super::self_test::SelfTest;
use crate::app::viewer::gpu::Statistics;
use crate::app::viewer::session::Session;
use crate::app::viewer::state::Views;
use crate::app::viewer::ui::{Controls, Layout, Report, bind_views};

/// The pause before a frame is tried again, when the surface gave no texture.
const RETRY: Duration = Duration::from_millis(100);

/// What a frame did.
#[derive(Clone, Copy)]
pub struct FrameStatus {
    #[cfg(not(target_family = "wasm"))]
    pub is_drawn: bool,
    /// Whether it answered the pointer or a key.
    #[cfg(not(target_family = "wasm"))]
    pub had_input: bool,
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

    /// Polls the GPU without blocking, and returns whether it has finished.
    pub fn collect(&mut self, screen: &mut Screen) -> bool {
        let is_done = screen.renderer.collect().unwrap_or_else(|error| {
            if !screen.gpu.is_lost() {
                self.session.fail(&error);
            }
            true
        });
        let unanswered = screen.renderer.in_flight();
        if screen.pacer.update(Instant::now(), unanswered) || is_done {
            self.statistics = screen.renderer.statistics();
        }
        // The self-test waits until now, since it would take processor time from the first views.
        if is_done && matches!(screen.self_test, SelfTest::Due) {
            screen.self_test = SelfTest::start(&screen.gpu, &self.session.workers);
        }
        self.awaits_gpu = !is_done;
        is_done
    }

    fn poll_self_test(&mut self, screen: &mut Screen) {
        // A lost device's successor is tested in its turn.
        if let Some(error) = screen.self_test.poll().filter(|_| !screen.gpu.is_lost()) {
            let error = anyhow!("the self-test failed, so the views may be wrong: {error}");
            eprintln!("warning: {error}");
            self.session.fail(&error);
        }
    }

    /// Moves the warm-up on, and says whether it has just brought the first views.
    fn warm_up(&mut self, screen: &mut Screen) -> bool {
        let Some((open, area)) = self.session.open.as_ref().zip(self.area) else {
            return false;
        };
        let scale = screen.input.egui_ctx().pixels_per_point();
        let sizes = Layout::new(open.state.views, area, scale).sizes();
        let outcome = screen
            .warm_up
            .poll(&screen.gpu, &self.session.workers, open, sizes);
        match outcome {
            None => return false,
            Some(Ok(warmed)) => screen.adopt(warmed),
            Some(Err(error)) => self.session.fail(&error),
        }
        self.awaits_gpu = true;
        true
    }

    /// Draws a frame, and gives the time until the next one is wanted, if one is.
    pub fn frame(&mut self, screen: &mut Screen) -> anyhow::Result<Option<Duration>> {
        if !screen.has_area() {
            return Ok(None);
        }
        let context = screen.input.egui_ctx().clone();
        // A scene's camera is fitted to the views, so the first frame only measures them.
        let is_measured = self.area.is_some();
        if let Some(area) = self.area {
            let layout = Layout::new(Views::Camera, area, context.pixels_per_point());
            self.session.receive(layout.aspect())?;
        }
        let has_first_views = self.warm_up(screen);
        let Some(target) = screen.surface.acquire(&screen.gpu)? else {
            // A surface that changes under a frame is no news to the user.
            _ = screen.gpu.check();
            return Ok(Some(RETRY));
        };
        self.poll_self_test(screen);
        let is_moving = self.advance(self.controls.is_busy(&context));

        let mut actions = self.host.receive(&mut self.session);
        let mut adapter = screen.gpu.name();
        if let SelfTest::Failed = screen.self_test {
            adapter.insert_str(0, "FAILED THE SELF-TEST: ");
        } else if !screen.warm_up.is_done() {
            adapter.insert_str(0, "Compiling shaders for ");
        }
        let report = Report {
            adapter: &adapter,
            statistics: &self.statistics,
            expects_drop: self.host.expects_drop(screen),
        };
        #[cfg(not(target_family = "wasm"))]
        let had_input = screen.has_input();
        let mut output = context.run_ui(screen.take_input(), |ui| {
            let session = &mut self.session;
            self.area = Some(self.controls.show(ui, session, &report, &mut actions));
        });
        screen.painter.update(&mut output.textures_delta);
        screen
            .input
            .handle_platform_output(&screen.window, output.platform_output);
        let scale = output.pixels_per_point;
        let area = self.area.unwrap_or(egui::Rect::ZERO);
        // A software adapter keeps up with a movement at a lower resolution.
        let is_busy = self.controls.is_busy(&context);
        // A software adapter can keep up with a movement only at a lower resolution.
        let is_draft = screen.gpu.is_software() && (is_moving || is_busy);
        let open = self.session.open.as_ref();
        let must_ease_framing = !is_busy && open.is_some_and(|open| open.state.is_framing_held());
        let is_drawn = self.draw_views(screen, area, scale, is_draft) || has_first_views;
        let triangles = context.tessellate(output.shapes, scale);
        screen.painter.paint(&target.texture, &triangles, scale);
        screen.window.pre_present_notify();
        screen.gpu.queue.present(target);

        let wants_more = is_moving || !is_measured || !actions.is_empty() || screen.has_input();
        for action in actions {
            self.act(action, screen, area, scale);
        }
        // The controls were drawn before the session's update, so they need another frame if these change.
        let shown_in_controls = |session: &Session| {
            let history = session.open.as_ref().map(|open| &open.history);
            let steps = history.map(|history| (history.can_undo(), history.can_redo()));
            (session.notice.is_some(), steps)
        };
        let before = shown_in_controls(&self.session);
        self.session
            .update(is_busy || context.input(|input| input.pointer.any_down()));
        // A draw asks for another frame, since depth of field takes many.
        let wants_more = wants_more
            || is_drawn
            || must_ease_framing
            || before != shown_in_controls(&self.session);
        self.retitle(screen);
        let viewports = output.viewport_output.values();
        let delay = viewports.map(|viewport| viewport.repaint_delay).min();
        let delay = if wants_more {
            Some(Duration::ZERO)
        } else {
            delay.filter(|&delay| delay != Duration::MAX)
        };
        let is_working = self.session.is_working()
            || !screen.warm_up.is_done()
            || matches!(screen.self_test, SelfTest::Running(_));
        let status = FrameStatus {
            #[cfg(not(target_family = "wasm"))]
            is_drawn,
            #[cfg(not(target_family = "wasm"))]
            had_input,
            is_idle: delay.is_none() && !is_drawn && !self.awaits_gpu && !is_working,
        };
        self.host.after_frame(&self.session, status);
        Ok(delay)
    }

    /// Moves the observer on, and says whether it has further to go.
    fn advance(&mut self, is_busy: bool) -> bool {
        let (now, before) = (Instant::now(), self.advanced_at.take());
        // The limit keeps a stalled frame from skipping most of the animation.
        let seconds = before.map_or(0.0, |before| (now - before).as_secs_f64().min(0.25));
        // Both must advance, so this `|` does not short-circuit.
        let is_moving = self.session.open.as_mut().is_some_and(|open| {
            open.state.advance(seconds) | (!is_busy && open.state.ease_framing(seconds))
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
        let Some(open) = self
            .session
            .open
            .as_ref()
            .filter(|_| screen.warm_up.is_done())
        else {
            return false;
        };
        let shown = screen
            .renderer
            .show(&open.drawables(), &open.state.settings);
        let sizes = Layout::new(open.state.views, area, scale).sizes();
        let sizes = if is_draft { sizes.draft() } else { sizes };
        let drawn = shown.and_then(|()| screen.renderer.draw(&open.state, sizes));
        bind_views(&mut screen.painter, &screen.renderer);
        let is_drawn = drawn.unwrap_or_else(|error| {
            self.session.fail(&error);
            true
        });
        if is_drawn {
            screen.pacer.submit(Instant::now());
        }
        self.awaits_gpu |= is_drawn;
        is_drawn
    }

    fn retitle(&mut self, screen: &Screen) {
        let Some(open) = &self.session.open else {
            return;
        };
        let title = format!("{} - clipspace", open.scene.source.name());
        if title != self.title {
            self.host.set_title(screen, &title);
            self.title = title;
        }
    }
}
