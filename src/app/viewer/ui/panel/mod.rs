//! The side panel has the scene at the top, and below it the controls for inspecting or for learning.

mod camera;
mod clipping;
mod export;
mod learn;
mod look;
mod measure;
mod objects;
mod section;
mod view;

use egui::Ui;

use super::Controls;
use super::widgets::{button, button_if, collapsible, dropdown, tab_row, text_field, variants};
use crate::app::flags::formats;
use crate::app::viewer::actions::{Action, Field};
use crate::app::viewer::export::typed_path;
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::scene::SceneSource;
use crate::app::viewer::session::Session;
use crate::app::viewer::state::Panel;
pub use objects::ObjectList;

impl Controls {
    pub(super) fn panel(&mut self, ui: &mut Ui, session: &mut Session, actions: &mut Vec<Action>) {
        ui.set_width(super::PANEL_WIDTH - 22.0);
        let asked = self.asks_for.take();
        let Some(open) = &mut session.open else {
            return;
        };
        if asked == Some(Field::Search) {
            open.state.panel = Panel::Inspect;
        }
        self.scene(ui, open, asked, actions);
        if open.state.panel == Panel::Inspect {
            let is_asked = asked == Some(Field::Search);
            collapsible(ui, "Objects", is_asked, |ui| {
                self.objects.show(ui, open, asked, actions)
            });
            collapsible(ui, "View", false, |ui| view::show(ui, open, actions));
            collapsible(ui, "Section", false, |ui| {
                section::show(ui, open, &mut self.shows_handles, actions)
            });
            collapsible(ui, "Measure", false, |ui| {
                measure::show(ui, open, self.tool, actions)
            });
        } else {
            collapsible(ui, "Stage", false, |ui| {
                learn::stage(ui, &open.state, self.picture, actions)
            });
            collapsible(ui, "Pick", false, |ui| {
                learn::pick(ui, &mut open.state, self.picture, actions)
            });
            collapsible(ui, "Clipping", false, |ui| {
                clipping::show(ui, &mut open.state.settings)
            });
            collapsible(ui, "Camera", false, |ui| camera::show(ui, open, actions));
        }
        collapsible(ui, "Look", false, |ui| look::show(ui, open));
        collapsible(ui, "Export", asked == Some(Field::Export), |ui| {
            export::show(ui, (&mut self.export, &open.state.settings), asked, actions)
        });
    }

    fn scene(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenScene,
        asked: Option<Field>,
        actions: &mut Vec<Action>,
    ) {
        ui.horizontal(|ui| {
            let name = open.scene.source.name();
            let tip = "The built-in scenes (PgUp, PgDn)";
            if let Some(builtin) = dropdown(ui, (&name, tip, 190.0), variants) {
                actions.push(Action::Load(SceneSource::Builtin(builtin)));
            }
            let titles = formats::titles();
            let tip = &format!("Chooses an {titles} file. You can also drop one here (Ctrl+O)");
            if button(ui, "Open…", tip) {
                actions.push(Action::Browse);
            }
        });
        if !cfg!(target_family = "wasm") {
            let texts = [
                "Drop a model, or type its path",
                "Enter opens the file (Ctrl+L)",
            ];
            let field = (Field::Model, asked);
            let is_entered = text_field(ui, field, &mut self.path, texts, f32::INFINITY);
            if is_entered && !self.path.trim().is_empty() {
                actions.push(Action::Open(typed_path(&self.path)));
            }
        }
        if open.scene.about.is_empty() {
            let size = open
                .scene
                .coordinates(open.scene.bounds.max - open.scene.bounds.min);
            let unit = open.state.settings.unit_of(&open.scene);
            let unit = unit.map_or("", |unit| unit.name());
            ui.weak(format!("Size {} {unit}", size.join(" × ")));
        } else {
            ui.weak(&open.scene.about);
        }
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            tab_row(ui, "", &mut open.state.panel, variants());
            ui.add_space(4.0);
            #[rustfmt::skip]
            let buttons = [
                (open.history.can_undo(), "Undo", "Takes back the last change (Ctrl+Z)", Action::Undo),
                (open.history.can_redo(), "Redo", "Makes that change again (Ctrl+Y)", Action::Redo),
                (true, "Reset", "Back to how the scene opened (R)", Action::Reset),
            ];
            for (is_enabled, label, tip, action) in buttons {
                if button_if(ui, is_enabled, label, tip) {
                    actions.push(action);
                }
            }
        });
    }
}
