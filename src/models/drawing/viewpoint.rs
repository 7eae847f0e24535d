//! This file reduces a camera to what a drawing needs: a projection, lines of sight and a frustum.

use glam::{DVec2, DVec3, DVec4};

use crate::models::boxes::Aabb;
use crate::viewing::camera::{Camera, frustum_planes};

/// The near plane of a camera that has none, as a fraction of the scene's size. It keeps lines away
/// from the eye itself, where the projection is undefined.
const DEFAULT_NEAR: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Viewpoint {
    /// The matrix's rows for `x`, `y` and `w`, scaled so that each measures a distance in the world.
    rows: [DVec4; 3],
    /// The eye in homogeneous coordinates: a point with `w = 1`, or in a parallel view a direction
    /// with `w = 0`.
    eye: DVec4,
    /// The frustum's planes with unit normals, the near one first.
    pub planes: Vec<DVec4>,
}

/// The signed distance of a point from a plane, in units of the length of the plane's normal.
pub(super) fn signed_distance(plane: DVec4, point: DVec3) -> f64 {
    plane.truncate().dot(point) + plane.w
}

/// The minimum and the maximum signed distance of a box from a plane.
pub(super) fn distance_range(plane: DVec4, bounds: &Aabb) -> [f64; 2] {
    let middle = signed_distance(plane, bounds.center());
    let radius = plane.truncate().abs().dot(bounds.max - bounds.min) / 2.0;
    [middle - radius, middle + radius]
}

impl Viewpoint {
    pub fn new(camera: &Camera, scene_size: f64) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| camera.matrix().row(row));
        // Only the part of a row within the picture plane is normalised, so that lengths in that
        // plane are true in an oblique view too.
        let scaled = |row: DVec4, picture_normal: DVec4| {
            let normal = picture_normal.truncate().normalize_or_zero();
            row / (row.truncate() - normal * normal.dot(row.truncate())).length()
        };
        let (rows, eye) = match camera.eye() {
            Some(eye) => {
                let distance = w / w.truncate().length();
                ([scaled(x, w), scaled(y, w), distance], eye.extend(1.0))
            }
            None => {
                // The lines of sight keep both x and y constant. The depth row tells at which end the eye is.
                let backward = x.truncate().cross(y.truncate()).normalize();
                let [near, far] = camera.depth().near_and_far();
                let is_mirrored = z.truncate().dot(backward) * (far - near) > 0.0;
                let toward_eye = if is_mirrored { -backward } else { backward };
                // Dropping the translation gives the picture the model's own coordinates.
                let [x, y] = [x, y].map(|row| scaled(row, z).with_w(0.0));
                ([x, y, DVec4::W], toward_eye.extend(0.0))
            }
        };
        let mut planes = frustum_planes(camera.matrix(), camera.depth());
        if camera.depth().range.range().is_none() {
            let distance = (DEFAULT_NEAR * scene_size).max(f64::MIN_POSITIVE) * eye.w;
            planes.insert(0, rows[2] - DVec4::W * distance);
        }
        Self { rows, eye, planes }
    }

    pub fn is_parallel(&self) -> bool {
        self.eye.w == 0.0
    }

    /// The vector from a point to the eye. In a parallel view it has unit length.
    pub fn toward_eye(&self, point: DVec3) -> DVec3 {
        self.eye.truncate() - point * self.eye.w
    }

    /// The perspective divisor at `point`: its distance in front of the eye, or 1 in a parallel
    /// view. A length in the picture times this is a length in the world.
    pub fn distance(&self, point: DVec3) -> f64 {
        signed_distance(self.rows[2], point)
    }

    /// A value that increases along every line of sight, for sorting front to back.
    pub fn depth(&self, point: DVec3) -> f64 {
        match self.is_parallel() {
            true => -self.eye.truncate().dot(point),
            false => self.distance(point),
        }
    }

    pub fn project(&self, point: DVec3) -> DVec2 {
        let [x, y, w] = self.rows.map(|row| signed_distance(row, point));
        DVec2::new(x, y) / w
    }

    /// The length of a polyline in the picture.
    pub fn length(&self, points: impl Iterator<Item = DVec3> + Clone) -> f64 {
        crate::models::section::plane::length(points.map(|point| self.project(point).extend(0.0)))
    }

    /// Frustum-culls a box. It may return true for one that is outside, but never false for one that is inside.
    pub fn may_see(&self, bounds: &Aabb) -> bool {
        (self.planes.iter()).all(|&plane| distance_range(plane, bounds)[1] >= 0.0)
    }

    /// A bit for each plane that a point is outside of, by more than `epsilon`.
    pub fn outcode(&self, point: DVec3, epsilon: f64) -> u8 {
        let planes = self.planes.iter();
        planes.fold(0, |code, &plane| {
            code << 1 | u8::from(signed_distance(plane, point) < -epsilon)
        })
    }

    /// Clips a segment to the frustum. Ends that are inside keep their bits.
    pub fn clip(&self, mut ends: [DVec3; 2], epsilon: f64) -> Option<[DVec3; 2]> {
        // A line that lies in a side of a parallel view is kept. A perspective allows nothing
        // extra, since that could reach the eye.
        let margin = if self.is_parallel() { epsilon } else { 0.0 };
        for &plane in &self.planes {
            let [from, to] = ends.map(|end| signed_distance(plane, end));
            if from.min(to) >= -margin {
                continue;
            }
            if from.max(to) <= 0.0 {
                return None;
            }
            // Interpolating from the end nearer to the plane keeps a far one from costing precision.
            let crossing = match from.abs() < to.abs() {
                true => ends[0].lerp(ends[1], from / (from - to)),
                false => ends[1].lerp(ends[0], to / (to - from)),
            };
            let outside = if to < from { 1 } else { 0 };
            ends[outside] = crossing;
        }
        let is_in_front = |&end: &DVec3| self.distance(end) > 0.0;
        ends.iter().all(is_in_front).then_some(ends)
    }
}
