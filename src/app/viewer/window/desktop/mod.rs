//! Connects the viewer to a desktop: the window's size, the file dialogs, the clipboard and the disk.

mod back_end;
mod log;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, bail};
use clipspace::mesh::Format;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowAttributes};

use super::Application;
use super::frame::{FrameStatus, Viewer};
use super::screen::Screen;
use super::surface::WindowSurface;
use crate::app::viewer::actions::Action;
use crate::app::viewer::command::view_command;
use crate::app::viewer::export::{Export, ExportData, unused_path};
use crate::app::viewer::flags::SceneFlags;
use crate::app::viewer::gpu::Gpu;
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::session::Session;
use crate::app::viewer::tasks::{Task, Workers};
use log::Log;

#[derive(Debug, thiserror::Error)]
#[error("there is no display")]
pub struct NoDisplay;

pub struct Host {
    size: [u32; 2],
    log: Option<Log>,
    /// The dialog that is open.
    dialog: Option<Task<Option<Action>>>,
    outcome: anyhow::Result<()>,
}

/// Runs the window until it is closed. It fails with [`NoDisplay`] if none can be opened.
pub fn open_window(flags: &SceneFlags, size: [u32; 2], verbose: bool) -> anyhow::Result<()> {
    let event_loop = EventLoop::with_user_event()
        .build()
        .map_err(|_| NoDisplay)?;
    let proxy = event_loop.create_proxy();
    let workers = Workers::new(move || _ = proxy.send_event(()));
    let session = Session::new(flags.clone(), workers);
    let host = Host {
        size,
        log: verbose.then(Log::new),
        dialog: None,
        outcome: Ok(()),
    };
    let mut application = Application::new(Viewer::new(session, host));
    (event_loop.run_app(&mut application)).context("the window's event loop failed")?;
    application.viewer.host.outcome
}

impl Host {
    pub fn window_attributes(&self, event_loop: &ActiveEventLoop) -> WindowAttributes {
        let monitor = event_loop
            .primary_monitor()
            .or(event_loop.available_monitors().next());
        let room = monitor.map(|monitor| monitor.size().to_logical::<u32>(monitor.scale_factor()));
        let [width, height] = match room.filter(|room| room.width > 0 && room.height > 0) {
            Some(room) => [self.size[0].min(room.width), self.size[1].min(room.height)],
            None => self.size,
        };
        Window::default_attributes()
            .with_title("clipspace")
            .with_inner_size(winit::dpi::LogicalSize::new(width, height))
    }

    pub fn connect(
        &mut self,
        event_loop: &ActiveEventLoop,
        window: &Arc<Window>,
    ) -> anyhow::Result<(Gpu, WindowSurface)> {
        back_end::open_on_any_back_end(event_loop, window)
    }

    pub fn stop(&mut self, error: anyhow::Error) {
        self.outcome = Err(error);
    }

    pub fn expects_drop(&self, screen: &Screen) -> bool {
        !screen.input.egui_input().hovered_files.is_empty()
    }

    /// What the user has asked for outside the window.
    pub fn receive(&mut self, session: &mut Session) -> Vec<Action> {
        match Task::take(&mut self.dialog) {
            Some(Ok(Some(action))) => return vec![action],
            Some(Err(error)) => session.fail(&error),
            _ => {}
        }
        Vec::new()
    }

    pub fn after_frame(&mut self, session: &Session, status: FrameStatus) {
        if let Some(log) = self.log.as_mut().filter(|_| session.open.is_some()) {
            log.frame(&session.notice, status);
        }
    }

    pub fn browse(&mut self, workers: &Workers) {
        let names = Format::ALL.iter().map(|format| format.name());
        // Some dialogs mind the case, and CAD programs like capitals.
        let extensions: Vec<_> = names
            .flat_map(|name| [name.to_owned(), name.to_uppercase()])
            .collect();
        let dialog = rfd::AsyncFileDialog::new().set_title("Open a model");
        let dialog = dialog
            .add_filter("Models", &extensions)
            .add_filter("All files", &["*"]);
        self.ask(workers, || dialog.pick_file(), Action::Open);
    }

    pub fn browse_export(&mut self, workers: &Workers, export: &Export) {
        let (path, (extension, _)) = (export.path(), export.format());
        let dialog = rfd::AsyncFileDialog::new().set_title("Export");
        let dialog = dialog.set_file_name(path.file_name().unwrap_or_default().to_string_lossy());
        let dialog = dialog.add_filter(extension, &[extension]);
        self.ask(workers, || dialog.save_file(), Action::ExportTo);
    }

    /// macOS wants a dialog to be opened on this thread. Its answer is awaited on another.
    fn ask<F: Future<Output = Option<rfd::FileHandle>> + Send + 'static>(
        &mut self,
        workers: &Workers,
        open: impl FnOnce() -> F,
        action: fn(std::path::PathBuf) -> Action,
    ) {
        if self.dialog.is_none() {
            let answer = open();
            self.dialog = Some(workers.start(async move || match answer.await {
                None if may_lack_dialogs() => bail!(
                    "No file was chosen. If no dialog opened, install xdg-desktop-portal or zenity, \
                     or type the path in the panel"
                ),
                file => Ok(file.map(|file| action(file.path().to_owned()))),
            }));
        }
    }

    pub fn set_title(&self, screen: &Screen, title: &str) {
        screen.window.set_title(title);
    }

    pub fn copy(&self, screen: &mut Screen, text: &str) {
        screen.input.set_clipboard_text(text.to_owned());
    }

    /// What brings the view back.
    pub fn view_text(&self, screen: &Screen, open: &OpenScene) -> String {
        let window = &screen.window;
        let size = window.inner_size().to_logical::<u32>(window.scale_factor());
        view_command(&open.scene.source, &open.state, size.into())
    }
}

/// On Linux a dialog is another program's, and its absence looks like Cancel.
fn may_lack_dialogs() -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    cfg!(target_os = "linux")
        && !std::env::split_paths(&folders).any(|at| at.join("zenity").exists())
}

/// Writes an export at `path`, or unless it `may_replace`, beside a file that is there. Gives the
/// lines to tell the user, the first of them about `contents`.
pub fn deliver(
    data: ExportData,
    path: &Path,
    may_replace: bool,
    contents: &str,
) -> anyhow::Result<Vec<String>> {
    let path = std::path::absolute(path)?;
    let path = match may_replace {
        true => path,
        false => unused_path(&path),
    };
    let mut lines = vec![format!("Wrote {contents} to {}", path.display())];
    lines.extend(data.write(&path)?);
    Ok(lines)
}
