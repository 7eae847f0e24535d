//! The objects of a model, where they are, and how finely their numbers can be trusted.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::models::boxes::Aabb;
use crate::models::mesh::placement::largest_stretch;
use crate::models::mesh::rounding::SINGLE;
use crate::models::mesh::{Body, Mesh, Model, Precision, Shape};
use crate::models::section::tolerance::Tolerance;

/// Where the meshes of a source are.
#[derive(Clone)]
pub(super) enum Geometry<'a> {
    /// In the world.
    Own(Vec<&'a Mesh>),
    /// In a space of their own, which others share.
    Shared(&'a Arc<Shape>, DAffine3),
}

/// Meshes that belong to one object.
#[derive(Clone)]
pub(super) struct Source<'a> {
    /// An index into [`Model::bodies`].
    pub body: usize,
    pub geometry: Geometry<'a>,
    /// In the world.
    pub bounds: Aabb,
    /// How far it may be from where it was meant, beyond what its meshes show.
    pub drift: f64,
    /// Whether it closes the section. Such triangles hide lines, and have none of their own.
    pub is_cap: bool,
}

impl<'a> Source<'a> {
    pub fn in_world(body: usize, meshes: Vec<&'a Mesh>, drift: f64) -> Self {
        Self {
            body,
            bounds: Aabb::around(meshes.iter().filter_map(|mesh| mesh.bounds()).flatten()),
            geometry: Geometry::Own(meshes),
            drift,
            is_cap: false,
        }
    }

    /// Every object with triangles or lines. An instance costs nothing for its vertices.
    pub fn all(model: &'a Model, bodies: &[Body<'a>]) -> Vec<Self> {
        let mut sources = Vec::with_capacity(bodies.len());
        for (number, body) in bodies.iter().enumerate() {
            if !body.meshes.is_empty() {
                let meshes = body.meshes.iter().map(|&mesh| &model.meshes[mesh]);
                sources.push(Self::in_world(number, meshes.collect(), 0.0));
            }
            sources.extend(body.instance.map(|instance| Self {
                body: number,
                geometry: Geometry::Shared(instance.shape, instance.transform),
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
            Geometry::Own(meshes) => meshes.clone(),
            Geometry::Shared(shape, _) => shape.meshes().iter().collect(),
        }
    }

    pub fn primitives(&self) -> usize {
        let count = |mesh: &Mesh| mesh.triangles.len() + mesh.lines.len();
        match &self.geometry {
            Geometry::Own(meshes) => meshes.iter().copied().map(count).sum(),
            Geometry::Shared(shape, _) => shape.meshes().iter().map(count).sum(),
        }
    }

    /// The address of its shape, if it is an instance.
    pub fn shape(&self) -> Option<usize> {
        match self.geometry {
            Geometry::Own(_) => None,
            Geometry::Shared(shape, _) => Some(Arc::as_ptr(shape).addr()),
        }
    }

    pub fn transform(&self) -> DAffine3 {
        match self.geometry {
            Geometry::Own(_) => DAffine3::IDENTITY,
            Geometry::Shared(_, transform) => transform,
        }
    }

    /// The box round its meshes in their own space.
    pub fn own_bounds(&self) -> Aabb {
        match self.geometry {
            Geometry::Own(_) => self.bounds,
            Geometry::Shared(shape, _) => Aabb::around(shape.bounds().into_iter().flatten()),
        }
    }

    /// How far a coordinate of its meshes may be off, in their own space.
    pub fn own_rounding(&self) -> f64 {
        rounding_of(&self.meshes(), &self.own_bounds())
    }

    /// The same in the world.
    pub fn rounding(&self, own_rounding: f64) -> f64 {
        own_rounding * largest_stretch(&self.transform()) + self.drift
    }
}

/// What the file's digits say, or half a step of `f32` if every coordinate is one.
pub(super) fn rounding_of(meshes: &[&Mesh], bounds: &Aabb) -> f64 {
    let mut positions = meshes.iter().flat_map(|mesh| &mesh.positions);
    let is_single = |&p: &[f64; 3]| Precision::SINGLE.round(p) == p || !DVec3::from(p).is_finite();
    let single = match positions.all(is_single) {
        true => SINGLE * bounds.min.abs().max(bounds.max.abs()).max_element(),
        false => 0.0,
    };
    let stated = meshes.iter().map(|mesh| mesh.rounding());
    stated.fold(single, f64::max)
}

/// Finds the distance within which two points of an object count as one, by the rule of a section.
#[derive(Clone, Copy)]
pub(super) struct Epsilon {
    /// The caller's choice.
    given: Option<f64>,
    scene_size: f64,
}

impl Epsilon {
    pub fn new(given: Option<f64>, scene_size: f64) -> Self {
        Self { given, scene_size }
    }

    /// The same in a space that is stretched by `factor` on its way to the world.
    pub fn before_stretch(self, factor: f64) -> Self {
        Self::new(
            self.given.map(|given| given / factor),
            self.scene_size / factor,
        )
    }

    pub fn of(self, rounding: f64, bounds: &Aabb) -> f64 {
        let rounding = if self.given.is_some() { 0.0 } else { rounding };
        Tolerance::new(Precision::Double, self.given, self.scene_size)
            .with_rounding(rounding, self.scene_size)
            .epsilon(&[bounds.min, bounds.max])
    }
}
