//! Writes glTF meshes and their primitives.

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};
use gltf::json::mesh::Mode;
use serde_json::{Value, json};

use super::attributes::{self, set_of};
use super::extensions::MESH;
use super::output::{GltfOutput, named};
use super::texture_write::MAX_UV_SETS;
use crate::formats::common::Result;
use crate::formats::common::writing::beyond_single;
use crate::models::mesh::{Material, Mesh};

impl GltfOutput<'_, '_> {
    /// Writes the `meshes` as one, relative to `origin`. Returns `None` if all are empty.
    pub fn mesh(
        &mut self,
        meshes: &[&Mesh],
        name: &str,
        origin: DVec3,
        materials: &[Material],
    ) -> Result<Option<usize>> {
        let mut primitives = Vec::new();
        for &mesh in meshes.iter().filter(|mesh| !mesh.is_empty()) {
            // glTF has no face attributes.
            let colored = mesh.with_face_colors_on_vertices();
            let mesh = colored.as_ref().unwrap_or(mesh);
            primitives.extend(self.primitives(mesh, origin, materials)?);
        }
        if primitives.is_empty() {
            return Ok(None);
        }
        let mut json = named(json!({"primitives": primitives}), name);
        if let Some(metadata) = meshes.iter().find_map(|mesh| mesh.metadata.as_ref()) {
            self.describe(&mut json, metadata, MESH);
        }
        Ok(Some(self.push("meshes", &json)))
    }

    /// A primitive for each of triangles, lines and points that the mesh has.
    fn primitives(
        &mut self,
        mesh: &Mesh,
        origin: DVec3,
        materials: &[Material],
    ) -> Result<Vec<Value>> {
        let mut common = json!({});
        let material = mesh.material.map(|at| self.material(at, &materials[at]));
        self.written.uv_sets = 0;
        if let Some((index, uv_sets)) = material {
            common["material"] = index.into();
            self.written.uv_sets = uv_sets;
        }
        if let Some(metadata) = &mesh.metadata {
            self.annotate(&mut common, metadata);
        }
        common["attributes"] = json!(self.attributes(mesh, origin)?);
        let kinds = [
            (Mode::Triangles, mesh.triangles.as_flattened()),
            (Mode::Lines, mesh.lines.as_flattened()),
            (Mode::Points, &mesh.points),
        ];
        let primitive = |(mode, indices): (Mode, &[u32])| {
            let mut json = common.clone();
            json["indices"] = self.indices(indices, mesh.positions.len()).into();
            json["mode"] = json!(mode);
            json
        };
        let present = kinds.into_iter().filter(|(_, indices)| !indices.is_empty());
        Ok(present.map(primitive).collect())
    }

    fn attributes(&mut self, mesh: &Mesh, origin: DVec3) -> Result<BTreeMap<String, usize>> {
        let count = mesh.positions.len();
        let offset = |&position: &[f64; 3]| (DVec3::from(position) - origin).as_vec3();
        let [low, high] =
            (mesh.bounds()).map_or([Vec3::ZERO; 2], |ends| ends.each_ref().map(offset));
        if !low.is_finite() || !high.is_finite() {
            return Err(beyond_single());
        }
        let mut positions = self.vectors(mesh.positions.iter().map(|p| offset(p).to_array()));
        // glTF requires bounds on positions.
        positions["min"] = json!(low.to_array());
        positions["max"] = json!(high.to_array());

        let mut accessors = vec![("POSITION".to_owned(), positions)];
        if !mesh.normals.is_empty() {
            accessors.push(("NORMAL".into(), self.vectors(mesh.normals.iter().copied())));
        }
        if !mesh.uvs.is_empty() {
            accessors.push(("TEXCOORD_0".into(), self.vectors(mesh.uvs.iter().copied())));
        }
        if !mesh.colors.is_empty() {
            let color = |at| mesh.linear_color(at).map(|value| value.clamp(0.0, 1.0));
            accessors.push(("COLOR_0".into(), self.vectors((0..count).map(color))));
        }
        let properties = mesh.vertex_properties().filter(|it| !it.is_original);
        accessors.extend(properties.filter_map(|property| attributes::write(property, self)));

        let mut attributes = BTreeMap::new();
        for (mut name, accessor) in accessors {
            // Two properties may differ only in case, which the attribute's name loses.
            while attributes.contains_key(&name) {
                name.insert(0, '_');
            }
            attributes.insert(name, self.push("accessors", &accessor));
        }
        // The sets of coordinates may have no gaps, and must reach those that textures name.
        let sets = attributes.keys().filter_map(|it| set_of(it, "TEXCOORD"));
        let mut zeros = None;
        for set in 0..sets.fold(self.written.uv_sets, u32::max).min(MAX_UV_SETS) {
            (attributes.entry(format!("TEXCOORD_{set}"))).or_insert_with(|| {
                *zeros.get_or_insert_with(|| {
                    let accessor = self.vectors(std::iter::repeat_n([0.0; 2], count));
                    self.push("accessors", &accessor)
                })
            });
        }
        Ok(attributes)
    }
}
