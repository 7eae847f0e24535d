//! What the pointer has done, in the terms of the views.

use egui::{Pos2, Response};
use glam::DVec2;

pub fn wide(vector: egui::Vec2) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

/// Where a drag was when last seen, or at its press, and where it is now.
pub fn drag_of(response: &Response) -> Option<[Pos2; 2]> {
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
