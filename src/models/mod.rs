//! Models, and the cuts through them. Each module uses only those above it.

pub mod triangulate;

pub mod polygon;

pub mod mesh;

pub mod section;

/// The standard map with a quicker hash, which is still seeded against crafted input.
pub type QuickMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
