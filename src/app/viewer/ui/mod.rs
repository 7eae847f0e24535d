//! The controls and the overlays are made with egui. They edit the state directly, or ask for actions.

mod bars;
mod gestures;
mod handles;
mod keys;
mod layout;
mod overlay;
mod panel;
mod pointer;
mod widgets;

use egui::{Color32, Frame, Margin, Panel, Rect, Ui};

use super::actions::{Action, Field, Tool};
use super::export::Export;
use super::gpu::Statistics;
use super::palette;
use super::session::Session;
pub use layout::{Layout, bind_views};
#[cfg(test)]
pub use overlay::legend;

const PANEL_WIDTH: f32 = 280.0;
const TOP_HEIGHT: f32 = 36.0;
const BOTTOM_HEIGHT: f32 = 60.0;

/// The state of the controls themselves, which has no effect on the views and is not undone or linked.
pub struct Controls {
    pub shows_keys: bool,
    /// The text field that should take the keyboard.
    pub asks_for: Option<Field>,
    pub export: Export,
    pub tool: Tool,
    path: String,
    /// The size of the views in pixels, in the last frame.
    picture: glam::DVec2,
    objects: panel::ObjectList,
    /// The pointer's position when the wheel last picked a depth to zoom to. It picks again only elsewhere.
    zoomed_at: Option<egui::Pos2>,
    shows_handles: bool,
    /// When the camera last walked, while a key is held.
    walked_at: Option<f64>,
}

/// What the bottom bar and the messages show of the GPU and the system.
pub struct Report<'a> {
    pub adapter: &'a str,
    pub statistics: &'a Statistics,
    /// Whether a file is being held over the window.
    pub expects_drop: bool,
}

pub fn context() -> egui::Context {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    // A slow frame between the press and the release must not turn a click into a drag.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    context.global_style_mut(|style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (palette::PANEL, palette::PANEL);
        visuals.extreme_bg_color = palette::OBSERVER_BACKGROUND;
        visuals.selection.bg_fill = palette::ACCENT;
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.weak_text_color = Some(palette::FAINT);
        // A blinking cursor would keep an idle window drawing.
        visuals.text_cursor.blink = false;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = palette::TEXT;
        widgets.inactive.fg_stroke.color = palette::TEXT;
        let fill = Color32::from_rgb(52, 59, 73);
        (widgets.inactive.bg_fill, widgets.inactive.weak_bg_fill) = (fill, fill);
        style.spacing.item_spacing = egui::vec2(6.0, 5.0);
        style.spacing.button_padding = egui::vec2(6.0, 2.0);
        style.spacing.slider_width = 104.0;
        style.spacing.indent = 12.0;
        // It shows that there is more below, even before the pointer comes.
        style.spacing.scroll.dormant_handle_opacity = 0.6;
        style.interaction.selectable_labels = false;
    });
    context
}

impl Controls {
    pub fn new() -> Self {
        Self {
            shows_keys: false,
            asks_for: None,
            export: Export::default(),
            tool: Tool::Pick,
            path: String::new(),
            picture: glam::DVec2::ONE,
            objects: panel::ObjectList::default(),
            zoomed_at: None,
            shows_handles: true,
            walked_at: None,
        }
    }

    /// Whether the user is in the middle of a movement.
    pub fn is_busy(&self, context: &egui::Context) -> bool {
        let is_dragging = |input: &egui::InputState| {
            input.pointer.any_down() && input.pointer.is_decidedly_dragging()
        };
        self.walked_at.is_some()
            || context.input(|input| {
                is_dragging(input) || input.smooth_scroll_delta() != egui::Vec2::ZERO
            })
    }

    /// Lays out and runs one frame. It gives the area that is left for the views.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        report: &Report,
        actions: &mut Vec<Action>,
    ) -> Rect {
        if !(self.asks_for.is_some() || ui.ctx().text_edit_focused()) {
            keys::read(ui, actions);
        }
        if let Some(path) =
            ui.input(|input| Some(input.raw.dropped_files.last()?.path().to_owned()))
        {
            actions.push(Action::Open(path));
        }

        let width = PANEL_WIDTH.min(ui.available_width() / 2.0);
        // Measured apart from the bars, so that the views keep their size whatever those hold.
        let mut area = ui.available_rect_before_wrap();
        area.min += egui::vec2(width, TOP_HEIGHT);
        area.max.y = (area.max.y - BOTTOM_HEIGHT).max(area.min.y);
        let frame = Frame::new()
            .fill(palette::PANEL)
            .inner_margin(Margin::symmetric(10, 7));
        let fixed = |panel: Panel, size| panel.resizable(false).exact_size(size).frame(frame);
        fixed(Panel::left("controls"), width).show(ui, |ui| {
            egui::ScrollArea::both()
                .auto_shrink(false)
                .show(ui, |ui| self.panel(ui, session, actions));
        });
        let mut negative_w = clipspace::NegativeW::default();
        fixed(Panel::top("views"), TOP_HEIGHT).show(ui, |ui| {
            if let Some(open) = &mut session.open {
                negative_w = open.state.settings.negative_w;
                bars::top(ui, &mut open.state, actions);
            }
        });
        fixed(Panel::bottom("frame"), BOTTOM_HEIGHT)
            .show(ui, |ui| bars::bottom(ui, report, negative_w, actions));

        ui.painter().rect_filled(area, 0.0, palette::BACKGROUND);
        if let Some(open) = &mut session.open {
            self.walk(ui, &mut open.state);
            self.views(ui, area, open, actions);
        }
        bars::messages(ui, area, session, report.expects_drop, actions);
        keys::list(ui, area, &mut self.shows_keys);
        area
    }
}
