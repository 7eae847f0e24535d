//! Making models out of some of a model's geometry.

use std::collections::{BTreeMap, HashSet};

use super::{Mesh, Model, Object};

/// Makes portions of a model, such as the sides of a cut. Each costs what it holds.
#[derive(Debug)]
pub(crate) struct Portions<'a> {
    model: &'a Model,
    /// The objects with no geometry in or below them, such as lights and markers, by their parent.
    bare: BTreeMap<Option<usize>, Vec<usize>>,
}

impl Model {
    /// A copy with only those of its [`bodies`](Self::bodies) whose index passes `keep`, and the
    /// objects that they hang from.
    pub fn with_bodies(&self, keep: impl Fn(usize) -> bool) -> Self {
        let bodies = self.bodies();
        let kept = || {
            (0..bodies.len())
                .filter(|&at| keep(at))
                .map(|at| &bodies[at])
        };
        let mut meshes: Vec<_> = kept().flat_map(|body| &body.meshes).collect();
        meshes.sort();
        let meshes = meshes.into_iter().map(|&mesh| self.meshes[mesh].clone());
        let instances = kept().filter_map(|body| Some(body.instance?.object));
        Portions::new(self).model(meshes.collect(), instances)
    }
}

impl<'a> Portions<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut is_filled: Vec<_> = model.objects.iter().map(|o| o.shape.is_some()).collect();
        for object in model.meshes.iter().filter_map(|mesh| model.owner_of(mesh)) {
            is_filled[object] = true;
        }
        let mut bare = BTreeMap::<_, Vec<_>>::new();
        for object in (0..is_filled.len()).rev() {
            match (is_filled[object], model.parent_of(object)) {
                (true, Some(parent)) => is_filled[parent] = true,
                (true, None) => {}
                (false, parent) => bare.entry(parent).or_default().push(object),
            }
        }
        Self { model, bare }
    }

    /// A model with these `meshes` in world space, and the shapes of the objects in `instances`.
    ///
    /// It has only the objects that lead to those, numbered anew, and what hangs from them that
    /// never had geometry. The writers leave out the materials that it does not use.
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
        let bare_in = |parent| self.bare.get(&parent).into_iter().flatten().copied();
        let owners = meshes.iter().filter_map(|mesh| mesh.object);
        let mut pending: Vec<_> = (owners.chain(instances.iter().copied()))
            .chain(bare_in(None))
            .collect();
        let mut numbers = BTreeMap::new();
        while let Some(object) = pending.pop() {
            if numbers.insert(object, 0).is_none() {
                pending.extend(bare_in(Some(object)).chain(model.parent_of(object)));
            }
        }
        (numbers.values_mut().enumerate()).for_each(|(new, number)| *number = new);
        let copy = |&index: &usize| {
            let object = &model.objects[index];
            Object {
                name: object.name.clone(),
                parent: model.parent_of(index).map(|parent| numbers[&parent]),
                transform: object.transform,
                shape: object.shape.clone().filter(|_| instances.contains(&index)),
                metadata: object.metadata.clone(),
            }
        };
        for mesh in &mut meshes {
            mesh.object = mesh.object.map(|object| numbers[&object]);
        }
        Model {
            meshes,
            objects: numbers.keys().map(copy).collect(),
            ..model.empty_like()
        }
    }
}
