//! The triad shows the world's axes in a corner of the view.

use egui::{Align2, Color32, Painter, Pos2, Stroke, vec2};
use glam::DVec3;

use super::{SMALL, View};
use crate::app::viewer::palette;
use crate::app::viewer::state::State;

const LENGTH: f32 = 30.0;
pub const TIP: f32 = 8.0;

fn origin(view: &View) -> Pos2 {
    view.rect.right_bottom() - vec2(48.0, 48.0)
}

/// Each axis with the place of its tip, from the back to the front. Only the camera's view has them.
pub fn tips(view: &View, state: &State) -> Vec<(usize, Pos2)> {
    if view.is_observer || !view.is_main || !state.settings.look.triad {
        return Vec::new();
    }
    let [right, up, back] = state.settings.rig.axes().map(|axis: DVec3| axis.as_vec3());
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| back[a].total_cmp(&back[b]));
    axes.map(|axis| (axis, origin(view) + vec2(right[axis], -up[axis]) * LENGTH))
        .into()
}

pub fn paint(painter: &Painter, view: &View, state: &State) {
    for (axis, tip) in tips(view, state) {
        let color = palette::AXES[axis];
        painter.line_segment([origin(view), tip], Stroke::new(2.0, color));
        painter.circle_filled(tip, TIP, color);
        let name = ["x", "y", "z"][axis];
        let place = tip - vec2(0.0, 1.0);
        painter.text(place, Align2::CENTER_CENTER, name, SMALL, Color32::BLACK);
    }
}
