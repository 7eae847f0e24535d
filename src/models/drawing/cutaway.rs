//! This file cuts the objects that a section crosses, and provides their caps and their outline.

use glam::{DAffine3, DVec3, DVec4};

use super::LineKind;
use super::segment::Segment;
use super::sources::{Epsilon, Source};
use super::viewpoint::distance_range;
use crate::models::QuickMap;
use crate::models::boxes::Aabb;
use crate::models::graph::key;
use crate::models::mesh::{Mesh, Model, Object, Precision};
use crate::models::section::{Contour, Cutter, Outline, Region, SectionError, Side, WideGap};

/// An object within this fraction of the scene's size from a plane goes to the cutter, since it may lie
/// in the plane. The margin exceeds the cutter's tolerance for the coarsest rounding that it believes.
const MARGIN: f64 = 1.0 / 4096.0;

/// Where an object is relative to the section's region.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Containment {
    Inside,
    Crossing,
    Outside,
}

/// Trivially accepts or rejects an object by its bounding box, where that is possible.
pub(super) fn containment(region: &Region, bounds: &Aabb, scene_size: f64) -> Containment {
    // A prism may be concave, so only the cutter can tell what is inside it.
    let mut containment = match region.has_prism() {
        true => Containment::Crossing,
        false => Containment::Inside,
    };
    for plane in region.planes().iter().copied().map(DVec4::from) {
        let margin = MARGIN * scene_size * plane.truncate().length();
        match distance_range(plane, bounds) {
            [_, max] if max < -margin => return Containment::Outside,
            [min, _] if min > margin => {}
            _ => containment = Containment::Crossing,
        }
    }
    containment
}

/// What an object that was cut passes on to its pieces.
struct Original {
    body: usize,
    rounding: f64,
    epsilon: f64,
}

/// The result of cutting the objects that the section crosses.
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
        cutter: Cutter,
        region: &Region,
        has_caps: bool,
        epsilon: Epsilon,
    ) -> Result<Self, SectionError> {
        let (mut model, mut cutaway) = (Model::default(), Self::default());
        for (index, source) in sources.iter().enumerate() {
            let rounding = source.rounding(source.local_rounding());
            cutaway.originals.push(Original {
                body: source.body,
                rounding,
                epsilon: epsilon.of(rounding, &source.bounds),
            });
            model.objects.push(Object::default());
            for mesh in source.meshes() {
                let mut mesh = bare_copy(mesh, &source.transform());
                mesh.object = Some(index);
                mesh.set_rounding(rounding);
                model.meshes.push(mesh);
            }
        }
        let mut cutter = cutter.with_precision(Precision::of(&model));
        let cut = cutter.cut(&model, region)?;
        let owners = cut.sources(Side::Inside).into_iter().map(|from| from.body);
        cutaway.kept = owners.zip(cut.model(Side::Inside).meshes).collect();
        // The caps are kept separate from the walls, and `visible_caps` trims those of overlapping objects.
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
            list.chunk_by(|a, b| a.0 == b.0).map(move |group| {
                let Original { body, rounding, .. } = self.originals[group[0].0];
                let meshes = group.iter().map(|(_, mesh)| mesh).collect();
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
            let closing = points.last().zip(points.first()).filter(|_| contour.closed);
            let edges = points.iter().zip(points.iter().skip(1)).chain(closing);
            let ends = edges.map(|(&from, &to)| [from.into(), to.into()]);
            ends.map(move |ends| self.segment(contour, ends, LineKind::Section))
        });
        contours.chain(self.gap_segments())
    }

    /// The marks on wide gaps. Each goes to the object whose contour has one of its ends, or else
    /// to the first object in its plane.
    fn gap_segments(&self) -> Vec<Segment> {
        let (contours, wide_gaps) = (&self.outline.contours, &self.outline.wide_gaps);
        if wide_gaps.is_empty() {
            return Vec::new();
        }
        let mut owners = QuickMap::default();
        for contour in contours {
            for &point in &contour.points {
                owners.insert(key(point.into()), contour);
            }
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

/// Copies a mesh into world space, without the attributes that would only slow the cut.
fn bare_copy(mesh: &Mesh, transform: &DAffine3) -> Mesh {
    let mut copy = Mesh::new(mesh.positions.clone(), mesh.triangles.clone());
    copy.lines.clone_from(&mesh.lines);
    copy.transform(transform);
    copy
}
