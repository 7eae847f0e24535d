//! The controls of the section's planes and box.

use clipspace::mesh::Aabb;
use egui::Ui;
use glam::{DVec3, DVec4};

use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::open::Open;
use crate::app::viewer::palette;
use crate::app::viewer::scene::least_step;
use crate::app::viewer::state::{normal_and_anchor, plane_through};
use crate::app::viewer::ui::widgets::{button, button_if, place_slider, switch, tab, vector};

pub fn show(ui: &mut Ui, open: &mut Open, shows_handles: &mut bool, actions: &mut Vec<Action>) {
    let has_face = (open.state.marks.pick.as_ref()).is_some_and(|pick| pick.corners.len() == 3);
    let (section, bounds) = (&mut open.state.shot.section, open.state.bounds);
    let mut ask =
        |is_asked: bool, change| actions.extend(is_asked.then_some(Action::Change(change)));
    ui.horizontal(|ui| {
        let (has_room, tip) = (
            section.has_room_for(1),
            "Cuts through the middle. A view takes 16 planes (P)",
        );
        ask(button_if(ui, has_room, "Add plane", tip), Change::AddPlane);
        let tip = "Adds a plane in the face that you last clicked (F7)";
        ask(
            button_if(ui, has_room && has_face, "Plane on picked face", tip),
            Change::PlaneAtPick,
        );
    });
    ui.horizontal(|ui| {
        ask(
            switch(
                ui,
                section.block.is_some(),
                "box",
                "Keeps only what is in a box (B)",
            ),
            Change::Block,
        );
        section.open ^= switch(
            ui,
            !section.open,
            "caps",
            "Closes the cut, as if the model were solid",
        );
        *shows_handles ^= switch(
            ui,
            *shows_handles,
            "handles",
            "Shows the planes' frames and handles",
        );
    });
    let mut number = 0;
    section.planes.retain_mut(|plane| {
        let (stays, is_faced) = ui
            .push_id(number, |ui| plane_controls(ui, plane, bounds))
            .inner;
        ask(is_faced, Change::FacePlane(Some(number)));
        number += 1;
        stays
    });
    for (face, word) in ["x from", "x to", "y from", "y to", "z from", "z to"]
        .into_iter()
        .enumerate()
    {
        let Some(block) = section.block else { break };
        let (axis, margin) = (face / 2, bounds.radius() / 20.0);
        let mut place = block.corners()[face % 2][axis];
        let range = bounds.min[axis] - margin..=bounds.max[axis] + margin;
        let tip = "A face of the section box";
        if place_slider(ui, &mut place, (range, least_step(bounds)), word, tip) {
            section.move_face(axis, face % 2 == 1, place, bounds);
        }
    }
    if !section.is_empty() {
        measures(ui, open);
    }
}

fn measures(ui: &mut Ui, open: &Open) {
    let (cutaway, scene, shot) = (open.exhibit().cutaway, &open.scene, &open.state.shot);
    let (measures, gaps) = (cutaway.measures, &cutaway.outline.closed_gaps);
    let centroid = measures
        .centroid()
        .map(|at| scene.coordinates(at.into()).join(", "));
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.weak(format!(
        "area {}",
        shot.with_unit(scene, measures.area, "²")
    ));
    ui.weak(format!(
        "perimeter {}",
        shot.with_unit(scene, measures.perimeter, "")
    ));
    ui.weak(format!(
        "centroid {}",
        centroid.as_deref().unwrap_or("none")
    ));
    let (loops, chains) = (cutaway.loops, cutaway.open_chains);
    ui.weak(format!(
        "loops {loops}, open chains {chains}, gaps closed {}",
        gaps.len()
    ));
    if !cutaway.outline.wide_gaps.is_empty() {
        let widest = shot.with_unit(scene, gaps.iter().copied().fold(0.0, f64::max), "");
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
            if tab(
                ui,
                normal.dot(axis).abs() == 1.0,
                name,
                "Cuts through the middle, across this axis",
            ) {
                *plane = plane_through(bounds.center(), -axis);
            }
        }
        if button(ui, "Flip", "Keeps the other side") {
            *plane = -*plane + 0.0;
        }
        let is_faced = button(ui, "Face", "Looks square on at this plane");
        (!button(ui, "Remove", "Takes this plane away"), is_faced)
    });
    let mut typed = normal;
    if vector(
        ui,
        &mut typed,
        0.005,
        "normal",
        "The plane's normal, which points into what is kept",
    ) {
        *plane = plane_through(anchor, typed.normalize_or(normal));
    }
    // The slider reads as a coordinate where the normal is an axis, whichever way that points.
    let along = normal * normal[normal.abs().max_position()].signum();
    let (middle, half) = (
        along.dot(bounds.center()),
        along.abs().dot(bounds.max - bounds.min) / 2.0,
    );
    let mut place = along.dot(anchor);
    if place_slider(
        ui,
        &mut place,
        (middle - half..=middle + half, least_step(bounds)),
        "position",
        "The plane's distance from the origin",
    ) {
        *plane = plane_through(along * place, normal);
    }
    row.inner
}
