//! These controls export files and copy commands.

use egui::Ui;

use crate::app::paper::ratio;
use crate::app::viewer::actions::{Action, Field};
use crate::app::viewer::export::{DEFAULT_NAME, Export, Kind, formats};
use crate::app::viewer::state::Settings;
use crate::app::viewer::ui::widgets::{button, checkbox, dropdown, text_field};

pub fn show(
    ui: &mut Ui,
    (export, settings): (&mut Export, &Settings),
    asked: Option<Field>,
    actions: &mut Vec<Action>,
) {
    let section = &settings.section;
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
        let chosen = dropdown(ui, (&shown, "What to write", 64.0), || {
            formats().map(described).collect()
        });
        if let Some(format) = chosen {
            export.choose(format);
        }
    });
    if export.kind() == Kind::Mesh {
        let tip = "Cuts the model to the camera's frustum too";
        export.in_view ^= checkbox(ui, export.in_view, "only what the camera keeps", tip);
    }
    if export.may_be_outline(section) {
        let tip = "Draws all that the camera sees as lines, and not only the section's outline";
        export.whole_view ^= checkbox(ui, export.whole_view, "the whole view", tip);
    }
    if export.is_view(section) {
        let is_on = export.dashes_hidden_lines;
        let tip = "Draws the hidden lines too, dashed";
        export.dashes_hidden_lines ^= checkbox(ui, is_on, "hidden lines dashed", tip);
    }
    if export.may_have_scale(settings) {
        ui.horizontal(|ui| scale(ui, export, settings));
    }
    let command = "The command that writes the same file (Ctrl+C)";
    #[cfg(target_family = "wasm")]
    #[rustfmt::skip]
    let rows = [[
        ("Download", "Saves the file (Ctrl+S)", Action::Export),
        ("Copy command", command, Action::CopyCommand),
        ("Copy link", "The address of this view (Ctrl+U)", Action::CopyView),
    ]];
    #[cfg(not(target_family = "wasm"))]
    #[rustfmt::skip]
    let rows = [
        [("Export", "Writes the file, and replaces none (Ctrl+S)", Action::Export),
         ("Export to…", "Asks where to write the file", Action::BrowseExport)],
        [("Copy export command", command, Action::CopyCommand),
         ("Copy view", "The `view` command that brings this view back (Ctrl+U)", Action::CopyView)],
    ];
    for row in rows {
        ui.horizontal(|ui| {
            for (label, tip, action) in row {
                if button(ui, label, tip) {
                    actions.push(action);
                }
            }
        });
    }
}

fn scale(ui: &mut Ui, export: &mut Export, settings: &Settings) {
    let unscaled = match export.is_view(&settings.section) {
        true => "fit an A4 page",
        false => "true size",
    };
    let name = |scale: Option<f64>| scale.map_or(unscaled.to_owned(), ratio);
    let options = || {
        // These are the standard scales, from 100:1 to 1:50,000.
        let divisors = (-2..5).flat_map(|power| [1.0, 2.0, 5.0].map(|by| by * 10_f64.powi(power)));
        let scales = [None].into_iter().chain(divisors.map(|by| Some(1.0 / by)));
        let tip = "A length on paper to the true length";
        (scales.map(|scale| (scale, name(scale), tip.to_owned()))).collect()
    };
    ui.weak("Scale");
    let shown = name(export.scale);
    let texts = (&*shown, "The scale of the drawing", 120.0);
    export.scale = dropdown(ui, texts, options).unwrap_or(export.scale);
}
