//! Nests the loops, and so tells holes from solids that lie within others.
//!
//! The even-odd rule would make a hole of a rod in a block. Here, a loop within another is a hole
//! if it belongs to the same shell, whichever way it is wound, or if it is a cavity: a shell that
//! is wound the other way and lies wholly within.

use std::cell::OnceCell;

use super::locator::{Containment, Locator};
use super::{Area, CrossSection, Curve, Projection, SegmentFace, bands};
use crate::models::section::boxes::{Aabb, BoxTree};
use crate::models::section::graph::around;
use crate::models::section::prepare::Face;

/// Up to this many triangles, connected components are cheap enough to check even a loop that looks
/// like a hole.
const FEW_TRIANGLES: usize = 1 << 16;

pub(super) struct Loop {
    curve: Curve,
    /// Whether it has a gap that is too wide to close.
    is_implied: bool,
    /// The projected area, which is positive if its points run counter-clockwise.
    area: f64,
    /// Whether its faces have the solid on their outside, as those of a hole do.
    pub is_negative: bool,
    /// How often it goes around a prism, whichever way.
    pub laps: u32,
    bounds: Aabb,
    /// The larger loops that contain it, smallest first.
    containers: Vec<(usize, Containment)>,
    /// The earlier loops that it coincides with.
    pub duplicates: Vec<usize>,
    /// The loop that it is a hole in.
    pub outer: Option<usize>,
}

impl Loop {
    fn new(projection: &Projection, curve: Curve, is_implied: bool) -> Self {
        let area = projection.area(&curve.points);
        Self {
            is_implied,
            area,
            is_negative: area < 0.0,
            laps: projection.laps(&curve.points).unsigned_abs(),
            bounds: Aabb::default(),
            containers: Vec::new(),
            duplicates: Vec::new(),
            outer: None,
            curve,
        }
    }

    pub fn face(&self) -> Face {
        self.curve.sources[0].face
    }

    /// Whether its faces are no solid of their own, and so may be the wall of a hole in other
    /// objects.
    fn may_be_inner_wall(&self, projection: &Projection) -> bool {
        !self.curve.is_repaired && projection.group.shells().patch(self.face()).is_open
    }

    fn take_points(&mut self, is_hole: bool) -> Vec<u32> {
        if (self.area < 0.0) != is_hole {
            self.curve.points.reverse();
        }
        std::mem::take(&mut self.curve.points)
    }
}

/// Groups the loops into areas. `is_oriented` tells whether flipped faces have been turned already.
pub(super) fn into_areas(
    projection: &Projection,
    curves: Vec<Curve>,
    implied: Vec<Curve>,
    chains: &[Curve],
    is_oriented: bool,
) -> CrossSection {
    let new_implied = |curve| Loop::new(projection, curve, true);
    let mut loops: Vec<_> = implied.into_iter().map(new_implied).collect();
    loops.retain(|item| item.laps == 0);
    // Shells that coincide have been traced as one curve, and each needs its own loop.
    for curve in curves {
        let [along, against] = curve.copies;
        for (copy, mut curve) in std::iter::repeat_n(curve, along + against).enumerate() {
            if copy >= along {
                curve.reverse();
            }
            loops.push(Loop::new(projection, curve, false));
        }
    }
    // With the largest first, a loop's containers all come before it.
    loops.sort_by(|a, b| b.area.abs().total_cmp(&a.area.abs()));
    if loops.len() > 1 {
        find_containers(projection, &mut loops);
    }
    if is_plain(projection, &loops) {
        for hole in loops.iter_mut().filter(|item| item.is_negative) {
            hole.outer = hole.containers.first().map(|container| container.0);
        }
    } else {
        consult_shells(projection, &mut loops, is_oriented);
    }
    let open_surfaces = bands::pair_remaining(projection, &mut loops);
    collect(projection, loops, chains, &open_surfaces)
}

fn flat_bounds(projection: &Projection, points: &[u32]) -> Aabb {
    Aabb::around(points.iter().map(|&point| projection.at(point).extend(0.0)))
}

/// The AABB around all that a loop encloses.
fn enclosed_bounds(projection: &Projection, item: &Loop) -> Aabb {
    let mut bounds = flat_bounds(projection, &item.curve.points);
    if let Some(unrolling) = projection.unrolling
        && around(&item.curve.points).any(|edge| projection.wrap(edge) != 0.0)
    {
        (bounds.min.y, bounds.max.y) = (0.0, unrolling.perimeter);
        if item.laps > 0 {
            bounds.min.x = unrolling.floor;
        }
    }
    bounds
}

fn find_containers(projection: &Projection, loops: &mut [Loop]) {
    (loops.iter_mut()).for_each(|item| item.bounds = enclosed_bounds(projection, item));
    let tree = BoxTree::new(loops.iter().map(|item| item.bounds));
    let locators: Vec<_> = loops.iter().map(|_| OnceCell::new()).collect();
    let margin = 2.0 * projection.epsilon;
    for inner in 1..loops.len() {
        let (larger, [this, ..]) = loops.split_at_mut(inner) else {
            break;
        };
        // Any container holds this corner too, so a point query of the BVH finds them all.
        let corner = Aabb::around([this.bounds.min]).grown(margin);
        let near = tree.near(corner).into_iter();
        let mut near: Vec<_> = near.map(|at| at as usize).collect();
        near.retain(|&at| at < inner && larger[at].bounds.grown(margin).contains(&this.bounds));
        near.sort_unstable_by(|a, b| b.cmp(a));
        for at in near {
            let container = &larger[at];
            // Most loops contain nothing, so a locator is only built on demand.
            let locator =
                locators[at].get_or_init(|| Locator::new(projection, &container.curve.points));
            let noise = || margin * projection.length(&this.curve.points);
            match locator.place(&this.curve.points) {
                Containment::Outside => {}
                // Two loops that touch and have the same area, but for rounding, coincide.
                Containment::OnBoundary if container.area.abs() - this.area.abs() <= noise() => {
                    this.duplicates.push(at)
                }
                place => this.containers.push((at, place)),
            }
        }
    }
}

/// Whether solids and holes simply alternate from the outside in, so that the winding alone can be
/// believed.
fn is_plain(projection: &Projection, loops: &[Loop]) -> bool {
    let parts = &projection.group.parts;
    let is_small = parts.iter().map(|p| p.mesh.triangles.len()).sum::<usize>() <= FEW_TRIANGLES;
    let body = |item: &Loop| projection.group.part(item.face()).body;
    loops.iter().all(|item| {
        let takes_turns = |(depth, &(container, place)): (usize, &(usize, Containment))| {
            let is_opposite = loops[container].is_negative != item.is_negative;
            let is_same_object = body(&loops[container]) == body(item);
            place == Containment::Within && is_opposite == (depth % 2 == 0) && is_same_object
        };
        let is_worth_checking = is_small && !item.containers.is_empty();
        item.curve.is_sure
            && item.duplicates.is_empty()
            && !is_worth_checking
            && item.is_negative == (item.containers.len() % 2 == 1)
            && item.containers.iter().enumerate().all(takes_turns)
    })
}

/// Finds the outer loop of each hole from the connected components of the mesh.
fn consult_shells(projection: &Projection, loops: &mut [Loop], is_oriented: bool) {
    let (group, shells) = (projection.group, projection.group.shells());
    for item in loops.iter_mut() {
        // A loop of nothing but flipped faces has no clash in the plane, so tracing has not turned
        // it.
        let is_flipped = |source: &SegmentFace| !source.is_cap && shells.is_flipped(source.face);
        item.is_negative ^= !is_oriented && item.curve.sources.iter().all(is_flipped);
        item.curve.is_sure &= shells.patch(item.face()).is_sure;
    }
    for inner in 0..loops.len() {
        let this = &loops[inner];
        let patch = shells.patch(this.face());
        // Within a hole of a loop is not within its solid.
        let is_open_to = |container: usize| {
            let containers = this.containers.iter().map(|container| container.0);
            let mut around = containers.chain(this.duplicates.iter().copied());
            loops[container].outer.is_none() && !around.any(|at| loops[at].outer == Some(container))
        };
        let is_same_shell = |&(container, _): &(usize, Containment)| {
            let (container, theirs) = (&loops[container], shells.patch(loops[container].face()));
            // A shell that is wound well may pass through itself.
            let overlaps_itself = patch.number == theirs.number
                && patch.is_consistent
                && container.is_negative == this.is_negative;
            patch.shell == theirs.shell && !overlaps_itself
        };
        let is_cavity = |&(container, place): &(usize, Containment)| {
            let (container, theirs) = (&loops[container], shells.patch(loops[container].face()));
            let [ours, other] = [this, container].map(|item| group.part(item.face()).body);
            let is_opposite = container.is_negative != this.is_negative;
            let is_unsure = !container.curve.is_sure || !this.curve.is_sure;
            let is_same_object = ours == other;
            let room = theirs.bounds.grown(2.0 * projection.epsilon);
            // A solid that reaches out of the other overlaps it, and is no cavity in it.
            let sticks_out = patch.is_solid && theirs.is_solid && !room.contains(&patch.bounds);
            let is_inner_wall =
                this.may_be_inner_wall(projection) && is_opposite && !is_unsure && theirs.is_open;
            ((is_same_object && (is_opposite || is_unsure)) || is_inner_wall)
                && (place == Containment::Within || !patch.is_solid)
                && !sticks_out
        };
        let containers = || this.containers.iter().copied().filter(|c| is_open_to(c.0));
        // Of several solids around a cavity, its own is most likely the one just before it in the
        // file.
        let distance = |&(container, _): &(usize, Containment)| match patch.is_solid {
            true => (patch.number).wrapping_sub(shells.patch(loops[container].face()).number),
            false => 0,
        };
        let cavity = || containers().filter(is_cavity).min_by_key(distance);
        let found = containers().find(is_same_shell).or_else(cavity);
        let outer = found.map(|(container, _)| container);
        loops[inner].outer = outer.or_else(|| bands::top_of(projection, &loops[..inner], this));
    }
}

/// Makes an area of each outer loop with its holes, or chains where it gets no cap.
fn collect(
    projection: &Projection,
    mut loops: Vec<Loop>,
    chains: &[Curve],
    open_surfaces: &[bool],
) -> CrossSection {
    let mut holes = vec![Vec::new(); loops.len()];
    for (at, item) in loops.iter().enumerate() {
        if let Some(outer) = item.outer {
            debug_assert!(loops[outer].outer.is_none(), "a hole has no holes");
            holes[outer].push(at);
        }
    }
    let bounds = |chain: &Curve| flat_bounds(projection, &chain.points);
    let open = chains.iter().map(bounds).fold(Aabb::default(), Aabb::with);
    let open_length: f64 = chains.iter().map(|c| projection.length(&c.points)).sum();
    let mut section = CrossSection::default();
    for (outer, holes) in holes.into_iter().enumerate() {
        let this = &loops[outer];
        if this.outer.is_some() {
            continue;
        }
        let is_reversed = this.is_negative && this.curve.is_sure;
        // What is left of the wall around a cavity may be too little to imply a loop.
        let is_exposed_cavity = is_reversed
            && this.duplicates.is_empty()
            && open.overlaps(&flat_bounds(projection, &this.curve.points))
            && 2.0 * open_length >= projection.length(&this.curve.points);
        section.hints.is_inner_wall |= is_reversed && this.may_be_inner_wall(projection);
        let members = || std::iter::once(outer).chain(holes.iter().copied());
        if this.is_implied || is_exposed_cavity || open_surfaces[outer] {
            for Loop { curve, .. } in members().map(|at| &loops[at]).filter(|l| !l.is_implied) {
                // A loop that is reported as a chain repeats its first point.
                let points = [&curve.points[..], &curve.points[..1]].concat();
                section.chains.push((projection.owner([curve]), points));
            }
            continue;
        }
        section.areas.push(Area {
            owner: projection.owner(members().map(|at| &loops[at].curve)),
            loops: members()
                .map(|at| loops[at].take_points(at != outer))
                .collect(),
            is_reversed,
        });
    }
    section
}
