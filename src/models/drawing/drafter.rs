//! This file holds the settings of a drawing, and runs the stages that turn a model into lines.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::budget::{Budget, SEGMENT_BYTES, TRIANGLE_BYTES};
use super::cutaway::{Containment, Cutaway, containment};
use super::parts::{Parts, Surfaces};
use super::polylines::polylines;
use super::progress::{Progress, Report};
use super::segment::Picture;
use super::sources::{Epsilon, Source};
use super::viewpoint::Viewpoint;
use super::{DrawError, Drawing, hatch, intersections, occlusion, overlaps};
use crate::models::boxes::Aabb;
use crate::models::mesh::Model;
use crate::models::section::cancel::Cancel;
use crate::models::section::{Cutter, Region};
use crate::viewing::camera::Camera;

/// The default page, in millimetres.
const A4: [f64; 2] = [297.0, 210.0];

/// Makes hidden-line drawings, on the CPU and in `f64`.
#[derive(Clone)]
pub struct Drafter<'a> {
    crease_angle: f64,
    hidden_lines: bool,
    intersections: bool,
    section: Region,
    caps: bool,
    hatching: bool,
    tolerance: Option<f64>,
    max_gap: Option<f64>,
    memory_limit: Option<u64>,
    progress: Option<Arc<Report<'a>>>,
    cancel: Cancel,
}

impl Default for Drafter<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> Drafter<'a> {
    /// A drafter of the visible lines, with creases at 35 degrees and no section.
    pub fn new() -> Self {
        Self {
            // This is below a chamfer's 45 degrees, and above the facets of a coarse cylinder.
            crease_angle: 35_f64.to_radians(),
            hidden_lines: false,
            intersections: true,
            section: Region::new(),
            caps: true,
            hatching: true,
            tolerance: None,
            max_gap: None,
            memory_limit: None,
            progress: None,
            cancel: Cancel::default(),
        }
    }

    /// Sets the angle, in radians, by which a surface must turn at an edge for that to be drawn.
    #[must_use]
    pub fn with_crease_angle(mut self, radians: f64) -> Self {
        self.crease_angle = radians;
        self
    }

    /// Sets whether the hidden lines are in the drawing too. They are written dashed.
    #[must_use]
    pub fn with_hidden_lines(mut self, are_kept: bool) -> Self {
        self.hidden_lines = are_kept;
        self
    }

    /// Sets whether the lines where parts pierce each other are drawn. By default they are.
    #[must_use]
    pub fn with_intersections(mut self, are_drawn: bool) -> Self {
        self.intersections = are_drawn;
        self
    }

    /// Draws only what is inside `region`. The cut is capped, outlined and hatched.
    #[must_use]
    pub fn with_section(mut self, region: Region) -> Self {
        self.section = region;
        self
    }

    /// Sets whether the section is capped, which it is by default. Without caps it has no outline or hatching.
    #[must_use]
    pub fn with_caps(mut self, caps: bool) -> Self {
        self.caps = caps;
        self
    }

    /// Sets whether the caps are hatched. By default they are.
    #[must_use]
    pub fn with_hatching(mut self, hatching: bool) -> Self {
        self.hatching = hatching;
        self
    }

    /// Sets the distance by which a line may be behind a face and still lie on it.
    ///
    /// The default follows the model's precision, as in [`Cutter::with_tolerance`].
    #[must_use]
    pub fn with_tolerance(mut self, distance: f64) -> Self {
        self.tolerance = Some(distance.max(0.0));
        self
    }

    /// Closes the gaps in the section that are up to this wide, as [`Cutter::with_max_gap`] does, and
    /// the cracks in a surface. By default a crack is drawn as a border where the surface bends at it.
    #[must_use]
    pub fn with_max_gap(mut self, distance: f64) -> Self {
        self.max_gap = Some(distance.max(0.0));
        self
    }

    /// Sets the most bytes that the work may take. The default is [`Model::memory_limit`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// Calls `report` with the fraction that is done, which rises to 1. There are about a hundred
    /// calls at most.
    #[must_use]
    pub fn with_progress(mut self, report: impl Fn(f32) + Send + Sync + 'a) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    /// Ends the work soon after another thread sets `flag`, as [`Cutter::with_cancel_flag`] does.
    #[must_use]
    pub fn with_cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.cancel = Cancel(Some(flag));
        self
    }

    /// Draws what `camera` sees of `model`.
    pub fn draw(&self, model: &Model, camera: &Camera) -> Result<Drawing, DrawError> {
        if !(0.0..=PI).contains(&self.crease_angle) {
            return Err(DrawError::BadCreaseAngle(self.crease_angle));
        }
        // Each stage's range of the progress is roughly its part of the time on an assembly.
        let stage = |range| Progress::new(self.progress.as_deref(), &self.cancel, range);
        let bodies = model.bodies();
        let mut all = Source::all(model, &bodies);
        // An object with no finite position has no bounds to cull, so all of it counts as skipped.
        let unplaced = all.extract_if(.., |source| !source.bounds.min.is_finite());
        let unplaced: usize = unplaced.map(|source| source.primitives()).sum();
        let viewpoint = Viewpoint::new(camera, scene_size(&all));
        let [mut sources, crossed] = self.select(all, &viewpoint);
        // Only what is in view sets the scale, so that a distant object does not coarsen the tolerance.
        let epsilon = Epsilon::new(self.tolerance, scene_size(sources.iter().chain(&crossed)));
        let mut budget = Budget::new(self.memory_limit.unwrap_or_else(|| model.memory_limit()));
        let triangles = sources.iter().chain(&crossed).map(Source::primitives);
        budget.spend("the triangles in view", triangles.sum(), TRIANGLE_BYTES)?;

        let cutaway = self.cut(&crossed, epsilon, budget.limit)?;
        sources.extend(cutaway.sources());
        let surfaces = Surfaces::new(&sources, epsilon, self.max_gap, stage([0.0, 0.2]));
        self.cancel.check()?;
        let (parts, mut segments) =
            Parts::new(&sources, &surfaces, &viewpoint, self.crease_angle, epsilon);
        let outline = cutaway.outline_segments();
        segments.extend(outline.filter_map(|segment| segment.in_view(&viewpoint)));
        budget.spend("the edges in view", segments.len(), SEGMENT_BYTES)?;
        if self.intersections {
            let max_count = budget.room_for(SEGMENT_BYTES);
            let found =
                intersections::find(&parts, &surfaces, &viewpoint, max_count, stage([0.3, 0.6]));
            self.cancel.check()?;
            // A search that gave up has no count, so the error reports twice what would have fitted.
            let too_many = max_count.saturating_mul(2).max(1);
            let count = found.as_ref().map_or(too_many, Vec::len);
            budget.spend("the lines of intersection", count, SEGMENT_BYTES)?;
            segments.extend(found.into_iter().flatten());
        }
        // The spacing of the hatching follows the size of the picture, so that is measured without it.
        let picture = Picture::new(&viewpoint, &segments);
        if self.hatching {
            segments.extend(hatch::stripes(&cutaway, &picture, model.up));
        }

        let progress = stage([0.6, 0.9]);
        let pieces = occlusion::split(&segments, &parts, &picture, self.hidden_lines, progress);
        self.cancel.check()?;
        let skipped = unplaced + cutaway.skipped + parts.skipped();
        // Freeing these before the next stage builds its own BVH lowers the peak memory.
        drop((segments, parts));
        let pieces = overlaps::remove(pieces, &picture);
        let lines = polylines(pieces, &picture, &bodies, &sources);
        stage([1.0, 1.0]);
        let contours = cutaway.outline.contours.iter();
        let chains = contours.filter(|contour| !contour.closed);
        Ok(Drawing {
            lines,
            skipped,
            open_chains: chains.map(|chain| chain.length()).collect(),
            unit: model.unit,
            scale: None,
            page: A4,
            resolution: picture.resolution(),
            viewpoint,
        })
    }

    /// Culls the sources. Returns those that are drawn whole, and those that the section crosses.
    fn select<'m>(&self, all: Vec<Source<'m>>, viewpoint: &Viewpoint) -> [Vec<Source<'m>>; 2] {
        let size = scene_size(&all);
        let mut places = HashSet::new();
        let [mut whole, mut crossed] = [Vec::new(), Vec::new()];
        for source in all {
            let is_in_view = viewpoint.may_see(&source.bounds);
            let list = match containment(&self.section, &source.bounds, size) {
                Containment::Inside if is_in_view => &mut whole,
                // A wall that is out of view may be needed to close the section of one that is in it.
                Containment::Crossing if is_in_view || source.shape().is_none() => &mut crossed,
                _ => continue,
            };
            // Coincident instances of a shape add no line, and each would be tested against all the others.
            let place = source.transform().to_cols_array().map(f64::to_bits);
            let shape = source.shape();
            if shape.is_none_or(|shape| places.insert((shape, place))) {
                list.push(source);
            }
        }
        [whole, crossed]
    }

    fn cut(&self, sources: &[Source], epsilon: Epsilon, limit: u64) -> Result<Cutaway, DrawError> {
        if sources.is_empty() {
            return Ok(Cutaway::default());
        }
        // The thickness selects points near the plane, and a drawing shows no points.
        let mut cutter = Cutter::default()
            .with_thickness(0.0)
            .with_memory_limit(limit);
        if let Some(tolerance) = self.tolerance {
            cutter = cutter.with_tolerance(tolerance);
        }
        if let Some(max_gap) = self.max_gap {
            cutter = cutter.with_max_gap(max_gap);
        }
        if let Some(flag) = self.cancel.0.clone() {
            cutter = cutter.with_cancel_flag(flag);
        }
        Cutaway::new(sources, cutter, &self.section, self.caps, epsilon).map_err(DrawError::from)
    }
}

impl fmt::Debug for Drafter<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Drafter"))
            .field("crease_angle", &self.crease_angle)
            .field("hidden_lines", &self.hidden_lines)
            .field("section", &self.section)
            .finish_non_exhaustive()
    }
}

fn scene_size<'a>(sources: impl IntoIterator<Item = &'a Source<'a>>) -> f64 {
    let boxes = sources.into_iter().map(|source| source.bounds);
    boxes.fold(Aabb::default(), Aabb::with).size()
}
