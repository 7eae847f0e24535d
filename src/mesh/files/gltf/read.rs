//! Reading glTF: the nodes of the default scene as objects, and its meshes as their shapes.

use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3};
use serde_json::{Map, Value};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{Document, Node, item};
use super::extensions::{self, ASSET, MESH, SCENE};
use super::material_read::read_material;
use super::primitive::{self, Pose};
use super::scene::{self, Copies};
use super::texture_read::{TextureReader, UvMapping};
use super::{animation, container};
use crate::mesh::files::budget::OBJECT_SIZE;
use crate::mesh::files::error::quoted;
use crate::mesh::files::reading::{Reading, short_name};
use crate::mesh::files::source::Source;
use crate::mesh::files::{HashMap, Result, repair};
use crate::mesh::{Mesh, Metadata, Model, Object, Shape, Unit, Up};

pub fn read(source: Source, reading: &mut Reading) -> Result<Model> {
    let bytes = source.into_rest()?;
    let (json, chunk) = container::split(&bytes)?;
    let mut document = Document::parse(json, reading)?;
    if document.nodes.is_empty() && document.scenes.is_empty() {
        let node = |mesh| Node {
            mesh: Some(mesh),
            ..Node::default()
        };
        document.nodes = (0..document.meshes.len()).map(node).collect();
    }
    let centre = &document.extensions["CESIUM_RTC"]["center"];
    let centre = DVec3::from([0, 1, 2].map(|axis| centre[axis].as_f64().unwrap_or(0.0)));
    let mut transforms = scene::world_transforms(&document.nodes)?;
    (transforms.iter_mut()).for_each(|transform| transform.translation += centre);
    let nodes = scene::scene_nodes(&document)?;
    name_unread(&document, reading);
    let asset = Asset::new(document, chunk, bytes.len() as u64, reading)?;
    let document = &asset.document;

    let mut textures = TextureReader::new(&asset);
    let materials = document.materials.iter();
    let (materials, mappings) =
        (materials.map(|json| read_material(json, &mut textures, reading))).unzip();
    let mut uses = vec![0; document.meshes.len()];
    for mesh in nodes
        .iter()
        .filter_map(|&(node, _)| document.nodes[node].mesh)
    {
        uses.get_mut(mesh).into_iter().for_each(|count| *count += 1);
    }
    let mut builder = Builder {
        model: Model {
            materials,
            unit: Some(Unit::Metre),
            up: Some(Up::Y),
            metadata: whole_metadata(document, &mut textures, reading),
            ..Model::default()
        },
        objects: vec![None; document.nodes.len()],
        shapes: HashMap::default(),
        skins: HashMap::default(),
        asset: &asset,
        textures,
        transforms,
        mappings,
        uses,
    };
    for (done, &(node, parent)) in nodes.iter().enumerate() {
        (builder.add_node(node, parent, reading))
            .map_err(|error| error.at(format_args!("nodes[{node}]")))?;
        reading.progress(done as u64 + 1, nodes.len() as u64);
    }
    animation::read(&asset, &builder.objects, &mut builder.model, reading);
    Ok(builder.model)
}

fn name_unread(document: &Document, reading: &mut Reading) {
    let mut primitives = document.meshes.iter().flat_map(|mesh| &mesh.primitives);
    for (has, what) in [
        (document.scenes.len() > 1, "all scenes but the default one"),
        (
            !document.skins.is_empty(),
            "skins, which are applied in the resting pose",
        ),
        (
            primitives.any(|primitive| primitive.targets.is_some()),
            "morph targets, which are applied in the resting pose",
        ),
    ] {
        has.then(|| reading.lose(what));
    }
    let used = document.extensions_used.as_array().into_iter().flatten();
    for name in used
        .filter_map(Value::as_str)
        .filter(|name| !extensions::is_kept(name))
    {
        reading.lose(format!("the extension {}", quoted(name)));
    }
}

fn whole_metadata(
    document: &Document,
    textures: &mut TextureReader,
    reading: &mut Reading,
) -> Metadata {
    textures.first = Some(UvMapping::default());
    let mut metadata = textures.metadata(&document.extensions, &document.extras, reading);
    metadata.copyright = document.asset["copyright"]
        .as_str()
        .unwrap_or_default()
        .to_owned();
    describe(
        &mut metadata,
        ASSET,
        &None,
        &document.asset["extensions"],
        &document.asset["extras"],
    );
    if let Some(scene) = document.scenes.get(document.scene.unwrap_or(0)) {
        describe(
            &mut metadata,
            SCENE,
            &scene.name,
            &scene.extensions,
            &scene.extras,
        );
    }
    metadata
}

/// Keeps under `key` what a part of the file that the model has no type for says about itself.
fn describe(
    metadata: &mut Metadata,
    key: &str,
    name: &Option<String>,
    extensions: &Value,
    extras: &Value,
) {
    let mut extensions = extensions::passing(extensions);
    extensions::retain_links(&mut extensions, &mut |_, _| false);
    let fields = [
        ("name", name.as_deref().map(short_name).into()),
        (
            "extensions",
            Some(extensions).filter(|all| !all.is_empty()).into(),
        ),
        ("extras", extras.clone()),
    ];
    let present = fields
        .into_iter()
        .filter(|(_, value): &(_, Value)| !value.is_null());
    let fields: Map<_, _> = present
        .map(|(key, value)| (key.to_owned(), value))
        .collect();
    if !fields.is_empty() {
        metadata.set_native(key, Value::from(fields).to_string());
    }
}

struct Builder<'a> {
    model: Model,
    /// The object of each node met so far.
    objects: Vec<Option<usize>>,
    /// By the mesh, and the bits of the weights of its morph targets.
    shapes: HashMap<(usize, Vec<u32>), Option<Arc<Shape>>>,
    /// The joint transforms of each skin met so far.
    skins: HashMap<usize, Vec<DMat4>>,
    asset: &'a Asset<'a>,
    textures: TextureReader<'a>,
    transforms: Vec<DAffine3>,
    mappings: Vec<UvMapping>,
    /// How many nodes have each mesh.
    uses: Vec<usize>,
}

impl Builder<'_> {
    fn add_node(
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
