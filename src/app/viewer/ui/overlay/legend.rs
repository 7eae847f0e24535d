//! What the colours in a view mean.

use clipspace::NegativeW;
use egui::{Color32, Painter, Pos2, Rect, vec2};

use super::{MARGIN, SMALL, View, short};
use crate::app::viewer::exhibit::{Exhibit, Scale, ramp};
use crate::app::viewer::palette;
use crate::app::viewer::state::{Stage, State, Tint};

const ROW: f32 = 17.0;
/// The swatches that stand for a range.
const STEPS: usize = 6;

pub fn paint(painter: &Painter, view: &View, exhibit: &Exhibit, state: &State) {
    let shot = &state.shot;
    let mut rows: Vec<(Option<Color32>, String)> = Vec::new();
    if let Some((scale, name)) = exhibit.coloring.scale.as_ref().zip(shot.color_by.as_ref()) {
        rows.push((None, name.clone()));
        rows.extend(rows_of(scale));
    }
    let (has_labels, keeps_b) = (
        !exhibit.scene.labelled.is_empty(),
        shot.negative_w == NegativeW::Keep,
    );
    let colors_b = keeps_b && shot.look.color_sheets;
    let has_ghost = view.is_observer && !shot.look.no_ghost && state.stage != Stage::Viewport;
    let entries = [
        (has_labels, None, "clip w > 0: in its own colours"),
        (
            colors_b && (has_labels || view.is_observer),
            Some(palette::SHEET_B),
            "clip w < 0: negated, and kept",
        ),
        (
            has_labels && keeps_b && !colors_b,
            None,
            "clip w < 0: negated, and kept",
        ),
        (has_labels && !keeps_b, None, "clip w < 0: discarded"),
        (
            view.is_observer && shot.look.tint != Tint::Never,
            Some(palette::CUT),
            "cut",
        ),
        (has_ghost, Some(palette::GHOST), "discarded"),
        (
            view.is_observer && shot.cuboid.is_some(),
            Some(palette::CUBOID),
            "cuboid",
        ),
    ];
    rows.extend(
        entries
            .into_iter()
            .filter(|entry| entry.0)
            .map(|(_, color, text)| (color, text.to_owned())),
    );
    if !rows.is_empty() {
        list(
            painter,
            view.rect.left_bottom() + vec2(MARGIN, -MARGIN),
            rows,
        );
    }
}

fn rows_of(scale: &Scale) -> Vec<(Option<Color32>, String)> {
    match scale {
        Scale::Range([low, high]) if low == high => vec![(Some(ramp(0.5)), short(*low))],
        Scale::Range([low, high]) => {
            let steps = (0..STEPS)
                .rev()
                .map(|step| step as f64 / (STEPS - 1) as f64);
            // A narrow range far from zero needs more digits.
            let decimals = (2.0 - (high - low).log10().floor()).clamp(0.0, 12.0) as usize;
            let text = |t: f64| format!("{:.decimals$}", low + (high - low) * t);
            steps.map(|t| (Some(ramp(t as f32)), text(t))).collect()
        }
        Scale::Classes(names, count) => {
            let named = names
                .iter()
                .enumerate()
                .map(|(at, name)| (Some(palette::class(at)), name.clone()));
            let rest =
                (*count > names.len()).then(|| (None, format!("and {} more", count - names.len())));
            named.chain(rest).collect()
        }
    }
}

fn list(painter: &Painter, corner: Pos2, rows: Vec<(Option<Color32>, String)>) {
    let laid_out = |(color, text)| (color, painter.layout_no_wrap(text, SMALL, palette::TEXT));
    let rows: Vec<_> = rows.into_iter().map(laid_out).collect();
    let width = rows
        .iter()
        .fold(0.0, |widest, row| row.1.size().x.max(widest))
        + 16.0;
    let rect = Rect::from_two_pos(corner, corner + vec2(width, -ROW * rows.len() as f32));
    painter.rect_filled(
        rect.expand2(vec2(6.0, 3.0)),
        4.0,
        Color32::from_black_alpha(150),
    );
    for (at, (color, text)) in rows.into_iter().enumerate() {
        let start = rect.min + vec2(0.0, ROW * at as f32);
        let swatch = Rect::from_min_size(start + vec2(0.0, 3.5), vec2(10.0, 10.0));
        color.inspect(|&color| _ = painter.rect_filled(swatch, 2.0, color));
        painter.galley(start + vec2(16.0, 1.0), text, palette::TEXT);
    }
}
