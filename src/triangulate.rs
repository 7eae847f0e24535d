//! Triangulation of plane regions.
