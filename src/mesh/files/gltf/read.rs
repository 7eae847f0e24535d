//! Reading glTF: the default scene, flattened into world space once its size is known to be sane.

use glam::{DAffine3, DMat4};
use gltf::json::{self, mesh::Semantic};

use super::accessor::Accessor;
use super::container;
use super::document::{Asset, Document, Node, item};
use super::material_read::{UvMapping, read_materials};
use super::primitive::{self, Pose, attribute};
use super::scene::{self, Instances};
use crate::mesh::files::reading::{Reading, short_name};
use crate::mesh::files::source::Source;
use crate::mesh::files::{FileError, HashMap, Result};
use crate::mesh::{Mesh, Model};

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
    if !document.animations.is_empty() {
        reading.warn("animations are left out: the model is in its resting pose");
    }
    if document.scenes.len() > 1 {
        reading.warn("the file has several scenes: only the default one was read");
    }
    let transforms = scene::world_transforms(&document.nodes)?;
    let nodes = scene::scene_nodes(&document)?;
    let asset = Asset::new(document, chunk, bytes.len() as u64, reading);
    let default_limit = asset.size.saturating_mul(16).saturating_add(1 << 30);
    let limit = reading.memory_limit.unwrap_or(default_limit);
    let total = check_size(&asset, &nodes, limit)?;

    let (materials, mappings) = read_materials(&asset, limit - total, reading);
    let mut builder = Builder {
        model: Model {
            materials,
            ..Model::default()
        },
        skins: HashMap::default(),
        asset: &asset,
        transforms: &transforms,
        mappings: &mappings,
    };
    for (done, &node) in nodes.iter().enumerate() {
        builder
            .add_node(node, reading)
            .map_err(|error| error.at(format_args!("nodes[{node}]")))?;
        reading.progress(done as u64 + 1, nodes.len() as u64);
    }
    Ok(builder.model)
}

/// Adds up what the scene will take, from counts alone, and refuses more than `limit` bytes.
fn check_size(asset: &Asset, nodes: &[usize], limit: u64) -> Result<u64> {
    let document = &asset.document;
    let mesh_sizes: Vec<_> = (document.meshes.iter())
        .map(|mesh| mesh_size(asset, mesh))
        .collect();
    let mut total = 0.0;
    for &index in nodes {
        let node = &document.nodes[index];
        let Some(size) = node.mesh.and_then(|mesh| mesh_sizes.get(mesh)) else {
            continue;
        };
        let counts = Instances::accessors(node).into_iter().flatten();
        let copies = counts
            .map(|(at, _)| stated_counts(asset, at).0)
            .reduce(f64::max);
        let joints = node.skin.and_then(|skin| document.skins.get(skin));
        let joints = joints.map_or(0.0, |skin| {
            let inverses = skin
                .inverse_bind_matrices
                .map(|at| stated_counts(asset, at.value()));
            (skin.joints.len() * size_of::<DMat4>()) as f64 + 8.0 * inverses.unwrap_or_default().1
        });
        total += size * copies.unwrap_or(1.0) + joints;
        if total > limit as f64 {
            let limit = limit >> 20;
            return Err(FileError::too_large(format!(
                "with its instances expanded, the scene needs more than the limit of {limit} MiB"
            ))
            .at(format_args!("nodes[{index}]")));
        }
    }
    Ok((total as u64).min(limit))
}

/// An accessor's count and its sparse count. One that cannot be opened fails later, with its cause.
fn stated_counts(asset: &Asset, index: usize) -> (f64, f64) {
    let accessor = asset.document.accessors.get(index);
    let accessor = accessor.filter(|accessor| accessor.count.0 <= asset.size);
    accessor.map_or((0.0, 0.0), |accessor| {
        let sparse = accessor.sparse.as_ref().map_or(0, |sparse| sparse.count.0);
        (accessor.count.0 as f64, sparse.min(asset.size) as f64)
    })
}

/// About how many bytes one copy of a mesh takes, with those that reading it uses for a while.
fn mesh_size(asset: &Asset, mesh: &json::Mesh) -> f64 {
    const OVERHEAD: f64 = 2.0 * size_of::<Mesh>() as f64;
    let primitive_size = |primitive: &json::mesh::Primitive| {
        let count = |index: usize| stated_counts(asset, index).0;
        let vertices = attribute(primitive, Semantic::Positions).map_or(0.0, count);
        let corners = primitive
            .indices
            .map_or(vertices, |index| count(index.value()));
        let corner_size = match primitive.mode {
            json::validation::Checked::Valid(json::mesh::Mode::Triangles) => 4.0,
            _ => 12.0,
        };
        let targets = primitive.targets.iter().flatten();
        let morphs = targets.flat_map(|target| [target.positions, target.normals]);
        let attributes = primitive
            .attributes
            .values()
            .copied()
            .map(Some)
            .chain(morphs);
        let attribute_size = |index: Option<json::Index<_>>| match index {
            Some(index) => {
                16.0 * vertices.min(corners) + 8.0 * stated_counts(asset, index.value()).1
            }
            None => 8.0,
        };
        OVERHEAD
            + corner_size * corners
            + 8.0 * vertices.min(corners)
            + attributes.map(attribute_size).sum::<f64>()
    };
    OVERHEAD + mesh.primitives.iter().map(primitive_size).sum::<f64>()
}

struct Builder<'a> {
    model: Model,
    /// The joint transforms of each skin met so far.
    skins: HashMap<usize, Vec<DMat4>>,
    asset: &'a Asset<'a>,
    transforms: &'a [DAffine3],
    mappings: &'a [UvMapping],
}

impl Builder<'_> {
    fn add_node(&mut self, index: usize, reading: &mut Reading) -> Result<()> {
        let document = &self.asset.document;
        let (node, transform) = (&document.nodes[index], self.transforms[index]);
        if let Some(camera) = node.camera {
            let lens = item(&document.cameras, "cameras", camera)?;
            match scene::camera(lens, name(node, &lens.name), transform) {
                Some(camera) => self.model.cameras.push(camera),
                None => reading.warn(format!("cameras[{camera}] is left out: it can see nothing")),
            }
        }
        let Some(mesh_index) = node.mesh else {
            return Ok(());
        };
        let mesh = item(&document.meshes, "meshes", mesh_index)?;
        if let Some(skin) = node.skin.filter(|skin| !self.skins.contains_key(skin)) {
            self.skins.insert(skin, self.joints(skin)?);
        }
        let instances = Instances::of(node, self.asset)?;
        for copy in 0..instances.count {
            let pose = Pose {
                transform: transform * instances.transform(copy),
                morph_weights: node
                    .weights
                    .as_ref()
                    .or(mesh.weights.as_ref())
                    .map_or(&[], |w| w),
                joints: node.skin.map(|skin| &self.skins[&skin][..]),
            };
            for (at, primitive) in mesh.primitives.iter().enumerate() {
                let stated = primitive.material.map(|index| index.value());
                let material = stated.filter(|&index| index < self.mappings.len());
                if let Some(missing) = stated.filter(|_| material.is_none()) {
                    reading.warn(format!("materials[{missing}] is used, but missing"));
                }
                let mapping = material.map_or_else(Default::default, |index| self.mappings[index]);
                let geometry =
                    primitive::read(self.asset, primitive, &pose, mapping).map_err(|error| {
                        error.at(format_args!("meshes[{mesh_index}].primitives[{at}]"))
                    })?;
                let name = name(node, &mesh.name).to_owned();
                self.model.meshes.push(Mesh {
                    name,
                    material,
                    ..geometry
                });
            }
        }
        Ok(())
    }

    /// For each joint of a skin, the transform from the mesh's space to the world.
    fn joints(&self, index: usize) -> Result<Vec<DMat4>> {
        let skin = item(&self.asset.document.skins, "skins", index)?;
        let open = |at: json::Index<_>| {
            Accessor::open_for(self.asset, at.value(), 16..=16, skin.joints.len())
        };
        let inverses = skin.inverse_bind_matrices.map(open).transpose()?;
        let joint = |(at, node): (usize, &json::Index<_>)| {
            let inverse = inverses
                .as_ref()
                .map(|all| DMat4::from_cols_array(&all.get(at)));
            Ok(*item(self.transforms, "nodes", node.value())? * inverse.unwrap_or(DMat4::IDENTITY))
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
