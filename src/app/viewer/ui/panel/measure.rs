//! These are the controls for measuring: the ruler, the diameter and the unit.

use clipspace::mesh::Unit;
use egui::{Button, Ui};

use crate::app::viewer::actions::{Action, Change, Tool};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::ui::widgets::{button_if, dropdown};

pub fn show(ui: &mut Ui, open: &mut OpenScene, tool: Tool, actions: &mut Vec<Action>) {
    let scene = &open.scene;
    let marks = &open.state.marks;
    let settings = &open.state.settings;
    let mut tool_button = |ui: &mut Ui, this: Tool, label: &str, tip: &str| {
        let response = ui.add(Button::new(label).selected(tool == this));
        if response.on_hover_text(tip).clicked() {
            actions.push(Action::Tool(this));
        }
    };
    ui.horizontal(|ui| {
        let tip =
            "Measures between two clicks, which snap to vertices and to the section's outline (M)";
        tool_button(ui, Tool::Ruler, "Ruler", tip);
        match marks.ruler[..] {
            [from, to] => ui.strong(settings.with_unit(scene, from.distance(to), "")),
            _ if tool != Tool::Ruler => ui.weak(""),
            [_] => ui.weak("Click the other end"),
            _ => ui.weak("Click one end"),
        }
    });
    // Always there, or a measurement would move the controls below.
    ui.weak(match marks.ruler[..] {
        [from, to] => {
            let [x, y, z] = scene.coordinates((to - from).abs());
            format!("along x {x},  y {y},  z {z}")
        }
        _ => String::new(),
    });
    ui.horizontal(|ui| {
        let tip = "Fits a circle to the loop or the arc of the section that you click (F10)";
        tool_button(ui, Tool::Diameter, "Diameter", tip);
        match marks.circle {
            Some(circle) => ui.strong(settings.with_unit(scene, circle.diameter, "")),
            None if tool == Tool::Diameter => ui.weak("Click a loop of the section"),
            None => ui.weak(""),
        }
    });
    if let Some(circle) = marks.circle {
        let center = scene.coordinates(circle.center).join(", ");
        ui.weak(format!("centre {center}"));
        let tip = "Adds a plane along the bore that was measured, through its middle";
        let has_room = settings.section.has_room_for(1);
        if button_if(ui, has_room, "Plane through its axis", tip) {
            actions.push(Change::PlaneThroughAxis.into());
        }
    }
    let of_file = scene.model.unit;
    ui.horizontal(|ui| unit(ui, &mut open.state.settings.unit, of_file));
}

fn unit(ui: &mut Ui, chosen: &mut Option<Unit>, of_file: Option<Unit>) {
    let name = |unit: Option<Unit>| match (unit, of_file) {
        (Some(unit), _) => unit.to_string(),
        (None, Some(unit)) => format!("{unit}, as the file says"),
        (None, None) => "the file names none".to_owned(),
    };
    let options = || {
        let units = [None]
            .into_iter()
            .chain(Unit::ALL.iter().copied().map(Some));
        let tip = "The numbers stay as they are, and are taken to be in this unit";
        (units.map(|unit| (unit, name(unit), tip.to_owned()))).collect()
    };
    ui.weak("Unit");
    let shown = name(*chosen);
    let tip = "The model's unit, for measurements and exports";
    *chosen = dropdown(ui, (&shown, tip, 170.0), options).unwrap_or(*chosen);
}
