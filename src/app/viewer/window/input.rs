//! Spreads the input that has piled up behind a slow frame over the next few frames.

use egui::Event;

/// How many of `events` the next frame should take.
///
/// egui looks for the widget under the pointer once a frame, at its last place, and moves the
/// keyboard's focus between frames. So a whole drag, or a shortcut and the text after it, would be
/// misread in one.
pub fn one_frame_of(events: &[Event]) -> usize {
    let mut has_moved = false;
    for (at, event) in events.iter().enumerate() {
        match event {
            Event::PointerMoved(_) => has_moved = true,
            Event::PointerButton { .. } if has_moved => return at,
            Event::PointerButton { .. } => return at + 1,
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } if modifiers.command || *key == egui::Key::Enter => return at + 1,
            _ => {}
        }
    }
    events.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_drag_takes_a_frame_for_each_step() {
        let moved = |x| Event::PointerMoved(egui::pos2(x, 0.0));
        let button = |pressed| Event::PointerButton {
            pos: egui::Pos2::ZERO,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: egui::Modifiers::NONE,
        };
        let events = [
            moved(0.0),
            button(true),
            moved(5.0),
            moved(9.0),
            button(false),
            moved(3.0),
        ];
        let frames = [0, 1, 2, 4, 5].map(|taken| one_frame_of(&events[taken..]));
        assert_eq!(frames, [1, 1, 2, 1, 1]);
    }
}
