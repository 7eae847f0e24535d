//! One glTF primitive as a mesh in world space: morphed, skinned and transformed.

use glam::{DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

use super::accessor::Accessor;
use super::document::{Asset, valid};
use super::material_read::UvMapping;
use crate::mesh::Mesh;
use crate::mesh::files::faces::strip_triangles;
use crate::mesh::files::{FileError, Result};

/// How a node shapes and places its mesh.
pub struct Pose<'a> {
    pub transform: DAffine3,
    pub morph_weights: &'a [f32],
    /// For each joint of a skin, from the mesh's space to the world.
    pub joints: Option<&'a [DMat4]>,
}

pub fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<usize> {
    let found = primitive.attributes.get(&Checked::Valid(semantic));
    found.map(|index| index.value())
}

pub fn read(asset: &Asset, primitive: &Primitive, pose: &Pose, mapping: UvMapping) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    let Some(positions) = attribute(primitive, Semantic::Positions) else {
        return Ok(mesh);
    };
    let count = Accessor::open(asset, positions, 3..=3)?.count;
    let (indices, used) = match primitive.indices {
        Some(index) => compact(read_indices(asset, index.value(), count)?, count),
        None => ((0..count as u32).collect(), (0..count as u32).collect()),
    };
    assemble(valid(primitive.mode, "mode")?, indices, &mut mesh)?;

    let vertices = Vertices {
        asset,
        primitive,
        count,
        used,
    };
    let narrow = |value: f64| value as f32;
    mesh.positions = vertices.read(Some(positions), |position| position)?;
    mesh.normals = vertices.named(Semantic::Normals, |normal| normal.map(narrow))?;
    mesh.colors = vertices.named(Semantic::Colors(0), |color| color.map(narrow))?;
    mesh.uvs = vertices.named(Semantic::TexCoords(mapping.set), |uv| {
        let uv = mapping.transform.transform_point2(DVec2::from(uv));
        uv.to_array().map(narrow)
    })?;
    vertices.morph(pose.morph_weights, &mut mesh)?;
    let is_skinned = attribute(primitive, Semantic::Joints(0)).is_some();
    match pose.joints.filter(|_| is_skinned) {
        Some(joints) => {
            let transforms = vertices.skin(joints)?;
            place(&mut mesh, |vertex| Placement::new(transforms[vertex]));
        }
        None if pose.transform == DAffine3::IDENTITY => {}
        None => {
            let placement = Placement::new(pose.transform);
            place(&mut mesh, |_| placement);
        }
    }
    Ok(mesh)
}

fn read_indices(asset: &Asset, index: usize, vertices: usize) -> Result<Vec<u32>> {
    let accessor = Accessor::open(asset, index, 1..=1)?;
    let fault =
        |cause: String| Err(FileError::malformed(cause).at(format_args!("accessors[{index}]")));
    if !accessor.holds_integers() {
        return fault("indices must be whole numbers".to_owned());
    }
    let mut indices = Vec::with_capacity(accessor.count);
    for at in 0..accessor.count {
        let [vertex] = accessor.get(at);
        if !(0.0..vertices as f64).contains(&vertex) {
            return fault(format!(
                "vertex {vertex} is used, but the primitive has {vertices}"
            ));
        }
        indices.push(vertex as u32);
    }
    Ok(indices)
}

/// Renumbers indices to count only the vertices in use, and lists those in order.
///
/// Many primitives may each use a little of one large accessor.
fn compact(mut indices: Vec<u32>, vertices: usize) -> (Vec<u32>, Vec<u32>) {
    if indices.len() < vertices / 8 {
        let mut used = indices.clone();
        used.sort_unstable();
        used.dedup();
        for index in &mut indices {
            *index = used.partition_point(|vertex| vertex < index) as u32;
        }
        return (indices, used);
    }
    let mut numbers = vec![0; vertices];
    indices
        .iter()
        .for_each(|&index| numbers[index as usize] = 1);
    let used: Vec<_> = (0..vertices as u32)
        .filter(|&at| numbers[at as usize] == 1)
        .collect();
    for (number, &vertex) in used.iter().enumerate() {
        numbers[vertex as usize] = number as u32;
    }
    indices
        .iter_mut()
        .for_each(|index| *index = numbers[*index as usize]);
    (indices, used)
}

fn assemble(mode: Mode, mut indices: Vec<u32>, mesh: &mut Mesh) -> Result<()> {
    fn whole<const N: usize>(indices: &[u32], what: &str) -> Result<Vec<[u32; N]>> {
        match (indices.as_chunks(), indices.len()) {
            ((primitives, []), _) => Ok(primitives.to_vec()),
            (_, count) => Err(FileError::malformed(format!(
                "{count} corners do not make whole {what}"
            ))),
        }
    }
    match mode {
        Mode::Points => mesh.points = indices,
        Mode::Lines => mesh.lines = whole(&indices, "lines")?,
        Mode::LineStrip | Mode::LineLoop => {
            if mode == Mode::LineLoop && indices.len() > 2 {
                indices.push(indices[0]);
            }
            mesh.lines = indices.array_windows().copied().collect();
        }
        Mode::Triangles => mesh.triangles = whole(&indices, "triangles")?,
        Mode::TriangleStrip => mesh.triangles = strip_triangles(&indices).collect(),
        Mode::TriangleFan => {
            let rim = indices.array_windows().skip(1);
            mesh.triangles = rim.map(|&[a, b]| [a, b, indices[0]]).collect();
        }
    }
    Ok(())
}

/// The vertices that a primitive uses.
struct Vertices<'a> {
    asset: &'a Asset<'a>,
    primitive: &'a Primitive,
    /// How many each of its accessors has.
    count: usize,
    used: Vec<u32>,
}

impl Vertices<'_> {
    /// A value for each vertex, or none without an accessor.
    fn read<T, const N: usize>(
        &self,
        accessor: Option<usize>,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        let Some(index) = accessor else {
            return Ok(Vec::new());
        };
        // A colour may lack its alpha.
        let accessor = Accessor::open_for(self.asset, index, N.min(3)..=N, self.count)?;
        let values = self.used.iter().map(|&at| accessor.get(at as usize));
        Ok(values.map(convert).collect())
    }

    fn named<T, const N: usize>(
        &self,
        semantic: Semantic,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        self.read(attribute(self.primitive, semantic), convert)
    }

    fn morph(&self, weights: &[f32], mesh: &mut Mesh) -> Result<()> {
        let targets = self.primitive.targets.iter().flatten().zip(weights);
        for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
            let weighted = |offset| DVec3::from(offset) * f64::from(weight);
            let offsets = self.read(target.positions.map(|index| index.value()), weighted)?;
            for (position, offset) in mesh.positions.iter_mut().zip(offsets) {
                *position = (DVec3::from(*position) + offset).into();
            }
            let offsets = self.read(target.normals.map(|index| index.value()), weighted)?;
            for (normal, offset) in mesh.normals.iter_mut().zip(offsets) {
                *normal = (glam::Vec3::from(*normal) + offset.as_vec3()).into();
            }
        }
        Ok(())
    }

    /// Each vertex's blend of the joints' transforms.
    fn skin(&self, joints: &[DMat4]) -> Result<Vec<DAffine3>> {
        let mut blends = vec![DMat4::ZERO; self.used.len()];
        for set in
            (0..).take_while(|&set| attribute(self.primitive, Semantic::Joints(set)).is_some())
        {
            let indices = self.named(Semantic::Joints(set), DVec4::from_array)?;
            let weights = self.named(Semantic::Weights(set), DVec4::from_array)?;
            for ((blend, indices), weights) in blends.iter_mut().zip(indices).zip(weights) {
                for at in (0..4).filter(|&at| weights[at] != 0.0) {
                    let joint = joints.get(indices[at] as usize).ok_or_else(|| {
                        let (index, count) = (indices[at], joints.len());
                        FileError::malformed(format!(
                            "joint {index} is used, but the skin has {count}"
                        ))
                    })?;
                    *blend += *joint * weights[at];
                }
            }
        }
        // The last entry is the sum of the weights, which rounding keeps from being exactly 1.
        let normalize = |blend: DMat4| match blend.w_axis.w {
            0.0 => DAffine3::IDENTITY,
            sum => DAffine3::from_mat4(blend / sum),
        };
        Ok(blends.into_iter().map(normalize).collect())
    }
}

/// A transform, with what it does to normals and to winding.
#[derive(Clone, Copy)]
struct Placement {
    transform: DAffine3,
    normals: DMat3,
    mirrors: bool,
}

impl Placement {
    fn new(transform: DAffine3) -> Self {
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

fn place(mesh: &mut Mesh, placement_of: impl Fn(usize) -> Placement) {
    for (vertex, position) in mesh.positions.iter_mut().enumerate() {
        let placement = placement_of(vertex);
        *position = placement
            .transform
            .transform_point3((*position).into())
            .into();
        if let Some(normal) = mesh.normals.get_mut(vertex) {
            let turned = placement.normals * glam::Vec3::from(*normal).as_dvec3();
            *normal = turned.normalize_or_zero().as_vec3().into();
        }
    }
    for triangle in &mut mesh.triangles {
        if placement_of(triangle[0] as usize).mirrors {
            triangle.swap(1, 2);
        }
    }
}
