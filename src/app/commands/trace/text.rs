//! Formats a trace as text, with a numbered section for each step.

mod page;
mod steps;

use clipspace::camera::Parameters;
use clipspace::glam::DVec4;
use clipspace::{Cull, NegativeW};

use crate::app::flags::camera::to_flags;
use crate::app::notation::{inequality, letter, listed, number, tuple};
use crate::app::pipeline_trace::{Algorithm, ClippedSheet, Letters, PipelineTrace, Plan};
use page::Page;

struct TextWriter<'a> {
    trace: &'a PipelineTrace,
    page: Page,
    letters: Letters,
}

pub fn describe(trace: &PipelineTrace, algorithm: Option<Algorithm>) -> String {
    let mut writer = TextWriter {
        trace,
        page: Page::default(),
        letters: Letters::default(),
    };
    writer.stages();
    let sheets = trace.clip(algorithm);
    for sheet in &sheets {
        writer.letters = Letters::new(&sheet.corners);
        writer.outcodes(sheet);
        writer.facing(sheet);
        if let Some(algorithm) = algorithm.filter(|_| !sheet.is_culled) {
            writer.page.section(introduction(algorithm));
            writer.steps(sheet);
        }
        // For a point, the divide helps to see how far off the screen it is.
        let is_only_point = algorithm.is_none() && sheets.len() == 1;
        writer.projection(match is_only_point {
            true => &sheet.corners,
            false => &sheet.kept,
        });
    }
    writer.page.line("");
    writer.verdict(&sheets, algorithm);
    writer.page.text
}

/// The viewer's name for where a step of a camera ends, if it shows that.
fn stage_after(step: &str) -> Option<&'static str> {
    match step {
        "roll" | "T2" | "view" => Some("camera"),
        "S1" => Some("sheared"),
        "Sc2" => Some("canonical"),
        "perspective" | "orthographic" | "projection" | "matrix" => Some("clip"),
        _ => None,
    }
}

fn introduction(algorithm: Algorithm) -> &'static str {
    match algorithm {
        Algorithm::CohenSutherland => "Cohen-Sutherland: move an end until the outcodes decide",
        Algorithm::LiangBarsky => "Liang-Barsky: narrow the t of A + t (B - A) by each plane",
        Algorithm::SutherlandHodgman => "Sutherland-Hodgman: pass it through each plane in turn",
    }
}

impl TextWriter<'_> {
    fn named(&mut self, corner: DVec4) -> String {
        format!("{} = {}", self.letters.of(corner), self.coordinates(corner))
    }

    fn coordinates(&self, corner: DVec4) -> String {
        let count = if self.trace.plan == Plan::A { 3 } else { 4 };
        tuple(&corner.to_array()[..count])
    }

    fn lettered(&self, corners: &[DVec4]) -> Vec<String> {
        let line = |(index, &corner)| format!("{} = {}", letter(index), self.coordinates(corner));
        corners.iter().enumerate().map(line).collect()
    }

    fn stages(&mut self) {
        let trace = self.trace;
        let flags = to_flags(&trace.camera);
        let depth = trace.camera.depth().range;
        self.page.line(format!("Camera: {}", flags.join(" ")));
        self.page.line(format!("Depth range: {depth}"));
        let world = self.lettered(&trace.world).join(", ");
        self.page.line(format!("In the world: {world}"));
        for (step, corners) in &trace.stages {
            let reached = stage_after(step.name).map(|stage| format!(" [{stage}]"));
            let (name, does) = (step.name, step.description);
            self.page
                .section(format!("{name}: {does}{}", reached.unwrap_or_default()));
            self.page.matrix(step.matrix, &self.lettered(corners));
        }
    }

    fn outcodes(&mut self, sheet: &ClippedSheet) {
        let region = &self.trace.region;
        self.page.section(match (sheet.negated, self.trace.plan) {
            (true, _) => "w < 0: negate every coordinate, and test again",
            (_, Plan::A) => "outcode: test against the canonical frustum (below 0 is outside)",
            (_, Plan::B) => "outcode: test against each plane of clip space (below 0 is outside)",
        });
        if sheet.negated {
            self.page.indented(self.lettered(&sheet.corners).join(", "));
        }
        let row = |start: [&str; 3], cell: &dyn Fn(usize, DVec4) -> String| -> Vec<String> {
            let cells = sheet.corners.iter().enumerate().map(|(at, &c)| cell(at, c));
            start.map(String::from).into_iter().chain(cells).collect()
        };
        let mut rows = vec![row(["bit", "plane", "keeps"], &|at, _| letter(at))];
        for (bit, plane) in region.planes().iter().enumerate() {
            let keeps = inequality(plane.coefficients(), self.trace.plan == Plan::B);
            let cell = |_, corner| match plane.distance(corner) {
                0.0 => "0 on it".into(),
                distance @ ..0.0 => format!("{} outside", number(distance)),
                distance => number(distance),
            };
            rows.push(row([&bit.to_string(), plane.name(), &keeps], &cell));
        }
        let outcode = |_, corner| region.outcode(corner).to_string();
        rows.push(row(["", "outcode", ""], &outcode));
        self.page.table(&rows);
    }

    fn facing(&mut self, sheet: &ClippedSheet) {
        let cull = self.trace.cull;
        let facing = self.trace.facing(&sheet.corners);
        let Some(facing) = facing.filter(|_| cull != Cull::None) else {
            return;
        };
        self.page.section(format!(
            "facing: cull {cull} faces, by the determinant of the corners' (x, y, w)"
        ));
        let fate = if sheet.is_culled { "culled" } else { "kept" };
        let (value, words) = (number(facing.0), facing.in_words());
        self.page
            .indented(format!("The determinant is {value}, so {words}: {fate}."));
    }

    fn projection(&mut self, corners: &[DVec4]) {
        let trace = self.trace;
        let divided = corners.iter().filter_map(|&c| Some((c, trace.ndc(c)?)));
        let divided: Vec<_> = divided.collect();
        if divided.is_empty() {
            return;
        }
        self.page.section(match trace.plan {
            Plan::A => "project: divide x and y by -z, for normalised device coordinates (NDC)",
            Plan::B => "divide by w, for normalised device coordinates (NDC) [box]",
        });
        if !trace.rejected_by(corners).is_empty() {
            self.page
                .indented("A rejected point never gets this far. It would go on to:");
        }
        let count = if trace.plan == Plan::A { 2 } else { 3 };
        let mut on_screen = Vec::new();
        for (corner, ndc) in divided {
            let label = self.letters.of(corner);
            self.page
                .indented(format!("{label} = {}", tuple(&ndc.to_array()[..count])));
            let pixel = trace.viewport().to_screen(ndc).to_array();
            on_screen.push(format!("{label} = {}", tuple(&pixel[..count])));
        }
        let [width, height] = trace.size.to_array();
        self.page.section(format!(
            "viewport: {width} x {height} pixels, from the top left [viewport]"
        ));
        self.page.matrix(trace.viewport().matrix(), &on_screen);
    }

    fn verdict(&mut self, sheets: &[ClippedSheet], algorithm: Option<Algorithm>) {
        let trace = self.trace;
        let visible: Vec<_> = sheets.iter().filter(|s| !s.kept.is_empty()).collect();
        for sheet in &visible {
            let negated = if sheet.negated { ", negated," } else { "" };
            let how = match (&sheet.kept[..], trace.on_screen(sheet.kept[0])) {
                ([_], Some(pixel)) => format!("at pixel {}", tuple(&[pixel.x, pixel.y])),
                (kept, _) if kept == sheet.corners => "and whole".into(),
                ([_, _], _) => "in part".into(),
                (kept, _) => format!("in part, with {} corners", kept.len()),
            };
            self.page.line(format!("On screen{negated} {how}."));
        }
        if visible.is_empty() {
            self.page
                .line(format!("Not on screen: {}.", reason(trace, &sheets[0])));
            advice(trace).for_each(|line| self.page.line(line));
        }
        let discards = trace.negative_w == NegativeW::Discard && trace.plan == Plan::B;
        if discards && !trace.clip_sheet(algorithm, true).kept.is_empty() {
            self.page
                .line("Its negative is in the frustum: --negative-w keep would show that.");
        }
        // The trace is in f64. Where the exact clipper decides otherwise on f32 input, the user is told.
        if visible.is_empty() == trace.is_kept_in_f32 {
            let does = if visible.is_empty() { "keeps" } else { "drops" };
            self.page.line(format!(
                "Rounding decides, though: with the matrix and the coordinates in f32, as a GPU \
                 has them, the clipper {does} it."
            ));
        }
    }
}

fn reason(trace: &PipelineTrace, sheet: &ClippedSheet) -> String {
    let culled = trace.facing(&sheet.corners).filter(|_| sheet.is_culled);
    match &trace.rejected_by(&trace.corners)[..] {
        [] if let Some(facing) = culled => {
            format!("{}, which --cull {} drops", facing.in_words(), trace.cull)
        }
        [] if trace.corners.len() == 1 => "its w is 0, so it cannot be divided".into(),
        [] => "no one plane rejects it, but clipping leaves nothing to draw".into(),
        [plane] => format!("the {plane} plane rejects it"),
        planes => format!("the {} planes reject it", listed(planes)),
    }
}

/// What the rejection means in the world, and what would bring the corners into view.
fn advice(trace: &PipelineTrace) -> impl Iterator<Item = String> {
    let camera = &trace.camera;
    let planes = trace.rejected_by(&trace.corners);
    let [near, far, wider] = match camera.parameters() {
        Parameters::LookAt(_) if camera.eye().is_none() => ["--near", "--far", "--ortho"],
        Parameters::LookAt(_) => ["--near", "--far", "--fov"],
        Parameters::ReferencePoint(_) => ["--front", "--back", "--window"],
        _ => ["the near plane", "the far plane", "the view"],
    };
    let w = |&corner: &DVec4| trace.clip_coordinates(corner).w;
    let greatest_w = trace.corners.iter().map(w).fold(f64::MIN, f64::max);
    let is_behind = greatest_w <= 0.0;
    let has = |names: &[&str]| !is_behind && planes.iter().any(|plane| names.contains(plane));
    let ahead = match trace.world[..] {
        [point] if point.w > 0.0 && camera.parameters() != Parameters::Matrix => {
            let distance = -(camera.view() * point).z / point.w;
            format!(", at a distance of {}", number(distance))
        }
        _ => String::new(),
    };
    let behind = match greatest_w {
        0.0 => "It is level with the eye (w = 0): move the camera back.",
        _ => "It is behind the eye (w < 0), or was negated: turn the camera, or move it back.",
    };
    let lines = [
        is_behind.then(|| behind.into()),
        has(&["near", "front"]).then(|| format!("It is too close{ahead}: put {near} before it.")),
        has(&["far", "back"]).then(|| format!("It is too far{ahead}: put {far} beyond it.")),
        has(&["left", "right", "bottom", "top"]).then(|| {
            format!("It is beyond the edge of the picture: turn toward it, or widen {wider}.")
        }),
    ];
    lines.into_iter().flatten()
}
