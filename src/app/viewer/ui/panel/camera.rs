//! A learner's controls for the camera: each of its kinds and parameters.

use clipspace::Depth;
use clipspace::camera::{Parameters, Projection, ReferencePoint, ThinLens, vanishing_points};
use egui::Ui;

use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::open::Open;
use crate::app::viewer::state::{Lens, Rig, State};
use crate::app::viewer::ui::widgets::{
    button, button_if, choice, list, log_slider, slider, switch, tab, vector,
};

#[derive(Clone, Copy, PartialEq)]
enum CameraKind {
    Perspective,
    Orthographic,
    ReferencePoint,
    Matrix,
}

pub fn show(ui: &mut Ui, open: &mut Open, actions: &mut Vec<Action>) {
    let state = &mut open.state;
    let mut ask =
        |is_asked: bool, change| actions.extend(is_asked.then_some(Action::Change(change)));
    kind(ui, &mut state.shot.rig);
    ui.horizontal(|ui| {
        let drags = [
            (
                false,
                "trackball",
                "A drag in the camera's view turns the scene (G)",
            ),
            (
                true,
                "fly",
                "A drag turns the head, and W, A, S and D walk (G)",
            ),
        ];
        choice(ui, "", &mut state.fly, drags);
        ask(button(ui, "Fit", "Shows the whole scene (F)"), Change::Fit);
        ask(button(ui, "Level", "Takes the roll out (L)"), Change::Level);
    });
    ui.horizontal(|ui| {
        let count = vanishing_points(state.shot.rig.camera().matrix())
            .iter()
            .flatten()
            .count();
        for points in 1..=3 {
            let tip = "How many world axes have a vanishing point (7, 8, 9)";
            ask(
                tab(ui, count == points, &format!("{points}-point"), tip),
                Change::Preset(points),
            );
        }
    });
    match state.shot.rig.camera().parameters() {
        Parameters::LookAt(_) => look_at(ui, state),
        Parameters::ReferencePoint(given) => reference_point(ui, state, given),
        _ => _ = ui.weak("The matrix was given on the command line."),
    }
    if !state.shot.rig.is_parallel() {
        let tip = "Averages pictures through the points of a thin lens (Z)";
        ask(
            switch(ui, state.shot.lens.is_some(), "depth of field", tip),
            Change::DepthOfField,
        );
        thin_lens(ui, state);
    }
    // Always there, or a pick would move the controls below.
    let picked = state.marks.pick.as_ref().map(|pick| pick.place());
    ui.horizontal(|ui| {
        let mut asks = |name, tip| {
            button_if(ui, picked.is_some(), name, tip)
                .then_some(picked)
                .flatten()
        };
        if let Some(point) = asks(
            "Centre on pick",
            "Aims the camera at the point that you last clicked",
        ) {
            state.shot.rig.aim_at(point);
        }
        if let Some(lens) = state.shot.lens
            && let Some(point) = asks(
                "Focus on pick",
                "Makes the point that you last clicked sharp",
            )
        {
            let distance = -state.shot.rig.view().transform_point3(point).z;
            state.shot.lens = ThinLens::new(lens.aperture(), distance).ok().or(Some(lens));
        }
    });
}

fn kind(ui: &mut Ui, rig: &mut Rig) {
    let before = match rig.lens() {
        Lens::LookAt if rig.is_parallel() => CameraKind::Orthographic,
        Lens::LookAt => CameraKind::Perspective,
        Lens::ReferencePoint(_) => CameraKind::ReferencePoint,
        Lens::Matrix(_) => CameraKind::Matrix,
    };
    let mut kind = before;
    let kinds = [
        (
            CameraKind::Perspective,
            "perspective",
            "An eye, a target and a field of view (O)",
        ),
        (
            CameraKind::Orthographic,
            "ortho",
            "Projects in parallel, so w stays 1 (O)",
        ),
        (
            CameraKind::ReferencePoint,
            "reference point",
            "A window on a view plane, which may be off centre",
        ),
    ];
    choice(ui, "", &mut kind, kinds);
    match kind {
        _ if kind == before => {}
        CameraKind::ReferencePoint => rig.use_reference_point(),
        _ => rig.use_look_at(kind == CameraKind::Orthographic),
    }
}

/// A length that covers the scene from the eye, and stays put while a slider is dragged.
fn reach(state: &State) -> f64 {
    state.shot.rig.reach() + 0.5 * state.bounds.radius()
}

fn follow_scene(ui: &mut Ui, rig: &mut Rig) {
    if switch(
        ui,
        rig.fits_depth(),
        "fit depth",
        "Keeps the whole scene between the planes",
    ) {
        rig.set_fits_depth(!rig.fits_depth());
    }
}

fn look_at(ui: &mut Ui, state: &mut State) {
    let (reach, radius) = (reach(state), state.bounds.radius());
    let rig = &mut state.shot.rig;
    let mut pose = rig.pose();
    match &mut pose.projection {
        Projection::Perspective { fov } => {
            let mut degrees = fov.to_degrees();
            if slider(
                ui,
                &mut degrees,
                5.0..=150.0,
                "field of view",
                "From the bottom of the picture to its top, in degrees",
            ) {
                *fov = degrees.to_radians();
            }
        }
        Projection::Orthographic { height } => {
            log_slider(
                ui,
                height,
                radius / 50.0..=radius * 6.0,
                "height",
                "How much of the world fills the picture",
            );
        }
        _ => {}
    }
    slider(
        ui,
        &mut pose.near,
        reach / 40.0..=reach,
        "near",
        "From the eye to the near plane",
    );
    if pose.far.is_finite() {
        slider(
            ui,
            &mut pose.far,
            reach / 40.0..=reach,
            "far",
            "From the eye to the far plane",
        );
    }
    ui.horizontal(|ui| {
        let described = |&range: &Depth| {
            let tip = match range.range() {
                Some([low, high]) => format!("Keeps z / w from {low} to {high}"),
                None => "Has no near and no far plane".into(),
            };
            (range, range.name().to_owned(), tip)
        };
        let texts = (
            pose.depth.range.name(),
            "The depth range, after the divide",
            140.0,
        );
        let chosen = list(ui, texts, || Depth::ALL.iter().map(described).collect());
        pose.depth.range = chosen.unwrap_or(pose.depth.range);
        pose.depth.reversed ^= switch(
            ui,
            pose.depth.reversed,
            "reversed Z",
            "Puts the near plane at the high end of the range",
        );
    });
    ui.horizontal(|ui| {
        let is_infinite = pose.far.is_infinite();
        if !rig.is_parallel()
            && switch(
                ui,
                is_infinite,
                "infinite far",
                "Takes the far plane to infinity",
            )
        {
            pose.far = if is_infinite {
                reach.max(2.0 * pose.near)
            } else {
                f64::INFINITY
            };
        }
        if pose != rig.pose() {
            rig.set_pose(pose);
        }
        follow_scene(ui, rig);
    });
}

fn reference_point(ui: &mut Ui, state: &mut State, before: ReferencePoint) {
    let (radius, mut given) = (state.bounds.radius(), before);
    vector(
        ui,
        &mut given.vrp,
        radius / 200.0,
        "VRP",
        "The view reference point: the origin of the view plane",
    );
    vector(
        ui,
        &mut given.vpn,
        0.005,
        "VPN",
        "The view plane's normal, toward the viewer",
    );
    vector(
        ui,
        &mut given.vup,
        0.005,
        "VUP",
        "The direction that points up the screen",
    );
    let (min, max) = (&mut given.window.min, &mut given.window.max);
    for (value, label, tip) in [
        (
            &mut min.x,
            "u min",
            "The window's left edge, on the view plane",
        ),
        (&mut max.x, "u max", "The window's right edge"),
        (&mut min.y, "v min", "The window's bottom edge"),
        (&mut max.y, "v max", "The window's top edge"),
        (
            &mut given.front,
            "front",
            "Where the front plane is along the normal",
        ),
        (
            &mut given.back,
            "back",
            "Where the back plane is along the normal",
        ),
    ] {
        slider(ui, value, -2.0 * radius..=2.0 * radius, label, tip);
    }
    log_slider(
        ui,
        &mut given.focal,
        radius / 20.0..=radius * 8.0,
        "focal",
        "Where the eye is along the normal",
    );
    if given != before {
        state.shot.rig.set_reference_point(given);
    }
    follow_scene(ui, &mut state.shot.rig);
}

fn thin_lens(ui: &mut Ui, state: &mut State) {
    let reach = reach(state);
    if let Some(lens) = &mut state.shot.lens {
        let (mut aperture, mut focus) = (lens.aperture(), lens.focus());
        slider(
            ui,
            &mut aperture,
            0.0..=reach / 20.0,
            "aperture",
            "The diameter of the lens",
        );
        slider(
            ui,
            &mut focus,
            reach / 40.0..=reach,
            "focus",
            "From the eye to what is sharp",
        );
        *lens = ThinLens::new(aperture, focus).unwrap_or(*lens);
    }
}
