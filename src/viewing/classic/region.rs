//! A [`Region`] is the convex volume that the classic clippers clip to, as a list of planes.

use std::marker::PhantomData;

use glam::{DVec2, DVec3, DVec4, dvec4};

use super::plane::Vertex;
use super::{Outcode, Plane, Point};
use crate::Volume;
use crate::clipping::data::volume::FACES;
use crate::viewing::camera::DepthMapping;

const SIDES: [&str; 4] = ["left", "right", "bottom", "top"];

/// The points of type `P` that are inside all of a list of planes.
///
/// The ready-made regions list left, right, bottom and top first, so that their outcodes agree.
///
/// ```
/// use clipspace::classic::{Plane, Region};
/// use clipspace::glam::{DVec3, dvec3, dvec4};
///
/// let above_ground = Region::<DVec3>::new([Plane::new("ground", dvec4(0.0, 1.0, 0.0, 0.0))]);
/// assert!(above_ground.outcode(dvec3(5.0, 0.0, 5.0)).is_inside());
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region<P> {
    planes: Vec<Plane>,
    /// In clip space, what reaches `w = 0` cannot be divided, and is dropped.
    is_clip_space: bool,
    point: PhantomData<P>,
}

impl<P: Point> Region<P> {
    /// The region inside any number of planes, which are clipped against in this order.
    pub fn new(planes: impl IntoIterator<Item = Plane>) -> Self {
        Self {
            planes: planes.into_iter().collect(),
            is_clip_space: false,
            point: PhantomData,
        }
    }

    /// The planes. Outcodes and steps refer to them by their index here.
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// The planes that `point` is outside of. A NaN is outside of all.
    pub fn outcode(&self, point: P) -> Outcode {
        let distances = self.planes.iter().map(|plane| plane.distance(point));
        Outcode(distances.map(|d| d < 0.0 || d.is_nan()).collect())
    }

    /// Converts the caller's points to vertices, unless a coordinate or a distance is not finite.
    pub(super) fn input_vertices(&self, points: &[P]) -> Option<Vec<Vertex>> {
        let is_finite = |&point: &P| {
            point.embed().is_finite()
                && (self.planes.iter()).all(|plane| plane.distance(point).is_finite())
        };
        let vertices = points.iter().map(|&point| Vertex::given(point));
        points.iter().all(is_finite).then(|| vertices.collect())
    }

    /// Converts vertices back to points, and snaps any that rounding left just outside onto the
    /// plane.
    pub(super) fn output_points(&self, vertices: &[Vertex]) -> Option<Vec<P>> {
        let snap_inside = |mut vertex: Vertex| {
            for plane in &self.planes {
                if plane.distance(vertex.point) < 0.0 {
                    plane.snap(&mut vertex);
                }
            }
            let at_infinity = self.is_clip_space && vertex.point.w <= vertex.error.w;
            (!at_infinity).then(|| P::extract(vertex.point))
        };
        vertices.iter().copied().map(snap_inside).collect()
    }
}

impl Region<DVec2> {
    /// The rectangle `min..=max`. From the highest, its outcode's bits are above, below, right, left.
    pub fn rectangle(min: DVec2, max: DVec2) -> Self {
        Self::new(sides(min, max))
    }

    /// The inside of a convex polygon of either winding. Plane `i` runs from corner `i` to the next.
    /// There is none if the polygon is not convex, or has no area.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec2;
    ///
    /// let corners = [dvec2(0.0, 0.0), dvec2(2.0, 0.0), dvec2(0.0, 2.0)];
    /// let triangle = Region::convex_polygon(&corners).unwrap();
    /// let clipped = triangle.liang_barsky([dvec2(0.0, 0.0), dvec2(4.0, 4.0)]);
    /// assert_eq!(clipped, Some([dvec2(0.0, 0.0), dvec2(1.0, 1.0)]));
    /// ```
    pub fn convex_polygon(corners: &[DVec2]) -> Option<Self> {
        let first = *corners.first()?;
        let edges = || corners.iter().zip(corners.iter().cycle().skip(1));
        // The shoelace formula gives twice the signed area, whose sign is the winding.
        let area: f64 = edges().map(|(a, b)| (a - first).perp_dot(b - first)).sum();
        let magnitude =
            (corners.iter()).fold(DVec2::ZERO, |magnitude, corner| magnitude.max(corner.abs()));
        let planes = edges().enumerate().map(|(index, (a, b))| {
            let inward = (b - a).perp() * area.signum();
            let plane = dvec4(inward.x, inward.y, 0.0, -inward.dot(*a));
            // Corners that were meant to be in line may bulge by their rounding.
            let rounding = 1e-12 * inward.abs().dot(magnitude);
            let has_inside = |corner: &DVec2| inward.dot(corner - a) >= -rounding;
            (corners.iter().all(has_inside)).then(|| Plane::new(format!("edge {index}"), plane))
        });
        let planes: Vec<_> = planes.collect::<Option<_>>()?;
        (area.is_finite() && area != 0.0).then(|| Self::new(planes))
    }
}

impl Region<DVec3> {
    /// The box `min..=max`: left, right, bottom, top, back (the least `z`) and front.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::{DVec3, dvec3};
    ///
    /// let cube = Region::cuboid(DVec3::ZERO, DVec3::ONE);
    /// let clipped = cube.cohen_sutherland([DVec3::splat(-1.0), DVec3::splat(3.0)]);
    /// assert_eq!(clipped, Some([DVec3::ZERO, DVec3::ONE]));
    /// ```
    pub fn cuboid(min: DVec3, max: DVec3) -> Self {
        let depth = slab(["back", "front"], DVec4::Z, min.z, max.z);
        Self::new(sides(min.truncate(), max.truncate()).chain(depth))
    }

    /// `|x| <= -z`, `|y| <= -z` and `-1 <= z <= z_min`: left, right, bottom, top, back and front.
    ///
    /// ```
    /// use clipspace::classic::Region;
    /// use clipspace::glam::dvec3;
    ///
    /// let frustum = Region::canonical_frustum(-0.1);
    /// assert_eq!(frustum.outcode(dvec3(0.6, 0.0, -0.5)).to_string(), "000010");
    /// ```
    pub fn canonical_frustum(z_min: f64) -> Self {
        let normals = [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y];
        let sides = SIDES.into_iter().zip(normals);
        let sides = sides.map(|(name, normal)| Plane::new(name, normal - DVec4::Z));
        Self::new(sides.chain(slab(["back", "front"], DVec4::Z, -1.0, z_min)))
    }
}

impl Region<DVec4> {
    /// A camera's frustum in clip space: left, right, bottom, top, and the near and the far plane if
    /// the depth range has them.
    ///
    /// It is the part with `w > 0`. For the part with `w < 0`, clip the negated points too.
    ///
    /// ```
    /// use clipspace::{Depth, classic::Region, glam::dvec4};
    ///
    /// let frustum = Region::clip_space(Depth::ZeroToOne);
    /// let past_the_eye = [dvec4(0.5, 0.0, 1.0, 3.0), dvec4(0.5, 0.0, 1.0, -1.0)];
    /// let [_, end] = frustum.liang_barsky(past_the_eye).unwrap();
    /// assert_eq!(end, dvec4(0.5, 0.0, 1.0, 1.0));
    /// ```
    pub fn clip_space(depth: impl Into<DepthMapping>) -> Self {
        let depth = depth.into();
        let [z_near, z_far] = depth.near_and_far();
        // With reversed Z the far plane has the lower depth.
        let away = DVec4::Z * (z_far - z_near).signum();
        let ends = slab(["near", "far"], away, z_near * away.z, z_far * away.z);
        let ends = depth.range.range().map(|_| ends).into_iter().flatten();
        Self::in_clip_space(sides(DVec2::NEG_ONE, DVec2::ONE).chain(ends))
    }

    /// The part with `w > 0` of a [`Volume`], with its cuboid and its user planes in clip space.
    /// Planes in world space are not part of it: clip to those before the matrix.
    ///
    /// ```
    /// use clipspace::{Volume, classic::Region, glam::dvec4};
    ///
    /// // A smaller cuboid shows the cut on the screen, with no change to the camera.
    /// let region = Region::from_volume(&Volume::new().with_cuboid([-0.5; 3], [0.5; 3])?);
    /// let across = [dvec4(-1.0, 0.0, 0.0, 1.0), dvec4(1.0, 0.0, 0.0, 1.0)];
    /// assert_eq!(region.liang_barsky(across).unwrap().map(|end| end.x), [-0.5, 0.5]);
    /// # Ok::<(), clipspace::Error>(())
    /// ```
    pub fn from_volume(volume: &Volume) -> Self {
        let slots = volume.slots();
        // A volume has its depth planes in the first two slots, and outcodes have the sides first.
        let user_planes = FACES..FACES + volume.user_planes().len();
        let order = (2..FACES).chain(0..2).chain(user_planes);
        Self::in_clip_space(order.filter_map(|slot| {
            let coefficients = DVec4::from(slots[slot]?.map(f64::from));
            Some(match slot {
                FACES.. => Plane::new(format!("user plane {}", slot - FACES), coefficients),
                _ if !volume.has_frustum() => Plane::new("w", coefficients),
                0 | 1 => Plane::new(["low z", "high z"][slot], coefficients),
                _ => Plane::new(SIDES[slot - 2], coefficients),
            })
        }))
    }

    fn in_clip_space(planes: impl IntoIterator<Item = Plane>) -> Self {
        Self {
            is_clip_space: true,
            ..Self::new(planes)
        }
    }
}

fn sides(min: DVec2, max: DVec2) -> impl Iterator<Item = Plane> {
    let [left, right, bottom, top] = SIDES;
    let across = slab([left, right], DVec4::X, min.x, max.x);
    (across.into_iter()).chain(slab([bottom, top], DVec4::Y, min.y, max.y))
}

/// The two planes that keep `low <= axis . point <= high`.
fn slab(names: [&'static str; 2], axis: DVec4, low: f64, high: f64) -> [Plane; 2] {
    // An infinite bound leaves that side open, and must not make a distance infinite.
    let plane = |normal: DVec4, offset: f64| match offset {
        f64::INFINITY => DVec4::W,
        _ => normal.with_w(offset) + 0.0,
    };
    [
        Plane::new(names[0], plane(axis, -low)),
        Plane::new(names[1], plane(-axis, high)),
    ]
}
