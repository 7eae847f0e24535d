//! This file estimates how much memory a model takes, and sets the default limit on how far it may grow.

use super::{Mesh, Model, Property};

/// The default limit on what `bytes` of input may expand to. The fixed 1 GiB lets a small file
/// expand a great deal, and the factor of 16 lets the limit grow with a large one.
pub(crate) fn memory_limit_for(bytes: u64) -> u64 {
    bytes.saturating_mul(16).saturating_add(1 << 30)
}

impl Mesh {
    /// About how many bytes it takes.
    pub(crate) fn memory(&self) -> u64 {
        let properties = self.vertex_properties.iter().chain(&self.face_properties);
        let property_size = |p: &Property| size_of_val(p) + p.name.len() + p.bytes().len();
        let sizes = [
            2 * size_of::<Self>(),
            size_of_val(&self.positions[..]),
            size_of_val(&self.normals[..]),
            size_of_val(&self.uvs[..]),
            size_of_val(&self.colors[..]),
            size_of_val(&self.triangles[..]),
            size_of_val(&self.lines[..]),
            size_of_val(&self.points[..]),
            properties.map(property_size).sum(),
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
