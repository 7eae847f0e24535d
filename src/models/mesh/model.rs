//! This file defines the model, which is the same whatever format it was read from.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec3;

use super::{Instance, Material, Mesh, Metadata, Object, SceneCamera, Unit, Up};

/// Meshes in world space and instances of shared shapes, with their materials.
///
/// Two models are equal if their geometry, materials and cameras are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// One mesh for each object and material, with node transforms applied.
    ///
    /// They are all of the geometry, unless an object has a [`shape`](Object::shape).
    pub meshes: Vec<Mesh>,
    /// What [`Mesh::material`] refers to.
    pub materials: Vec<Material>,
    /// The cameras placed in the scene.
    pub cameras: Vec<SceneCamera>,
    /// The objects and their hierarchy, parents first.
    pub objects: Vec<Object>,
    /// The length that a coordinate of 1 stands for, if the file says.
    pub unit: Option<Unit>,
    /// Which way is up, if the file says.
    pub up: Option<Up>,
    /// What else the file says about the whole.
    pub metadata: Metadata,
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.instances(), other.instances());
        let same = |(a, b): (&Instance, &Instance)| {
            (a.name, a.transform, a.shape) == (b.name, b.transform, b.shape)
        };
        (&self.meshes, &self.materials) == (&other.meshes, &other.materials)
            && self.cameras == other.cameras
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(same)
    }
}

/// A mesh whose parts do not fit together, from [`Model::validate`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("mesh {mesh} {cause}")]
#[non_exhaustive]
pub struct InvalidMesh {
    /// An index into [`Model::meshes`], or past those into [`Model::stored_meshes`].
    pub mesh: usize,
    /// What is wrong with it.
    pub cause: String,
}

impl Model {
    /// A model with the same materials, cameras and metadata, and no meshes or objects.
    pub(crate) fn empty_like(&self) -> Self {
        Self {
            meshes: Vec::new(),
            materials: self.materials.clone(),
            cameras: self.cameras.clone(),
            objects: Vec::new(),
            unit: self.unit,
            up: self.up,
            metadata: self.metadata.clone(),
        }
    }

    /// The minimum and maximum corner of the bounding box of all finite positions, if there are any.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let mut found = bounds(self.meshes.iter().filter_map(Mesh::bounds).flatten());
        for instance in self.instances() {
            let with =
                |more: Option<[[f64; 3]; 2]>| bounds([found, more].into_iter().flatten().flatten());
            // The tight box may cost a pass over the vertices, so it is found only if the loose one sticks out.
            if with(instance.bounds()) != found {
                found = with(instance.exact_bounds());
            }
        }
        found
    }

    /// The number of triangles in all meshes and instances.
    pub fn triangle_count(&self) -> usize {
        self.total(|mesh| mesh.triangles.len())
    }

    /// The sum of `count` over all meshes, with those of a shape once for each instance.
    pub fn total(&self, count: impl Fn(&Mesh) -> usize) -> usize {
        let shapes = self.objects.iter().filter_map(|o| o.shape.as_ref());
        let meshes = self.meshes.iter().chain(shapes.flat_map(|s| s.meshes()));
        meshes.map(count).fold(0, usize::saturating_add)
    }

    /// The area of all triangles.
    pub fn area(&self) -> f64 {
        let area_of = |meshes: &[Mesh]| meshes.iter().fold(0.0, |sum, mesh| sum + mesh.area());
        let mut known = HashMap::new();
        let placed = |instance: &Instance| {
            let area = known.entry(Arc::as_ptr(instance.shape));
            instance.area(|| *area.or_insert_with(|| area_of(instance.shape.meshes())))
        };
        (self.instances().iter().map(placed)).fold(area_of(&self.meshes), |sum, area| sum + area)
    }

    /// Checks that every index is in range and every attribute has the right length.
    ///
    /// A model read from a file always passes.
    pub fn validate(&self) -> Result<(), InvalidMesh> {
        for (index, mesh) in self.stored_meshes().enumerate() {
            if let Some(cause) = mesh.fault(self.materials.len()) {
                return Err(InvalidMesh { mesh: index, cause });
            }
        }
        Ok(())
    }
}

impl From<Mesh> for Model {
    fn from(mesh: Mesh) -> Self {
        Self {
            meshes: vec![mesh],
            ..Self::default()
        }
    }
}

/// The minimum and maximum corner of the bounding box of the finite `positions`, if there are any.
pub(crate) fn bounds(positions: impl Iterator<Item = [f64; 3]>) -> Option<[[f64; 3]; 2]> {
    let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for position in positions.map(DVec3::from) {
        // Nearly every position is inside the box already, so the test for finiteness is seldom reached.
        if !(position.cmpgt(low) & position.cmplt(high)).all() && position.is_finite() {
            (low, high) = (low.min(position), high.max(position));
        }
    }
    low.is_finite().then(|| [low.to_array(), high.to_array()])
}
