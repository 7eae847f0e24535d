//! Taking a mesh in world space back to the space of its object, for a format with transforms.

use glam::{DAffine3, DVec3};

use crate::models::mesh::Mesh;

/// The way back from the world to an object's space.
#[derive(Clone, Copy)]
pub(crate) struct WayBack {
    inverse: DAffine3,
    translation: DVec3,
}

impl WayBack {
    /// `None` if the object's `world` transform flattens it, or nearly.
    pub fn new(world: &DAffine3) -> Option<Self> {
        let inverse = (world.matrix3.determinant().is_normal()).then(|| world.inverse())?;
        let condition = inverse.matrix3.abs() * world.matrix3.abs() * DVec3::ONE;
        (inverse.is_finite() && condition.max_element() < 1e6).then_some(Self {
            inverse,
            translation: world.translation,
        })
    }

    /// The mesh in the object's space. `settle` gets each coordinate and the most that the way
    /// there and back may have changed it by, so that it can restore what the file had.
    pub fn take(&self, mesh: &Mesh, settle: impl Fn(f64, f64) -> f64) -> Mesh {
        let mut local = mesh.clone();
        local.transform(&self.inverse);
        for (position, &world) in local.positions.iter_mut().zip(&mesh.positions) {
            let reach = (DVec3::from(world).abs() + self.translation.abs()).max_element();
            let errors = self.inverse.matrix3.abs() * DVec3::splat(8.0 * f64::EPSILON * reach);
            *position = [0, 1, 2].map(|axis| settle(position[axis], errors[axis]));
        }
        local
    }
}
