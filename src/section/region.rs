//! The convex region of world space that a cut keeps.

use glam::DVec3;

use super::SectionError;
use crate::camera::{Camera, frustum_planes};
use crate::triangulate::unit_scale;

/// What lies inside all of any number of planes in world space. With none it is everything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    planes: Vec<[f64; 4]>,
}

impl Region {
    /// All of space.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the plane `[a, b, c, d]`, which keeps `ax + by + cz + d >= 0`.
    pub fn with_plane(mut self, plane: [f64; 4]) -> Result<Self, SectionError> {
        if !plane.iter().all(|value| value.is_finite()) || plane[..3] == [0.0; 3] {
            return Err(SectionError::BadPlane(plane));
        }
        self.planes.push(plane);
        Ok(self)
    }

    /// Adds the six faces of an axis-aligned box: low `x`, high `x`, and so on.
    pub fn with_box(mut self, min: [f64; 3], max: [f64; 3]) -> Result<Self, SectionError> {
        for (axis, name) in ['x', 'y', 'z'].into_iter().enumerate() {
            if !(min[axis].is_finite() && max[axis].is_finite() && min[axis] < max[axis]) {
                return Err(SectionError::EmptyBox(name));
            }
            for (inward, limit) in [(1.0, min[axis]), (-1.0, max[axis])] {
                let mut plane = [0.0, 0.0, 0.0, -inward * limit];
                plane[axis] = inward;
                self.planes.push(plane);
            }
        }
        Ok(self)
    }

    /// Adds the faces of a camera's frustum, but for a far plane at infinity.
    pub fn with_frustum(self, camera: &Camera) -> Result<Self, SectionError> {
        (frustum_planes(camera.matrix(), camera.depth()).into_iter())
            .filter(|plane| plane.truncate() != DVec3::ZERO || plane.w < 0.0)
            .try_fold(self, |region, plane| region.with_plane(plane.into()))
    }

    /// The planes, in the order in which they were added.
    pub fn planes(&self) -> &[[f64; 4]] {
        &self.planes
    }
}

/// A plane whose normal points inside, and is about 1 long.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    pub normal: DVec3,
    pub offset: f64,
}

impl Plane {
    /// Keeps all finite points.
    pub const EVERYWHERE: Self = Self {
        normal: DVec3::ZERO,
        offset: 1.0,
    };

    /// Scales by a power of two, which leaves the plane exactly where it is.
    pub fn new([a, b, c, d]: [f64; 4]) -> Self {
        let scale = unit_scale([a, b, c].into_iter());
        Self {
            normal: DVec3::new(a, b, c) * scale,
            offset: (d * scale).clamp(f64::MIN, f64::MAX),
        }
    }

    /// The signed distance, in units of the normal's length.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) + self.offset
    }

    /// Where an edge with an end on each side meets the plane. The bits depend neither on the
    /// edge's direction nor on the plane's.
    pub fn meet(&self, a: DVec3, b: DVec3) -> DVec3 {
        let mut ends = [a, b].map(|end| (self.height(end).abs(), end.to_array()));
        // Starting from the nearer end keeps a far one from drowning the digits.
        if ends[1] < ends[0] {
            ends.reverse();
        }
        let [(near, from), (far, to)] = ends.map(|(height, end)| (height, DVec3::from(end) * 0.5));
        let ratio = near / far;
        let mut point = (from + (to - from) * (ratio / (1.0 + ratio))) * 2.0;
        let axes = self.normal.cmpne(DVec3::ZERO).bitmask();
        if axes.is_power_of_two() {
            let axis = axes.ilog2() as usize;
            point[axis] = -self.offset / self.normal[axis];
        }
        point + 0.0
    }
}
