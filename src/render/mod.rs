//! Drawing what the compute pass leaves.
