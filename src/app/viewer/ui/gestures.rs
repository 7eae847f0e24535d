//! Tracks drags of the pointer from one frame to the next.

use egui::{Pos2, Response};
use glam::DVec2;

pub fn to_dvec2(vector: egui::Vec2) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

/// Where a drag was when last seen, or at its press, and where it is now.
pub fn drag_of(response: &Response) -> Option<[Pos2; 2]> {
    let id = response.id.with("drag");
    let context = &response.ctx;
    let pointer = context.input(|input| input.pointer.clone());
    // Starting from the press keeps the movement that came before egui decided that this is a drag.
    if pointer.any_pressed()
        && let Some(origin) = pointer.press_origin()
    {
        context.data_mut(|data| _ = data.insert_temp(id, origin));
    }
    let is_dragged = response.dragged() || response.drag_stopped();
    let now = pointer.latest_pos().filter(|_| is_dragged)?;
    let before = context.data_mut(|data| std::mem::replace(data.get_temp_mut_or(id, now), now));
    (before != now).then_some([before, now])
}
