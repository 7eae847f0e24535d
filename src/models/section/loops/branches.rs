//! Separates segments that branch into the loops of shells that touch, and the chains of fins.
//!
//! A *fin* is an open surface that is attached to a solid. Where one ends, more segments leave a
//! point than arrive, or fewer. Once the paths between such points are removed, the rest is loops.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec2;

use super::{Curve, Projection, Segment};
use crate::models::section::graph::{Buckets, Edge, NONE, undirected};
use crate::models::section::{QuickMap, QuickSet};

/// Segments between junctions, each of which can be taken once.
struct Network<'a> {
    projection: &'a Projection<'a>,
    segments: &'a [Segment],
    /// The junctions at the ends of each segment.
    ends: Vec<Edge>,
    leaving: Buckets<u32>,
    /// How many more segments leave each junction than arrive.
    surplus: Vec<i32>,
    is_taken: Vec<bool>,
}

pub(super) fn curves(projection: &Projection, segments: &[Segment]) -> Vec<Curve> {
    let mut network = Network::new(projection, segments);
    // The chains are as short as can be, so a fin or an inner wall takes no part of a loop with it.
    let mut chains = Vec::new();
    for start in 0..network.surplus.len() {
        while network.surplus[start] > 0 {
            chains.push(network.take_chain(start as u32));
        }
    }
    debug_assert!(
        network.surplus.iter().all(|&surplus| surplus == 0),
        "without the chains, as many segments arrive at each junction as leave it"
    );
    let edge = |step: u32| undirected(segments[step as usize].ends);
    let in_loops = (0..segments.len() as u32).filter(|&step| !network.is_taken[step as usize]);
    let in_loops: QuickSet<_> = in_loops.map(edge).collect();
    // A face that is there twice is no fin.
    chains.retain(|path| !path.iter().all(|&step| in_loops.contains(&edge(step))));
    let chains = chains.iter().map(|path| Curve::new(segments, path, false));
    let mut curves: Vec<_> = chains.collect();

    let pivot = (segments.first()).map_or(DVec2::ZERO, |first| projection.at(first.ends[0]));
    let sweeps = segments
        .iter()
        .map(|s| projection.shoelace_term(pivot, s.ends));
    // If the total area is negative, the solid is on the right of the segments.
    let is_inside_out = sweeps.sum::<f64>() < 0.0;
    for first in 0..segments.len() as u32 {
        if !network.is_taken[first as usize] {
            let path = network.take_loop(first, is_inside_out);
            curves.push(Curve::new(segments, &path, true));
        }
    }
    curves
}

impl<'a> Network<'a> {
    /// Builds the graph. A patch that passes through a point gets a junction of its own there, so
    /// that its loop cannot stray into another patch.
    fn new(projection: &'a Projection<'a>, segments: &'a [Segment]) -> Self {
        let patch = |segment: &Segment| projection.group.shells().patch(segment.source.face).number;
        let mut balance = QuickMap::<_, i32>::default();
        for segment in segments {
            for (end, change) in segment.ends.into_iter().zip([1, -1]) {
                *balance.entry((end, patch(segment))).or_default() += change;
            }
        }
        let mut junctions = QuickMap::default();
        let mut junction = |point: u32, patch: u32| {
            let passes_through = balance[&(point, patch)] == 0;
            let patch = if passes_through { patch } else { NONE };
            let next = junctions.len() as u32;
            *junctions.entry((point, patch)).or_insert(next)
        };
        let ends = |segment: &Segment| segment.ends.map(|end| junction(end, patch(segment)));
        let ends: Vec<_> = segments.iter().map(ends).collect();
        let mut surplus = vec![0; junctions.len()];
        for &[from, to] in &ends {
            surplus[from as usize] += 1;
            surplus[to as usize] -= 1;
        }
        Self {
            projection,
            segments,
            leaving: Buckets::new(surplus.len(), ends.iter().map(|ends| ends[0]).zip(0..)),
            is_taken: vec![false; ends.len()],
            ends,
            surplus,
        }
    }

    fn leaving(&self, junction: u32) -> impl Iterator<Item = u32> {
        let all = self.leaving.get(junction).iter().copied();
        all.filter(|&step| !self.is_taken[step as usize])
    }

    /// Takes the shortest path from `start` to where more segments arrive than leave, by Dijkstra's
    /// algorithm.
    fn take_chain(&mut self, start: u32) -> Vec<u32> {
        let mut arrivals: QuickMap<u32, u32> = QuickMap::default();
        let mut queue = BinaryHeap::from([Reverse((0, start, NONE))]);
        while let Some(Reverse((distance, mut junction, by))) = queue.pop() {
            if arrivals.contains_key(&junction) {
                continue;
            }
            arrivals.insert(junction, by);
            if self.surplus[junction as usize] < 0 {
                self.surplus[junction as usize] += 1;
                self.surplus[start as usize] -= 1;
                let mut path = Vec::new();
                while junction != start {
                    let step = arrivals[&junction];
                    self.is_taken[step as usize] = true;
                    junction = self.ends[step as usize][0];
                    path.push(step);
                }
                path.reverse();
                return path;
            }
            for step in self.leaving(junction) {
                // Floats are not `Ord`, but the bits of those that are not negative sort as their
                // values do.
                let length = self.projection.distance(self.segments[step as usize].ends);
                let distance = (f64::from_bits(distance) + length).to_bits();
                queue.push(Reverse((distance, self.ends[step as usize][1], step)));
            }
        }
        unreachable!("more segments leave the start than arrive, so a path ends at a goal")
    }

    /// Follows a loop. At each junction it takes the sharpest turn toward its solid.
    fn take_loop(&mut self, first: u32, is_inside_out: bool) -> Vec<u32> {
        let (mut path, mut last) = (vec![first], first);
        loop {
            let corner = |step: u32| {
                let [from, to] = [last, step].map(|step| self.segments[step as usize].ends);
                match is_inside_out {
                    true => self
                        .projection
                        .left_angle([to[1], to[0]], [from[1], from[0]]),
                    false => self.projection.left_angle(from, to),
                }
            };
            // The first segment is not yet taken, so it competes here, and the loop ends when it
            // wins.
            let junction = self.ends[last as usize][1];
            let onward = self.leaving(junction);
            last = (onward.min_by(|&a, &b| corner(a).total_cmp(&corner(b)))).unwrap_or(first);
            self.is_taken[last as usize] = true;
            if last == first {
                debug_assert_eq!(junction, self.ends[first as usize][0], "a loop closes");
                return path;
            }
            path.push(last);
        }
    }
}
