//! Numbered points, and directed edges between them.

use glam::DVec3;

use super::QuickMap;

pub(crate) type Edge = [u32; 2];
/// The bits of a position, with one sign for zero. A tuple hashes quicker than an array.
pub(crate) type Key = (u64, u64, u64);

/// No point, edge or face.
pub(super) const NONE: u32 = u32::MAX;

#[inline]
pub(super) fn key(position: DVec3) -> Key {
    let DVec3 { x, y, z } = position + 0.0;
    (x.to_bits(), y.to_bits(), z.to_bits())
}

/// An edge, whichever way it runs.
#[inline]
pub(super) fn undirected([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}

/// Each item of a ring with the one after it.
pub(crate) fn around<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    let closing = ring.last().zip(ring.first()).map(|(&a, &b)| [a, b]);
    ring.array_windows().copied().chain(closing)
}

/// Numbers positions in the order in which they are first seen, by their bits `K`.
#[derive(Default)]
pub(crate) struct Points<K = Key> {
    pub positions: Vec<DVec3>,
    numbers: QuickMap<K, u32>,
}

impl<K: std::hash::Hash + Eq> Points<K> {
    pub fn reserve(&mut self, more: usize) {
        self.positions.reserve(more);
        self.numbers.reserve(more);
    }

    #[inline]
    fn number_by(&mut self, key: K, position: DVec3) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }
}

#[cfg(feature = "files")]
impl Points<(u32, u32, u32)> {
    /// As [`Points::number`], with keys of half the size.
    #[inline]
    pub fn number_single(&mut self, position: glam::Vec3) -> u32 {
        let position = position + 0.0;
        let bits = position.to_array().map(f32::to_bits);
        self.number_by(bits.into(), position.as_dvec3())
    }
}

impl Points {
    #[inline]
    pub fn number(&mut self, position: DVec3) -> u32 {
        self.number_by(key(position), position)
    }

    pub fn has(&self, position: DVec3) -> bool {
        self.numbers.contains_key(&key(position))
    }
}

/// Disjoint sets of numbers, each named by its lowest.
#[derive(Clone)]
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    #[inline]
    pub fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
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

    /// The members of each set, in order.
    pub fn members(mut self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.0.len()];
        for item in 0..self.0.len() as u32 {
            members[self.find(item) as usize].push(item);
        }
        members.retain(|members| !members.is_empty());
        members
    }
}

/// Values sorted by a small number, in linear time.
pub(crate) struct Buckets<T> {
    starts: Vec<usize>,
    values: Vec<T>,
}

impl<T: Copy + Default> Buckets<T> {
    pub fn new(count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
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

/// The edges that are left when opposite ones cancel, sorted.
pub(super) fn net(edges: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
    let upward = |[a, b]: Edge| (undirected([a, b]), b.cmp(&a) as i32);
    let mut all: Vec<_> = edges.into_iter().map(upward).collect();
    all.sort_unstable();
    let mut left = Vec::new();
    for same in all.chunk_by(|a, b| a.0 == b.0) {
        let ([low, high], sum) = (same[0].0, same.iter().map(|edge| edge.1).sum::<i32>());
        let edge = if sum > 0 { [low, high] } else { [high, low] };
        left.extend(std::iter::repeat_n(edge, sum.unsigned_abs() as usize));
    }
    left.sort_unstable();
    left
}

/// The loops that sorted `edges` form. None passes through a point twice.
pub(super) fn loops(edges: &[Edge]) -> Vec<Vec<u32>> {
    let mut is_taken = vec![false; edges.len()];
    let (mut loops, mut path, mut steps) = (Vec::new(), Vec::new(), QuickMap::default());
    for first in 0..edges.len() {
        let mut point = edges[first][0];
        while !is_taken[first] || !path.is_empty() {
            let from = edges.partition_point(|edge| edge[0] < point);
            let mut leaving = (from..edges.len()).take_while(|&edge| edges[edge][0] == point);
            let Some(edge) = leaving.find(|&edge| !is_taken[edge]) else {
                path.clear();
                steps.clear();
                break;
            };
            is_taken[edge] = true;
            steps.insert(point, path.len());
            path.push(point);
            point = edges[edge][1];
            if let Some(&step) = steps.get(&point) {
                let closed = path.split_off(step);
                closed.iter().for_each(|point| _ = steps.remove(point));
                loops.push(closed);
            }
        }
    }
    loops
}
