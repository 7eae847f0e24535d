//! Which objects are cut together.
//!
//! Each object is first cut alone, so nothing that touches or overlaps it can change its section.
//! Those that turn out to be only part of a solid are then cut again, with their neighbours.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;

use super::boxes::{Bounds, BoxTree};
use super::cutter::Settings;
use super::graph::Sets;
use super::shells::Shells;
use super::tolerance::Tolerance;
use super::{Map, SectionError};
use crate::error::check_size;
use crate::mesh::{Body, InvalidMesh, Mesh, Model};

const SIZE_SAMPLES: usize = 256;
/// Objects may continue each other if they come within this share of their size.
const REACH: f64 = 0.05;

/// One mesh in world space.
#[derive(Debug)]
pub(super) struct Part<'a> {
    pub mesh: Cow<'a, Mesh>,
    /// An index into [`Scene::bodies`].
    pub body: usize,
    /// An index into [`Model::stored_meshes`].
    pub number: usize,
}

/// A triangle of a group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Face {
    pub part: u32,
    pub index: u32,
}

/// The meshes of objects that are cut together.
pub(super) struct Group<'a> {
    pub parts: Vec<Part<'a>>,
    pub tolerance: Tolerance,
    pub max_gap: Option<f64>,
    shells: OnceLock<Shells>,
}

impl<'a> Group<'a> {
    /// How its faces hang together. That costs more than a cut, so it is found only if asked for.
    pub fn shells(&self) -> &Shells {
        self.shells.get_or_init(|| Shells::new(&self.parts))
    }

    pub fn part(&self, face: Face) -> &Part<'a> {
        &self.parts[face.part as usize]
    }

    #[inline]
    pub fn corners(&self, face: Face) -> [DVec3; 3] {
        let mesh = &*self.part(face).mesh;
        mesh.triangles[face.index as usize].map(|at| mesh.positions[at as usize].into())
    }
}

/// Signs that a group is only part of a solid.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ties {
    /// Its surface ends at a plane.
    pub is_open: bool,
    /// It has a loop that could be a hole in something else.
    pub is_reversed: bool,
    /// That loop's faces are no solid by themselves.
    pub is_lining: bool,
}

impl std::ops::BitOrAssign for Ties {
    fn bitor_assign(&mut self, other: Self) {
        self.is_open |= other.is_open;
        self.is_reversed |= other.is_reversed;
        self.is_lining |= other.is_lining;
    }
}

/// A model that is ready to be cut.
#[derive(Debug)]
pub(super) struct Scene<'a> {
    pub model: &'a Model,
    pub bodies: Vec<Body<'a>>,
    pub settings: Settings,
    /// The box round a sample of the vertices.
    pub bounds: Bounds,
    /// What holds for every object, however its numbers were rounded.
    pub tolerance: Tolerance,
    /// Where each shape's meshes start in [`Model::stored_meshes`], by the shape's address.
    shapes: Map<usize, usize>,
}

impl<'a> Scene<'a> {
    pub fn new(model: &'a Model, settings: &Settings) -> Result<Self, SectionError> {
        (model.stored_meshes().enumerate()).try_for_each(|(index, mesh)| check(index, mesh))?;
        let (mut shapes, mut next) = (Map::default(), model.meshes.len());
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
        let bounds = Bounds::of(points.filter(|point| point.is_finite()));
        Ok(Self {
            model,
            bodies,
            settings: settings.clone(),
            bounds,
            tolerance: Tolerance::new(settings.precision, settings.tolerance, bounds.size()),
            shapes,
        })
    }

    /// A box that holds a body, if it is nothing but an instance. It costs nothing for its vertices.
    pub fn instance_bounds(&self, body: usize) -> Option<Bounds> {
        let body = &self.bodies[body];
        let bounds = body.instance.filter(|_| body.meshes.is_empty())?.bounds()?;
        // No rounding that counts is larger than this.
        Some(Bounds::of(bounds).grown(self.bounds.size() / 4096.0))
    }

    /// Does the `work` on each of the `bodies`, or on several together where they make one solid.
    pub fn solve<T: Send>(
        &self,
        bodies: &[usize],
        work: impl Fn(Group<'a>) -> (T, Ties) + Sync,
    ) -> Vec<T> {
        let alone = bodies.par_iter().map(|&body| work(self.group(&[body])));
        let (results, ties): (Vec<_>, Vec<_>) = alone.unzip();
        if bodies.len() < 2 || !ties.iter().any(|ties| ties.is_open || ties.is_reversed) {
            return results;
        }
        let mut results: Vec<_> = results.into_iter().map(Some).collect();
        let plans = self.tie(bodies, &ties).into_iter().map(|members| {
            let result = results[members[0] as usize].take();
            (result.filter(|_| members.len() == 1), members)
        });
        let plans: Vec<_> = plans.collect();
        drop(results);
        let again = |members: Vec<u32>| {
            let members: Vec<_> = members.iter().map(|&at| bodies[at as usize]).collect();
            work(self.group(&members)).0
        };
        (plans.into_par_iter())
            .map(|(result, members)| result.unwrap_or_else(|| again(members)))
            .collect()
    }

    /// Sets of indices into `bodies`.
    fn tie(&self, bodies: &[usize], ties: &[Ties]) -> Vec<Vec<u32>> {
        let bounds = bodies.par_iter().map(|&body| {
            let body = &self.bodies[body];
            let own = body.meshes.iter().map(|&m| self.model.meshes[m].bounds());
            let all = own.chain(body.instance.map(|instance| instance.bounds()));
            Bounds::of(all.flatten().flatten())
        });
        let bounds: Vec<_> = bounds.collect();
        let (tree, mut sets) = (BoxTree::new(bounds.clone()), Sets::new(bodies.len()));
        let name = |at: u32| self.bodies[bodies[at as usize]].name;
        for ((at, own), bounds) in (0..).zip(ties).zip(bounds) {
            if own.is_open {
                let reach = self.settings.max_gap.unwrap_or(bounds.size() * REACH);
                let near = tree.near(bounds.grown(reach + self.tolerance.blur(&[bounds.max])));
                let open = near.into_iter().filter(|&o| ties[o as usize].is_open);
                open.for_each(|other| sets.join([at, other]));
            }
            if own.is_reversed {
                let near = tree.near(bounds).into_iter();
                let hosts = near.filter(|&other| own.is_lining || name(other) == name(at));
                hosts.for_each(|other| sets.join([at, other]));
            }
        }
        sets.members()
    }

    fn group(&self, bodies: &[usize]) -> Group<'a> {
        let mut parts = Vec::new();
        for &body in bodies {
            let part = |(number, mesh)| Part { mesh, body, number };
            let own = self.bodies[body].meshes.iter();
            parts.extend(own.map(|&at| part((at, Cow::Borrowed(&self.model.meshes[at])))));
            if let Some(instance) = &self.bodies[body].instance {
                let numbers = self.shapes[&Arc::as_ptr(instance.shape).addr()]..;
                parts.extend(numbers.zip(instance.meshes().map(Cow::Owned)).map(part));
            }
        }
        let mut tolerance = self.tolerance;
        if self.settings.tolerance.is_none() {
            for part in &parts {
                tolerance = tolerance.with_rounding(part.mesh.rounding(), self.bounds.size());
            }
        }
        Group {
            parts,
            tolerance,
            max_gap: self.settings.max_gap,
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
    // Half of what an index can hold is left for what the cut adds.
    let primitives = mesh.triangles.len() + mesh.lines.len() + mesh.points.len();
    check_size("vertices", positions as u64, i32::MAX as u64)?;
    check_size("primitives", primitives as u64, i32::MAX as u64)?;
    Ok(())
}
