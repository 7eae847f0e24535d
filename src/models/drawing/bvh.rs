//! A bounding volume hierarchy (BVH) that is quick to build.
//!
//! The boxes are sorted by a Morton code that also holds their size (Vinkler, Bittner and Havran,
//! 2017), so the long triangles of a CAD model do not swell the nodes of the short ones.

use std::ops::Range;

use glam::{DMat4, DVec3, DVec4, Mat4, Vec3, Vec3A};
use rayon::prelude::*;

use crate::models::boxes::Aabb;

const LEAF: usize = 6;
/// The levels of the octree that a code describes, with four bits each.
const LEVELS: u32 = 15;
/// A path splits at most once for each bit of a code, and then by halves.
const DEEPEST: usize = 4 * LEVELS as usize + 34;
/// Boxes grow by this share of their coordinates, which covers all `f32` rounding in the tests on them.
const PADDING: f32 = 2e-6;
/// The label of a node whose items have several.
const MIXED: u32 = u32::MAX;
/// A search for pairs is split into at least this many tasks, for the threads and for progress.
const TASKS: usize = 512;

/// An axis-aligned box in `f32`, measured from the BVH's origin.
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
        let apart = Vec3A::from(self.center) - Vec3A::from(other.center);
        let reach = Vec3A::from(self.half) + Vec3A::from(other.half);
        apart.abs().cmple(reach).all()
    }
}

/// A thin slab round one plane, bounded by three more. All four are tested at once.
pub(super) struct Blade {
    /// A row for each plane.
    planes: Mat4,
    margin: f32,
}

impl Blade {
    /// The planes have unit normals, and are measured from the BVH's origin.
    pub fn new([a, b, c, d]: [DVec4; 4], margin: f64) -> Self {
        Self {
            planes: DMat4::from_rows(a, b, c, d).as_mat4(),
            margin: margin as f32,
        }
    }

    #[inline]
    pub fn meets(&self, &PackedAabb { center, half }: &PackedAabb) -> bool {
        let Mat4 {
            x_axis: x,
            y_axis: y,
            z_axis: z,
            w_axis: offset,
        } = self.planes;
        let heights = x * center.x + y * center.y + z * center.z + offset;
        let reaches = x.abs() * half.x + y.abs() * half.y + z.abs() * half.z + self.margin;
        heights.cmpge(-reaches).all() & (heights.x <= reaches.x)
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
    /// A leaf's number of items, or zero.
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
        let cells_per_unit = ((1 << LEVELS) - 1) as f32 / (high - low).max_element();
        let coded = |(index, item): (usize, &Item<T>)| {
            let PackedAabb { center, half } = item.bounds;
            let size = 2.0 * half.max_element() * cells_per_unit;
            (code((center - low) * cells_per_unit, size), index as u32)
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

    /// Adds the nodes for the items from `first` on that have these codes, and gives their corners.
    fn build(&mut self, codes: &[(u64, u32)], first: usize) -> [Vec3; 2] {
        let (node, items) = (self.nodes.len(), &mut self.items[first..][..codes.len()]);
        self.nodes.push(Node {
            bounds: items[0].bounds,
            index: first as u32,
            count: codes.len() as u32,
        });
        let corners = if codes.len() <= LEAF {
            let boxes = items.iter().map(|item| item.bounds);
            union(boxes.map(|PackedAabb { center, half }| [center - half, center + half]))
        } else {
            let middle = match (codes[0].0 ^ codes[codes.len() - 1].0).checked_ilog2() {
                Some(bit) => codes.partition_point(|(code, _)| code >> bit & 1 == 0),
                None => halve(items),
            };
            let low = self.build(&codes[..middle], first);
            (self.nodes[node].index, self.nodes[node].count) = (self.nodes.len() as u32, 0);
            union([low, self.build(&codes[middle..], first + middle)])
        };
        self.nodes[node].bounds = PackedAabb::between(corners);
        corners
    }

    /// Starts a search that tries what lies further along `direction` first.
    pub fn search(&self, direction: DVec3) -> Search<'_, T> {
        Search {
            bvh: self,
            direction: direction.normalize_or_zero().as_vec3(),
            stack: [0; DEEPEST],
            pending: usize::from(!self.nodes.is_empty()),
            leaf: 0..0,
        }
    }

    /// Prepares to find the items whose boxes overlap, and whose labels differ.
    pub fn pairs(&self, label: impl Fn(T) -> u32 + Sync) -> Pairs<'_, T> {
        let of_items: Vec<_> = self.items.par_iter().map(|i| label(i.value)).collect();
        let mut of_nodes = vec![MIXED; self.nodes.len()];
        let common = |a, b| if a == b { a } else { MIXED };
        for (at, node) in self.nodes.iter().enumerate().rev() {
            of_nodes[at] = match node.count {
                0 => common(of_nodes[at + 1], of_nodes[node.index as usize]),
                _ => (of_items[node.items()].iter().copied().reduce(common)).unwrap_or(MIXED),
            };
        }
        Pairs {
            bvh: self,
            of_items,
            of_nodes,
        }
    }
}

/// For each level, largest first: whether the box is small beside that level's cells, and then the
/// half that it lies in along each axis. `cell` and `size` are in the finest cells.
fn code(cell: Vec3, size: f32) -> u64 {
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

/// Splits items that share a code at their median, as happens to a small part in a wide scene.
fn halve<T>(items: &mut [Item<T>]) -> usize {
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

/// A search in progress. What is looked for may shrink between two items.
pub(super) struct Search<'a, T> {
    bvh: &'a Bvh<T>,
    direction: Vec3,
    stack: [u32; DEEPEST],
    pending: usize,
    leaf: Range<usize>,
}

impl<T: Copy> Search<'_, T> {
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
                let apart = nodes[first].bounds.center - nodes[second].bounds.center;
                let (nearer, further) = match apart.dot(self.direction) > 0.0 {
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

/// A BVH against itself. A node whose items all have one label is never opened against its like.
pub(super) struct Pairs<'a, T> {
    bvh: &'a Bvh<T>,
    of_items: Vec<u32>,
    of_nodes: Vec<u32>,
}

impl<T: Copy> Pairs<'_, T> {
    /// Pairs of nodes that hold all pairs of items between them, each once.
    pub fn tasks(&self) -> Vec<[u32; 2]> {
        let root = self.bvh.nodes.first().map(|_| [0, 0]);
        let (mut open, mut leaves) = (Vec::from_iter(root), Vec::new());
        while !open.is_empty() && open.len() + leaves.len() < TASKS {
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
            for a in one
                .items()
                .filter(|&a| items[a].bounds.overlaps(&other.bounds))
            {
                for b in other.items().filter(|&b| pair[0] != pair[1] || a < b) {
                    if self.of_items[a] != self.of_items[b]
                        && items[a].bounds.overlaps(&items[b].bounds)
                    {
                        visit(items[a].value, items[b].value)?;
                    }
                }
            }
        }
        Some(())
    }

    /// Adds the pairs below this one to `stack`, or says that it is two leaves to look into.
    #[inline]
    fn open(&self, [a, b]: [u32; 2], stack: &mut Vec<[u32; 2]>) -> bool {
        let (one, other) = (&self.bvh.nodes[a as usize], &self.bvh.nodes[b as usize]);
        let label = self.of_nodes[a as usize];
        let is_one_label = label != MIXED && label == self.of_nodes[b as usize];
        if is_one_label || !one.bounds.overlaps(&other.bounds) {
            return false;
        }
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
