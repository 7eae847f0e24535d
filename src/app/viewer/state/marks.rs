//! What the user has marked in the scene: a pick, and the ends of a measurement.

use glam::{DVec3, DVec4};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    pub pick: Option<Pick>,
    /// How many planes the picked triangle has been passed through.
    pub passes: usize,
    /// None, one or both ends.
    pub ruler: Vec<DVec3>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    /// In the world, with the `w` that it has in its primitive.
    pub point: DVec4,
    /// The corners of that primitive, likewise.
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
        // What rounding leaves of the other coordinates would tilt the plane of a square face.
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
