//! The steps of the three algorithms, in words.

use clipspace::classic::{
    CohenSutherlandAction, CohenSutherlandStep, LiangBarskyAction, LiangBarskyStep,
    SutherlandHodgmanStep,
};
use clipspace::glam::DVec4;

use super::Teller;
use crate::app::journey::{ClipStep, Sheet};
use crate::app::notation::number;

impl Teller<'_> {
    pub(super) fn steps(&mut self, sheet: &Sheet) {
        let (mut table, mut polygon) = (Vec::new(), &sheet.corners[..]);
        for step in &sheet.steps {
            match step {
                ClipStep::CohenSutherland(step) => self.round(step),
                ClipStep::LiangBarsky(step) => table.push(self.narrowing(step)),
                ClipStep::SutherlandHodgman(step) => {
                    self.pass(polygon, step);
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

    fn round(&mut self, step: &CohenSutherlandStep<DVec4>) {
        let rows = [0, 1].map(|end| {
            let outcode = format!("outcode {}", step.outcodes[end]);
            vec![self.named(step.ends[end]), outcode]
        });
        self.page.table(&rows);
        let name = |plane| self.journey.plane_name(plane);
        let action = match step.action {
            CohenSutherlandAction::Reject { plane } => {
                format!("Both ends are outside the {} plane: reject.", name(plane))
            }
            CohenSutherlandAction::Touch { plane } => {
                format!("It only touches the {} plane: reject.", name(plane))
            }
            CohenSutherlandAction::Move { end, plane } => {
                let (end, plane) = (self.letters.of(step.ends[end]), name(plane));
                format!("{end} is outside the {plane} plane: slide it along the segment onto it.\n")
            }
            _ => "Both outcodes are zero: accept.".into(),
        };
        self.page.text += &format!("   {action}\n");
    }

    fn narrowing(&self, step: &LiangBarskyStep) -> Vec<String> {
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
        vec![self.journey.plane_name(step.plane).into(), action, interval]
    }

    fn pass(&mut self, before: &[DVec4], step: &SutherlandHodgmanStep<DVec4>) {
        let plane = self.journey.plane_name(step.plane);
        let told = self.letters.tell(before, step);
        self.page.indented(format!("{plane:<8}{told}"));
        for &corner in step.polygon.iter().filter(|c| !before.contains(c)) {
            let named = self.named(corner);
            self.page.indented(format!("{:8}  new: {named}", ""));
        }
    }
}
