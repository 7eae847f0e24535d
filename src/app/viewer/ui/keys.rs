//! One table of key bindings serves both to read the keys and to list them in the window.

use egui::{Align2, Event, Key, Rect, Ui};
use glam::DVec3;

use super::Controls;
use crate::app::viewer::actions::{Action, Change, Field, ObjectAction, StandardView, Tool};
use crate::app::viewer::state::{Stage, State};

struct Binding {
    /// It starts with `Ctrl` if that, or Command, must be held.
    label: &'static str,
    does: &'static str,
    keys: Vec<(Key, Action)>,
}

/// The bindings under their headings. One with no keys is read elsewhere.
#[rustfmt::skip]
fn groups() -> [(&'static str, Vec<Binding>); 6] {
    let several = |label, does, keys: &[(Key, Action)]| Binding { label, does, keys: keys.to_vec() };
    let one = |label, key, does, action| several(label, does, &[(key, action)]);
    let change = |key: Key, does, change| one(key.name(), key, does, Action::Change(change));
    let stages = [
        (Key::Num1, Stage::World), (Key::Num2, Stage::Camera), (Key::Num3, Stage::Sheared),
        (Key::Num4, Stage::Canonical), (Key::Num5, Stage::Box), (Key::Num6, Stage::Viewport),
    ].map(|(key, stage)| (key, Action::Change(Change::Stage(stage))));
    let presets = [(Key::Num7, 1), (Key::Num8, 2), (Key::Num9, 3)]
        .map(|(key, points)| (key, Action::Change(Change::Preset(points))));
    let steps = [(Key::Comma, -1), (Key::Period, 1)]
        .map(|(key, steps)| (key, Action::Change(Change::Step(steps))));
    let passes = [(Key::OpenBracket, -1), (Key::CloseBracket, 1)]
        .map(|(key, planes)| (key, Action::Change(Change::Pass(planes))));
    let sides = [(Key::F2, StandardView::Front), (Key::F3, StandardView::Top), (Key::F4, StandardView::Right)]
        .map(|(key, side)| (key, Action::Change(Change::LookFrom(side))));
    let object_action = |key: Key, does, object_action| one(key.name(), key, does, Action::ObjectAction(object_action));
    let scenes = [(Key::PageUp, Action::NextScene(-1)), (Key::PageDown, Action::NextScene(1))];
    let unbound = |label, does| several(label, does, &[]);
    let mut files = vec![
        one("Ctrl+O", Key::O, "open a file", Action::Browse),
        several("PgUp PgDn", "built-in scenes", &scenes),
        one("Ctrl+S", Key::S, "export", Action::Export),
        one("Ctrl+E", Key::E, "export under another name", Action::Ask(Field::Export)),
        // This one arrives as `Event::Copy`.
        unbound("Ctrl+C", "copy the export's command"),
        one("Ctrl+U", Key::U, "copy this view", Action::CopyView),
    ];
    if !cfg!(target_family = "wasm") {
        files.insert(1, one("Ctrl+L", Key::L, "type a file's path", Action::Ask(Field::Model)));
        files.push(one("Ctrl+Q", Key::Q, "quit", Action::Quit));
    }
    [
        ("Move the camera", vec![
            unbound("drag", "turn the view, or move a handle"),
            unbound("right drag", "pan (or Shift and drag)"),
            unbound("wheel", "zoom to the pointer"),
            unbound("W A S D", "walk (Shift is faster)"),
            unbound("Q E", "down and up"),
            change(Key::G, "trackball or fly", Change::Fly),
            change(Key::F, "fit the camera to the model", Change::Fit),
            change(Key::L, "level the camera", Change::Level),
            change(Key::U, "y or z is up", Change::Vertical),
            change(Key::O, "perspective or orthographic", Change::Orthographic),
            several("F2 F3 F4", "front, top, side", &sides),
        ]),
        ("Cut and measure", vec![
            change(Key::P, "add a section plane", Change::AddPlane),
            change(Key::F7, "put a plane on the picked face", Change::PlaneAtPick),
            change(Key::B, "section box", Change::ToggleBox),
            change(Key::F6, "face the section's plane", Change::FacePlane(None)),
            change(Key::Delete, "remove the section", Change::ClearSection),
            one("M", Key::M, "measure a length", Action::Tool(Tool::Ruler)),
            one("F10", Key::F10, "measure a diameter", Action::Tool(Tool::Diameter)),
        ]),
        ("Objects and their look", vec![
            unbound("click", "pick, or measure"),
            one("Ctrl+F", Key::F, "search the objects", Action::Ask(Field::Search)),
            object_action(Key::J, "hide what is highlighted", ObjectAction::Hide),
            object_action(Key::I, "isolate what is highlighted", ObjectAction::Isolate),
            object_action(Key::Y, "show every object", ObjectAction::All),
            change(Key::F8, "feature edges", Change::Edges),
            change(Key::X, "wireframe", Change::Wireframe),
        ]),
        ("Learn the pipeline", vec![
            change(Key::V, "camera, observer or both", Change::NextViews),
            several("1 to 6", "go to a stage of the pipeline", &stages),
            several(", .", "the stage before and after", &steps),
            several("[ ]", "a picked triangle through the planes", &passes),
            several("7 8 9", "one-, two-, three-point perspective", &presets),
            change(Key::C, "shrink the clipping cuboid", Change::Cuboid),
            change(Key::N, "negative W: discard or keep", Change::NegativeW),
            change(Key::T, "tint cut triangles", Change::Tint),
            change(Key::Z, "depth of field", Change::DepthOfField),
            one("K", Key::K, "check against the CPU reference", Action::Check),
        ]),
        ("Files", files),
        ("The window", vec![
            one("Ctrl+Z", Key::Z, "undo", Action::Undo),
            one("Ctrl+Y", Key::Y, "redo (or Ctrl+Shift+Z)", Action::Redo),
            one("R", Key::R, "reset the scene", Action::Reset),
            change(Key::F9, "inspect or learn", Change::OtherPanel),
            one("Esc", Key::Escape, "put away messages and marks", Action::Dismiss),
            several("H F1", "this list", &[(Key::H, Action::Help), (Key::F1, Action::Help)]),
        ]),
    ]
}

pub fn read(ui: &Ui, actions: &mut Vec<Action>) {
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Copy => actions.push(Action::CopyCommand),
            Event::Key {
                key,
                pressed: true,
                repeat: false,
                modifiers,
                ..
            } if !modifiers.alt => {
                let fits =
                    |binding: &Binding| binding.label.starts_with("Ctrl") == modifiers.command;
                let bindings = groups().into_iter().flat_map(|(_, bindings)| bindings);
                let mut keys = bindings.filter(fits).flat_map(|binding| binding.keys);
                match keys.find(|(bound, _)| *bound == key) {
                    Some((_, Action::Undo)) if modifiers.shift => actions.push(Action::Redo),
                    Some((_, action)) => actions.push(action),
                    None => {}
                }
            }
            _ => {}
        }
    }
}

pub fn list(ui: &Ui, area: Rect, is_open: &mut bool) {
    let window = egui::Window::new("Keys")
        .open(is_open)
        .collapsible(false)
        .resizable(false)
        .scroll(true)
        .max_size(ui.ctx().content_rect().size() - egui::vec2(40.0, 70.0))
        .default_size([680.0, 600.0]);
    window
        .pivot(Align2::CENTER_CENTER)
        .fixed_pos(area.center())
        .show(ui.ctx(), |ui| {
            let groups = groups();
            ui.horizontal_top(|ui| {
                for column in groups.chunks(groups.len() / 2) {
                    ui.vertical(|ui| {
                        column
                            .iter()
                            .for_each(|(title, bindings)| group(ui, title, bindings))
                    });
                    ui.add_space(14.0);
                }
            });
        });
}

fn group(ui: &mut Ui, title: &str, bindings: &[Binding]) {
    ui.strong(title);
    let grid = egui::Grid::new(title)
        .min_row_height(0.0)
        .min_col_width(80.0);
    grid.spacing([10.0, 3.0]).show(ui, |ui| {
        for binding in bindings {
            ui.monospace(binding.label);
            ui.weak(binding.does);
            ui.end_row();
        }
    });
    ui.add_space(8.0);
}

impl Controls {
    /// Moves the camera for as long as a walking key is held.
    pub(super) fn walk(&mut self, ui: &Ui, state: &mut State) {
        let is_typing = ui.ctx().text_edit_focused();
        let (direction, now) = ui.input(|input| {
            let held = |key| f64::from(input.key_down(key) || input.key_pressed(key));
            let pairs = [[Key::D, Key::A], [Key::E, Key::Q], [Key::S, Key::W]];
            let direction = DVec3::from(pairs.map(|[forth, back]| held(forth) - held(back)));
            // Ctrl+S and the like must not walk, even if Ctrl was released again within this frame.
            let is_command =
                |event: &Event| matches!(event, Event::Key { modifiers, .. } if modifiers.command);
            let is_free =
                !(is_typing || input.modifiers.command || input.events.iter().any(is_command));
            let speed = match input.modifiers.shift {
                _ if !is_free => 0.0,
                true => 3.0,
                false => 1.0,
            };
            (direction * speed, input.time)
        });
        let before = self.walked_at.take();
        if direction != DVec3::ZERO {
            // A tap makes a small step, and a stalled frame must not make a leap.
            let seconds = before.map_or(0.03, |before| (now - before).min(0.25));
            state.walk(direction, seconds);
            self.walked_at = Some(now);
            ui.ctx().request_repaint();
        }
    }
}
