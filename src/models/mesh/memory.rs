//! How much memory a model takes, and how much it may grow to.

use super::{Mesh, Model};

/// The default limit for what `bytes` of input expand to.
pub(crate) fn memory_limit_for(bytes: u64) -> u64 {
    bytes.saturating_mul(16).saturating_add(1 << 30)
}

impl Mesh {
    /// About how many bytes it takes.
    pub(crate) fn memory(&self) -> u64 {
        let properties = self.vertex_properties.iter().chain(&self.face_properties);
        let sizes = [
            2 * size_of::<Self>(),
            size_of_val(&self.positions[..]),
            size_of_val(&self.normals[..]),
            size_of_val(&self.uvs[..]),
            size_of_val(&self.colors[..]),
            size_of_val(&self.triangles[..]),
            size_of_val(&self.lines[..]),
            size_of_val(&self.points[..]),
            properties
                .map(|p| size_of_val(p) + p.name.len() + p.bytes().len())
                .sum(),
        ];
        sizes.into_iter().map(|size| size as u64).sum()
    }
}

impl Model {
    /// The most bytes that copies of its instances may take by default: 1 GiB, plus 16 times the
    /// size of the meshes that it stores.
    ///
    /// [`Shape::memory`](super::Shape::memory) gives the size of one copy.
    pub fn memory_limit(&self) -> u64 {
        memory_limit_for(self.stored_meshes().map(Mesh::memory).sum())
    }
}
