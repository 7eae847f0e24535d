//! SVG, with layers that Inkscape and its like know for such.

use std::fmt::Write;

use glam::DVec2;

use super::{Figure, Names, Page, plain_name};
use crate::models::QuickMap;
use crate::models::mesh::Unit;
use crate::models::section::boxes::BoxTree;
use crate::models::section::graph::around;

/// The width of lines, as a share of the drawing's longer side.
const STROKE: f64 = 0.001;
const LONGEST_ID: usize = 64;
const FILLS: [&str; 12] = [
    "d9d9d9", "9ec9e8", "f5c98a", "a9d8a0", "e3a9c6", "c2b5e6", "f0e68c", "8fd3cb", "e8a490",
    "b8c487", "a8b3c4", "cdb293",
];

struct Writer {
    svg: String,
    /// The point that is written as zero. Viewers work in `f32`, wherever the model is.
    top_left: DVec2,
    stroke: f64,
    ids: Names,
}

pub(super) fn write(page: &Page, by_slice: bool) -> String {
    let [min, max] = page.frame.unwrap_or([DVec2::ZERO, DVec2::ONE]);
    let size = Some((max - min).max_element()).filter(|&size| size > 0.0);
    let stroke = rounded(size.unwrap_or(1.0) * STROKE, 0);
    let margin = 2.0 * stroke;
    let outline = page.outline;
    let millimetres = outline.unit.map_or(1.0, Unit::millimetres) * outline.scale.unwrap_or(1.0);
    let [width, height] = (max - min + 2.0 * margin)
        .to_array()
        .map(|side| rounded(side, 11));
    let [paper_width, paper_height] = [width, height].map(|side| rounded(side * millimetres, 11));
    let mut writer = Writer {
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
        ids: Names::default(),
    };
    let fills = fills(page.figures, stroke);
    // The smaller of two objects that overlap comes later, and so shows.
    let mut areas = QuickMap::<_, f64>::default();
    let layer = |figure: &Figure| (by_slice.then_some(figure.plane), figure.body);
    (page.figures.iter())
        .for_each(|figure| *areas.entry(layer(figure)).or_default() += area(figure));
    let mut figures: Vec<_> = page.figures.iter().collect();
    figures.sort_by(|&a, &b| {
        let larger = areas[&layer(b)].total_cmp(&areas[&layer(a)]);
        (layer(a).0.cmp(&layer(b).0))
            .then(larger)
            .then(a.body.cmp(&b.body))
    });
    if by_slice {
        let mut figures = figures.into_iter().peekable();
        for plane in 0..outline.planes.len() {
            writer.open_layer(&page.slice_name(plane));
            while let Some(figure) = figures.next_if(|figure| figure.plane == plane) {
                writer.figure(figure, fills[&figure.body]);
            }
            writer.svg += "</g>\n";
        }
    } else {
        for figures in figures.chunk_by(|a, b| a.body == b.body) {
            writer.open_layer(figures[0].name);
            (figures.iter()).for_each(|figure| writer.figure(figure, fills[&figure.body]));
            writer.svg += "</g>\n";
        }
    }
    writer.svg + "</svg>\n"
}

impl Writer {
    fn open_layer(&mut self, name: &str) {
        let id = match plain_name(name, "-.") {
            id if id.is_empty() => "object".to_owned(),
            id if id.starts_with(char::is_alphabetic) => id,
            id => format!("_{id}"),
        };
        let id = self.ids.distinct(&id, LONGEST_ID);
        let label = xml_text(if name.trim().is_empty() { &id } else { name });
        let layer = "inkscape:groupmode=\"layer\"";
        let _ = writeln!(
            self.svg,
            "<g id=\"{id}\" {layer} inkscape:label=\"{label}\">"
        );
    }

    fn figure(&mut self, figure: &Figure, fill: usize) {
        if !figure.loops.is_empty() {
            let look = format!("fill=\"#{}\" stroke=\"#000\"", FILLS[fill]);
            self.path(&look, &figure.loops, "Z ", figure.name);
        }
        for chain in figure.chains.chunks(1) {
            self.path("fill=\"none\" stroke=\"#d00\"", chain, "", figure.name);
        }
        for &dot in &figure.dots {
            let ([x, y], radius) = (self.place(dot), self.stroke);
            let _ = writeln!(self.svg, "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>");
        }
    }

    fn path(&mut self, look: &str, curves: &[Vec<DVec2>], ending: &str, name: &str) {
        let _ = write!(self.svg, "<path {look} d=\"");
        for curve in curves {
            for (index, &point) in curve.iter().enumerate() {
                let ([x, y], verb) = (self.place(point), if index == 0 { 'M' } else { 'L' });
                let _ = write!(self.svg, "{verb} {x} {y} ");
            }
            self.svg += ending;
        }
        self.svg.pop();
        let _ = match name {
            "" => writeln!(self.svg, "\"/>"),
            name => writeln!(self.svg, "\"><title>{}</title></path>", xml_text(name)),
        };
    }

    fn place(&self, point: DVec2) -> [f64; 2] {
        [point.x - self.top_left.x, self.top_left.y - point.y]
    }
}

fn area(figure: &Figure) -> f64 {
    let rings = figure.loops.iter();
    let sweeps = rings.flat_map(|r| around(r).map(|[a, b]| (a - r[0]).perp_dot(b - r[0])));
    sweeps.sum::<f64>().abs()
}

/// For each object, largest first, the next fill in turn of those that the fewest of its neighbours have.
fn fills(figures: &[Figure], reach: f64) -> QuickMap<usize, usize> {
    let bounds = |figure: &Figure| {
        let mut bounds = figure.bounds().grown(reach);
        (bounds.min.z, bounds.max.z) = (figure.plane as f64, figure.plane as f64);
        bounds
    };
    let bounds: Vec<_> = figures.iter().map(bounds).collect();
    let tree = BoxTree::new(bounds.iter().copied());
    let mut order: Vec<_> = figures
        .iter()
        .map(|figure| figure.body)
        .zip(&bounds)
        .collect();
    order.sort_by_key(|&(body, _)| body);
    let mut fills = QuickMap::<usize, usize>::default();
    let mut objects: Vec<_> = order.chunk_by(|a, b| a.0 == b.0).enumerate().collect();
    objects.sort_by(|a, b| b.1[0].1.size().total_cmp(&a.1[0].1.size()));
    for (turn, own) in objects {
        // A large neighbour has a long border with it, or lies all round it.
        let mut clashes = [0.0_f64; FILLS.len()];
        for other in own.iter().flat_map(|&(_, &bounds)| tree.near(bounds)) {
            if let Some(&fill) = fills.get(&figures[other as usize].body) {
                clashes[fill] += bounds[other as usize].size();
            }
        }
        let choices = (turn..turn + FILLS.len()).map(|choice| choice % FILLS.len());
        let best = choices.min_by(|&a, &b| clashes[a].total_cmp(&clashes[b]));
        fills.insert(own[0].0, best.unwrap_or_default());
    }
    fills
}

/// With this many digits after the first.
fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.digits$e}").parse().unwrap_or(value)
}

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
