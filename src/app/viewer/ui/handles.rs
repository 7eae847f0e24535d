//! Draws the section's frames and handles in a view, and lets the user drag them.

use egui::{Color32, CursorIcon, Id, Painter, Rect, Sense, Stroke, Ui};
use glam::{BVec3, DVec3};

use super::gestures::{drag_of, to_dvec2};
use super::layout::View;
use crate::app::viewer::palette;
use crate::app::viewer::state::{Handle, State, box_edges, plane_square};

const HANDLE_RADIUS: f32 = 7.0;

/// Follows a drag of any handle, and gives the one that the pointer is on.
pub fn drag(ui: &Ui, view: &View, state: &mut State) -> Option<Handle> {
    let (section, mut active) = (&mut state.settings.section, None);
    for handle in section.handles() {
        let id = Id::unique((handle, view.is_observer));
        let place = view.project(section.locate(handle, state.bounds).0);
        // A handle that is dragged out of the view must stay alive, or egui would end the drag.
        let Some(place) =
            place.filter(|&place| view.rect.contains(place) || ui.ctx().is_being_dragged(id))
        else {
            continue;
        };
        // The area that takes the pointer is larger than the dot, to be easy to hit.
        let rect = Rect::from_center_size(place, egui::Vec2::splat(3.0 * HANDLE_RADIUS));
        let response = ui
            .interact(rect, id, Sense::drag())
            .on_hover_cursor(CursorIcon::Grab)
            .on_hover_text(match handle {
                Handle::Slide(_) => "Drag to slide the plane",
                Handle::Tilt(_) => "Drag to tilt the plane",
                Handle::Face(..) => "Drag to move this face of the box",
            });
        if let Some([from, to]) = drag_of(&response) {
            section.drag(handle, to_dvec2(to - from), view.to_screen, state.bounds);
        }
        if response.hovered() || response.dragged() {
            active = Some(handle);
        }
    }
    active
}

pub fn paint(painter: &Painter, view: &View, state: &State, active: Option<Handle>) {
    let (section, bounds) = (&state.settings.section, state.bounds);
    let line = |ends, width, strength| {
        if let Some(ends) = view.project_segment(ends) {
            let color = palette::HANDLE.gamma_multiply(strength);
            painter.line_segment(ends, Stroke::new(width, color));
        }
    };
    for (number, &plane) in section.planes.iter().enumerate() {
        let corners = plane_square(plane, bounds);
        (0..4).for_each(|at| line([corners[at], corners[(at + 1) % 4]], 1.0, 0.45));
        let arrow = [Handle::Slide(number), Handle::Tilt(number)];
        let ends = arrow.map(|handle| section.locate(handle, bounds).0);
        line(ends, 2.0, 0.8);
    }
    if let Some(clip_box) = section.clip_box {
        let corner = |bits: usize| {
            let is_high = BVec3::from([1, 2, 4].map(|bit| bits & bit != 0));
            DVec3::select(is_high, clip_box.max, clip_box.min)
        };
        box_edges().for_each(|edge| line(edge.map(corner), 1.0, 0.45));
    }
    for handle in section.handles() {
        let Some(place) = view.project(section.locate(handle, bounds).0) else {
            continue;
        };
        let color = match active == Some(handle) {
            true => Color32::WHITE,
            false => palette::HANDLE,
        };
        let dark = palette::OBSERVER_BACKGROUND;
        let ring = Stroke::new(2.0, color.gamma_multiply(0.9));
        match handle {
            Handle::Tilt(_) => painter.circle(place, 0.75 * HANDLE_RADIUS, dark, ring),
            _ => painter.circle(place, HANDLE_RADIUS, color, Stroke::new(1.5, dark)),
        };
    }
}
