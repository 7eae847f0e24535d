//! This is the bounding volume hierarchy (BVH) of hidden-line drawings, a linear BVH that is quick to build.
//!
//! The boxes are sorted by an extended Morton code that also holds their size (Vinkler, Bittner and
//! Havran, 2017), so the long triangles of a CAD model do not inflate the nodes of the short ones.
//!
//! It exists beside [`BoxTree`](crate::models::boxes::BoxTree) because it must hold every triangle
//! in view and answer a query for every edge. So its boxes are `f32`, it is sorted in parallel, and
//! a search goes front to back, allocates nothing and can stop early. In return the boxes are
//! padded, and a caller must test each candidate itself.

use std::ops::Range;

use glam::{DMat4, DVec3, DVec4, Mat4, Vec3, Vec3A};
use rayon::prelude::*;

use crate::models::boxes::Aabb;

/// The most items in a leaf. Larger leaves mean fewer nodes, but more boxes to test in each.
const LEAF_SIZE: usize = 6;
/// The number of octree levels in a code. Each takes four of its 64 bits: one for size, and one for each axis.
const LEVELS: u32 = 15;
/// A bound on the depth. A path splits at most once for each bit of a code, and after that at the
/// median, which takes at most 32 more levels.
const MAX_DEPTH: usize = 4 * LEVELS as usize + 34;
/// Boxes grow by this fraction of their coordinates, which covers all `f32` rounding in the tests on them.
const PADDING: f32 = 2e-6;
/// The label of a node whose items have different labels.
const MIXED: u32 = u32::MAX;
/// A search for pairs is split into at least this many tasks, for the threads and for progress.
const MIN_TASKS: usize = 512;

/// An [`Aabb`] in half the memory: a centre and half-extents in `f32`, relative to the BVH's origin.
#[derive(Clone, Copy)]
pub(super) struct PackedAabb {
    center: Vec3,
    half: Vec3,
}

impl PackedAabb {
    pub fn new(bounds: Aabb, origin: DVec3) -> Self {
        let [min, max] = [bounds.min, bounds.max].map(|corner| (corner - origin).as_vec3());
        let padding = PADDING * min.abs().max(max.abs()).max_element();
        Self::between([min - padding, max + padding])
    }

    fn between([min, max]: [Vec3; 2]) -> Self {
        Self {
            center: (min + max) * 0.5,
            half: (max - min) * 0.5,
        }
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        let offset = Vec3A::from(self.center) - Vec3A::from(other.center);
        let limit = Vec3A::from(self.half) + Vec3A::from(other.half);
        offset.abs().cmple(limit).all()
    }
}

/// A query volume: a thin slab around one plane, bounded by three half-spaces. One SIMD operation
/// tests a box against all four planes.
pub(super) struct BoundedSlab {
    /// Each row is a plane, and the first is the slab's.
    planes: Mat4,
    margin: f32,
}

impl BoundedSlab {
    /// The planes must have unit normals, and be relative to the BVH's origin. `DVec4::W` accepts everything.
    pub fn new([a, b, c, d]: [DVec4; 4], margin: f64) -> Self {
        Self {
            planes: DMat4::from_rows(a, b, c, d).as_mat4(),
            margin: margin as f32,
        }
    }

    #[inline]
    pub fn meets(&self, &PackedAabb { center, half }: &PackedAabb) -> bool {
        let m = &self.planes;
        let (x, y, z, offset) = (m.x_axis, m.y_axis, m.z_axis, m.w_axis);
        let distances = x * center.x + y * center.y + z * center.z + offset;
        // These are the radii of the box along the four normals.
        let radii = x.abs() * half.x + y.abs() * half.y + z.abs() * half.z + self.margin;
        // Only the slab is also bounded from above.
        distances.cmpge(-radii).all() & (distances.x <= radii.x)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Item<T> {
    pub bounds: PackedAabb,
    pub value: T,
}

/// Nodes are in depth-first order, so an inner node's first child follows it.
#[derive(Clone, Copy)]
struct Node {
    bounds: PackedAabb,
    /// A leaf's first item, or an inner node's second child.
    index: u32,
    /// A leaf's number of items, or zero for an inner node.
    count: u32,
}

impl Node {
    fn items(&self) -> Range<usize> {
        self.index as usize..(self.index + self.count) as usize
    }
}

pub(super) struct Bvh<T> {
    nodes: Vec<Node>,
    items: Vec<Item<T>>,
}

impl<T: Copy + Send + Sync> Bvh<T> {
    pub fn new(items: &[Item<T>]) -> Self {
        let [low, high] = union(items.iter().map(|item| [item.bounds.center; 2]));
        // All axes have the same scale, so that the cells are cubes even in a flat scene.
        let cells_per_unit = ((1 << LEVELS) - 1) as f32 / (high - low).max_element();
        let coded = |(index, item): (usize, &Item<T>)| {
            let PackedAabb { center, half } = item.bounds;
            let size = 2.0 * half.max_element() * cells_per_unit;
            let cell = (center - low) * cells_per_unit;
            (morton_code(cell, size), index as u32)
        };
        let mut order: Vec<_> = items.par_iter().enumerate().map(coded).collect();
        order.par_sort_unstable();
        let sorted = order.par_iter().map(|&(_, index)| items[index as usize]);
        let mut bvh = Self {
            nodes: Vec::with_capacity(items.len() / 2),
            items: sorted.collect(),
        };
        if !items.is_empty() {
            bvh.build(&order, 0);
        }
        bvh
    }

    /// Builds the subtree of the items that start at `first` and have these codes. Returns its
    /// minimum and maximum corner.
    fn build(&mut self, codes: &[(u64, u32)], first: usize) -> [Vec3; 2] {
        let node = self.nodes.len();
        let items = &mut self.items[first..][..codes.len()];
        self.nodes.push(Node {
            bounds: items[0].bounds,
            index: first as u32,
            count: codes.len() as u32,
        });
        let corners = if codes.len() <= LEAF_SIZE {
            let boxes = items.iter().map(|item| item.bounds);
            union(boxes.map(|PackedAabb { center, half }| [center - half, center + half]))
        } else {
            // The codes are sorted, so the highest bit in which the first and the last differ splits them.
            let middle = match (codes[0].0 ^ codes[codes.len() - 1].0).checked_ilog2() {
                Some(bit) => codes.partition_point(|(code, _)| code >> bit & 1 == 0),
                None => split_at_median(items),
            };
            let low = self.build(&codes[..middle], first);
            self.nodes[node].index = self.nodes.len() as u32;
            self.nodes[node].count = 0;
            union([low, self.build(&codes[middle..], first + middle)])
        };
        self.nodes[node].bounds = PackedAabb::between(corners);
        corners
    }

    /// Starts a search that first visits what lies further along `direction`.
    pub fn search(&self, direction: DVec3) -> Search<'_, T> {
        Search {
            bvh: self,
            direction: direction.normalize_or_zero().as_vec3(),
            stack: [0; MAX_DEPTH],
            pending: usize::from(!self.nodes.is_empty()),
            leaf: 0..0,
        }
    }

    /// Prepares to find the items whose boxes overlap, and whose labels differ.
    pub fn pairs(&self, label: impl Fn(T) -> u32 + Sync) -> Pairs<'_, T> {
        let item_labels: Vec<_> = self.items.par_iter().map(|i| label(i.value)).collect();
        let mut node_labels = vec![MIXED; self.nodes.len()];
        let common = |a, b| if a == b { a } else { MIXED };
        // Children follow their parent, so going backward labels them first.
        for (at, node) in self.nodes.iter().enumerate().rev() {
            node_labels[at] = match node.count {
                0 => common(node_labels[at + 1], node_labels[node.index as usize]),
                _ => (item_labels[node.items()].iter().copied().reduce(common)).unwrap_or(MIXED),
            };
        }
        Pairs {
            bvh: self,
            item_labels,
            node_labels,
        }
    }
}

/// The extended Morton code of a box, whose `cell` and `size` are measured in the finest cells.
///
/// Each level, from the coarsest, has a bit for whether the box is smaller than that level's cells,
/// and then a bit for each axis.
fn morton_code(cell: Vec3, size: f32) -> u64 {
    // This moves bit `n` to bit `4n`.
    let spread = |bits: u32| {
        let mut bits = u64::from(bits.min((1 << LEVELS) - 1));
        bits = (bits | bits << 24) & 0x0000_00ff_0000_00ff;
        bits = (bits | bits << 12) & 0x000f_000f_000f_000f;
        bits = (bits | bits << 6) & 0x0303_0303_0303_0303;
        (bits | bits << 3) & 0x1111_1111_1111_1111
    };
    let levels_too_fine = (u32::BITS - (size as u32).leading_zeros()).min(LEVELS);
    let is_small = (1 << LEVELS) - (1 << levels_too_fine);
    let [x, y, z] = cell.as_uvec3().to_array().map(spread);
    spread(is_small) << 3 | x << 2 | y << 1 | z
}

/// Splits items at the median of their longest axis. This is for items that share a code, as those
/// of a small part in a wide scene do.
fn split_at_median<T>(items: &mut [Item<T>]) -> usize {
    let [low, high] = union(items.iter().map(|item| [item.bounds.center; 2]));
    let (axis, middle) = ((high - low).max_position(), items.len() / 2);
    items.select_nth_unstable_by(middle, |a, b| {
        a.bounds.center[axis].total_cmp(&b.bounds.center[axis])
    });
    middle
}

fn union(boxes: impl IntoIterator<Item = [Vec3; 2]>) -> [Vec3; 2] {
    let empty = [Vec3::INFINITY, Vec3::NEG_INFINITY];
    (boxes.into_iter()).fold(empty, |[low, high], [min, max]| {
        [low.min(min), high.max(max)]
    })
}

/// A traversal that can be resumed. The query may shrink between one item and the next.
pub(super) struct Search<'a, T> {
    bvh: &'a Bvh<T>,
    direction: Vec3,
    stack: [u32; MAX_DEPTH],
    pending: usize,
    leaf: Range<usize>,
}

impl<T: Copy> Search<'_, T> {
    /// The next item whose box passes `is_wanted`, as do the boxes of all nodes above it.
    #[inline]
    pub fn next(&mut self, is_wanted: impl Fn(&PackedAabb) -> bool) -> Option<T> {
        let Bvh { nodes, items } = self.bvh;
        loop {
            if let Some(found) = self.leaf.find(|&at| is_wanted(&items[at].bounds)) {
                return Some(items[found].value);
            }
            self.pending = self.pending.checked_sub(1)?;
            let mut at = self.stack[self.pending] as usize;
            while is_wanted(&nodes[at].bounds) {
                if nodes[at].count > 0 {
                    self.leaf = nodes[at].items();
                    break;
                }
                let (first, second) = (at + 1, nodes[at].index as usize);
                let offset = nodes[first].bounds.center - nodes[second].bounds.center;
                let (nearer, further) = match offset.dot(self.direction) > 0.0 {
                    true => (first, second),
                    false => (second, first),
                };
                self.stack[self.pending] = further as u32;
                self.pending += 1;
                at = nearer;
            }
        }
    }
}

/// A self-intersection query. Two nodes whose items all have the same label are skipped, so a
/// connected component is never tested against itself.
pub(super) struct Pairs<'a, T> {
    bvh: &'a Bvh<T>,
    item_labels: Vec<u32>,
    node_labels: Vec<u32>,
}

impl<T: Copy> Pairs<'_, T> {
    /// Splits the query into independent pairs of nodes, which together cover each pair of items once.
    pub fn tasks(&self) -> Vec<[u32; 2]> {
        let root = self.bvh.nodes.first().map(|_| [0, 0]);
        let (mut open, mut leaves) = (Vec::from_iter(root), Vec::new());
        while !open.is_empty() && open.len() + leaves.len() < MIN_TASKS {
            for pair in std::mem::take(&mut open) {
                if self.open(pair, &mut open) {
                    leaves.push(pair);
                }
            }
        }
        [open, leaves].concat()
    }

    /// Visits the pairs of one task, until `visit` gives `None`.
    pub fn run(&self, task: [u32; 2], mut visit: impl FnMut(T, T) -> Option<()>) -> Option<()> {
        let (mut stack, Bvh { nodes, items }) = (vec![task], self.bvh);
        while let Some(pair) = stack.pop() {
            if !self.open(pair, &mut stack) {
                continue;
            }
            let (one, other) = (&nodes[pair[0] as usize], &nodes[pair[1] as usize]);
            let meets_other = |&a: &usize| items[a].bounds.overlaps(&other.bounds);
            for a in one.items().filter(meets_other) {
                // Within one leaf, each pair is taken in one order only.
                for b in other.items().filter(|&b| pair[0] != pair[1] || a < b) {
                    if self.item_labels[a] != self.item_labels[b]
                        && items[a].bounds.overlaps(&items[b].bounds)
                    {
                        visit(items[a].value, items[b].value)?;
                    }
                }
            }
        }
        Some(())
    }

    /// Returns true for two leaves whose items must be compared. Otherwise it pushes the pairs of
    /// children that remain to be visited, if there are any.
    #[inline]
    fn open(&self, [a, b]: [u32; 2], stack: &mut Vec<[u32; 2]>) -> bool {
        let (one, other) = (&self.bvh.nodes[a as usize], &self.bvh.nodes[b as usize]);
        let label = self.node_labels[a as usize];
        let is_one_label = label != MIXED && label == self.node_labels[b as usize];
        if is_one_label || !one.bounds.overlaps(&other.bounds) {
            return false;
        }
        // Descending into the larger node shrinks the boxes soonest.
        let is_larger = one.bounds.half.element_sum() > other.bounds.half.element_sum();
        match (one.count, other.count) {
            (1.., 1..) => return true,
            _ if a == b => stack.extend([[a + 1; 2], [one.index; 2], [a + 1, one.index]]),
            (0, count) if count > 0 || is_larger => stack.extend([[a + 1, b], [one.index, b]]),
            _ => stack.extend([[a, b + 1], [a, other.index]]),
        }
        false
    }
}
