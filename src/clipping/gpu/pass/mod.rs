//! This is the compute pass. To record a clip, `record` fills in the `params`, makes a `plan` of dispatches,
//! reserves `scratch` memory for it, and binds the buffers of each of the `stages`. Each module uses only those
//! above it.

mod shape;

mod stages;

mod params;

mod pipelines;

mod exact_budget;

mod plan;

mod scratch;

mod record;

#[cfg(test)]
mod tests;

pub(crate) use params::scaled_plane;
pub use record::ClipPass;
pub use shape::KernelShape;
#[cfg(test)]
pub(crate) use tests::every_compute_shader;
