//! These are the learn panel's controls for each kind of camera and its parameters.

use clipspace::Depth;
use clipspace::camera::{Parameters, Projection, ReferencePoint, ThinLens, vanishing_points};
use egui::Ui;

use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::state::{CameraModel, CameraRig, State};
use crate::app::viewer::ui::widgets::{
    button, button_if, checkbox, dropdown, log_slider, slider, tab, tab_row, vector,
};

#[derive(Clone, Copy, PartialEq)]
enum CameraKind {
    Perspective,
    Orthographic,
    ReferencePoint,
    Matrix,
}

pub fn show(ui: &mut Ui, open: &mut OpenScene, actions: &mut Vec<Action>) {
    let state = &mut open.state;
    kind(ui, &mut state.settings.rig);
    ui.horizontal(|ui| {
        #[rustfmt::skip]
        let drags = [
            (false, "trackball", "A drag in the camera's view turns the scene (G)"),
            (true, "fly", "A drag looks around, and W, A, S and D walk (G)"),
        ];
        tab_row(ui, "", &mut state.fly, drags);
        if button(ui, "Fit", "Shows the whole scene (F)") {
            actions.push(Change::Fit.into());
        }
        if button(ui, "Level", "Removes the camera's roll (L)") {
            actions.push(Change::Level.into());
        }
    });
    ui.horizontal(|ui| {
        let found = vanishing_points(state.settings.camera().matrix());
        let count = found.iter().flatten().count();
        for points in 1..=3 {
            let tip = "How many world axes have a vanishing point (7, 8, 9)";
            if tab(ui, count == points, &format!("{points}-point"), tip) {
                actions.push(Change::Preset(points).into());
            }
        }
    });
    match state.settings.camera().parameters() {
        Parameters::LookAt(_) => look_at(ui, state),
        Parameters::ReferencePoint(given) => reference_point(ui, state, given),
        _ => _ = ui.weak("The matrix was given on the command line."),
    }
    if !state.settings.rig.is_parallel() {
        let tip = "Averages pictures through the points of a thin lens (Z)";
        if checkbox(ui, state.settings.lens.is_some(), "depth of field", tip) {
            actions.push(Change::DepthOfField.into());
        }
        thin_lens(ui, state);
    }
    // The row is always there, or a pick would move the controls below it.
    let picked = state.marks.pick.as_ref().map(|pick| pick.place());
    ui.horizontal(|ui| {
        let tip = "Aims the camera at the point that you last clicked";
        if button_if(ui, picked.is_some(), "Centre on pick", tip)
            && let Some(point) = picked
        {
            state.settings.rig.aim_at(point);
        }
        let tip = "Makes the point that you last clicked sharp";
        if let Some(lens) = state.settings.lens
            && button_if(ui, picked.is_some(), "Focus on pick", tip)
            && let Some(point) = picked
        {
            let distance = -state.settings.rig.view().transform_point3(point).z;
            state.settings.lens = ThinLens::new(lens.aperture(), distance).ok().or(Some(lens));
        }
    });
}

fn kind(ui: &mut Ui, rig: &mut CameraRig) {
    let before = match rig.model() {
        CameraModel::LookAt if rig.is_parallel() => CameraKind::Orthographic,
        CameraModel::LookAt => CameraKind::Perspective,
        CameraModel::ReferencePoint(_) => CameraKind::ReferencePoint,
        CameraModel::Matrix(_) => CameraKind::Matrix,
    };
    let mut kind = before;
    #[rustfmt::skip]
    let kinds = [
        (CameraKind::Perspective, "perspective", "An eye, a target and a field of view (O)"),
        (CameraKind::Orthographic, "ortho", "Projects in parallel, so w stays 1 (O)"),
        (CameraKind::ReferencePoint, "reference point", "A window on a view plane, which may be off centre"),
    ];
    tab_row(ui, "", &mut kind, kinds);
    match kind {
        _ if kind == before => {}
        CameraKind::ReferencePoint => rig.use_reference_point(),
        _ => rig.use_look_at(kind == CameraKind::Orthographic),
    }
}

/// A length that covers the scene from the eye, and stays put while a slider is dragged.
fn reach(state: &State) -> f64 {
    state.settings.rig.reach() + 0.5 * state.bounds.radius()
}

fn follow_scene(ui: &mut Ui, rig: &mut CameraRig) {
    let tip = "Keeps the whole scene between the planes";
    if checkbox(ui, rig.fits_depth(), "fit depth", tip) {
        rig.set_fits_depth(!rig.fits_depth());
    }
}

fn look_at(ui: &mut Ui, state: &mut State) {
    let (reach, radius) = (reach(state), state.bounds.radius());
    let rig = &mut state.settings.rig;
    let mut pose = rig.pose();
    match &mut pose.projection {
        Projection::Perspective { fov } => {
            let mut degrees = fov.to_degrees();
            let tip = "From the bottom of the picture to its top, in degrees";
            if slider(ui, &mut degrees, 5.0..=150.0, "field of view", tip) {
                *fov = degrees.to_radians();
            }
        }
        Projection::Orthographic { height } => {
            let tip = "How much of the world fills the picture";
            log_slider(ui, height, radius / 50.0..=radius * 6.0, "height", tip);
        }
        _ => {}
    }
    let tip = "From the eye to the near plane";
    slider(ui, &mut pose.near, reach / 40.0..=reach, "near", tip);
    if pose.far.is_finite() {
        let tip = "From the eye to the far plane";
        slider(ui, &mut pose.far, reach / 40.0..=reach, "far", tip);
    }
    ui.horizontal(|ui| {
        let described = |&range: &Depth| {
            let tip = match range.range() {
                Some([low, high]) => format!("Keeps z / w from {low} to {high}"),
                None => "Has no near and no far plane".into(),
            };
            (range, range.name().to_owned(), tip)
        };
        let tip = "The depth range, after the divide";
        let texts = (pose.depth.range.name(), tip, 140.0);
        let chosen = dropdown(ui, texts, || Depth::ALL.iter().map(described).collect());
        pose.depth.range = chosen.unwrap_or(pose.depth.range);
        let tip = "Puts the near plane at the high end of the range";
        pose.depth.reversed ^= checkbox(ui, pose.depth.reversed, "reversed Z", tip);
    });
    ui.horizontal(|ui| {
        let is_infinite = pose.far.is_infinite();
        let tip = "Takes the far plane to infinity";
        if !rig.is_parallel() && checkbox(ui, is_infinite, "infinite far", tip) {
            pose.far = match is_infinite {
                true => reach.max(2.0 * pose.near),
                false => f64::INFINITY,
            };
        }
        // The controls have edited a copy, which the rig refuses if it is impossible.
        if pose != rig.pose() {
            rig.set_pose(pose);
        }
        follow_scene(ui, rig);
    });
}

fn reference_point(ui: &mut Ui, state: &mut State, before: ReferencePoint) {
    let (radius, mut given) = (state.bounds.radius(), before);
    let tip = "The view reference point: the origin of the view plane";
    vector(ui, &mut given.vrp, radius / 200.0, "VRP", tip);
    let tip = "The view plane's normal, toward the viewer";
    vector(ui, &mut given.vpn, 0.005, "VPN", tip);
    let tip = "The direction that points up the screen";
    vector(ui, &mut given.vup, 0.005, "VUP", tip);
    let (min, max) = (&mut given.window.min, &mut given.window.max);
    #[rustfmt::skip]
    let distances = [
        (&mut min.x, "u min", "The window's left edge, on the view plane"),
        (&mut max.x, "u max", "The window's right edge"),
        (&mut min.y, "v min", "The window's bottom edge"),
        (&mut max.y, "v max", "The window's top edge"),
        (&mut given.front, "front", "Where the front plane is along the normal"),
        (&mut given.back, "back", "Where the back plane is along the normal"),
    ];
    for (value, label, tip) in distances {
        slider(ui, value, -2.0 * radius..=2.0 * radius, label, tip);
    }
    let range = radius / 20.0..=radius * 8.0;
    let tip = "Where the eye is along the normal";
    log_slider(ui, &mut given.focal, range, "focal", tip);
    if given != before {
        state.settings.rig.set_reference_point(given);
    }
    follow_scene(ui, &mut state.settings.rig);
}

fn thin_lens(ui: &mut Ui, state: &mut State) {
    let reach = reach(state);
    if let Some(lens) = &mut state.settings.lens {
        let (mut aperture, mut focus) = (lens.aperture(), lens.focus());
        let tip = "The diameter of the lens";
        slider(ui, &mut aperture, 0.0..=reach / 20.0, "aperture", tip);
        let tip = "From the eye to what is sharp";
        slider(ui, &mut focus, reach / 40.0..=reach, "focus", tip);
        *lens = ThinLens::new(aperture, focus).unwrap_or(*lens);
    }
}
