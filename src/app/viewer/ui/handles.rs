//! The section's frames and handles in a view.

use egui::{Color32, CursorIcon, Id, Painter, Rect, Sense, Stroke, Ui};
use glam::{BVec3, DVec3};

use super::gestures::{drag_of, wide};
use super::layout::View;
use crate::app::viewer::palette;
use crate::app::viewer::state::{Handle, State, box_edges, plane_square};

const HANDLE_RADIUS: f32 = 7.0;

/// Follows a drag of any handle, and gives the one that the pointer is on.
pub fn drag(ui: &Ui, view: &View, state: &mut State) -> Option<Handle> {
    let (section, mut active) = (&mut state.shot.section, None);
    for handle in section.handles() {
        let id = Id::unique((handle, view.is_observer));
        let place = view.project(section.locate(handle, state.bounds).0);
        let Some(place) =
            place.filter(|&place| view.rect.contains(place) || ui.ctx().is_being_dragged(id))
        else {
            continue;
        };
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
            section.drag(handle, wide(to - from), view.to_screen, state.bounds);
        }
        if response.hovered() || response.dragged() {
            active = Some(handle);
        }
    }
    active
}

pub fn paint(painter: &Painter, view: &View, state: &State, active: Option<Handle>) {
    let (section, bounds) = (&state.shot.section, state.bounds);
    let line = |ends, width, strength| {
        if let Some(ends) = view.project_segment(ends) {
            painter.line_segment(
                ends,
                Stroke::new(width, palette::HANDLE.gamma_multiply(strength)),
            );
        }
    };
    for (number, &plane) in section.planes.iter().enumerate() {
        let corners = plane_square(plane, bounds);
        (0..4).for_each(|at| line([corners[at], corners[(at + 1) % 4]], 1.0, 0.45));
        let arrow = [Handle::Slide(number), Handle::Tilt(number)];
        line(
            arrow.map(|handle| section.locate(handle, bounds).0),
            2.0,
            0.8,
        );
    }
    if let Some(block) = section.block {
        let corner = |bits: usize| {
            DVec3::select(
                BVec3::from([1, 2, 4].map(|bit| bits & bit != 0)),
                block.max,
                block.min,
            )
        };
        box_edges().for_each(|edge| line(edge.map(corner), 1.0, 0.45));
    }
    for handle in section.handles() {
        let Some(place) = view.project(section.locate(handle, bounds).0) else {
            continue;
        };
        let color = if active == Some(handle) {
            Color32::WHITE
        } else {
            palette::HANDLE
        };
        let dark = palette::OBSERVER_BACKGROUND;
        match handle {
            Handle::Tilt(_) => painter.circle(
                place,
                0.75 * HANDLE_RADIUS,
                dark,
                Stroke::new(2.0, color.gamma_multiply(0.9)),
            ),
            _ => painter.circle(place, HANDLE_RADIUS, color, Stroke::new(1.5, dark)),
        };
    }
}
