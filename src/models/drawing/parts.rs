//! This file places the objects in view in world space, collects their feature edges, and builds
//! the BVH of their triangles.

use std::borrow::Cow;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::LineKind;
use super::bvh::{Bvh, Item, PackedAabb};
use super::features::{Classifier, MIN_BATCH};
use super::progress::Progress;
use super::segment::Segment;
use super::sources::{Epsilon, Source};
use super::surface::Surface;
use super::viewpoint::Viewpoint;
use crate::models::QuickMap;
use crate::models::boxes::Aabb;
use crate::models::mesh::placement::max_scale;

/// The BVH's origin is the median of about this many vertices. It only has to be roughly right.
const SAMPLES: usize = 31;

/// The welded surface of each source. All instances of a shape share one.
pub(super) struct Surfaces {
    /// Each surface, with the rounding error of its meshes.
    distinct: Vec<(Surface, f64)>,
    /// For each source, an index into `distinct`.
    of_sources: Vec<usize>,
}

impl Surfaces {
    pub fn new(
        sources: &[Source],
        epsilon: Epsilon,
        max_gap: Option<f64>,
        progress: Progress,
    ) -> Self {
        let (mut unique, mut of_shapes) = (Vec::new(), QuickMap::default());
        let mut of_sources = Vec::with_capacity(sources.len());
        for source in sources {
            let index = match source.shape() {
                Some(shape) => *of_shapes.entry(shape).or_insert(unique.len()),
                None => unique.len(),
            };
            if index == unique.len() {
                unique.push(source);
            }
            of_sources.push(index);
        }
        let progress = progress.with_steps(unique.iter().map(|s| s.primitives()).sum());
        let build = |source: &Source| {
            let rounding = source.local_rounding();
            // The error in an instance's transform moves it as a whole, and opens no crack within it.
            let drift = source.shape().map_or(source.drift, |_| 0.0);
            // The surface is built in local space, so distances in the world are scaled back.
            let scale = max_scale(&source.transform());
            let epsilon =
                (epsilon.before_scale(scale)).of(rounding + drift, &source.local_bounds());
            let surface = Surface::new(&source.meshes(), epsilon, max_gap.map(|gap| gap / scale));
            progress.advance(source.primitives());
            (surface, rounding)
        };
        Self {
            // Surfaces differ greatly in size, so each is a task of its own.
            distinct: unique.into_par_iter().with_max_len(1).map(build).collect(),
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
    /// Its index among the distinct surfaces.
    pub surface_index: usize,
    pub positions: Cow<'a, [DVec3]>,
    /// For each triangle, the mask of its sides that are drawn or may have a crack beside them.
    pub edge_flags: Vec<u8>,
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

    /// Returns the feature edges and the model's own lines, clipped to the frustum, and sets `edge_flags`.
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
            // A cap's boundary is drawn from the section's outline instead.
            if !self.is_cap {
                segments.extend(segment.in_view(viewpoint));
            }
        };
        (self.surface.lines.iter()).for_each(|&ends| add(ends, LineKind::Line));
        let (surface, positions) = (self.surface, &self.positions);
        let classifier = Classifier::new(
            surface,
            positions,
            Some(viewpoint),
            crease_angle,
            self.epsilon,
        );
        self.edge_flags = classifier.for_each_edge(add);
        segments
    }
}

/// The occluders: everything that can hide a line.
pub(super) struct Parts<'a> {
    pub parts: Vec<Part<'a>>,
    pub bvh: Bvh<TriangleId>,
    /// The point that the BVH's coordinates are relative to.
    pub origin: DVec3,
}

impl<'a> Parts<'a> {
    /// Places the surfaces. Also returns their feature edges and lines, clipped to the frustum.
    pub fn new(
        sources: &[Source],
        surfaces: &'a Surfaces,
        viewpoint: &Viewpoint,
        crease_angle: f64,
        epsilon: Epsilon,
    ) -> (Self, Vec<Segment>) {
        let place = |(source, &surface_index): (&Source, &usize)| {
            let (surface, rounding) = &surfaces.distinct[surface_index];
            let transform = source.transform();
            let positions = surface.positions.iter();
            let mut part = Part {
                surface,
                surface_index,
                positions: match transform == DAffine3::IDENTITY {
                    true => Cow::Borrowed(&surface.positions[..]),
                    false => positions.map(|&p| transform.transform_point3(p)).collect(),
                },
                edge_flags: Vec::new(),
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
        let items = |(index, part)| triangles_in_view(index as u32, part, viewpoint, origin);
        let items: Vec<_> = parts.par_iter().enumerate().map(items).collect();
        let bvh = Bvh::new(&concatenated(items));
        (Self { parts, bvh, origin }, concatenated(edges))
    }

    pub fn skipped(&self) -> usize {
        self.parts.iter().map(|part| part.surface.skipped).sum()
    }
}

/// Concatenates lists. Unlike `concat`, it reuses the first and frees each other one as it goes.
pub(super) fn concatenated<T>(lists: Vec<Vec<T>>) -> Vec<T> {
    let total: usize = lists.iter().map(Vec::len).sum();
    let mut lists = lists.into_iter();
    let mut all = lists.next().unwrap_or_default();
    all.reserve_exact(total - all.len());
    lists.for_each(|list| all.extend(list));
    all
}

/// Chooses the BVH's origin. `f32` is finest near the origin, so that should lie among the detail.
/// The median does, while the centre of the bounds may be in the middle of a wide floor.
fn median_vertex(parts: &[Part]) -> DVec3 {
    let count: usize = parts.iter().map(|part| part.positions.len()).sum();
    let all = parts.iter().flat_map(|part| part.positions.iter());
    let mut sample: Vec<_> = all.step_by(count / SAMPLES + 1).collect();
    DVec3::from([0, 1, 2].map(|axis| {
        sample.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        let median = sample.get(sample.len() / 2);
        median.map_or(0.0, |point| point[axis])
    }))
}

/// The BVH items for the triangles of a part that their outcodes do not trivially reject.
fn triangles_in_view(
    id: u32,
    part: &Part,
    viewpoint: &Viewpoint,
    origin: DVec3,
) -> Vec<Item<TriangleId>> {
    let positions = part.positions.par_iter().with_min_len(MIN_BATCH);
    let outcodes: Vec<_> = (positions.map(|&p| viewpoint.outcode(p, part.epsilon))).collect();
    let is_in_view = |&index: &u32| {
        let [a, b, c] = part.surface.triangles[index as usize].map(|at| outcodes[at as usize]);
        a & b & c == 0
    };
    let indices = 0..part.surface.triangles.len() as u32;
    let in_view: Vec<_> = indices.filter(is_in_view).collect();
    let item = |index: u32| {
        let bounds = Aabb::around(part.corners(index)).grown(part.epsilon);
        let bounds = PackedAabb::new(bounds, origin);
        let value = TriangleId { part: id, index };
        Item { bounds, value }
    };
    let in_view = in_view.into_par_iter().with_min_len(MIN_BATCH);
    in_view.map(item).collect()
}
