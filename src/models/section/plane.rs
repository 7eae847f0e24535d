//! A cutting plane, with its intersections and its projections to 2D.

use glam::{DVec2, DVec3};

use crate::models::mesh::Up;
use crate::models::triangulate::{plane_axes, unit_scale};

/// A plane whose normal is about 1 long and points to its front, which is the side that is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CuttingPlane {
    pub normal: DVec3,
    pub offset: f64,
}

impl CuttingPlane {
    /// Scales the coefficients by a power of two. Unlike normalising, that does not move the plane.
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

    /// The point where an edge with an end on each side crosses the plane. The bits depend neither
    /// on the edge's direction nor on the plane's, so neighbouring faces get the same point.
    pub fn intersect(&self, a: DVec3, b: DVec3) -> DVec3 {
        let mut ends = [a, b].map(|end| (self.height(end).abs(), end.to_array()));
        // Starting from the nearer end keeps the rounding of a distant one out of the result.
        if ends[1] < ends[0] {
            ends.reverse();
        }
        // The ends are halved, which is exact, so that their difference cannot overflow.
        let [(near, from), (far, to)] = ends.map(|(height, end)| (height, DVec3::from(end) * 0.5));
        // This gives `near / (near + far)` without a sum that could overflow.
        let ratio = near / far;
        let mut point = (from + (to - from) * (ratio / (1.0 + ratio))) * 2.0;
        // An axis-aligned plane gives all its points exactly the same coordinate.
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
        // Adding zero turns -0.0 into 0.0, here and throughout the cutter, so that equal points
        // have equal bits.
        point + 0.0
    }

    /// Whether `point` is on the plane, but for the rounding of coordinates as large as
    /// `magnitude`.
    fn is_near(&self, point: DVec3, magnitude: DVec3) -> bool {
        let error = self.height(point).abs();
        let terms = self.normal.abs().dot(magnitude) + self.offset.abs();
        // An intersection takes about a dozen roundings. Overflow and underflow prove nothing.
        !error.is_finite() || error <= 64.0 * f64::EPSILON * terms + f64::MIN_POSITIVE
    }

    /// Projects points to 2D by dropping the normal's dominant axis, which is exact. They are seen
    /// from behind the plane.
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

/// The normal of a polygon, twice as long as its area, as in Newell's method.
pub(crate) fn area_normal(points: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let mut points = points.into_iter();
    // Measuring from one corner keeps the products small, however far off the origin is.
    let pivot = points.next().unwrap_or_default();
    let add = |(sum, last): (DVec3, DVec3), offset: DVec3| (sum + last.cross(offset), offset);
    let offsets = points.map(|point| point - pivot);
    offsets.fold((DVec3::ZERO, DVec3::ZERO), add).0
}

/// The length of a polyline.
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
    /// The view from the side that the unit `normal` points to. It is a plan if the plane is mostly
    /// horizontal, and otherwise an upright elevation.
    pub fn facing(normal: DVec3, up: Option<Up>) -> Self {
        let [_, north, up] = compass(up);
        let is_level = normal.dot(up).abs() > (normal - up * normal.dot(up)).abs().max_element();
        let right = if is_level { north } else { up }.cross(normal).normalize();
        Self {
            right,
            up: normal.cross(right),
        }
    }

    /// The view from above, the front or the right, whichever way the plane's normal points.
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

/// The directions of east, north and up. On a plan, they point right, up and out of the page.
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
