//! The controls of how things are drawn.

use clipspace::render::{Interpolation, Wireframe};
use egui::Ui;

use crate::app::viewer::exhibit::{Scale, choices};
use crate::app::viewer::open::Open;
use crate::app::viewer::palette;
use crate::app::viewer::state::{Look, Panel};
use crate::app::viewer::ui::widgets::{button_if, choice, list, number, slider, switch, variants};

pub fn show(ui: &mut Ui, open: &mut Open) {
    let wireframes = [
        (Wireframe::Off, "off", "Draws no triangle's edges (X)"),
        (
            Wireframe::Pieces,
            "pieces",
            "Outlines what is left of each triangle (X)",
        ),
        (
            Wireframe::Triangles,
            "triangles",
            "Also shows the fan that a cut piece is drawn as (X)",
        ),
    ];
    choice(
        ui,
        "Wireframe",
        &mut open.state.shot.look.wireframe,
        wireframes,
    );
    match open.state.panel {
        Panel::Inspect => of_a_model(ui, open),
        Panel::Learn => of_the_pipeline(ui, &mut open.state.shot.look),
    }
}

fn of_a_model(ui: &mut Ui, open: &mut Open) {
    const OWN: &str = "its own colours";
    let exhibit = open.exhibit();
    let warning = exhibit.edges.warning.clone();
    let shot = &mut open.state.shot;
    ui.horizontal(|ui| {
        ui.weak("Colour by");
        let options = || {
            let named = |name: String| {
                (
                    Some(name.clone()),
                    name.clone(),
                    format!("A colour for each {name}"),
                )
            };
            let own = (
                None,
                OWN.to_owned(),
                "The file's colours and textures".to_owned(),
            );
            [own]
                .into_iter()
                .chain(choices(&open.scene).into_iter().map(named))
                .collect()
        };
        let shown = shot.color_by.as_deref().unwrap_or(OWN);
        let tip = "False colours for the objects, a coordinate or a property";
        if let Some(chosen) = list(ui, (shown, tip, 190.0), options) {
            (shot.color_by, shot.color_range) = (chosen, None);
        }
    });
    if let Some(Scale::Range(shown)) = exhibit
        .coloring
        .scale
        .as_ref()
        .filter(|_| shot.color_by.is_some())
    {
        ui.horizontal(|ui| color_range(ui, &mut shot.color_range, *shown));
    }
    let look = &mut shot.look;
    ui.horizontal(|ui| {
        if switch(
            ui,
            look.edges.is_some(),
            "feature edges",
            "Draws where a surface folds or ends (F8)",
        ) {
            look.toggle_edges();
        }
        look.triad ^= switch(ui, look.triad, "axes", "Shows the world's axes in a corner");
    });
    if let Some(degrees) = &mut look.edges {
        slider(
            ui,
            degrees,
            5.0..=90.0,
            "fold",
            "The least fold that is an edge, in degrees",
        );
        *degrees = degrees.clamp(1.0, 180.0);
        warning.inspect(|warning| _ = ui.colored_label(palette::WARNING, warning));
    }
    if let Some(usual) = open.scene.usual_point_size() {
        let (mut size, [least, most]) = (look.point_size.unwrap_or(usual), Look::POINT_SIZES);
        if slider(
            ui,
            &mut size,
            least..=16.0,
            "point size",
            "How wide points are drawn, in pixels",
        ) {
            look.point_size = Some(size.clamp(least, most));
        }
    }
}

fn color_range(ui: &mut Ui, chosen: &mut Option<[f64; 2]>, shown: [f64; 2]) {
    let before = chosen.unwrap_or(shown);
    let ([mut low, mut high], speed) = (before, (before[1] - before[0]) / 200.0);
    ui.weak("from");
    number(
        ui,
        &mut low,
        speed,
        "This value and all below it get the first colour",
    );
    ui.weak("to");
    number(
        ui,
        &mut high,
        speed,
        "This value and all above it get the last colour",
    );
    if [low, high] != before && low < high {
        *chosen = Some([low, high]);
    }
    let tip = "Back to a coordinate's extremes, or a property's 2nd and 98th percentiles";
    if button_if(ui, chosen.is_some(), "Auto", tip) {
        *chosen = None;
    }
}

fn of_the_pipeline(ui: &mut Ui, look: &mut Look) {
    choice(ui, "Tint cuts", &mut look.tint, variants());
    let kinds = [
        (
            Interpolation::Perspective,
            "perspective",
            "Colours and textures vary as on a real surface",
        ),
        (
            Interpolation::Linear,
            "linear",
            "They vary evenly on the screen, which bends textures",
        ),
        (
            Interpolation::Flat,
            "flat",
            "Each triangle has the colour of its first corner",
        ),
    ];
    choice(ui, "Attributes", &mut look.interpolation, kinds);
    ui.horizontal(|ui| {
        look.color_sheets ^= switch(
            ui,
            look.color_sheets,
            "colour w < 0",
            "Draws what was negated in magenta",
        );
        look.no_ghost ^= switch(
            ui,
            !look.no_ghost,
            "ghost",
            "Shows the observer what was discarded",
        );
    });
}
