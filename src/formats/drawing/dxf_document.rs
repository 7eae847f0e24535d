//! This file writes the syntax of DXF release 12, which is the version that most programs can read.
//!
//! A DXF file is a list of groups. Each is a line with a numeric code, and a line with a value.
//! These are the codes used here:
//!
//! | Code | Value |
//! | --- | --- |
//! | 0, 2, 9 | The type of a record, its name, and the name of a header variable |
//! | 1, 3 | A text, and a description |
//! | 6, 8, 62 | The line type, the layer, and the colour |
//! | 10, 20, 30 | The x, y and z of a point. A second point has 11, 21 and 31 |
//! | 40, 41 | A polyline's width at the start and the end. 40 is also a text's height and a pattern's length |
//! | 49, 72, 73 | A dash's length (negative for a space), a pattern's alignment, and its number of dashes and spaces |
//! | 66, 70 | Whether vertices follow, and flags or a count |

use std::fmt::Write;

use glam::{DVec2, DVec3};

use super::names::{Names, plain_name};
use crate::models::mesh::Unit;

/// Colours are given by the AutoCAD Color Index.
pub(super) const RED: u8 = 1;
pub(super) const BLUE: u8 = 5;
pub(super) const GRAY: u8 = 8;
/// The colours that layers take in turn: black or white, blue, green, magenta, cyan, orange and grey.
pub(super) const LAYER_COLORS: [u8; 7] = [7, BLUE, 3, 6, 4, 30, GRAY];

/// Release 12 allows no longer name for a layer.
const LONGEST_NAME: usize = 31;
/// The default length of a dash and the space after it, as a fraction of the drawing's longer side.
const DASH_PERIOD: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LineType {
    Continuous,
    Dashed,
}

/// A handle to a layer of the document that returned it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layer(usize);

/// How an entity is drawn. A field that is `None` is inherited from the layer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Style {
    /// The `z` of all its points.
    pub elevation: f64,
    pub line_type: Option<LineType>,
    /// An AutoCAD Color Index.
    pub color: Option<u8>,
    /// The line width in the drawing's units. Only a polyline has one.
    pub width: Option<f64>,
}

/// A DXF file as it is written. Layers and entities may be added in any order.
pub(super) struct DxfDocument {
    extents: [DVec3; 2],
    /// The length of a dash with the space after it.
    pub dash_period: f64,
    /// The unit that the header states, if it is to state one.
    pub unit: Option<Unit>,
    has_dashes: bool,
    names: Names,
    layers: Vec<String>,
    layer_table: String,
    entities: String,
}

impl DxfDocument {
    /// `extents` are the minimum and the maximum corner of all that will be drawn.
    pub fn new(extents: [DVec3; 2]) -> Self {
        let size = (extents[1] - extents[0]).truncate().max_element();
        Self {
            extents,
            dash_period: DASH_PERIOD * if size > 0.0 { size } else { 1.0 },
            unit: None,
            has_dashes: false,
            names: Names::default(),
            layers: Vec::new(),
            layer_table: String::new(),
            entities: String::new(),
        }
    }

    /// Adds a layer, whose `name` is made legal and distinct.
    pub fn layer(&mut self, name: &str, color: u8, line_type: LineType) -> Layer {
        let name = Some(plain_name(name, "$-")).filter(|name| !name.is_empty());
        let name = (self.names).distinct(name.as_deref().unwrap_or("object"), LONGEST_NAME);
        let line_type = self.line_type(line_type);
        let _ = write!(
            self.layer_table,
            "0\nLAYER\n2\n{name}\n70\n0\n62\n{color}\n6\n{line_type}\n"
        );
        self.layers.push(name);
        Layer(self.layers.len() - 1)
    }

    pub fn polyline(&mut self, layer: Layer, points: &[DVec2], is_closed: bool, style: Style) {
        self.start("POLYLINE", layer, style);
        let (layer, out) = (&self.layers[layer.0], &mut self.entities);
        // Some readers take the elevation from the polyline, and others from its vertices.
        let origin = Point(10, DVec3::new(0.0, 0.0, style.elevation));
        // Flag 1 closes it. Without flag 128 the dashes start again at each vertex, and a fine
        // curve looks solid.
        let is_dashed = style.line_type == Some(LineType::Dashed);
        let flags = u8::from(is_closed) | if is_dashed { 128 } else { 0 };
        let _ = write!(out, "66\n1\n{origin}70\n{flags}\n");
        if let Some(width) = style.width {
            let _ = write!(out, "40\n{width:?}\n41\n{width:?}\n");
        }
        for point in points {
            let point = Point(10, point.extend(style.elevation));
            let _ = write!(out, "0\nVERTEX\n8\n{layer}\n{point}");
        }
        let _ = write!(out, "0\nSEQEND\n8\n{layer}\n");
    }

    pub fn line(&mut self, layer: Layer, ends: [DVec2; 2], style: Style) {
        self.start("LINE", layer, style);
        let [from, to] = ends.map(|end| end.extend(style.elevation));
        let _ = write!(self.entities, "{}{}", Point(10, from), Point(11, to));
    }

    pub fn point(&mut self, layer: Layer, point: DVec2, style: Style) {
        self.start("POINT", layer, style);
        let point = Point(10, point.extend(style.elevation));
        let _ = write!(self.entities, "{point}");
    }

    /// Writes a line of ASCII text whose baseline starts at `start`, and whose capitals are `height` high.
    pub fn text(&mut self, layer: Layer, start: DVec2, height: f64, text: &str, style: Style) {
        self.start("TEXT", layer, style);
        let start = Point(10, start.extend(style.elevation));
        let _ = write!(self.entities, "{start}40\n{height:?}\n1\n{text}\n");
    }

    pub fn finish(self) -> String {
        let [min, max] = self.extents.map(|corner| Point(10, corner));
        let mut head = format!(
            "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$EXTMIN\n{min}9\n$EXTMAX\n{max}"
        );
        if let Some(unit) = self.unit {
            // This came after release 12, but readers look for it in any file.
            let _ = write!(head, "9\n$INSUNITS\n70\n{}\n", unit_code(unit));
        }
        let _ = write!(
            head,
            "0\nENDSEC\n0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n{}\n\
             0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid line\n72\n65\n73\n0\n40\n0.0\n",
            1 + u8::from(self.has_dashes)
        );
        if self.has_dashes {
            // A dash is twice as long as a space, as in AutoCAD's own pattern of this name.
            let (period, space) = (self.dash_period, self.dash_period / 3.0);
            let _ = write!(
                head,
                "0\nLTYPE\n2\nDASHED\n70\n0\n3\nDashed line\n72\n65\n73\n2\n\
                 40\n{period:?}\n49\n{:?}\n49\n{:?}\n",
                period - space,
                -space
            );
        }
        let _ = write!(
            head,
            "0\nENDTAB\n0\nTABLE\n2\nLAYER\n70\n{}\n{}0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n",
            self.layers.len(),
            self.layer_table
        );
        // The entities may be large, so they stay in their buffer.
        let mut dxf = self.entities;
        dxf.insert_str(0, &head);
        dxf + "0\nENDSEC\n0\nEOF\n"
    }

    /// Writes the groups that all entities have.
    fn start(&mut self, kind: &str, layer: Layer, style: Style) {
        let _ = write!(self.entities, "0\n{kind}\n8\n{}\n", self.layers[layer.0]);
        if let Some(line_type) = style.line_type {
            let line_type = self.line_type(line_type);
            let _ = write!(self.entities, "6\n{line_type}\n");
        }
        if let Some(color) = style.color {
            let _ = write!(self.entities, "62\n{color}\n");
        }
    }

    /// Returns the name of a line type, and notes that the table of line types must define it.
    fn line_type(&mut self, line_type: LineType) -> &'static str {
        self.has_dashes |= line_type == LineType::Dashed;
        match line_type {
            LineType::Continuous => "CONTINUOUS",
            LineType::Dashed => "DASHED",
        }
    }
}

/// The value of the header variable `$INSUNITS`.
fn unit_code(unit: Unit) -> u8 {
    match unit {
        Unit::Inch => 1,
        Unit::Foot => 2,
        Unit::Millimetre => 4,
        Unit::Centimetre => 5,
        Unit::Metre => 6,
        Unit::Micrometre => 13,
    }
}

/// Displays a point as three groups, given the code of its `x`.
struct Point(u8, DVec3);

impl std::fmt::Display for Point {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // Adding zero turns -0 into 0.
        let (code, DVec3 { x, y, z }) = (self.0, self.1 + 0.0);
        let (second, third) = (code + 10, code + 20);
        write!(out, "{code}\n{x:?}\n{second}\n{y:?}\n{third}\n{z:?}\n")
    }
}
