//! Marks are what the user has clicked in the scene: a pick, the ends of a measurement, and a circle.

use glam::{DVec3, DVec4};

use super::plane_through;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    pub pick: Option<Pick>,
    /// How many planes the picked triangle has been passed through.
    pub passes: usize,
    /// The ends of the ruler that have been set: none, one or both.
    pub ruler: Vec<DVec3>,
    pub circle: Option<Circle>,
}

/// A round loop of the section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    pub center: DVec3,
    /// The unit vector along the bore's axis.
    pub normal: DVec3,
    pub diameter: f64,
}

impl Circle {
    /// The plane through the bore's axis that cuts away the side toward the eye. Its normal is as close to a
    /// world axis as the bore allows.
    pub fn axial_plane(&self, toward_eye: DVec3) -> DVec4 {
        let across = DVec3::AXES.map(|axis| axis.reject_from_normalized(self.normal));
        // Being perpendicular to the bore counts most. Facing the eye mainly breaks ties.
        let merit = |side: &DVec3| side.length() + 0.1 * side.dot(toward_eye).abs();
        let best = across
            .into_iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let side = best.unwrap_or_default().normalize();
        plane_through(self.center, -side * side.dot(toward_eye).signum())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// The homogeneous position in the world.
    pub point: DVec4,
    /// The homogeneous corners of the primitive that it lies on.
    pub corners: Vec<DVec4>,
    /// Empty where the pick came from a command line.
    pub description: String,
}

impl Pick {
    pub fn place(&self) -> DVec3 {
        self.point.truncate() / self.point.w
    }

    /// The unit normal of the picked triangle that points to the side of `toward`.
    pub fn normal(&self, toward: DVec3) -> Option<DVec3> {
        let corners = <[DVec4; 3]>::try_from(&self.corners[..]).ok()?;
        let [a, b, c] = corners.map(|corner| corner.truncate() / corner.w);
        let normal = (b - a).cross(c - a).try_normalize()?;
        // Rounding noise in the other coordinates would tilt the plane of an axis-aligned face.
        let normal = normal
            .map(|x| if x.abs() < 1e-5 { 0.0 } else { x })
            .normalize();
        Some(normal * normal.dot(toward).signum() + 0.0)
    }
}

impl Marks {
    /// Sets the next end of the ruler. After both, it starts anew.
    pub fn measure_to(&mut self, end: DVec3) {
        if self.ruler.len() == 2 {
            self.ruler.clear();
        }
        self.ruler.push(end);
    }
}
