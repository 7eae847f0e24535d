//! Tells holes from solids that lie within others.
//!
//! A loop within another is a hole if it belongs to the same shell, whichever way it runs, or if it
//! is a cavity: a shell that runs the other way and lies wholly within.

use std::cell::OnceCell;

use super::bands;
use super::locator::{Locator, Place};
use super::{Area, Curve, Profile, SegmentFace, Sketch};
use crate::models::section::boxes::{Aabb, BoxTree};
use crate::models::section::graph::around;
use crate::models::section::group::Face;

/// Up to this many triangles, even a loop that looks like a hole is checked against its shell.
const FEW_TRIANGLES: usize = 1 << 16;

pub(super) struct Loop {
    curve: Curve,
    /// It has a gap that is too wide to close.
    is_ghost: bool,
    /// As projected, and positive if its points run counter-clockwise.
    area: f64,
    /// Whether its faces have the solid on their outside, as those of a hole do.
    pub is_negative: bool,
    /// How often it goes round a prism, whichever way.
    pub laps: u32,
    bounds: Aabb,
    /// The larger loops that hold it, smallest first.
    hosts: Vec<(usize, Place)>,
    /// The earlier loops that it coincides with.
    pub twins: Vec<usize>,
    /// The loop that it is a hole in.
    pub outer: Option<usize>,
}

impl Loop {
    fn new(sketch: &Sketch, curve: Curve, is_ghost: bool) -> Self {
        let area = sketch.area(&curve.points);
        Self {
            is_ghost,
            area,
            is_negative: area < 0.0,
            laps: sketch.laps(&curve.points).unsigned_abs(),
            bounds: Aabb::default(),
            hosts: Vec::new(),
            twins: Vec::new(),
            outer: None,
            curve,
        }
    }

    pub fn face(&self) -> Face {
        self.curve.sources[0].face
    }

    /// Whether its faces are no solid of their own, and so may line a hole in other objects.
    fn may_line(&self, sketch: &Sketch) -> bool {
        !self.curve.is_mended && sketch.group.shells().patch(self.face()).is_open
    }

    fn take_points(&mut self, is_hole: bool) -> Vec<u32> {
        if (self.area < 0.0) != is_hole {
            self.curve.points.reverse();
        }
        std::mem::take(&mut self.curve.points)
    }
}

/// `is_oriented` tells whether flipped faces have been turned already.
pub(super) fn sort(
    sketch: &Sketch,
    curves: Vec<Curve>,
    ghosts: Vec<Curve>,
    chains: &[Curve],
    is_oriented: bool,
) -> Profile {
    let mut loops: Vec<_> = ghosts
        .into_iter()
        .map(|g| Loop::new(sketch, g, true))
        .filter(|ghost| ghost.laps == 0)
        .collect();
    for curve in curves {
        let [along, against] = curve.copies;
        for (copy, mut curve) in std::iter::repeat_n(curve, along + against).enumerate() {
            if copy >= along {
                curve.reverse();
            }
            loops.push(Loop::new(sketch, curve, false));
        }
    }
    loops.sort_by(|a, b| b.area.abs().total_cmp(&a.area.abs()));
    if loops.len() > 1 {
        find_hosts(sketch, &mut loops);
    }
    if is_plain(sketch, &loops) {
        for hole in loops.iter_mut().filter(|one| one.is_negative) {
            hole.outer = hole.hosts.first().map(|host| host.0);
        }
    } else {
        consult_shells(sketch, &mut loops, is_oriented);
    }
    let sheets = bands::settle(sketch, &mut loops);
    collect(sketch, loops, chains, &sheets)
}

fn flat_bounds(sketch: &Sketch, points: &[u32]) -> Aabb {
    Aabb::around(points.iter().map(|&point| sketch.at(point).extend(0.0)))
}

/// The box round all that a loop encloses.
fn enclosed_bounds(sketch: &Sketch, one: &Loop) -> Aabb {
    let mut bounds = flat_bounds(sketch, &one.curve.points);
    if let Some(roll) = sketch.roll
        && around(&one.curve.points).any(|edge| sketch.wrap(edge) != 0.0)
    {
        (bounds.min.y, bounds.max.y) = (0.0, roll.girth);
        if one.laps > 0 {
            bounds.min.x = roll.floor;
        }
    }
    bounds
}

fn find_hosts(sketch: &Sketch, loops: &mut [Loop]) {
    (loops.iter_mut()).for_each(|one| one.bounds = enclosed_bounds(sketch, one));
    let tree = BoxTree::new(loops.iter().map(|one| one.bounds));
    let locators: Vec<_> = loops.iter().map(|_| OnceCell::new()).collect();
    let margin = 2.0 * sketch.epsilon;
    for inner in 1..loops.len() {
        let (larger, [own, ..]) = loops.split_at_mut(inner) else {
            break;
        };
        let corner = Aabb::around([own.bounds.min]).grown(margin);
        let mut near: Vec<_> = tree
            .near(corner)
            .into_iter()
            .map(|at| at as usize)
            .collect();
        near.retain(|&at| at < inner && larger[at].bounds.grown(margin).contains(&own.bounds));
        near.sort_unstable_by(|a, b| b.cmp(a));
        for at in near {
            let host = &larger[at];
            let locator = locators[at].get_or_init(|| Locator::new(sketch, &host.curve.points));
            let noise = || margin * sketch.length(&own.curve.points);
            match locator.place(&own.curve.points) {
                Place::Outside => {}
                Place::Flush if host.area.abs() - own.area.abs() <= noise() => own.twins.push(at),
                place => own.hosts.push((at, place)),
            }
        }
    }
}

/// Whether solids and holes simply take turns, from the outside in.
fn is_plain(sketch: &Sketch, loops: &[Loop]) -> bool {
    let parts = &sketch.group.parts;
    let is_small = parts.iter().map(|p| p.mesh.triangles.len()).sum::<usize>() <= FEW_TRIANGLES;
    let body = |one: &Loop| sketch.group.part(one.face()).body;
    loops.iter().all(|one| {
        let takes_turns = |(depth, &(host, place)): (usize, &(usize, Place))| {
            let is_opposite = loops[host].is_negative != one.is_negative;
            (place, is_opposite, body(&loops[host])) == (Place::Within, depth % 2 == 0, body(one))
        };
        (one.curve.is_sure && one.twins.is_empty() && (one.hosts.is_empty() || !is_small))
            && one.is_negative == (one.hosts.len() % 2 == 1)
            && one.hosts.iter().enumerate().all(takes_turns)
    })
}

fn consult_shells(sketch: &Sketch, loops: &mut [Loop], is_oriented: bool) {
    let (group, shells) = (sketch.group, sketch.group.shells());
    for one in loops.iter_mut() {
        let is_flipped = |source: &SegmentFace| !source.is_cap && shells.is_flipped(source.face);
        one.is_negative ^= !is_oriented && one.curve.sources.iter().all(is_flipped);
        one.curve.is_sure &= shells.patch(one.face()).is_sure;
    }
    for inner in 0..loops.len() {
        let own = &loops[inner];
        let patch = shells.patch(own.face());
        // Within a hole of a loop is not within its solid.
        let is_open_to = |host: usize| {
            let mut around = own
                .hosts
                .iter()
                .map(|h| h.0)
                .chain(own.twins.iter().copied());
            loops[host].outer.is_none() && !around.any(|at| loops[at].outer == Some(host))
        };
        let is_own = |&(host, _): &(usize, Place)| {
            let (host, theirs) = (&loops[host], shells.patch(loops[host].face()));
            // A shell that is wound well may pass through itself.
            let overlaps_itself = patch.number == theirs.number
                && patch.is_consistent
                && host.is_negative == own.is_negative;
            patch.shell == theirs.shell && !overlaps_itself
        };
        let is_cavity = |&(host, place): &(usize, Place)| {
            let (host, theirs) = (&loops[host], shells.patch(loops[host].face()));
            let [ours, other] = [own, host].map(|one| group.part(one.face()).body);
            let is_opposite = host.is_negative != own.is_negative;
            let is_unsure = !host.curve.is_sure || !own.curve.is_sure;
            let is_kin = ours == other;
            let room = theirs.bounds.grown(2.0 * sketch.epsilon);
            let sticks_out = patch.is_solid && theirs.is_solid && !room.contains(&patch.bounds);
            let is_lining = own.may_line(sketch) && is_opposite && !is_unsure && theirs.is_open;
            ((is_kin && (is_opposite || is_unsure)) || is_lining)
                && (place == Place::Within || !patch.is_solid)
                && !sticks_out
        };
        let hosts = || own.hosts.iter().copied().filter(|host| is_open_to(host.0));
        // Of several solids round a cavity, its own is most likely the one just before it in the file.
        let distance = |&(host, _): &(usize, Place)| match patch.is_solid {
            true => (patch.number).wrapping_sub(shells.patch(loops[host].face()).number),
            false => 0,
        };
        let cavity = || hosts().filter(is_cavity).min_by_key(distance);
        let outer = hosts().find(is_own).or_else(cavity).map(|host| host.0);
        loops[inner].outer = outer.or_else(|| bands::top_of(sketch, &loops[..inner], own));
    }
}

fn collect(sketch: &Sketch, mut loops: Vec<Loop>, chains: &[Curve], sheets: &[bool]) -> Profile {
    let mut holes = vec![Vec::new(); loops.len()];
    for (at, one) in loops.iter().enumerate() {
        one.outer.inspect(|&outer| holes[outer].push(at));
    }
    let open = chains
        .iter()
        .map(|chain| flat_bounds(sketch, &chain.points));
    let open = open.fold(Aabb::default(), Aabb::with);
    let open_length: f64 = chains.iter().map(|c| sketch.length(&c.points)).sum();
    let mut profile = Profile::default();
    for (outer, holes) in holes.into_iter().enumerate() {
        let own = &loops[outer];
        if own.outer.is_some() {
            continue;
        }
        let is_reversed = own.is_negative && own.curve.is_sure;
        // What is left of the wall round a cavity may be too little to make a ghost.
        let is_bared = is_reversed
            && own.twins.is_empty()
            && open.overlaps(&flat_bounds(sketch, &own.curve.points))
            && 2.0 * open_length >= sketch.length(&own.curve.points);
        profile.ties.is_lining |= is_reversed && own.may_line(sketch);
        let members = || std::iter::once(outer).chain(holes.iter().copied());
        if own.is_ghost || is_bared || sheets[outer] {
            for Loop { curve, .. } in members().map(|at| &loops[at]).filter(|l| !l.is_ghost) {
                let points = [&curve.points[..], &curve.points[..1]].concat();
                profile.chains.push((sketch.owner([curve]), points));
            }
            continue;
        }
        profile.areas.push(Area {
            owner: sketch.owner(members().map(|at| &loops[at].curve)),
            loops: members()
                .map(|at| loops[at].take_points(at != outer))
                .collect(),
            is_reversed,
        });
    }
    profile
}
