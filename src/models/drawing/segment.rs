//! This file defines the line segment that passes through the stages, and the scale of the picture.

use glam::DVec3;

use super::LineKind;
use super::viewpoint::Viewpoint;
use crate::models::boxes::Aabb;

/// Lines closer together than this fraction of the picture are one line. It is 0.002 mm on an A0 page.
const RESOLUTION: f64 = 2e-6;
/// An edge is seen end on if its ends coincide in the picture, and the sine of its angle to the line
/// of sight is below this. The angle keeps a very short edge from being dropped for its length alone.
const END_ON: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub ends: [DVec3; 2],
    /// How far rounding may have moved it.
    pub epsilon: f64,
    /// An index into [`Model::bodies`](crate::mesh::Model::bodies).
    pub body: usize,
    pub kind: LineKind,
    pub visible: bool,
}

impl Segment {
    /// Clips it to the frustum. Returns `None` if what is left is nothing, or a point in the picture.
    pub fn in_view(self, viewpoint: &Viewpoint) -> Option<Self> {
        let ends = viewpoint.clip(self.ends, self.epsilon)?;
        let clipped = Self { ends, ..self };
        let min_length = self.epsilon.min(END_ON * ends[0].distance(ends[1]));
        (clipped.apparent_length(viewpoint) > min_length).then_some(clipped)
    }

    /// Its length perpendicular to the line of sight, in world units at its nearer end.
    pub fn apparent_length(&self, viewpoint: &Viewpoint) -> f64 {
        let [from_start, from_end] = self.ends.map(|end| viewpoint.toward_eye(end));
        let nearer = from_start.length().min(from_end.length());
        (self.ends[1] - self.ends[0]).cross(from_start).length() / nearer
    }

    /// The part between two parameters. The original ends keep their bits, so they still meet their neighbours.
    pub fn part(&self, interval: [f64; 2]) -> Self {
        let [start, end] = self.ends;
        let at = |t| match t {
            1.0 => end,
            _ => start + (end - start) * t,
        };
        Self {
            ends: interval.map(at),
            ..*self
        }
    }
}

/// A viewpoint, and the size of what it shows.
pub(super) struct Picture<'a> {
    pub viewpoint: &'a Viewpoint,
    /// The longer side of the bounding box of the projected lines.
    pub extent: f64,
}

impl<'a> Picture<'a> {
    pub fn new(viewpoint: &'a Viewpoint, segments: &[Segment]) -> Self {
        let ends = segments.iter().flat_map(|segment| segment.ends);
        let bounds = Aabb::around(ends.map(|end| viewpoint.project(end).extend(0.0)));
        Self {
            viewpoint,
            extent: bounds.size(),
        }
    }

    /// The distance in the picture that is too small to draw.
    pub fn resolution(&self) -> f64 {
        RESOLUTION * self.extent
    }

    /// The distance in the world, at `point`, that is too small to draw or to tell from rounding.
    pub fn tolerance(&self, point: DVec3, epsilon: f64) -> f64 {
        epsilon.max(self.resolution() * self.viewpoint.distance(point))
    }
}
