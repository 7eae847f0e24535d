//! Makes the summary line, the warnings and the `--stats` file of `clip`.

use std::collections::BTreeMap;

use clipspace::Backend;
use clipspace::glam::{DVec3, DVec4};
use clipspace::mesh::Model;
use clipspace::section::{Cut, Outline, SectionMeasures, Side};
use serde::Serialize;

use super::Arguments;
use crate::app::commands::report::{Gaps, Times, Totals, describe_bounds, rounded};

#[derive(Serialize)]
pub(super) struct Report {
    /// Where the cut ran, whatever `--backend` says.
    backend: &'static str,
    #[serde(flatten)]
    counts: Totals,
    cap_area: f64,
    #[serde(flatten)]
    section: SectionReport,
    #[serde(flatten)]
    gaps: Gaps,
    #[serde(flatten)]
    pub times: Times,
    /// The number of closed loops, where only the outline is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    loops: Option<usize>,
    objects: Vec<ObjectReport>,
    /// Whether the section is closed or drawn.
    #[serde(skip)]
    is_capped: bool,
    /// The area that caps would have had.
    #[serde(skip)]
    open_area: f64,
    /// What misses the model, and where the model is.
    #[serde(skip)]
    miss: Option<String>,
}

/// An object that has a section.
#[derive(Serialize)]
struct ObjectReport {
    name: String,
    #[serde(flatten)]
    section: SectionReport,
    loops: usize,
    open_chains: usize,
}

#[derive(Serialize)]
struct SectionReport {
    section_area: f64,
    section_perimeter: f64,
    section_centroid: Option<[f64; 3]>,
}

impl SectionReport {
    fn new(parts: impl IntoIterator<Item = SectionMeasures>) -> Self {
        let whole: SectionMeasures = parts.into_iter().sum();
        Self {
            section_area: whole.area,
            section_perimeter: whole.perimeter,
            section_centroid: whole.centroid(),
        }
    }
}

fn object_reports(outline: &Outline) -> Vec<ObjectReport> {
    let mut by_object = BTreeMap::<_, Vec<_>>::new();
    for contour in &outline.contours {
        by_object.entry(contour.body).or_default().push(contour);
    }
    let reports = by_object.into_values().map(|contours| {
        let loops = contours.iter().filter(|contour| contour.closed).count();
        ObjectReport {
            name: contours[0].name.clone(),
            section: SectionReport::new(
                contours
                    .iter()
                    .map(|contour| outline.measures_within(contour)),
            ),
            loops,
            open_chains: contours.len() - loops,
        }
    });
    reports.collect()
}

impl Report {
    /// `outputs` has `None` for a drawing.
    pub fn new(
        arguments: &Arguments,
        input: &Model,
        cut: &Cut,
        outline: &Outline,
        outputs: &[Option<Model>],
    ) -> Self {
        let mut counts = Totals::new(input);
        outputs.iter().flatten().for_each(|model| counts.add(model));
        let objects = object_reports(outline);
        let is_drawn = outputs.iter().all(Option::is_none);
        if is_drawn {
            counts.points_out = outline.scatters.iter().map(|s| s.points.len()).sum();
        }
        let is_capped = is_drawn || arguments.flags.cutting.has_caps();
        let section = SectionReport::new(outline.plane_measures());
        let area = if is_drawn {
            section.section_area
        } else {
            cut.cap_area()
        };
        let is_split = !cut.is_empty(Side::Inside) && !cut.is_empty(Side::Outside);
        // A point cloud has no contours even where it is cut.
        let has_contours = !outline.contours.is_empty() || (is_split && counts.triangles_in == 0);
        let plane_count = arguments.flags.region.plane_count();
        Self {
            backend: Backend::Cpu.name(),
            counts,
            cap_area: if is_capped { area } else { 0.0 },
            section,
            gaps: Gaps::of_outline(&cut.open_chains(), outline),
            times: Times::default(),
            loops: is_drawn.then(|| objects.iter().map(|object| object.loops).sum()),
            objects,
            is_capped,
            open_area: if is_capped { 0.0 } else { area },
            miss: miss(input, outline, plane_count, [has_contours, is_split]),
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let is_empty = self.counts.is_empty() && (self.loops.is_none() || self.objects.is_empty());
        let emptiness = match self.loops {
            Some(_) => "the outline is empty: no plane cuts the model's surface",
            None => "the output is empty",
        };
        let gaps = self.gaps.warnings().filter(|_| self.is_capped);
        gaps.chain(is_empty.then(|| emptiness.into()))
    }

    pub fn summary(&self) -> String {
        let mut clauses = vec![self.counts.summary(self.loops)];
        if self.open_area > 0.0 {
            let area = rounded(self.open_area);
            clauses.push(format!(
                "not capped: the cut is open over an area of {area} (add --cap)"
            ));
            clauses.extend((self.gaps.open_chains > 0).then(|| self.gaps.summary()));
        } else if self.miss.is_none() || !self.objects.is_empty() {
            clauses.push(format!("cap area {}", rounded(self.cap_area)));
            clauses.push(self.gaps.summary());
        }
        clauses.extend(self.miss.clone());
        clauses.join("; ")
    }
}

/// Describes a region that cuts nothing, or else the first of the `typed` planes that misses the model.
fn miss(
    model: &Model,
    outline: &Outline,
    typed: usize,
    [has_contours, is_split]: [bool; 2],
) -> Option<String> {
    let what = match outline.planes.len() {
        0 => return None,
        1 if has_contours => return None,
        1 => "the plane".to_owned(),
        _ if !has_contours => "the region's boundary".to_owned(),
        _ => {
            let is_drawn = |plane: &usize| outline.contours.iter().any(|c| c.plane == *plane);
            let mut idle = (0..typed).filter(|plane| !is_drawn(plane)).peekable();
            idle.peek()?;
            let [low, high] = model.bounds()?.map(DVec3::from);
            let misses = |&plane: &usize| {
                let plane = DVec4::from(outline.planes[plane]);
                let reach = plane.truncate().abs().dot(high - low) / 2.0;
                plane.dot(low.midpoint(high).extend(1.0)).abs() > reach
            };
            format!("plane {}", idle.find(misses)? + 1)
        }
    };
    if is_split && !has_contours {
        return Some(format!("{what} passes between the parts, and cuts none"));
    }
    Some(format!(
        "{what} misses the model: {}",
        describe_bounds(model)
    ))
}
