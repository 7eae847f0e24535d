//! This file builds a model from a subset of another's geometry, with the part of the hierarchy that it needs.

use std::collections::{BTreeMap, HashSet};

use super::{Mesh, Model, Object};

/// Builds subsets of one model, such as the sides of a cut. The time for each depends on its own
/// size, and not on that of the whole model.
#[derive(Debug)]
pub(crate) struct Portions<'a> {
    model: &'a Model,
    /// The objects with no geometry in or below them, such as lights and markers, by their parent.
    empties: BTreeMap<Option<usize>, Vec<usize>>,
}

impl Model {
    /// A copy with only those of its [`bodies`](Self::bodies) whose index passes `keep`, and the
    /// ancestors of their objects.
    pub fn with_bodies(&self, keep: impl Fn(usize) -> bool) -> Self {
        let bodies = self.bodies();
        let indices = 0..bodies.len();
        let kept = || indices.clone().filter(|&at| keep(at)).map(|at| &bodies[at]);
        let mut meshes: Vec<_> = kept().flat_map(|body| &body.meshes).collect();
        meshes.sort();
        let meshes = meshes.into_iter().map(|&mesh| self.meshes[mesh].clone());
        let instances = kept().filter_map(|body| Some(body.instance?.object));
        Portions::new(self).model(meshes.collect(), instances)
    }
}

impl<'a> Portions<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut has_geometry: Vec<_> = model.objects.iter().map(|o| o.shape.is_some()).collect();
        for object in model.meshes.iter().filter_map(|mesh| model.owner_of(mesh)) {
            has_geometry[object] = true;
        }
        let mut empties = BTreeMap::<_, Vec<_>>::new();
        // Children come after their parents, so one backward pass carries the flag up to the roots.
        for object in (0..has_geometry.len()).rev() {
            match (has_geometry[object], model.parent_of(object)) {
                (true, Some(parent)) => has_geometry[parent] = true,
                (true, None) => {}
                (false, parent) => empties.entry(parent).or_default().push(object),
            }
        }
        Self { model, empties }
    }

    /// A model with these `meshes` in world space, and the shapes of the objects in `instances`.
    ///
    /// It keeps only their objects, the ancestors of those, and the descendants that never had
    /// geometry, all with new indices. The writers leave out the materials that it does not use.
    pub fn model(
        &self,
        mut meshes: Vec<Mesh>,
        instances: impl IntoIterator<Item = usize>,
    ) -> Model {
        let model = self.model;
        let instances: HashSet<_> = instances.into_iter().collect();
        for mesh in &mut meshes {
            mesh.object = model.owner_of(mesh);
        }
        let empties_in = |parent| self.empties.get(&parent).into_iter().flatten().copied();
        let owners = meshes.iter().filter_map(|mesh| mesh.object);
        let mut pending: Vec<_> = (owners.chain(instances.iter().copied()))
            .chain(empties_in(None))
            .collect();
        let mut new_indices = BTreeMap::new();
        while let Some(object) = pending.pop() {
            if new_indices.insert(object, 0).is_none() {
                pending.extend(empties_in(Some(object)).chain(model.parent_of(object)));
            }
        }
        // The map is sorted by the old index, so parents still come before their children.
        (new_indices.values_mut().enumerate()).for_each(|(new, index)| *index = new);
        let copy = |&index: &usize| {
            let object = &model.objects[index];
            Object {
                name: object.name.clone(),
                parent: model.parent_of(index).map(|parent| new_indices[&parent]),
                transform: object.transform,
                shape: object.shape.clone().filter(|_| instances.contains(&index)),
                metadata: object.metadata.clone(),
            }
        };
        for mesh in &mut meshes {
            mesh.object = mesh.object.map(|object| new_indices[&object]);
        }
        Model {
            meshes,
            objects: new_indices.keys().map(copy).collect(),
            ..model.empty_like()
        }
    }
}
