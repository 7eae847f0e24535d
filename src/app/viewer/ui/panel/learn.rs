//! The numbers of the pipeline: the stage's matrix, and the way of the pick.

use clap::ValueEnum;
use egui::{Color32, FontId, Grid, RichText, Shape, Stroke, Ui, vec2};
use glam::{DMat4, DVec2};

use crate::app::notation::listed;
use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::lesson::{LetteredCorner, Passage, matrices, passages, shown_after, trace};
use crate::app::viewer::state::{Pick, Shot, Stage, State};
use crate::app::viewer::ui::overlay::marks::letters;
use crate::app::viewer::ui::widgets::{button, button_if, short, tab};
use crate::app::viewer::{palette, value_name};

const FIGURES: FontId = FontId::monospace(11.0);

/// One row of a grid. What is only the rounding of the largest number shows as zero.
fn figures(ui: &mut Ui, values: &[f64], color: Color32) {
    let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
    for &value in values {
        let text = match value.abs() < 1e-12 * largest || value.fract() == 0.0 && value.abs() < 1e5
        {
            true => format!("{}", value.round() + 0.0),
            false => short(value),
        };
        ui.label(
            RichText::new(format!("{text:>7}"))
                .font(FIGURES)
                .color(color),
        );
    }
    ui.end_row();
}

fn grid(name: &str) -> Grid {
    Grid::new(name)
        .min_row_height(0.0)
        .min_col_width(0.0)
        .spacing([3.0, 2.0])
}

pub fn stage(ui: &mut Ui, state: &State, picture: DVec2, actions: &mut Vec<Action>) {
    let (stage, is_last) = (state.stage, state.stage == Stage::Viewport);
    let matrix = matrices(&state.shot, picture)[stage as usize];
    ui.horizontal(|ui| {
        for (is_enabled, label, tip, steps) in [
            (stage != Stage::World, "Back", "The stage before (,)", -1),
            (!is_last, "Next", "The stage after (.)", 1),
        ] {
            actions.extend(
                button_if(ui, is_enabled, label, tip)
                    .then_some(Action::Change(Change::Step(steps))),
            );
        }
        ui.strong(match (stage as usize).checked_sub(1) {
            Some(before) => format!(
                "{} to {}",
                value_name(Stage::value_variants()[before]),
                value_name(stage)
            ),
            None => value_name(stage),
        });
    });
    ui.weak(match stage {
        Stage::World => "Nothing has moved yet",
        Stage::Camera => "Move the eye to the origin, and turn",
        Stage::Sheared => "Shear the window's middle onto the z axis",
        Stage::Canonical => "Scale the sides, and the back to z = -1",
        Stage::Box => "To clip space. Clip, and divide by w",
        Stage::Viewport => "After the divide, scale to pixels",
    });
    grid("matrix").spacing([14.0, 2.0]).show(ui, |ui| {
        (0..4).for_each(|row| figures(ui, &matrix.row(row).to_array(), Color32::WHITE));
    });
    if stage == Stage::Sheared && matrix.abs_diff_eq(DMat4::IDENTITY, 1e-9) {
        let tip = "This camera's window is centred, so there is nothing to shear. This makes one that needs it";
        actions.extend(
            button(ui, "Move the window off centre", tip)
                .then_some(Action::Change(Change::OffCenter)),
        );
    }
}

pub fn pick(ui: &mut Ui, state: &mut State, picture: DVec2, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        let tip = "Picks a triangle that many planes cut, to step it through them";
        actions.extend(button(ui, "Pick a cut triangle", tip).then_some(Action::PickCut));
        ui.weak("or click anything");
    });
    let Some(pick) = &state.marks.pick else {
        return;
    };
    let shown = point(ui, &state.shot, state.stage, pick, picture)
        .and_then(|()| triangle(ui, &state.shot, pick, &mut state.marks.passes));
    if let Err(error) = shown {
        ui.colored_label(palette::WARNING, format!("{error:#}"));
    }
}

fn point(
    ui: &mut Ui,
    shot: &Shot,
    stage: Stage,
    pick: &Pick,
    picture: DVec2,
) -> anyhow::Result<()> {
    let traced = trace(shot, pick.point, picture)?;
    let [world, camera, sheared, canonical, clip, pixels] = traced.places.map(|at| at.to_array());
    let divided = clip.map(|coordinate| coordinate / clip[3]);
    let rows = [
        (Stage::World, "world", &world[..]),
        (Stage::Camera, "camera", &camera),
        (Stage::Sheared, "sheared", &sheared),
        (Stage::Canonical, "canonical", &canonical),
        (Stage::Box, "clip", &clip),
        (Stage::Box, "÷ w", &divided[..3]),
        (Stage::Viewport, "pixel", &pixels[..3]),
    ];
    grid("point").show(ui, |ui| {
        for (own, name, values) in rows.into_iter().filter(|row| row.2[0].is_finite()) {
            let color = if own == stage {
                Color32::WHITE
            } else {
                palette::FAINT
            };
            ui.label(RichText::new(name).size(11.5).color(color));
            figures(ui, values, color);
        }
    });
    let outside: Vec<_> = traced.rejected_by.iter().map(String::as_str).collect();
    let verdict = match outside[..] {
        [] => "inside".into(),
        _ => format!("outside {}", listed(&outside)),
    };
    let tip = format!(
        "One bit for each plane, from the right: {}",
        traced.planes.join(", ")
    );
    ui.label(format!("outcode {}: {verdict}", traced.outcode))
        .on_hover_text(tip);
    Ok(())
}

fn triangle(ui: &mut Ui, shot: &Shot, pick: &Pick, passes: &mut usize) -> anyhow::Result<()> {
    let passages = passages(shot, pick)?;
    let Some((now, before)) = shown_after(&passages, *passes) else {
        return Ok(());
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 4.0;
        for (at, passage) in passages.iter().enumerate() {
            let label = match (&*passage.plane, passage.is_negated) {
                ("", false) => "start",
                ("", true) => "negate",
                (plane, _) => plane,
            };
            if tab(
                ui,
                at == now,
                label,
                &format!("{} ([ and ] step)", passage.told),
            ) {
                *passes = at;
            }
        }
    });
    ui.colored_label(palette::PICK, &passages[now].told);
    diagram(ui, &passages[now], before);
    Ok(())
}

/// The triangle laid flat, since in the views it may be tiny, edge on, or reach through infinity.
fn diagram(ui: &mut Ui, present: &Passage, before: Option<&Passage>) {
    let rect = ui
        .allocate_space(vec2(ui.available_width(), 124.0))
        .1
        .shrink2(vec2(44.0, 18.0));
    let flat = |[b, c]: [f32; 2]| rect.left_bottom() + vec2(b + c / 2.0, -c) * rect.size();
    let place = |corner: &LetteredCorner| flat(corner.weights.as_vec2().into());
    let polygon = |passage: &Passage, color: Color32| {
        let corners = passage
            .corners
            .iter()
            .map(place)
            .filter(|at| at.is_finite())
            .collect();
        Shape::convex_polygon(
            corners,
            palette::PANEL.lerp_to_gamma(color, 0.3),
            Stroke::NONE,
        )
    };
    let whole = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(flat);
    let painter = ui.painter();
    painter.extend(before.map(|before| polygon(before, palette::OPEN_CHAIN)));
    painter.add(polygon(present, palette::PICK));
    painter.add(Shape::closed_line(
        whole.into(),
        Stroke::new(1.0, palette::FAINT),
    ));
    letters(painter, &present.corners, |corner| {
        Some(place(corner)).filter(|at| at.is_finite())
    });
}
