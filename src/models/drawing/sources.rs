//! This file lists the objects of a model that can be drawn, with their bounds and their rounding error.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::models::boxes::Aabb;
use crate::models::mesh::placement::max_scale;
use crate::models::mesh::rounding::SINGLE;
use crate::models::mesh::{Body, Mesh, Model, Precision, Shape};
use crate::models::section::tolerance::Tolerance;

/// The meshes of a source.
#[derive(Clone)]
pub(super) enum Geometry<'a> {
    /// Meshes in world space.
    World(Vec<&'a Mesh>),
    /// An instance: a shared shape, and its transform to world space.
    Instance(&'a Arc<Shape>, DAffine3),
}

/// Meshes that belong to one object.
#[derive(Clone)]
pub(super) struct Source<'a> {
    /// An index into [`Model::bodies`].
    pub body: usize,
    pub geometry: Geometry<'a>,
    /// Its bounding box in world space.
    pub bounds: Aabb,
    /// An error in its position that its meshes do not show, such as the rounding of its transform.
    pub drift: f64,
    /// Whether it is a cap of the section. A cap hides lines, and has no feature edges of its own.
    pub is_cap: bool,
}

impl<'a> Source<'a> {
    pub fn in_world(body: usize, meshes: Vec<&'a Mesh>, drift: f64) -> Self {
        Self {
            body,
            bounds: Aabb::around(meshes.iter().filter_map(|mesh| mesh.bounds()).flatten()),
            geometry: Geometry::World(meshes),
            drift,
            is_cap: false,
        }
    }

    /// Lists every object that has triangles or lines, without visiting the vertices of instances.
    pub fn all(model: &'a Model, bodies: &[Body<'a>]) -> Vec<Self> {
        let mut sources = Vec::with_capacity(bodies.len());
        for (index, body) in bodies.iter().enumerate() {
            if !body.meshes.is_empty() {
                let meshes = body.meshes.iter().map(|&mesh| &model.meshes[mesh]);
                sources.push(Self::in_world(index, meshes.collect(), 0.0));
            }
            sources.extend(body.instance.map(|instance| Self {
                body: index,
                geometry: Geometry::Instance(instance.shape, instance.transform),
                bounds: Aabb::around(instance.bounds().into_iter().flatten()),
                drift: instance.drift,
                is_cap: false,
            }));
        }
        sources.retain(|source| source.primitives() > 0);
        sources
    }

    pub fn meshes(&self) -> Vec<&'a Mesh> {
        match &self.geometry {
            Geometry::World(meshes) => meshes.clone(),
            Geometry::Instance(shape, _) => shape.meshes().iter().collect(),
        }
    }

    pub fn primitives(&self) -> usize {
        let count = |mesh: &Mesh| mesh.triangles.len() + mesh.lines.len();
        match &self.geometry {
            Geometry::World(meshes) => meshes.iter().copied().map(count).sum(),
            Geometry::Instance(shape, _) => shape.meshes().iter().map(count).sum(),
        }
    }

    /// The address of its shape, if it is an instance. This identifies the instances of one shape.
    pub fn shape(&self) -> Option<usize> {
        match self.geometry {
            Geometry::World(_) => None,
            Geometry::Instance(shape, _) => Some(Arc::as_ptr(shape).addr()),
        }
    }

    pub fn transform(&self) -> DAffine3 {
        match self.geometry {
            Geometry::World(_) => DAffine3::IDENTITY,
            Geometry::Instance(_, transform) => transform,
        }
    }

    /// The bounding box of its meshes in their local space.
    pub fn local_bounds(&self) -> Aabb {
        match self.geometry {
            Geometry::World(_) => self.bounds,
            Geometry::Instance(shape, _) => Aabb::around(shape.bounds().into_iter().flatten()),
        }
    }

    /// The rounding error of its meshes in their local space. It is what the reader estimated, or
    /// the error of `f32` if that is larger and every coordinate is an `f32`.
    pub fn local_rounding(&self) -> f64 {
        let meshes = self.meshes();
        let mut positions = meshes.iter().flat_map(|mesh| &mesh.positions);
        let is_single =
            |&p: &[f64; 3]| Precision::SINGLE.round(p) == p || !DVec3::from(p).is_finite();
        let Aabb { min, max } = self.local_bounds();
        let single = match positions.all(is_single) {
            true => SINGLE * min.abs().max(max.abs()).max_element(),
            false => 0.0,
        };
        let stated = meshes.iter().map(|mesh| mesh.rounding());
        stated.fold(single, f64::max)
    }

    /// The rounding error in world space, given that in local space.
    pub fn rounding(&self, local_rounding: f64) -> f64 {
        local_rounding * max_scale(&self.transform()) + self.drift
    }
}

/// Finds the distance within which two points of an object count as one, by the same rule as a section.
#[derive(Clone, Copy)]
pub(super) struct Epsilon {
    /// The caller's tolerance, which replaces the estimate.
    given: Option<f64>,
    scene_size: f64,
}

impl Epsilon {
    pub fn new(given: Option<f64>, scene_size: f64) -> Self {
        Self { given, scene_size }
    }

    /// The rule for a local space that is scaled by `factor` on its way to the world.
    pub fn before_scale(self, factor: f64) -> Self {
        let given = self.given.map(|given| given / factor);
        Self::new(given, self.scene_size / factor)
    }

    /// The epsilon of an object with this rounding error and these bounds.
    pub fn of(self, rounding: f64, bounds: &Aabb) -> f64 {
        let rounding = if self.given.is_some() { 0.0 } else { rounding };
        Tolerance::new(Precision::Double, self.given, self.scene_size)
            .with_rounding(rounding, self.scene_size)
            .epsilon(&[bounds.min, bounds.max])
    }
}
