//! The controls, run with no window.

use egui::{Event, Pos2, Rect, vec2};

use super::{TestSession, file, row_of_cubes};
use crate::app::viewer::ui::{self, Controls, Report};

struct Screen {
    harness: TestSession,
    controls: Controls,
    context: egui::Context,
    /// Of the views.
    area: Rect,
}

impl Screen {
    fn new(words: &str) -> Self {
        let mut screen = Self {
            harness: TestSession::start(words),
            controls: Controls::new(),
            context: ui::context(),
            area: Rect::NOTHING,
        };
        screen.context.global_style_mut(|style| {
            let timing = &mut style.interaction;
            (timing.tooltip_delay, timing.show_tooltips_only_when_still) = (0.0, false);
        });
        screen.harness.run_until_idle().unwrap();
        (0..3).for_each(|_| screen.frame(Vec::new()));
        screen
    }

    fn frame(&mut self, events: Vec<Event>) {
        let input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 1800.0))),
            events,
            ..Default::default()
        };
        let report = Report {
            adapter: "",
            statistics: &Default::default(),
            expects_drop: false,
        };
        let mut output = self.context.run_ui(input, |ui| {
            self.area =
                (self.controls).show(ui, &mut self.harness.session, &report, &mut Vec::new());
        });
        output.textures_delta.clear();
    }

    /// All that can be clicked or dragged and is no larger than a row.
    fn controls(&self) -> Vec<Rect> {
        let all = self.context.viewport(|viewport| {
            let layers = viewport.prev_pass.widgets.layers();
            layers
                .flat_map(|(_, widgets)| widgets.to_vec())
                .collect::<Vec<_>>()
        });
        let live = all
            .into_iter()
            .filter(|widget| widget.sense.senses_click() || widget.sense.senses_drag());
        live.map(|widget| widget.interact_rect)
            .filter(|rect| (8.0..30.0).contains(&rect.height()))
            .collect()
    }
}

#[test]
fn every_control_has_a_tooltip_and_fits_the_panel() {
    let (_folder, path) = file("row.obj", &(row_of_cubes() + "p 1\n"));
    let pick = "--pick=0,0,1:0,0,1:1,0,1:1,1,1";
    for words in [
        format!("{}|--plane=z<0.5|--box=0,0,0,1,1,1|{pick}", path.display()),
        format!("--scene=negated|--cuboid=0.5|--aperture=0.1|--stage=sheared|{pick}"),
        "--stage=box".to_owned(),
    ] {
        let mut screen = Screen::new(&words);
        let controls = screen.controls();
        assert!(controls.len() > 45, "{words}: {}", controls.len());
        for rect in controls {
            assert!(
                rect.left() > screen.area.left() || rect.right() < screen.area.left(),
                "{words}: {rect}"
            );
            screen.frame(vec![Event::PointerGone]);
            screen.frame(vec![Event::PointerMoved(rect.center())]);
            screen.frame(Vec::new());
            let tips = (screen.context)
                .viewport(|viewport| viewport.prev_pass.tooltips.widget_tooltips.len());
            assert!(tips > 0, "{words}: the control at {rect} has no tooltip");
        }
    }
}
