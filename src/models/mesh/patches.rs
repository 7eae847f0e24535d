//! This file finds the connected components of a surface, orients them, and tells cavities from solids.
//!
//! A *patch* is a set of faces that are connected across manifold edges, which have exactly two
//! faces. Sections and measures both ask here whether a patch that faces inward is a cavity, or a
//! solid that is inside out.

use glam::{DVec2, DVec3};

use super::surface::Surface;
use crate::models::boxes::{Aabb, BoxTree};
use crate::models::graph::{NONE, around};

/// A patch's winding is trusted if this fraction of its area agrees on it. That tolerates some
/// flipped faces, while random winding comes out near one half.
pub(crate) const AGREEMENT: f64 = 0.8;
/// A probe point lies this fraction of the way from a vertex to the centre of its patch's bounding
/// box, which moves it off any wall that the vertex touches.
const PROBE_INSET: f64 = 1e-4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Patch {
    /// Its index in [`Patches::all`].
    pub number: u32,
    /// The lowest index among the patches that its boundary edges touch, or its own index.
    pub shell: u32,
    /// Whether it encloses a volume.
    pub is_solid: bool,
    /// Whether its faces belong to several objects, so that it is open within each one.
    pub is_open: bool,
    /// Whether it has no non-manifold edge, and is not a double-sided surface without volume.
    pub is_plain: bool,
    /// Whether all its faces have the same orientation.
    pub is_consistent: bool,
    /// Whether enough of its faces agree to tell which side is meant to be outside.
    pub is_sure: bool,
    /// Whether it bounds a hollow within another patch. [`Patches::find_cavities`] sets this.
    pub is_cavity: bool,
    pub bounds: Aabb,
    /// The signed volume, which is negative if it faces inward.
    pub volume: f64,
    pub faces: usize,
    body: usize,
    /// Where its faces start in [`Patches::members`].
    start: usize,
}

pub(crate) struct Patches {
    pub all: Vec<Patch>,
    /// For each face, the index of its patch.
    pub patch_of: Vec<u32>,
    /// For each face, whether its orientation is opposite to that of its patch.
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
        // A patch can be watertight only if it has an even number of faces at each non-manifold edge.
        for halves in &surface.non_manifold {
            let mut indices: Vec<_> = halves.iter().map(|h| patch_of[h.face as usize]).collect();
            indices.sort_unstable();
            for same in indices.chunk_by(|a, b| a == b) {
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

    /// Adds the patch that contains the face `first`, by a breadth-first search that propagates orientation.
    fn add(&mut self, surface: &Surface, first: u32, body_of: impl Fn(u32) -> usize) {
        let (number, start) = (self.all.len() as u32, self.members.len());
        let (mut bounds, mut volume) = (Aabb::default(), 0.0);
        // These are the areas of the faces that agree with the first one, and of those that do not.
        let mut areas = [0.0; 2];
        let mut is_consistent = true;
        // Measuring the volume from one of its own vertices keeps a far-away patch from losing precision.
        let origin = surface.corners(first)[0];
        let mut done = start;
        self.patch_of[first as usize] = number;
        self.members.push(first);
        while let Some(&face) = self.members.get(done) {
            done += 1;
            let is_flipped = self.is_flipped[face as usize];
            for (other, disagrees) in surface.neighbours[face as usize] {
                is_consistent &= !disagrees;
                if other != NONE && self.patch_of[other as usize] == NONE {
                    self.patch_of[other as usize] = number;
                    self.is_flipped[other as usize] = is_flipped ^ disagrees;
                    self.members.push(other);
                }
            }
            let [a, b, c] = surface.corners(face);
            let normal = (b - a).cross(c - a);
            bounds = bounds.with(Aabb::around([a, b, c]));
            volume += normal.dot(a - origin) * if is_flipped { -1.0 } else { 1.0 };
            areas[usize::from(is_flipped)] += normal.length() / 2.0;
        }
        // Each term was a triple product, which is six times the signed volume of a tetrahedron.
        volume /= 6.0;
        let (members, area) = (&self.members[start..], areas[0] + areas[1]);
        let is_sure = areas[0].max(areas[1]) >= AGREEMENT * area;
        // The majority decides the orientation. Without a clear one, the patch is made to face outward.
        if (is_sure && areas[1] > areas[0]) || (!is_sure && volume < 0.0) {
            (members.iter()).for_each(|&face| self.is_flipped[face as usize] ^= true);
            volume = -volume;
        }
        let body = body_of(first);
        // A volume that the rounding of `f32` positions could explain is no volume.
        let has_volume = volume.abs() > area * bounds.size() * f64::from(f32::EPSILON);
        self.all.push(Patch {
            number,
            shell: number,
            is_solid: has_volume,
            is_open: members.iter().any(|&face| body_of(face) != body),
            is_plain: has_volume,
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

    /// Marks the cavities. A cavity lies within a solid of its object, and has the opposite orientation.
    pub fn find_cavities(&mut self, surface: &Surface) {
        let mut solids: Vec<_> = self.all.iter().filter(|p| p.is_solid).cloned().collect();
        // In most models every patch faces outward, and no containment test is needed.
        if solids.iter().all(|p| p.is_sure && p.volume > 0.0) {
            return;
        }
        // With the largest first, a patch is classified before those within it.
        solids.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
        for (inner, outers) in self.containers(surface, &solids).into_iter().enumerate() {
            // The innermost container decides. If that is double-sided, it is two patches with one box.
            let patch = &solids[inner];
            let nearest = outers.last().map(|&at| solids[at].bounds);
            let outers = outers.iter().map(|&outer| &solids[outer]);
            let is_cavity = (outers.filter(|outer| Some(outer.bounds) == nearest)).any(|outer| {
                let is_opposite = (outer.volume < 0.0) != (patch.volume < 0.0);
                !outer.is_cavity && (is_opposite || !outer.is_sure || !patch.is_sure)
            });
            self.all[patch.number as usize].is_cavity = is_cavity;
            solids[inner].is_cavity = is_cavity;
        }
    }

    /// For each of the `solids`, which are sorted from the largest down, lists those that contain it.
    fn containers(&self, surface: &Surface, solids: &[Patch]) -> Vec<Vec<usize>> {
        let tree = BoxTree::new(solids.iter().map(|patch| patch.bounds));
        let (mut containers, mut probes) =
            (vec![Vec::new(); solids.len()], vec![None; solids.len()]);
        for (at, outer) in solids.iter().enumerate() {
            let may_contain = |&inner: &usize| {
                let patch = &solids[inner];
                let is_larger = at < inner && outer.bounds != patch.bounds;
                let is_same_object = outer.body == patch.body || (outer.is_open && patch.is_open);
                is_larger && is_same_object && outer.bounds.contains(&patch.bounds)
            };
            let near = tree.near(outer.bounds).into_iter().map(|at| at as usize);
            let candidates: Vec<_> = near.filter(may_contain).collect();
            // Bounding boxes are not enough: the hole of a torus is within its box too.
            let probes_of = |&candidate: &usize| {
                *probes[candidate].get_or_insert_with(|| self.probes(surface, &solids[candidate]))
            };
            let points: Vec<_> = candidates.iter().flat_map(probes_of).collect();
            let windings = self.winding_numbers(surface, outer, &points);
            for (candidate, windings) in candidates.into_iter().zip(windings.as_chunks::<6>().0) {
                if !windings.contains(&0) {
                    containers[candidate].push(at);
                }
            }
        }
        containers
    }

    fn faces_of(&self, patch: &Patch) -> impl Iterator<Item = u32> {
        self.members[patch.start..][..patch.faces].iter().copied()
    }

    /// Returns a point near a vertex on each of the six sides of a patch's bounding box. If the
    /// patch sticks out of another, these extremes are likely to show it.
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

    /// The winding number of a patch around each point, from the signed crossings of a ray along +z.
    fn winding_numbers(&self, surface: &Surface, patch: &Patch, points: &[DVec3]) -> Vec<i32> {
        let mut windings = vec![0; points.len()];
        let tree = BoxTree::new(points.iter().map(|&point| Aabb::around([point])));
        for face in self.faces_of(patch).take_while(|_| !points.is_empty()) {
            let corners @ [a, b, c] = surface.corners(face);
            // Only the rays of points below the face can hit it.
            let mut shadow = Aabb::around(corners);
            shadow.min.z = f64::NEG_INFINITY;
            let is_flipped = self.is_flipped[face as usize];
            let sign = if is_flipped { -1 } else { 1 };
            for at in tree.near(shadow) {
                let point = points[at as usize];
                let turns = winding_number(corners.map(DVec3::truncate), point.truncate());
                let is_above = (b - a).cross(c - a).dot(a - point) * f64::from(turns) > 0.0;
                if is_above {
                    windings[at as usize] += sign * turns;
                }
            }
        }
        windings
    }
}

/// Returns 1 if a triangle runs counter-clockwise around a point, -1 if clockwise, and 0 if it misses it.
fn winding_number(corners: [DVec2; 3], point: DVec2) -> i32 {
    // Each edge is taken from its lower end, so that a point on it is in just one of its triangles.
    let crosses = |low: DVec2, high: DVec2| {
        i32::from(low.y <= point.y && point.y < high.y && (high - low).perp_dot(point - low) > 0.0)
    };
    around(&corners)
        .map(|[a, b]| crosses(a, b) - crosses(b, a))
        .sum()
}
