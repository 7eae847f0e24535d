//! These controls edit the section's planes and box, and show its measurements.

use clipspace::mesh::Aabb;
use egui::Ui;
use glam::{DVec3, DVec4};

use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::palette;
use crate::app::viewer::scene::resolution;
use crate::app::viewer::state::{normal_and_anchor, plane_through};
use crate::app::viewer::ui::widgets::{button, button_if, checkbox, place_slider, tab, vector};

pub fn show(
    ui: &mut Ui,
    open: &mut OpenScene,
    shows_handles: &mut bool,
    actions: &mut Vec<Action>,
) {
    let has_face = open
        .state
        .marks
        .pick
        .as_ref()
        .is_some_and(|pick| pick.corners.len() == 3);
    let section = &mut open.state.settings.section;
    let bounds = open.state.bounds;
    ui.horizontal(|ui| {
        let has_room = section.has_room_for(1);
        let tip = "Cuts through the middle. A view takes 16 planes (P)";
        if button_if(ui, has_room, "Add plane", tip) {
            actions.push(Change::AddPlane.into());
        }
        let tip = "Adds a plane in the face that you last clicked (F7)";
        if button_if(ui, has_room && has_face, "Plane on picked face", tip) {
            actions.push(Change::PlaneAtPick.into());
        }
    });
    ui.horizontal(|ui| {
        let tip = "Keeps only what is in a box (B)";
        if checkbox(ui, section.clip_box.is_some(), "box", tip) {
            actions.push(Change::ToggleBox.into());
        }
        let tip = "Closes the cut, as if the model were solid";
        section.open ^= checkbox(ui, !section.open, "caps", tip);
        let tip = "Shows the planes' frames and handles";
        *shows_handles ^= checkbox(ui, *shows_handles, "handles", tip);
    });
    let mut number = 0;
    section.planes.retain_mut(|plane| {
        let row = ui.push_id(number, |ui| plane_controls(ui, plane, bounds));
        let (stays, is_faced) = row.inner;
        if is_faced {
            actions.push(Change::FacePlane(Some(number)).into());
        }
        number += 1;
        stays
    });
    let words = ["x from", "x to", "y from", "y to", "z from", "z to"];
    for (face, word) in words.into_iter().enumerate() {
        let Some(clip_box) = section.clip_box else {
            break;
        };
        let (axis, margin) = (face / 2, bounds.radius() / 20.0);
        let mut place = clip_box.corners()[face % 2][axis];
        let range = bounds.min[axis] - margin..=bounds.max[axis] + margin;
        let tip = "A face of the section box";
        if place_slider(ui, &mut place, (range, resolution(bounds)), word, tip) {
            section.move_face(axis, face % 2 == 1, place, bounds);
        }
    }
    if !section.is_empty() {
        measures(ui, open);
    }
}

fn measures(ui: &mut Ui, open: &OpenScene) {
    let cutaway = open.drawables().cutaway;
    let scene = &open.scene;
    let settings = &open.state.settings;
    let measures = cutaway.measures;
    let gaps = &cutaway.outline.closed_gaps;
    let area = settings.with_unit(scene, measures.area, "²");
    let perimeter = settings.with_unit(scene, measures.perimeter, "");
    let centroid = match measures.centroid() {
        Some(centroid) => scene.coordinates(centroid.into()).join(", "),
        None => "none".into(),
    };
    let loops = cutaway.loops;
    let chains = cutaway.open_chains;
    let closed = gaps.len();
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.weak(format!("area {area}"));
    ui.weak(format!("perimeter {perimeter}"));
    ui.weak(format!("centroid {centroid}"));
    ui.weak(format!(
        "loops {loops}, open chains {chains}, gaps closed {closed}"
    ));
    if !cutaway.outline.wide_gaps.is_empty() {
        let widest = settings.with_unit(scene, gaps.iter().copied().fold(0.0, f64::max), "");
        let text = format!("A gap of {widest} was closed: the model has no surface there");
        ui.colored_label(palette::WARNING, text);
    }
}

/// Says whether the plane is to stay, and whether the camera is to face it.
fn plane_controls(ui: &mut Ui, plane: &mut DVec4, bounds: Aabb) -> (bool, bool) {
    let (normal, anchor) = normal_and_anchor(*plane, bounds);
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        for (axis, name) in DVec3::AXES.into_iter().zip(["x", "y", "z"]) {
            let tip = "Cuts through the middle, across this axis";
            if tab(ui, normal.dot(axis).abs() == 1.0, name, tip) {
                *plane = plane_through(bounds.center(), -axis);
            }
        }
        if button(ui, "Flip", "Keeps the other side") {
            *plane = -*plane + 0.0;
        }
        let is_faced = button(ui, "Face", "Looks straight at this plane");
        (!button(ui, "Remove", "Takes this plane away"), is_faced)
    });
    let mut typed = normal;
    let tip = "The plane's normal, which points into what is kept";
    if vector(ui, &mut typed, 0.005, "normal", tip) {
        *plane = plane_through(anchor, typed.normalize_or(normal));
    }
    // The slider reads as a coordinate where the normal is an axis, whichever way that points.
    let along = normal * normal[normal.abs().max_position()].signum();
    let middle = along.dot(bounds.center());
    let half = along.abs().dot(bounds.max - bounds.min) / 2.0;
    let mut place = along.dot(anchor);
    let range = (middle - half..=middle + half, resolution(bounds));
    let tip = "The plane's distance from the origin";
    if place_slider(ui, &mut place, range, "position", tip) {
        *plane = plane_through(along * place, normal);
    }
    row.inner
}
