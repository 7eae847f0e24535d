//! This part holds models in memory, cuts sections through them and draws them as lines. It touches
//! no file, and each module uses only those listed before it.

pub mod boxes;

pub mod graph;

pub mod triangulate;

pub mod polygon;

pub mod mesh;

pub mod section;

pub mod drawing;

/// A `HashMap` with a faster hash than the default one. The hash is still seeded, against crafted input.
pub type QuickMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
