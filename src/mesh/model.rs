//! A model in memory, whatever file it came from.

use glam::{DVec3, Vec3};

use super::Material;

/// Meshes in world space, with their materials.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// One mesh for each object and material, with node transforms applied.
    pub meshes: Vec<Mesh>,
    /// What [`Mesh::material`] refers to.
    pub materials: Vec<Material>,
    /// The cameras placed in the scene.
    pub cameras: Vec<SceneCamera>,
}

/// Indexed triangles, lines and points that share a name and a material.
///
/// Each attribute is either empty or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The object's name, or empty.
    pub name: String,
    /// An index into [`Model::materials`].
    pub material: Option<usize>,
    /// World coordinates.
    pub positions: Vec<[f64; 3]>,
    /// Unit normals.
    pub normals: Vec<[f32; 3]>,
    /// Texture coordinates, with `v = 0` at the top of the image.
    pub uvs: Vec<[f32; 2]>,
    /// Red, green, blue and alpha, in `color_space`.
    pub colors: Vec<[f32; 4]>,
    /// How `colors` are encoded.
    pub color_space: ColorSpace,
    /// Triangles, counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Line segments.
    pub lines: Vec<[u32; 2]>,
    /// Points.
    pub points: Vec<u32>,
}

/// How red, green and blue are encoded. Alpha is always linear.
///
/// Vertex colours stay as their file has them. Programs blend the stored values across a face, so a
/// cut must blend the same values to leave a gradient as it was.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Proportional to light, as in glTF.
    #[default]
    Linear,
    /// As a screen takes them, as in PLY and OBJ.
    Srgb,
}

impl ColorSpace {
    /// Encodes a `color` of this space in the `target` space.
    pub(super) fn convert(self, color: [f32; 4], target: Self) -> [f32; 4] {
        let channel = |value: f32| match (self, target) {
            (Self::Srgb, Self::Linear) if value <= 0.04045 => value / 12.92,
            (Self::Srgb, Self::Linear) => ((value + 0.055) / 1.055).powf(2.4),
            (Self::Linear, Self::Srgb) if value <= 0.003_130_8 => value * 12.92,
            (Self::Linear, Self::Srgb) => (value.powf(1.0 / 2.4) - 1.0) * 1.055 + 1.0,
            _ => value,
        };
        let [red, green, blue, alpha] = color;
        [channel(red), channel(green), channel(blue), alpha]
    }
}

/// A camera that came with a model, in world space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneCamera {
    /// Its name, or empty.
    pub name: String,
    /// Where it stands.
    pub eye: [f64; 3],
    /// The unit direction in which it looks.
    pub forward: [f64; 3],
    /// The unit direction of the picture's top, square to `forward`.
    pub up: [f64; 3],
    /// How much it sees.
    pub projection: SceneProjection,
    /// The distance to the near plane.
    pub near: f64,
    /// The distance to the far plane, which may be infinite.
    pub far: f64,
}

/// How much a [`SceneCamera`] sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SceneProjection {
    /// Rays that meet at the eye.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f64,
        /// Width over height, or `None` to follow the picture.
        aspect: Option<f64>,
    },
    /// Parallel rays.
    Orthographic {
        /// Half the width of the view.
        half_width: f64,
        /// Half the height of the view.
        half_height: f64,
    },
}

/// A mesh whose parts do not fit together, from [`Model::validate`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("mesh {mesh} {cause}")]
#[non_exhaustive]
pub struct InvalidMesh {
    /// An index into [`Model::meshes`].
    pub mesh: usize,
    /// What is wrong with it.
    pub cause: String,
}

impl Model {
    /// A model with the same materials and cameras, and no meshes.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            meshes: Vec::new(),
            materials: self.materials.clone(),
            cameras: self.cameras.clone(),
        }
    }

    /// The lowest and highest corner of the box around all finite positions, if there are any.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        bounds(self.meshes.iter().filter_map(Mesh::bounds).flatten())
    }

    /// The number of triangles in all meshes.
    pub fn triangle_count(&self) -> usize {
        self.meshes.iter().map(|mesh| mesh.triangles.len()).sum()
    }

    /// The area of all triangles.
    pub fn area(&self) -> f64 {
        (self.meshes.iter()).fold(0.0, |sum, mesh| sum + mesh.area())
    }

    /// Checks that every index is in range and every attribute has the right length.
    ///
    /// A model read from a file always passes.
    pub fn validate(&self) -> Result<(), InvalidMesh> {
        for (index, mesh) in self.meshes.iter().enumerate() {
            if let Some(cause) = mesh.fault(self.materials.len()) {
                return Err(InvalidMesh { mesh: index, cause });
            }
        }
        Ok(())
    }
}

impl From<Mesh> for Model {
    fn from(mesh: Mesh) -> Self {
        Self {
            meshes: vec![mesh],
            ..Self::default()
        }
    }
}

impl Mesh {
    /// A mesh of bare triangles.
    pub fn new(positions: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Self {
        Self {
            positions,
            triangles,
            ..Self::default()
        }
    }

    /// A mesh with the same name, material and colour space, and no geometry.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            name: self.name.clone(),
            material: self.material,
            color_space: self.color_space,
            ..Self::default()
        }
    }

    /// Whether it has no triangle, line or point.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty() && self.lines.is_empty() && self.points.is_empty()
    }

    /// The linear colour of a vertex: white where the mesh has no colours.
    pub fn linear_color(&self, vertex: usize) -> [f32; 4] {
        let linear = |&color| self.color_space.convert(color, ColorSpace::Linear);
        self.colors.get(vertex).map_or([1.0; 4], linear)
    }

    /// The lowest and highest corner of the box around its finite positions, if there are any.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        bounds(self.positions.iter().copied())
    }

    /// The area of its triangles, leaving out any with an index out of range.
    pub fn area(&self) -> f64 {
        let normals = self.triangles.iter().filter_map(|&t| self.area_normal(t));
        normals.fold(0.0, |sum, normal| sum + normal.length() / 2.0)
    }

    /// A triangle's normal, twice as long as its area.
    pub(super) fn area_normal(&self, [a, b, c]: [u32; 3]) -> Option<DVec3> {
        let corner = |index: u32| Some(DVec3::from(*self.positions.get(index as usize)?));
        Some((corner(b)? - corner(a)?).cross(corner(c)? - corner(a)?))
    }

    /// Unit normals averaged from the triangles around each vertex, weighted by area.
    pub fn smooth_normals(&self) -> Vec<[f32; 3]> {
        let mut sums = vec![DVec3::ZERO; self.positions.len()];
        for &triangle in &self.triangles {
            if let Some(normal) = self.area_normal(triangle) {
                for corner in triangle {
                    sums[corner as usize] += normal;
                }
            }
        }
        let unit = |sum: DVec3| sum.try_normalize().map_or(Vec3::Z, |unit| unit.as_vec3());
        sums.into_iter().map(|sum| unit(sum).to_array()).collect()
    }

    fn fault(&self, materials: usize) -> Option<String> {
        let vertices = self.positions.len();
        let attributes = [
            ("normals", self.normals.len()),
            ("texture coordinates", self.uvs.len()),
            ("colours", self.colors.len()),
        ];
        for (what, count) in attributes {
            if count != 0 && count != vertices {
                return Some(format!("has {count} {what} for {vertices} positions"));
            }
        }
        if let Some(material) = self.material.filter(|&material| material >= materials) {
            return Some(format!("uses material {material} of {materials}"));
        }
        let (triangles, lines) = (self.triangles.as_flattened(), self.lines.as_flattened());
        let highest = [triangles, lines, &self.points]
            .into_iter()
            .filter_map(|indices| indices.iter().copied().max())
            .max()?;
        (highest as usize >= vertices).then(|| format!("uses vertex {highest} of {vertices}"))
    }
}

fn bounds(positions: impl Iterator<Item = [f64; 3]>) -> Option<[[f64; 3]; 2]> {
    let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for position in positions.map(DVec3::from) {
        // Nearly every position is inside already. One that is not finite never is.
        if !(position.cmpgt(low) & position.cmplt(high)).all() && position.is_finite() {
            (low, high) = (low.min(position), high.max(position));
        }
    }
    low.is_finite().then(|| [low.to_array(), high.to_array()])
}
