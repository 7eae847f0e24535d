//! Builds objects from the nodes of a glTF file, and shapes from its meshes.

use std::sync::Arc;

use glam::{DAffine3, DMat4};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{Node, item};
use super::extensions::{MESH, describe};
use super::primitive::{self, Pose};
use super::scene::{self, GpuInstances};
use super::texture_read::{TextureReader, UvMapping};
use crate::formats::common::budget::OBJECT_SIZE;
use crate::formats::common::reading::{Reading, short_name};
use crate::formats::common::{QuickMap, Result, repair};
use crate::models::mesh::{Mesh, Metadata, Model, Object, Shape};

pub struct Builder<'a> {
    pub model: Model,
    /// The object of each node met so far.
    pub objects: Vec<Option<usize>>,
    /// The shapes built so far, by the mesh's index and the bits of its morph weights.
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
        let metadata = (self.textures).metadata(&node.extensions, &node.extras, reading);
        let metadata = metadata.shared();
        if let Some(camera) = node.camera {
            let lens = item(&document.cameras, "cameras", camera)?;
            match scene::camera(lens, name(node, &lens.name), world) {
                Some(camera) => self.model.cameras.push(camera),
                None => reading.warn(format!("cameras[{camera}] is left out: it can see nothing")),
            }
            // The writer makes a node for each camera, so an object here would double it.
            if node.mesh.is_none() && node.children.is_empty() && metadata.is_none() {
                return Ok(());
            }
        }
        let mesh = (node.mesh.map(|mesh| item(&document.meshes, "meshes", mesh))).transpose()?;
        let object = self.model.objects.len();
        self.objects[index] = Some(object);
        self.model.objects.push(Object {
            parent: parent.and_then(|parent| self.objects[parent]),
            // A root's world transform includes the `CESIUM_RTC` centre.
            transform: parent.map_or(world, |_| scene::local_transform(node)),
            metadata,
            ..Object::new(name(node, mesh.map_or(&None, |mesh| &mesh.name)))
        });
        let (Some(at), Some(mesh)) = (node.mesh, mesh) else {
            return Ok(());
        };
        let weights = (node.weights.as_ref().or(mesh.weights.as_ref())).map_or(&[][..], |w| w);
        let instances = GpuInstances::of(node, self.asset)?;
        // What is in world space already, and is not shared, needs no shape.
        if instances.is_none()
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
        // Trailing zeros change nothing, so they must not make a shape of their own.
        let used = weights.iter().rposition(|&weight| weight != 0.0);
        let used = &weights[..used.map_or(0, |last| last + 1)];
        let key = (at, used.iter().map(|weight| weight.to_bits()).collect());
        if !self.shapes.contains_key(&key) {
            let meshes = self.meshes(at, DAffine3::IDENTITY, weights, None, reading)?;
            (self.shapes).insert(key.clone(), repair::shape_of(meshes, &mut reading.warnings));
        }
        match (self.shapes[&key].clone(), instances) {
            (Some(shape), Some(instances)) => {
                self.add_instances(object, &shape, &instances, reading)
            }
            (Some(shape), None) => reading.place(self.model.objects[object].shape.insert(shape)),
            (None, _) => Ok(()),
        }
    }

    /// Gives an object a child for each copy of `EXT_mesh_gpu_instancing`.
    fn add_instances(
        &mut self,
        parent: usize,
        shape: &Arc<Shape>,
        instances: &GpuInstances,
        reading: &mut Reading,
    ) -> Result<()> {
        let name = self.model.objects[parent].name.clone();
        let size = OBJECT_SIZE + 2 * name.len() as u64 + instances.extras_size();
        (reading.budget).spend(size.saturating_mul(instances.count as u64), "its instances")?;
        for copy in 0..instances.count {
            reading.place(shape)?;
            let metadata = Metadata {
                extras: instances.extras(copy),
                ..Metadata::default()
            };
            self.model.objects.push(Object {
                parent: Some(parent),
                transform: instances.transform(copy),
                shape: Some(shape.clone()),
                metadata: metadata.shared(),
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
        let (extensions, extras) = (&json.extensions, &json.extras);
        describe(&mut described, MESH, &json.name, extensions, extras);
        let mut meshes = Vec::new();
        for (at, primitive) in json.primitives.iter().enumerate() {
            let material = primitive.material.filter(|&it| it < self.mappings.len());
            if let Some(missing) = primitive.material.filter(|_| material.is_none()) {
                reading.warn(format!("materials[{missing}] is used, but missing"));
            }
            let mapping = material.map_or_else(Default::default, |index| self.mappings[index]);
            self.textures.first = Some(mapping);
            let (extensions, extras) = (&primitive.extensions, &primitive.extras);
            let mut metadata = self.textures.metadata(extensions, extras, reading);
            metadata.native.extend(described.native.clone());
            let native: usize = metadata.native.values().map(|bytes| bytes.len()).sum();
            let metadata_size = native + metadata.extras.len();
            let geometry = (reading.budget.spend(metadata_size as u64, "its metadata"))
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
        let sparse_size = at.map_or(0, |at| self.asset.sparse_size(at));
        reading.budget.spend(size + sparse_size, "its skin")?;
        let open = |at| Accessor::open_for(self.asset, at, 16..=16, skin.joints.len());
        let inverses = at.map(open).transpose()?;
        let joint = |(at, node): (usize, &gltf::json::Index<_>)| {
            let world = *item(&self.transforms, "nodes", node.value())?;
            let inverse = (inverses.as_ref()).map(|all| DMat4::from_cols_array(&all.get(at)));
            Ok(world * inverse.unwrap_or(DMat4::IDENTITY))
        };
        skin.joints.iter().enumerate().map(joint).collect()
    }
}

/// The name of a node, or else of what it holds.
fn name<'a>(node: &'a Node, content_name: &'a Option<String>) -> &'a str {
    let mut names = [&node.name, content_name].into_iter().flatten();
    let name = names.find(|name| !name.is_empty());
    name.map_or("", |name| short_name(name))
}
