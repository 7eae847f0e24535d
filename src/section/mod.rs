//! Cutting models, with caps and outlines.
