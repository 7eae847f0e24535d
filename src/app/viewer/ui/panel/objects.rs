//! The list of the objects: search, highlight, hide and isolate.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use egui::{Button, RichText, ScrollArea, Ui};

use crate::app::flags::objects::named;
use crate::app::viewer::actions::{Action, Field, Showing};
use crate::app::viewer::open::Open;
use crate::app::viewer::palette;
use crate::app::viewer::scene::{ObjectSet, Scene};
use crate::app::viewer::ui::bars::grouped;
use crate::app::viewer::ui::widgets::{button_if, switch, text_field};

const ROW: f32 = 20.0;
const MOST_ROWS: usize = 7;

#[derive(Default)]
pub struct ObjectList {
    search: String,
    /// The objects that were found, in which scene, and by which text.
    found: (Vec<usize>, Weak<Scene>, String),
    /// The highlight as the list last knew it. One from elsewhere is scrolled to.
    known: ObjectSet,
    /// The row that a click with Shift reaches from.
    anchor: usize,
}

/// The objects whose name, or the name of one above them, holds `text`.
fn search(scene: &Scene, text: &str) -> Vec<usize> {
    let text = text.trim().to_lowercase();
    let mut found = BTreeSet::from_iter(named(
        &format!("*{text}*"),
        &scene.model,
        &scene.model.bodies(),
    ));
    // The list has made up names for the objects that have none.
    let entries = scene.objects.entries.iter().enumerate();
    found.extend(
        entries
            .filter(|(_, own)| own.name.contains(&text))
            .map(|(at, _)| at),
    );
    found.into_iter().collect()
}

impl ObjectList {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        open: &mut Open,
        asked: Option<Field>,
        actions: &mut Vec<Action>,
    ) {
        let count = open.scene.objects.entries.len();
        if !self.found.1.ptr_eq(&Arc::downgrade(&open.scene)) {
            self.search.clear();
            self.found = (
                (0..count).collect(),
                Arc::downgrade(&open.scene),
                String::new(),
            );
        }
        let hint = format!("Search {} objects", grouped(count as u64));
        let texts = [
            &hint,
            "Finds names, with * for any text. Enter highlights all that are found (Ctrl+F)",
        ];
        let is_entered = count > 1
            && text_field(
                ui,
                (Field::Search, asked),
                &mut self.search,
                texts,
                f32::INFINITY,
            );
        if self.found.2 != self.search {
            (self.found.0, self.found.2) = (search(&open.scene, &self.search), self.search.clone());
        }
        if is_entered {
            open.state.shot.highlighted = Arc::new(self.found.0.iter().copied().collect());
        }
        self.rows(ui, open);

        let shot = &open.state.shot;
        let (has_chosen, has_hidden) = (!shot.highlighted.is_empty(), !shot.hidden.is_empty());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (is_enabled, label, tip, showing) in [
                (
                    has_chosen,
                    "Hide",
                    "Hides the highlighted objects (J)",
                    Showing::Hide,
                ),
                (
                    has_chosen,
                    "Isolate",
                    "Hides all but the highlighted objects (I)",
                    Showing::Isolate,
                ),
                (
                    has_chosen,
                    "Zoom to",
                    "Fits the camera to the highlighted objects",
                    Showing::ZoomTo,
                ),
                (
                    has_hidden,
                    "Show all",
                    "Brings back the hidden objects (Y)",
                    Showing::All,
                ),
            ] {
                actions.extend(
                    button_if(ui, is_enabled, label, tip).then_some(Action::Showing(showing)),
                );
            }
        });
        if count > 1 {
            let [found, highlighted, hidden] = [
                self.found.0.len(),
                shot.highlighted.len(),
                shot.hidden.len(),
            ]
            .map(|n| grouped(n as u64));
            ui.weak(format!(
                "{found} listed, {highlighted} highlighted, {hidden} hidden"
            ));
        }
    }

    fn rows(&mut self, ui: &mut Ui, open: &mut Open) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().button_padding.y = 0.0;
            // The height stays as a search narrows the list, so that nothing below it moves.
            let height = ROW * open.scene.objects.entries.len().min(MOST_ROWS) as f32;
            let area = ScrollArea::vertical().id_salt("objects").auto_shrink(false);
            let mut area = area.min_scrolled_height(height).max_height(height);
            if self.known != open.state.shot.highlighted
                && let Some(first) = open.state.shot.highlighted.first()
                && let Ok(row) = self.found.0.binary_search(first)
            {
                area = area.vertical_scroll_offset(ROW * row.saturating_sub(MOST_ROWS / 2) as f32);
            }
            area.show_rows(ui, ROW, self.found.0.len(), |ui, rows| {
                rows.for_each(|row| _ = ui.horizontal(|ui| self.row(ui, open, row)));
            });
        });
        self.known = Arc::clone(&open.state.shot.highlighted);
    }

    fn row(&mut self, ui: &mut Ui, open: &mut Open, row: usize) {
        let (object, state) = (self.found.0[row], &mut open.state);
        let entry = &open.scene.objects.entries[object];
        let toggled = |set: &ObjectSet| Arc::new(&**set ^ &BTreeSet::from([object]));
        let is_shown = !state.shot.hidden.contains(&object);
        if switch(ui, is_shown, "", "Shows or hides it") {
            state.hide(toggled(&state.shot.hidden), &open.scene);
        }
        let name = RichText::new(&entry.name).color(if is_shown {
            palette::TEXT
        } else {
            palette::FAINT
        });
        let button = Button::selectable(state.shot.highlighted.contains(&object), name).truncate();
        let response = ui.add(button).on_hover_ui(|ui| {
            ui.label(format!("#{} {}", object + 1, entry.name));
            if !entry.parent.is_empty() {
                ui.weak(format!("in {}", entry.parent));
            }
            ui.weak(format!("{} triangles", grouped(entry.triangles as u64)));
            ui.weak("A click highlights it. Ctrl or Shift adds to the highlight");
        });
        if response.clicked() {
            let (modifiers, highlighted) = (
                ui.input(|input| input.modifiers),
                &mut state.shot.highlighted,
            );
            let is_alone = highlighted.len() == 1 && highlighted.contains(&object);
            if modifiers.shift {
                let rows = self.found.0.iter().take(self.anchor.max(row) + 1);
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
