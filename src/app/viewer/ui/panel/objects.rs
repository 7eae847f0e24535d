//! The object list lets the user search, highlight, hide and isolate objects.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use egui::{Button, RichText, ScrollArea, Ui};

use crate::app::flags::objects::named;
use crate::app::viewer::actions::{Action, Field, ObjectAction};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::palette;
use crate::app::viewer::scene::{ObjectSet, Scene};
use crate::app::viewer::ui::bars::grouped;
use crate::app::viewer::ui::widgets::{button_if, checkbox, text_field};

const ROW: f32 = 20.0;
const MAX_ROWS: usize = 7;

#[derive(Default)]
pub struct ObjectList {
    search: String,
    /// The objects that match the search.
    found: Vec<usize>,
    /// The scene and the text that `found` was made for, so that no frame searches again.
    searched_scene: Weak<Scene>,
    searched_text: String,
    /// The highlight as the list last knew it. One from elsewhere is scrolled to.
    known: ObjectSet,
    /// The row that a click with Shift reaches from.
    anchor: usize,
}

/// The objects whose name, or the name of one above them, holds `text`.
fn search(scene: &Scene, text: &str) -> Vec<usize> {
    let text = text.trim().to_lowercase();
    let pattern = format!("*{text}*");
    let mut found = BTreeSet::from_iter(named(&pattern, &scene.model, &scene.model.bodies()));
    // The list has made up names for the objects that have none.
    for (index, entry) in scene.objects.entries.iter().enumerate() {
        if entry.name.contains(&text) {
            found.insert(index);
        }
    }
    found.into_iter().collect()
}

impl ObjectList {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut OpenScene,
        asked: Option<Field>,
        actions: &mut Vec<Action>,
    ) {
        let count = open.scene.objects.entries.len();
        if !self.searched_scene.ptr_eq(&Arc::downgrade(&open.scene)) {
            self.search.clear();
            self.found = (0..count).collect();
            self.searched_scene = Arc::downgrade(&open.scene);
            self.searched_text.clear();
        }
        let hint = format!("Search {} objects", grouped(count as u64));
        let texts = [
            &hint,
            "Finds names, with * for any text. Enter highlights all that are found (Ctrl+F)",
        ];
        let field = (Field::Search, asked);
        let is_entered = count > 1 && text_field(ui, field, &mut self.search, texts, f32::INFINITY);
        if self.searched_text != self.search {
            self.found = search(&open.scene, &self.search);
            self.searched_text = self.search.clone();
        }
        if is_entered {
            open.state.settings.highlighted = Arc::new(self.found.iter().copied().collect());
        }
        self.rows(ui, open);

        let settings = &open.state.settings;
        let (has_chosen, has_hidden) = (
            !settings.highlighted.is_empty(),
            !settings.hidden.is_empty(),
        );
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            #[rustfmt::skip]
            let buttons = [
                (has_chosen, "Hide", "Hides the highlighted objects (J)", ObjectAction::Hide),
                (has_chosen, "Isolate", "Hides all but the highlighted objects (I)", ObjectAction::Isolate),
                (has_chosen, "Zoom to", "Fits the camera to the highlighted objects", ObjectAction::ZoomTo),
                (has_hidden, "Show all", "Brings back the hidden objects (Y)", ObjectAction::All),
            ];
            for (is_enabled, label, tip, object_action) in buttons {
                if button_if(ui, is_enabled, label, tip) {
                    actions.push(Action::ObjectAction(object_action));
                }
            }
        });
        if count > 1 {
            let found = grouped(self.found.len() as u64);
            let highlighted = grouped(settings.highlighted.len() as u64);
            let hidden = grouped(settings.hidden.len() as u64);
            ui.weak(format!(
                "{found} listed, {highlighted} highlighted, {hidden} hidden"
            ));
        }
    }

    fn rows(&mut self, ui: &mut Ui, open: &mut OpenScene) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().button_padding.y = 0.0;
            // The height stays as a search narrows the list, so that nothing below it moves.
            let height = ROW * open.scene.objects.entries.len().min(MAX_ROWS) as f32;
            let area = ScrollArea::vertical().id_salt("objects").auto_shrink(false);
            let mut area = area.min_scrolled_height(height).max_height(height);
            if self.known != open.state.settings.highlighted
                && let Some(first) = open.state.settings.highlighted.first()
                && let Ok(row) = self.found.binary_search(first)
            {
                area = area.vertical_scroll_offset(ROW * row.saturating_sub(MAX_ROWS / 2) as f32);
            }
            // Only the visible rows are laid out, since a model may have thousands of objects.
            area.show_rows(ui, ROW, self.found.len(), |ui, rows| {
                rows.for_each(|row| _ = ui.horizontal(|ui| self.row(ui, open, row)));
            });
        });
        self.known = Arc::clone(&open.state.settings.highlighted);
    }

    fn row(&mut self, ui: &mut Ui, open: &mut OpenScene, row: usize) {
        let (object, state) = (self.found[row], &mut open.state);
        let entry = &open.scene.objects.entries[object];
        let toggled = |set: &ObjectSet| Arc::new(&**set ^ &BTreeSet::from([object]));
        let is_shown = !state.settings.hidden.contains(&object);
        if checkbox(ui, is_shown, "", "Shows or hides it") {
            state.hide(toggled(&state.settings.hidden), &open.scene);
        }
        let name = RichText::new(&entry.name).color(if is_shown {
            palette::TEXT
        } else {
            palette::FAINT
        });
        let button =
            Button::selectable(state.settings.highlighted.contains(&object), name).truncate();
        let response = ui.add(button).on_hover_ui(|ui| {
            ui.label(format!("#{} {}", object + 1, entry.name));
            if !entry.parent.is_empty() {
                ui.weak(format!("in {}", entry.parent));
            }
            ui.weak(format!("{} triangles", grouped(entry.triangles as u64)));
            ui.weak("A click highlights it. Ctrl or Shift adds to the highlight");
        });
        if response.clicked() {
            let modifiers = ui.input(|input| input.modifiers);
            let highlighted = &mut state.settings.highlighted;
            let is_alone = highlighted.len() == 1 && highlighted.contains(&object);
            if modifiers.shift {
                let rows = self.found.iter().take(self.anchor.max(row) + 1);
                Arc::make_mut(highlighted).extend(rows.skip(self.anchor.min(row)));
            } else if modifiers.command || is_alone {
                *highlighted = toggled(highlighted);
            } else {
                *highlighted = Arc::new([object].into());
            }
            self.anchor = row;
        }
    }
}
