//! This file writes the outline of a section as DXF.

use std::collections::BTreeMap;

use super::dxf_document::{BLUE, DxfDocument, LAYER_COLORS, LineType, RED, Style};
use super::{Figure, GAP_LAYER, NUMBER_LAYER, Page};

pub(super) fn write(page: &Page) -> String {
    let (layout, by_slice) = (page.layout, page.is_by_slice);
    let key = |figure: &Figure| if by_slice { figure.plane } else { figure.body };
    let names: BTreeMap<_, _> = match by_slice {
        true => (page.planes.clone())
            .map(|at| (at, page.slice_name(at)))
            .collect(),
        false => (page.figures().iter())
            .map(|figure| (figure.body, figure.name.trim().to_owned()))
            .collect(),
    };
    let [min, max] = layout.frame.unwrap_or_default();
    let elevations = &layout.elevations[page.planes.clone()];
    let [low, high] = [f64::min, f64::max].map(|pick| elevations.iter().copied().reduce(pick));
    let [low, high] = [low, high].map(Option::unwrap_or_default);
    let mut dxf = DxfDocument::new([min.extend(low), max.extend(high)]);
    dxf.unit = page.outline.dxf_unit;
    let in_plane = |plane: usize| Style {
        elevation: layout.elevations[plane],
        ..Style::default()
    };
    let mut layers = BTreeMap::new();
    for ((&key, name), &color) in names.iter().zip(LAYER_COLORS.iter().cycle()) {
        // Every DXF has the layer 0, which suits a lone object with no name.
        let is_plain = name.is_empty() && names.len() == 1;
        let name = if is_plain { "0" } else { name };
        layers.insert(key, dxf.layer(name, color, LineType::Continuous));
    }
    for figure in page.figures() {
        let (layer, style) = (layers[&key(figure)], in_plane(figure.plane));
        for (curves, is_closed) in [(&figure.loops, true), (&figure.chains, false)] {
            (curves.iter()).for_each(|curve| dxf.polyline(layer, curve, is_closed, style));
        }
        (figure.dots.iter()).for_each(|&dot| dxf.point(layer, dot, style));
    }
    if !page.marks().is_empty() {
        let layer = dxf.layer(GAP_LAYER, RED, LineType::Dashed);
        (page.marks().iter()).for_each(|mark| dxf.line(layer, mark.ends, in_plane(mark.plane)));
    }
    if !layout.numbers.is_empty() {
        let layer = dxf.layer(NUMBER_LAYER, BLUE, LineType::Continuous);
        for number in &layout.numbers {
            let (text, style) = (page.slice_number(number.plane), in_plane(number.plane));
            dxf.text(layer, number.start, number.height, &text, style);
        }
    }
    dxf.finish()
}
