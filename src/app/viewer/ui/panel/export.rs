//! The controls that write files and copy commands.

use egui::Ui;

use crate::app::paper::ratio;
use crate::app::viewer::actions::{Action, Field};
use crate::app::viewer::export::{DEFAULT_NAME, Export, Kind, formats};
use crate::app::viewer::state::Shot;
use crate::app::viewer::ui::widgets::{button, list, switch, text_field};

pub fn show(
    ui: &mut Ui,
    (export, shot): (&mut Export, &Shot),
    asked: Option<Field>,
    actions: &mut Vec<Action>,
) {
    let section = &shot.section;
    ui.horizontal(|ui| {
        let texts = [DEFAULT_NAME, "The file's name. Enter exports (Ctrl+E)"];
        if text_field(ui, (Field::Export, asked), &mut export.name, texts, 170.0) {
            actions.push(Action::Export);
        }
        let described = |format: (&'static str, Kind)| {
            let tip = match format.1 {
                Kind::Picture => "A picture of the views",
                Kind::Mesh => "The model as the section cuts it, with its caps",
                Kind::Drawing if format.0 == "json" => "The view's lines, in world coordinates",
                Kind::Drawing => "The view as lines, or the section's outline",
            };
            (format, format!(".{}", format.0), tip.to_owned())
        };
        let shown = format!(".{}", export.format().0);
        let chosen = list(ui, (&shown, "What to write", 64.0), || {
            formats().map(described).collect()
        });
        chosen.inspect(|&format| export.choose(format));
    });
    if export.kind() == Kind::Mesh {
        let tip = "Cuts the model to the camera's frustum too";
        export.in_view ^= switch(ui, export.in_view, "only what the camera keeps", tip);
    }
    if export.may_be_outline(section) {
        let tip = "Draws all that the camera sees as lines, and not only the section's outline";
        export.whole_view ^= switch(ui, export.whole_view, "the whole view", tip);
    }
    if export.is_view(section) {
        let (is_on, tip) = (
            export.dashes_hidden_lines,
            "Draws the hidden lines too, dashed",
        );
        export.dashes_hidden_lines ^= switch(ui, is_on, "hidden lines dashed", tip);
    }
    if export.may_have_scale(shot) {
        ui.horizontal(|ui| scale(ui, export, shot));
    }
    let mut ask =
        |ui: &mut Ui, label, tip, action| actions.extend(button(ui, label, tip).then_some(action));
    let command = "The command that writes the same file (Ctrl+C)";
    #[cfg(target_family = "wasm")]
    ui.horizontal(|ui| {
        ask(ui, "Download", "Saves the file (Ctrl+S)", Action::Export);
        ask(ui, "Copy command", command, Action::CopyCommand);
        ask(
            ui,
            "Copy link",
            "The address of this view (Ctrl+U)",
            Action::CopyView,
        );
    });
    #[cfg(not(target_family = "wasm"))]
    ui.horizontal_wrapped(|ui| {
        ask(
            ui,
            "Export",
            "Writes the file, and replaces none (Ctrl+S)",
            Action::Export,
        );
        ask(
            ui,
            "Export to…",
            "Asks where to write the file",
            Action::BrowseExport,
        );
        ui.end_row();
        ask(ui, "Copy export command", command, Action::CopyCommand);
        ask(
            ui,
            "Copy view",
            "The `view` command that brings this view back (Ctrl+U)",
            Action::CopyView,
        );
    });
}

fn scale(ui: &mut Ui, export: &mut Export, shot: &Shot) {
    let unscaled = match export.is_view(&shot.section) {
        true => "fit an A4 page",
        false => "true size",
    };
    let name = |scale: Option<f64>| scale.map_or(unscaled.to_owned(), ratio);
    let options = || {
        // Those that rulers have, from 100:1 to 1:50,000.
        let divisors = (-2..5).flat_map(|power| [1.0, 2.0, 5.0].map(|by| by * 10_f64.powi(power)));
        let scales = [None].into_iter().chain(divisors.map(|by| Some(1.0 / by)));
        let tip = "A length on paper to the true length";
        (scales.map(|scale| (scale, name(scale), tip.to_owned()))).collect()
    };
    ui.weak("Scale");
    let shown = name(export.scale);
    let texts = (&*shown, "The scale of the drawing", 120.0);
    list(ui, texts, options).inspect(|&scale| export.scale = scale);
}
