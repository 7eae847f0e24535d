//! Describes the steps of Cohen-Sutherland, Liang-Barsky and Sutherland-Hodgman in words.

use clipspace::classic::{
    CohenSutherlandAction, CohenSutherlandStep, LiangBarskyAction, LiangBarskyStep,
    SutherlandHodgmanStep,
};
use clipspace::glam::DVec4;

use super::TextWriter;
use crate::app::notation::number;
use crate::app::pipeline_trace::{ClipStep, ClippedSheet};

impl TextWriter<'_> {
    pub(super) fn steps(&mut self, sheet: &ClippedSheet) {
        let mut table = Vec::new();
        let mut polygon = &sheet.corners[..];
        for step in &sheet.steps {
            match step {
                ClipStep::CohenSutherland(step) => self.cohen_sutherland(step),
                ClipStep::LiangBarsky(step) => table.push(self.liang_barsky(step)),
                ClipStep::SutherlandHodgman(step) => {
                    self.sutherland_hodgman(polygon, step);
                    polygon = &step.polygon;
                }
            }
        }
        if !table.is_empty() {
            let heading = ["plane", "the segment", "t is left in"];
            table.insert(0, heading.map(String::from).into());
            self.page.table(&table);
        }
    }

    fn cohen_sutherland(&mut self, step: &CohenSutherlandStep<DVec4>) {
        let rows = [0, 1].map(|end| {
            let outcode = format!("outcode {}", step.outcodes[end]);
            vec![self.named(step.ends[end]), outcode]
        });
        self.page.table(&rows);
        let name = |plane| self.trace.plane_name(plane);
        let action = match step.action {
            CohenSutherlandAction::Reject { plane } => {
                format!("Both ends are outside the {} plane: reject.", name(plane))
            }
            CohenSutherlandAction::Touch { plane } => {
                format!("It only touches the {} plane: reject.", name(plane))
            }
            CohenSutherlandAction::Move { end, plane } => {
                let end = self.letters.of(step.ends[end]);
                let plane = name(plane);
                format!("{end} is outside the {plane} plane: slide it along the segment onto it.\n")
            }
            _ => "Both outcodes are zero: accept.".into(),
        };
        self.page.text += &format!("   {action}\n");
    }

    fn liang_barsky(&self, step: &LiangBarskyStep) -> Vec<String> {
        let action = match step.action {
            LiangBarskyAction::Enter(t) => format!("enters at t = {}", number(t)),
            LiangBarskyAction::Leave(t) => format!("leaves at t = {}", number(t)),
            LiangBarskyAction::Outside => "is all outside".into(),
            _ => "is all inside".into(),
        };
        let interval = match step.interval {
            Some([from, to]) => format!("{} .. {}", number(from), number(to)),
            None => "nothing: reject".into(),
        };
        vec![self.trace.plane_name(step.plane).into(), action, interval]
    }

    fn sutherland_hodgman(&mut self, before: &[DVec4], step: &SutherlandHodgmanStep<DVec4>) {
        let plane = self.trace.plane_name(step.plane);
        let summary = self.letters.describe_step(before, step);
        self.page.indented(format!("{plane:<8}{summary}"));
        for &corner in step.polygon.iter().filter(|c| !before.contains(c)) {
            let named = self.named(corner);
            self.page.indented(format!("{:8}  new: {named}", ""));
        }
    }
}
