//! Making objects of the nodes of a glTF file, and shapes of its meshes.

use std::sync::Arc;

use glam::{DAffine3, DMat4};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{Node, item};
use super::extensions::{MESH, describe};
use super::primitive::{self, Pose};
use super::scene::{self, Copies};
use super::texture_read::{TextureReader, UvMapping};
use crate::formats::common::budget::OBJECT_SIZE;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{QuickMap, Result, repair};
use crate::models::mesh::{Mesh, Metadata, Model, Object, Shape};

pub struct Builder<'a> {
    pub model: Model,
    /// The object of each node met so far.
    pub objects: Vec<Option<usize>>,
    /// By the mesh, and the bits of the weights of its morph targets.
    pub shapes: QuickMap<(usize, Vec<u32>), Option<Arc<Shape>>>,
    /// The joint transforms of each skin met so far.
    pub skins: QuickMap<usize, Vec<DMat4>>,
    pub asset: &'a Asset<'a>,
    pub textures: TextureReader<'a>,
    pub transforms: Vec<DAffine3>,
    pub mappings: Vec<UvMapping>,
    /// How many nodes have each mesh.
    pub uses: Vec<usize>,
}

impl Builder<'_> {
    pub fn add_node(
        &mut self,
        index: usize,
        parent: Option<usize>,
        reading: &mut Reading,
    ) -> Result<()> {
        let document = &self.asset.document;
        let (node, world) = (&document.nodes[index], self.transforms[index]);
        let metadata = self
            .textures
            .metadata(&node.extensions, &node.extras, reading)
            .shared();
        if let Some(camera) = node.camera {
            let lens = item(&document.cameras, "cameras", camera)?;
            match scene::camera(lens, name(node, &lens.name), world) {
                Some(camera) => self.model.cameras.push(camera),
                None => reading.warn(format!("cameras[{camera}] is left out: it can see nothing")),
            }
            if node.mesh.is_none() && node.children.is_empty() && metadata.is_none() {
                return Ok(());
            }
        }
        let mesh = (node.mesh.map(|mesh| item(&document.meshes, "meshes", mesh))).transpose()?;
        let object = self.model.objects.len();
        self.objects[index] = Some(object);
        self.model.objects.push(Object {
            parent: parent.and_then(|parent| self.objects[parent]),
            transform: parent.map_or(world, |_| scene::local_transform(node)),
            metadata,
            ..Object::new(name(node, mesh.map_or(&None, |mesh| &mesh.name)))
        });
        let (Some(at), Some(mesh)) = (node.mesh, mesh) else {
            return Ok(());
        };
        let weights = (node.weights.as_ref().or(mesh.weights.as_ref())).map_or(&[][..], |w| w);
        let copies = Copies::of(node, self.asset)?;
        // What is in world space already, and is not shared, needs no shape.
        if copies.is_none()
            && (node.skin.is_some() || (self.uses[at] == 1 && world == DAffine3::IDENTITY))
        {
            if let Some(skin) = node.skin.filter(|skin| !self.skins.contains_key(skin)) {
                self.skins.insert(skin, self.joints(skin, reading)?);
            }
            for mut mesh in self.meshes(at, world, weights, node.skin, reading)? {
                (mesh.name, mesh.object) = (self.model.objects[object].name.clone(), Some(object));
                self.model.meshes.push(mesh);
            }
            return Ok(());
        }
        let used = weights
            .iter()
            .rposition(|&weight| weight != 0.0)
            .map_or(0, |last| last + 1);
        let key = (
            at,
            weights[..used]
                .iter()
                .map(|weight| weight.to_bits())
                .collect(),
        );
        if !self.shapes.contains_key(&key) {
            let meshes = self.meshes(at, DAffine3::IDENTITY, weights, None, reading)?;
            (self.shapes).insert(key.clone(), repair::shape_of(meshes, &mut reading.warnings));
        }
        match (self.shapes[&key].clone(), copies) {
            (Some(shape), Some(copies)) => self.add_copies(object, &shape, &copies, reading),
            (Some(shape), None) => reading.place(self.model.objects[object].shape.insert(shape)),
            (None, _) => Ok(()),
        }
    }

    /// Gives an object a child for each copy of `EXT_mesh_gpu_instancing`.
    fn add_copies(
        &mut self,
        parent: usize,
        shape: &Arc<Shape>,
        copies: &Copies,
        reading: &mut Reading,
    ) -> Result<()> {
        let name = self.model.objects[parent].name.clone();
        let size = OBJECT_SIZE + 2 * name.len() as u64 + copies.extras_size();
        (reading.budget).spend(size.saturating_mul(copies.count as u64), "its instances")?;
        for copy in 0..copies.count {
            reading.place(shape)?;
            let extras = copies.extras(copy);
            self.model.objects.push(Object {
                parent: Some(parent),
                transform: copies.transform(copy),
                shape: Some(shape.clone()),
                metadata: Metadata {
                    extras,
                    ..Metadata::default()
                }
                .shared(),
                ..Object::new(&name)
            });
        }
        Ok(())
    }

    /// A mesh for each primitive.
    fn meshes(
        &mut self,
        index: usize,
        transform: DAffine3,
        morph_weights: &[f32],
        skin: Option<usize>,
        reading: &mut Reading,
    ) -> Result<Vec<Mesh>> {
        let json = &self.asset.document.meshes[index];
        let pose = Pose {
            transform,
            morph_weights,
            joints: skin.map(|skin| &self.skins[&skin][..]),
        };
        let mut described = Metadata::default();
        describe(
            &mut described,
            MESH,
            &json.name,
            &json.extensions,
            &json.extras,
        );
        let mut meshes = Vec::new();
        for (at, primitive) in json.primitives.iter().enumerate() {
            let material = primitive
                .material
                .filter(|&index| index < self.mappings.len());
            if let Some(missing) = primitive.material.filter(|_| material.is_none()) {
                reading.warn(format!("materials[{missing}] is used, but missing"));
            }
            let mapping = material.map_or_else(Default::default, |index| self.mappings[index]);
            self.textures.first = Some(mapping);
            let mut metadata =
                self.textures
                    .metadata(&primitive.extensions, &primitive.extras, reading);
            metadata.native.extend(described.native.clone());
            let notes = metadata
                .native
                .values()
                .map(|bytes| bytes.len())
                .sum::<usize>()
                + metadata.extras.len();
            let geometry = (reading.budget.spend(notes as u64, "its metadata"))
                .and_then(|()| primitive::read(self.asset, primitive, &pose, mapping, reading))
                .map_err(|error| error.at(format_args!("meshes[{index}].primitives[{at}]")))?;
            meshes.push(Mesh {
                material,
                metadata: metadata.shared(),
                ..geometry
            });
        }
        Ok(meshes)
    }

    /// For each joint of a skin, the transform from the mesh's space to the world.
    fn joints(&self, index: usize, reading: &mut Reading) -> Result<Vec<DMat4>> {
        let skin = item(&self.asset.document.skins, "skins", index)?;
        let at = skin.inverse_bind_matrices.map(|at| at.value());
        let size = (skin.joints.len() * size_of::<DMat4>()) as u64;
        (reading.budget).spend(
            size + at.map_or(0, |at| self.asset.sparse_size(at)),
            "its skin",
        )?;
        let open = |at| Accessor::open_for(self.asset, at, 16..=16, skin.joints.len());
        let inverses = at.map(open).transpose()?;
        let joint =
            |(at, node): (usize, &gltf::json::Index<_>)| {
                let inverse = (inverses.as_ref()).map(|all| DMat4::from_cols_array(&all.get(at)));
                Ok(*item(&self.transforms, "nodes", node.value())?
                    * inverse.unwrap_or(DMat4::IDENTITY))
            };
        skin.joints.iter().enumerate().map(joint).collect()
    }
}

/// The name of a node, or else of what it holds.
fn name<'a>(node: &'a Node, held: &'a Option<String>) -> &'a str {
    let mut names = [&node.name, held].into_iter().flatten();
    names
        .find(|name| !name.is_empty())
        .map_or("", |name| short_name(name))
}
