//! A model's objects as meshes in world space, for the formats that have no instances.

use std::borrow::Cow;

use super::Result;
use super::budget::over_limit;
use super::stream::reserve;
use super::writing::Writing;
use crate::models::mesh::{Mesh, Metadata, Model};

/// One object. It has a mesh, and none is empty.
pub(crate) struct Expanded<'a> {
    pub name: &'a str,
    /// Whether the model lists it, and it is not just a run of meshes with one name.
    pub is_listed: bool,
    pub metadata: Option<&'a Metadata>,
    pub meshes: Vec<Cow<'a, Mesh>>,
}

pub(crate) fn expand<'a>(model: &'a Model, writing: &Writing) -> Result<Vec<Expanded<'a>>> {
    let copies = model.instances().iter().map(|i| i.shape.memory()).sum();
    if copies > writing.memory_limit {
        let what = "this format has no instances, and a copy of each";
        return Err(over_limit(what, writing.memory_limit));
    }
    reserve(&mut Vec::<u8>::new(), copies)?;
    let bodies = model.bodies().into_iter().map(|body| {
        let own = body
            .meshes
            .iter()
            .map(|&at| Cow::Borrowed(&model.meshes[at]));
        let placed = body
            .instance
            .iter()
            .flat_map(|i| i.meshes())
            .map(Cow::Owned);
        Expanded {
            name: body.name,
            is_listed: body.object.is_some(),
            metadata: (body.object).and_then(|at| model.objects[at].metadata.as_deref()),
            meshes: own.chain(placed).filter(|mesh| !mesh.is_empty()).collect(),
        }
    });
    Ok(bodies.filter(|body| !body.meshes.is_empty()).collect())
}

/// Moves the colours of faces to their vertices.
pub(crate) fn move_face_colors(objects: &mut [Expanded]) {
    for mesh in objects.iter_mut().flat_map(|object| &mut object.meshes) {
        if let Some(colored) = mesh.with_face_colors_on_vertices() {
            *mesh = Cow::Owned(colored);
        }
    }
}
