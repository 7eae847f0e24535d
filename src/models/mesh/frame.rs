//! This file defines a model's unit of length and its up axis, and converts a model to others.

use glam::{DAffine3, DMat3, DVec3};

use super::{Model, SceneProjection};
use crate::clipping::data::error::named_option;

/// The length that a coordinate of 1 stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// A thousandth of a millimetre.
    Micrometre,
    /// The usual unit of 3MF.
    Millimetre,
    /// Ten millimetres.
    Centimetre,
    /// The unit of glTF.
    Metre,
    /// 25.4 millimetres.
    Inch,
    /// Twelve inches.
    Foot,
}

impl Unit {
    /// Every unit.
    pub const ALL: &[Self] = &[
        Self::Micrometre,
        Self::Millimetre,
        Self::Centimetre,
        Self::Metre,
        Self::Inch,
        Self::Foot,
    ];

    /// Its symbol.
    pub fn name(self) -> &'static str {
        ["um", "mm", "cm", "m", "in", "ft"][self as usize]
    }

    /// Its length in millimetres.
    pub fn millimetres(self) -> f64 {
        [0.001, 1.0, 10.0, 1000.0, 25.4, 304.8][self as usize]
    }
}

named_option!(Unit);

/// The axis that points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Up {
    /// The x axis, which no format prescribes but some models use.
    X,
    /// The y axis, as in glTF.
    Y,
    /// The z axis, as in 3MF.
    Z,
}

impl Up {
    /// Every axis.
    pub const ALL: &[Self] = &[Self::X, Self::Y, Self::Z];

    /// Its letter, in lower case.
    pub fn name(self) -> &'static str {
        ["x", "y", "z"][self as usize]
    }

    /// Its unit vector.
    pub fn direction(self) -> DVec3 {
        DVec3::AXES[self as usize]
    }
}

named_option!(Up);

impl Model {
    /// Scales the model from its [`unit`](Self::unit) to another. A model with no unit is not
    /// scaled, and is only marked as having the new one.
    pub fn convert_unit(&mut self, unit: Unit) {
        if let Some(old) = self.unit.replace(unit).filter(|&old| old != unit) {
            let factor = old.millimetres() / unit.millimetres();
            self.transform_all(DMat3::from_diagonal(DVec3::splat(factor)), factor);
        }
    }

    /// Rotates the model by a quarter turn that takes its [`up`](Self::up) to another axis. A model
    /// with no up axis is not rotated, and is only marked as having the new one.
    pub fn convert_up(&mut self, up: Up) {
        if let Some(old) = self.up.replace(up).filter(|&old| old != up) {
            let mut columns = DVec3::AXES;
            columns[old as usize] = up.direction();
            // Subtracting from zero, unlike negating, gives no -0.
            columns[up as usize] = 0.0 - old.direction();
            self.transform_all(DMat3::from_cols(columns[0], columns[1], columns[2]), 1.0);
        }
    }

    /// Transforms the meshes, objects and cameras by `matrix`, which is a rotation times `factor`.
    fn transform_all(&mut self, matrix: DMat3, factor: f64) {
        let transform = DAffine3::from_mat3(matrix);
        for mesh in &mut self.meshes {
            mesh.transform(&transform);
        }
        for root in self.objects.iter_mut().filter(|o| o.parent.is_none()) {
            root.transform = transform * root.transform;
        }
        for camera in &mut self.cameras {
            camera.eye = (matrix * DVec3::from(camera.eye)).into();
            for direction in [&mut camera.forward, &mut camera.up] {
                *direction = (matrix * DVec3::from(*direction) / factor).into();
            }
            (camera.near, camera.far) = (camera.near * factor, camera.far * factor);
            if let SceneProjection::Orthographic {
                half_width,
                half_height,
            } = &mut camera.projection
            {
                (*half_width, *half_height) = (*half_width * factor, *half_height * factor);
            }
        }
    }
}
