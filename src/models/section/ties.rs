//! Finds the objects that only make a solid together.

use glam::DVec3;
use rayon::prelude::*;

use super::boxes::{Aabb, BoxTree};
use super::graph::Sets;

/// Signs that an object is only part of a solid.
#[derive(Clone, Debug, Default)]
pub(super) struct Ties {
    /// Where its surface ends in a plane, and how far from there another's may go on.
    pub open_ends: Vec<(DVec3, f64)>,
    /// The ends of the gaps that were closed, which another object might have filled.
    pub closed_ends: Vec<DVec3>,
    /// It has a loop that runs as a hole does, and whose faces are no solid by themselves.
    pub is_lining: bool,
}

impl Ties {
    pub fn append(&mut self, other: &mut Self) {
        self.open_ends.append(&mut other.open_ends);
        self.closed_ends.append(&mut other.closed_ends);
        self.is_lining |= other.is_lining;
    }

    pub fn seeks_others(&self) -> bool {
        self.is_lining || !self.open_ends.is_empty()
    }
}

/// An open end this near a closed one, as a share of its reach, is taken to belong there.
const NEAR_CLOSED: f64 = 0.01;

/// Sets of indices into `ties`. `bounds` gives the box round each one's object.
pub(super) fn sets(ties: &[Ties], bounds: impl Fn(usize) -> Aabb + Sync + Send) -> Vec<Vec<u32>> {
    let mut sets = Sets::new(ties.len());
    let (mut open, mut closed) = (Vec::new(), Vec::new());
    for (at, own) in (0..).zip(ties) {
        open.extend(own.open_ends.iter().map(|&(end, _)| (at, end)));
        closed.extend(own.closed_ends.iter().map(|&end| (at, end)));
    }
    for (ends, share) in [(open, 1.0), (closed, NEAR_CLOSED)] {
        let tree = BoxTree::new(ends.iter().map(|&(_, end)| Aabb::around([end])));
        for (at, own) in (0..).zip(ties) {
            for &(end, reach) in &own.open_ends {
                let near = tree.near(Aabb::around([end]).grown(reach * share));
                (near.into_iter()).for_each(|other| sets.join([at, ends[other as usize].0]));
            }
        }
    }
    if ties.iter().any(|own| own.is_lining) {
        let bounds: Vec<_> = (0..ties.len()).into_par_iter().map(bounds).collect();
        let tree = BoxTree::new(bounds.iter().copied());
        for at in (0..ties.len()).filter(|&at| ties[at].is_lining) {
            (tree.near(bounds[at]).into_iter()).for_each(|host| sets.join([at as u32, host]));
        }
    }
    sets.members()
}
