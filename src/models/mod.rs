//! Models, the cuts through them, and drawings of them. Each module uses only those above it.

pub mod boxes;

pub mod graph;

pub mod triangulate;

pub mod polygon;

pub mod mesh;

pub mod section;

pub mod drawing;

/// The standard map with a quicker hash, which is still seeded against crafted input.
pub type QuickMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
