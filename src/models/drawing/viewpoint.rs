//! What the drawing needs to know of a camera.

use glam::{DVec2, DVec3, DVec4};

use crate::models::boxes::Aabb;
use crate::viewing::camera::{Camera, frustum_planes};

/// The near plane of a camera that has none, as a share of the scene's size. Something must keep
/// the lines out of the eye itself, where they have no place in the picture.
const NEAREST: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Viewpoint {
    /// The matrix's rows for `x`, `y` and `w`, scaled so that each measures a distance in the world.
    rows: [DVec4; 3],
    /// The eye with `w = 1`, or in a parallel view the direction toward it with `w = 0`.
    eye: DVec4,
    /// The frustum's planes with unit normals, the near one first.
    pub planes: Vec<DVec4>,
}

pub(super) fn height(plane: DVec4, point: DVec3) -> f64 {
    plane.truncate().dot(point) + plane.w
}

/// The least and the greatest height of a box above a plane.
pub(super) fn heights(plane: DVec4, bounds: &Aabb) -> [f64; 2] {
    let middle = height(plane, bounds.min.midpoint(bounds.max));
    let reach = plane.truncate().abs().dot(bounds.max - bounds.min) / 2.0;
    [middle - reach, middle + reach]
}

impl Viewpoint {
    pub fn new(camera: &Camera, scene_size: f64) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| camera.matrix().row(row));
        // Lengths are true within the picture plane, also if the view is sheared against it.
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
                let backward = x.truncate().cross(y.truncate()).normalize();
                let [near, far] = camera.depth().near_and_far();
                let is_mirrored = z.truncate().dot(backward) * (far - near) > 0.0;
                let toward_eye = if is_mirrored { -backward } else { backward };
                let [x, y] = [x, y].map(|row| scaled(row, z).with_w(0.0));
                ([x, y, DVec4::W], toward_eye.extend(0.0))
            }
        };
        let mut planes = frustum_planes(camera.matrix(), camera.depth());
        if camera.depth().range.range().is_none() {
            let distance = (NEAREST * scene_size).max(f64::MIN_POSITIVE) * eye.w;
            planes.insert(0, rows[2] - DVec4::W * distance);
        }
        Self { rows, eye, planes }
    }

    pub fn is_parallel(&self) -> bool {
        self.eye.w == 0.0
    }

    /// The vector from a point to the eye. In a parallel view it is 1 long.
    pub fn toward_eye(&self, point: DVec3) -> DVec3 {
        self.eye.truncate() - point * self.eye.w
    }

    /// The length in the world, at `point`, that is 1 long in the picture.
    pub fn distance(&self, point: DVec3) -> f64 {
        height(self.rows[2], point)
    }

    /// A number that rises along every line of sight.
    pub fn depth(&self, point: DVec3) -> f64 {
        match self.is_parallel() {
            true => -self.eye.truncate().dot(point),
            false => self.distance(point),
        }
    }

    pub fn project(&self, point: DVec3) -> DVec2 {
        let [x, y, w] = self.rows.map(|row| height(row, point));
        DVec2::new(x, y) / w
    }

    /// The length of a polyline in the picture.
    pub fn length(&self, points: impl Iterator<Item = DVec3> + Clone) -> f64 {
        crate::models::section::plane::length(points.map(|point| self.project(point).extend(0.0)))
    }

    /// Whether a box may reach into the frustum.
    pub fn may_see(&self, bounds: &Aabb) -> bool {
        (self.planes.iter()).all(|&plane| heights(plane, bounds)[1] >= 0.0)
    }

    /// A bit for each plane that a point is outside of, by more than `epsilon`.
    pub fn outcode(&self, point: DVec3, epsilon: f64) -> u8 {
        let planes = self.planes.iter();
        planes.fold(0, |code, &plane| {
            code << 1 | u8::from(height(plane, point) < -epsilon)
        })
    }

    /// The part of a segment within the frustum. Ends that are inside keep their bits.
    pub fn clip(&self, mut ends: [DVec3; 2], epsilon: f64) -> Option<[DVec3; 2]> {
        // A line that lies in a side of a parallel view stays. A perspective must stay clear of the eye.
        let slack = if self.is_parallel() { epsilon } else { 0.0 };
        for &plane in &self.planes {
            let [from, to] = ends.map(|end| height(plane, end));
            if from.min(to) >= -slack {
                continue;
            }
            if from.max(to) <= 0.0 {
                return None;
            }
            // Starting from the end nearer to the plane keeps a far one from drowning the digits.
            let crossing = match from.abs() < to.abs() {
                true => ends[0].lerp(ends[1], from / (from - to)),
                false => ends[1].lerp(ends[0], to / (to - from)),
            };
            ends[usize::from(to < from)] = crossing;
        }
        let has_place = |&end: &DVec3| self.distance(end) > 0.0;
        ends.iter().all(has_place).then_some(ends)
    }
}
