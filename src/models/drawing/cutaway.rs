//! Cuts the objects that a section crosses, and gives their caps and their outline.

use glam::{DAffine3, DVec3, DVec4};

use super::LineKind;
use super::segment::Segment;
use super::sources::{Epsilon, Source};
use super::viewpoint::heights;
use crate::models::QuickMap;
use crate::models::boxes::Aabb;
use crate::models::graph::key;
use crate::models::mesh::{Mesh, Model, Object, Precision};
use crate::models::section::{Contour, Cutter, Outline, Region, SectionError, Side, WideGap};

/// An object this share of the scene from a plane may still lie in it. No rounding that counts is larger.
const MARGIN: f64 = 1.0 / 4096.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Kept,
    Cut,
    Removed,
}

/// What a region does to an object, as far as its box tells.
pub(super) fn fate(region: &Region, bounds: &Aabb, scene_size: f64) -> Fate {
    let mut fate = if region.has_prism() {
        Fate::Cut
    } else {
        Fate::Kept
    };
    for plane in region.planes().iter().copied().map(DVec4::from) {
        let margin = MARGIN * scene_size * plane.truncate().length();
        match heights(plane, bounds) {
            [_, most] if most < -margin => return Fate::Removed,
            [least, _] if least > margin => {}
            _ => fate = Fate::Cut,
        }
    }
    fate
}

/// What an object that was cut passes on to its pieces.
struct Original {
    body: usize,
    rounding: f64,
    epsilon: f64,
}

#[derive(Default)]
pub(super) struct Cutaway {
    /// The outline's bodies, and the owners of the meshes below, are indices into this.
    originals: Vec<Original>,
    kept: Vec<(usize, Mesh)>,
    caps: Vec<(usize, Mesh)>,
    pub outline: Outline,
    pub skipped: usize,
}

impl Cutaway {
    pub fn new(
        sources: &[Source],
        (cutter, region): (Cutter, &Region),
        has_caps: bool,
        epsilon: Epsilon,
    ) -> Result<Self, SectionError> {
        let (mut model, mut cutaway) = (Model::default(), Self::default());
        for (number, source) in sources.iter().enumerate() {
            let rounding = source.rounding(source.own_rounding());
            cutaway.originals.push(Original {
                body: source.body,
                rounding,
                epsilon: epsilon.of(rounding, &source.bounds),
            });
            model.objects.push(Object::default());
            for mesh in source.meshes() {
                let mut mesh = bare_copy(mesh, &source.transform());
                mesh.object = Some(number);
                mesh.set_rounding(rounding);
                model.meshes.push(mesh);
            }
        }
        let mut cutter = cutter.with_precision(Precision::of(&model));
        let cut = cutter.cut(&model, region)?;
        let owners = cut.sources(Side::Inside).into_iter().map(|from| from.body);
        cutaway.kept = owners.zip(cut.model(Side::Inside).meshes).collect();
        // The caps are apart from the walls, and do not overlap each other where the objects do.
        if has_caps {
            let caps = cut.visible_caps().meshes.into_iter();
            cutaway.caps = caps.filter_map(|cap| Some((cap.object?, cap))).collect();
            cutaway.outline = cut.outline();
        }
        cutaway.skipped = cut.skipped();
        Ok(cutaway)
    }

    /// What is left of the objects, and their caps.
    pub fn sources(&self) -> impl Iterator<Item = Source<'_>> {
        let lists = [(&self.kept, false), (&self.caps, true)].into_iter();
        lists.flat_map(move |(list, is_cap)| {
            list.chunk_by(|a, b| a.0 == b.0).map(move |own| {
                let Original { body, rounding, .. } = self.originals[own[0].0];
                let meshes = own.iter().map(|(_, mesh)| mesh).collect();
                Source {
                    is_cap,
                    ..Source::in_world(body, meshes, rounding)
                }
            })
        })
    }

    /// A segment that belongs to the same object as a contour.
    pub fn segment(&self, contour: &Contour, ends: [DVec3; 2], kind: LineKind) -> Segment {
        let Original { body, epsilon, .. } = self.originals[contour.body];
        Segment {
            ends,
            epsilon,
            body,
            kind,
            visible: true,
        }
    }

    pub fn outline_segments(&self) -> impl Iterator<Item = Segment> {
        let contours = self.outline.contours.iter().flat_map(move |contour| {
            let points = &contour.points;
            let count = points.len().saturating_sub(usize::from(!contour.closed));
            (0..count).map(move |at| {
                let ends = [at, (at + 1) % points.len()].map(|at| points[at].into());
                self.segment(contour, ends, LineKind::Section)
            })
        });
        contours.chain(self.gap_segments())
    }

    /// A gap goes to the object whose contour has its end, or else to the first in its plane.
    fn gap_segments(&self) -> Vec<Segment> {
        let Outline {
            contours,
            wide_gaps,
            ..
        } = &self.outline;
        let mut owners = QuickMap::default();
        for contour in contours.iter().filter(|_| !wide_gaps.is_empty()) {
            owners.extend(
                contour
                    .points
                    .iter()
                    .map(|&point| (key(point.into()), contour)),
            );
        }
        let segment = |gap: &WideGap| {
            let ends = gap.ends.map(DVec3::from);
            let first = contours.get(contours.partition_point(|contour| contour.plane < gap.plane));
            let owner = ends.iter().find_map(|&end| owners.get(&key(end)).copied());
            Some(self.segment(owner.or(first)?, ends, LineKind::Gap))
        };
        wide_gaps.iter().filter_map(segment).collect()
    }
}

/// A mesh in the world, without the attributes that would only slow the cut.
fn bare_copy(mesh: &Mesh, transform: &DAffine3) -> Mesh {
    let mut copy = Mesh::new(mesh.positions.clone(), mesh.triangles.clone());
    copy.lines.clone_from(&mesh.lines);
    copy.transform(transform);
    copy
}
