//! Carries out what the keys and the buttons asked for.

use std::sync::Arc;

use clap::ValueEnum;

use super::frame::Viewer;
use super::host::deliver;
use super::screen::Screen;
use crate::app::viewer::actions::{Action, Tool, cycle};
use crate::app::viewer::command::command_line;
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::export::{Export, ExportData, Kind};
use crate::app::viewer::scene::{Builtin, SceneSource};
use crate::app::viewer::session::Notice;
use crate::app::viewer::snapshot::png;
use crate::app::viewer::ui::Layout;

impl Viewer {
    pub fn act(&mut self, action: Action, screen: &mut Screen, area: egui::Rect, scale: f32) {
        let session = &mut self.session;
        self.wants_to_quit |= action == Action::Quit;
        let Some(open) = &mut session.open else {
            return;
        };
        let size = Layout::new(open.state.views, area, scale).size();
        match action {
            Action::Change(change) => change.apply(&mut open.state),
            Action::Open(path) => session.load(session.flags.file(path)),
            Action::Load(source) => session.load(source),
            Action::ObjectAction(object_action) => {
                object_action.apply(&mut open.state, &open.scene)
            }
            Action::NextScene(steps) => match open.scene.source {
                SceneSource::Builtin(builtin) => {
                    let next = cycle(Builtin::value_variants(), builtin, steps);
                    session.load(SceneSource::Builtin(next));
                }
                // One stray key must not cost the user their model and its section.
                SceneSource::File { .. } => {
                    let text = "A model is open: choose a built-in scene from the list at the top of the panel";
                    session.notice = Some(Notice::Warning(text.into()));
                }
            },
            Action::Reset => open.reset(),
            Action::Undo => open.history.undo(&mut open.state),
            Action::Redo => open.history.redo(&mut open.state),
            Action::Pick(click) => open.pick(click),
            Action::PickCut => open.pick_cut(),
            Action::Tool(tool) if self.controls.tool == tool => self.controls.tool = Tool::Pick,
            Action::Tool(tool) => self.controls.tool = tool,
            Action::MeasureTo(click) => open.measure_to(click),
            Action::MeasureDiameter(click) => {
                // The notice may be the error of the last attempt.
                session.notice = None;
                open.measure_diameter(click);
            }
            // Messages and the key list close first, so that the same press does not clear the marks too.
            Action::Dismiss if session.notice.is_some() || self.controls.shows_keys => {
                (session.notice, self.controls.shows_keys) = (None, false);
            }
            Action::Dismiss => {
                open.state.marks = Default::default();
                open.state.settings.highlighted = Default::default();
                self.controls.tool = Tool::Pick;
            }
            Action::Browse => self.host.browse(&session.workers),
            #[cfg(not(target_family = "wasm"))]
            Action::BrowseExport => self
                .host
                .browse_export(&session.workers, &self.controls.export),
            #[cfg(not(target_family = "wasm"))]
            Action::ExportTo(path) => {
                let mut export = self.controls.export.clone();
                export.name = path.to_string_lossy().into_owned();
                // With an extension added, it is not the file that the user agreed to replace.
                let may_replace = export.path() == path;
                self.export(screen, (export, may_replace), (size, scale));
            }
            Action::CopyView => {
                let text = self.host.view_text(screen, open);
                self.copy(screen, &text);
            }
            Action::Check if !screen.warm_up.is_done() => {
                let text = "There is no frame to check until the shaders are compiled";
                session.notice = Some(Notice::Warning(text.into()));
            }
            Action::Check => session.report(
                "Checking against the CPU reference",
                screen.renderer.check(),
            ),
            Action::Export => {
                self.export(screen, (self.controls.export.clone(), false), (size, scale))
            }
            Action::CopyCommand => {
                match command_line(&open.scene, &open.state, size, &self.controls.export) {
                    Ok(command) => self.copy(screen, &command),
                    Err(error) => session.fail(&error),
                }
            }
            Action::Ask(field) => self.controls.asks_for = Some(field),
            Action::Help => self.controls.shows_keys ^= true,
            Action::Quit => {}
        }
    }

    fn copy(&mut self, screen: &mut Screen, text: &str) {
        self.host.copy(screen, text);
        self.session.notice = Some(Notice::Done(format!("Copied: {text}")));
    }

    fn export(
        &mut self,
        screen: &Screen,
        (export, may_replace): (Export, bool),
        picture: ([u32; 2], f32),
    ) {
        let Some(open) = &self.session.open else {
            return;
        };
        let scene = Arc::clone(&open.scene);
        let state = open.state.clone();
        let gpu = screen.gpu.clone();
        self.session.write("Exporting", async move || {
            let data = match export.kind() {
                // The window's caps may be lagging behind.
                Kind::Picture => {
                    let drawables = Drawables::new(&scene, &state.settings)?;
                    ExportData::Bytes(png(&gpu, &drawables, &state, picture).await?)
                }
                _ => export.cut(&scene, &state.settings)?,
            };
            let contents = export.contents(&state.settings);
            Ok(deliver(data, &export.path(), may_replace, &contents)?.join("\n"))
        });
    }
}
