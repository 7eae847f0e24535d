//! Defines the points and planes of the classic clippers, and finds where a segment crosses a
//! plane.

use std::borrow::Cow;

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

/// A generous bound on the relative error that computing one crossing adds.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// What the classic clippers work on: `DVec2`, `DVec3`, or homogeneous `DVec4`.
pub trait Point: Copy + PartialEq + std::fmt::Debug + sealed::Embed {}

pub(super) mod sealed {
    use glam::DVec4;

    /// Each algorithm is written once, in four dimensions, where the others have `w = 1`.
    pub trait Embed {
        const HOMOGENEOUS: bool = false;
        fn embed(self) -> DVec4;
        fn extract(point: DVec4) -> Self;
    }
}

impl Point for DVec2 {}
impl sealed::Embed for DVec2 {
    fn embed(self) -> DVec4 {
        self.extend(0.0).extend(1.0)
    }

    fn extract(point: DVec4) -> Self {
        point.xy()
    }
}

impl Point for DVec3 {}
impl sealed::Embed for DVec3 {
    fn embed(self) -> DVec4 {
        self.extend(1.0)
    }

    fn extract(point: DVec4) -> Self {
        point.xyz()
    }
}

impl Point for DVec4 {}
impl sealed::Embed for DVec4 {
    const HOMOGENEOUS: bool = true;

    fn embed(self) -> DVec4 {
        self
    }

    fn extract(point: DVec4) -> Self {
        point
    }
}

/// One side of a [`Region`](super::Region). It keeps `ax + by + cz + dw >= 0`, where a point in two
/// dimensions has `z = 0`, and one in two or three has `w = 1`.
///
/// ```
/// use clipspace::classic::Plane;
/// use clipspace::glam::{dvec2, dvec4};
///
/// let wall = Plane::new("wall", dvec4(-1.0, 0.0, 0.0, 3.0)); // keeps x <= 3
/// assert_eq!(wall.distance(dvec2(5.0, 7.0)), -2.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    name: Cow<'static, str>,
    coefficients: DVec4,
}

/// A point, with a bound on how far rounding has moved each coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub point: DVec4,
    pub error: DVec4,
}

impl Vertex {
    pub fn given(point: impl Point) -> Self {
        let (point, error) = (point.embed(), DVec4::ZERO);
        Self { point, error }
    }
}

impl Plane {
    /// A plane from its coefficients `(a, b, c, d)`, with a name for the steps to show.
    pub fn new(name: impl Into<Cow<'static, str>>, coefficients: DVec4) -> Self {
        let name = name.into();
        Self { name, coefficients }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `(a, b, c, d)`.
    pub fn coefficients(&self) -> DVec4 {
        self.coefficients
    }

    /// `ax + by + cz + dw`: the distance inward, times the length of the normal.
    pub fn distance(&self, point: impl Point) -> f64 {
        self.coefficients.dot(point.embed())
    }

    /// The signed distance, or zero if it is within the vertex's error bound. A cut through a
    /// corner of the region would otherwise leave a sliver, or a corner twice.
    pub(super) fn side(&self, vertex: &Vertex) -> f64 {
        let distance = self.distance(vertex.point);
        let on_it = distance.abs() <= self.coefficients.abs().dot(vertex.error);
        if on_it { 0.0 } else { distance }
    }

    /// Where the segment between vertices on opposite sides crosses. Their order does not matter, so
    /// neighbouring polygons get the same point.
    pub(super) fn crossing(&self, a: &Vertex, b: &Vertex) -> Vertex {
        let [at_a, at_b] = [a, b].map(|end| self.distance(end.point));
        // Starting from the nearer end keeps the precision when the other is very far.
        let from_a = (at_a.abs(), at_a) < (at_b.abs(), at_b);
        let (near, far, t) = if from_a {
            (a, b, fraction(at_a, at_b))
        } else {
            (b, a, fraction(at_b, at_a))
        };
        // Halving both ends keeps their difference from overflowing.
        let travel = (far.point / 2.0 - near.point / 2.0) * (2.0 * t);
        let rounding = near.point.abs() * ROUNDING + travel.abs() * ROUNDING;
        // A coordinate that does not change along the segment is copied exactly, and gains no
        // error.
        let unmoved = travel.cmpeq(DVec4::ZERO);
        let mut crossing = Vertex {
            point: near.point + travel,
            error: near.error.lerp(far.error, t) + DVec4::select(unmoved, DVec4::ZERO, rounding),
        };
        self.snap(&mut crossing);
        crossing
    }

    /// Puts the vertex exactly on the plane if that is axis-aligned. For any other, no exact point
    /// need exist, and the vertex stays.
    pub(super) fn snap(&self, vertex: &mut Vertex) {
        let mut bounded = (0..3).filter(|&axis| self.coefficients[axis] != 0.0);
        if let (Some(axis), None) = (bounded.next(), bounded.next()) {
            let limit = -self.coefficients.w / self.coefficients[axis];
            vertex.point[axis] = limit * vertex.point.w + 0.0;
            vertex.error[axis] = limit.abs() * vertex.error.w;
        }
    }
}

/// The parameter at which a distance that changes sign between two ends is zero.
pub(super) fn fraction(at_first: f64, at_second: f64) -> f64 {
    // Halving keeps the difference from overflowing. Small values are left, as they could
    // underflow.
    let scale = if at_first.abs() > 1.0 { 0.5 } else { 1.0 };
    at_first * scale / (at_first * scale - at_second * scale)
}

/// The `t` at which `p1 + t (p2 - p1)` meets the plane through `p0` with this normal. It is on the
/// segment for `0 <= t <= 1`. A segment that is parallel to the plane gives none.
///
/// ```
/// use clipspace::classic::segment_and_plane;
/// use clipspace::glam::{DVec3, dvec3};
///
/// let segment = [dvec3(0.0, 0.0, 0.0), dvec3(8.0, 4.0, 0.0)];
/// assert_eq!(segment_and_plane(segment, dvec3(0.0, 1.0, 0.0), DVec3::Y), Some(0.25));
/// assert_eq!(segment_and_plane(segment, dvec3(0.0, 0.0, 1.0), DVec3::Z), None);
/// ```
pub fn segment_and_plane([p1, p2]: [DVec3; 2], p0: DVec3, normal: DVec3) -> Option<f64> {
    Some(normal.dot(p0 - p1) / normal.dot(p2 - p1)).filter(|t| t.is_finite())
}
