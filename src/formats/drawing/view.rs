//! This file writes hidden-line drawings as SVG, DXF and JSON.

use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::dxf_document::{DxfDocument, GRAY, LAYER_COLORS, LineType, RED, Style};
use super::svg_document::{SvgDocument, rounded};
use crate::models::boxes::Aabb;
use crate::models::drawing::join::join;
use crate::models::drawing::{Drawing, Line, LineKind};
use crate::models::mesh::Unit;

/// The margin of a page, as a fraction of its shorter side. It is 10 mm on A4.
const MARGIN: f64 = 1.0 / 21.0;
/// Lines have their usual widths in a drawing whose longer side is within these millimetres. In
/// others they follow its size, so that it still reads when it is zoomed to fit a screen.
const USUAL_SIDES: [f64; 2] = [250.0, 500.0];
/// The lengths of a dash and of the space after it, in millimetres.
const DASH: [f64; 2] = [2.0, 1.0];

/// How a line looks. Later ones are drawn over earlier ones.
#[derive(Clone, Copy, PartialEq)]
enum Pen {
    Hatch,
    Hidden,
    Visible,
    Section,
    Gap,
}

impl Pen {
    const ALL: [Self; 5] = [
        Self::Hatch,
        Self::Hidden,
        Self::Visible,
        Self::Section,
        Self::Gap,
    ];

    fn of(line: &Line) -> Self {
        match (line.visible, line.kind) {
            (false, _) => Self::Hidden,
            (true, LineKind::Hatch) => Self::Hatch,
            (true, LineKind::Section) => Self::Section,
            (true, LineKind::Gap) => Self::Gap,
            (true, _) => Self::Visible,
        }
    }

    fn name(self) -> &'static str {
        ["hatch", "hidden", "visible", "section", "gap"][self as usize]
    }

    /// The line width in millimetres, from the series of ISO 128.
    fn width(self) -> f64 {
        [0.13, 0.18, 0.25, 0.5, 1.0][self as usize]
    }
}

/// Where the picture goes on paper.
struct Layout {
    /// The minimum and the maximum corner of the lines in the picture.
    frame: [DVec2; 2],
    /// The length on paper of one unit of the picture.
    millimetres: f64,
    /// The page that it is fitted to, if it is not true to size.
    page: Option<DVec2>,
}

impl Layout {
    fn new(drawing: &Drawing, scale: Option<f64>) -> Self {
        let points = drawing.lines.iter().flat_map(|line| &line.points);
        let bounds = Aabb::around(points.map(|&p| DVec2::from(drawing.project(p)).extend(0.0)));
        let frame = match bounds.size() > 0.0 {
            true => [bounds.min.truncate(), bounds.max.truncate()],
            false => [DVec2::ZERO, DVec2::X],
        };
        if let Some(scale) = scale.filter(|_| drawing.is_parallel()) {
            let millimetres = scale * drawing.unit.map_or(1.0, Unit::millimetres);
            return Self {
                frame,
                millimetres,
                page: None,
            };
        }
        let (size, page) = (frame[1] - frame[0], DVec2::from(drawing.page));
        let [longer, shorter] = [page.max_element(), page.min_element()];
        // The page is turned to landscape or portrait to suit the lines.
        let page = DVec2::from(match size.x >= size.y {
            true => [longer, shorter],
            false => [shorter, longer],
        });
        Self {
            frame,
            millimetres: ((page - 2.0 * MARGIN * shorter) / size).min_element(),
            page: Some(page),
        }
    }

    /// The size of the lines' bounding box on paper.
    fn size(&self) -> DVec2 {
        (self.frame[1] - self.frame[0]) * self.millimetres
    }

    /// The factor on the widths of lines and the lengths of dashes.
    fn weight(&self) -> f64 {
        let side = self.page.unwrap_or(self.size()).max_element();
        side / side.clamp(USUAL_SIDES[0], USUAL_SIDES[1])
    }

    /// Starts an SVG in millimetres. Also returns the offset that centres the lines on its page.
    fn document(&self) -> (SvgDocument, DVec2) {
        let stroke = three_digits(Pen::Visible.width() * self.weight());
        // The document adds a margin of two line widths on each side.
        let frame = self.page.map_or(self.size(), |page| page - 4.0 * stroke);
        let corners = [DVec2::new(0.0, -frame.y), DVec2::new(frame.x, 0.0)];
        let offset = (frame - self.size()) / 2.0 * DVec2::new(1.0, -1.0);
        (SvgDocument::with_stroke(corners, 1.0, stroke), offset)
    }
}

impl Drawing {
    /// The drawing as SVG, with a layer for each object.
    ///
    /// A parallel view with a [`scale`](Self::scale) is true to that and to its [`unit`](Self::unit).
    /// Any other is fitted to the [`page`](Self::page). Hidden lines are dashed, and the outline of a
    /// section is twice as heavy as other lines.
    pub fn to_svg(&self) -> String {
        let layout = Layout::new(self, self.scale);
        let (mut svg, offset) = layout.document();
        let weight = layout.weight();
        let top_left = DVec2::new(layout.frame[0].x, layout.frame[1].y);
        // Eight digits are far more than a pen can follow, and halve the file.
        let steps = 10_f64.powf((8.0 - layout.size().max_element().log10()).floor());
        let on_paper = |point: DVec2| {
            (((point - top_left) * layout.millimetres + offset) * steps).round() / steps + 0.0
        };
        for object in self.objects() {
            svg.open_layer(&object[0].name, "fill=\"none\" stroke=\"#000\"");
            for pen in Pen::ALL {
                let (name, width) = (pen.name(), three_digits(pen.width() * weight));
                let mut attributes = format!("class=\"{name}\" stroke-width=\"{width}\"");
                if pen == Pen::Hidden {
                    let [dash, space] = DASH.map(|length| three_digits(length * weight));
                    let _ = write!(attributes, " stroke-dasharray=\"{dash} {space}\"");
                }
                if pen == Pen::Gap {
                    attributes += " stroke=\"#f0f\"";
                }
                let strokes = self.strokes(object, pen, on_paper);
                svg.path(&attributes, strokes, false, &object[0].name);
            }
            svg.close_layer();
        }
        svg.finish()
    }

    /// The width and the height of the page of [`to_svg`](Self::to_svg), in millimetres.
    pub fn svg_size(&self) -> [f64; 2] {
        Layout::new(self, self.scale).document().0.paper_size()
    }

    /// The drawing as DXF (R12), with a layer for each object.
    ///
    /// A parallel view has the coordinates of [`project`](Self::project), times any
    /// [`scale`](Self::scale), so it lines up with a section's DXF. A perspective is in millimetres on the
    /// [`page`](Self::page).
    pub fn to_dxf(&self) -> String {
        let fitted = Layout::new(self, None);
        let (origin, factor) = match self.is_parallel() {
            true => (DVec2::ZERO, self.scale.unwrap_or(1.0)),
            false => (fitted.frame[0], fitted.millimetres),
        };
        let place = |point: DVec2| (point - origin) * factor;
        let mut dxf = DxfDocument::new(fitted.frame.map(|corner| place(corner).extend(0.0)));
        // Widths and dashes are right when the drawing is plotted to fit the page.
        let millimetre = factor / fitted.millimetres * fitted.weight();
        dxf.dash_period = three_digits((DASH[0] + DASH[1]) * millimetre);
        // Grey is left out of the layers' colours, because it marks the hatching.
        let colors = LAYER_COLORS.iter().filter(|&&color| color != GRAY);
        for (object, &color) in self.objects().zip(colors.cycle()) {
            let layer = dxf.layer(&object[0].name, color, LineType::Continuous);
            for pen in Pen::ALL {
                let style = Style {
                    line_type: (pen == Pen::Hidden).then_some(LineType::Dashed),
                    color: match pen {
                        Pen::Hatch => Some(GRAY),
                        Pen::Gap => Some(RED),
                        _ => None,
                    },
                    width: (pen == Pen::Section).then(|| three_digits(pen.width() * millimetre)),
                    ..Style::default()
                };
                for mut stroke in self.strokes(object, pen, place) {
                    let is_closed = stroke.len() > 3 && stroke.first() == stroke.last();
                    // A closed polyline does not repeat its first point.
                    if is_closed {
                        stroke.pop();
                    }
                    dxf.polyline(layer, &stroke, is_closed, style);
                }
            }
        }
        dxf.finish()
    }

    /// The [`lines`](Self::lines) as JSON, in world coordinates:
    /// `{"lines": [{"points": [[x, y, z], ...], "visible": true, "kind": "crease", "object": "name"}]}`.
    pub fn to_json(&self) -> String {
        let entry = |line: &Line| {
            format!(
                "\n{{\"points\": {}, \"visible\": {}, \"kind\": \"{}\", \"object\": {}}}",
                serde_json::json!(line.points),
                line.visible,
                line.kind.name(),
                serde_json::json!(line.name),
            )
        };
        let entries: Vec<_> = self.lines.iter().map(entry).collect();
        format!("{{\"lines\": [{}\n]}}\n", entries.join(","))
    }

    fn objects(&self) -> impl Iterator<Item = &[Line]> {
        self.lines.chunk_by(|a, b| a.body == b.body)
    }

    /// The projected polylines that one pen draws of `lines`. Lines that meet only in the picture
    /// are joined too, so that a plotter lifts its pen less often.
    fn strokes(&self, lines: &[Line], pen: Pen, place: impl Fn(DVec2) -> DVec2) -> Vec<Vec<DVec2>> {
        let flat = |&point: &[f64; 3]| DVec2::from(self.project(point)).extend(0.0);
        let drawn = (lines.iter()).filter(|line| Pen::of(line) == pen && line.points.len() > 1);
        let paths: Vec<Vec<_>> = drawn.map(|l| l.points.iter().map(flat).collect()).collect();
        let placed = |stroke: Vec<DVec3>| stroke.iter().map(|p| place(p.truncate())).collect();
        let strokes = join(&paths, |_| 2.0 * self.resolution);
        strokes.into_iter().map(placed).collect()
    }
}

fn three_digits(value: f64) -> f64 {
    rounded(value, 2)
}
