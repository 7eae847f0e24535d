//! Reads one glTF primitive as a mesh, with its compression, morph targets and skin applied.

use std::ops::RangeInclusive;

use glam::{DAffine3, DMat4, DVec2, DVec3, DVec4};
use gltf::json::mesh::Mode;

use super::accessor::Accessor;
use super::asset::Asset;
use super::attributes::{self, set_of};
use super::compression::decode_draco;
use super::document::{Primitive, valid};
use super::indices::{assemble, read_indices};
use super::texture_read::UvMapping;
use crate::formats::common::error::quoted;
use crate::formats::common::indices::compact;
use crate::formats::common::reading::Reading;
use crate::formats::common::{FileError, Result};
use crate::models::mesh::placement::Placement;
use crate::models::mesh::{Mesh, Property, rounding};

/// How a node shapes and places its mesh.
pub struct Pose<'a> {
    pub transform: DAffine3,
    pub morph_weights: &'a [f32],
    /// For each joint of a skin, from the mesh's space to the world.
    pub joints: Option<&'a [DMat4]>,
}

pub fn read(
    asset: &Asset,
    primitive: &Primitive,
    pose: &Pose,
    mapping: UvMapping,
    reading: &mut Reading,
) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    let mode = primitive.mode.map(|mode| valid(mode, "mode"));
    let mut mode = mode.unwrap_or(Ok(Mode::Triangles))?;
    reading.budget.spend(size(asset, primitive, mode), "it")?;
    let decoded = decode_draco(asset, primitive, &mut reading.budget)?;
    let is_compressed = decoded.is_some();
    let decoded = decoded.unwrap_or_default();
    let mut vertices = Vertices {
        asset,
        primitive,
        decoded: decoded.attributes,
        count: 0,
        used: Vec::new(),
    };
    // The specification says to skip a primitive that has no positions.
    let Some(count) = vertices.open("POSITION", 3..=3)?.map(|it| it.count) else {
        return Ok(mesh);
    };
    let indices = decoded.indices;
    let (indices, used) = match primitive.indices.filter(|_| !is_compressed) {
        Some(index) => compact(read_indices(asset, index, count)?, count),
        None if indices.is_empty() => ((0..count as u32).collect(), (0..count as u32).collect()),
        None if indices.iter().all(|&index| (index as usize) < count) => {
            // Draco gives a list, also for a strip.
            mode = Mode::Triangles;
            compact(indices, count)
        }
        None => {
            let cause = "its Draco data uses a vertex that it lacks";
            return Err(FileError::malformed(cause));
        }
    };
    assemble(mode, indices, &mut mesh)?;
    (vertices.count, vertices.used) = (count, used);

    let narrow = |value: f64| value as f32;
    mesh.positions = vertices.named("POSITION", |position| position)?;
    mesh.normals = vertices.named("NORMAL", |normal| normal.map(narrow))?;
    mesh.colors = vertices.named("COLOR_0", |color| color.map(narrow))?;
    mesh.uvs = vertices.named(&format!("TEXCOORD_{}", mapping.set), |uv| {
        let uv = mapping.transform.transform_point2(DVec2::from(uv));
        uv.to_array().map(narrow)
    })?;
    mesh.vertex_properties = vertices.properties(mapping, reading);
    let implicit = primitive.implicit_ids.iter();
    (mesh.vertex_properties).extend(implicit.map(|ids| ids.property(&vertices.used)));
    vertices.morph(pose.morph_weights, &mut mesh)?;
    // The file's positions are `f32`, so they are only as exact as that is at their magnitude.
    let corners = mesh.bounds().unwrap_or_default();
    let coordinates = corners.as_flattened().iter();
    let magnitude = coordinates.fold(0.0, |largest, x| x.abs().max(largest));
    mesh.add_rounding(rounding::SINGLE * magnitude);
    // A skin replaces the transform of the mesh's node.
    let has_joints = primitive.attributes.contains_key("JOINTS_0");
    match pose.joints.filter(|_| has_joints) {
        Some(joints) => {
            let transforms = vertices.skin(joints)?;
            mesh.place(|vertex| Placement::new(transforms[vertex]));
        }
        None => mesh.transform(&pose.transform),
    }
    Ok(mesh)
}

/// Estimates the bytes that a primitive takes, with those that reading it uses for a while.
fn size(asset: &Asset, primitive: &Primitive, mode: Mode) -> u64 {
    let count = |&index: &usize| asset.stated_count(index);
    let vertices = primitive.attributes.get("POSITION").map_or(0, count);
    let corners = primitive.indices.as_ref().map_or(vertices, count);
    let used = vertices.min(corners);
    let targets = primitive.targets.iter().flatten();
    let morphs = targets.flat_map(|it| [it.positions, it.normals]).flatten();
    let attributes = (primitive.attributes.values().copied()).chain(morphs.map(|at| at.value()));
    // An attribute has at most four components of four bytes.
    let attribute_size = size_of::<Property>() as u64 + 16 * used;
    let sizes = attributes.map(|at| attribute_size + asset.sparse_size(at));
    let sizes = sizes.chain(primitive.implicit_ids.iter().map(|_| attribute_size));
    // In a strip or a fan, each index becomes a whole triangle.
    let corner_size = if mode == Mode::Triangles { 4 } else { 12 };
    let indices = corner_size * corners + primitive.indices.map_or(0, |at| asset.sparse_size(at));
    let base = 2 * size_of::<Mesh>() as u64 + indices + 8 * used;
    sizes.fold(base, u64::saturating_add)
}

/// The vertices that a primitive uses.
struct Vertices<'a> {
    asset: &'a Asset<'a>,
    primitive: &'a Primitive,
    decoded: Vec<Property>,
    /// How many each of its accessors has.
    count: usize,
    used: Vec<u32>,
}

impl Vertices<'_> {
    fn open(&self, name: &str, widths: RangeInclusive<usize>) -> Result<Option<Accessor<'_>>> {
        match self.decoded.iter().find(|values| values.name == name) {
            Some(values) if values.len() >= self.count => Accessor::over(values, widths).map(Some),
            _ => (self.primitive.attributes.get(name))
                .map(|&index| Accessor::open_for(self.asset, index, widths, self.count))
                .transpose(),
        }
    }

    /// A value for each vertex, or none without an accessor.
    fn read<T, const N: usize>(
        &self,
        accessor: Option<Accessor>,
        convert: impl Fn([f64; N]) -> T,
    ) -> Vec<T> {
        accessor.map_or(Vec::new(), |accessor| {
            let values = self.used.iter().map(|&at| accessor.get(at as usize));
            values.map(convert).collect()
        })
    }

    fn named<T, const N: usize>(
        &self,
        name: &str,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        // A colour may lack its alpha.
        Ok(self.read(self.open(name, N.min(3)..=N)?, convert))
    }

    /// The attributes that a mesh has no field for, in the order of their accessors.
    fn properties(&self, mapping: UvMapping, reading: &mut Reading) -> Vec<Property> {
        let is_other = |name: &str| {
            !["POSITION", "NORMAL", "COLOR_0"].contains(&name)
                && set_of(name, "TEXCOORD") != Some(mapping.set)
                && set_of(name, "JOINTS").or(set_of(name, "WEIGHTS")).is_none()
        };
        let mut others: Vec<_> = (self.primitive.attributes.iter())
            .filter(|pair| is_other(pair.0))
            .collect();
        others.sort_by_key(|pair| pair.1);
        let read = |(name, &index): (&String, &usize)| {
            let shown = quoted(name);
            let warn = |error| reading.warn(format!("the attribute {shown} is left out: {error}"));
            let accessor = self.open(name, 1..=4).map_err(warn).ok()??;
            let label = self.asset.document.accessors.get(index)?.name.as_deref();
            let property = attributes::read(name, label, &accessor, &self.used, mapping);
            Some(property)
        };
        others.into_iter().filter_map(read).collect()
    }

    fn morph(&self, weights: &[f32], mesh: &mut Mesh) -> Result<()> {
        let targets = self.primitive.targets.iter().flatten().zip(weights);
        for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
            let weighted = |offset| DVec3::from(offset) * f64::from(weight);
            let open = |at: gltf::json::Index<_>| {
                Accessor::open_for(self.asset, at.value(), 3..=3, self.count)
            };
            let offsets = self.read(target.positions.map(open).transpose()?, weighted);
            for (position, offset) in mesh.positions.iter_mut().zip(offsets) {
                *position = (DVec3::from(*position) + offset).into();
            }
            let offsets = self.read(target.normals.map(open).transpose()?, weighted);
            for (normal, offset) in mesh.normals.iter_mut().zip(offsets) {
                *normal = (glam::Vec3::from(*normal) + offset.as_vec3()).into();
            }
        }
        Ok(())
    }

    /// Blends the joints' transforms for each vertex, which is linear blend skinning.
    fn skin(&self, joints: &[DMat4]) -> Result<Vec<DAffine3>> {
        let mut blends = vec![DMat4::ZERO; self.used.len()];
        let has_set =
            |set: &u32| (self.primitive.attributes).contains_key(&format!("JOINTS_{set}"));
        for set in (0..).take_while(has_set) {
            let indices = self.named(&format!("JOINTS_{set}"), DVec4::from_array)?;
            let weights = self.named(&format!("WEIGHTS_{set}"), DVec4::from_array)?;
            for ((blend, indices), weights) in blends.iter_mut().zip(indices).zip(weights) {
                for at in (0..4).filter(|&at| weights[at] != 0.0) {
                    let joint = joints.get(indices[at] as usize).ok_or_else(|| {
                        let (index, count) = (indices[at], joints.len());
                        let cause = format!("joint {index} is used, but the skin has {count}");
                        FileError::malformed(cause)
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
