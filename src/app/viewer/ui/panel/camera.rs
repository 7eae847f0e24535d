//! The panel's section for the camera.

use clipspace::Depth;
use clipspace::camera::{Parameters, Projection, ReferencePoint, ThinLens, vanishing_points};
use egui::{ComboBox, Ui};
use glam::DVec3;

use super::{choice, short, slider};
use crate::viewer::actions::{Action, Change};
use crate::viewer::session::Open;
use crate::viewer::state::{Lens, Rig, State};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Perspective,
    Orthographic,
    ReferencePoint,
    Matrix,
}

pub fn show(ui: &mut Ui, open: &mut Open, actions: &mut Vec<Action>) {
    let state = &mut open.state;
    let rig = &mut state.shot.rig;
    kind(ui, rig);
    ui.horizontal(|ui| {
        choice(
            ui,
            "",
            &mut state.fly,
            [(false, "trackball".into()), (true, "fly".into())],
        );
        for (name, change) in [("Fit", Change::Fit), ("Level", Change::Level)] {
            if ui.button(name).clicked() {
                actions.push(Action::Change(change));
            }
        }
        let axis = ["x", "y", "z"][rig.vertical().abs().max_position()];
        let button = ui.button(format!("{axis} is up"));
        if button
            .on_hover_text("Stands the model on y or on z (U)")
            .clicked()
        {
            actions.push(Action::Change(Change::Vertical));
        }
    });
    ui.horizontal(|ui| {
        let count = vanishing_points(rig.camera().matrix())
            .iter()
            .flatten()
            .count();
        for points in 1..=3 {
            let button = ui.selectable_label(count == points, format!("{points}-point"));
            if button
                .on_hover_text("How many world axes have a vanishing point")
                .clicked()
            {
                actions.push(Action::Change(Change::Preset(points)));
            }
        }
    });
    for (number, camera) in open.scene.model.cameras.iter().enumerate().take(12) {
        if ui
            .button(format!("File's camera {} {}", number + 1, camera.name))
            .clicked()
        {
            rig.use_scene_camera(camera);
        }
    }
    match rig.camera().parameters() {
        Parameters::LookAt(_) => look_at(ui, state),
        Parameters::ReferencePoint(given) => reference_point(ui, state, given),
        _ => _ = ui.weak("The matrix was given on the command line."),
    }
    if !state.shot.rig.is_parallel() {
        depth_of_field(ui, state, actions);
    }
    // Always there, or a pick would move the controls below.
    let picked = open.pick.as_ref().map(|pick| pick.point);
    ui.horizontal(|ui| {
        let mut asks = |name| {
            let button = ui.add_enabled(picked.is_some(), egui::Button::new(name));
            let button = button.on_disabled_hover_text("Click on the model first");
            picked.filter(|_| button.clicked())
        };
        if let Some(point) = asks("Centre on pick") {
            state.shot.rig.aim_at(point);
        }
        if let Some(lens) = state.shot.lens
            && let Some(point) = asks("Focus on pick")
        {
            let distance = -state.shot.rig.view().transform_point3(point).z;
            state.shot.lens = ThinLens::new(lens.aperture(), distance).ok().or(Some(lens));
        }
    });
}

fn kind(ui: &mut Ui, rig: &mut Rig) {
    let before = match rig.lens() {
        Lens::LookAt if rig.is_parallel() => Kind::Orthographic,
        Lens::LookAt => Kind::Perspective,
        Lens::ReferencePoint(_) => Kind::ReferencePoint,
        Lens::Matrix(_) => Kind::Matrix,
    };
    let mut kind = before;
    let kinds = [
        (Kind::Perspective, "perspective"),
        (Kind::Orthographic, "ortho"),
        (Kind::ReferencePoint, "reference point"),
    ];
    choice(
        ui,
        "",
        &mut kind,
        kinds.map(|(kind, name)| (kind, name.to_owned())),
    );
    match kind {
        _ if kind == before => {}
        Kind::ReferencePoint => rig.use_reference_point(),
        _ => rig.use_look_at(kind == Kind::Orthographic),
    }
}

/// A length that covers the scene from the eye, and stays put while a slider is dragged.
fn reach(state: &State) -> f64 {
    state.shot.rig.pose().eye.distance(state.bounds.center()) + 1.5 * state.bounds.radius()
}

fn follow_scene(ui: &mut Ui, rig: &mut Rig) {
    let mut fits = rig.fits_depth();
    if ui
        .checkbox(&mut fits, "fit depth")
        .on_hover_text("Keeps the whole scene between the planes")
        .changed()
    {
        rig.set_fits_depth(fits);
    }
}

fn look_at(ui: &mut Ui, state: &mut State) {
    let (reach, radius) = (reach(state), state.bounds.radius());
    let rig = &mut state.shot.rig;
    let mut pose = rig.pose();
    match &mut pose.projection {
        Projection::Perspective { fov } => {
            let mut degrees = fov.to_degrees();
            if ui
                .add(slider(&mut degrees, 5.0..=150.0, "field of view"))
                .changed()
            {
                *fov = degrees.to_radians();
            }
        }
        Projection::Orthographic { height } => {
            ui.add(slider(height, radius / 50.0..=radius * 6.0, "height").logarithmic(true));
        }
        _ => {}
    }
    ui.add(slider(&mut pose.near, reach / 1000.0..=reach, "near"));
    if pose.far.is_finite() {
        ui.add(slider(&mut pose.far, reach / 1000.0..=reach, "far"));
    }
    ui.horizontal(|ui| {
        let list = ComboBox::from_id_salt("depth").width(140.0);
        list.selected_text(pose.depth.range.name())
            .show_ui(ui, |ui| {
                for &range in Depth::ALL {
                    ui.selectable_value(&mut pose.depth.range, range, range.name());
                }
            });
        ui.checkbox(&mut pose.depth.reversed, "reversed Z");
    });
    ui.horizontal(|ui| {
        let mut is_infinite = pose.far.is_infinite();
        if !rig.is_parallel() && ui.checkbox(&mut is_infinite, "infinite far").changed() {
            pose.far = if is_infinite {
                f64::INFINITY
            } else {
                reach.max(2.0 * pose.near)
            };
        }
        if pose != rig.pose() {
            rig.set_pose(pose);
        }
        follow_scene(ui, rig);
    });
}

fn vector(ui: &mut Ui, label: &str, vector: &mut DVec3, speed: f64) {
    ui.horizontal(|ui| {
        for coordinate in vector.as_mut() {
            let field = egui::DragValue::new(coordinate).speed(speed);
            ui.add_sized(
                [62.0, 18.0],
                field.custom_formatter(|value, _| short(value)),
            );
        }
        ui.label(label);
    });
}

fn reference_point(ui: &mut Ui, state: &mut State, before: ReferencePoint) {
    let (radius, mut given) = (state.bounds.radius(), before);
    vector(ui, "VRP", &mut given.vrp, radius / 200.0);
    vector(ui, "VPN", &mut given.vpn, 0.005);
    vector(ui, "VUP", &mut given.vup, 0.005);
    let (min, max) = (&mut given.window.min, &mut given.window.max);
    for (value, label) in [
        (&mut min.x, "u min"),
        (&mut max.x, "u max"),
        (&mut min.y, "v min"),
        (&mut max.y, "v max"),
        (&mut given.front, "front"),
        (&mut given.back, "back"),
    ] {
        ui.add(slider(value, -2.0 * radius..=2.0 * radius, label));
    }
    ui.add(slider(&mut given.focal, radius / 20.0..=radius * 8.0, "focal").logarithmic(true));
    if given != before {
        state.shot.rig.set_reference_point(given);
    }
    follow_scene(ui, &mut state.shot.rig);
}

fn depth_of_field(ui: &mut Ui, state: &mut State, actions: &mut Vec<Action>) {
    if ui
        .checkbox(&mut state.shot.lens.is_some(), "depth of field")
        .changed()
    {
        actions.push(Action::Change(Change::DepthOfField));
    }
    let reach = reach(state);
    if let Some(lens) = &mut state.shot.lens {
        let (mut aperture, mut focus) = (lens.aperture(), lens.focus());
        ui.add(slider(&mut aperture, 0.0..=reach / 20.0, "aperture"));
        ui.add(slider(&mut focus, reach / 100.0..=reach, "focus"));
        *lens = ThinLens::new(aperture, focus).unwrap_or(*lens);
    }
}
