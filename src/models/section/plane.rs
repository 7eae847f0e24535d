//! A plane, and the ways to see what lies in it.

use glam::{DVec2, DVec3};

use crate::models::mesh::Up;
use crate::models::triangulate::{plane_axes, unit_scale};

/// A plane whose normal points to its front, which is inside, and is about 1 long.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CuttingPlane {
    pub normal: DVec3,
    pub offset: f64,
}

impl CuttingPlane {
    /// Scales by a power of two, which leaves the plane exactly where it is.
    pub fn new([a, b, c, d]: [f64; 4]) -> Self {
        let scale = unit_scale([a, b, c].into_iter());
        Self {
            normal: DVec3::new(a, b, c) * scale,
            offset: (d * scale).clamp(f64::MIN, f64::MAX),
        }
    }

    /// The signed distance, in units of the normal's length.
    #[inline(always)]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) + self.offset
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        self.height(point) / self.normal.length()
    }

    /// Where an edge with an end on each side meets the plane. The bits depend neither on the
    /// edge's direction nor on the plane's.
    pub fn intersect(&self, a: DVec3, b: DVec3) -> DVec3 {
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
        let magnitude = a.abs().max(b.abs());
        debug_assert!(
            self.is_near(point, magnitude),
            "a new point is on its plane"
        );
        point + 0.0
    }

    /// Whether `point` is on the plane, but for the rounding of coordinates as large as `magnitude`.
    fn is_near(&self, point: DVec3, magnitude: DVec3) -> bool {
        let error = self.height(point).abs();
        let terms = self.normal.abs().dot(magnitude) + self.offset.abs();
        // An intersection takes about a dozen roundings. Overflow and underflow prove nothing.
        !error.is_finite() || error <= 64.0 * f64::EPSILON * terms + f64::MIN_POSITIVE
    }

    /// Points in the plane as seen from its back, along the nearest axis.
    pub fn flatten(&self, points: &[DVec3]) -> Vec<[f64; 2]> {
        let [u, v] = plane_axes(-self.normal);
        let flat = |point: &DVec3| {
            let point = point.to_array();
            [point[u], point[v]]
        };
        points.iter().map(flat).collect()
    }

    /// Undoes [`flatten`](Self::flatten).
    pub fn lift(&self, flat: [f64; 2]) -> DVec3 {
        let [u, v] = plane_axes(-self.normal);
        let mut point = DVec3::ZERO;
        [point[u], point[v]] = flat;
        point[3 - u - v] = -self.height(point) / self.normal[3 - u - v];
        point + 0.0
    }

    /// The area within a loop, positive if it runs counter-clockwise seen from the back.
    pub fn area(&self, points: impl IntoIterator<Item = DVec3>) -> f64 {
        0.0 - area_normal(points).dot(self.normal.normalize()) / 2.0
    }
}

/// A loop's normal, twice as long as its area.
pub(crate) fn area_normal(points: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let mut points = points.into_iter();
    let pivot = points.next().unwrap_or_default();
    let add = |(sum, last): (DVec3, DVec3), offset: DVec3| (sum + last.cross(offset), offset);
    let offsets = points.map(|point| point - pivot);
    offsets.fold((DVec3::ZERO, DVec3::ZERO), add).0
}

pub(crate) fn length(points: impl Iterator<Item = DVec3> + Clone) -> f64 {
    let steps = points.clone().zip(points.skip(1));
    steps.fold(0.0, |sum, (a, b)| sum + a.distance(b))
}

/// The directions that point right and up in a picture of a plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub right: DVec3,
    pub up: DVec3,
}

impl View {
    /// From the side that the unit `normal` points to: a plan if the plane is mostly level, and
    /// otherwise an upright elevation.
    pub fn facing(normal: DVec3, up: Option<Up>) -> Self {
        let [_, north, up] = compass(up);
        let is_level = normal.dot(up).abs() > (normal - up * normal.dot(up)).abs().max_element();
        let right = if is_level { north } else { up }.cross(normal).normalize();
        Self {
            right,
            up: normal.cross(right),
        }
    }

    /// From above, the front or the right, whichever way the plane points.
    #[cfg(feature = "files")]
    pub fn usual(plane: &CuttingPlane, up: Option<Up>) -> Self {
        let normal = plane.normal.normalize();
        let [east, north, above] = compass(up);
        let cosines = DVec3::from([east, -north, above].map(|viewer| normal.dot(viewer)));
        Self::facing(normal * cosines[cosines.abs().max_position()].signum(), up)
    }

    pub fn project(&self, point: DVec3) -> DVec2 {
        DVec2::new(point.dot(self.right), point.dot(self.up))
    }
}

/// The right and the top of a plan, and what points out of it.
pub(crate) fn compass(up: Option<Up>) -> [DVec3; 3] {
    match up.unwrap_or(Up::Z) {
        Up::X => [DVec3::Y, DVec3::Z, DVec3::X],
        Up::Y => [DVec3::X, DVec3::NEG_Z, DVec3::Y],
        Up::Z => DVec3::AXES,
    }
}

/// A triangle with its winding order reversed if `is_flipped`. The first corner stays first.
pub(crate) fn flipped_if<T>(is_flipped: bool, [a, b, c]: [T; 3]) -> [T; 3] {
    if is_flipped { [a, c, b] } else { [a, b, c] }
}
