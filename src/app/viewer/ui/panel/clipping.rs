//! These are the controls for negative w, face culling and the clipping cuboid.

use clipspace::{Cull, NegativeW};
use egui::Ui;

use crate::app::viewer::state::{Settings, UNLIMITED};
use crate::app::viewer::ui::widgets::{checkbox, slider, tab_row};

pub fn show(ui: &mut Ui, settings: &mut Settings) {
    #[rustfmt::skip]
    let choices = [
        (NegativeW::Discard, "discard", "Drops what has w < 0, as hardware does (N)"),
        (NegativeW::Keep, "keep", "Negates what has w < 0, and clips that too (N)"),
    ];
    tab_row(ui, "Negative W", &mut settings.negative_w, choices);
    #[rustfmt::skip]
    let choices = [
        (Cull::None, "Keeps triangles whichever way they face"),
        (Cull::Back, "Drops the triangles that face away from the camera"),
        (Cull::Front, "Drops the triangles that face the camera"),
    ];
    let choices = choices.map(|(cull, tip)| (cull, cull.name(), tip));
    tab_row(ui, "Cull", &mut settings.cull, choices);
    ui.horizontal(|ui| {
        let tip = "Clips to less than the picture, so that the cuts come into view (C)";
        if checkbox(ui, settings.cuboid.is_some(), "smaller cuboid", tip) {
            settings.toggle_cuboid();
        }
        let tip = "Multiplies the whole matrix by -1: the same map, with every w negated";
        settings.negate ^= checkbox(ui, settings.negate, "negate matrix", tip);
    });
    let range = settings.camera().depth().range.range();
    let depth = range.unwrap_or([-1.0, 2.0]);
    let Some(cuboid) = &mut settings.cuboid else {
        return;
    };
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let [low, high] = if axis == 2 { depth } else { [-1.0, 1.0] };
        for (end, word) in ["from", "to"].into_iter().enumerate() {
            let mut limit = f64::from(cuboid[end][axis].clamp(low, high));
            let label = format!("{name} {word}");
            let tip = "A face of the cuboid, after the divide by w";
            if slider(ui, &mut limit, low.into()..=high.into(), &label, tip) {
                // The cuboid keeps an inside, and a face at the end of its slider does not clip.
                let limit = limit as f32;
                let other = cuboid[1 - end][axis].clamp(low, high);
                cuboid[end][axis] = match end {
                    0 if axis == 2 && limit <= low => -UNLIMITED,
                    1 if axis == 2 && limit >= high => UNLIMITED,
                    0 => limit.min(other - 1e-3).max(low),
                    _ => limit.max(other + 1e-3).min(high),
                };
            }
        }
    }
}
