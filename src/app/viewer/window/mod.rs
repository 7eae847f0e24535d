//! The window: its event loop, and when a frame is drawn.

mod act;
mod frame;
mod input;
mod log;
mod screen;
mod surface;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::flags::SceneFlags;
use super::session::Session;
use frame::Viewer;
use screen::Screen;

/// How often the GPU is asked whether it has finished, while it has work.
const POLL: Duration = Duration::from_millis(3);

#[derive(Debug, thiserror::Error)]
#[error("there is no display")]
pub struct NoDisplay;

struct Application {
    viewer: Viewer,
    size: [u32; 2],
    screen: Option<Screen>,
    /// When the next frame is wanted. An idle window wants none.
    due: Option<Instant>,
    is_hidden: bool,
    outcome: anyhow::Result<()>,
}

/// Runs the window until it is closed. It fails with [`NoDisplay`] if none can be opened.
pub fn open_window(flags: &SceneFlags, size: [u32; 2], verbose: bool) -> anyhow::Result<()> {
    let event_loop = EventLoop::with_user_event()
        .build()
        .map_err(|_| NoDisplay)?;
    let proxy = event_loop.create_proxy();
    let session = Session::new(flags.clone(), move || _ = proxy.send_event(()));
    let mut application = Application {
        viewer: Viewer::new(session, verbose),
        size,
        screen: None,
        due: None,
        is_hidden: false,
        outcome: Ok(()),
    };
    event_loop
        .run_app(&mut application)
        .context("the window's event loop failed")?;
    application.outcome
}

impl Application {
    fn want_frame(&mut self, when: Instant) {
        self.due = Some(self.due.map_or(when, |due| due.min(when)));
    }

    fn stop_if_failed(&mut self, event_loop: &ActiveEventLoop, outcome: anyhow::Result<()>) {
        if outcome.is_err() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }

    fn open(&mut self, event_loop: &ActiveEventLoop) -> anyhow::Result<()> {
        let window = match self.screen.take() {
            Some(screen) => screen.into_window(),
            None => {
                let monitor = event_loop
                    .primary_monitor()
                    .or(event_loop.available_monitors().next());
                let room =
                    monitor.map(|monitor| monitor.size().to_logical::<u32>(monitor.scale_factor()));
                let [width, height] = match room.filter(|room| room.width > 0 && room.height > 0) {
                    Some(room) => [self.size[0].min(room.width), self.size[1].min(room.height)],
                    None => self.size,
                };
                let attributes = Window::default_attributes()
                    .with_title("clipspace")
                    .with_inner_size(winit::dpi::LogicalSize::new(width, height));
                Arc::new(
                    event_loop
                        .create_window(attributes)
                        .context("cannot open a window")?,
                )
            }
        };
        self.screen = Some(Screen::new(event_loop, window)?);
        self.want_frame(Instant::now());
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> anyhow::Result<()> {
        if self
            .screen
            .as_ref()
            .is_some_and(|screen| screen.gpu.is_lost())
        {
            self.open(event_loop)?;
        }
        let Some(screen) = self.screen.as_mut().filter(|_| !self.is_hidden) else {
            return Ok(());
        };
        self.due = self
            .viewer
            .frame(screen)?
            .and_then(|delay| Instant::now().checked_add(delay));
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
        // No frame starts until the last is done, so that input never queues up behind a slow GPU.
        if self.viewer.awaits_gpu {
            if !self.viewer.collect(screen) {
                return event_loop.set_control_flow(ControlFlow::WaitUntil(now + POLL));
            }
            self.due = Some(now);
        }
        if self.due.take_if(|due| *due <= now).is_some() {
            screen.window.request_redraw();
        }
        event_loop.set_control_flow(self.due.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.viewer.session.finish_writing();
        // The surface and the clipboard must go before the display does.
        self.screen = None;
    }
}
