//! This file projects an outline to 2D, and arranges its planes on the page.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

use super::simplify;
use crate::models::boxes::Aabb;
use crate::models::section::Outline;
use crate::models::section::plane::{CuttingPlane, View};

/// The space between the views of two planes, as a fraction of the largest view.
const GAP: f64 = 0.1;
/// The height of a slice's number, as a fraction of the space between slices.
const NUMBER_HEIGHT: f64 = 0.5;
/// Slices that are spread out fill a page with about this ratio of width to height.
const ASPECT: f64 = 1.5;
/// Up to this many slices stay in one row, whatever shape that gives the page.
const ONE_ROW: usize = 4;

/// What one object shows in one plane, in the drawing's coordinates, with `y` up.
#[derive(Default)]
pub(super) struct Figure<'a> {
    pub plane: usize,
    pub body: usize,
    pub name: &'a str,
    pub loops: Vec<Vec<DVec2>>,
    pub chains: Vec<Vec<DVec2>>,
    pub dots: Vec<DVec2>,
}

impl Figure<'_> {
    pub fn bounds(&self) -> Aabb {
        let points = self.loops.iter().chain(&self.chains).flatten();
        Aabb::around(points.chain(&self.dots).map(|point| point.extend(0.0)))
    }
}

/// The mark on a closed gap that is wider than a crack.
pub(super) struct GapMark {
    pub plane: usize,
    pub ends: [DVec2; 2],
}

/// The number below a slice.
pub(super) struct Number {
    pub plane: usize,
    /// The left end of its baseline.
    pub start: DVec2,
    pub height: f64,
}

/// All that is drawn, in true shape. Each list is in the order of the planes.
pub(super) struct Layout<'a> {
    pub figures: Vec<Figure<'a>>,
    pub marks: Vec<GapMark>,
    pub numbers: Vec<Number>,
    /// For each plane, its `z` in the drawing, which is zero if the drawing is flat.
    pub elevations: Vec<f64>,
    /// The minimum and the maximum corner, unless the drawing is empty.
    pub frame: Option<[DVec2; 2]>,
}

impl<'a> Layout<'a> {
    /// Only a drawing of all slices at once can be spread, and only a DXF has elevations.
    pub fn new(outline: &'a Outline, is_spread: bool, has_elevations: bool) -> Self {
        let planes = outline.planes.iter().map(|&plane| CuttingPlane::new(plane));
        let view = |plane: CuttingPlane| match has_elevations && outline.is_stack {
            // The plane of a slice faces against the normal that was given for it.
            true => View::facing(0.0 - plane.normal.normalize(), outline.up),
            false => View::usual(&plane, outline.up),
        };
        let views: Vec<_> = planes.clone().map(view).collect();
        let elevation = |(plane, view): (CuttingPlane, &View)| {
            let toward_viewer = plane.normal.dot(view.right.cross(view.up)).signum();
            match has_elevations {
                true => -plane.distance(DVec3::ZERO) * toward_viewer,
                false => 0.0,
            }
        };
        let marks = outline.wide_gaps.iter().filter_map(|gap| {
            let (plane, view) = (gap.plane, views.get(gap.plane)?);
            let ends = gap.ends.map(|end| view.project(end.into()));
            Some(GapMark { plane, ends })
        });
        let mut layout = Self {
            figures: figures(outline, &views),
            marks: marks.collect(),
            numbers: Vec::new(),
            elevations: planes.zip(&views).map(elevation).collect(),
            frame: None,
        };
        layout.marks.sort_by_key(|mark| mark.plane);
        if !outline.is_stack {
            layout.put_in_a_row();
        }
        layout.frame = frame(&layout.figures);
        if outline.is_stack && is_spread {
            layout.spread();
        }
        layout
    }

    /// Puts each plane to the right of the one before. The first stays where it is.
    fn put_in_a_row(&mut self) {
        let views = self.figures.chunk_by(|a, b| a.plane == b.plane);
        let frames = views.filter_map(|view| Some((view[0].plane, frame(view)?)));
        let frames: Vec<_> = frames.collect();
        let sizes = frames
            .iter()
            .map(|(_, [min, max])| (max - min).max_element());
        let gap = sizes.fold(0.0, f64::max) * GAP;
        let mut shifts = vec![DVec2::ZERO; self.elevations.len()];
        // This is where the lower left corner of the next view goes.
        let mut corner = None;
        for (plane, [min, max]) in frames {
            let corner = corner.get_or_insert(min);
            shifts[plane] = *corner - min;
            corner.x += max.x - min.x + gap;
        }
        self.move_points(|plane, point| point + shifts[plane]);
    }

    /// Lays the slices out in a grid, in reading order. Each cell is as large as the whole frame, so
    /// that a point of the model has the same place in every cell. The first slice stays where it is.
    fn spread(&mut self) {
        let Some([min, max]) = self.frame else { return };
        let (count, size) = (self.elevations.len(), max - min);
        // A drawing of a single point has no size, but still needs room for the numbers.
        let longest = size.max_element();
        let gap = GAP * if longest > 0.0 { longest } else { 1.0 };
        let height = NUMBER_HEIGHT * gap;
        // No digit is wider than it is high.
        let number_width = height * count.to_string().len() as f64;
        // A number is nearer to its own slice than to the one below.
        let drop = 1.5 * height;
        let cell = DVec2::new(size.x.max(number_width), size.y + drop);
        let pitch = cell + gap;
        // This solves columns * pitch.x = ASPECT * rows * pitch.y, with rows = count / columns.
        let columns = (count as f64 * ASPECT * pitch.y / pitch.x).sqrt().ceil() as usize;
        let columns = columns.max(ONE_ROW).min(count);
        let shift = |plane: usize| {
            pitch * DVec2::new((plane % columns) as f64, -((plane / columns) as f64))
        };
        self.move_points(|plane, point| point + shift(plane));
        let start = min - DVec2::Y * drop;
        let number = |plane| Number {
            plane,
            start: start + shift(plane),
            height,
        };
        self.numbers = (0..count).map(number).collect();
        let (right, bottom) = (shift(columns - 1).x, shift(count - 1).y);
        self.frame = Some([start + DVec2::Y * bottom, start + cell + DVec2::X * right]);
    }

    /// Multiplies every coordinate and length.
    pub fn scale(&mut self, factor: f64) {
        self.move_points(|_, point| point * factor);
        for number in &mut self.numbers {
            (number.start, number.height) = (number.start * factor, number.height * factor);
        }
        self.elevations.iter_mut().for_each(|z| *z *= factor);
        self.frame = self.frame.map(|frame| frame.map(|corner| corner * factor));
    }

    /// Replaces each point by what `moved` returns, given the index of its plane.
    fn move_points(&mut self, moved: impl Fn(usize, DVec2) -> DVec2) {
        for figure in &mut self.figures {
            let curves = figure.loops.iter_mut().chain(&mut figure.chains).flatten();
            (curves.chain(&mut figure.dots)).for_each(|point| *point = moved(figure.plane, *point));
        }
        for mark in &mut self.marks {
            mark.ends = mark.ends.map(|end| moved(mark.plane, end));
        }
    }
}

/// Projects the contours and points, and groups them by plane and then by object.
fn figures<'a>(outline: &'a Outline, views: &[View]) -> Vec<Figure<'a>> {
    let project = |plane: usize, points: &[[f64; 3]]| -> Option<Vec<_>> {
        let view = views.get(plane).filter(|_| !points.is_empty())?;
        Some(points.iter().map(|&p| view.project(p.into())).collect())
    };
    let mut figures = BTreeMap::<_, Figure>::new();
    for contour in &outline.contours {
        if let Some(points) = project(contour.plane, &contour.points) {
            let figure = figures.entry((contour.plane, contour.body)).or_default();
            figure.name = &contour.name;
            let corners = simplify::corners(points, contour.closed, outline.epsilon);
            match contour.closed {
                true => figure.loops.push(corners),
                false => figure.chains.push(corners),
            }
        }
    }
    for scatter in &outline.scatters {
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
    figures.into_iter().map(named).collect()
}

fn frame(figures: &[Figure]) -> Option<[DVec2; 2]> {
    let bounds = figures.iter().map(Figure::bounds).reduce(Aabb::with)?;
    Some([bounds.min.truncate(), bounds.max.truncate()])
}
