//! An inspector's controls for the camera.

use egui::Ui;

use crate::app::viewer::actions::{Action, Change, StandardView};
use crate::app::viewer::open::Open;
use crate::app::viewer::ui::widgets::{button, button_if, list, switch};

pub fn show(ui: &mut Ui, open: &mut Open, actions: &mut Vec<Action>) {
    let state = &mut open.state;
    let mut ask =
        |is_asked: bool, change| actions.extend(is_asked.then_some(Action::Change(change)));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (label, tip, side) in [
            (
                "Front",
                "From the front, and again from the back (F2)",
                StandardView::Front,
            ),
            (
                "Top",
                "From above, and again from below (F3)",
                StandardView::Top,
            ),
            (
                "Side",
                "From the right, and again from the left (F4)",
                StandardView::Right,
            ),
        ] {
            ask(button(ui, label, tip), Change::LookFrom(side));
        }
        let tip = "Looks square on at the section, and again at its next plane (F6)";
        ask(
            button_if(ui, !state.shot.section.is_empty(), "Face the plane", tip),
            Change::FacePlane(None),
        );
    });
    let rig = &mut state.shot.rig;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ask(
            button(ui, "Fit", "Shows all that is not hidden (F)"),
            Change::Fit,
        );
        let axis = ["x", "y", "z"][rig.vertical().abs().max_position()];
        ask(
            button(
                ui,
                &format!("{axis} is up"),
                "Stands the model on y or on z (U)",
            ),
            Change::Vertical,
        );
        ask(
            switch(
                ui,
                rig.is_parallel(),
                "ortho",
                "Projects in parallel, as a drawing does (O)",
            ),
            Change::Orthographic,
        );
        ask(
            switch(
                ui,
                state.fly,
                "fly",
                "A drag turns the head, and W, A, S and D walk (G)",
            ),
            Change::Fly,
        );
    });
    let cameras = &open.scene.model.cameras;
    if !cameras.is_empty() {
        let described = |(at, camera): (usize, &clipspace::mesh::SceneCamera)| {
            (
                at,
                format!("{} {}", at + 1, camera.name),
                "Looks through this camera".to_owned(),
            )
        };
        let texts = (
            "The file's cameras",
            "The cameras that the file places",
            190.0,
        );
        let chosen = list(ui, texts, || {
            cameras.iter().enumerate().map(described).collect()
        });
        chosen.inspect(|&at| rig.use_scene_camera(&cameras[at]));
    }
}
