//! This module has the axis-aligned bounding box (AABB), and a small bounding volume hierarchy
//! (BVH) that finds the boxes which overlap a given one.
//!
//! [`BoxTree`] is the general-purpose BVH. Its boxes are `f64` and unpadded, so its answer is exact
//! and callers use it as it is. Hidden-line drawings have a BVH of their own, `drawing::bvh`, for
//! millions of triangles. That one has padded `f32` boxes, and so gives only candidates.

use glam::DVec3;

/// The most boxes in a leaf. Larger leaves make the tree quicker to build and slower to search.
const LEAF_SIZE: usize = 8;

/// An axis-aligned bounding box. The default is empty, and overlaps nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aabb {
    /// The smallest coordinate on each axis.
    pub min: DVec3,
    /// The largest coordinate on each axis.
    pub max: DVec3,
}

impl Default for Aabb {
    fn default() -> Self {
        Self::new(DVec3::INFINITY, DVec3::NEG_INFINITY)
    }
}

impl Aabb {
    /// The box between these two corners.
    pub fn new(min: DVec3, max: DVec3) -> Self {
        Self { min, max }
    }

    /// The smallest box that holds all of `points`.
    pub fn around(points: impl IntoIterator<Item = impl Into<DVec3>>) -> Self {
        let points = points.into_iter().map(Into::into);
        points.fold(Self::default(), |all, point| {
            all.with(Self::new(point, point))
        })
    }

    /// Returns `[min, max]`.
    pub fn corners(self) -> [DVec3; 2] {
        [self.min, self.max]
    }

    /// The point halfway between the corners.
    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// Half of the diagonal, which is the radius of the bounding sphere.
    pub fn radius(self) -> f64 {
        self.min.distance(self.max) / 2.0
    }

    /// The union of two boxes.
    pub(crate) fn with(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    /// The box with `margin` added on every side.
    pub(crate) fn grown(self, margin: f64) -> Self {
        Self::new(self.min - margin, self.max + margin)
    }

    /// The length of the longest side, or 0 for an empty box.
    pub(crate) fn size(&self) -> f64 {
        (self.max - self.min).max_element().max(0.0)
    }

    /// Whether the boxes have a point in common. Touching counts.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    pub(crate) fn contains(&self, other: &Self) -> bool {
        (self.min.cmple(other.min) & other.max.cmple(self.max)).all()
    }
}

/// A BVH that splits its boxes at the median of their longest axis.
///
/// Each node covers a range of `boxes` and gives half of it to each child, so no links are stored.
pub(crate) struct BoxTree {
    /// Each box with the index that it had in the input.
    boxes: Vec<(Aabb, u32)>,
    /// The bounds of the inner nodes, laid out as a binary heap: the root is 1, and the children of
    /// `n` are `2n` and `2n + 1`.
    nodes: Vec<Aabb>,
}

impl BoxTree {
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let mut boxes: Vec<_> = boxes.into_iter().zip(0..).collect();
        // An inner node has more than `LEAF_SIZE` boxes, which bounds its depth and so its index.
        let mut nodes = vec![Aabb::default(); 4 * (boxes.len() / LEAF_SIZE + 1)];
        build(&mut boxes, 1, &mut nodes);
        Self { boxes, nodes }
    }

    /// The indices of the boxes that overlap or touch `query`, in no particular order.
    pub fn near(&self, query: Aabb) -> Vec<u32> {
        let mut found = Vec::new();
        self.search(&self.boxes, 1, &query, &mut found);
        found
    }

    fn search(&self, boxes: &[(Aabb, u32)], node: usize, query: &Aabb, found: &mut Vec<u32>) {
        if boxes.len() <= LEAF_SIZE {
            let hits = boxes.iter().filter(|(bounds, _)| bounds.overlaps(query));
            found.extend(hits.map(|&(_, index)| index));
        } else if self.nodes[node].overlaps(query) {
            let (low, high) = boxes.split_at(boxes.len() / 2);
            self.search(low, 2 * node, query, found);
            self.search(high, 2 * node + 1, query, found);
        }
    }
}

/// Reorders `boxes` for the subtree at `node`, and fills in the bounds of its inner nodes.
fn build(boxes: &mut [(Aabb, u32)], node: usize, nodes: &mut [Aabb]) {
    if boxes.len() <= LEAF_SIZE {
        return;
    }
    nodes[node] = (boxes.iter()).fold(Aabb::default(), |all, (one, _)| all.with(*one));
    // Only the order of the centres matters, so they are not divided by two.
    let center = |bounds: &Aabb| bounds.min + bounds.max;
    let centers = Aabb::around(boxes.iter().map(|(bounds, _)| center(bounds)));
    let axis = (centers.max - centers.min).max_position();
    let count = boxes.len() / 2;
    boxes.select_nth_unstable_by(count, |a, b| {
        center(&a.0)[axis].total_cmp(&center(&b.0)[axis])
    });
    let (low, high) = boxes.split_at_mut(count);
    build(low, 2 * node, nodes);
    build(high, 2 * node + 1, nodes);
}
