//! This file transforms a mesh, including its normals, tangents and winding.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::Mesh;

/// A transform, with what it does to normals and to winding.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    transform: DAffine3,
    normals: DMat3,
    mirrors: bool,
}

impl Placement {
    pub fn new(transform: DAffine3) -> Self {
        let [x, y, z] = [0, 1, 2].map(|axis| transform.matrix3.col(axis));
        let mirrors = transform.matrix3.determinant() < 0.0;
        // Normals transform by the inverse transpose. The cofactor matrix is that times the
        // determinant, and also exists for a singular matrix.
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Self {
            transform,
            normals: if mirrors { -cofactors } else { cofactors },
            mirrors,
        }
    }
}

impl Mesh {
    /// Transforms its positions, normals and tangents. Under a mirror its winding is reversed, so
    /// that the triangles still face outwards.
    pub fn transform(&mut self, transform: &DAffine3) {
        if *transform == DAffine3::IDENTITY {
            return;
        }
        let rounding = self.rounding() * max_scale(transform);
        if transform.matrix3 == DMat3::IDENTITY {
            for position in &mut self.positions {
                *position = (DVec3::from(*position) + transform.translation).into();
            }
        } else {
            let placement = Placement::new(*transform);
            self.place(|_| placement);
        }
        self.set_rounding(rounding);
    }

    /// Transforms each vertex by its own placement, as skinning does.
    pub(crate) fn place(&mut self, placement_of: impl Fn(usize) -> Placement) {
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            let placement = placement_of(vertex);
            *position = (placement.transform.transform_point3((*position).into())).into();
            if let Some(normal) = self.normals.get_mut(vertex) {
                let turned = placement.normals * Vec3::from(*normal).as_dvec3();
                let unit = turned.try_normalize();
                *normal = unit.map_or(*normal, |n| n.as_vec3().into());
            }
        }
        for property in &mut self.vertex_properties {
            property.turn(|vertex, direction| {
                let placement = placement_of(vertex);
                (placement.transform.matrix3 * direction, placement.mirrors)
            });
        }
        for triangle in &mut self.triangles {
            if placement_of(triangle[0] as usize).mirrors {
                triangle.swap(1, 2);
            }
        }
    }
}

/// The largest factor by which the transform scales one of the three axes.
pub(crate) fn max_scale(transform: &DAffine3) -> f64 {
    let matrix = transform.matrix3;
    let lengths = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(DVec3::length);
    DVec3::from(lengths).max_element()
}
