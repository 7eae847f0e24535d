//! Clipping concave polygons.
