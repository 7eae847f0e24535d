//! This is the clipper: its data, its back ends, and the checks on them. Each module uses only those above it.

pub mod data;

pub mod clustered;

pub mod reference;

pub mod check;

pub mod cpu;

#[cfg(test)]
pub mod portability;

pub mod gpu;

pub mod clipper;

#[allow(missing_docs, reason = "it is hidden, and no part of the API")]
pub mod families;
