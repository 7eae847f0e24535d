//! Outlines as SVG and DXF drawings, to scale. `view` writes hidden-line drawings.

mod dxf;
#[allow(dead_code)]
mod dxf_document;
mod names;
mod simplify;
mod svg;
#[allow(dead_code)]
mod svg_document;
mod view;

use std::collections::BTreeMap;

use glam::DVec2;

use crate::models::section::Outline;
use crate::models::section::boxes::AlignedBox;
use crate::models::section::plane::{CuttingPlane, View};

/// The room between two planes' views, as a share of the largest view.
const GAP: f64 = 0.1;

/// What one object shows in one plane, in the drawing's coordinates, with `y` up.
#[derive(Default)]
struct Figure<'a> {
    plane: usize,
    body: usize,
    name: &'a str,
    loops: Vec<Vec<DVec2>>,
    chains: Vec<Vec<DVec2>>,
    dots: Vec<DVec2>,
}

impl Figure<'_> {
    fn bounds(&self) -> AlignedBox {
        let points = self.loops.iter().chain(&self.chains).flatten();
        AlignedBox::of(points.chain(&self.dots).map(|point| point.extend(0.0)))
    }
}

/// Figures, and the corners of the frame that they are drawn in.
struct Page<'a> {
    outline: &'a Outline,
    figures: &'a [Figure<'a>],
    frame: Option<[DVec2; 2]>,
}

impl Page<'_> {
    /// A name for the layer of a slice, which sorts as the slices do.
    fn slice_name(&self, plane: usize) -> String {
        let digits = self
            .outline
            .planes
            .len()
            .saturating_sub(1)
            .to_string()
            .len();
        format!("slice-{plane:0digits$}")
    }
}

impl Outline {
    /// The outline as an SVG drawing, true to its [`unit`](Self::unit) and [`scale`](Self::scale).
    ///
    /// Each object has a layer, and a fill that its neighbours do not have. Open chains are red.
    /// The planes of a region are drawn side by side, and slices on top of each other, a layer each.
    pub fn to_svg(&self) -> String {
        self.whole(svg::write)
    }

    /// The outline as a DXF drawing (R12) in model units: a polyline for each contour, on a layer
    /// for each object, or for each slice.
    ///
    /// The first plane keeps its place, so a section square to an axis has the model's other two
    /// coordinates. Further planes of a region are drawn to its right.
    pub fn to_dxf(&self) -> String {
        self.whole(dxf::write)
    }

    /// Each plane as an SVG of its own, all in the frame of [`to_svg`](Self::to_svg).
    pub fn svg_pages(&self) -> impl Iterator<Item = String> {
        self.pages(svg::write)
    }

    /// Each plane as a DXF of its own, all in the frame of [`to_dxf`](Self::to_dxf).
    pub fn dxf_pages(&self) -> impl Iterator<Item = String> {
        self.pages(dxf::write)
    }

    fn whole(&self, write: fn(&Page, bool) -> String) -> String {
        let figures = self.lay_out();
        let page = Page {
            outline: self,
            figures: &figures,
            frame: frame(&figures),
        };
        write(&page, self.is_stack)
    }

    fn pages(&self, write: fn(&Page, bool) -> String) -> impl Iterator<Item = String> {
        let figures = self.lay_out();
        let frame = frame(&figures);
        (0..self.planes.len()).map(move |plane| {
            let [start, end] = [plane, plane + 1].map(|p| figures.partition_point(|f| f.plane < p));
            let page = Page {
                outline: self,
                figures: &figures[start..end],
                frame,
            };
            write(&page, false)
        })
    }

    /// The figures in true shape, by plane and object.
    fn lay_out(&self) -> Vec<Figure<'_>> {
        let view = |&plane| View::usual(&CuttingPlane::new(plane), self.up);
        let views: Vec<_> = self.planes.iter().map(view).collect();
        let project = |plane: usize, points: &[[f64; 3]]| {
            let view = views.get(plane).filter(|_| !points.is_empty())?;
            Some(
                points
                    .iter()
                    .map(|&p| view.project(p.into()))
                    .collect::<Vec<_>>(),
            )
        };
        let mut figures = BTreeMap::<_, Figure>::new();
        for contour in &self.contours {
            if let Some(points) = project(contour.plane, &contour.points) {
                let figure = figures.entry((contour.plane, contour.body)).or_default();
                figure.name = &contour.name;
                let list = if contour.closed {
                    &mut figure.loops
                } else {
                    &mut figure.chains
                };
                list.push(simplify::corners(points, contour.closed, self.blur));
            }
        }
        for scatter in &self.scatters {
            if let Some(points) = project(scatter.plane, &scatter.points) {
                let figure = figures.entry((scatter.plane, scatter.body)).or_default();
                (figure.name, figure.dots) = (&scatter.name, points);
            }
        }
        let named = |((plane, body), figure)| Figure {
            plane,
            body,
            ..figure
        };
        let mut figures: Vec<_> = figures.into_iter().map(named).collect();
        if !self.is_stack {
            put_in_a_row(&mut figures);
        }
        figures
    }
}

fn put_in_a_row(figures: &mut [Figure]) {
    let same_plane = |a: &Figure, b: &Figure| a.plane == b.plane;
    let frames: Vec<_> = figures.chunk_by(same_plane).filter_map(frame).collect();
    let sizes = frames.iter().map(|&[min, max]| (max - min).max_element());
    let gap = sizes.fold(0.0, f64::max) * GAP;
    let mut corner = None;
    for (view, [min, max]) in figures.chunk_by_mut(same_plane).zip(frames) {
        let corner = corner.get_or_insert(min);
        for figure in view {
            let curves = figure.loops.iter_mut().chain(&mut figure.chains).flatten();
            (curves.chain(&mut figure.dots)).for_each(|point| *point += *corner - min);
        }
        corner.x += max.x - min.x + gap;
    }
}

fn frame(figures: &[Figure]) -> Option<[DVec2; 2]> {
    let bounds = figures
        .iter()
        .map(Figure::bounds)
        .reduce(AlignedBox::with)?;
    Some([bounds.min.truncate(), bounds.max.truncate()])
}
