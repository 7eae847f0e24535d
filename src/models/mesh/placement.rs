//! Moving a mesh, with its normals, tangents and winding.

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
        let DMat3 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
        } = transform.matrix3;
        let mirrors = transform.matrix3.determinant() < 0.0;
        // The inverse transpose up to a positive factor, and defined for a flattening scale too.
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Self {
            transform,
            normals: if mirrors { -cofactors } else { cofactors },
            mirrors,
        }
    }
}

impl Mesh {
    /// Moves its positions, normals and tangents. Under a mirror its triangles are turned over, so
    /// that they still face outwards.
    pub fn transform(&mut self, transform: &DAffine3) {
        if *transform == DAffine3::IDENTITY {
            return;
        }
        let rounding = self.rounding() * largest_stretch(transform);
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

    /// Moves each vertex in its own way.
    pub(crate) fn place(&mut self, placement_of: impl Fn(usize) -> Placement) {
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            let placement = placement_of(vertex);
            *position = (placement.transform.transform_point3((*position).into())).into();
            if let Some(normal) = self.normals.get_mut(vertex) {
                let turned = placement.normals * Vec3::from(*normal).as_dvec3();
                *normal = turned
                    .try_normalize()
                    .map_or(*normal, |n| n.as_vec3().into());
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

/// The length that the longest axis gets.
pub(crate) fn largest_stretch(transform: &DAffine3) -> f64 {
    let matrix = transform.matrix3;
    let lengths = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(DVec3::length);
    DVec3::from(lengths).max_element()
}
