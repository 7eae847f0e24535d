//! How the faces of a group hang together, for what a section alone cannot tell.
//!
//! A *patch* is faces that meet in pairs along their edges. A *shell* is patches whose free edges
//! touch, as faces that were tessellated apart do.

use glam::DVec3;

use super::Map;
use super::boxes::{Bounds, BoxTree};
use super::graph::{Buckets, Edge, NONE, Points, Sets, undirected};
use super::group::{Face, Part};

/// Winding is believed where this share of the faces agree.
pub(super) const AGREEMENT: f64 = 0.8;

#[derive(Clone, Debug, Default)]
pub(super) struct Patch {
    pub number: u32,
    pub shell: u32,
    /// Whether it encloses a volume.
    pub is_solid: bool,
    /// Whether it meets no other patch along an edge, and is not a sheet with two sides.
    pub is_plain: bool,
    /// Whether all its faces run the same way.
    pub is_consistent: bool,
    /// Whether enough do to tell which side is meant to be outside.
    pub is_sure: bool,
    pub bounds: Bounds,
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
    holes: Map<u32, Hole>,
    /// Whether no edge has more than two faces.
    pub is_manifold: bool,
}

/// A face, and which of its edges.
type Use = (u32, u8);

/// The faces, with their corners numbered by position.
struct Surface<'a> {
    parts: &'a [Part<'a>],
    points: Vec<DVec3>,
    faces: Vec<(Face, [u32; 3])>,
    /// The face beyond each edge, and whether it runs along that edge the same way.
    neighbours: Vec<[(u32, bool); 3]>,
    free: Vec<Use>,
    crowded: Vec<Vec<Use>>,
}

impl Shells {
    pub fn new(parts: &[Part]) -> Self {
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
            holes: Map::default(),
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

    fn add_patch(&mut self, surface: &Surface, first: u32) {
        let number = self.patches.len() as u32;
        let (mut members, mut done) = (vec![first], 0);
        let (mut bounds, mut volume, mut areas) = (Bounds::default(), 0.0, [0.0; 2]);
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
            bounds = bounds.with(Bounds::of([a, b, c]));
            volume += normal.dot(a - hub) * if is_flipped { -1.0 } else { 1.0 } / 6.0;
            areas[usize::from(is_flipped)] += normal.length() / 2.0;
        }
        let area = areas[0] + areas[1];
        let is_sure = areas[0].max(areas[1]) >= AGREEMENT * area;
        if (is_sure && areas[1] > areas[0]) || (!is_sure && volume < 0.0) {
            (members.iter()).for_each(|&face| self.is_flipped[face as usize] ^= true);
            volume = -volume;
        }
        let is_thick = volume.abs() > area * bounds.size() * f64::from(f32::EPSILON);
        self.patches.push(Patch {
            number,
            shell: number,
            is_solid: is_thick,
            is_plain: is_thick,
            is_consistent,
            is_sure,
            bounds,
            volume,
            is_cavity: false,
            body: surface.parts[surface.faces[first as usize].0.part as usize].body,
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
            for patch in patches {
                shells.join([first, patch]);
                self.patches[patch as usize].is_solid = false;
            }
            let mut ends: Vec<_> = rim.iter().flat_map(|&(_, u)| surface.edge(u)).collect();
            ends.sort_unstable();
            ends.dedup();
            let size = Bounds::of(ends.iter().map(|&end| surface.points[end as usize])).size();
            let patch = &self.patches[first as usize];
            let hole = Hole {
                number: rim[0].0,
                // Triangles that touch at corners have three edges for each two further corners.
                is_triangle: 2 * rim.len() == 3 * (ends.len() - 1) && patch.faces > rim.len() / 2,
                is_border: is_alone && 2.0 * size >= patch.bounds.size(),
            };
            (self.holes).extend(rim.iter().map(|&(_, (face, _))| (face, hole)));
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
                is_larger && outer.bounds.contains(&own.bounds) && outer.body == own.body
            };
            let near = tree.near(own.bounds).into_iter().map(|at| at as usize);
            solids[inner].is_cavity = near.filter(holds).max().is_some_and(|outer| {
                let outer = &solids[outer];
                let is_opposite = (outer.volume < 0.0) != (own.volume < 0.0);
                !outer.is_cavity && (is_opposite || !outer.is_sure || !own.is_sure)
            });
        }
    }
}

impl<'a> Surface<'a> {
    fn new(parts: &'a [Part<'a>]) -> Self {
        let (mut points, mut faces) = (Points::default(), Vec::new());
        points.number(DVec3::ZERO);
        for (part, mesh) in (0..).zip(parts.iter().map(|part| &part.mesh)) {
            points.reserve(mesh.positions.len());
            let positions = mesh.positions.iter().copied().map(DVec3::from);
            let numbers = positions.map(|at| at.is_finite().then(|| points.number(at)));
            let numbers: Vec<_> = numbers.collect();
            for (index, corners) in (0..).zip(&mesh.triangles) {
                // A face that is broken or has no area gets one point, and so no edges.
                let corners = match corners.map(|at| numbers.get(at as usize).copied().flatten()) {
                    [Some(a), Some(b), Some(c)] if a != b && b != c && c != a => [a, b, c],
                    _ => [0; 3],
                };
                faces.push((Face { part, index }, corners));
            }
        }
        let mut surface = Self {
            parts,
            points: points.positions,
            neighbours: vec![[(NONE, false); 3]; faces.len()],
            faces,
            free: Vec::new(),
            crowded: Vec::new(),
        };
        let uses = (0..surface.faces.len() as u32).flat_map(|face| [0, 1, 2].map(|e| (face, e)));
        let uses = uses.filter_map(|used| {
            let [low, high] = undirected(surface.edge(used));
            (low != high).then_some((low, (high, used)))
        });
        let mut edges = Buckets::new(surface.points.len(), uses);
        for low in 0..surface.points.len() as u32 {
            edges.get_mut(low).sort_unstable();
            for same in edges.get(low).chunk_by(|a, b| a.0 == b.0) {
                match *same {
                    [(_, alone)] => surface.free.push(alone),
                    [(_, a), (_, b)] => surface.link(a, b),
                    _ => surface.link_by_index(same.iter().map(|edge| edge.1).collect()),
                }
            }
        }
        surface
    }

    fn corners(&self, face: u32) -> [DVec3; 3] {
        (self.faces[face as usize].1).map(|corner| self.points[corner as usize])
    }

    fn edge(&self, (face, edge): Use) -> Edge {
        [edge, (edge + 1) % 3].map(|corner| self.faces[face as usize].1[usize::from(corner)])
    }

    fn link(&mut self, a: Use, b: Use) {
        let clashes = self.edge(a) == self.edge(b);
        self.neighbours[a.0 as usize][usize::from(a.1)] = (b.0, clashes);
        self.neighbours[b.0 as usize][usize::from(b.1)] = (a.0, clashes);
    }

    /// Where shells touch along an edge, their indices may still tell them apart.
    fn link_by_index(&mut self, mut uses: Vec<Use>) {
        let (faces, parts) = (&self.faces, self.parts);
        let indices = |&(face, edge): &Use| {
            let Face { part, index } = faces[face as usize].0;
            let corners = parts[part as usize].mesh.triangles[index as usize];
            let ends = [edge, (edge + 1) % 3].map(|corner| corners[usize::from(corner)]);
            (part, undirected(ends))
        };
        let wing = |&(face, edge): &Use| {
            let mut corners = self.corners(face);
            corners.rotate_left(usize::from(edge));
            let [a, b, apex] = corners;
            (apex - a).reject_from(b - a).normalize_or_zero()
        };
        uses.sort_by_key(indices);
        let same = uses.chunk_by(|a, b| indices(a) == indices(b));
        let pairs = same.filter_map(|same| <[Use; 2]>::try_from(same).ok());
        // The two sides of a doubled face are no neighbours.
        let pairs: Vec<_> = pairs
            .filter(|[a, b]| wing(a).dot(wing(b)) < 0.999)
            .collect();
        pairs.into_iter().for_each(|[a, b]| self.link(a, b));
        self.crowded.push(uses);
    }
}
