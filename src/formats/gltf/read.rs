//! Reading glTF: the nodes of the default scene as objects, and its meshes as their shapes.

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
    features::spell_out(&mut document, reading);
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
