//! The connected components of a surface, and which side of each is outside.
//!
//! A *patch* is faces that meet in pairs along their edges. Sections and measures both ask here
//! whether one that faces inward is a cavity, or a solid that is inside out.

use glam::{DVec2, DVec3};

use super::surface::Surface;
use crate::models::boxes::{Aabb, BoxTree};
use crate::models::graph::{NONE, around};

/// Winding is believed where this share of the faces agree.
pub(crate) const AGREEMENT: f64 = 0.8;
/// A probe lies this share of the way from a corner to the middle of its patch, which takes it off
/// a wall that the corner touches.
const PROBE_INSET: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Patch {
    pub number: u32,
    /// The first of the patches that its free edges touch, or its own number.
    pub shell: u32,
    /// Whether it encloses a volume.
    pub is_solid: bool,
    /// Whether no one object has all of it, but for single triangles.
    pub is_open: bool,
    /// Whether it meets no other patch along an edge, and is not a sheet with two sides.
    pub is_plain: bool,
    /// Whether all its faces run the same way.
    pub is_consistent: bool,
    /// Whether enough do to tell which side is meant to be outside.
    pub is_sure: bool,
    pub is_cavity: bool,
    pub bounds: Aabb,
    /// Negative if it faces inward.
    pub volume: f64,
    pub faces: usize,
    body: usize,
    /// Where its faces start in [`Patches::members`].
    start: usize,
}

pub(crate) struct Patches {
    pub all: Vec<Patch>,
    /// For each face, the number of its patch.
    pub patch_of: Vec<u32>,
    /// For each face, whether it runs against its patch.
    pub is_flipped: Vec<bool>,
    /// The faces, patch by patch.
    members: Vec<u32>,
}

impl Patches {
    /// `body_of` gives the object that a face belongs to. No patch is a cavity yet.
    pub fn new(surface: &Surface, body_of: impl Fn(u32) -> usize) -> Self {
        let faces = surface.triangles.len();
        let mut patches = Self {
            all: Vec::new(),
            patch_of: vec![NONE; faces],
            is_flipped: vec![false; faces],
            members: Vec::with_capacity(faces),
        };
        for face in 0..faces {
            if patches.patch_of[face] == NONE {
                patches.add(surface, face as u32, &body_of);
            }
        }
        let patch_of = &patches.patch_of;
        for halves in &surface.crowded {
            let mut numbers: Vec<_> = halves.iter().map(|h| patch_of[h.face as usize]).collect();
            numbers.sort_unstable();
            for same in numbers.chunk_by(|a, b| a == b) {
                let patch = &mut patches.all[same[0] as usize];
                patch.is_plain = false;
                patch.is_solid &= same.len().is_multiple_of(2);
            }
        }
        for half in &surface.free {
            patches.all[patch_of[half.face as usize] as usize].is_solid = false;
        }
        patches
    }

    fn add(&mut self, surface: &Surface, first: u32, body_of: impl Fn(u32) -> usize) {
        let (number, start) = (self.all.len() as u32, self.members.len());
        let (mut bounds, mut volume, mut areas) = (Aabb::default(), 0.0, [0.0; 2]);
        // Measured from a corner, a far-away patch keeps its digits.
        let (hub, mut is_consistent, mut done) = (surface.corners(first)[0], true, start);
        self.patch_of[first as usize] = number;
        self.members.push(first);
        while let Some(&face) = self.members.get(done) {
            done += 1;
            let is_flipped = self.is_flipped[face as usize];
            for (other, clashes) in surface.neighbours[face as usize] {
                is_consistent &= !clashes;
                if other != NONE && self.patch_of[other as usize] == NONE {
                    self.patch_of[other as usize] = number;
                    self.is_flipped[other as usize] = is_flipped ^ clashes;
                    self.members.push(other);
                }
            }
            let [a, b, c] = surface.corners(face);
            let normal = (b - a).cross(c - a);
            bounds = bounds.with(Aabb::around([a, b, c]));
            volume += normal.dot(a - hub) * if is_flipped { -1.0 } else { 1.0 };
            areas[usize::from(is_flipped)] += normal.length() / 2.0;
        }
        volume /= 6.0;
        let (members, area) = (&self.members[start..], areas[0] + areas[1]);
        let is_sure = areas[0].max(areas[1]) >= AGREEMENT * area;
        if (is_sure && areas[1] > areas[0]) || (!is_sure && volume < 0.0) {
            (members.iter()).for_each(|&face| self.is_flipped[face as usize] ^= true);
            volume = -volume;
        }
        let body = body_of(first);
        let is_thick = volume.abs() > area * bounds.size() * f64::from(f32::EPSILON);
        self.all.push(Patch {
            number,
            shell: number,
            is_solid: is_thick,
            is_open: members.iter().any(|&face| body_of(face) != body),
            is_plain: is_thick,
            is_consistent,
            is_sure,
            is_cavity: false,
            bounds,
            volume,
            faces: members.len(),
            body,
            start,
        });
    }

    /// A cavity lies within a solid of its object, and does not run as that does.
    pub fn find_cavities(&mut self, surface: &Surface) {
        let mut solids: Vec<_> = self.all.iter().filter(|p| p.is_solid).cloned().collect();
        if solids.iter().all(|p| p.is_sure && p.volume > 0.0) {
            return;
        }
        solids.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
        for (inner, outers) in self.hosts(surface, &solids).into_iter().enumerate() {
            // A shell with two sides is two patches in one box.
            let (own, nearest) = (&solids[inner], outers.last().map(|&at| solids[at].bounds));
            let outers = outers.iter().map(|&outer| &solids[outer]);
            let is_cavity = (outers.filter(|outer| Some(outer.bounds) == nearest)).any(|outer| {
                let is_opposite = (outer.volume < 0.0) != (own.volume < 0.0);
                !outer.is_cavity && (is_opposite || !outer.is_sure || !own.is_sure)
            });
            self.all[own.number as usize].is_cavity = is_cavity;
            solids[inner].is_cavity = is_cavity;
        }
    }

    /// For each of the `solids`, which are sorted from the largest down, those that hold it.
    fn hosts(&self, surface: &Surface, solids: &[Patch]) -> Vec<Vec<usize>> {
        let tree = BoxTree::new(solids.iter().map(|patch| patch.bounds));
        let (mut hosts, mut probes) = (vec![Vec::new(); solids.len()], vec![None; solids.len()]);
        for (at, outer) in solids.iter().enumerate() {
            let may_hold = |&inner: &usize| {
                let own = &solids[inner];
                let is_larger = at < inner && outer.bounds != own.bounds;
                let is_kin = outer.body == own.body || (outer.is_open && own.is_open);
                is_larger && is_kin && outer.bounds.contains(&own.bounds)
            };
            let near = tree.near(outer.bounds).into_iter().map(|at| at as usize);
            let guests: Vec<_> = near.filter(may_hold).collect();
            // A box is not enough: the hole of a ring is within its box too.
            let probes_of = |&guest: &usize| {
                *probes[guest].get_or_insert_with(|| self.probes(surface, &solids[guest]))
            };
            let points: Vec<_> = guests.iter().flat_map(probes_of).collect();
            let windings = self.winding_numbers(surface, outer, &points);
            for (guest, windings) in guests.into_iter().zip(windings.as_chunks::<6>().0) {
                hosts[guest].extend((!windings.contains(&0)).then_some(at));
            }
        }
        hosts
    }

    fn faces_of(&self, patch: &Patch) -> impl Iterator<Item = u32> {
        self.members[patch.start..][..patch.faces].iter().copied()
    }

    /// A point of a patch at each side of its box.
    fn probes(&self, surface: &Surface, patch: &Patch) -> [DVec3; 6] {
        let Aabb { min, max } = patch.bounds;
        let mut probes = [min; 6];
        for corner in self.faces_of(patch).flat_map(|face| surface.corners(face)) {
            let sides = corner.cmpeq(min).bitmask() | corner.cmpeq(max).bitmask() << 3;
            for side in (0..6).filter(|side| sides >> side & 1 == 1) {
                probes[side] = corner;
            }
        }
        probes.map(|probe| probe.lerp(min.midpoint(max), PROBE_INSET))
    }

    /// How often a patch winds round each point, from the faces that a ray up from it crosses.
    fn winding_numbers(&self, surface: &Surface, patch: &Patch, points: &[DVec3]) -> Vec<i32> {
        let mut windings = vec![0; points.len()];
        let tree = BoxTree::new(points.iter().map(|&point| Aabb::around([point])));
        for face in self.faces_of(patch).take_while(|_| !points.is_empty()) {
            let corners @ [a, b, c] = surface.corners(face);
            let mut shadow = Aabb::around(corners);
            shadow.min.z = f64::NEG_INFINITY;
            let sign = if self.is_flipped[face as usize] {
                -1
            } else {
                1
            };
            for at in tree.near(shadow) {
                let point = points[at as usize];
                let turns = winding_number(corners.map(DVec3::truncate), point.truncate());
                let is_above = (b - a).cross(c - a).dot(a - point) * f64::from(turns) > 0.0;
                windings[at as usize] += sign * turns * i32::from(is_above);
            }
        }
        windings
    }
}

/// 1 if a triangle runs counter-clockwise round a point, -1 if clockwise, and 0 if it misses.
fn winding_number(corners: [DVec2; 3], point: DVec2) -> i32 {
    // Each edge is taken from its lower end, so that a point on it is in just one of its triangles.
    let crosses = |low: DVec2, high: DVec2| {
        i32::from(low.y <= point.y && point.y < high.y && (high - low).perp_dot(point - low) > 0.0)
    };
    around(&corners)
        .map(|[a, b]| crosses(a, b) - crosses(b, a))
        .sum()
}
