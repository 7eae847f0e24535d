//! The legend says what the colours and marks in a view mean.

use clipspace::NegativeW;
use egui::{Color32, Painter, Pos2, Rect, vec2};
use glam::DVec4;

use super::{MARGIN, SMALL, View, short};
use crate::app::viewer::drawables::{Drawables, Scale, ramp};
use crate::app::viewer::lesson::plane_steps;
use crate::app::viewer::palette;
use crate::app::viewer::state::{Panel, Stage, State, Tint};

const ROW: f32 = 17.0;
/// How many swatches show a continuous range.
const STEPS: usize = 6;

/// The symbol before a row's text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Swatch {
    None,
    Color(Color32),
    /// The mark of a corner that has a label.
    Dot,
    /// The mark of a labelled corner that is discarded.
    Ring,
}

pub fn paint(painter: &Painter, view: &View, drawables: &Drawables, state: &State) {
    let rows = rows(view.is_observer, drawables, state);
    if !rows.is_empty() {
        let corner = view.rect.left_bottom() + vec2(MARGIN, -MARGIN);
        paint_rows(painter, corner, rows);
    }
}

/// A row for each colour and mark that this view draws.
pub fn rows(is_observer: bool, drawables: &Drawables, state: &State) -> Vec<(Swatch, String)> {
    let settings = &state.settings;
    let scene = &drawables.scene;
    let coloring = &drawables.coloring;
    let mut rows = Vec::new();
    if let Some((scale, name)) = coloring.scale.as_ref().zip(settings.color_by.as_ref()) {
        rows.push((Swatch::None, name.clone()));
        rows.extend(rows_of(scale, coloring.extremes));
    }
    // A negated matrix swaps the signs that a scene's own legend speaks of.
    if settings.color_by.is_none() && !settings.negate {
        let entries = scene.legend.iter();
        rows.extend(entries.map(|(color, text)| (Swatch::Color(*color), text.clone())));
    }

    let keeps_negative = settings.negative_w == NegativeW::Keep;
    let matrix = settings.matrix(settings.camera());
    let is_discarded = |point: &DVec4| !keeps_negative && (matrix * *point).w < 0.0;
    // An ordinary scene under an ordinary camera has nothing in the frustum with w < 0.
    let has_negative = keeps_negative && (scene.is_projective || settings.negate);
    // What is negated never takes the tint of a cut.
    let has_positive = scene.is_projective || !settings.negate;
    let is_tinted = match settings.look.tint {
        Tint::Auto => is_observer || settings.cuboid.is_some(),
        tint => tint == Tint::Always,
    };
    let has_ghost = is_observer && !settings.look.no_ghost && state.stage != Stage::Viewport;
    let is_stepping = state.panel == Panel::Learn
        && state
            .marks
            .pick
            .as_ref()
            .is_some_and(|pick| pick.corners.len() == 3);
    let color = Swatch::Color;
    // The camera's own picture of an ordinary scene is left free of text, so that it can be used as it is.
    let is_lesson = is_observer || !scene.labelled.is_empty();
    #[rustfmt::skip]
    let entries = [
        (has_negative && settings.look.color_sheets, color(palette::NEGATIVE_W), "clip w < 0: negated, and kept"),
        (is_tinted && has_positive && is_lesson, color(palette::CUT), "cut"),
        (has_ghost, color(palette::GHOST), "discarded"),
        (is_observer, color(palette::FRUSTUM), "frustum"),
        (is_observer && settings.cuboid.is_some(), color(palette::CUBOID), "cuboid"),
        (is_stepping, color(palette::PICK), "the picked triangle"),
        (is_stepping && has_just_cut(state), color(palette::OPEN_CHAIN), "what this plane cut from it"),
        (!scene.labelled.iter().all(is_discarded), Swatch::Dot, "a point, with its w"),
        (scene.labelled.iter().any(is_discarded), Swatch::Ring, "a point with clip w < 0: discarded"),
    ];
    let drawn = entries.into_iter().filter(|entry| entry.0);
    rows.extend(drawn.map(|(_, swatch, text)| (swatch, text.to_owned())));
    rows
}

/// Whether the plane of the step that is shown has removed part of the picked triangle.
fn has_just_cut(state: &State) -> bool {
    let pick = state.marks.pick.as_ref();
    let steps = pick.and_then(|pick| plane_steps(&state.settings, pick).ok());
    let step = steps.as_ref().and_then(|all| all.get(state.marks.passes));
    step.is_some_and(|step| step.distances.iter().any(|&distance| distance < 0.0))
}

fn rows_of(scale: &Scale, [least, greatest]: [f64; 2]) -> Vec<(Swatch, String)> {
    match scale {
        Scale::Range([low, high]) if low == high => vec![(Swatch::Color(ramp(0.5)), short(*low))],
        Scale::Range([low, high]) => {
            // A narrow range far from zero needs more digits.
            let decimals = (2.0 - (high - low).log10().floor()).clamp(0.0, 12.0) as usize;
            let row = |step: usize| {
                let t = step as f64 / (STEPS - 1) as f64;
                let beyond = match t {
                    0.0 if least < *low => " or less",
                    1.0 if greatest > *high => " or more",
                    _ => "",
                };
                let text = format!("{:.decimals$}{beyond}", low + (high - low) * t);
                (Swatch::Color(ramp(t as f32)), text)
            };
            (0..STEPS).rev().map(row).collect()
        }
        Scale::Classes(names, count) => {
            let row =
                |(at, name): (usize, &String)| (Swatch::Color(palette::class(at)), name.clone());
            let mut rows: Vec<_> = names.iter().enumerate().map(row).collect();
            if *count > names.len() {
                rows.push((Swatch::None, format!("and {} more", count - names.len())));
            }
            rows
        }
    }
}

fn paint_rows(painter: &Painter, corner: Pos2, rows: Vec<(Swatch, String)>) {
    let laid_out = |(color, text)| (color, painter.layout_no_wrap(text, SMALL, palette::TEXT));
    let rows: Vec<_> = rows.into_iter().map(laid_out).collect();
    let widths = rows.iter().map(|(_, text)| text.size().x);
    let width = widths.fold(0.0, f32::max) + 16.0;
    let rect = Rect::from_two_pos(corner, corner + vec2(width, -ROW * rows.len() as f32));
    let backdrop = rect.expand2(vec2(6.0, 3.0));
    painter.rect_filled(backdrop, 4.0, Color32::from_black_alpha(150));
    for (at, (swatch, text)) in rows.into_iter().enumerate() {
        let start = rect.min + vec2(0.0, ROW * at as f32);
        let square = Rect::from_min_size(start + vec2(0.0, 3.5), vec2(10.0, 10.0));
        match swatch {
            Swatch::None => {}
            Swatch::Color(color) => _ = painter.rect_filled(square, 2.0, color),
            Swatch::Dot => _ = painter.circle_filled(square.center(), 3.0, palette::TEXT),
            Swatch::Ring => _ = painter.circle_stroke(square.center(), 4.0, (1.5, palette::TEXT)),
        }
        painter.galley(start + vec2(16.0, 1.0), text, palette::TEXT);
    }
}
