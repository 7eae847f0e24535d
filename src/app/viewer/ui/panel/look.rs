//! These controls choose how things are drawn.

use clipspace::render::{Interpolation, Wireframe};
use egui::Ui;

use crate::app::viewer::drawables::{Scale, choices};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::palette;
use crate::app::viewer::state::{Look, Panel};
use crate::app::viewer::ui::widgets::{
    button_if, checkbox, dropdown, number, slider, tab_row, variants,
};

pub fn show(ui: &mut Ui, open: &mut OpenScene) {
    #[rustfmt::skip]
    let wireframes = [
        (Wireframe::Off, "off", "Draws no triangle's edges (X)"),
        (Wireframe::Pieces, "pieces", "Outlines what is left of each triangle (X)"),
        (Wireframe::Triangles, "triangles", "Also shows the fan that a cut piece is drawn as (X)"),
    ];
    let look = &mut open.state.settings.look;
    tab_row(ui, "Wireframe", &mut look.wireframe, wireframes);
    match open.state.panel {
        Panel::Inspect => of_a_model(ui, open),
        Panel::Learn => of_the_pipeline(ui, look),
    }
}

fn of_a_model(ui: &mut Ui, open: &mut OpenScene) {
    const ORIGINAL: &str = "its own colours";
    let drawables = open.drawables();

    let settings = &mut open.state.settings;
    ui.horizontal(|ui| {
        ui.weak("Colour by");
        let options = || {
            let tip = "The file's colours and textures";
            let mut options = vec![(None, ORIGINAL.to_owned(), tip.to_owned())];
            for name in choices(&open.scene) {
                let tip = format!("A colour for each {name}");
                options.push((Some(name.clone()), name, tip));
            }
            options
        };
        let shown = settings.color_by.as_deref().unwrap_or(ORIGINAL);
        let tip = "False colours for the objects, a coordinate or a property";
        if let Some(chosen) = dropdown(ui, (shown, tip, 190.0), options) {
            (settings.color_by, settings.color_range) = (chosen, None);
        }
    });
    if settings.color_by.is_some()
        && let Some(Scale::Range(shown)) = &drawables.coloring.scale
    {
        ui.horizontal(|ui| color_range(ui, &mut settings.color_range, *shown));
    }
    let look = &mut settings.look;
    ui.horizontal(|ui| {
        let tip = "Draws creases and boundary edges (F8)";
        if checkbox(ui, look.edges.is_some(), "feature edges", tip) {
            look.toggle_edges();
        }
        look.triad ^= checkbox(ui, look.triad, "axes", "Shows the world's axes in a corner");
    });
    if let Some(degrees) = &mut look.edges {
        let tip = "The smallest crease angle that is drawn, in degrees";
        slider(ui, degrees, 5.0..=90.0, "crease", tip);
        *degrees = degrees.clamp(1.0, 180.0);
        if let Some(warning) = &drawables.edges.warning {
            ui.colored_label(palette::WARNING, warning);
        }
    }
    if let Some(usual) = open.scene.default_point_size() {
        let mut size = look.point_size.unwrap_or(usual);
        let [least, most] = Look::POINT_SIZES;
        let tip = "How wide points are drawn, in pixels";
        if slider(ui, &mut size, least..=16.0, "point size", tip) {
            look.point_size = Some(size.clamp(least, most));
        }
    }
}

fn color_range(ui: &mut Ui, chosen: &mut Option<[f64; 2]>, shown: [f64; 2]) {
    let before = chosen.unwrap_or(shown);
    let [mut low, mut high] = before;
    let speed = (before[1] - before[0]) / 200.0;
    ui.weak("from");
    let tip = "This value and all below it get the first colour";
    number(ui, &mut low, speed, tip);
    ui.weak("to");
    let tip = "This value and all above it get the last colour";
    number(ui, &mut high, speed, tip);
    if [low, high] != before && low < high {
        *chosen = Some([low, high]);
    }
    let tip = "Back to a coordinate's extremes, or a property's 2nd and 98th percentiles";
    if button_if(ui, chosen.is_some(), "Auto", tip) {
        *chosen = None;
    }
}

fn of_the_pipeline(ui: &mut Ui, look: &mut Look) {
    tab_row(ui, "Tint cuts", &mut look.tint, variants());
    #[rustfmt::skip]
    let kinds = [
        (Interpolation::Perspective, "perspective", "Colours and textures vary as on a real surface"),
        (Interpolation::Linear, "linear", "They vary evenly on the screen, which bends textures"),
        (Interpolation::Flat, "flat", "Each triangle has the colour of its first corner"),
    ];
    tab_row(ui, "Attributes", &mut look.interpolation, kinds);
    ui.horizontal(|ui| {
        let tip = "Draws what was negated in magenta";
        look.color_sheets ^= checkbox(ui, look.color_sheets, "colour w < 0", tip);
        let tip = "Shows the observer what was discarded";
        look.no_ghost ^= checkbox(ui, !look.no_ghost, "ghost", tip);
    });
}
