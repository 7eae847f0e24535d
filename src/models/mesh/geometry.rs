//! This file defines one mesh: its vertices, its primitives and their properties.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::model::bounds;
use super::rounding::Rounding;
use super::{Metadata, Property};

/// Indexed triangles, lines and points that share a name and a material.
///
/// Each attribute is either empty or as long as `positions`. Which object owns a mesh does not
/// count when meshes are compared.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// The object's name, or empty.
    pub name: String,
    /// An index into [`Model::materials`](super::Model::materials).
    pub material: Option<usize>,
    /// An index into [`Model::objects`](super::Model::objects). It holds only while that object
    /// has the same name.
    pub object: Option<usize>,
    /// Positions in world space, or in the local space of the [`Shape`](super::Shape) that holds the mesh.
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
    /// Further values for each vertex. A property whose length is not that of `positions` is ignored.
    pub vertex_properties: Vec<Property>,
    /// Values for each triangle. A property whose length is not that of `triangles` is ignored.
    pub face_properties: Vec<Property>,
    pub(crate) metadata: Option<Arc<Metadata>>,
    pub(crate) rounding: Rounding,
}

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.material, self.color_space)
            == (&other.name, other.material, other.color_space)
            && (&self.positions, &self.normals) == (&other.positions, &other.normals)
            && (&self.uvs, &self.colors) == (&other.uvs, &other.colors)
            && (&self.triangles, &self.lines) == (&other.triangles, &other.lines)
            && self.points == other.points
            && self.vertex_properties().eq(other.vertex_properties())
            && self.face_properties().eq(other.face_properties())
    }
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
    /// Encoded with the sRGB transfer function, as in PLY and OBJ.
    Srgb,
}

impl ColorSpace {
    /// Encodes a `color` of this space in the `target` space.
    pub(crate) fn convert(self, color: [f32; 4], target: Self) -> [f32; 4] {
        // These are the sRGB transfer function and its inverse (IEC 61966-2-1).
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

impl Mesh {
    /// A mesh of bare triangles.
    pub fn new(positions: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Self {
        Self {
            positions,
            triangles,
            ..Self::default()
        }
    }

    /// A mesh with the same name, object, material and colour space, and no geometry or properties.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            name: self.name.clone(),
            material: self.material,
            object: self.object,
            color_space: self.color_space,
            metadata: self.metadata.clone(),
            rounding: self.rounding,
            ..Self::default()
        }
    }

    /// A mesh like this one with these of its vertices, and no primitives.
    pub(crate) fn with_vertices(&self, vertices: &[u32]) -> Self {
        fn gather<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
            let values = vertices.iter().map_while(|&at| values.get(at as usize));
            values.copied().collect()
        }
        let rows = |property: &Property| property.gather(vertices.iter().copied().map(Some));
        Self {
            positions: gather(&self.positions, vertices),
            normals: gather(&self.normals, vertices),
            uvs: gather(&self.uvs, vertices),
            colors: gather(&self.colors, vertices),
            vertex_properties: self.vertex_properties().map(rows).collect(),
            ..self.empty_like()
        }
    }

    /// The properties that have a row for each vertex.
    pub(crate) fn vertex_properties(&self) -> impl Iterator<Item = &Property> {
        (self.vertex_properties.iter()).filter(|property| property.len() == self.positions.len())
    }

    /// The properties that have a row for each triangle.
    pub(crate) fn face_properties(&self) -> impl Iterator<Item = &Property> {
        (self.face_properties.iter()).filter(|property| property.len() == self.triangles.len())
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

    /// The minimum and maximum corner of the bounding box of its finite positions, if there are any.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        // This loop is written to vectorise: two positions fill three SIMD registers, and no lane branches.
        let (pairs, last) = self.positions.as_chunks::<2>();
        let (mut min, mut max, mut sum) = ([f64::MAX; 6], [f64::MIN; 6], [0.0; 6]);
        for pair in pairs {
            for (lane, &value) in pair.as_flattened().iter().enumerate() {
                min[lane] = if min[lane] < value { min[lane] } else { value };
                max[lane] = if max[lane] > value { max[lane] } else { value };
                sum[lane] += value;
            }
        }
        // A NaN or an infinity shows in the sum, and sends the mesh down the slower path that skips it.
        if pairs.is_empty() || !sum.iter().all(|sum| sum.is_finite()) {
            return bounds(self.positions.iter().copied());
        }
        let ends = [min.as_chunks().0, max.as_chunks().0, last];
        bounds(ends.into_iter().flatten().copied())
    }

    /// The area of its triangles, leaving out any with an index out of range.
    pub fn area(&self) -> f64 {
        let normals = self.triangles.iter().filter_map(|&t| self.area_normal(t));
        normals.fold(0.0, |sum, normal| sum + normal.length() / 2.0)
    }

    /// A triangle's normal, whose length is twice its area.
    pub(crate) fn area_normal(&self, [a, b, c]: [u32; 3]) -> Option<DVec3> {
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

    /// Describes the first thing that makes the mesh invalid in a model with this many `materials`.
    pub(super) fn fault(&self, materials: usize) -> Option<String> {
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
