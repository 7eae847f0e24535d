//! Outlines as SVG and DXF drawings, to scale.

use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::region::Plane;
use super::{Contour, Outline};

/// The room between two planes' views, as a share of the largest view.
const GAP: f64 = 0.1;
/// The width of an SVG's lines, as a share of its longer side.
const STROKE: f64 = 0.002;

/// A contour in the drawing's coordinates, with `y` up.
struct Curve<'a> {
    contour: &'a Contour,
    points: Vec<DVec2>,
}

impl Outline {
    /// The outline as an SVG drawing in which a model unit is a millimetre.
    ///
    /// Each mesh's loops in a plane make one filled path, and each open chain a red one. Several
    /// planes are drawn side by side.
    pub fn to_svg(&self) -> String {
        let curves = self.lay_out();
        let [min, max] = bounds(&curves).unwrap_or([DVec2::ZERO, DVec2::ONE]);
        let stroke = round_to_one_digit((max - min).max_element() * STROKE);
        let margin = 2.0 * stroke;
        let [width, height] = (max - min + 2.0 * margin).to_array();
        let mut svg = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}mm\" height=\"{height}mm\" \
             viewBox=\"-{margin} -{margin} {width} {height}\" stroke-width=\"{stroke}\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
        );
        let owner = |c: &Curve| (c.contour.plane, c.contour.mesh, c.contour.closed);
        for path in curves.chunk_by(|a, b| a.contour.closed && owner(a) == owner(b)) {
            let Contour { closed, name, .. } = path[0].contour;
            svg += if *closed {
                "<path fill=\"#d9d9d9\" stroke=\"#000\" d=\""
            } else {
                "<path fill=\"none\" stroke=\"#d00\" d=\""
            };
            for curve in path {
                for (index, point) in curve.points.iter().enumerate() {
                    // Viewers work in `f32`, so the drawing starts at zero wherever the model is.
                    let (x, y) = (point.x - min.x, max.y - point.y);
                    let _ = write!(svg, "{} {x} {y} ", if index == 0 { 'M' } else { 'L' });
                }
                svg += if *closed { "Z " } else { "" };
            }
            svg.pop();
            svg += &match name.as_str() {
                "" => "\"/>\n".to_owned(),
                name => format!("\"><title>{}</title></path>\n", xml_text(name)),
            };
        }
        svg + "</svg>\n"
    }

    /// The outline as a DXF drawing (R12) in model units: a polyline for each contour, on a layer
    /// named after its mesh.
    ///
    /// The first plane keeps its place, so a section square to an axis has the model's other two
    /// coordinates. Further planes are drawn to its right.
    pub fn to_dxf(&self) -> String {
        let curves = self.lay_out();
        let mut layers: Vec<_> = curves.iter().map(|c| layer(&c.contour.name)).collect();
        layers.sort_by_key(|layer| layer.to_ascii_uppercase());
        layers.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        let [min, max] = bounds(&curves).unwrap_or_default();
        let point = |p: DVec2| format!("10\n{:?}\n20\n{:?}\n30\n0.0\n", p.x + 0.0, p.y + 0.0);

        let mut dxf = format!(
            "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$EXTMIN\n{}9\n$EXTMAX\n{}0\nENDSEC\n\
             0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1\n\
             0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n0\nENDTAB\n\
             0\nTABLE\n2\nLAYER\n70\n{}\n",
            point(min),
            point(max),
            layers.len(),
        );
        for layer in layers {
            let _ = write!(dxf, "0\nLAYER\n2\n{layer}\n70\n0\n62\n7\n6\nCONTINUOUS\n");
        }
        dxf += "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
        for Curve { contour, points } in &curves {
            let (layer, origin) = (layer(&contour.name), point(DVec2::ZERO));
            let closed = u8::from(contour.closed);
            let _ = write!(
                dxf,
                "0\nPOLYLINE\n8\n{layer}\n66\n1\n{origin}70\n{closed}\n"
            );
            for &vertex in points {
                let _ = write!(dxf, "0\nVERTEX\n8\n{layer}\n{}", point(vertex));
            }
            let _ = write!(dxf, "0\nSEQEND\n8\n{layer}\n");
        }
        dxf + "0\nENDSEC\n0\nEOF\n"
    }

    /// Each plane's contours in true shape, in a row.
    fn lay_out(&self) -> Vec<Curve<'_>> {
        let mut curves: Vec<_> = (self.contours.iter())
            .filter(|contour| !contour.points.is_empty())
            .filter_map(|contour| {
                let [right, up] = view_axes(*self.planes.get(contour.plane)?);
                let points = contour.points.iter().map(|&point| DVec3::from(point));
                let points = points
                    .map(|p| DVec2::new(p.dot(right), p.dot(up)))
                    .collect();
                Some(Curve { contour, points })
            })
            .collect();
        let same_plane = |a: &Curve, b: &Curve| a.contour.plane == b.contour.plane;
        let boxes: Vec<_> = curves.chunk_by(same_plane).filter_map(bounds).collect();
        let sizes = boxes.iter().map(|&[min, max]| (max - min).max_element());
        let gap = sizes.fold(0.0, f64::max) * GAP;
        let mut corner = None;
        for (view, [min, max]) in curves.chunk_by_mut(same_plane).zip(boxes) {
            let corner = corner.get_or_insert(min);
            for point in view.iter_mut().flat_map(|curve| &mut curve.points) {
                *point += *corner - min;
            }
            corner.x += max.x - min.x + gap;
        }
        curves
    }
}

/// The directions that point right and up in a plane's view, whichever side the plane keeps: a plan
/// with `y` up if it is mostly level, and otherwise an elevation with `z` up.
fn view_axes(plane: [f64; 4]) -> [DVec3; 2] {
    let normal = Plane::new(plane).normal.normalize();
    let (up, viewer) = match normal.abs().max_position() {
        0 => (DVec3::Z, DVec3::X),
        1 => (DVec3::Z, DVec3::NEG_Y),
        _ => (DVec3::Y, DVec3::Z),
    };
    let normal = normal * normal.dot(viewer).signum();
    let right = up.cross(normal).normalize();
    [right, normal.cross(right)]
}

fn bounds(curves: &[Curve]) -> Option<[DVec2; 2]> {
    let points = curves.iter().flat_map(|curve| &curve.points);
    (points.map(|&point| [point; 2])).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

fn round_to_one_digit(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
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

/// A name that a DXF layer may have: one line of ASCII, without the characters that are reserved.
fn layer(name: &str) -> String {
    const LONGEST: usize = 255;
    let mut layer = String::new();
    for letter in name.trim().chars() {
        let text = match letter {
            _ if letter.is_control() || "<>/\\\":;?*|=`,^%".contains(letter) => "_".to_owned(),
            ' '..='~' => letter.to_string(),
            '\u{a0}'..='\u{ffff}' => format!("\\U+{:04X}", u32::from(letter)),
            _ => "_".to_owned(),
        };
        if layer.len() + text.len() > LONGEST {
            break;
        }
        layer += &text;
    }
    if layer.is_empty() {
        "0".to_owned()
    } else {
        layer
    }
}
