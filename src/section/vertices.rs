//! A mesh's vertices, followed by those that cutting adds.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::Map;
use crate::mesh::Mesh;

/// The bits of a position, with one sign for zero. A tuple hashes quicker than an array.
pub(super) type Key = (u64, u64, u64);
/// The bits of a vertex.
type Identity = (Key, u128, u128, u32);

pub(super) fn key(position: DVec3) -> Key {
    (position + 0.0).to_array().map(f64::to_bits).into()
}

/// The key of an edge, whichever way it runs.
pub(super) fn edge_key(a: DVec3, b: DVec3) -> [Key; 2] {
    let [a, b] = [a, b].map(key);
    [a.min(b), a.max(b)]
}

/// A vertex with every attribute. Those that its mesh lacks mean nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub position: DVec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: Vec4,
}

#[derive(Debug)]
pub(super) struct Vertices<'a> {
    pub mesh: &'a Mesh,
    pub added: Vec<Vertex>,
    /// The vertices at the cuts, so that faces share them unless a seam parts them.
    known: Map<Identity, u32>,
}

impl<'a> Vertices<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        Self {
            mesh,
            added: Vec::new(),
            known: Map::default(),
        }
    }

    pub fn reserve(&mut self, more: usize) {
        self.added.reserve(more);
        self.known.reserve(more);
    }

    pub fn count(&self) -> usize {
        self.mesh.positions.len() + self.added.len()
    }

    #[inline]
    pub fn position(&self, index: u32) -> DVec3 {
        match self.mesh.positions.get(index as usize) {
            Some(&position) => position.into(),
            None => self.added[index as usize - self.mesh.positions.len()].position,
        }
    }

    pub fn get(&self, index: u32) -> Vertex {
        let (mesh, index) = (self.mesh, index as usize);
        match mesh.positions.get(index) {
            Some(&position) => Vertex {
                position: position.into(),
                normal: mesh.normals.get(index).map_or(Vec3::ZERO, |&n| n.into()),
                uv: mesh.uvs.get(index).map_or(Vec2::ZERO, |&uv| uv.into()),
                color: mesh.colors.get(index).map_or(Vec4::ONE, |&c| c.into()),
            },
            None => self.added[index - mesh.positions.len()],
        }
    }

    /// Offers one of the mesh's own vertices for [`add`](Self::add) to reuse.
    pub fn offer(&mut self, index: u32) {
        let identity = self.identity(&self.get(index));
        self.known.entry(identity).or_insert(index);
    }

    /// The index of a vertex equal to `vertex`, which is new if there was none.
    pub fn add(&mut self, vertex: Vertex) -> u32 {
        let (identity, next) = (self.identity(&vertex), self.count() as u32);
        let index = *self.known.entry(identity).or_insert(next);
        if index == next {
            self.added.push(vertex);
        }
        index
    }

    /// A vertex at `position`, which is on or very near an edge, with the edge's attributes there.
    pub fn add_between(&mut self, ends: [u32; 2], position: DVec3) -> u32 {
        let mut ends = ends.map(|end| self.get(end));
        ends.sort_by_key(|end| key(end.position));
        let [a, b] = ends;
        let span = b.position - a.position;
        let axis = span.abs().max_position();
        let t = (((position[axis] - a.position[axis]) / span[axis]) as f32).clamp(0.0, 1.0);
        let normal = if a.normal == b.normal {
            a.normal
        } else {
            a.normal.lerp(b.normal, t).normalize_or(a.normal)
        };
        // In this form an attribute that is constant along the edge keeps its bits.
        self.add(Vertex {
            position,
            normal,
            uv: a.uv + (b.uv - a.uv) * t,
            color: a.color + (b.color - a.color) * t,
        })
    }

    /// Whether no two corners are at one position.
    pub fn are_apart(&self, corners: &[u32]) -> bool {
        let differ = |i: usize, j: usize| self.position(corners[i]) != self.position(corners[j]);
        (0..corners.len()).all(|i| (0..i).all(|j| differ(i, j)))
    }

    fn identity(&self, vertex: &Vertex) -> Identity {
        let mut attributes = [0.0; 9];
        if !self.mesh.normals.is_empty() {
            vertex.normal.write_to_slice(&mut attributes[..3]);
        }
        if !self.mesh.uvs.is_empty() {
            vertex.uv.write_to_slice(&mut attributes[3..5]);
        }
        if !self.mesh.colors.is_empty() {
            vertex.color.write_to_slice(&mut attributes[5..]);
        }
        let [first, rest @ ..] = attributes.map(|value| (value + 0.0).to_bits());
        let [second, third] = bytemuck::cast::<[u32; 8], [u128; 2]>(rest);
        (key(vertex.position), second, third, first)
    }
}
