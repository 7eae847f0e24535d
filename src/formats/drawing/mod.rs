//! This module writes vector drawings as SVG and DXF, to scale.
//!
//! For the outline of a section, `layout` places the curves, and `svg` and `dxf` write them. `view`
//! writes hidden-line drawings. Both use `svg_document` and `dxf_document`, which know the syntax.

mod dxf;
mod dxf_document;
mod layout;
mod names;
mod simplify;
mod svg;
mod svg_document;
mod view;

use std::ops::Range;

use crate::models::mesh::Unit;
use crate::models::section::Outline;
use layout::{Figure, GapMark, Layout};

/// These layers hold annotations, which a laser cutter or a mill should leave out.
const GAP_LAYER: &str = "closed-gaps";
const NUMBER_LAYER: &str = "numbers";

/// What goes into one file: some planes of a layout, in the frame of them all.
struct Page<'a> {
    outline: &'a Outline,
    layout: &'a Layout<'a>,
    planes: Range<usize>,
    /// Whether its layers are slices, rather than objects.
    is_by_slice: bool,
}

impl<'a> Page<'a> {
    fn whole(outline: &'a Outline, layout: &'a Layout) -> Self {
        Self {
            outline,
            layout,
            planes: 0..outline.planes.len(),
            is_by_slice: outline.is_stack,
        }
    }

    fn figures(&self) -> &'a [Figure<'a>] {
        self.on_page(&self.layout.figures, |figure| figure.plane)
    }

    fn marks(&self) -> &'a [GapMark] {
        self.on_page(&self.layout.marks, |mark| mark.plane)
    }

    /// The items of `all` that are on this page. They must be sorted by plane.
    fn on_page<T>(&self, all: &'a [T], plane: impl Fn(&T) -> usize) -> &'a [T] {
        let first_in = |first_plane: usize| all.partition_point(|item| plane(item) < first_plane);
        &all[first_in(self.planes.start)..first_in(self.planes.end)]
    }

    /// The number of a slice, padded with zeros so that the names sort in the order of the slices.
    fn slice_number(&self, plane: usize) -> String {
        let last = self.outline.planes.len().saturating_sub(1);
        format!("{plane:0digits$}", digits = last.to_string().len())
    }

    fn slice_name(&self, plane: usize) -> String {
        format!("slice-{}", self.slice_number(plane))
    }
}

impl Outline {
    /// The outline as an SVG drawing, true to its [`unit`](Self::unit) and [`scale`](Self::scale).
    ///
    /// Each object has a layer, and a fill that its neighbours do not have. Open chains are red, and
    /// the [`wide_gaps`](Self::wide_gaps) are marked in magenta. The planes of a region are drawn side
    /// by side. Slices have a layer each, and lie on top of each other unless they are
    /// [spread](Self::is_spread).
    pub fn to_svg(&self) -> String {
        let layout = Layout::new(self, self.is_spread, false);
        svg::write(&Page::whole(self, &layout))
    }

    /// The width and the height of the page of [`to_svg`](Self::to_svg) in millimetres, unless
    /// there is nothing on it. A wrong unit or scale shows here.
    pub fn svg_size(&self) -> Option<[f64; 2]> {
        let frame = Layout::new(self, self.is_spread, false).frame?;
        Some(svg::blank(self, frame).paper_size())
    }

    /// The outline as a DXF drawing (R12): a polyline for each contour, on a layer for each object,
    /// or for each slice. It is in model units, but for [`dxf_unit`](Self::dxf_unit) and
    /// [`dxf_scale`](Self::dxf_scale).
    ///
    /// The first plane keeps its place, so a section perpendicular to an axis has the model's other two
    /// coordinates. Further planes of a region are drawn to its right.
    pub fn to_dxf(&self) -> String {
        dxf::write(&Page::whole(self, &self.dxf_layout(self.is_spread)))
    }

    /// Each plane as an SVG of its own, all in one frame. They are never spread.
    pub fn svg_pages(&self) -> impl Iterator<Item = String> {
        self.pages(Layout::new(self, false, false), svg::write)
    }

    /// Each plane as a DXF of its own, all in one frame. They are never spread.
    pub fn dxf_pages(&self) -> impl Iterator<Item = String> {
        self.pages(self.dxf_layout(false), dxf::write)
    }

    fn dxf_layout(&self, is_spread: bool) -> Layout<'_> {
        let conversion = |unit: Unit| self.unit_length() / unit.millimetres();
        let mut layout = Layout::new(self, is_spread, self.has_elevations);
        layout.scale(self.dxf_unit.map_or(1.0, conversion) * self.dxf_scale.unwrap_or(1.0));
        layout
    }

    /// The length of the model's unit in millimetres. A model without one is taken to be in millimetres.
    fn unit_length(&self) -> f64 {
        self.unit.map_or(1.0, Unit::millimetres)
    }

    fn pages<'a>(
        &'a self,
        layout: Layout<'a>,
        write: fn(&Page) -> String,
    ) -> impl Iterator<Item = String> {
        (0..self.planes.len()).map(move |plane| {
            write(&Page {
                outline: self,
                layout: &layout,
                planes: plane..plane + 1,
                is_by_slice: false,
            })
        })
    }
}
