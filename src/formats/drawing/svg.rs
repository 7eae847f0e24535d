//! This file writes the outline of a section as SVG.

use glam::DVec2;

use super::svg_document::SvgDocument;
use super::{Figure, GAP_LAYER, NUMBER_LAYER, Page};
use crate::models::QuickMap;
use crate::models::boxes::BoxTree;
use crate::models::graph::around;
use crate::models::section::Outline;

/// The fill colours, which are pale so that black outlines show on them.
const FILLS: [&str; 12] = [
    "d9d9d9", "9ec9e8", "f5c98a", "a9d8a0", "e3a9c6", "c2b5e6", "f0e68c", "8fd3cb", "e8a490",
    "b8c487", "a8b3c4", "cdb293",
];

/// The width of the mark on a gap, in widths of a line. It still fits in the page's margin.
const MARK_WIDTH: f64 = 4.0;

pub(super) fn blank(outline: &Outline, frame: [DVec2; 2]) -> SvgDocument {
    SvgDocument::new(frame, outline.unit_length() * outline.scale.unwrap_or(1.0))
}

pub(super) fn write(page: &Page) -> String {
    let frame = page.layout.frame.unwrap_or([DVec2::ZERO, DVec2::ONE]);
    let mut svg = blank(page.outline, frame);
    draw_figures(&mut svg, page);
    // These come last, so that no slice hides them.
    if !page.marks().is_empty() {
        let width = MARK_WIDTH * svg.stroke();
        let attributes = format!("stroke=\"#f0f\" stroke-width=\"{width}\"");
        svg.open_layer(GAP_LAYER, &attributes);
        page.marks().iter().for_each(|mark| svg.line(mark.ends));
        svg.close_layer();
    }
    if !page.layout.numbers.is_empty() {
        svg.open_layer(NUMBER_LAYER, "fill=\"#00f\"");
        for number in &page.layout.numbers {
            let text = page.slice_number(number.plane);
            svg.text(number.start, number.height, &text);
        }
        svg.close_layer();
    }
    svg.finish()
}

fn draw_figures(svg: &mut SvgDocument, page: &Page) {
    let by_slice = page.is_by_slice;
    let fills = fills(page.figures(), svg.stroke());
    // Objects are drawn from the largest down, so that the smaller of two that overlap shows.
    let mut areas = QuickMap::<_, f64>::default();
    let layer = |figure: &Figure| (by_slice.then_some(figure.plane), figure.body);
    for figure in page.figures() {
        *areas.entry(layer(figure)).or_default() += area(figure);
    }
    let mut figures: Vec<_> = page.figures().iter().collect();
    figures.sort_by(|&a, &b| {
        let larger = areas[&layer(b)].total_cmp(&areas[&layer(a)]);
        (layer(a).0.cmp(&layer(b).0))
            .then(larger)
            .then(a.body.cmp(&b.body))
    });
    if by_slice {
        // Every slice gets a layer, even an empty one.
        let mut figures = figures.into_iter().peekable();
        for plane in page.planes.clone() {
            svg.open_layer(&page.slice_name(plane), "");
            while let Some(figure) = figures.next_if(|figure| figure.plane == plane) {
                draw(svg, figure, fills[&figure.body]);
            }
            svg.close_layer();
        }
    } else {
        for figures in figures.chunk_by(|a, b| a.body == b.body) {
            svg.open_layer(figures[0].name, "");
            (figures.iter()).for_each(|figure| draw(svg, figure, fills[&figure.body]));
            svg.close_layer();
        }
    }
}

fn draw(svg: &mut SvgDocument, figure: &Figure, fill: usize) {
    let attributes = format!("fill=\"#{}\" stroke=\"#000\"", FILLS[fill]);
    svg.path(&attributes, &figure.loops, true, figure.name);
    for chain in &figure.chains {
        svg.path("fill=\"none\" stroke=\"#d00\"", [chain], false, figure.name);
    }
    figure.dots.iter().for_each(|&dot| svg.dot(dot));
}

/// Twice the area of a figure, by the shoelace formula. It is only used for sorting.
fn area(figure: &Figure) -> f64 {
    let loops = figure.loops.iter();
    let terms = loops.flat_map(|r| around(r).map(|[a, b]| (a - r[0]).perp_dot(b - r[0])));
    terms.sum::<f64>().abs()
}

/// Chooses a fill for each object by greedy graph colouring. From the largest down, each takes the
/// fill that its neighbours within `margin` use least.
fn fills(figures: &[Figure], margin: f64) -> QuickMap<usize, usize> {
    let bounds = |figure: &Figure| {
        let mut bounds = figure.bounds().grown(margin);
        // Using the plane's index as `z` keeps figures in different planes from being neighbours.
        (bounds.min.z, bounds.max.z) = (figure.plane as f64, figure.plane as f64);
        bounds
    };
    let bounds: Vec<_> = figures.iter().map(bounds).collect();
    let tree = BoxTree::new(bounds.iter().copied());
    let bodies = figures.iter().map(|figure| figure.body);
    let mut order: Vec<_> = bodies.zip(&bounds).collect();
    order.sort_by_key(|&(body, _)| body);
    let mut fills = QuickMap::<usize, usize>::default();
    let mut objects: Vec<_> = order.chunk_by(|a, b| a.0 == b.0).enumerate().collect();
    objects.sort_by(|a, b| b.1[0].1.size().total_cmp(&a.1[0].1.size()));
    for (turn, object) in objects {
        // Neighbours are weighted by size, since a large one has a long border with the object or surrounds it.
        let mut conflicts = [0.0_f64; FILLS.len()];
        for other in object.iter().flat_map(|&(_, &bounds)| tree.near(bounds)) {
            if let Some(&fill) = fills.get(&figures[other as usize].body) {
                conflicts[fill] += bounds[other as usize].size();
            }
        }
        // Each object starts at another fill, so that those without neighbours differ too.
        let choices = (turn..turn + FILLS.len()).map(|choice| choice % FILLS.len());
        let best = choices.min_by(|&a, &b| conflicts[a].total_cmp(&conflicts[b]));
        fills.insert(object[0].0, best.unwrap_or_default());
    }
    fills
}
