//! Transforms a mesh from world space back to object space, for a format that has transforms.

use glam::{DAffine3, DVec3};

use crate::models::mesh::Mesh;

/// The largest condition number of a transform that is inverted. Beyond it, the round trip would
/// lose more than six of an `f64`'s sixteen digits.
const MAX_CONDITION: f64 = 1e6;

/// The inverse of an object's world transform.
#[derive(Clone, Copy)]
pub(crate) struct WorldToObject {
    inverse: DAffine3,
    translation: DVec3,
}

impl WorldToObject {
    /// Inverts `world`, unless it is singular or nearly so.
    pub fn new(world: &DAffine3) -> Option<Self> {
        let inverse = (world.matrix3.determinant().is_normal()).then(|| world.inverse())?;
        // This is Skeel's condition number, which does not change with the scale of a world axis.
        let condition = inverse.matrix3.abs() * world.matrix3.abs() * DVec3::ONE;
        (inverse.is_finite() && condition.max_element() < MAX_CONDITION).then_some(Self {
            inverse,
            translation: world.translation,
        })
    }

    /// Returns the mesh in object space. `snap` gets each coordinate and a bound on the error of
    /// its round trip through world space, so that it can restore the value that the file had.
    pub fn apply(&self, mesh: &Mesh, snap: impl Fn(f64, f64) -> f64) -> Mesh {
        let mut local = mesh.clone();
        local.transform(&self.inverse);
        for (position, &world) in local.positions.iter_mut().zip(&mesh.positions) {
            // Both transforms round at the size of the world coordinates. The 8 allows for their
            // steps.
            let magnitude = (DVec3::from(world).abs() + self.translation.abs()).max_element();
            let errors = self.inverse.matrix3.abs() * DVec3::splat(8.0 * f64::EPSILON * magnitude);
            *position = [0, 1, 2].map(|axis| snap(position[axis], errors[axis]));
        }
        local
    }
}
