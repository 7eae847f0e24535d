//! Closes the small gaps between the ends of open chains.
//!
//! `pairing` has linked the chains into sequences. This judges each gap in a sequence, mostly by
//! its width as a fraction of the sequence's length. Wider limits would repair more damage, and
//! would also cap more surfaces that are meant to be open.

use glam::DVec3;

use super::pairing::Ends;
use super::{Curve, Projection, opening, trace};
use crate::models::section::graph::{Edge, NONE, around};

/// A gap up to this fraction is too fine to have been meant.
const HAIRLINE: f64 = 0.0005;
/// A gap up to this fraction is a crack, which is closed unless it was modelled.
pub(super) const CRACK: f64 = 0.005;
/// A gap up to this fraction is a hole, which is closed unless it was modelled or is the border of
/// an open surface.
pub(super) const HOLE: f64 = 0.05;
/// The limit for all the holes of one loop together.
const ALL_HOLES: f64 = 0.15;
/// With gaps of up to this fraction, chains still imply a loop, although it is not closed.
pub(super) const MOST_MISSING: f64 = 2.0 / 3.0;

#[derive(Default)]
pub(super) struct Repaired {
    pub loops: Vec<Curve>,
    pub chains: Vec<Curve>,
    /// The loops that chains would make if their gaps were not too wide. They get no cap, but a
    /// loop within one is still known for a hole.
    pub implied: Vec<Curve>,
    pub closed: Vec<Edge>,
    /// The closed gaps that are wider than a crack.
    pub wide: Vec<Edge>,
    /// The gaps that were closed only because another plane removes them.
    pub cut_off: Vec<Edge>,
}

/// Why a gap may be closed.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// Its ends are equal within the tolerance.
    Rounding,
    /// Another plane removes it.
    CutOff,
    /// A single triangle is missing.
    Triangle,
    Crack,
    /// It is wider than a crack, and the caller allows that.
    Allowed,
    /// It is closed only if that completes a loop.
    Hole,
    None,
}

struct GapCloser<'a> {
    projection: &'a Projection<'a>,
    ends: Ends<'a>,
    is_cut_off: &'a dyn Fn([DVec3; 2]) -> bool,
    repaired: Repaired,
}

pub(super) fn close(
    projection: &Projection,
    chains: Vec<Curve>,
    is_cut_off: &dyn Fn([DVec3; 2]) -> bool,
) -> Repaired {
    if chains.is_empty() {
        return Repaired::default();
    }
    let mut closer = GapCloser {
        projection,
        ends: Ends::paired(projection, &chains),
        is_cut_off,
        repaired: Repaired::default(),
    };
    let all = 0..2 * chains.len() as u32;
    let free = |&end: &u32| closer.ends.is_free(end);
    // Open sequences are walked from their free ends first. All that is left then is cycles.
    let starts: Vec<_> = all.clone().filter(free).chain(all).collect();
    let mut is_taken = vec![false; chains.len()];
    for start in starts {
        // A sequence lists the ends by which its chains are entered. `end ^ 1` is the other end of
        // the same chain.
        let (mut sequence, mut end) = (Vec::new(), start);
        while end != NONE && !std::mem::replace(&mut is_taken[end as usize / 2], true) {
            sequence.push(end);
            end = closer.ends.partners[end as usize ^ 1];
        }
        if !sequence.is_empty() {
            closer.close_sequence(&sequence, end != NONE);
        }
    }
    let mut repaired = closer.repaired;
    // A crack may be wider than the corner of a face that the plane just touches, which leaves a
    // stray chain. Those up to a few cracks long are dropped.
    let widths = repaired.closed.iter().map(|&gap| projection.distance(gap));
    let longest =
        (repaired.loops.iter()).fold(0.0, |most, c| projection.length(&c.points).max(most));
    let negligible = (4.0 * widths.fold(projection.epsilon, f64::max)).min(CRACK * longest);
    (repaired.chains).retain(|chain| projection.length(&chain.points) > negligible);
    // Where a plane just touches a corner, the loop is so short that any crack seems wide.
    (repaired.wide).retain(|&gap| projection.distance(gap) > HAIRLINE * longest);
    repaired
}

impl GapCloser<'_> {
    /// Judges the gaps of a sequence, and adds it as one loop or as the chains between the gaps
    /// that stay open.
    fn close_sequence(&mut self, sequence: &[u32], is_cycle: bool) {
        let gaps = around(sequence).map(|[from, to]| [from ^ 1, to]);
        let gaps: Vec<_> = gaps.take(sequence.len() - usize::from(!is_cycle)).collect();
        let mut whole = self.curve(sequence, is_cycle);
        whole.is_repaired = gaps.iter().any(|&gap| !self.ends.crosses_objects(gap));
        let length = self.ends.length_of(sequence);
        // Two open surfaces that lie close together make a cycle too, but its gaps are as wide as
        // it is thick. This is half of that thickness.
        let thickness = match is_cycle {
            true => self.projection.area(&whole.points).abs() / length,
            false => f64::INFINITY,
        };
        let reason = |&gap: &Edge| self.reason(gap, length, thickness, is_cycle);
        let reasons: Vec<_> = gaps.iter().map(reason).collect();
        let width = |wanted: &dyn Fn(Reason) -> bool| -> f64 {
            let chosen = gaps.iter().zip(&reasons).filter(|&(_, &r)| wanted(r));
            chosen.map(|(&gap, _)| self.ends.gap(gap)).sum()
        };
        let is_closed = is_cycle
            && !reasons.contains(&Reason::None)
            && width(&|reason| reason == Reason::Hole) <= ALL_HOLES * length;
        let is_implied = is_cycle && !is_closed && width(&|_| true) <= MOST_MISSING * length;
        let holds =
            |reason| is_closed || !matches!(reason, Reason::CutOff | Reason::Hole | Reason::None);
        for (gap, &reason) in gaps.iter().zip(&reasons) {
            let points = gap.map(|end| self.ends.point(end));
            match reason {
                Reason::Rounding => {}
                Reason::CutOff => self.repaired.cut_off.push(points),
                _ if !holds(reason) => {}
                Reason::Crack => self.repaired.closed.push(points),
                _ => {
                    self.repaired.closed.push(points);
                    self.repaired.wide.push(points);
                }
            }
        }
        if is_closed {
            return self.repaired.loops.push(whole);
        }
        let is_one_shell = |&gap: &Edge| {
            let shells = self.projection.group.shells();
            let shell = |end| shells.patch(self.ends.source(end).face).shell;
            gap[0] / 2 == gap[1] / 2 || (shell(gap[0]) == shell(gap[1]) && !self.ends.clash(gap))
        };
        let mut wide = gaps.iter().zip(&reasons).filter(|&(_, &r)| !holds(r));
        if is_implied && wide.all(|(gap, _)| is_one_shell(gap)) {
            self.repaired.implied.push(whole);
        }
        // Split the sequence at the gaps that stay open. A cycle is first rotated to start after
        // one.
        let breaks = (0..sequence.len()).map(|at| !reasons.get(at).is_some_and(|&r| holds(r)));
        let mut steps: Vec<_> = sequence.iter().copied().zip(breaks).collect();
        let last = steps.iter().rposition(|step| step.1).unwrap_or_default();
        steps.rotate_left(last + 1);
        for run in steps.split_inclusive(|step| step.1) {
            let run: Vec<_> = run.iter().map(|step| step.0).collect();
            self.repaired.chains.push(self.curve(&run, false));
        }
    }

    fn reason(&self, ends: Edge, length: f64, thickness: f64, is_cycle: bool) -> Reason {
        let (projection, gap) = (self.projection, self.ends.gap(ends));
        let points = ends.map(|end| projection.points[self.ends.point(end) as usize]);
        // Each of the two ends may be off by epsilon.
        if gap <= 2.0 * projection.epsilon {
            return Reason::Rounding;
        }
        if is_cycle && (self.is_cut_off)(points) {
            return Reason::CutOff;
        }
        // A loop with no area needs no cap, so there is nothing to gain.
        if thickness <= projection.epsilon {
            return Reason::None;
        }
        let is_narrow = gap <= CRACK * length;
        let is_opening = || {
            gap > HAIRLINE * length && opening::is_modelled(projection, &self.ends, ends, is_narrow)
        };
        match projection.group.max_gap {
            Some(widest) if gap > widest => return Reason::None,
            Some(_) if is_narrow && !is_opening() => return Reason::Crack,
            Some(_) => return Reason::Allowed,
            // A gap that is too wide for a hole stays open anyway, unless it is a missing triangle.
            None if gap <= HOLE * length && is_opening() => return Reason::None,
            None => {}
        }
        let beside = self.ends.length_of(&ends);
        if is_narrow && gap <= thickness && (is_cycle || gap <= HOLE * beside) {
            return Reason::Crack;
        }
        // The section alone cannot decide the rest, so look at the hole in the surface.
        let holes = ends.map(|end| self.ends.hole(end));
        let is_beside_cap = ends.iter().any(|&end| self.ends.source(end).is_cap);
        match holes {
            [Some(a), Some(b)] if a == b && a.is_triangle => Reason::Triangle,
            // An earlier plane went through the missing triangle, so one end is on its cap.
            [Some(a), None] | [None, Some(a)] if a.is_triangle && is_beside_cap => Reason::Triangle,
            _ if gap > (HOLE * length).min(thickness) => Reason::None,
            [Some(a), Some(b)] if a == b && a.is_border => Reason::None,
            [None, None] if !is_beside_cap => Reason::None,
            _ => Reason::Hole,
        }
    }

    /// The chains of a sequence as one curve.
    fn curve(&self, sequence: &[u32], is_closed: bool) -> Curve {
        let mut whole = Curve::new(&[], &[], is_closed);
        whole.copies = [usize::MAX; 2];
        let (mut votes, mut unsure) = ([0.0; 2], 0.0);
        for &end in sequence {
            let mut chain = self.ends.chains[end as usize / 2].clone();
            let length = self.ends.lengths[end as usize / 2];
            if chain.copies[0] != chain.copies[1] {
                // A chain that is entered at its end runs against the sequence.
                votes[end as usize % 2] += length;
                unsure += if chain.is_sure { 0.0 } else { length };
            }
            if end % 2 == 1 {
                chain.reverse();
            }
            whole.copies = [0, 1].map(|way| whole.copies[way].min(chain.copies[way]));
            // Chains that meet in one point would repeat it.
            if whole.points.last() == chain.points.first() {
                whole.points.pop();
                whole.sources.pop();
            }
            whole.points.append(&mut chain.points);
            whole.sources.append(&mut chain.sources);
        }
        if is_closed && whole.points.len() > 2 && whole.points.last() == whole.points.first() {
            whole.points.pop();
            whole.sources.pop();
        }
        // Few faces may agree by chance, and across cracks no others can be asked.
        whole.is_sure = votes.contains(&0.0) && 2.0 * unsure <= votes[0] + votes[1];
        debug_assert_eq!(
            whole.points.len(),
            whole.sources.len(),
            "each point of a curve has a face"
        );
        trace::orient_by_votes(&mut whole, votes);
        whole
    }
}
