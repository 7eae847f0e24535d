//! Reads glTF. The nodes of the default scene become objects, and their meshes become shapes.

use glam::DVec3;
use serde_json::Value;

use super::asset::Asset;
use super::document::{Document, Node};
use super::extensions::{self, ASSET, SCENE, describe};
use super::material_read::read_material;
use super::nodes::Builder;
use super::texture_read::{TextureReader, UvMapping};
use super::{animation, container, features, scene};
use crate::formats::common::error::quoted;
use crate::formats::common::reading::Reading;
use crate::formats::common::stream::ByteStream;
use crate::formats::common::{QuickMap, Result};
use crate::models::mesh::{Metadata, Model, Unit, Up};

pub fn read(source: ByteStream, reading: &mut Reading) -> Result<Model> {
    let bytes = source.into_rest()?;
    let (json, chunk) = container::split(&bytes)?;
    let mut document = Document::parse(json, reading)?;
    // A file may be a library of meshes with no scene. Each mesh then gets a node.
    if document.nodes.is_empty() && document.scenes.is_empty() {
        let node = |mesh| Node {
            mesh: Some(mesh),
            ..Node::default()
        };
        document.nodes = (0..document.meshes.len()).map(node).collect();
    }
    // `CESIUM_RTC` gives an origin that the whole scene is relative to.
    let center = &document.extensions["CESIUM_RTC"]["center"];
    let center = DVec3::from([0, 1, 2].map(|axis| center[axis].as_f64().unwrap_or(0.0)));
    let mut transforms = scene::world_transforms(&document.nodes)?;
    (transforms.iter_mut()).for_each(|transform| transform.translation += center);
    let nodes = scene::scene_nodes(&document)?;
    report_unread(&document, reading);
    features::make_explicit(&mut document, reading);
    let asset = Asset::new(document, chunk, bytes.len() as u64, reading)?;
    let document = &asset.document;

    let mut textures = TextureReader::new(&asset);
    let materials = document.materials.iter();
    let (materials, mappings) =
        (materials.map(|json| read_material(json, &mut textures, reading))).unzip();
    // Only a mesh that several nodes use, or that is transformed, needs a shape.
    let mut uses = vec![0; document.meshes.len()];
    for &(node, _) in &nodes {
        if let Some(count) = document.nodes[node].mesh.and_then(|at| uses.get_mut(at)) {
            *count += 1;
        }
    }
    let mut builder = Builder {
        model: Model {
            materials,
            unit: Some(Unit::Metre),
            up: Some(Up::Y),
            metadata: model_metadata(document, &mut textures, reading),
            ..Model::default()
        },
        objects: vec![None; document.nodes.len()],
        shapes: QuickMap::default(),
        skins: QuickMap::default(),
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

fn report_unread(document: &Document, reading: &mut Reading) {
    if document.scenes.len() > 1 {
        reading.lose("all scenes but the default one");
    }
    if !document.skins.is_empty() {
        reading.lose("skins, which are applied in the resting pose");
    }
    let mut primitives = document.meshes.iter().flat_map(|mesh| &mesh.primitives);
    if primitives.any(|primitive| primitive.targets.is_some()) {
        reading.lose("morph targets, which are applied in the resting pose");
    }
    let used = document.extensions_used.as_array().into_iter().flatten();
    let names = used.filter_map(Value::as_str);
    for name in names.filter(|name| !extensions::is_kept(name)) {
        reading.lose(format!("the extension {}", quoted(name)));
    }
}

fn model_metadata(
    document: &Document,
    textures: &mut TextureReader,
    reading: &mut Reading,
) -> Metadata {
    textures.first = Some(UvMapping::default());
    let mut metadata = textures.metadata(&document.extensions, &document.extras, reading);
    let asset = &document.asset;
    metadata.copyright = asset["copyright"].as_str().unwrap_or_default().to_owned();
    describe(
        &mut metadata,
        ASSET,
        &None,
        &asset["extensions"],
        &asset["extras"],
    );
    if let Some(scene) = document.scenes.get(document.scene.unwrap_or(0)) {
        let (extensions, extras) = (&scene.extensions, &scene.extras);
        describe(&mut metadata, SCENE, &scene.name, extensions, extras);
    }
    metadata
}
