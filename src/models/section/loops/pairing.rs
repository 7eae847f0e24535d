//! Finds, for each end of an open chain, the end that it most likely continues in.
//!
//! This is a greedy matching, nearest first, and it pairs generously. `gaps` then decides which of
//! the pairs are really closed.

use super::gaps::{CRACK, HOLE, MOST_MISSING};
use super::{Curve, Projection, SegmentFace};
use crate::models::section::boxes::{Aabb, BoxTree};
use crate::models::section::graph::{Edge, NONE, UnionFind};
use crate::models::section::prepare::Hole;

/// The distance to another object's end is multiplied by this, so that an object's own end wins.
const OTHER_OBJECT: f64 = 4.0;
/// The distance to a chain that runs the wrong way is multiplied by this.
const WRONG_WAY: f64 = 2.0;
/// The search radius grows by this factor each round. More means fewer rounds, with more candidates
/// in each.
const GROWTH: f64 = 8.0;
/// In a section with this few points, one missing triangle can be most of the loop.
const FEW_POINTS: usize = 16;

/// The ends of chains. The start of chain `n` is `2n`, and its end `2n + 1`.
pub(super) struct Ends<'a> {
    projection: &'a Projection<'a>,
    pub chains: &'a [Curve],
    pub lengths: Vec<f64>,
    pub partners: Vec<u32>,
    /// The chains that have been linked so far.
    sequences: UnionFind,
    /// The total length of each sequence, at the index of its lowest chain.
    totals: Vec<f64>,
}

impl<'a> Ends<'a> {
    pub fn paired(projection: &'a Projection<'a>, chains: &'a [Curve]) -> Self {
        let lengths: Vec<_> = chains
            .iter()
            .map(|c| projection.length(&c.points))
            .collect();
        let mut ends = Self {
            projection,
            chains,
            partners: vec![NONE; 2 * chains.len()],
            sequences: UnionFind::new(chains.len()),
            totals: lengths.clone(),
            lengths,
        };
        // An object's own cracks come first, since those of one that abuts it are as near.
        ends.pair_nearest(CRACK, 0.0, false);
        if projection.group.max_gap.is_none() && ends.may_have_holes() {
            ends.pair_across_triangles();
        }
        ends.pair_nearest(MOST_MISSING, projection.group.max_gap.unwrap_or(0.0), true);
        ends
    }

    /// The last segment at an end, directed toward that end.
    fn tip(&self, end: u32) -> Edge {
        match (&self.chains[end as usize / 2].points[..], end % 2) {
            (&[tip, next, ..], 0) | (&[.., next, tip], _) => [next, tip],
            _ => unreachable!("a chain has a segment"),
        }
    }

    pub fn point(&self, end: u32) -> u32 {
        self.tip(end)[1]
    }

    pub fn source(&self, end: u32) -> SegmentFace {
        let sources = &self.chains[end as usize / 2].sources;
        sources[if end % 2 == 1 { sources.len() - 1 } else { 0 }]
    }

    pub fn gap(&self, ends: Edge) -> f64 {
        self.projection.distance(ends.map(|end| self.point(end)))
    }

    /// The total length of the chains that these ends belong to.
    pub fn length_of(&self, ends: &[u32]) -> f64 {
        ends.iter().map(|&end| self.lengths[end as usize / 2]).sum()
    }

    /// Whether an end meets an end, or a start a start.
    pub fn clash(&self, [a, b]: Edge) -> bool {
        let has_way = |end: u32| {
            let chain = &self.chains[end as usize / 2];
            chain.is_sure && chain.copies[1] == 0
        };
        a % 2 == b % 2 && has_way(a) && has_way(b)
    }

    fn free(&self) -> Vec<u32> {
        let ends = 0..self.partners.len() as u32;
        ends.filter(|&end| self.is_free(end)).collect()
    }

    pub fn is_free(&self, end: u32) -> bool {
        self.partners[end as usize] == NONE
    }

    fn total(&mut self, end: u32) -> f64 {
        self.totals[self.sequences.find(end / 2) as usize]
    }

    fn join(&mut self, [a, b]: Edge) {
        (self.partners[a as usize], self.partners[b as usize]) = (b, a);
        let [first, second] = [a, b].map(|end| self.sequences.find(end / 2));
        if first != second {
            self.sequences.join([first, second]);
            self.totals[first.min(second) as usize] += self.totals[first.max(second) as usize];
        }
    }

    pub fn crosses_objects(&self, ends: Edge) -> bool {
        let [a, b] = ends.map(|end| self.projection.group.part(self.source(end).face).body);
        a != b
    }

    /// Pairs ends, nearest first, that are within `given` or a `fraction` of their sequences'
    /// length.
    fn pair_nearest(&mut self, fraction: f64, given: f64, across_objects: bool) {
        let least = (2.0 * self.projection.epsilon).max(f64::MIN_POSITIVE);
        // The radius starts small, so that near pairs are gone before a wide search would list them
        // all.
        let mut radius = least;
        loop {
            let free = self.free();
            let around =
                |end: u32| Aabb::around([self.projection.points[self.point(end) as usize]]);
            let places: Vec<_> = free.iter().map(|&end| around(end)).collect();
            let tree = BoxTree::new(places.iter().copied());
            let (mut pairs, mut goes_on) = (Vec::new(), false);
            for (&end, place) in free.iter().zip(places) {
                let reach = (2.0 * fraction * self.total(end)).max(given).max(least);
                // Even at the highest cost, an earlier round has tried all that this end can reach.
                if radius > reach * OTHER_OBJECT * WRONG_WAY * GROWTH {
                    continue;
                }
                goes_on = true;
                let near = tree.near(place.grown(radius.min(reach))).into_iter();
                let others = near.map(|at| free[at as usize]).filter(|&at| at != end);
                let ranked = others.map(|other| (self.cost([end, other]), [end, other]));
                pairs.extend(ranked.filter(|&([cost, _], _)| cost <= radius));
            }
            pairs.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            for (_, pair) in pairs {
                let is_free = self.is_free(pair[0]) && self.is_free(pair[1]);
                let is_allowed = across_objects || !self.crosses_objects(pair);
                if is_free && is_allowed && self.may_join(pair, fraction, given.max(least)) {
                    self.join(pair);
                }
            }
            radius *= GROWTH;
            if !goes_on || !radius.is_finite() {
                return;
            }
        }
    }

    /// The weighted distance between two ends, and then the angle that breaks ties.
    fn cost(&self, pair: Edge) -> [f64; 2] {
        let factor = |applies: bool, factor: f64| if applies { factor } else { 1.0 };
        // All distances within the tolerance tie, so the sharpest turn toward the solid decides.
        let distance = self.gap(pair).max(self.projection.epsilon)
            * factor(self.crosses_objects(pair), OTHER_OBJECT)
            * factor(self.clash(pair), WRONG_WAY);
        let [a, b] = pair;
        let [last, next] = if a % 2 == 1 { [a, b] } else { [b, a] };
        let [second, first] = self.tip(next);
        let angle = self.projection.left_angle(self.tip(last), [first, second]);
        [distance, angle]
    }

    fn may_join(&mut self, pair: Edge, mut fraction: f64, given: f64) -> bool {
        let [a, b] = pair;
        let gap = self.gap(pair);
        // Two objects are only joined across a gap that could be closed.
        if self.crosses_objects(pair) {
            fraction = fraction.min(HOLE);
        }
        if self.sequences.find(a / 2) == self.sequences.find(b / 2) {
            // A short chain must not close on itself, however wide the gaps may be.
            gap <= (fraction * self.total(a)).max(given.min(MOST_MISSING * self.total(a)))
        } else {
            gap <= (fraction * (self.total(a) + self.total(b))).max(given)
        }
    }

    /// Whether the holes of the whole mesh are worth finding. One long chain whose ends are far
    /// apart is an open surface.
    fn may_have_holes(&mut self) -> bool {
        match self.free()[..] {
            [] => false,
            [a, b] => {
                let points: usize = self.chains.iter().map(|chain| chain.points.len()).sum();
                points <= FEW_POINTS || self.gap([a, b]) <= MOST_MISSING * self.total(a)
            }
            _ => true,
        }
    }

    /// The hole in the surface that an end is on.
    pub fn hole(&self, end: u32) -> Option<Hole> {
        let (shells, source) = (self.projection.group.shells(), self.source(end));
        let at_corner = shells.hole_at(self.projection.points[self.point(end) as usize]);
        at_corner.or_else(|| shells.hole(source.face).filter(|_| !source.is_cap))
    }

    /// Pairs the ends on either side of a missing triangle, however far apart they are.
    fn pair_across_triangles(&mut self) {
        let triangle = |end| Some((self.hole(end).filter(|hole| hole.is_triangle)?.id, end));
        let on_holes = self.free().into_iter().filter_map(triangle);
        let mut on_holes: Vec<_> = on_holes.collect();
        on_holes.sort_unstable();
        let mut on_caps = self.free();
        on_caps.retain(|&end| self.source(end).is_cap && self.hole(end).is_none());
        for same in on_holes.chunk_by(|a, b| a.0 == b.0) {
            match *same {
                [(_, a), (_, b)] => self.join([a, b]),
                // An earlier plane went through the hole, and the other end is where its cap spans
                // that.
                [(_, a)] => {
                    let gap = |&at: &usize| self.gap([a, on_caps[at]]);
                    let nearest = (0..on_caps.len()).min_by(|a, b| gap(a).total_cmp(&gap(b)));
                    nearest.inspect(|&at| self.join([a, on_caps.swap_remove(at)]));
                }
                // The walls of a prism may pass through one hole several times.
                _ if self.projection.unrolling.is_some() => {
                    let ends = same.iter().map(|&(_, end)| end);
                    let pairs = (ends.clone()).flat_map(|a| ends.clone().map(move |b| [a, b]));
                    let mut pairs: Vec<_> = pairs.filter(|&[a, b]| a % 2 > b % 2).collect();
                    pairs.sort_by(|&a, &b| self.gap(a).total_cmp(&self.gap(b)));
                    for pair in pairs {
                        if self.is_free(pair[0]) && self.is_free(pair[1]) {
                            self.join(pair);
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
