//! The panel and the bars are made of these widgets. Each takes its tooltip as an argument, so none can lack
//! one.

use std::ops::RangeInclusive;

use egui::{Button, CollapsingHeader, ComboBox, RichText, TextEdit, Ui};
use glam::DVec3;

use crate::app::notation::to_step;
use crate::app::viewer::actions::Field;
use crate::app::viewer::{value_help, value_name};

pub fn button(ui: &mut Ui, label: &str, tip: &str) -> bool {
    button_if(ui, true, label, tip)
}

pub fn button_if(ui: &mut Ui, is_enabled: bool, label: &str, tip: &str) -> bool {
    let response = ui.add_enabled(is_enabled, Button::new(label));
    response
        .on_hover_text(tip)
        .on_disabled_hover_text(tip)
        .clicked()
}

/// A button that is down while `is_on`.
pub fn tab(ui: &mut Ui, is_on: bool, label: &str, tip: &str) -> bool {
    ui.selectable_label(is_on, label)
        .on_hover_text(tip)
        .clicked()
}

/// A check box. Says whether it was switched.
pub fn checkbox(ui: &mut Ui, mut is_on: bool, label: &str, tip: &str) -> bool {
    ui.checkbox(&mut is_on, label).on_hover_text(tip).changed()
}

/// A row of tabs, each with a value, a name and a tooltip.
pub fn tab_row<T: Copy + PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, impl AsRef<str>, impl AsRef<str>)>,
) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        if !label.is_empty() {
            ui.weak(label);
            ui.add_space(4.0);
        }
        for (option, name, tip) in options {
            if tab(ui, *value == option, name.as_ref(), tip.as_ref()) {
                *value = option;
            }
        }
    });
}

/// A drop-down list that shows `shown` while it is closed. Returns the value that was clicked.
pub fn dropdown<T>(
    ui: &mut Ui,
    (shown, tip, width): (&str, &str, f32),
    options: impl FnOnce() -> Vec<(T, String, String)>,
) -> Option<T> {
    let list = ComboBox::from_id_salt(tip)
        .width(width)
        .height(400.0)
        .truncate();
    let inner = ui.allocate_ui(egui::vec2(width, 20.0), |ui| {
        list.selected_text(shown).show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            let clicked = options()
                .into_iter()
                .filter(|(_, name, tip)| tab(ui, name == shown, name, tip));
            clicked.fold(None, |_, (value, ..)| Some(value))
        })
    });
    inner.inner.response.on_hover_text(tip);
    inner.inner.inner.flatten()
}

/// Each value of an enum with its name and its help from the command line, which serves as its tooltip.
pub fn variants<T: Copy + clap::ValueEnum>() -> Vec<(T, String, String)> {
    let described = |&value: &T| (value, value_name(value), value_help(value));
    T::value_variants().iter().map(described).collect()
}

/// A linear slider that leaves its value alone until it is moved, and lets any other be typed.
/// Says whether it was changed.
pub fn slider(
    ui: &mut Ui,
    value: &mut f64,
    range: RangeInclusive<f64>,
    label: &str,
    tip: &str,
) -> bool {
    any_slider(ui, value, range, [label, tip], Track::Linear)
}

/// As [`slider`], for a place in the model, which is shown to `resolution`.
pub fn place_slider(
    ui: &mut Ui,
    value: &mut f64,
    (range, resolution): (RangeInclusive<f64>, f64),
    label: &str,
    tip: &str,
) -> bool {
    any_slider(ui, value, range, [label, tip], Track::Place(resolution))
}

/// As [`slider`], for a size that spans orders of magnitude.
pub fn log_slider(
    ui: &mut Ui,
    value: &mut f64,
    range: RangeInclusive<f64>,
    label: &str,
    tip: &str,
) -> bool {
    let tip = format!("{tip}. The slider is logarithmic");
    any_slider(ui, value, range, [label, &tip], Track::Logarithmic)
}

#[derive(Clone, Copy, PartialEq)]
enum Track {
    Linear,
    Logarithmic,
    /// Linear, with enough digits in its field to distinguish values this far apart.
    Place(f64),
}

fn any_slider(
    ui: &mut Ui,
    value: &mut f64,
    range: RangeInclusive<f64>,
    [label, tip]: [&str; 2],
    track: Track,
) -> bool {
    let before = *value;
    let speed = (range.end() - range.start()) / 400.0;
    ui.horizontal(|ui| {
        let mut step = speed;
        if let Track::Place(resolution) = track {
            step = resolution;
            // Room for the ten digits of a coordinate on a map.
            ui.spacing_mut().slider_width -= 14.0;
        }
        let slider = egui::Slider::new(value, range).clamping(egui::SliderClamping::Never);
        let slider = slider.logarithmic(track == Track::Logarithmic);
        ui.add(slider.show_value(false)).on_hover_text(tip);
        field(ui, value, [speed, step], tip);
        ui.label(label);
    });
    *value != before
}

/// Three numbers to drag or type. Says whether one was changed.
pub fn vector(ui: &mut Ui, vector: &mut DVec3, speed: f64, label: &str, tip: &str) -> bool {
    let before = *vector;
    ui.horizontal(|ui| {
        for coordinate in vector.as_mut() {
            number(ui, coordinate, speed, tip);
        }
        ui.label(label);
    });
    *vector != before
}

/// A number to drag or type.
pub fn number(ui: &mut Ui, value: &mut f64, speed: f64, tip: &str) {
    field(ui, value, [speed, speed], tip);
}

/// A number field. A drag moves it by `speed` a pixel, and it has the digits to distinguish values a `step`
/// apart.
fn field(ui: &mut Ui, value: &mut f64, [speed, step]: [f64; 2], tip: &str) {
    let mut edited = *value;
    let field = egui::DragValue::new(&mut edited)
        .speed(speed)
        .update_while_editing(false);
    // egui reads the text back whenever the field is left. Text that was not edited must not round the value.
    let shown = with_resolution(*value, step);
    let parse = |text: &str| text.trim().parse().ok().filter(|_| text != shown);
    let field =
        (field.custom_parser(parse)).custom_formatter(|value, _| with_resolution(value, step));
    let response = ui.add_sized([56.0, 18.0], field).on_hover_text(tip);
    if response.changed() && edited.is_finite() {
        *value = edited;
    }
}

/// A part of the panel that can be folded away, unless it `must_open`.
pub fn collapsible(ui: &mut Ui, title: &str, must_open: bool, contents: impl FnOnce(&mut Ui)) {
    ui.separator();
    let header = CollapsingHeader::new(RichText::new(title).strong()).default_open(true);
    let shown = header
        .open(must_open.then_some(true))
        .show_unindented(ui, contents);
    shown
        .header_response
        .on_hover_text("Folds these controls away, or out");
}

/// Shows a field, emptied and with the keyboard if it was asked for. Says whether it was entered.
pub fn text_field(
    ui: &mut Ui,
    (field, asked): (Field, Option<Field>),
    text: &mut String,
    [hint, tip]: [&str; 2],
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
    let response = ui.add(edit.desired_width(width)).on_hover_text(tip);
    if asked == Some(field) {
        response.scroll_to_me(Some(egui::Align::Center));
    }
    is_entered
}

/// Like [`short`], but with more decimals if they are needed to show a `step`, as in map coordinates.
fn with_resolution(value: f64, step: f64) -> String {
    let text = short(value);
    let is_close = |shown: f64| (shown - value).abs() <= step.abs() / 2.0;
    if text.parse().is_ok_and(is_close) || !step.is_normal() {
        return text;
    }
    to_step(value, step)
}

/// About four digits, in fixed notation where that is not long.
pub fn short(value: f64) -> String {
    match value.abs() {
        size if size < 1e-12 => "0".into(),
        size if !(1e-3..1e7).contains(&size) => format!("{value:.2e}"),
        size => {
            let decimals = (3.0 - size.log10().floor()).clamp(0.0, 4.0) as usize;
            format!("{value:.decimals$}")
        }
    }
}

#[cfg(test)]
fn press(key: egui::Key) -> egui::Event {
    egui::Event::Key {
        key,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: egui::Modifiers::NONE,
    }
}

#[test]
fn a_name_and_enter_in_the_frame_that_asked_for_them_are_taken() {
    let enter = press(egui::Key::Enter);
    let context = super::context();
    let mut text = String::new();
    let mut entries = 0;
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
            if text_field(ui, (Field::Export, asked), &mut text, [""; 2], 100.0) {
                entries += 1;
            }
        });
        output.textures_delta.clear();
    }
    assert_eq!((text.as_str(), entries), ("cut.stl", 1));
}

#[test]
fn a_field_that_is_entered_and_left_keeps_its_value_unless_it_is_edited() {
    let after = |mut value: f64, typed: Option<&str>| {
        let context = super::context();
        let typed = typed.map(|text| egui::Event::Text(text.into()));
        let [enter, leave] = [egui::Key::Tab, egui::Key::Enter].map(|key| Some(press(key)));
        for event in [None, enter, None, typed, leave, None, None] {
            let input = egui::RawInput {
                events: event.into_iter().collect(),
                ..Default::default()
            };
            let mut output = context.run_ui(input, |ui| number(ui, &mut value, 0.75, ""));
            output.textures_delta.clear();
        }
        value
    };
    assert_eq!(after(276.225, None), 276.225);
    assert_eq!(after(4100020.37, None), 4100020.37);
    assert_eq!(after(276.225, Some("12.5")), 12.5);
    assert_eq!(with_resolution(4100020.37, 0.05), "4100020.37");
    assert_eq!(with_resolution(276.225, 0.75), "276.2");
    assert_eq!(with_resolution(276.225, 0.002), "276.225");
}
