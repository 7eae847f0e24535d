//! Draws the bars above and below the views, and the messages over them.

use clipspace::NegativeW;
use egui::{Align, Align2, Color32, Frame, Layout, Rect, RichText, Ui, vec2};

use super::Report;
use super::widgets::{button, dropdown, tab, tab_row, variants};
use crate::app::viewer::actions::{Action, Change};
use crate::app::viewer::open_scene::OpenScene;
use crate::app::viewer::session::{Notice, Session};
use crate::app::viewer::state::{Panel, Stage, State, Views};
use crate::app::viewer::{palette, value_name};

/// Below this width the stages are a list, as their row would not fit.
const ROW_OF_STAGES: f32 = 780.0;

pub fn top(ui: &mut Ui, state: &mut State, actions: &mut Vec<Action>) {
    let is_wide = ui.available_width() >= ROW_OF_STAGES;
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        tab_row(ui, "View", &mut state.views, variants());
        if state.panel == Panel::Learn {
            ui.add_space(20.0);
            if let Some(stage) = stages(ui, state, is_wide) {
                actions.push(Change::Stage(stage).into());
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.available_width() > 70.0
                && button(ui, "Keys (H)", "Lists what the pointer and the keys do")
            {
                actions.push(Action::Help);
            }
        });
    });
}

/// Gives the stage that was clicked.
fn stages(ui: &mut Ui, state: &State, is_wide: bool) -> Option<Stage> {
    ui.weak("Stage  ");
    if !is_wide {
        let tip = "The stage of the pipeline that the observer sees (1 to 6)";
        return dropdown(ui, (&value_name(state.stage), tip, 100.0), variants);
    }
    let mut chosen = None;
    for (stage, name, tip) in variants() {
        if stage != Stage::World {
            ui.weak("›");
        }
        let is_shown = stage == state.stage && state.views != Views::Camera;
        if tab(ui, is_shown, &name, &tip) {
            chosen = Some(stage);
        }
    }
    chosen
}

/// A count with its thousands set apart.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// A row that scrolls where it does not fit. If it wrapped, the views would change size with its figures.
fn sliding_row(ui: &mut Ui, name: &str, fill: impl FnOnce(&mut Ui)) {
    // A wider bar would cover the text.
    ui.spacing_mut().scroll.bar_width = 3.0;
    let area = egui::ScrollArea::horizontal().id_salt(name);
    area.show(ui, |ui| ui.horizontal(fill));
}

pub fn bottom(ui: &mut Ui, report: &Report, negative_w: NegativeW, actions: &mut Vec<Action>) {
    // A whole primitive with w < 0 is written anew, and so is counted with the cut ones.
    let rewritten = match negative_w {
        NegativeW::Keep => "cut or negated",
        _ => "cut",
    };
    let rejected = match report.statistics.is_for_viewport {
        true => "rejected or between samples",
        false => "rejected",
    };
    let counter = |ui: &mut Ui, name: &str, value: String, color| {
        ui.weak(name);
        ui.label(RichText::new(value).color(color));
        ui.add_space(8.0);
    };
    ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
    sliding_row(ui, "counts", |ui| {
        for (at, &(topology, counts, out)) in report.statistics.kinds.iter().enumerate() {
            let kind = ["points", "lines", "triangles"][topology.corners() - 1];
            let all = counts.accepted + counts.rejected + counts.cut + counts.skipped;
            counter(ui, &format!("{kind} in"), grouped(all), Color32::WHITE);
            if at == 0 {
                counter(ui, "accepted", grouped(counts.accepted), Color32::WHITE);
                counter(ui, rejected, grouped(counts.rejected), Color32::WHITE);
                counter(ui, rewritten, grouped(counts.cut), palette::CUT);
            }
            if counts.skipped > 0 {
                counter(ui, "skipped", grouped(counts.skipped), palette::WARNING);
            }
            counter(ui, "out", grouped(out), Color32::WHITE);
            ui.add_space(12.0);
        }
    });
    sliding_row(ui, "times", |ui| {
        let hint =
            "Reads this frame's output back, and compares it with exact arithmetic on the CPU (K)";
        if button(ui, "Check this frame", hint) {
            actions.push(Action::Check);
        }
        ui.add_space(8.0);
        for &(pass, time) in &report.statistics.milliseconds {
            counter(ui, pass, format!("{time:.2} ms"), Color32::WHITE);
        }
        ui.weak(report.adapter);
    });
}

pub fn messages(
    ui: &Ui,
    area: Rect,
    session: &Session,
    expects_drop: bool,
    actions: &mut Vec<Action>,
) {
    let card = |ui: &mut Ui, fill, contents: &mut dyn FnMut(&mut Ui)| {
        Frame::popup(ui.style())
            .fill(fill)
            .inner_margin(10)
            .show(ui, contents);
    };
    let stack = egui::Area::new(egui::Id::unique("messages"))
        .pivot(Align2::CENTER_BOTTOM)
        .fade_in(false);
    let width = (area.width() - 80.0).clamp(80.0, 620.0);
    stack
        .fixed_pos(area.center_bottom() - vec2(0.0, 36.0))
        .show(ui.ctx(), |ui| {
            ui.set_max_width(width);
            if expects_drop {
                card(ui, palette::ACCENT, &mut |ui| {
                    _ = ui.label("Drop the file to open it")
                });
            }
            if let Some(loading) = &session.loading {
                card(ui, palette::PANEL, &mut |ui| {
                    ui.label(format!("Loading {}", loading.name));
                    let bar = egui::ProgressBar::new(loading.progress());
                    ui.add(bar.desired_width(260.0).desired_height(6.0));
                });
                ui.ctx().request_repaint_after_secs(0.2);
            }
            if let Some(why) = session.open.as_ref().and_then(OpenScene::why_empty) {
                card(ui, palette::PANEL, &mut |ui| {
                    ui.add(egui::Label::new(RichText::new(why).color(palette::WARNING)).wrap());
                });
            }
            let Some(notice) = &session.notice else {
                return;
            };
            let (color, fill) = match notice {
                Notice::Working(_) => (palette::TEXT, palette::PANEL),
                Notice::Done(_) => (palette::GOOD, palette::PANEL),
                Notice::Warning(_) => (palette::WARNING, palette::PANEL),
                Notice::Error(_) => (Color32::WHITE, palette::ERROR),
            };
            card(ui, fill, &mut |ui| {
                let lines: Vec<_> = notice.text().lines().take(8).collect();
                let label = egui::Label::new(RichText::new(lines.join("\n")).color(color));
                let response = ui.add(label.wrap().sense(egui::Sense::click()));
                if response.on_hover_text("Click to dismiss").clicked() {
                    actions.push(Action::Dismiss);
                }
            });
        });
}
