//! Tells the user what a model has that the format being written cannot store.
//!
//! This follows the `features` of the format's codec. Where a format stores a feature only in part,
//! its writer names the rest.

use super::common::Encoding;
use super::common::codec::{Codec, Feature};
use super::common::error::quoted;
use super::common::text::split_word;
use super::common::warnings::Warnings;
use super::{gltf, obj, ply};
use crate::models::mesh::face_colors::CHANNELS;
use crate::models::mesh::{Material, Mesh, Metadata, Model, PropertyKind};

pub(super) fn report(model: &Model, codec: &Codec, encoding: Encoding, warnings: &mut Warnings) {
    let mut losses = Losses { codec, warnings };
    // A material that no mesh uses is no loss.
    let mut used = vec![false; model.materials.len()];
    for mesh in model.stored_meshes().filter(|mesh| !mesh.is_empty()) {
        losses.mesh(mesh);
        mesh.material.inspect(|&material| used[material] = true);
    }
    for (material, _) in model.materials.iter().zip(used).filter(|pair| pair.1) {
        losses.material(material);
    }
    losses.structure(model, encoding);
    losses.frame(model);
    losses.metadata(&model.metadata, Feature::ModelMetadata);
    let objects = model.objects.iter().map(|object| &object.metadata);
    for metadata in (objects.chain(model.stored_meshes().map(|mesh| &mesh.metadata))).flatten() {
        losses.metadata(metadata, Feature::ObjectMetadata);
    }
}

struct Losses<'a> {
    codec: &'a Codec,
    warnings: &'a mut Warnings,
}

impl Losses<'_> {
    fn stores(&self, feature: Feature) -> bool {
        self.codec.features.contains(&feature)
    }

    /// Reports `what` as lost if the model `has` it and the format does not store `feature`.
    fn check(&mut self, has: bool, feature: Feature, what: &str) {
        if has && !self.stores(feature) {
            self.warnings.lose(what);
        }
    }

    fn mesh(&mut self, mesh: &Mesh) {
        let has_others = !mesh.lines.is_empty() || !mesh.points.is_empty();
        self.check(has_others, Feature::LinesAndPoints, "lines and points");
        self.check(!mesh.normals.is_empty(), Feature::Normals, "normals");
        let has_uvs = !mesh.uvs.is_empty();
        self.check(has_uvs, Feature::TextureCoordinates, "texture coordinates");
        self.check(!mesh.colors.is_empty(), Feature::Colors, "vertex colours");
        // This scans every vertex, so the format is asked first.
        let drops_alpha = self.stores(Feature::Colors) && !self.stores(Feature::VertexAlpha);
        if drops_alpha && mesh.colors.iter().any(|color| color[3] != 1.0) {
            self.warnings.lose("the alpha of vertex colours");
        }
        // A property of the wrong length is stale, and no format stores it.
        for property in mesh.vertex_properties.iter().filter(|it| !it.is_original) {
            if property.len() != mesh.positions.len() || !self.stores(Feature::VertexProperties) {
                let name = quoted(&property.name);
                self.warnings.lose(format!("the vertex property {name}"));
            }
        }
        for property in &mesh.face_properties {
            let what = format!("the face property {}", quoted(&property.name));
            if property.len() != mesh.triangles.len() {
                self.warnings.lose(what);
            } else if mesh.has_face_colors() && CHANNELS.contains(&&*property.name) {
                self.check(true, Feature::Colors, "face colours");
            } else if property.kind == PropertyKind::Smoothing {
                self.check(true, Feature::FaceGroups, "smoothing groups");
            } else if property.name == obj::GROUP && !property.labels.is_empty() {
                self.check(true, Feature::FaceGroups, "groups");
            } else {
                self.check(true, Feature::FaceProperties, &what);
            }
        }
    }

    fn material(&mut self, material: &Material) {
        use Feature::{GltfMaterials, Shading};
        if !self.stores(Feature::Materials) {
            return self.warnings.lose("materials");
        }
        // A material that was read from PLY is named after its image, so that name is no loss.
        let texture = material.base_color_texture.as_ref();
        let image = texture.map_or("", |texture| &texture.name);
        let has_name = !material.name.is_empty() && material.name != image;
        self.check(has_name, Feature::MaterialNames, "the names of materials");
        let is_matte = material.metallic == 0.0 && material.roughness == 1.0;
        let has_shading = !is_matte || material.emissive != [0.0; 3];
        self.check(has_shading, Shading, "metalness, roughness and glow");
        self.check(material.double_sided, GltfMaterials, "double-sidedness");
        let metallic_roughness = &material.metallic_roughness_texture;
        for (texture, feature, kind) in [
            (&material.normal_texture, Shading, "normal"),
            (&material.emissive_texture, Shading, "emissive"),
            (&material.occlusion_texture, GltfMaterials, "occlusion"),
            (metallic_roughness, GltfMaterials, "metallic-roughness"),
        ] {
            self.check(texture.is_some(), feature, &format!("{kind} textures"));
        }
        if !self.stores(Feature::GltfMetadata) {
            gltf::report_losses(&material.native.gltf, self.warnings);
        }
        // The glTF writer finds a place for some of these, and reports the rest itself.
        for (statement, _) in &material.native.mtl {
            let keyword = split_word(statement).0;
            let what = format!("MTL's {}", quoted(keyword));
            self.check(!obj::has_field(keyword), Feature::MtlStatements, &what);
        }
    }

    fn structure(&mut self, model: &Model, encoding: Encoding) {
        let bodies = model.bodies();
        let has_objects = bodies.len() > 1 || bodies.iter().any(|body| !body.name.is_empty());
        if !(encoding == Encoding::Text && self.stores(Feature::ObjectsInText)) {
            self.check(has_objects, Feature::Objects, "objects and their names");
        }
        let has_parents = model.objects.iter().any(|object| object.parent.is_some());
        self.check(has_parents, Feature::SceneGraph, "the hierarchy");
        let instances = bodies.iter().filter(|body| body.instance.is_some()).count();
        let what = "instancing, so each instance is a copy";
        self.check(instances > model.shapes().len(), Feature::SceneGraph, what);
        self.check(!model.cameras.is_empty(), Feature::Cameras, "cameras");
    }

    fn frame(&mut self, model: &Model) {
        let written = (self.codec.unit)(model.unit);
        if let Some(unit) = model.unit.filter(|&unit| Some(unit) != written) {
            let instead = written.map_or(String::new(), |unit| format!(", which becomes {unit}"));
            self.warnings.lose(format!("the unit {unit}{instead}"));
        }
        let written = self.codec.up;
        if let Some(up) = model.up.filter(|&up| Some(up) != written) {
            let instead = written.map_or(String::new(), |up| format!(", where {up} is"));
            self.warnings.lose(format!("that {up} is up{instead}"));
        }
    }

    fn metadata(&mut self, metadata: &Metadata, feature: Feature) {
        self.check(!metadata.copyright.is_empty(), feature, "the copyright");
        self.check(!metadata.comments.is_empty(), feature, "comments");
        self.check(!metadata.entries.is_empty(), feature, "metadata");
        let has_notes = metadata.native.contains_key(ply::NOTES);
        self.check(has_notes, Feature::PlyNotes, "`obj_info`");
        if !self.stores(Feature::GltfMetadata) {
            gltf::report_losses(metadata, self.warnings);
        }
    }
}
