//! The side panel, and its sections for the scene, the clipper, the look and export.

use clipspace::NegativeW;
use clipspace::render::{Interpolation, Wireframe};
use egui::{CollapsingHeader, ComboBox, RichText, TextEdit, Ui};

use super::{Controls, camera_controls, choice, named, section_controls, slider, variants};
use crate::viewer::actions::Action;
use crate::viewer::scene::{Builtin, Source};
use crate::viewer::session::{Open, Session};
use crate::viewer::state::{Look, Shot, UNLIMITED};
use crate::viewer::value_help;

const FORMATS: [(&str, &str); 7] = [
    ("png", "picture"),
    ("glb", "mesh"),
    ("obj", "mesh"),
    ("stl", "mesh"),
    ("ply", "mesh"),
    ("svg", "outline"),
    ("dxf", "outline"),
];

fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    CollapsingHeader::new(RichText::new(title).strong())
        .default_open(true)
        .show_unindented(ui, contents);
}

impl Controls {
    pub(super) fn panel(&mut self, ui: &mut Ui, session: &mut Session, actions: &mut Vec<Action>) {
        ui.set_width(super::PANEL_WIDTH - 22.0);
        let Some(open) = &mut session.open else {
            return;
        };
        self.scene(ui, open, actions);
        section(ui, "Camera", |ui| camera_controls::show(ui, open, actions));
        section(ui, "Clipping", |ui| clipping(ui, &mut open.state.shot));
        section(ui, "Section", |ui| {
            section_controls::show(ui, open, &mut self.shows_handles, actions)
        });
        section(ui, "Look", |ui| look(ui, &mut open.state.shot.look));
        section(ui, "Export", |ui| self.export(ui, actions));
    }

    fn scene(&mut self, ui: &mut Ui, open: &Open, actions: &mut Vec<Action>) {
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
        let field =
            TextEdit::singleline(&mut self.path).hint_text("Drop a model, or type its path");
        let field = ui.add(field.desired_width(f32::INFINITY));
        if std::mem::take(&mut self.asks_for_file) {
            self.path.clear();
            field.request_focus();
        }
        let path = self.path.trim().trim_matches(['"', '\'']);
        if field.lost_focus()
            && ui.input(|input| input.key_pressed(egui::Key::Enter))
            && !path.is_empty()
        {
            let in_home = path.strip_prefix("~/").zip(std::env::home_dir());
            actions.push(Action::Open(
                in_home.map_or(path.into(), |(rest, home)| home.join(rest)),
            ));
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

    fn export(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut self.export_name).desired_width(170.0));
            let list = ComboBox::from_id_salt("format").width(64.0);
            list.selected_text(format!(".{}", self.export_format))
                .show_ui(ui, |ui| {
                    for (format, kind) in FORMATS {
                        ui.selectable_value(
                            &mut self.export_format,
                            format,
                            format!(".{format} {kind}"),
                        );
                    }
                });
        });
        if FORMATS.contains(&(self.export_format, "mesh")) {
            ui.checkbox(&mut self.exports_view_only, "only what the camera keeps");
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
                .on_hover_text("The command that draws this view (Ctrl+C)")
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
