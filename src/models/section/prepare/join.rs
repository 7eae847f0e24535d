//! Finds the objects that only make a solid together, such as the faces of a box that were exported
//! one by one.

use glam::DVec3;
use rayon::prelude::*;

use crate::models::section::boxes::{Aabb, BoxTree};
use crate::models::section::graph::UnionFind;

/// Signs that an object is only part of a solid.
#[derive(Clone, Debug, Default)]
pub(crate) struct JoinHints {
    /// Where its surface ends in a plane, and how far from there another's may go on.
    pub open_ends: Vec<(DVec3, f64)>,
    /// The ends of the gaps that were closed, which another object might have filled.
    pub closed_ends: Vec<DVec3>,
    /// Whether it has a loop that is wound as a hole, and whose faces are no solid by themselves.
    /// They may be the wall of a bore in another object.
    pub is_inner_wall: bool,
}

impl JoinHints {
    pub fn append(&mut self, other: &mut Self) {
        self.open_ends.append(&mut other.open_ends);
        self.closed_ends.append(&mut other.closed_ends);
        self.is_inner_wall |= other.is_inner_wall;
    }

    pub fn seeks_others(&self) -> bool {
        self.is_inner_wall || !self.open_ends.is_empty()
    }
}

/// An open end joins the object of a closed gap within this fraction of its reach. It is small, so
/// that an object which is complete without it is not drawn in by chance.
const NEAR_CLOSED: f64 = 0.01;

/// Partitions the indices of `hints` into the sets that are to be cut together, by union-find.
/// `bounds` gives the AABB for an index.
pub(crate) fn sets(
    hints: &[JoinHints],
    bounds: impl Fn(usize) -> Aabb + Sync + Send,
) -> Vec<Vec<u32>> {
    let mut sets = UnionFind::new(hints.len());
    let (mut open, mut closed) = (Vec::new(), Vec::new());
    for (at, hint) in (0..).zip(hints) {
        open.extend(hint.open_ends.iter().map(|&(end, _)| (at, end)));
        closed.extend(hint.closed_ends.iter().map(|&end| (at, end)));
    }
    for (ends, fraction) in [(open, 1.0), (closed, NEAR_CLOSED)] {
        let tree = BoxTree::new(ends.iter().map(|&(_, end)| Aabb::around([end])));
        for (at, hint) in (0..).zip(hints) {
            for &(end, reach) in &hint.open_ends {
                for other in tree.near(Aabb::around([end]).grown(reach * fraction)) {
                    sets.join([at, ends[other as usize].0]);
                }
            }
        }
    }
    // An inner wall has no end to match, so it joins all that its AABB overlaps. The AABBs cost a
    // pass over the vertices, and are only found in this case.
    if hints.iter().any(|hint| hint.is_inner_wall) {
        let bounds: Vec<_> = (0..hints.len()).into_par_iter().map(bounds).collect();
        let tree = BoxTree::new(bounds.iter().copied());
        for at in (0..hints.len()).filter(|&at| hints[at].is_inner_wall) {
            for other in tree.near(bounds[at]) {
                sets.join([at as u32, other]);
            }
        }
    }
    sets.members()
}
