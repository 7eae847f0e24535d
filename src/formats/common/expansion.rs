//! Expands a model's instances into meshes in world space, for the formats that have no instances.

use std::borrow::Cow;

use super::Result;
use super::budget::over_limit;
use super::stream::probe_memory;
use super::writing::Writing;
use crate::models::mesh::{Mesh, Metadata, Model};

/// One object in world space. It has at least one mesh, and none of them is empty.
pub(crate) struct Expanded<'a> {
    pub name: &'a str,
    /// Whether it is in `Model::objects`. Otherwise it is just consecutive meshes with one name.
    pub is_listed: bool,
    pub metadata: Option<&'a Metadata>,
    pub meshes: Vec<Cow<'a, Mesh>>,
}

pub(crate) fn expand<'a>(model: &'a Model, writing: &Writing) -> Result<Vec<Expanded<'a>>> {
    // Instancing can multiply a model's size without bound, so the total is checked before copying.
    let copies = model.instances().iter().map(|i| i.shape.memory()).sum();
    if copies > writing.memory_limit {
        let what = "this format has no instances, and a copy of each";
        return Err(over_limit(what, writing.memory_limit));
    }
    probe_memory(copies)?;
    let bodies = model.bodies().into_iter().map(|body| {
        let direct = body.meshes.iter().map(|&index| &model.meshes[index]);
        let placed = body.instance.iter().flat_map(|instance| instance.meshes());
        let meshes = direct.map(Cow::Borrowed).chain(placed.map(Cow::Owned));
        Expanded {
            name: body.name,
            is_listed: body.object.is_some(),
            metadata: (body.object).and_then(|at| model.objects[at].metadata.as_deref()),
            meshes: meshes.filter(|mesh| !mesh.is_empty()).collect(),
        }
    });
    Ok(bodies.filter(|body| !body.meshes.is_empty()).collect())
}

pub(crate) fn all_meshes<'a>(objects: &'a [Expanded]) -> Vec<&'a Mesh> {
    let meshes = objects.iter().flat_map(|object| &object.meshes);
    meshes.map(Cow::as_ref).collect()
}

/// Moves the colours of faces to their vertices.
pub(crate) fn move_face_colors(objects: &mut [Expanded]) {
    for mesh in objects.iter_mut().flat_map(|object| &mut object.meshes) {
        if let Some(colored) = mesh.with_face_colors_on_vertices() {
            *mesh = Cow::Owned(colored);
        }
    }
}
