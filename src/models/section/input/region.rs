//! A [`Region`] is the part of world space that a cut keeps.

use glam::{DQuat, DVec3};

use super::Prism;
use crate::models::mesh::Up;
use crate::models::section::SectionError;
use crate::viewing::camera::{Camera, frustum_planes};

/// The intersection of any number of half-spaces in world space, and perhaps a prism. With none, it
/// is all of space.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Region {
    planes: Vec<[f64; 4]>,
    pub(crate) prism: Option<Prism>,
}

impl Region {
    /// The most corners that the polygons of a prism may have together.
    pub const MAX_CORNERS: usize = 1_000_000;
    /// About how often the edges of a prism's polygons may cross.
    pub const MAX_CROSSINGS: usize = 50_000;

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

    /// Adds the faces of a box that is turned about its centre, in the order of
    /// [`with_box`](Self::with_box).
    pub fn with_turned_box(
        self,
        min: [f64; 3],
        max: [f64; 3],
        turn: DQuat,
    ) -> Result<Self, SectionError> {
        let centre = DVec3::from(min).midpoint(max.into());
        let mut faces = Self::new().with_box(min, max)?.planes.into_iter();
        faces.try_fold(self, |region, [a, b, c, d]| {
            let normal = DVec3::new(a, b, c);
            // The offset changes so that the plane keeps its distance from the centre.
            let turned = turn.normalize() * normal;
            region.with_plane(turned.extend(d + (normal - turned).dot(centre)).into())
        })
    }

    /// Keeps only what is above or below the `polygons`, in place of any earlier prism.
    ///
    /// Each polygon is an outer ring and then its holes, which may run either way. Polygons may be
    /// concave and may overlap. A corner has the two coordinates other than `up`, in order.
    /// What is on a wall is inside.
    pub fn with_prism(
        mut self,
        polygons: &[Vec<Vec<[f64; 2]>>],
        up: Up,
    ) -> Result<Self, SectionError> {
        self.prism = Some(Prism::new(polygons, up)?);
        Ok(self)
    }

    /// As [`with_prism`](Self::with_prism), for corners that are east and north, as a map or a
    /// drawn plan has them. That differs only where `y` is up: north is then `-z`.
    pub fn with_map_prism(
        self,
        polygons: &[Vec<Vec<[f64; 2]>>],
        up: Up,
    ) -> Result<Self, SectionError> {
        let mut polygons = polygons.to_vec();
        if up == Up::Y {
            let corners = polygons.iter_mut().flatten().flatten();
            corners.for_each(|[_, north]| *north = 0.0 - *north);
        }
        self.with_prism(&polygons, up)
    }

    /// Adds the faces of a camera's frustum, but for a far plane at infinity.
    pub fn with_frustum(self, camera: &Camera) -> Result<Self, SectionError> {
        // A far plane at infinity has no normal. If it keeps nothing, it is passed on to be
        // refused.
        (frustum_planes(camera.matrix(), camera.depth()).into_iter())
            .filter(|plane| plane.truncate() != DVec3::ZERO || plane.w < 0.0)
            .try_fold(self, |region, plane| region.with_plane(plane.into()))
    }

    /// The planes, in the order in which they were added. A prism's walls are not among them.
    pub fn planes(&self) -> &[[f64; 4]] {
        &self.planes
    }

    pub(crate) fn has_prism(&self) -> bool {
        self.prism.is_some()
    }
}
