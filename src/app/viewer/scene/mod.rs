//! A scene is a model, together with the same geometry packed into parts for the clipper.

mod arrange;
mod builtin;
mod objects;
mod parts;
mod pieces;
mod solids;
mod source;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use clipspace::mesh::{Aabb, Model};
use glam::{DMat4, DVec3, DVec4};

use crate::app::notation::to_step;
pub use builtin::Builtin;
pub use objects::{ObjectSet, Objects, Owners};
pub use parts::{Image, InstanceSource, Part, Surface, VertexAttributes};
pub use pieces::Piece;
pub use source::SceneSource;

/// The bounding box of `boxes`. It always has a size, so that a camera can be fitted to it.
fn bounds_to_frame(boxes: impl IntoIterator<Item = [[f64; 3]; 2]>) -> Aabb {
    match Aabb::around(boxes.into_iter().flatten()).corners() {
        [min, max] if min.cmpgt(max).any() => Aabb::new(DVec3::NEG_ONE, DVec3::ONE),
        [min, max] if min == max => Aabb::new(min - 1.0, max + 1.0),
        [min, max] => Aabb::new(min, max),
    }
}

/// The smallest difference of coordinates that is shown: twenty times what `f32` may move a pick by.
pub fn resolution(bounds: Aabb) -> f64 {
    1e-5 * bounds.radius()
}

pub struct Scene {
    pub source: SceneSource,
    pub model: Model,
    pub bounds: Aabb,
    pub objects: Objects,
    /// The model's geometry, centred on the origin, where `f32` is most precise.
    pub parts: Vec<Arc<Part>>,
    /// Whether some vertices have a `w` other than one.
    pub is_projective: bool,
    /// The points of the world whose `w` is written beside them.
    pub labelled: Vec<DVec4>,
    /// What the colours of a built-in scene mean.
    pub legend: Vec<(egui::Color32, String)>,
    pub about: String,
    /// The settings that the scene opens with, as on the command line.
    pub flags: Vec<String>,
    pub warnings: Vec<String>,
}

impl Scene {
    /// A scene that has no parts yet.
    fn new(source: SceneSource, model: Model, bounds: Aabb) -> Self {
        Self {
            source,
            parts: Vec::new(),
            objects: Objects::of(&model),
            labelled: Vec::new(),
            legend: Vec::new(),
            model,
            bounds,
            is_projective: false,
            about: String::new(),
            flags: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// `weights` holds the `w` of each mesh's vertices, or nothing where they are all one.
    fn with_parts(mut self, weights: &[Vec<f64>]) -> Self {
        let owners = &self.objects.owners;
        let origin = self.bounds.center();
        self.parts = arrange::arrange(&self.model, weights, owners, origin, &mut self.warnings);
        self.is_projective = weights.iter().any(|weights| !weights.is_empty());
        self
    }

    /// The matrix from the parts' coordinates to the world.
    pub fn placement(&self) -> DMat4 {
        DMat4::from_translation(self.bounds.center())
    }

    /// Takes a plane of the world into the coordinates of the parts. It is pushed out by their `f32`
    /// rounding error, so that a face that lies in the plane is kept.
    pub fn local_plane(&self, plane: DVec4) -> [f32; 4] {
        let plane = self.placement().transpose() * plane / plane.truncate().abs().max_element();
        let slack = 4.0 * f64::from(f32::EPSILON) * self.bounds.radius();
        (plane + slack * DVec4::W).as_vec4().into()
    }

    /// Arranges other geometry in the same coordinates as the parts.
    pub fn arrange(&self, model: &Model, owners: &Owners) -> Vec<Arc<Part>> {
        arrange::arrange(model, &[], owners, self.bounds.center(), &mut Vec::new())
    }

    pub fn model_without(&self, hidden: &BTreeSet<usize>) -> Cow<'_, Model> {
        match hidden.is_empty() {
            true => Cow::Borrowed(&self.model),
            false => Cow::Owned(self.model.with_bodies(|body| !hidden.contains(&body))),
        }
    }

    /// The AABB of the objects that pass `test`, or that of the scene if all or none do.
    pub fn bounds_of(&self, test: impl Fn(usize) -> bool) -> Aabb {
        let entries = self.objects.entries.iter().enumerate();
        let chosen: Vec<_> = entries.filter(|entry| test(entry.0)).collect();
        match chosen.len() {
            count if count == 0 || count == self.objects.entries.len() => self.bounds,
            _ => bounds_to_frame(chosen.iter().filter_map(|(_, entry)| entry.bounds)),
        }
    }

    /// How wide its points are drawn unless asked otherwise, if it has any.
    pub fn default_point_size(&self) -> Option<f64> {
        let mut parts = self.parts.iter();
        let points = parts.find(|part| part.topology == clipspace::Topology::Points);
        points.map(|part| part.default_point_size().into())
    }

    /// Sets to zero each coordinate that is within the rounding error of the parts.
    pub fn without_noise(&self, vector: DVec3) -> DVec3 {
        let noise = 4.0 * f64::from(f32::EPSILON) * self.bounds.radius();
        vector.map(|x| if x.abs() <= noise { 0.0 } else { x })
    }

    /// A point's coordinates as text, with the digits that this scene needs.
    pub fn coordinates(&self, point: DVec3) -> [String; 3] {
        let step = resolution(self.bounds);
        point.to_array().map(|value| to_step(value, step))
    }
}
