//! Shows the numbers of the pipeline: the stage's matrix, the picked point, and the steps of clipping its
//! triangle.

use clap::ValueEnum;
use clipspace::NegativeW;
use egui::{Color32, FontId, Grid, RichText, Shape, Stroke, Ui, vec2};
use glam::{DMat4, DVec2};

use crate::app::notation::{listed, tuple};
use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::lesson::{
    LetteredCorner, PlaneStep, PlaneTest, matrices, plane_steps, shown_after, trace_point,
};
use crate::app::viewer::state::{Pick, Settings, Stage, State};
use crate::app::viewer::ui::overlay::marks::letters;
use crate::app::viewer::ui::widgets::{button, button_if, tab};
use crate::app::viewer::{palette, value_name};

const MONOSPACE: FontId = FontId::monospace(11.0);

/// A number in six characters, so that four and their gaps fit the panel.
fn fixed_width(value: f64) -> String {
    match value.abs() {
        size if size < 1e5 && value.fract() == 0.0 => format!("{}", value + 0.0),
        size if (0.01..1e5).contains(&size) => {
            let decimals = (3.0 - size.log10().floor()).clamp(0.0, 3.0) as usize;
            format!("{value:.decimals$}")
        }
        _ => format!("{value:.1e}"),
    }
}

/// One row of a grid, with more digits in its tooltip. What is only the rounding of the largest
/// number shows as zero.
fn number_row(ui: &mut Ui, values: &[f64], color: Color32) {
    let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
    for &value in values {
        let is_noise = value.abs() < 1e-12 * largest;
        let text = fixed_width(if is_noise { 0.0 } else { value });
        let text = RichText::new(format!("{text:>6}")).font(MONOSPACE);
        ui.label(text.color(color)).on_hover_text(tuple(values));
    }
    ui.end_row();
}

fn grid(name: &str) -> Grid {
    Grid::new(name)
        .min_row_height(0.0)
        .min_col_width(0.0)
        .spacing([10.0, 2.0])
}

pub fn stage(ui: &mut Ui, state: &State, picture: DVec2, actions: &mut Vec<Action>) {
    let stage = state.stage;
    let is_last = state.stage == Stage::Viewport;
    let matrix = matrices(&state.settings, picture)[stage as usize];
    ui.horizontal(|ui| {
        for (is_enabled, label, tip, steps) in [
            (stage != Stage::World, "Back", "The stage before (,)", -1),
            (!is_last, "Next", "The stage after (.)", 1),
        ] {
            if button_if(ui, is_enabled, label, tip) {
                actions.push(Change::Step(steps).into());
            }
        }
        let name = value_name(stage);
        ui.strong(match (stage as usize).checked_sub(1) {
            Some(before) => format!("{} to {name}", value_name(Stage::value_variants()[before])),
            None => name,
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
        (0..4).for_each(|row| number_row(ui, &matrix.row(row).to_array(), Color32::WHITE));
    });
    if stage == Stage::Sheared && matrix.abs_diff_eq(DMat4::IDENTITY, 1e-9) {
        let tip = "This camera's window is centred, so there is nothing to shear. This makes one that needs it";
        if button(ui, "Move the window off centre", tip) {
            actions.push(Change::OffCenter.into());
        }
    }
}

pub fn pick(ui: &mut Ui, state: &mut State, picture: DVec2, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        let tip = "Picks a triangle that many planes cut, to step it through them";
        if button(ui, "Pick a cut triangle", tip) {
            actions.push(Action::PickCut);
        }
        ui.weak("or click anything");
    });
    let Some(pick) = &state.marks.pick else {
        return;
    };
    let shown = point(ui, &state.settings, state.stage, pick, picture)
        .and_then(|()| triangle(ui, &state.settings, pick, &mut state.marks.passes));
    if let Err(error) = shown {
        ui.colored_label(palette::WARNING, format!("{error:#}"));
    }
}

fn point(
    ui: &mut Ui,
    settings: &Settings,
    stage: Stage,
    pick: &Pick,
    picture: DVec2,
) -> anyhow::Result<()> {
    let traced = trace_point(settings, pick.point, picture)?;
    let [world, camera, sheared, canonical, clip, pixels] = traced.places.map(|at| at.to_array());
    let divided = clip.map(|coordinate| coordinate / clip[3]);
    // A row that is not finite is left out.
    let negated = clip.map(|coordinate| if clip[3] < 0.0 { -coordinate } else { f64::NAN });
    let rows = [
        (Stage::World, "world", &world[..]),
        (Stage::Camera, "camera", &camera),
        (Stage::Sheared, "sheared", &sheared),
        (Stage::Canonical, "canonical", &canonical),
        (Stage::Box, "clip", &clip),
        (Stage::Box, "negated", &negated),
        (Stage::Box, "box", &divided[..3]),
        (Stage::Viewport, "viewport", &pixels[..3]),
    ];
    grid("point").show(ui, |ui| {
        for (row_stage, name, values) in rows.into_iter().filter(|row| row.2[0].is_finite()) {
            let color = match row_stage == stage {
                true => Color32::WHITE,
                false => palette::FAINT,
            };
            ui.label(RichText::new(name).size(11.5).color(color));
            number_row(ui, values, color);
        }
    });
    let planes = traced.planes.join(", ");
    let tip = format!("One bit for each plane, from the right: {planes}");
    ui.label(format!("outcode {}", verdict(&traced.tested)))
        .on_hover_text(&tip);
    if let Some(negated) = &traced.negated {
        ui.weak("Its w is below 0. P and -P are one point, so negate it and test again:");
        let fate = match (negated.rejected_by.is_empty(), settings.negative_w) {
            (false, _) => "",
            (true, NegativeW::Keep) => ", so it is kept",
            (true, _) => ", but discard drops it (N)",
        };
        let text = format!("outcode {}{fate}", verdict(negated));
        ui.colored_label(palette::NEGATIVE_W, text)
            .on_hover_text(tip);
    }
    Ok(())
}

fn verdict(tested: &PlaneTest) -> String {
    let outside: Vec<_> = tested.rejected_by.iter().map(String::as_str).collect();
    match outside[..] {
        [] => format!("{}: inside", tested.outcode),
        _ => format!("{}: outside {}", tested.outcode, listed(&outside)),
    }
}

fn triangle(
    ui: &mut Ui,
    settings: &Settings,
    pick: &Pick,
    passes: &mut usize,
) -> anyhow::Result<()> {
    let plane_steps = plane_steps(settings, pick)?;
    let Some((now, before)) = shown_after(&plane_steps, *passes) else {
        return Ok(());
    };
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 4.0;
        for (at, plane_step) in plane_steps.iter().enumerate() {
            let label = match (&*plane_step.plane, plane_step.is_negated) {
                ("", false) => "start",
                ("", true) => "negate",
                (plane, _) => plane,
            };
            let tip = format!("{} ([ and ] step)", plane_step.summary);
            if tab(ui, at == now, label, &tip) {
                *passes = at;
            }
        }
    });
    ui.colored_label(palette::PICK, &plane_steps[now].summary);
    diagram(ui, &plane_steps[now], before);
    arithmetic(ui, &plane_steps[now], before);
    Ok(())
}

/// All the numbers of one step, so that it can be checked by hand.
fn arithmetic(ui: &mut Ui, present: &PlaneStep, before: Option<&PlaneStep>) {
    let given = &before.unwrap_or(present).corners;
    let is_new = |corner: &&LetteredCorner| given.iter().all(|old| old.letter != corner.letter);
    let line = |ui: &mut Ui, text: String| _ = ui.label(RichText::new(text).font(MONOSPACE));
    let table = |ui: &mut Ui, name: &str, corners: Vec<&LetteredCorner>, color| {
        grid(name).spacing([14.0, 2.0]).show(ui, |ui| {
            for corner in corners {
                ui.label(RichText::new(&corner.letter).font(MONOSPACE).color(color));
                number_row(ui, &corner.in_clip_space.to_array(), color);
            }
        });
    };
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.weak("Clip coordinates x, y, z, w");
    table(ui, "given", given.iter().collect(), palette::TEXT);
    if present.distances.is_empty() {
        return;
    }
    ui.weak(format!("Distance {}. Below 0 is outside", present.formula));
    let distances = given.iter().zip(&present.distances);
    // The spaces within one distance do not break.
    let distances =
        distances.map(|(at, &distance)| format!("{}\u{a0}{}", at.letter, fixed_width(distance)));
    line(ui, distances.collect::<Vec<_>>().join("   "));
    for crossing in &present.crossings {
        let [(from, inside), (to, outside)] = &crossing.ends;
        let [inside, outside, t] = [*inside, -outside, crossing.t].map(fixed_width);
        ui.add_space(3.0);
        let letter = &crossing.letter;
        line(ui, format!("{letter} = {from} + t ({to} - {from})"));
        line(ui, format!("t = {inside} / ({inside} + {outside}) = {t}"));
    }
    let new = present.corners.iter().filter(is_new).collect();
    table(ui, "new", new, palette::PICK);
}

/// Draws the triangle in barycentric space, since in the views it may be tiny, edge on, or reach through
/// infinity.
fn diagram(ui: &mut Ui, present: &PlaneStep, before: Option<&PlaneStep>) {
    let (_, space) = ui.allocate_space(vec2(ui.available_width(), 124.0));
    let rect = space.shrink2(vec2(44.0, 18.0));
    let flat = |[b, c]: [f32; 2]| rect.left_bottom() + vec2(b + c / 2.0, -c) * rect.size();
    let place = |corner: &LetteredCorner| flat(corner.weights.as_vec2().into());
    let polygon = |plane_step: &PlaneStep, color: Color32| {
        let corners = plane_step.corners.iter().map(place);
        let corners = corners.filter(|at| at.is_finite()).collect();
        let fill = palette::PANEL.lerp_to_gamma(color, 0.3);
        Shape::convex_polygon(corners, fill, Stroke::NONE)
    };
    let whole = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(flat);
    let painter = ui.painter();
    painter.extend(before.map(|before| polygon(before, palette::OPEN_CHAIN)));
    painter.add(polygon(present, palette::PICK));
    painter.add(Shape::closed_line(whole.into(), (1.0, palette::FAINT)));
    letters(painter, &present.corners, |corner| {
        Some(place(corner)).filter(|at| at.is_finite())
    });
}
