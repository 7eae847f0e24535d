//! The slabs or tiles of a model.

use glam::DVec3;

use super::parted::Parted;
use super::tree::Stack;
use super::{Outline, SectionError, slabs};
use crate::models::mesh::Model;

/// A model that has been cut into slabs or tiles, which meet bit for bit.
///
/// It borrows the model, and builds each tile only when it is asked for.
#[derive(Debug)]
pub struct Tiles<'a> {
    parted: Parted<'a>,
    count: usize,
    /// For slabs, the normal and the places of their planes.
    stack: Option<(DVec3, Vec<f64>)>,
}

impl<'a> Tiles<'a> {
    pub(super) fn new(parted: Parted<'a>, count: usize, stacks: &[Stack]) -> Self {
        let stack = match *stacks {
            [(normal, at)] => Some((normal, at.to_vec())),
            _ => None,
        };
        Self {
            parted,
            count,
            stack,
        }
    }

    /// How many there are, with the empty ones.
    pub fn count(&self) -> usize {
        self.count
    }

    /// One tile, ordered as [`Cut::model`](super::Cut::model) is, unless nothing is in it.
    pub fn model(&self, index: usize) -> Option<Model> {
        let is_filled = index < self.count && !self.parted.is_empty(index as u32);
        is_filled.then(|| self.parted.model(index as u32))
    }

    /// The sections between slabs, as [`Cutter::slices`](super::Cutter::slices) gives them. Those
    /// that were found for the caps are not found again. It is empty for the tiles of a grid.
    pub fn outline(&self) -> Result<Outline, SectionError> {
        match &self.stack {
            Some((normal, at)) => slabs::outline(&self.parted, (*normal, at)),
            None => Ok(Outline::default()),
        }
    }

    /// The length of each curve that has no cap. It is empty for a cutter without caps.
    pub fn open_chains(&self) -> Vec<f64> {
        self.parted.open_chains()
    }

    /// The width of each gap that a cap spans.
    pub fn closed_gaps(&self) -> Vec<f64> {
        self.parted.closed_gaps()
    }

    /// The same for those that are wider than a crack.
    pub fn wide_gaps(&self) -> Vec<f64> {
        (self.parted.wide_gaps().iter().map(|gap| gap.width)).collect()
    }

    /// How many primitives were left out for a NaN, an infinity or an index out of range.
    pub fn skipped(&self) -> usize {
        self.parted.skipped
    }
}
