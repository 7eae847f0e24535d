//! An outline as DXF.

use std::collections::BTreeMap;

use super::dxf_document::{DxfDocument, LineType, Style};
use super::{Figure, Page};

/// AutoCAD's numbers for the colours that layers take in turn.
const COLOURS: [u8; 7] = [7, 5, 3, 6, 4, 30, 8];

pub(super) fn write(page: &Page, by_slice: bool) -> String {
    let key = |figure: &Figure| if by_slice { figure.plane } else { figure.body };
    let names: BTreeMap<_, _> = match by_slice {
        true => (0..page.outline.planes.len())
            .map(|at| (at, page.slice_name(at)))
            .collect(),
        false => (page.figures.iter())
            .map(|figure| (figure.body, figure.name.trim().to_owned()))
            .collect(),
    };
    let frame = page.frame.unwrap_or_default();
    let mut dxf = DxfDocument::new(frame.map(|corner| corner.extend(0.0)));
    let mut layers = BTreeMap::new();
    for ((&key, name), &colour) in names.iter().zip(COLOURS.iter().cycle()) {
        // Every DXF has the layer 0, which suits a lone object with no name.
        let is_plain = name.is_empty() && names.len() == 1;
        let name = if is_plain { "0" } else { name };
        layers.insert(key, dxf.layer(name, colour, LineType::Continuous));
    }
    for figure in page.figures {
        let (layer, style) = (layers[&key(figure)], Style::default());
        for (curves, is_closed) in [(&figure.loops, true), (&figure.chains, false)] {
            (curves.iter()).for_each(|curve| dxf.polyline(layer, curve, is_closed, style));
        }
        (figure.dots.iter()).for_each(|&dot| dxf.point(layer, dot, style));
    }
    dxf.finish()
}
