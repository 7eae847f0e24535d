//! Directed edges between numbered points: which cancel, which close, and which stay open.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use glam::DVec3;

use super::Map;
use super::vertices::{Key, key};

pub(super) type Edge = [u32; 2];

/// Numbers positions in the order in which they are first seen.
#[derive(Default)]
pub(super) struct Points {
    pub positions: Vec<DVec3>,
    numbers: Map<Key, u32>,
}

impl Points {
    pub fn number(&mut self, position: DVec3) -> u32 {
        *self.numbers.entry(key(position)).or_insert_with(|| {
            self.positions.push(position);
            self.positions.len() as u32 - 1
        })
    }
}

/// Disjoint sets of numbers, each named by its lowest.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            self.0[item as usize] = self.0[self.0[item as usize] as usize];
            item = self.0[item as usize];
        }
        item
    }

    pub fn join(&mut self, items: [u32; 2]) {
        let [a, b] = items.map(|item| self.find(item));
        self.0[a.max(b) as usize] = a.min(b);
    }
}

/// The edges that are left when opposite ones cancel, sorted.
pub(super) fn net(edges: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
    let upward = |[a, b]: Edge| ([a.min(b), a.max(b)], b.cmp(&a) as i32);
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

/// How many more edges leave a point than arrive, where that is not zero.
pub(super) fn surplus(edges: &[Edge]) -> BTreeMap<u32, i32> {
    let ends = edges.iter().flat_map(|&[from, to]| [(from, 1), (to, -1)]);
    let mut ends: Vec<_> = ends.collect();
    ends.sort_unstable();
    (ends.chunk_by(|a, b| a.0 == b.0))
        .map(|same| (same[0].0, same.iter().map(|end| end.1).sum()))
        .filter(|&(_, surplus)| surplus != 0)
        .collect()
}

/// Sorted edges, each of which can be taken once.
struct Network {
    edges: Vec<Edge>,
    taken: Vec<bool>,
}

impl Network {
    fn new(mut edges: Vec<Edge>) -> Self {
        edges.sort_unstable();
        let taken = vec![false; edges.len()];
        Self { edges, taken }
    }

    fn leaving(&self, point: u32) -> impl Iterator<Item = usize> {
        let first = self.edges.partition_point(|edge| edge[0] < point);
        (first..self.edges.len())
            .take_while(move |&edge| self.edges[edge][0] == point)
            .filter(|&edge| !self.taken[edge])
    }

    /// Takes the shortest path from `start` to a goal, and returns its points.
    fn take_path(&mut self, start: u32, is_goal: impl Fn(u32) -> bool, at: &[DVec3]) -> Vec<u32> {
        let mut arrivals: Map<u32, Option<usize>> = Map::default();
        let mut queue = BinaryHeap::from([Reverse((0, start, None))]);
        while let Some(Reverse((distance, mut point, by))) = queue.pop() {
            if arrivals.contains_key(&point) {
                continue;
            }
            arrivals.insert(point, by);
            if is_goal(point) {
                let mut path = vec![point];
                while let Some(edge) = arrivals[&point] {
                    self.taken[edge] = true;
                    point = self.edges[edge][0];
                    path.push(point);
                }
                path.reverse();
                return path;
            }
            for edge in self.leaving(point) {
                let next = self.edges[edge][1];
                // The bits of lengths sort as the lengths do.
                let step = at[point as usize].distance(at[next as usize]);
                let distance = (f64::from_bits(distance) + step).to_bits();
                queue.push(Reverse((distance, next, Some(edge))));
            }
        }
        unreachable!("more edges leave the start than arrive, so a path ends at a goal")
    }
}

/// Parts `edges` into those that form loops, and open chains of points.
///
/// The chains are as short as can be, so a fin or an inner wall does not take part of a loop with it.
pub(super) fn take_chains(edges: Vec<Edge>, at: &[DVec3]) -> (Vec<Edge>, Vec<Vec<u32>>) {
    if surplus(&edges).is_empty() {
        return (edges, Vec::new());
    }
    let edges = repair(edges, at);
    let mut surplus = surplus(&edges);
    let starts = (surplus.iter()).flat_map(|(&point, &count)| (0..count).map(move |_| point));
    let mut network = Network::new(edges);
    let mut chains = Vec::new();
    for start in starts.collect::<Vec<_>>() {
        let is_end = |point| surplus.get(&point).is_some_and(|&count| count < 0);
        let chain = network.take_path(start, is_end, at);
        *surplus.entry(chain[chain.len() - 1]).or_default() += 1;
        chains.push(chain);
    }
    let left = network.edges.into_iter().zip(network.taken);
    let closed = left.filter(|&(_, taken)| !taken).map(|(edge, _)| edge);
    (closed.collect(), chains)
}

/// Undoes what repeated and flipped faces do to a curve that has no branches: it gets each edge
/// once, running the way that most of its length does.
fn repair(edges: Vec<Edge>, at: &[DVec3]) -> Vec<Edge> {
    let mut local = Points::default();
    let mut edges: Vec<_> = (edges.into_iter())
        .map(|edge| (edge.map(|end| local.number(at[end as usize])), edge))
        .collect();
    let mut curves = Sets::new(local.positions.len());
    edges.iter().for_each(|&(ends, _)| curves.join(ends));
    edges.sort_by_cached_key(|&(ends, _)| curves.find(ends[0]));
    (edges.chunk_by(|a, b| curves.0[a.0[0] as usize] == curves.0[b.0[0] as usize]))
        .map(|curve| curve.iter().map(|&(_, edge)| edge).collect::<Vec<_>>())
        .flat_map(|curve| align(&curve, at).unwrap_or(curve))
        .collect()
}

/// A connected curve with its edges all running one way, unless they do already or it branches.
fn align(curve: &[Edge], at: &[DVec3]) -> Option<Vec<Edge>> {
    let mut both_ways: Vec<_> = curve.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    both_ways.sort_unstable();
    both_ways.dedup();
    let stars = || both_ways.chunk_by(|a, b| a[0] == b[0]);
    if surplus(curve).is_empty() || stars().any(|star| star.len() > 2) {
        return None;
    }
    let mut path = vec![stars().min_by_key(|star| star.len())?[0]];
    let network = Network::new(both_ways);
    while path.len() < network.edges.len() / 2 {
        let [from, to] = path[path.len() - 1];
        let mut onward = network.leaving(to).map(|edge| network.edges[edge]);
        path.push(onward.find(|edge| edge[1] != from)?);
    }
    path.sort_unstable();
    let agreement = |edge: &Edge| {
        let length = at[edge[0] as usize].distance(at[edge[1] as usize]);
        path.binary_search(edge).map_or(-length, |_| length)
    };
    if curve.iter().map(agreement).sum::<f64>() < 0.0 {
        path.iter_mut().for_each(|edge| edge.reverse());
    }
    Some(path)
}

/// The loops that `edges` form. None passes through a point twice.
pub(super) fn loops(edges: Vec<Edge>) -> Vec<Vec<u32>> {
    let mut network = Network::new(edges);
    let mut loops = Vec::new();
    for first in 0..network.edges.len() {
        let mut point = network.edges[first][0];
        let (mut path, mut steps) = (Vec::new(), Map::default());
        loop {
            if let Some(&step) = steps.get(&point) {
                let closed: Vec<_> = path.split_off(step);
                for point in &closed {
                    steps.remove(point);
                }
                loops.push(closed);
            }
            let Some(edge) = network.leaving(point).next() else {
                break;
            };
            network.taken[edge] = true;
            steps.insert(point, path.len());
            path.push(point);
            point = network.edges[edge][1];
        }
    }
    loops
}
