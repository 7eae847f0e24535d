//! Names what a model has and a format cannot hold.
//!
//! What a format holds only in part is named by its writer, where that decides.

use super::common::error::quoted;
use super::common::text::split_word;
use super::common::warnings::Warnings;
use super::common::writing::Choices;
use super::common::{Encoding, Format};
use super::{gltf, obj, ply};
use crate::models::mesh::face_colors::CHANNELS;
use crate::models::mesh::{Material, Mesh, Metadata, Model, PropertyKind, Unit, Up};

pub(super) fn name_losses(model: &Model, choices: Choices, warnings: &mut Warnings) {
    let mut losses = Losses {
        format: match choices.format {
            Format::Glb => Format::Gltf,
            other => other,
        },
        warnings,
    };
    let mut used = vec![false; model.materials.len()];
    for mesh in model.stored_meshes().filter(|mesh| !mesh.is_empty()) {
        losses.mesh(mesh);
        mesh.material.inspect(|&material| used[material] = true);
    }
    for (material, _) in model.materials.iter().zip(used).filter(|pair| pair.1) {
        losses.material(material);
    }
    losses.structure(model, choices.encoding);
    losses.frame(model);
    losses.metadata(&model.metadata, true);
    let objects = model.objects.iter().map(|object| &object.metadata);
    for metadata in (objects.chain(model.stored_meshes().map(|mesh| &mesh.metadata))).flatten() {
        losses.metadata(metadata, false);
    }
}

struct Losses<'a> {
    /// GLB counts as glTF.
    format: Format,
    warnings: &'a mut Warnings,
}

use Format::{Gltf, Obj, Ply, Stl, ThreeMf};

impl Losses<'_> {
    /// Names `what` if the model `has` it, unless the format is one of its `holders`.
    fn check(&mut self, has: bool, holders: &[Format], what: &str) {
        if has && !holders.contains(&self.format) {
            self.warnings.lose(what);
        }
    }

    fn mesh(&mut self, mesh: &Mesh) {
        let has_others = !mesh.lines.is_empty() || !mesh.points.is_empty();
        self.check(has_others, &[Obj, Ply, Gltf], "lines and points");
        self.check(!mesh.normals.is_empty(), &[Obj, Ply, Gltf], "normals");
        let all_but_stl = &[Obj, Ply, Gltf, ThreeMf];
        self.check(!mesh.uvs.is_empty(), all_but_stl, "texture coordinates");
        self.check(!mesh.colors.is_empty(), all_but_stl, "vertex colours");
        if self.format == Obj && mesh.colors.iter().any(|color| color[3] != 1.0) {
            self.warnings.lose("the alpha of vertex colours");
        }
        for property in &mesh.vertex_properties {
            let what = format!("the vertex property {}", quoted(&property.name));
            let is_stale = property.len() != mesh.positions.len();
            self.check(
                !property.is_original,
                if is_stale { &[] } else { &[Ply, Gltf] },
                &what,
            );
        }
        for property in &mesh.face_properties {
            let own = format!("the face property {}", quoted(&property.name));
            let (holders, what): (&[_], _) = match &*property.name {
                _ if property.len() != mesh.triangles.len() => (&[], &*own),
                name if mesh.has_face_colors() && CHANNELS.contains(&name) => {
                    (all_but_stl, "face colours")
                }
                _ if property.kind == PropertyKind::Smoothing => (&[Obj, Ply], "smoothing groups"),
                obj::GROUP if !property.labels.is_empty() => (&[Obj, Ply], "groups"),
                _ => (&[Ply], &own),
            };
            self.check(true, holders, what);
        }
    }

    fn material(&mut self, material: &Material) {
        if self.format == Stl {
            return self.warnings.lose("materials");
        }
        // A material that was read from PLY is named after its image.
        let image = material
            .base_color_texture
            .as_ref()
            .map_or("", |texture| &texture.name);
        let has_name = !material.name.is_empty() && material.name != image;
        self.check(has_name, &[Obj, Gltf, ThreeMf], "the names of materials");
        let has_surface =
            (material.metallic, material.roughness) != (0.0, 1.0) || material.emissive != [0.0; 3];
        self.check(has_surface, &[Obj, Gltf], "metalness, roughness and glow");
        self.check(material.double_sided, &[Gltf], "double-sidedness");
        for (texture, holders, what) in [
            (
                &material.normal_texture,
                &[Obj, Gltf][..],
                "normal textures",
            ),
            (
                &material.emissive_texture,
                &[Obj, Gltf],
                "emissive textures",
            ),
            (&material.occlusion_texture, &[Gltf], "occlusion textures"),
            (
                &material.metallic_roughness_texture,
                &[Gltf],
                "metallic-roughness textures",
            ),
        ] {
            self.check(texture.is_some(), holders, what);
        }
        if self.format != Gltf {
            gltf::name_parts(&material.native.gltf, self.warnings);
        }
        // The glTF writer finds a place for some, and names the rest.
        for (start, _) in &material.native.mtl {
            let keyword = split_word(start).0;
            let what = format!("MTL's {}", quoted(keyword));
            self.check(!obj::has_field(keyword), &[Obj, Gltf], &what);
        }
    }

    fn structure(&mut self, model: &Model, encoding: Encoding) {
        let bodies = model.bodies();
        let has_objects = bodies.len() > 1 || bodies.iter().any(|body| !body.name.is_empty());
        let is_text_stl = (self.format, encoding) == (Stl, Encoding::Text);
        let holders = &[Obj, Gltf, ThreeMf];
        self.check(
            has_objects && !is_text_stl,
            holders,
            "objects and their names",
        );
        let has_parents = model.objects.iter().any(|object| object.parent.is_some());
        self.check(has_parents, &[Gltf, ThreeMf], "the hierarchy");
        let instances = bodies.iter().filter(|body| body.instance.is_some()).count();
        let is_shared = instances > model.shapes().len();
        self.check(
            is_shared,
            &[Gltf, ThreeMf],
            "instancing, so each instance is a copy",
        );
        self.check(!model.cameras.is_empty(), &[Gltf], "cameras");
    }

    fn frame(&mut self, model: &Model) {
        let (unit, up) = match self.format {
            Gltf => (Some(Unit::Metre), Some(Up::Y)),
            ThreeMf => (model.unit, Some(Up::Z)),
            _ => (None, None),
        };
        if let Some(own) = model.unit.filter(|&own| Some(own) != unit) {
            let instead = unit.map_or(String::new(), |unit| format!(", which becomes {unit}"));
            self.warnings.lose(format!("the unit {own}{instead}"));
        }
        if let Some(own) = model.up.filter(|&own| Some(own) != up) {
            let instead = up.map_or(String::new(), |up| format!(", where {up} is"));
            self.warnings.lose(format!("that {own} is up{instead}"));
        }
    }

    fn metadata(&mut self, metadata: &Metadata, is_whole: bool) {
        let holders: &[_] = match is_whole {
            true => &[Obj, Ply, Gltf, ThreeMf],
            false => &[Gltf, ThreeMf],
        };
        self.check(!metadata.copyright.is_empty(), holders, "the copyright");
        self.check(!metadata.comments.is_empty(), holders, "comments");
        self.check(!metadata.entries.is_empty(), holders, "metadata");
        self.check(
            metadata.native.contains_key(ply::NOTES),
            &[Ply],
            "`obj_info`",
        );
        if self.format != Gltf {
            gltf::name_parts(metadata, self.warnings);
        }
    }
}
