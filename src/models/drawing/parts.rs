//! The objects in view, placed in the world: their feature edges, and their triangles in a BVH.

use std::borrow::Cow;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::LineKind;
use super::bvh::{Bvh, Item, PackedAabb};
use super::features::{Classifier, LEAST_BATCH};
use super::progress::Progress;
use super::segment::Segment;
use super::sources::{Epsilon, Source};
use super::surface::Surface;
use super::viewpoint::Viewpoint;
use crate::models::QuickMap;
use crate::models::boxes::Aabb;
use crate::models::mesh::placement::largest_stretch;

/// The vertices whose median is the BVH's origin.
const SAMPLES: usize = 31;

/// A surface for each source, which the instances of a shape share.
pub(super) struct Surfaces {
    /// Each with the rounding of its meshes.
    distinct: Vec<(Surface, f64)>,
    of_sources: Vec<usize>,
}

impl Surfaces {
    pub fn new(
        sources: &[Source],
        epsilon: Epsilon,
        max_gap: Option<f64>,
        progress: Progress,
    ) -> Self {
        let (mut firsts, mut of_shapes) = (Vec::new(), QuickMap::default());
        let mut of_sources = Vec::with_capacity(sources.len());
        for source in sources {
            let number = match source.shape() {
                Some(shape) => *of_shapes.entry(shape).or_insert(firsts.len()),
                None => firsts.len(),
            };
            if number == firsts.len() {
                firsts.push(source);
            }
            of_sources.push(number);
        }
        let progress = progress.with_steps(firsts.iter().map(|s| s.primitives()).sum());
        let build = |source: &Source| {
            let rounding = source.own_rounding();
            // An instance drifts as a whole, which does nothing to its shape.
            let drift = source.shape().map_or(source.drift, |_| 0.0);
            let stretch = largest_stretch(&source.transform());
            let epsilon =
                (epsilon.before_stretch(stretch)).of(rounding + drift, &source.own_bounds());
            let surface = Surface::new(&source.meshes(), epsilon, max_gap.map(|gap| gap / stretch));
            progress.advance(source.primitives());
            (surface, rounding)
        };
        Self {
            distinct: firsts.into_par_iter().with_max_len(1).map(build).collect(),
            of_sources,
        }
    }

    /// The [`Surface::components`] of each distinct surface.
    pub fn components(&self) -> Vec<Vec<u32>> {
        let surfaces = self.distinct.par_iter();
        surfaces.map(|(surface, _)| surface.components()).collect()
    }
}

/// A surface in the world.
pub(super) struct Part<'a> {
    pub surface: &'a Surface,
    /// Its place among the distinct surfaces.
    pub surface_number: usize,
    pub positions: Cow<'a, [DVec3]>,
    /// For each triangle, a bit for each side that is drawn or may have a crack beside it.
    pub outlines: Vec<u8>,
    pub body: usize,
    pub epsilon: f64,
    pub is_cap: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct TriangleId {
    pub part: u32,
    pub index: u32,
}

impl Part<'_> {
    #[inline]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.surface.triangles[triangle as usize];
        let position = |vertex: u32| self.positions[vertex as usize];
        [position(a), position(b), position(c)]
    }

    /// Finds the outlines too.
    fn edges(&mut self, viewpoint: &Viewpoint, crease_angle: f64) -> Vec<Segment> {
        let mut segments = Vec::new();
        let mut add = |ends: [u32; 2], kind| {
            let segment = Segment {
                ends: ends.map(|end| self.positions[end as usize]),
                epsilon: self.epsilon,
                body: self.body,
                kind,
                visible: true,
            };
            segments.extend(
                Some(segment)
                    .filter(|_| !self.is_cap)
                    .and_then(|s| s.in_view(viewpoint)),
            );
        };
        (self.surface.lines.iter()).for_each(|&ends| add(ends, LineKind::Line));
        let (surface, positions) = (self.surface, &self.positions);
        self.outlines = Classifier::new(
            surface,
            positions,
            Some(viewpoint),
            crease_angle,
            self.epsilon,
        )
        .for_each_edge(add);
        segments
    }
}

/// All that can hide a line.
pub(super) struct Parts<'a> {
    pub parts: Vec<Part<'a>>,
    pub bvh: Bvh<TriangleId>,
    /// The point that the BVH is measured from.
    pub origin: DVec3,
}

impl<'a> Parts<'a> {
    /// Also gives the feature edges and the model's own lines, as far as they are in the frustum.
    pub fn new(
        (sources, surfaces): (&[Source], &'a Surfaces),
        viewpoint: &Viewpoint,
        crease_angle: f64,
        epsilon: Epsilon,
    ) -> (Self, Vec<Segment>) {
        let place = |(source, &surface_number): (&Source, &usize)| {
            let ((surface, rounding), transform) =
                (&surfaces.distinct[surface_number], source.transform());
            let positions = surface.positions.iter();
            let mut part = Part {
                surface,
                surface_number,
                positions: match transform == DAffine3::IDENTITY {
                    true => Cow::Borrowed(&surface.positions[..]),
                    false => positions.map(|&p| transform.transform_point3(p)).collect(),
                },
                outlines: Vec::new(),
                body: source.body,
                epsilon: epsilon.of(source.rounding(*rounding), &source.bounds),
                is_cap: source.is_cap,
            };
            let edges = part.edges(viewpoint, crease_angle);
            (part, edges)
        };
        let placed = sources.par_iter().zip(&surfaces.of_sources).map(place);
        let (parts, edges): (Vec<_>, Vec<_>) = placed.unzip();
        let origin = median_vertex(&parts);
        let items = |(number, part)| triangles_in_view(number as u32, part, viewpoint, origin);
        let items: Vec<_> = parts.par_iter().enumerate().map(items).collect();
        let bvh = Bvh::new(&concatenated(items));
        (Self { parts, bvh, origin }, concatenated(edges))
    }

    pub fn skipped(&self) -> usize {
        self.parts.iter().map(|part| part.surface.skipped).sum()
    }
}

/// Unlike `concat`, it does not copy a single list, and frees each as it goes.
pub(super) fn concatenated<T>(lists: Vec<Vec<T>>) -> Vec<T> {
    let total: usize = lists.iter().map(Vec::len).sum();
    let mut lists = lists.into_iter();
    let mut all = lists.next().unwrap_or_default();
    all.reserve_exact(total - all.len());
    lists.for_each(|list| all.extend(list));
    all
}

/// `f32` is finest near the origin, so that should be among the detail, and not in the middle of a wide floor.
fn median_vertex(parts: &[Part]) -> DVec3 {
    let count: usize = parts.iter().map(|part| part.positions.len()).sum();
    let all = parts.iter().flat_map(|part| part.positions.iter());
    let mut sample: Vec<_> = all.step_by(count / SAMPLES + 1).collect();
    DVec3::from([0, 1, 2].map(|axis| {
        sample.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        sample
            .get(sample.len() / 2)
            .map_or(0.0, |point| point[axis])
    }))
}

fn triangles_in_view(
    number: u32,
    part: &Part,
    viewpoint: &Viewpoint,
    origin: DVec3,
) -> Vec<Item<TriangleId>> {
    let positions = part.positions.par_iter().with_min_len(LEAST_BATCH);
    let outcodes: Vec<_> = (positions.map(|&p| viewpoint.outcode(p, part.epsilon))).collect();
    let is_in_view = |&index: &u32| {
        let [a, b, c] = part.surface.triangles[index as usize].map(|at| outcodes[at as usize]);
        a & b & c == 0
    };
    let indices = 0..part.surface.triangles.len() as u32;
    let in_view: Vec<_> = indices.filter(is_in_view).collect();
    let item = |index: u32| Item {
        bounds: PackedAabb::new(
            Aabb::around(part.corners(index)).grown(part.epsilon),
            origin,
        ),
        value: TriangleId {
            part: number,
            index,
        },
    };
    let in_view = in_view.into_par_iter().with_min_len(LEAST_BATCH);
    in_view.map(item).collect()
}
