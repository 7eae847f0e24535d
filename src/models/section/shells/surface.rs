//! Which faces meet along each edge, by position.

use glam::DVec3;

use crate::models::section::graph::{Buckets, Edge, NONE, Points, undirected};
use crate::models::section::group::{Face, PlacedMesh};

/// A face, and which of its edges.
pub(super) type Use = (u32, u8);

/// The faces, with their corners numbered by position.
pub(super) struct Surface<'a> {
    pub parts: &'a [PlacedMesh<'a>],
    pub points: Vec<DVec3>,
    pub faces: Vec<(Face, [u32; 3])>,
    /// The face beyond each edge, and whether it runs along that edge the same way.
    pub neighbours: Vec<[(u32, bool); 3]>,
    pub free: Vec<Use>,
    pub crowded: Vec<Vec<Use>>,
}

impl<'a> Surface<'a> {
    pub fn new(parts: &'a [PlacedMesh<'a>]) -> Self {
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

    pub fn corners(&self, face: u32) -> [DVec3; 3] {
        (self.faces[face as usize].1).map(|corner| self.points[corner as usize])
    }

    pub fn edge(&self, (face, edge): Use) -> Edge {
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
        let is_doubled = |[a, b]: &[Use; 2]| wing(a).dot(wing(b)) > 0.999;
        let mut pairs: Vec<_> = pairs.filter(|pair| !is_doubled(pair)).collect();
        if pairs.is_empty() {
            pairs = self
                .sides_apart(&uses, is_doubled)
                .into_iter()
                .flatten()
                .collect();
        }
        pairs.into_iter().for_each(|[a, b]| self.link(a, b));
        self.crowded.push(uses);
    }

    /// Where two doubled faces meet, each side goes on in the side that runs to match it.
    fn sides_apart(
        &self,
        uses: &[Use],
        is_doubled: impl Fn(&[Use; 2]) -> bool,
    ) -> Option<[[Use; 2]; 2]> {
        let mut uses = <[Use; 4]>::try_from(uses).ok()?;
        uses.sort_by_key(|&used| self.edge(used));
        let [a, b, mut c, mut d] = uses;
        if is_doubled(&[a, c]) {
            std::mem::swap(&mut c, &mut d);
        }
        let is_two_ways = self.edge(a) == self.edge(b) && self.edge(b) != self.edge(uses[2]);
        let is_two_faces = is_doubled(&[a, d]) && is_doubled(&[b, c]) && !is_doubled(&[a, b]);
        (is_two_ways && is_two_faces).then_some([[a, c], [b, d]])
    }
}
