//! Runs the window's event loop, and decides when a frame is drawn. An idle window draws none.
//!
//! All that differs between the desktop and a browser is in a `Host`. `desktop` and `browser` each have one.

mod act;
#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod desktop;
mod frame;
mod input;
mod pacing;
mod screen;
mod self_test;
mod surface;
mod warm_up;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use web_time::Instant;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::WindowId;

#[cfg(target_family = "wasm")]
use browser as host;
#[cfg(target_family = "wasm")]
pub use browser::open_page;
#[cfg(not(target_family = "wasm"))]
use desktop as host;
#[cfg(not(target_family = "wasm"))]
pub use desktop::{NoDisplay, open_window};
use frame::Viewer;
use screen::Screen;

/// How often the GPU is asked whether it has finished, while it has work.
const POLL: Duration = Duration::from_millis(3);

struct Application {
    viewer: Viewer,
    screen: Option<Screen>,
    /// When the next frame is wanted. An idle window wants none.
    due: Option<Instant>,
    is_hidden: bool,
}

impl Application {
    fn new(viewer: Viewer) -> Self {
        Self {
            viewer,
            screen: None,
            due: None,
            is_hidden: false,
        }
    }

    fn want_frame(&mut self, when: Instant) {
        self.due = Some(self.due.map_or(when, |due| due.min(when)));
    }

    fn stop_if_failed(&mut self, event_loop: &ActiveEventLoop, outcome: anyhow::Result<()>) {
        if let Err(error) = outcome {
            self.viewer.host.stop(error);
            event_loop.exit();
        }
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> anyhow::Result<()> {
        let window = match self.screen.take() {
            Some(screen) => screen.into_window(),
            None => {
                let window =
                    event_loop.create_window(self.viewer.host.window_attributes(event_loop));
                Arc::new(window.context("cannot open a window")?)
            }
        };
        let (gpu, surface) = self.viewer.host.connect(event_loop, &window)?;
        self.screen = Some(Screen::new(window, gpu, surface));
        self.want_frame(Instant::now());
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> anyhow::Result<()> {
        // The state lives outside the screen, so a lost device can simply be replaced.
        if let Some(screen) = &self.screen
            && screen.gpu.is_lost()
        {
            self.open(event_loop)?;
        }
        let Some(screen) = self.screen.as_mut().filter(|_| !self.is_hidden) else {
            return Ok(());
        };
        let delay = self.viewer.frame(screen)?;
        self.due = delay.and_then(|delay| Instant::now().checked_add(delay));
        if self.viewer.wants_to_quit {
            event_loop.exit();
        }
        Ok(())
    }
}

impl ApplicationHandler for Application {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let outcome = self.open(event_loop);
        self.stop_if_failed(event_loop, outcome);
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.want_frame(Instant::now());
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = &mut self.screen else {
            return;
        };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                let outcome = self.redraw(event_loop);
                self.stop_if_failed(event_loop, outcome);
            }
            WindowEvent::Occluded(is_hidden) => {
                self.is_hidden = is_hidden;
                self.want_frame(Instant::now());
            }
            event => {
                if screen.input.on_window_event(&screen.window, &event).repaint {
                    self.want_frame(Instant::now());
                }
            }
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(screen) = &mut self.screen else {
            return;
        };
        let now = Instant::now();
        if self.viewer.awaits_gpu && self.viewer.collect(screen) {
            self.due = Some(now);
        }
        let next_poll = self.viewer.awaits_gpu.then(|| now + POLL);
        // While the GPU is behind, no frame is started, so that input does not queue up.
        if next_poll.is_some() && !screen.pacer.has_room(now) {
            return event_loop.set_control_flow(ControlFlow::WaitUntil(now + POLL));
        }
        if self.due.take_if(|due| *due <= now).is_some() {
            screen.window.request_redraw();
        }
        let wake = self.due.into_iter().chain(next_poll).min();
        event_loop.set_control_flow(wake.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        #[cfg(not(target_family = "wasm"))]
        {
            self.viewer.session.finish_writing();
            self.screen.take().into_iter().for_each(Screen::close);
        }
        // The surface and the clipboard must go before the display does.
        self.screen = None;
    }
}
