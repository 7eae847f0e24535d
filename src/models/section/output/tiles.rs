//! [`Tiles`] is the result of cutting into slabs, or into the cells of a grid.

use glam::DVec3;
use rayon::prelude::*;

use super::{Partition, scatter};
use crate::models::mesh::Model;
use crate::models::section::classify::Stack;
use crate::models::section::plane::CuttingPlane;
use crate::models::section::split::Report;
use crate::models::section::sweep::{self, facing_down};
use crate::models::section::{Outline, SectionError};

/// A model that has been cut into slabs or tiles, which meet bit for bit.
///
/// It borrows the model, and builds each tile only when it is asked for.
#[derive(Debug)]
pub struct Tiles<'a> {
    partition: Partition<'a>,
    count: usize,
    /// For slabs, the normal and the places of their planes.
    stack: Option<(DVec3, Vec<f64>)>,
}

impl<'a> Tiles<'a> {
    pub(crate) fn new(partition: Partition<'a>, count: usize, stacks: &[Stack]) -> Self {
        let stack = match *stacks {
            [(normal, at)] => Some((normal, at.to_vec())),
            _ => None,
        };
        Self {
            partition,
            count,
            stack,
        }
    }

    /// The number of tiles, including the empty ones.
    pub fn count(&self) -> usize {
        self.count
    }

    /// One tile, ordered as [`Cut::model`](crate::section::Cut::model) is, unless nothing is in it.
    pub fn model(&self, index: usize) -> Option<Model> {
        let is_filled = index < self.count && !self.partition.is_empty(index as u32);
        is_filled.then(|| self.partition.model(index as u32))
    }

    /// The sections between slabs, as [`Cutter::slices`](crate::section::Cutter::slices) gives
    /// them.
    ///
    /// The loops that were found for the caps are not found again. It is empty for the tiles of a
    /// grid.
    pub fn outline(&self) -> Result<Outline, SectionError> {
        let Some((normal, at)) = &self.stack else {
            return Ok(Outline::default());
        };
        let scene = &self.partition.scene;
        // Without caps, the cut has not looked for loops.
        if !scene.settings.caps {
            return sweep::outline(scene, (*normal, at));
        }
        let planes: Vec<_> = at.iter().map(|&at| facing_down(*normal, at)).collect();
        let contours = self.partition.groups.par_iter().flat_map(|group| {
            let Report { loops, gaps, .. } = &group.report;
            let in_planes = loops.par_chunk_by(|a, b| a.0.plane == b.0.plane);
            in_planes.flat_map_iter(|loops| {
                let plane = CuttingPlane::new(planes[loops[0].0.plane]);
                sweep::contours(scene, &plane, loops.to_vec(), group.epsilon, gaps)
            })
        });
        let contours = contours.collect();
        Ok(Outline {
            scatters: scatter::near_slices(scene, (*normal, at)),
            is_stack: true,
            ..self.partition.outline(planes, contours)
        })
    }

    /// The length of each curve that has no cap. It is empty for a cutter without caps.
    pub fn open_chains(&self) -> Vec<f64> {
        self.partition.open_chains()
    }

    /// The width of each gap that a cap spans.
    pub fn closed_gaps(&self) -> Vec<f64> {
        self.partition.closed_gaps()
    }

    /// The width of each of the [`closed_gaps`](Self::closed_gaps) that is wider than a crack.
    pub fn wide_gaps(&self) -> Vec<f64> {
        (self.partition.wide_gaps().iter().map(|gap| gap.width)).collect()
    }

    /// How many primitives were left out for a NaN, an infinity or an index out of range.
    pub fn skipped(&self) -> usize {
        self.partition.skipped
    }
}
