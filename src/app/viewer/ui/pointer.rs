//! Handles the pointer in the views: it moves the camera and the observer, picks and measures.

use egui::{
    Align2, CursorIcon, Id, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke, Ui, vec2,
};
use glam::DVec3;

use super::gestures::{drag_of, to_dvec2};
use super::layout::{Layout, View};
use super::overlay::{marks, tag, triad};
use super::{Controls, handles};
use crate::app::viewer::actions::{Action, Tool};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::palette;
use crate::app::viewer::pick::{Click, pick};
use crate::app::viewer::state::{Stage, State};

fn click_at(view: &View, place: Pos2) -> Click {
    Click {
        in_observer: view.is_observer,
        position: to_dvec2(place - view.rect.min),
        view_size: to_dvec2(view.rect.size()),
    }
}

impl Controls {
    pub(super) fn views(
        &mut self,
        ui: &mut Ui,
        area: Rect,
        open: &mut OpenScene,
        actions: &mut Vec<Action>,
    ) {
        let layout = Layout::new(open.state.views, area, ui.pixels_per_point());
        open.set_aspect(layout.aspect());
        self.picture = layout.size().map(f64::from).into();
        // A handle would be in the way of a measurement's end.
        let shows_handles = self.shows_handles && self.tool == Tool::Pick;
        // After the perspective divide the world is too distorted for handles to be of use.
        let has_handles = |view: &View, state: &State| {
            shows_handles && (!view.is_observer || state.progress <= Stage::Canonical.position())
        };
        let mut active = None;
        open.pointer = None;
        for view in layout.views(&open.state) {
            let id = Id::unique(("view", view.is_observer));
            let response = ui.interact(view.rect, id, Sense::click_and_drag());
            drag(&response, &view, &mut open.state);
            self.zoom(&response, &view, open);
            if self.tool != Tool::Pick && !response.dragged() {
                response.clone().on_hover_cursor(CursorIcon::Crosshair);
                if self.tool == Tool::Ruler
                    && let Some(place) = response.hover_pos()
                {
                    open.pointer.get_or_insert(click_at(&view, place));
                }
            }
            if response.clicked()
                && let Some(place) = response.interact_pointer_pos()
            {
                let action = match self.tool {
                    Tool::Pick => Action::Pick,
                    Tool::Ruler => Action::MeasureTo,
                    Tool::Diameter => Action::MeasureDiameter,
                };
                actions.push(action(click_at(&view, place)));
            }
            if has_handles(&view, &open.state) {
                active = handles::drag(ui, &view, &mut open.state).or(active);
            }
            click_triad(ui, &view, &mut open.state);
        }
        let state = &open.state;
        layout.paint(ui.painter(), &open.drawables(), state, |painter, view| {
            if has_handles(view, state) {
                handles::paint(painter, view, state, active);
            }
            if let Some([min, max]) = state.settings.cuboid.filter(|_| !view.is_observer) {
                let place =
                    |x: f32, y: f32| view.rect.center() + vec2(x, -y) * view.rect.size() / 2.0;
                let rect = Rect::from_two_pos(place(min.x, min.y), place(max.x, max.y));
                let stroke = Stroke::new(1.0, palette::CUBOID);
                painter.rect_stroke(rect, 0.0, stroke, egui::StrokeKind::Outside);
            }
            paint_aim(painter, view, open);
        });
    }

    fn zoom(&mut self, response: &Response, view: &View, open: &mut OpenScene) {
        let (scroll, pinch) = response
            .ctx
            .input(|input| (input.smooth_scroll_delta().y, input.zoom_delta()));
        // An exponential makes scrolling back by the same amount undo the zoom exactly.
        let factor = (-f64::from(scroll) / 320.0).exp() / f64::from(pinch);
        let Some(place) = response.hover_pos() else {
            return;
        };
        let click = click_at(view, place);
        if factor == 1.0 {
            self.zoomed_at = None;
        } else if view.is_observer {
            open.state.zoom_observer(factor, click.ndc());
        } else if open.state.fly {
            open.state.walk(DVec3::Z, factor.ln());
        } else {
            // Otherwise the zoom would stall before a surface behind the target, or pass through one before it.
            if self.zoomed_at.replace(place) != Some(place)
                && let Ok(Some((found, _))) = pick(&open.drawables(), &open.state, click)
            {
                open.state
                    .settings
                    .rig
                    .move_target_to_depth_of(found.place());
            }
            open.state.hold_framing();
            open.state.settings.rig.zoom_at(factor, click.ndc());
        }
    }
}

fn drag(response: &Response, view: &View, state: &mut State) {
    let Some([from, to]) = drag_of(response) else {
        return;
    };
    let size = to_dvec2(view.rect.size());
    let drag = to_dvec2(to - from) / size.y;
    let is_primary = response.dragged_by(PointerButton::Primary)
        || response.drag_stopped_by(PointerButton::Primary);
    let pans = !is_primary || response.ctx.input(|input| input.modifiers.shift);
    let [from, to] = [from, to].map(|place| to_dvec2(place - view.rect.min));
    state.hold_framing();
    match (view.is_observer, pans) {
        (true, true) => state.pan_observer(drag),
        (true, false) => state.orbit_mut().turn(drag),
        (false, true) => state.settings.rig.pan(drag),
        (false, false) if state.fly => state.settings.rig.look_around(drag),
        (false, false) => state.settings.rig.trackball(from, to, size),
    }
}

fn click_triad(ui: &Ui, view: &View, state: &mut State) {
    for (axis, tip) in triad::tips(view, state) {
        let rect = Rect::from_center_size(tip, egui::Vec2::splat(2.0 * triad::TIP));
        let response = ui.interact(rect, Id::unique(("triad", axis)), Sense::click());
        let response = response.on_hover_cursor(CursorIcon::PointingHand);
        let tip = "Looks along this axis, and again from its other end";
        if response.on_hover_text(tip).clicked() {
            state.settings.rig.look_along(DVec3::AXES[axis]);
        }
    }
}

/// Where a click would end the measurement, and the length that it would have.
fn paint_aim(painter: &Painter, view: &View, open: &OpenScene) {
    let Some(aim) = open.aim() else { return };
    let Some(place) = view.project(aim.point) else {
        return;
    };
    if let [from] = open.state.marks.ruler[..] {
        marks::ruler(painter, view, &open.scene, &open.state, [from, aim.point]);
    }
    painter.circle_stroke(place, 7.0, Stroke::new(4.0, palette::OBSERVER_BACKGROUND));
    painter.circle_stroke(place, 7.0, Stroke::new(2.0, palette::RULER));
    if view.is_main {
        let beside = place + vec2(16.0, 12.0);
        tag(painter, beside, Align2::LEFT_TOP, aim.kind);
    }
}
