//! Draws the pick, the triangle that is being stepped through the planes, the ruler and the circle.

use std::f64::consts::TAU;

use egui::{Align2, Color32, Painter, Pos2, Stroke, vec2};
use glam::DVec3;

use super::{SMALL, View, tag};
use crate::app::viewer::lesson::{LetteredCorner, plane_steps, shown_after};
use crate::app::viewer::palette;
use crate::app::viewer::scene::Scene;
use crate::app::viewer::state::{Circle, Panel, Pick, State};

pub fn paint(painter: &Painter, view: &View, scene: &Scene, state: &State) {
    if let Some(pick) = &state.marks.pick {
        if state.panel == Panel::Learn || state.marks.passes > 0 {
            triangle(painter, view, scene, state, pick);
        }
        let place = dot(painter, view, pick.place(), palette::PICK);
        if let Some(place) = place.filter(|_| view.is_main) {
            let [x, y, z] = scene.coordinates(pick.place());
            let text = format!("{}\n{x}, {y}, {z}", pick.description);
            // The learn panel shows the coordinates already, and a label here would cover the triangle.
            let is_learning = state.panel == Panel::Learn && pick.corners.len() == 3;
            if !is_learning {
                let beside = place + vec2(12.0, -6.0);
                tag(painter, beside, Align2::LEFT_BOTTOM, text.trim_start());
            } else if !pick.description.is_empty() {
                let corner = view.rect.right_bottom() - vec2(12.0, 12.0);
                tag(painter, corner, Align2::RIGHT_BOTTOM, &pick.description);
            }
        }
    }
    if let [from, to] = state.marks.ruler[..] {
        ruler(painter, view, scene, state, [from, to]);
    }
    if let Some(measured) = &state.marks.circle {
        circle(painter, view, scene, state, measured);
    }
    for &end in &state.marks.ruler {
        dot(painter, view, end, palette::RULER);
    }
}

fn dot(painter: &Painter, view: &View, point: DVec3, color: Color32) -> Option<Pos2> {
    let place = view.project(point)?;
    painter.circle(place, 4.0, color, (1.5, palette::OBSERVER_BACKGROUND));
    Some(place)
}

/// A line with a dark edge, which can be seen over anything.
fn line(painter: &Painter, ends: [Pos2; 2], color: Color32) {
    painter.line_segment(ends, Stroke::new(4.0, Color32::from_black_alpha(170)));
    painter.line_segment(ends, Stroke::new(2.0, color));
}

pub fn ruler(painter: &Painter, view: &View, scene: &Scene, state: &State, ends: [DVec3; 2]) {
    if let Some([from, to]) = view.project_segment(ends) {
        line(painter, [from, to], palette::RULER);
        let length = state
            .settings
            .with_unit(scene, ends[0].distance(ends[1]), "");
        tag_above(painter, from.lerp(to, 0.5), &length);
    }
}

fn circle(painter: &Painter, view: &View, scene: &Scene, state: &State, circle: &Circle) {
    const SIDES: u32 = 96;
    let (across, along) = circle.normal.any_orthonormal_pair();
    let point = |step: u32| {
        let (sine, cosine) = (TAU * f64::from(step) / f64::from(SIDES)).sin_cos();
        circle.center + (across * cosine + along * sine) * circle.diameter / 2.0
    };
    let sides = (0..SIDES).filter_map(|step| view.project_segment([point(step), point(step + 1)]));
    sides.for_each(|ends| line(painter, ends, palette::RULER));
    if let Some(middle) = dot(painter, view, circle.center, palette::RULER) {
        let text = format!("Ø {}", state.settings.with_unit(scene, circle.diameter, ""));
        tag_above(painter, middle, &text);
    }
}

fn tag_above(painter: &Painter, place: Pos2, text: &str) {
    tag(painter, place - vec2(0.0, 8.0), Align2::CENTER_BOTTOM, text);
}

/// Draws what is left of the picked triangle, over a faint outline of it before the last plane.
fn triangle(painter: &Painter, view: &View, scene: &Scene, state: &State, pick: &Pick) {
    let plane_steps = plane_steps(&state.settings, pick).unwrap_or_default();
    let Some((now, before)) = shown_after(&plane_steps, state.marks.passes) else {
        return;
    };
    let plane_step = &plane_steps[now];
    // Only in a projective scene can something with w < 0 be anywhere but behind the eye.
    let signs: &[f64] = match scene.is_projective {
        true => &[1.0, -1.0],
        false => &[1.0],
    };
    let sides = |corners: &[LetteredCorner]| {
        let count = corners.len();
        let ends =
            |at: usize, sign: f64| [at, (at + 1) % count].map(|end| corners[end].in_world * sign);
        let all = signs
            .iter()
            .flat_map(|&sign| (0..count).map(move |at| (at, sign)));
        all.filter_map(|(at, sign)| view.project_homogeneous_segment(ends(at, sign)))
            .collect::<Vec<_>>()
    };
    if let Some(before) = before {
        for ends in sides(&before.corners) {
            painter.line_segment(ends, Stroke::new(1.5, palette::OPEN_CHAIN));
        }
    }
    (sides(&plane_step.corners).into_iter()).for_each(|ends| line(painter, ends, palette::PICK));
    let place =
        |corner: &LetteredCorner| view.project(corner.in_world.truncate() / corner.in_world.w);
    if view.is_main {
        letters(painter, &plane_step.corners, place);
    }
}

/// Writes each corner's letter just outside the polygon.
pub fn letters(
    painter: &Painter,
    corners: &[LetteredCorner],
    place: impl Fn(&LetteredCorner) -> Option<Pos2>,
) {
    let places: Vec<_> = corners
        .iter()
        .filter_map(|corner| Some((&corner.letter, place(corner)?)))
        .collect();
    let sum = places
        .iter()
        .fold(egui::Vec2::ZERO, |sum, at| sum + at.1.to_vec2());
    let middle = sum / places.len() as f32;
    for (letter, place) in places {
        let outside = place + (place.to_vec2() - middle).normalized() * 11.0;
        painter.circle_filled(outside, 8.0, Color32::from_black_alpha(190));
        painter.text(outside, Align2::CENTER_CENTER, letter, SMALL, palette::PICK);
    }
}
