//! Closes the small gaps between the ends of open chains.

use glam::DVec3;

use super::pairing::Ends;
use super::{Curve, Sketch, opening, trace};
use crate::models::section::graph::{Edge, NONE, around};

/// The widest gaps as shares of the length of their loop: one too fine to have been meant,
const HAIRLINE: f64 = 0.0005;
/// a crack, which is closed unless it is an opening that was modelled,
pub(super) const CRACK: f64 = 0.005;
/// a hole, which is closed unless it is that or the border of a sheet,
pub(super) const HOLE: f64 = 0.05;
/// all of those together,
const ALL_HOLES: f64 = 0.15;
/// and what may be missing of a loop that is still known for one.
pub(super) const GHOST: f64 = 2.0 / 3.0;

#[derive(Default)]
pub(super) struct Mended {
    pub loops: Vec<Curve>,
    pub chains: Vec<Curve>,
    /// The loops that chains would make if their gaps were not too wide.
    pub ghosts: Vec<Curve>,
    pub closed: Vec<Edge>,
    /// Those of the closed gaps that are wider than a crack.
    pub wide: Vec<Edge>,
    /// The gaps that were closed only because another plane removes them.
    pub cut_off: Vec<Edge>,
}

/// Why a gap may be closed.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Rounding,
    /// Another plane removes it.
    CutOff,
    Triangle,
    Crack,
    /// It is wider than a crack, and the caller allows that.
    Allowed,
    /// Only to make a loop.
    Hole,
    None,
}

struct GapJudge<'a> {
    sketch: &'a Sketch<'a>,
    ends: Ends<'a>,
    is_cut_off: &'a dyn Fn([DVec3; 2]) -> bool,
    mended: Mended,
}

pub(super) fn close(
    sketch: &Sketch,
    chains: Vec<Curve>,
    is_cut_off: &dyn Fn([DVec3; 2]) -> bool,
) -> Mended {
    if chains.is_empty() {
        return Mended::default();
    }
    let mut judge = GapJudge {
        sketch,
        ends: Ends::paired(sketch, &chains),
        is_cut_off,
        mended: Mended::default(),
    };
    let all = 0..2 * chains.len() as u32;
    let free = |&end: &u32| judge.ends.partners[end as usize] == NONE;
    let starts: Vec<_> = all.clone().filter(free).chain(all).collect();
    let mut is_taken = vec![false; chains.len()];
    for start in starts {
        // A strand is the ends by which its chains are entered.
        let (mut strand, mut end) = (Vec::new(), start);
        while end != NONE && !std::mem::replace(&mut is_taken[end as usize / 2], true) {
            strand.push(end);
            end = judge.ends.partners[end as usize ^ 1];
        }
        if !strand.is_empty() {
            judge.settle(&strand, end != NONE);
        }
    }
    let mut mended = judge.mended;
    // A crack may be wider than the corner of a face that the plane just touches.
    let widths = mended.closed.iter().map(|&gap| sketch.distance(gap));
    let longest = (mended.loops.iter()).fold(0.0, |most, c| sketch.length(&c.points).max(most));
    let crumb = (4.0 * widths.fold(sketch.epsilon, f64::max)).min(CRACK * longest);
    (mended.chains).retain(|chain| sketch.length(&chain.points) > crumb);
    // Where a plane just touches a corner, the loop is so short that any crack seems wide.
    (mended.wide).retain(|&gap| sketch.distance(gap) > HAIRLINE * longest);
    mended
}

impl GapJudge<'_> {
    fn settle(&mut self, strand: &[u32], is_ring: bool) {
        let gaps = around(strand).map(|[from, to]| [from ^ 1, to]);
        let gaps: Vec<_> = gaps.take(strand.len() - usize::from(!is_ring)).collect();
        let mut whole = self.curve(strand, is_ring);
        whole.is_mended = gaps.iter().any(|&gap| !self.ends.crosses_objects(gap));
        let length: f64 = strand
            .iter()
            .map(|&e| self.ends.lengths[e as usize / 2])
            .sum();
        // Two sheets that lie close together make a ring too, but its gaps are as wide as it is thick.
        // This is half of that thickness.
        let thickness = match is_ring {
            true => self.sketch.area(&whole.points).abs() / length,
            false => f64::INFINITY,
        };
        let reasons = gaps
            .iter()
            .map(|&gap| self.reason(gap, length, thickness, is_ring));
        let reasons: Vec<_> = reasons.collect();
        let width = |wanted: &dyn Fn(Reason) -> bool| -> f64 {
            let chosen = gaps.iter().zip(&reasons).filter(|&(_, &r)| wanted(r));
            chosen.map(|(&gap, _)| self.ends.gap(gap)).sum()
        };
        let is_closed = is_ring
            && !reasons.contains(&Reason::None)
            && width(&|reason| reason == Reason::Hole) <= ALL_HOLES * length;
        let is_ghost = is_ring && !is_closed && width(&|_| true) <= GHOST * length;
        let holds =
            |reason| is_closed || !matches!(reason, Reason::CutOff | Reason::Hole | Reason::None);
        for (gap, &reason) in gaps.iter().zip(&reasons) {
            let points = gap.map(|end| self.ends.point(end));
            match reason {
                Reason::Rounding => {}
                Reason::CutOff => self.mended.cut_off.push(points),
                _ if !holds(reason) => {}
                Reason::Crack => self.mended.closed.push(points),
                _ => {
                    self.mended.closed.push(points);
                    self.mended.wide.push(points);
                }
            }
        }
        if is_closed {
            return self.mended.loops.push(whole);
        }
        let is_one_shell = |&gap: &Edge| {
            let shell = |end| {
                self.sketch
                    .group
                    .shells()
                    .patch(self.ends.source(end).face)
                    .shell
            };
            gap[0] / 2 == gap[1] / 2 || (shell(gap[0]) == shell(gap[1]) && !self.ends.clash(gap))
        };
        let mut wide = gaps.iter().zip(&reasons).filter(|&(_, &r)| !holds(r));
        if is_ghost && wide.all(|(gap, _)| is_one_shell(gap)) {
            self.mended.ghosts.push(whole);
        }
        let breaks = (0..strand.len()).map(|at| !reasons.get(at).is_some_and(|&r| holds(r)));
        let mut steps: Vec<_> = strand.iter().copied().zip(breaks).collect();
        let last = steps.iter().rposition(|step| step.1).unwrap_or_default();
        steps.rotate_left(last + 1);
        for run in steps.split_inclusive(|step| step.1) {
            let run: Vec<_> = run.iter().map(|step| step.0).collect();
            self.mended.chains.push(self.curve(&run, false));
        }
    }

    fn reason(&self, ends: Edge, length: f64, thickness: f64, is_ring: bool) -> Reason {
        let (sketch, gap) = (self.sketch, self.ends.gap(ends));
        let points = ends.map(|end| sketch.points[self.ends.point(end) as usize]);
        if gap <= 2.0 * sketch.epsilon {
            return Reason::Rounding;
        }
        if is_ring && (self.is_cut_off)(points) {
            return Reason::CutOff;
        }
        if thickness <= sketch.epsilon {
            return Reason::None;
        }
        let is_narrow = gap <= CRACK * length;
        let is_opening =
            || gap > HAIRLINE * length && opening::is_modelled(sketch, &self.ends, ends, is_narrow);
        match sketch.group.max_gap {
            Some(widest) if gap > widest => return Reason::None,
            Some(_) if is_narrow && !is_opening() => return Reason::Crack,
            Some(_) => return Reason::Allowed,
            // A gap that is too wide for a hole stays open anyway, unless it is a missing triangle.
            None if gap <= HOLE * length && is_opening() => return Reason::None,
            None => {}
        }
        let beside: f64 = ends
            .iter()
            .map(|&e| self.ends.lengths[e as usize / 2])
            .sum();
        if is_narrow && gap <= thickness && (is_ring || gap <= HOLE * beside) {
            return Reason::Crack;
        }
        let holes = ends.map(|end| self.ends.hole(end));
        let is_beside_cap = ends.iter().any(|&end| self.ends.source(end).is_cap);
        match holes {
            [Some(a), Some(b)] if a == b && a.is_triangle => Reason::Triangle,
            [Some(a), None] | [None, Some(a)] if a.is_triangle && is_beside_cap => Reason::Triangle,
            _ if gap > (HOLE * length).min(thickness) => Reason::None,
            [Some(a), Some(b)] if a == b && a.is_border => Reason::None,
            [None, None] if !is_beside_cap => Reason::None,
            _ => Reason::Hole,
        }
    }

    /// The chains of a strand as one curve.
    fn curve(&self, strand: &[u32], is_closed: bool) -> Curve {
        let mut whole = Curve::new(&[], &[], is_closed);
        whole.copies = [usize::MAX; 2];
        let (mut votes, mut unsure) = ([0.0; 2], 0.0);
        for &end in strand {
            let mut chain = self.ends.chains[end as usize / 2].clone();
            let length = self.ends.lengths[end as usize / 2];
            if chain.copies[0] != chain.copies[1] {
                votes[end as usize % 2] += length;
                unsure += if chain.is_sure { 0.0 } else { length };
            }
            if end % 2 == 1 {
                chain.reverse();
            }
            whole.copies = [0, 1].map(|way| whole.copies[way].min(chain.copies[way]));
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
        trace::settle(&mut whole, votes);
        whole
    }
}
