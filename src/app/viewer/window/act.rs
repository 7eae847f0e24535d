//! Carries out what the keys and the buttons asked for.

use std::sync::Arc;

use clap::ValueEnum;

use super::frame::Viewer;
use super::screen::Screen;
use crate::viewer::actions::{Action, cycle};
use crate::viewer::command::command_line;
use crate::viewer::export::{Kind, unused_path};
use crate::viewer::scene::{Builtin, Source};
use crate::viewer::session::Notice;
use crate::viewer::snapshot::write_png;
use crate::viewer::ui::Layout;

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
            Action::Show(builtin) => session.load(Source::Builtin(builtin)),
            Action::NextScene(steps) => match open.scene.source {
                Source::Builtin(builtin) => {
                    session.load(Source::Builtin(cycle(
                        Builtin::value_variants(),
                        builtin,
                        steps,
                    )));
                }
                // One stray key must not cost the user their model and its section.
                Source::File { .. } => {
                    let text = "A model is open: choose a built-in scene from the list at the top of the panel";
                    session.notice = Some(Notice::Warning(text.into()));
                }
            },
            Action::Reset => session.reset(),
            Action::Pick(click) => session.pick(click),
            Action::Dismiss => {
                (open.pick, session.notice, self.controls.shows_keys) = (None, None, false)
            }
            Action::Check => session.report(
                "Checking against the CPU reference",
                screen.renderer.check(),
            ),
            Action::Export => self.export(screen, size, scale),
            Action::CopyCommand => {
                match command_line(&open.scene.source, &open.state, size, &self.controls.export) {
                    Ok(command) => {
                        session.notice = Some(Notice::Done(format!("Copied: {command}")));
                        screen.input.set_clipboard_text(command);
                    }
                    Err(error) => session.fail(&error),
                }
            }
            Action::Ask(field) => self.controls.asks_for = Some(field),
            Action::Help => self.controls.shows_keys ^= true,
            Action::Quit => {}
        }
    }

    fn export(&mut self, screen: &Screen, size: [u32; 2], scale: f32) {
        let Some(open) = &self.session.open else {
            return;
        };
        let (scene, state) = (Arc::clone(&open.scene), open.state.clone());
        let (export, gpu) = (self.controls.export.clone(), screen.gpu.clone());
        self.session.write("Exporting", move || {
            let path = unused_path(&std::path::absolute(export.path())?);
            let mut lines = vec![format!(
                "Wrote {} to {}",
                export.contents(&state.shot.section),
                path.display()
            )];
            match export.kind() {
                Kind::Picture => write_png(&gpu, &scene, &state, (size, scale), &path)?,
                _ => lines.extend(export.write_cut(&scene, &state.shot, &path)?),
            }
            Ok(lines.join("\n"))
        });
    }
}
