//! How the faces of a group hang together, for what a section alone cannot tell.
//!
//! A *patch* is faces that meet in pairs along their edges. A *shell* is patches whose free edges
//! touch, as faces that were tessellated apart do.

mod surface;

use glam::DVec3;

use super::QuickMap;
use super::boxes::{AlignedBox, BoxTree};
use super::graph::{Key, NONE, Sets, key};
use super::group::{Face, PlacedMesh};
use surface::{Surface, Use};

/// Winding is believed where this share of the faces agree.
pub(super) const AGREEMENT: f64 = 0.8;

#[derive(Clone, Debug, Default)]
pub(super) struct Patch {
    pub number: u32,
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
    pub bounds: AlignedBox,
    volume: f64,
    is_cavity: bool,
    body: usize,
    faces: usize,
}

/// Free edges that touch each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Hole {
    pub number: u32,
    /// Whether single triangles are all that is missing.
    pub is_triangle: bool,
    /// Whether it is the edge of a sheet, rather than a hole in it.
    pub is_border: bool,
}

pub(super) struct Shells {
    /// The number of each part's first face.
    firsts: Vec<usize>,
    patch_of: Vec<u32>,
    is_flipped: Vec<bool>,
    patches: Vec<Patch>,
    /// By the faces along them, and by the positions of their corners.
    holes: QuickMap<u32, Hole>,
    corners: QuickMap<Key, Hole>,
    /// Whether no edge has more than two faces.
    pub is_manifold: bool,
}

impl Shells {
    pub fn new(parts: &[PlacedMesh]) -> Self {
        let surface = Surface::new(parts);
        let counts = parts.iter().map(|part| part.mesh.triangles.len());
        let firsts = counts.scan(0, |next, count| {
            Some(std::mem::replace(next, *next + count))
        });
        let mut shells = Self {
            firsts: firsts.collect(),
            patch_of: vec![NONE; surface.faces.len()],
            is_flipped: vec![false; surface.faces.len()],
            patches: Vec::new(),
            holes: QuickMap::default(),
            corners: QuickMap::default(),
            is_manifold: surface.crowded.is_empty(),
        };
        for face in 0..surface.faces.len() {
            if shells.patch_of[face] == NONE {
                shells.add_patch(&surface, face as u32);
            }
        }
        for uses in &surface.crowded {
            let mut patches: Vec<_> = uses.iter().map(|u| shells.patch_of[u.0 as usize]).collect();
            patches.sort_unstable();
            for same in patches.chunk_by(|a, b| a == b) {
                let patch = &mut shells.patches[same[0] as usize];
                patch.is_plain = false;
                patch.is_solid &= same.len().is_multiple_of(2);
            }
        }
        shells.find_holes(&surface);
        shells.find_cavities();
        shells
    }

    fn number(&self, face: Face) -> usize {
        self.firsts[face.part as usize] + face.index as usize
    }

    pub fn patch(&self, face: Face) -> &Patch {
        &self.patches[self.patch_of[self.number(face)] as usize]
    }

    /// Whether a face runs against its patch.
    pub fn is_flipped(&self, face: Face) -> bool {
        self.is_flipped[self.number(face)]
    }

    /// Whether a face has the solid in front of it, if its patch tells.
    pub fn faces_inward(&self, face: Face) -> Option<bool> {
        let patch = Some(self.patch(face)).filter(|patch| patch.is_solid)?;
        Some((patch.volume < 0.0) ^ patch.is_cavity ^ self.is_flipped(face))
    }

    /// The hole that a face has an edge on.
    pub fn hole(&self, face: Face) -> Option<Hole> {
        self.holes.get(&(self.number(face) as u32)).copied()
    }

    pub fn hole_at(&self, corner: DVec3) -> Option<Hole> {
        self.corners.get(&key(corner)).copied()
    }

    fn add_patch(&mut self, surface: &Surface, first: u32) {
        let number = self.patches.len() as u32;
        let (mut members, mut done) = (vec![first], 0);
        let (mut bounds, mut volume, mut areas) = (AlignedBox::default(), 0.0, [0.0; 2]);
        let (hub, mut is_consistent) = (surface.corners(first)[0], true);
        self.patch_of[first as usize] = number;
        while let Some(&face) = members.get(done) {
            done += 1;
            let is_flipped = self.is_flipped[face as usize];
            for (other, clashes) in surface.neighbours[face as usize] {
                is_consistent &= !clashes;
                if other != NONE && self.patch_of[other as usize] == NONE {
                    self.patch_of[other as usize] = number;
                    self.is_flipped[other as usize] = is_flipped ^ clashes;
                    members.push(other);
                }
            }
            let [a, b, c] = surface.corners(face);
            let normal = (b - a).cross(c - a);
            bounds = bounds.with(AlignedBox::of([a, b, c]));
            volume += normal.dot(a - hub) * if is_flipped { -1.0 } else { 1.0 } / 6.0;
            areas[usize::from(is_flipped)] += normal.length() / 2.0;
        }
        let area = areas[0] + areas[1];
        let is_sure = areas[0].max(areas[1]) >= AGREEMENT * area;
        if (is_sure && areas[1] > areas[0]) || (!is_sure && volume < 0.0) {
            (members.iter()).for_each(|&face| self.is_flipped[face as usize] ^= true);
            volume = -volume;
        }
        let body = |&face: &u32| surface.parts[surface.faces[face as usize].0.part as usize].body;
        let is_thick = volume.abs() > area * bounds.size() * f64::from(f32::EPSILON);
        self.patches.push(Patch {
            number,
            shell: number,
            is_solid: is_thick,
            is_open: members.iter().any(|face| body(face) != body(&first)),
            is_plain: is_thick,
            is_consistent,
            is_sure,
            bounds,
            volume,
            is_cavity: false,
            body: body(&first),
            faces: members.len(),
        });
    }

    fn find_holes(&mut self, surface: &Surface) {
        let mut rims = Sets::new(surface.points.len());
        (surface.free.iter()).for_each(|&free| rims.join(surface.edge(free)));
        let rim = |&free: &Use| (rims.find(surface.edge(free)[0]), free);
        let mut free: Vec<_> = surface.free.iter().map(rim).collect();
        free.sort_unstable();
        let mut shells = Sets::new(self.patches.len());
        for rim in free.chunk_by(|a, b| a.0 == b.0) {
            let patches = rim.iter().map(|(_, u)| self.patch_of[u.0 as usize]);
            let first = self.patch_of[rim[0].1.0 as usize];
            let is_alone = patches.clone().all(|patch| patch == first);
            let mut ends: Vec<_> = rim.iter().flat_map(|&(_, u)| surface.edge(u)).collect();
            ends.sort_unstable();
            ends.dedup();
            let size = AlignedBox::of(ends.iter().map(|&end| surface.points[end as usize])).size();
            let patch = &self.patches[first as usize];
            let hole = Hole {
                number: rim[0].0,
                // Triangles that touch at corners have three edges for each two further corners.
                is_triangle: 2 * rim.len() == 3 * (ends.len() - 1) && patch.faces > rim.len() / 2,
                is_border: is_alone && 2.0 * size >= patch.bounds.size(),
            };
            (self.holes).extend(rim.iter().map(|&(_, (face, _))| (face, hole)));
            for patch in patches {
                shells.join([first, patch]);
                let patch = &mut self.patches[patch as usize];
                patch.is_solid = false;
                patch.is_open |= !hole.is_triangle;
            }
            let corners = ends.iter().map(|&end| key(surface.points[end as usize]));
            self.corners.extend(corners.map(|corner| (corner, hole)));
        }
        (self.patches.iter_mut()).for_each(|patch| patch.shell = shells.find(patch.number));
    }

    /// A cavity lies within the box of a solid of its object, and does not run as that does.
    fn find_cavities(&mut self) {
        let mut solids: Vec<_> = self.patches.iter_mut().filter(|p| p.is_solid).collect();
        if solids.iter().all(|p| p.is_sure && p.volume > 0.0) {
            return;
        }
        solids.sort_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
        let tree = BoxTree::new(solids.iter().map(|patch| patch.bounds));
        for inner in 0..solids.len() {
            let own = &solids[inner];
            let holds = |&at: &usize| {
                let outer = &solids[at];
                let is_larger = at < inner && outer.bounds != own.bounds;
                let is_kin = outer.body == own.body || (outer.is_open && own.is_open);
                is_larger && is_kin && outer.bounds.contains(&own.bounds)
            };
            let near = tree.near(own.bounds).into_iter().map(|at| at as usize);
            let outers: Vec<_> = near.filter(holds).collect();
            // A shell with two sides is two patches in one box.
            let nearest = outers.iter().max().map(|&outer| solids[outer].bounds);
            let mut nearest = outers
                .into_iter()
                .filter(|&at| Some(solids[at].bounds) == nearest);
            solids[inner].is_cavity = nearest.any(|outer| {
                let outer = &solids[outer];
                let is_opposite = (outer.volume < 0.0) != (own.volume < 0.0);
                !outer.is_cavity && (is_opposite || !outer.is_sure || !own.is_sure)
            });
        }
    }
}
