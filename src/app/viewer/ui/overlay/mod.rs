//! Overlays are the labels and marks that are painted over the views. The window and PNG export share them.

pub mod legend;
pub mod marks;
pub mod triad;

use clipspace::NegativeW;
use egui::{Align, Align2, Color32, FontId, Painter, Pos2, Rect, Vec2, vec2};

use super::layout::{MARGIN, View};
use super::widgets::short;
use crate::app::viewer::drawables::Drawables;
use crate::app::viewer::scene::Scene;
use crate::app::viewer::state::{Guides, INSET, Stage, State, Views};
use crate::app::viewer::{palette, value_help, value_name};

const SMALL: FontId = FontId::proportional(13.0);

pub fn paint(painter: &Painter, view: &View, drawables: &Drawables, state: &State) {
    if view.is_observer {
        let inset = match state.views {
            Views::Both => INSET as f32,
            _ => 0.0,
        };
        label_guides(painter, state, view.rect);
        let width = view.rect.width() * (1.0 - inset) - 3.0 * MARGIN;
        caption(painter, state.stage, view.rect, width);
    }
    if view.is_main {
        label_weights(painter, view, &drawables.scene, state);
        legend::paint(painter, view, drawables, state);
        triad::paint(painter, view, state);
    } else {
        let corner = view.rect.left_top() + vec2(8.0, 6.0);
        tag(painter, corner, Align2::LEFT_TOP, "camera");
    }
    marks::paint(painter, view, &drawables.scene, state);
}

/// Text on a dark ground, which can be read over anything.
pub fn tag(painter: &Painter, place: Pos2, align: Align2, text: &str) {
    let galley = painter.layout_no_wrap(text.to_owned(), SMALL, palette::TEXT);
    let rect = align.anchor_size(place, galley.size());
    let room = painter.clip_rect().shrink(5.0);
    if !painter.clip_rect().expand(10.0).contains(place) {
        return;
    }
    // The text is pushed back into the view where it would stick out.
    let corner = rect.min.min(room.max - rect.size()).max(room.min);
    let backdrop = Rect::from_min_size(corner, rect.size()).expand2(vec2(4.0, 1.0));
    painter.rect_filled(backdrop, 3.0, Color32::from_black_alpha(170));
    painter.galley(corner, galley, palette::TEXT);
}

fn label_guides(painter: &Painter, state: &State, rect: Rect) {
    let view = View::new(rect, true, state.observer_matrices().stage_to_clip);
    let guides = Guides::new(state, &state.stage_space());
    for (point, text) in &guides.labels {
        if let Some(place) = view.project(*point) {
            tag(painter, place - vec2(0.0, 7.0), Align2::CENTER_BOTTOM, text);
        }
    }
    for (([_, tip], name), color) in guides.axes.iter().zip(["x", "y", "z"]).zip(palette::AXES) {
        if let Some(place) = view.project(*tip * 1.1) {
            painter.text(place, Align2::CENTER_CENTER, name, SMALL, color);
        }
    }
}

fn caption(painter: &Painter, stage: Stage, rect: Rect, width: f32) {
    let corner = rect.left_top() + vec2(MARGIN, MARGIN);
    let title = format!("observer: {}", value_name(stage));
    let font = FontId::proportional(18.0);
    let title = painter.text(corner, Align2::LEFT_TOP, title, font, Color32::WHITE);
    let help = painter.layout(value_help(stage), SMALL, palette::FAINT, width);
    painter.galley(title.left_bottom() + vec2(0.0, 2.0), help, palette::FAINT);
}

/// Writes `w` beside the points that the scene asks for, before and after the camera's matrix.
fn label_weights(painter: &Painter, view: &View, scene: &Scene, state: &State) {
    let matrix = state.settings.matrix(state.settings.camera());
    let places: Vec<_> = scene
        .labelled
        .iter()
        .filter_map(|&point| Some((point, view.project(point.truncate() / point.w)?)))
        .collect();
    let middle = places
        .iter()
        .fold(Vec2::ZERO, |sum, label| sum + label.1.to_vec2())
        / places.len() as f32;
    for (point, place) in places {
        let clip_w = (matrix * point).w;
        let is_discarded = clip_w < 0.0 && state.settings.negative_w == NegativeW::Discard;
        let fate = if is_discarded { ": discarded" } else { "" };
        let text = format!("w = {}\nclip w = {}{fate}", point.w, short(clip_w));
        // Outwards, so that the labels cover neither the shape nor each other.
        let align = Align2([0, 1].map(|axis| match place[axis] < middle[axis] {
            true => Align::Max,
            false => Align::Min,
        }));
        match is_discarded {
            // It is filled, to cover any dot of the scene's own.
            true => painter.circle(place, 4.5, palette::BACKGROUND, (1.5, palette::TEXT)),
            false => painter.circle_filled(place, 3.0, palette::TEXT),
        };
        tag(painter, place - 8.0 * align.to_sign(), align, &text);
    }
}
