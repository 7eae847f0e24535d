//! The panel's section for section planes and the box.

use egui::{Button, Ui};
use glam::{DVec3, DVec4};

use super::{short, slider};
use crate::viewer::actions::{Action, Change};
use crate::viewer::scene::Bounds;
use crate::viewer::session::Open;
use crate::viewer::state::{normal_and_anchor, plane_through};

pub fn show(ui: &mut Ui, open: &mut Open, shows_handles: &mut bool, actions: &mut Vec<Action>) {
    let (section, bounds) = (&mut open.state.shot.section, open.state.bounds);
    ui.horizontal(|ui| {
        if ui
            .add_enabled(section.has_room_for(1), Button::new("Add plane"))
            .clicked()
        {
            actions.push(Action::Change(Change::AddPlane));
        }
        if ui.checkbox(&mut section.block.is_some(), "box").changed() {
            actions.push(Action::Change(Change::Block));
        }
        section.open ^= ui.checkbox(&mut !section.open, "caps").changed();
        ui.checkbox(shows_handles, "handles");
    });
    section
        .planes
        .retain_mut(|plane| plane_controls(ui, plane, bounds));
    for (face, word) in ["x from", "x to", "y from", "y to", "z from", "z to"]
        .into_iter()
        .enumerate()
    {
        let Some(block) = section.block else { break };
        let (axis, margin) = (face / 2, bounds.radius() / 20.0);
        let mut place = block.corners()[face % 2][axis];
        if ui
            .add(slider(
                &mut place,
                bounds.min[axis] - margin..=bounds.max[axis] + margin,
                word,
            ))
            .changed()
        {
            section.move_face(axis, face % 2 == 1, place, bounds);
        }
    }
    if !section.is_empty() {
        let cutaway = &open.cutaway;
        let (area, loops, chains) = (short(cutaway.cap_area), cutaway.loops, cutaway.open_chains);
        ui.weak(format!(
            "cap area {area}, loops {loops}, open chains {chains}"
        ));
    }
}

/// Says whether the plane is to stay.
fn plane_controls(ui: &mut Ui, plane: &mut DVec4, bounds: Bounds) -> bool {
    let (normal, anchor) = normal_and_anchor(*plane, bounds);
    let row = ui.horizontal(|ui| {
        ui.weak("Normal");
        for (axis, name) in DVec3::AXES.into_iter().zip(["x", "y", "z"]) {
            if ui
                .selectable_label(normal.dot(axis).abs() == 1.0, name)
                .clicked()
            {
                *plane = plane_through(bounds.center(), -axis);
            }
        }
        if ui.button("Flip").clicked() {
            *plane = -*plane + 0.0;
        }
        !ui.button("Remove").clicked()
    });
    // The slider reads as a coordinate where the normal is an axis, whichever way that points.
    let along = normal * normal[normal.abs().max_position()].signum();
    let (middle, half) = (
        along.dot(bounds.center()),
        along.abs().dot(bounds.max - bounds.min) / 2.0,
    );
    let mut place = along.dot(anchor);
    if ui
        .add(slider(
            &mut place,
            middle - half..=middle + half,
            "position",
        ))
        .changed()
        && place.is_finite()
    {
        *plane = plane_through(along * place, normal);
    }
    row.inner
}
