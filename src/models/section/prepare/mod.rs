//! Checks the model, and decides which of its objects are cut together as a [`Group`].
//!
//! Each object is first cut alone, so nothing that touches or overlaps it can change its section.
//! Those that turn out to be only part of a solid are then cut again, with their neighbours.

mod budget;
mod join;
mod shells;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;

use super::boxes::Aabb;
use super::cancel::Cancel;
use super::cutter::Settings;
use super::output::Owner;
use super::tolerance::{Tolerance, WIDEST_TOLERANCE};
use super::{QuickMap, SectionError};
use crate::clipping::data::error::check_size;
use crate::models::mesh::{Body, InvalidMesh, Mesh, Model};
pub(super) use budget::{PIECE_BYTES, SEGMENT_BYTES};
pub(super) use join::JoinHints;
use shells::Shells;
pub(super) use shells::{Hole, HoleShape};

/// The model's size is estimated from up to this many vertices of each mesh. It only scales
/// tolerances, so it is not worth a pass over them all.
const SIZE_SAMPLES: usize = 256;
/// How often objects are regrouped. The first round joins those whose open ends meet. Only then is
/// there a loop that may turn out to be the inner wall of another object, which the second joins.
const REGROUPING_ROUNDS: usize = 2;

/// One mesh in world space.
#[derive(Debug)]
pub(crate) struct PlacedMesh<'a> {
    pub mesh: Cow<'a, Mesh>,
    /// An index into [`Scene::bodies`].
    pub body: usize,
    /// An index into [`Model::stored_meshes`].
    pub mesh_index: usize,
}

/// A triangle of a group: the index of its part, and its index in that part's mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Face {
    pub part: u32,
    pub index: u32,
}

/// The meshes of objects that are cut together. Each mesh is called a part.
pub(crate) struct Group<'a> {
    pub parts: Vec<PlacedMesh<'a>>,
    pub tolerance: Tolerance,
    pub max_gap: Option<f64>,
    pub cancel: Cancel,
    shells: OnceLock<Shells>,
}

impl<'a> Group<'a> {
    /// The group's connected components. They cost more than a cut, so they are only found on
    /// demand.
    pub fn shells(&self) -> &Shells {
        self.shells.get_or_init(|| Shells::new(&self.parts))
    }

    pub fn part(&self, face: Face) -> &PlacedMesh<'a> {
        &self.parts[face.part as usize]
    }

    /// The owner of a curve that `face` leaves in the plane with this index.
    pub fn owner(&self, plane: u32, face: Face) -> Owner {
        Owner {
            plane: plane as usize,
            body: self.part(face).body,
            mesh: self.part(face).mesh_index,
        }
    }

    #[inline]
    pub fn corners(&self, face: Face) -> [DVec3; 3] {
        let mesh = &*self.part(face).mesh;
        mesh.triangles[face.index as usize].map(|at| mesh.positions[at as usize].into())
    }
}

/// A model that is ready to be cut.
#[derive(Debug)]
pub(crate) struct Scene<'a> {
    pub model: &'a Model,
    pub bodies: Vec<Body<'a>>,
    pub settings: Settings,
    /// The AABB of a sample of the vertices.
    pub bounds: Aabb,
    /// The least tolerance of any object. A group widens it if its coordinates were rounded.
    pub tolerance: Tolerance,
    /// Where each shape's meshes start in [`Model::stored_meshes`], by the shape's address.
    shapes: QuickMap<usize, usize>,
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, settings: &Settings) -> Result<Self, SectionError> {
        (model.stored_meshes().enumerate()).try_for_each(|(index, mesh)| check(index, mesh))?;
        let mut shapes = QuickMap::default();
        let mut next = model.meshes.len();
        for shape in model.shapes() {
            shapes.insert(Arc::as_ptr(shape).addr(), next);
            next += shape.meshes().len();
        }
        let bodies = model.bodies();
        let samples = model.meshes.iter().flat_map(|mesh| {
            let step = mesh.positions.len() / SIZE_SAMPLES + 1;
            mesh.positions.iter().step_by(step).copied()
        });
        let placed = bodies.iter().filter_map(|body| body.instance?.bounds());
        let points = samples.chain(placed.flatten()).map(DVec3::from);
        let bounds = Aabb::around(points.filter(|point| point.is_finite()));
        Ok(Self {
            model,
            bodies,
            settings: settings.clone(),
            bounds,
            tolerance: Tolerance::new(settings.precision, settings.tolerance, bounds.size()),
            shapes,
        })
    }

    /// A padded AABB of a body that is nothing but an instance. It is found without reading a
    /// vertex.
    pub fn instance_bounds(&self, body: usize) -> Option<Aabb> {
        let body = &self.bodies[body];
        let bounds = body.instance.filter(|_| body.meshes.is_empty())?.bounds()?;
        // The instance's own tolerance is unknown until its vertices are read, so allow the widest.
        Some(Aabb::around(bounds).grown(self.bounds.size() * WIDEST_TOLERANCE))
    }

    /// Does the `work` on each of the `bodies`, or on several together where they make one solid.
    pub fn for_each_group<T: Send>(
        &self,
        bodies: &[usize],
        work: impl Fn(Group<'a>) -> (T, JoinHints) + Sync,
    ) -> Vec<T> {
        let alone = bodies.par_iter().map(|&body| work(self.group(&[body])));
        let (mut results, mut hints): (Vec<_>, Vec<_>) = alone.unzip();
        // This is the usual case: each object is a solid by itself.
        if !hints.iter().any(JoinHints::seeks_others) {
            return results;
        }

        let mut groups: Vec<_> = bodies.iter().map(|&body| vec![body]).collect();
        for _ in 0..REGROUPING_ROUNDS {
            let bounds = |at: usize| {
                let each = groups[at].iter().map(|&body| self.bounds_of(body));
                each.fold(Aabb::default(), Aabb::with)
            };
            let sets = join::sets(&hints, bounds);
            let mut known: Vec<_> = results.into_iter().zip(hints).map(Some).collect();
            let plan = |set: Vec<u32>| {
                let members = set.iter().flat_map(|&at| &groups[at as usize]);
                let mut members: Vec<_> = members.copied().collect();
                // The parts of a group keep the order of the model.
                members.sort_unstable();
                // A group that was joined to no other keeps its result.
                let unchanged = known[set[0] as usize].take().filter(|_| set.len() == 1);
                (members, unchanged)
            };
            let plans: Vec<_> = sets.into_iter().map(plan).collect();
            // Free the results that are out of date before making their replacements.
            drop(known);
            let again = plans.into_par_iter().map(|(members, known)| {
                let outcome = known.unwrap_or_else(|| work(self.group(&members)));
                (members, outcome)
            });
            (groups, (results, hints)) = again.unzip();
            let grouped: usize = groups.iter().map(Vec::len).sum();
            debug_assert_eq!(grouped, bodies.len(), "each object is in one group");
        }
        results
    }

    fn bounds_of(&self, body: usize) -> Aabb {
        let body = &self.bodies[body];
        let meshes = body.meshes.iter().map(|&m| self.model.meshes[m].bounds());
        let boxes = meshes.chain(body.instance.map(|instance| instance.bounds()));
        Aabb::around(boxes.flatten().flatten())
    }

    /// Collects the meshes of the `bodies`. Those of instances are copied to world space.
    fn group(&self, bodies: &[usize]) -> Group<'a> {
        let mut parts = Vec::new();
        for &body in bodies {
            let part = |(mesh_index, mesh)| PlacedMesh {
                mesh,
                body,
                mesh_index,
            };
            let meshes = self.bodies[body].meshes.iter();
            parts.extend(meshes.map(|&at| part((at, Cow::Borrowed(&self.model.meshes[at])))));
            if let Some(instance) = &self.bodies[body].instance {
                let indices = self.shapes[&Arc::as_ptr(instance.shape).addr()]..;
                parts.extend(indices.zip(instance.meshes().map(Cow::Owned)).map(part));
            }
        }
        let mut tolerance = self.tolerance;
        // The most coarsely rounded mesh decides, unless the caller has chosen a tolerance.
        if self.settings.tolerance.is_none() {
            for part in &parts {
                tolerance = tolerance.with_rounding(part.mesh.rounding(), self.bounds.size());
            }
        }
        Group {
            parts,
            tolerance,
            max_gap: self.settings.max_gap,
            cancel: self.settings.cancel.clone(),
            shells: OnceLock::new(),
        }
    }
}

fn check(index: usize, mesh: &Mesh) -> Result<(), SectionError> {
    let positions = mesh.positions.len();
    let attributes = [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len()];
    if let Some(count) = attributes.into_iter().find(|&n| n != 0 && n != positions) {
        let cause = format!("has an attribute with {count} values for {positions} positions");
        return Err(InvalidMesh { mesh: index, cause }.into());
    }
    // Half of what a `u32` index can hold is left for what the cut adds.
    let primitives = mesh.triangles.len() + mesh.lines.len() + mesh.points.len();
    check_size("vertices", positions as u64, i32::MAX as u64)?;
    check_size("primitives", primitives as u64, i32::MAX as u64)?;
    Ok(())
}
