//! This module has the small tools for graphs of indexed points: a map from position to index,
//! union-find, a counting sort, and the loops that directed edges form.

use glam::DVec3;

use super::QuickMap;

/// A directed edge, as the indices of its start and its end.
pub(crate) type Edge = [u32; 2];
/// The bits of a position, for hashing. A tuple hashes faster than an array.
pub(crate) type Key = (u64, u64, u64);

/// The index that stands for no point, edge or face.
pub(super) const NONE: u32 = u32::MAX;

#[inline]
pub(super) fn key(position: DVec3) -> Key {
    // Adding zero turns -0 into 0, so that equal positions have equal bits.
    let DVec3 { x, y, z } = position + 0.0;
    (x.to_bits(), y.to_bits(), z.to_bits())
}

/// The edge with its lower index first, which is the same for both directions.
#[inline]
pub(super) fn undirected([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}

/// The edges of a closed loop: each item with the next one, and the last with the first.
pub(crate) fn around<T: Copy>(items: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    let closing = items.last().zip(items.first()).map(|(&a, &b)| [a, b]);
    items.array_windows().copied().chain(closing)
}

/// Welds exactly equal positions, by giving each distinct one an index in order of first appearance.
#[derive(Default)]
pub(crate) struct Points<K = Key> {
    pub positions: Vec<DVec3>,
    indices: QuickMap<K, u32>,
}

impl<K: std::hash::Hash + Eq> Points<K> {
    pub fn reserve(&mut self, more: usize) {
        self.positions.reserve(more);
        self.indices.reserve(more);
    }

    #[inline]
    fn index_by(&mut self, key: K, position: DVec3) -> u32 {
        *self.indices.entry(key).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }
}

#[cfg(feature = "files")]
impl Points<(u32, u32, u32)> {
    /// Like [`Points::number`] for an `f32` position, whose key is half the size.
    #[inline]
    pub fn index_single(&mut self, position: glam::Vec3) -> u32 {
        let position = position + 0.0;
        let bits = position.to_array().map(f32::to_bits);
        self.index_by(bits.into(), position.as_dvec3())
    }
}

impl Points {
    /// The index of `position`, which is added if it is new.
    #[inline]
    pub fn number(&mut self, position: DVec3) -> u32 {
        self.index_by(key(position), position)
    }

    pub fn has(&self, position: DVec3) -> bool {
        self.indices.contains_key(&key(position))
    }
}

/// A union-find structure over indices. The representative of each set is its lowest member.
#[derive(Clone)]
pub(crate) struct UnionFind(Vec<u32>);

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    #[inline]
    pub fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            // Path halving: pointing each item at its grandparent keeps later searches short.
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    #[inline]
    pub fn join(&mut self, items: [u32; 2]) {
        let [a, b] = items.map(|item| self.find(item));
        self.0[a.max(b) as usize] = a.min(b);
    }

    /// The members of each set in ascending order, with the sets ordered by their lowest member.
    pub fn members(mut self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.0.len()];
        for item in 0..self.0.len() as u32 {
            members[self.find(item) as usize].push(item);
        }
        members.retain(|members| !members.is_empty());
        members
    }
}

/// Values grouped by a small index with a counting sort, and stored as compressed sparse rows.
pub(crate) struct Buckets<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    pub fn new(count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        // The count of bucket `b` goes to `b + 2`, so the prefix sum leaves its start at `b + 1`.
        // Filling advances that entry to the bucket's end, which is the start of bucket `b + 1`.
        let mut starts = vec![0; count + 2];
        (items.clone()).for_each(|(bucket, _)| starts[bucket as usize + 2] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut values = vec![T::default(); starts[count + 1]];
        items.for_each(|(bucket, value)| {
            let next = &mut starts[bucket as usize + 1];
            values[*next] = value;
            *next += 1;
        });
        Self { starts, values }
    }

    pub fn get(&self, bucket: u32) -> &[T] {
        &self.values[self.starts[bucket as usize]..self.starts[bucket as usize + 1]]
    }
}

/// Each undirected edge, with how many more times it runs from its lower end to its higher one than
/// back. The result is sorted, and leaves out the edges that cancel.
pub(super) fn signed_counts<T: Ord + Copy>(
    edges: impl Iterator<Item = [T; 2]>,
) -> Vec<([T; 2], i32)> {
    let signed = |[a, b]: [T; 2]| ([a.min(b), a.max(b)], b.cmp(&a) as i32);
    let mut counts: Vec<_> = edges.map(signed).collect();
    counts.sort_unstable();
    let sum = |same: &[([T; 2], i32)]| (same[0].0, same.iter().map(|edge| edge.1).sum());
    let sums = counts.chunk_by(|a, b| a.0 == b.0).map(sum);
    sums.filter(|&(_, count)| count != 0).collect()
}

/// The edges that are left when opposite ones cancel, sorted. For the edges of some faces, this is
/// their boundary.
pub(super) fn net(edges: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
    let mut left = Vec::new();
    for ([low, high], count) in signed_counts(edges.into_iter()) {
        let edge = if count > 0 { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(edge, count.unsigned_abs() as usize));
    }
    left.sort_unstable();
    left
}

/// The closed loops that the sorted `edges` form. No loop passes through a point twice.
pub(super) fn loops(edges: &[Edge]) -> Vec<Vec<u32>> {
    let mut is_taken = vec![false; edges.len()];
    let mut loops = Vec::new();
    // `path` is the walk so far, and `steps` says where each of its points is in it.
    let (mut path, mut steps) = (Vec::new(), QuickMap::default());
    for first in 0..edges.len() {
        let mut point = edges[first][0];
        while !is_taken[first] || !path.is_empty() {
            let from = edges.partition_point(|edge| edge[0] < point);
            let mut leaving = (from..edges.len()).take_while(|&edge| edges[edge][0] == point);
            let Some(edge) = leaving.find(|&edge| !is_taken[edge]) else {
                // The walk has reached a dead end, so it is no loop.
                path.clear();
                steps.clear();
                break;
            };
            is_taken[edge] = true;
            steps.insert(point, path.len());
            path.push(point);
            point = edges[edge][1];
            // Splitting a loop off as soon as the walk meets itself keeps every loop simple.
            if let Some(&step) = steps.get(&point) {
                let closed = path.split_off(step);
                closed.iter().for_each(|point| _ = steps.remove(point));
                loops.push(closed);
            }
        }
    }
    loops
}
