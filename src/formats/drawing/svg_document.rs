//! This file writes the syntax of SVG, with groups that Inkscape and similar editors recognise as layers.

use std::fmt::Write;

use glam::DVec2;

use super::names::{Names, plain_name};

/// The width of lines, as a fraction of the drawing's longer side.
const STROKE: f64 = 0.001;
/// The space around the frame, in line widths.
const MARGIN: f64 = 2.0;
/// XML sets no limit on an id. This one keeps it readable, and the layer's label has the full name.
const LONGEST_ID: usize = 64;

/// An SVG file as it is written. Points and lengths are in the drawing's coordinates, with `y` up.
pub(super) struct SvgDocument {
    svg: String,
    /// The point that is written as the origin. Viewers work in `f32`, so a far-away model would
    /// lose its shape.
    top_left: DVec2,
    stroke: f64,
    paper_size: [f64; 2],
    ids: Names,
}

impl SvgDocument {
    /// Starts a page around the minimum and the maximum corner in `frame`, on which one unit is
    /// `millimetres` long. The width of its lines follows its size.
    pub fn new(frame: [DVec2; 2], millimetres: f64) -> Self {
        let size = Some((frame[1] - frame[0]).max_element()).filter(|&size| size > 0.0);
        let stroke = rounded(size.unwrap_or(1.0) * STROKE, 0);
        Self::with_stroke(frame, millimetres, stroke)
    }

    /// Like [`new`](Self::new), with lines that are `stroke` wide unless their attributes say otherwise.
    pub fn with_stroke([min, max]: [DVec2; 2], millimetres: f64, stroke: f64) -> Self {
        let margin = MARGIN * stroke;
        // Rounding to twelve digits hides the error of the sums.
        let size = max - min + 2.0 * margin;
        let [width, height] = size.to_array().map(|side| rounded(side, 11));
        let paper_size = [width, height].map(|side| rounded(side * millimetres, 11));
        let [paper_width, paper_height] = paper_size;
        Self {
            svg: format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
                 <svg xmlns=\"http://www.w3.org/2000/svg\" \
                 xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" \
                 width=\"{paper_width}mm\" height=\"{paper_height}mm\" \
                 viewBox=\"-{margin} -{margin} {width} {height}\" stroke-width=\"{stroke}\" \
                 stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
            ),
            top_left: DVec2::new(min.x, max.y),
            stroke,
            paper_size,
            ids: Names::default(),
        }
    }

    pub fn stroke(&self) -> f64 {
        self.stroke
    }

    /// The page's width and height in millimetres.
    pub fn paper_size(&self) -> [f64; 2] {
        self.paper_size
    }

    /// Starts a layer with any `name`, whose contents inherit `attributes`. Layers may nest.
    pub fn open_layer(&mut self, name: &str, attributes: &str) {
        // An XML id may not be empty, or start with a digit, a hyphen or a full stop.
        let id = match plain_name(name, "-.") {
            id if id.is_empty() => "object".to_owned(),
            id if id.starts_with(char::is_alphabetic) => id,
            id => format!("_{id}"),
        };
        let id = self.ids.distinct(&id, LONGEST_ID);
        let label = xml_text(if name.trim().is_empty() { &id } else { name });
        let (layer, attributes) = ("inkscape:groupmode=\"layer\"", spaced(attributes));
        let _ = writeln!(
            self.svg,
            "<g id=\"{id}\" {layer} inkscape:label=\"{label}\"{attributes}>"
        );
    }

    pub fn close_layer(&mut self) {
        self.svg += "</g>\n";
    }

    /// One path of all the `curves`, if there are any, with a `title` unless that is empty.
    pub fn path(
        &mut self,
        attributes: &str,
        curves: impl IntoIterator<Item = impl AsRef<[DVec2]>>,
        is_closed: bool,
        title: &str,
    ) {
        let mut curves = curves.into_iter().peekable();
        if curves.peek().is_none() {
            return;
        }
        let _ = write!(self.svg, "<path{} d=\"", spaced(attributes));
        for curve in curves {
            for (index, &point) in curve.as_ref().iter().enumerate() {
                let [x, y] = self.place(point);
                let verb = if index == 0 { 'M' } else { 'L' };
                let _ = write!(self.svg, "{verb} {x} {y} ");
            }
            self.svg += if is_closed { "Z " } else { "" };
        }
        self.svg.truncate(self.svg.trim_end().len());
        let _ = match title {
            "" => writeln!(self.svg, "\"/>"),
            title => writeln!(self.svg, "\"><title>{}</title></path>", xml_text(title)),
        };
    }

    pub fn line(&mut self, ends: [DVec2; 2]) {
        let [[x1, y1], [x2, y2]] = ends.map(|end| self.place(end));
        let _ = writeln!(
            self.svg,
            "<line x1=\"{x1}\" y1=\"{y1}\" x2=\"{x2}\" y2=\"{y2}\"/>"
        );
    }

    pub fn dot(&mut self, center: DVec2) {
        let ([x, y], radius) = (self.place(center), self.stroke);
        let _ = writeln!(self.svg, "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>");
    }

    /// A line of text whose baseline starts at `start`, and whose capitals are about `height` high.
    pub fn text(&mut self, start: DVec2, height: f64, text: &str) {
        // Browsers lay out text badly at tiny font sizes, so it is set at 10 and scaled. Capitals
        // are about 0.7 of the font's size.
        let ([x, y], scale) = (self.place(start), rounded(height / 7.0, 3));
        let _ = writeln!(
            self.svg,
            "<text transform=\"translate({x} {y}) scale({scale})\" font-family=\"sans-serif\" \
             font-size=\"10\">{}</text>",
            xml_text(text)
        );
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>\n"
    }

    /// Converts a point to SVG's coordinates, in which `y` points down.
    fn place(&self, point: DVec2) -> [f64; 2] {
        [point.x - self.top_left.x, self.top_left.y - point.y]
    }
}

/// Puts a space before `attributes`, unless there are none.
fn spaced(attributes: &str) -> String {
    match attributes {
        "" => String::new(),
        _ => format!(" {attributes}"),
    }
}

/// Rounds to `digits + 1` significant decimal digits.
pub(super) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.digits$e}").parse().unwrap_or(value)
}

/// Escapes text for an XML element or attribute.
fn xml_text(name: &str) -> String {
    let escape = |letter| match letter {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        // XML has no way to write these.
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        letter => letter.to_string(),
    };
    name.chars().map(escape).collect()
}
