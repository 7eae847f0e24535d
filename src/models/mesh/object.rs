//! This file defines a model's objects, which are the nodes of its scene graph.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DAffine3;

use super::{Instance, Mesh, Metadata, Model, Shape};

/// A named thing in a model: a part, an instance, or a parent of others.
///
/// Its geometry is its `shape`, and the [`Model::meshes`] whose [`object`](Mesh::object) it is.
/// Those are in world space already, whatever its transform.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// Its name, or empty. Several objects may have the same.
    pub name: String,
    /// An index into [`Model::objects`] that is lower than its own.
    pub parent: Option<usize>,
    /// The transform from its local space to its parent's.
    pub transform: DAffine3,
    /// The shape that it is an instance of.
    pub shape: Option<Arc<Shape>>,
    /// What its file says about it.
    pub metadata: Option<Arc<Metadata>>,
}

impl Object {
    /// An object with no parent and no geometry.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }
}

/// All the geometry of one object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Body<'a> {
    /// Its name, or empty.
    pub name: &'a str,
    /// An index into [`Model::objects`], or `None` for meshes that no object owns.
    pub object: Option<usize>,
    /// Indices into [`Model::meshes`].
    pub meshes: Vec<usize>,
    /// The shape that it places.
    pub instance: Option<Instance<'a>>,
}

impl Model {
    /// The parent of an object. One that does not come before its child is ignored, which rules out cycles.
    pub(crate) fn parent_of(&self, object: usize) -> Option<usize> {
        (self.objects[object].parent).filter(|&parent| parent < object)
    }

    /// The object that owns a mesh. One that was renamed, or came from another model, has none.
    pub(crate) fn owner_of(&self, mesh: &Mesh) -> Option<usize> {
        (mesh.object).filter(|&at| self.objects.get(at).is_some_and(|o| o.name == mesh.name))
    }

    /// For each object, the transform from its space to the world.
    pub fn world_transforms(&self) -> Vec<DAffine3> {
        let mut transforms: Vec<DAffine3> = Vec::with_capacity(self.objects.len());
        for (index, object) in self.objects.iter().enumerate() {
            let parent = self.parent_of(index).map(|parent| transforms[parent]);
            transforms.push(parent.map_or(object.transform, |parent| parent * object.transform));
        }
        transforms
    }

    /// The objects that place a shape, in order.
    pub fn instances(&self) -> Vec<Instance<'_>> {
        if self.objects.iter().all(|object| object.shape.is_none()) {
            return Vec::new();
        }
        let transforms = self.world_transforms();
        let (mut instances, mut drifts) = (Vec::new(), Vec::with_capacity(transforms.len()));
        for (object, (node, &transform)) in self.objects.iter().zip(&transforms).enumerate() {
            let (parent_transform, inherited) = (self.parent_of(object))
                .map_or((DAffine3::IDENTITY, 0.0), |at| (transforms[at], drifts[at]));
            let drift = inherited + super::rounding::drift(&parent_transform, &node.transform);
            drifts.push(drift);
            instances.extend(node.shape.as_ref().map(|shape| Instance {
                object,
                name: &node.name,
                shape,
                transform,
                drift,
            }));
        }
        instances
    }

    /// Each object that has geometry, with that geometry.
    ///
    /// Meshes that no object owns count as one body for as long as their name stays the same.
    pub fn bodies(&self) -> Vec<Body<'_>> {
        let mut bodies: Vec<Body> = Vec::new();
        let mut body_of_object = HashMap::new();
        for instance in self.instances() {
            body_of_object.insert(instance.object, bodies.len());
            bodies.push(Body {
                name: instance.name,
                object: Some(instance.object),
                meshes: Vec::new(),
                instance: Some(instance),
            });
        }
        let has_instances = !bodies.is_empty();
        for (index, mesh) in self.meshes.iter().enumerate().filter(|m| !m.1.is_empty()) {
            let (name, object) = (&*mesh.name, self.owner_of(mesh));
            let continues = |last: &Body| last.object.is_none() && last.name == name;
            // An index one past the end asks for a new body.
            let at = match object {
                Some(object) => *body_of_object.entry(object).or_insert(bodies.len()),
                None if bodies.last().is_some_and(continues) => bodies.len() - 1,
                None => bodies.len(),
            };
            if at == bodies.len() {
                bodies.push(Body {
                    name,
                    object,
                    meshes: Vec::new(),
                    instance: None,
                });
            }
            bodies[at].meshes.push(index);
        }
        // The instances were listed first, so the order of the objects has to be restored.
        if has_instances {
            bodies.sort_by_key(|body| body.object.unwrap_or(usize::MAX));
        }
        bodies
    }

    /// Each shape that an object places, once.
    pub fn shapes(&self) -> Vec<&Arc<Shape>> {
        let mut seen = HashSet::new();
        let shapes = self.objects.iter().filter_map(|o| o.shape.as_ref());
        shapes.filter(|s| seen.insert(Arc::as_ptr(s))).collect()
    }

    /// Every mesh that is stored: those in world space, and those of each shape once.
    pub fn stored_meshes(&self) -> impl Iterator<Item = &Mesh> {
        let shared = self.shapes().into_iter().flat_map(|shape| shape.meshes());
        self.meshes.iter().chain(shared)
    }

    /// Gives each instance meshes of its own in [`meshes`](Self::meshes), and moves the colours of
    /// faces to their vertices.
    ///
    /// The objects stay. Only those with neither geometry nor children keep a transform.
    pub fn flatten(&mut self) {
        let mut placed = Vec::new();
        // A shape is dropped with its last instance, so that the model is never in memory twice.
        let instances = self.instances().into_iter();
        let places = Vec::from_iter(instances.map(|i| (i.object, i.transform, i.drift)));
        for (object, transform, drift) in places {
            let Object { name, shape, .. } = &mut self.objects[object];
            let Some(shape) = &shape.take() else { continue };
            let instance = Instance {
                object,
                name,
                shape,
                transform,
                drift,
            };
            placed.extend(instance.meshes());
        }
        if !placed.is_empty() {
            self.meshes.extend(placed);
            (self.meshes).sort_by_key(|mesh| mesh.object.unwrap_or(usize::MAX));
        }
        // Geometry is now in world space. An empty leaf, such as a light or a marker, has only its
        // transform to say where it is, so it takes over those of its ancestors.
        let mut transforms = self.world_transforms();
        let parents = (0..self.objects.len()).filter_map(|object| self.parent_of(object));
        for object in parents.chain(self.meshes.iter().filter_map(|mesh| self.owner_of(mesh))) {
            transforms[object] = DAffine3::IDENTITY;
        }
        for (object, transform) in self.objects.iter_mut().zip(transforms) {
            object.transform = transform;
        }
        for mesh in &mut self.meshes {
            if let Some(colored) = mesh.with_face_colors_on_vertices() {
                *mesh = colored;
            }
        }
    }

    /// Adds the geometry and the objects of a model that has the same materials.
    pub fn append(&mut self, mut other: Self) {
        let first = self.objects.len();
        for mut mesh in std::mem::take(&mut other.meshes) {
            mesh.object = other.owner_of(&mesh).map(|object| first + object);
            self.meshes.push(mesh);
        }
        for mut object in other.objects {
            object.parent = object.parent.map(|parent| first + parent);
            self.objects.push(object);
        }
    }

    /// Changes the name of each object and mesh.
    pub fn rename(&mut self, new_name: impl Fn(&str) -> String) {
        let meshes = self.meshes.iter_mut().map(|mesh| &mut mesh.name);
        for name in meshes.chain(self.objects.iter_mut().map(|object| &mut object.name)) {
            *name = new_name(name);
        }
    }
}
