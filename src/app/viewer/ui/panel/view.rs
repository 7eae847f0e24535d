//! These are the inspect panel's controls for the camera.

use egui::Ui;

use crate::app::viewer::actions::{Action, Change, StandardView};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::ui::widgets::{button, button_if, checkbox, dropdown};

pub fn show(ui: &mut Ui, open: &mut OpenScene, actions: &mut Vec<Action>) {
    let state = &mut open.state;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        #[rustfmt::skip]
        let sides = [
            ("Front", "From the front, and again from the back (F2)", StandardView::Front),
            ("Top", "From above, and again from below (F3)", StandardView::Top),
            ("Side", "From the right, and again from the left (F4)", StandardView::Right),
        ];
        for (label, tip, side) in sides {
            if button(ui, label, tip) {
                actions.push(Change::LookFrom(side).into());
            }
        }
        let tip = "Looks straight at the section, and again at its next plane (F6)";
        if button_if(
            ui,
            !state.settings.section.is_empty(),
            "Face the plane",
            tip,
        ) {
            actions.push(Change::FacePlane(None).into());
        }
    });
    let rig = &mut state.settings.rig;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if button(ui, "Fit", "Shows all that is not hidden (F)") {
            actions.push(Change::Fit.into());
        }
        let axis = ["x", "y", "z"][rig.vertical().abs().max_position()];
        let tip = "Stands the model on y or on z (U)";
        if button(ui, &format!("{axis} is up"), tip) {
            actions.push(Change::Vertical.into());
        }
        let tip = "Projects in parallel, as a drawing does (O)";
        if checkbox(ui, rig.is_parallel(), "ortho", tip) {
            actions.push(Change::Orthographic.into());
        }
        let tip = "A drag looks around, and W, A, S and D walk (G)";
        if checkbox(ui, state.fly, "fly", tip) {
            actions.push(Change::Fly.into());
        }
    });
    let cameras = &open.scene.model.cameras;
    if !cameras.is_empty() {
        let described = |(at, camera): (usize, &clipspace::mesh::SceneCamera)| {
            let name = format!("{} {}", at + 1, camera.name);
            (at, name, "Looks through this camera".to_owned())
        };
        let tip = "The cameras that the file places";
        let options = || cameras.iter().enumerate().map(described).collect();
        if let Some(at) = dropdown(ui, ("The file's cameras", tip, 190.0), options) {
            rig.use_scene_camera(&cameras[at]);
        }
    }
}
