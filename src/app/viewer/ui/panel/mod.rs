//! The side panel, and its sections for the scene, the clipper, the look and export.

use clipspace::NegativeW;
use clipspace::render::{Interpolation, Wireframe};
use egui::{CollapsingHeader, ComboBox, RichText, TextEdit, Ui};

use super::{Controls, camera_controls, choice, named, section_controls, slider, variants};
use crate::viewer::actions::{Action, Field};
use crate::viewer::export::{DEFAULT_NAME, FORMATS, Kind, typed_path};
use crate::viewer::scene::{Builtin, Source};
use crate::viewer::session::{Open, Session};
use crate::viewer::state::{Look, Shot, UNLIMITED};
use crate::viewer::value_help;

fn section(ui: &mut Ui, title: &str, must_open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    CollapsingHeader::new(RichText::new(title).strong())
        .default_open(true)
        .open(must_open.then_some(true))
        .show_unindented(ui, contents);
}

/// Shows a field, emptied and with the keyboard if it was asked for. Says whether it was entered.
fn text_field(
    ui: &mut Ui,
    (field, asked): (Field, Option<Field>),
    text: &mut String,
    hint: &str,
    width: f32,
) -> bool {
    let id = egui::Id::unique(field);
    if asked == Some(field) {
        text.clear();
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    // `lost_focus` would miss an Enter that comes in the frame in which the field was given the keyboard.
    let is_entered = ui.memory(|memory| memory.has_focus(id))
        && ui.input(|input| input.key_pressed(egui::Key::Enter));
    let edit = TextEdit::singleline(text).id(id).hint_text(hint);
    let response = ui.add(edit.desired_width(width));
    if asked == Some(field) {
        response.scroll_to_me(Some(egui::Align::Center));
    }
    is_entered
}

impl Controls {
    pub(super) fn panel(&mut self, ui: &mut Ui, session: &mut Session, actions: &mut Vec<Action>) {
        ui.set_width(super::PANEL_WIDTH - 22.0);
        let asked = self.asks_for.take();
        let Some(open) = &mut session.open else {
            return;
        };
        self.scene(ui, open, asked, actions);
        section(ui, "Camera", false, |ui| {
            camera_controls::show(ui, open, actions)
        });
        section(ui, "Clipping", false, |ui| {
            clipping(ui, &mut open.state.shot)
        });
        section(ui, "Section", false, |ui| {
            section_controls::show(ui, open, &mut self.shows_handles, actions)
        });
        section(ui, "Look", false, |ui| look(ui, &mut open.state.shot.look));
        section(ui, "Export", asked == Some(Field::Export), |ui| {
            self.export(ui, asked, actions)
        });
    }

    fn scene(&mut self, ui: &mut Ui, open: &Open, asked: Option<Field>, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            let list = ComboBox::from_id_salt("scene")
                .width(196.0)
                .height(400.0)
                .truncate();
            list.selected_text(open.scene.source.name())
                .show_ui(ui, |ui| {
                    for (builtin, name) in variants::<Builtin>() {
                        let is_open = open.scene.source == Source::Builtin(builtin);
                        if ui
                            .selectable_label(is_open, format!("{name}: {}", value_help(builtin)))
                            .clicked()
                        {
                            actions.push(Action::Show(builtin));
                        }
                    }
                });
            if ui
                .button("Reset")
                .on_hover_text("Back to how the scene opened (R)")
                .clicked()
            {
                actions.push(Action::Reset);
            }
        });
        let (hint, width) = ("Drop a model, or type its path", f32::INFINITY);
        let is_entered = text_field(ui, (Field::Model, asked), &mut self.path, hint, width);
        if is_entered && !self.path.trim().is_empty() {
            actions.push(Action::Open(typed_path(&self.path)));
        }
        if open.scene.about.is_empty() {
            let size = (open.scene.bounds.max - open.scene.bounds.min)
                .to_array()
                .map(super::short);
            ui.weak(format!("Size {}", size.join(" × ")));
        } else {
            ui.weak(&open.scene.about);
        }
    }

    fn export(&mut self, ui: &mut Ui, asked: Option<Field>, actions: &mut Vec<Action>) {
        let export = &mut self.export;
        ui.horizontal(|ui| {
            if text_field(
                ui,
                (Field::Export, asked),
                &mut export.name,
                DEFAULT_NAME,
                170.0,
            ) {
                actions.push(Action::Export);
            }
            let list = ComboBox::from_id_salt("format").width(64.0);
            list.selected_text(format!(".{}", export.format().0))
                .show_ui(ui, |ui| {
                    for format in FORMATS {
                        let label = format!(".{} {:?}", format.0, format.1).to_lowercase();
                        if ui
                            .selectable_label(format == export.format(), label)
                            .clicked()
                        {
                            export.choose(format);
                        }
                    }
                });
        });
        if export.kind() == Kind::Mesh {
            ui.checkbox(&mut export.in_view, "only what the camera keeps");
        }
        ui.horizontal(|ui| {
            if ui
                .button("Export")
                .on_hover_text("No file is replaced (Ctrl+S)")
                .clicked()
            {
                actions.push(Action::Export);
            }
            if ui
                .button("Copy command line")
                .on_hover_text("The command that writes the same file (Ctrl+C)")
                .clicked()
            {
                actions.push(Action::CopyCommand);
            }
        });
    }
}

fn clipping(ui: &mut Ui, shot: &mut Shot) {
    choice(
        ui,
        "Negative W",
        &mut shot.negative_w,
        named(NegativeW::ALL),
    );
    ui.horizontal(|ui| {
        if ui
            .checkbox(&mut shot.cuboid.is_some(), "smaller cuboid")
            .changed()
        {
            shot.toggle_cuboid();
        }
        ui.checkbox(&mut shot.negate, "negate matrix");
    });
    let depth = shot
        .rig
        .camera()
        .depth()
        .range
        .range()
        .unwrap_or([-1.0, 2.0]);
    let Some(cuboid) = &mut shot.cuboid else {
        return;
    };
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let [low, high] = if axis == 2 { depth } else { [-1.0, 1.0] };
        for (end, word) in ["from", "to"].into_iter().enumerate() {
            let mut limit = f64::from(cuboid[end][axis].clamp(low, high));
            if ui
                .add(slider(
                    &mut limit,
                    low.into()..=high.into(),
                    &format!("{name} {word}"),
                ))
                .changed()
            {
                // The cuboid keeps an inside, and a face at the end of its slider does not clip.
                let (limit, other) = (limit as f32, cuboid[1 - end][axis].clamp(low, high));
                cuboid[end][axis] = match end {
                    0 if axis == 2 && limit <= low => -UNLIMITED,
                    1 if axis == 2 && limit >= high => UNLIMITED,
                    0 => limit.min(other - 1e-3).max(low),
                    _ => limit.max(other + 1e-3).min(high),
                };
            }
        }
    }
}

fn look(ui: &mut Ui, look: &mut Look) {
    choice(ui, "Wireframe", &mut look.wireframe, named(Wireframe::ALL));
    choice(ui, "Tint cuts", &mut look.tint, variants());
    choice(
        ui,
        "Attributes",
        &mut look.interpolation,
        named(Interpolation::ALL),
    );
    ui.horizontal(|ui| {
        ui.checkbox(&mut look.color_sheets, "colour w < 0");
        look.no_ghost ^= ui.checkbox(&mut !look.no_ghost, "ghost").changed();
    });
}

#[test]
fn a_name_and_enter_in_the_frame_that_asked_for_them_are_taken() {
    let enter = egui::Event::Key {
        key: egui::Key::Enter,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: egui::Modifiers::NONE,
    };
    let (context, mut text, mut entries) = (super::context(), String::new(), 0);
    for (events, asked) in [
        (vec![], None),
        (
            vec![egui::Event::Text("cut.stl".into()), enter],
            Some(Field::Export),
        ),
    ] {
        let input = egui::RawInput {
            events,
            ..Default::default()
        };
        let mut output = context.run_ui(input, |ui| {
            entries += u32::from(text_field(ui, (Field::Export, asked), &mut text, "", 100.0));
        });
        output.textures_delta.clear();
    }
    assert_eq!((text.as_str(), entries), ("cut.stl", 1));
}
