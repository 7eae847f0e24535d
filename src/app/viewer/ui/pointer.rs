//! The pointer in the views: moving the camera and the observer, handles, and picks.

use egui::{
    Align2, Color32, CursorIcon, Id, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke,
    Ui, vec2,
};
use glam::{BVec3, DVec2, DVec3};

use super::layout::{Layout, View, tag};
use super::{Controls, short};
use crate::viewer::actions::Action;
use crate::viewer::palette;
use crate::viewer::pick::{Click, Pick};
use crate::viewer::session::Open;
use crate::viewer::state::{Handle, Stage, State, box_edges, plane_square};

const HANDLE_RADIUS: f32 = 7.0;

fn wide(vector: egui::Vec2) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

/// Where a drag was when last seen, or at its press, and where it is now.
fn drag_of(response: &Response) -> Option<[Pos2; 2]> {
    let id = response.id.with("drag");
    let (origin, now, pressed) = response.ctx.input(|input| {
        let pointer = &input.pointer;
        (
            pointer.press_origin(),
            pointer.latest_pos(),
            pointer.any_pressed(),
        )
    });
    if let Some(origin) = origin.filter(|_| pressed) {
        response
            .ctx
            .data_mut(|data| _ = data.insert_temp(id, origin));
    }
    let now = now.filter(|_| response.dragged() || response.drag_stopped())?;
    let before = response
        .ctx
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, now), now));
    (before != now).then_some([before, now])
}

impl Controls {
    pub(super) fn views(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        open: &mut Open,
        actions: &mut Vec<Action>,
    ) {
        let layout = Layout::new(open.state.views, area, ui.pixels_per_point());
        open.state.set_aspect(layout.aspect());
        let has_handles = |view: &View, state: &State| {
            self.shows_handles
                && (!view.is_observer || state.progress <= Stage::Canonical.position())
        };
        let mut active = None;
        for view in layout.views(&open.state) {
            let response = ui.interact(
                view.rect,
                Id::unique(("view", view.is_observer)),
                Sense::click_and_drag(),
            );
            navigate(&response, &view, &mut open.state);
            if let Some(place) = response
                .interact_pointer_pos()
                .filter(|_| response.clicked())
            {
                actions.push(Action::Pick(Click {
                    in_observer: view.is_observer,
                    position: wide(place - view.rect.min),
                    view_size: wide(view.rect.size()),
                }));
            }
            if has_handles(&view, &open.state) {
                active = drag_handles(ui, &view, &mut open.state).or(active);
            }
        }
        let state = &open.state;
        layout.paint(ui.painter(), state, |painter, view| {
            if has_handles(view, state) {
                paint_section(painter, view, state, active);
            }
            if let Some([min, max]) = state.shot.cuboid.filter(|_| !view.is_observer) {
                let place =
                    |x: f32, y: f32| view.rect.center() + vec2(x, -y) * view.rect.size() / 2.0;
                let rect = Rect::from_two_pos(place(min.x, min.y), place(max.x, max.y));
                painter.rect_stroke(
                    rect,
                    0.0,
                    Stroke::new(1.0, palette::CUBOID),
                    egui::StrokeKind::Outside,
                );
            }
            if let Some(pick) = &open.pick {
                paint_pick(
                    painter,
                    view,
                    pick,
                    view.is_observer || layout.observer.is_none(),
                );
            }
        });
    }
}

fn navigate(response: &Response, view: &View, state: &mut State) {
    let size = wide(view.rect.size());
    if let Some([from, to]) = drag_of(response) {
        let drag = wide(to - from) / size.y;
        let is_primary = response.dragged_by(PointerButton::Primary)
            || response.drag_stopped_by(PointerButton::Primary);
        let pans = !is_primary || response.ctx.input(|input| input.modifiers.shift);
        let [from, to] = [from, to].map(|place| wide(place - view.rect.min));
        match (view.is_observer, pans) {
            (true, true) => state.orbit_mut().pan(drag),
            (true, false) => state.orbit_mut().turn(drag),
            (false, true) => state.shot.rig.pan(drag),
            (false, false) if state.fly => state.shot.rig.look_around(drag),
            (false, false) => state.shot.rig.trackball(from, to, size),
        }
    }
    let (scroll, pinch) = response
        .ctx
        .input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
    let factor = (-f64::from(scroll) / 320.0).exp() / f64::from(pinch);
    if response.hovered() && factor != 1.0 {
        match view.is_observer {
            true => state.orbit_mut().zoom(factor),
            false if state.fly => state.walk(DVec3::Z, factor.ln()),
            false => state.shot.rig.zoom(factor),
        }
    }
}

/// Follows a drag of any handle, and gives the one that the pointer is on.
fn drag_handles(ui: &Ui, view: &View, state: &mut State) -> Option<Handle> {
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
            .on_hover_cursor(CursorIcon::Grab);
        if let Some([from, to]) = drag_of(&response) {
            section.drag(handle, wide(to - from), view.to_screen, state.bounds);
        }
        if response.hovered() || response.dragged() {
            active = Some(handle);
        }
    }
    active
}

fn paint_section(painter: &Painter, view: &View, state: &State, active: Option<Handle>) {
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

fn paint_pick(painter: &Painter, view: &View, pick: &Pick, has_room: bool) {
    let Some(place) = view.project(pick.point) else {
        return;
    };
    painter.circle(
        place,
        4.0,
        palette::PICK,
        Stroke::new(1.5, palette::OBSERVER_BACKGROUND),
    );
    if has_room {
        let [x, y, z] = pick.point.to_array().map(short);
        let text = format!("{}\n{x}, {y}, {z}", pick.description);
        tag(
            painter,
            place + vec2(12.0, -6.0),
            Align2::LEFT_BOTTOM,
            &text,
        );
    }
}
