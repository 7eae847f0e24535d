//! This draws what a clip leaves, in your own render pass.
//!
//! A [`ClippedView`] clips a geometry in your encoder each frame, and a [`DrawPass`] draws it in your
//! render pass. Nothing waits for the GPU, and no frame lacks anything.
//!
//! ```
//! use clipspace::gpu::Geometry;
//! use clipspace::render::{ClippedView, DrawPass, Style};
//! use clipspace::{Error, Volume, wgpu};
//!
//! fn frame(
//!     (view, draw): (&mut ClippedView, &DrawPass),
//!     geometry: &Geometry,
//!     encoder: &mut wgpu::CommandEncoder,
//!     targets: &wgpu::RenderPassDescriptor,
//! ) -> Result<(), Error> {
//!     let volume = Volume::new().with_cuboid([-0.5, -0.5, 0.0], [0.5, 0.5, 1.0])?;
//!     let style = Style::new().with_cut_tint([1.0, 0.4, 0.0, 0.7]);
//!     view.clip(encoder, geometry, &volume)?;
//!     view.draw(&mut encoder.begin_render_pass(targets), draw, &style)
//! }
//! ```
//!
//! To shade it yourself, see [`ClippedView::draw_with`]. To look after an
//! [`Output`](crate::gpu::Output) yourself, see [`DrawPass::record`] and [`WGSL`].

mod bindings;
mod pass;
mod pipelines;
mod source;
mod style;
#[cfg(test)]
mod tests;
mod uniforms;
mod variant;
mod view;

pub use pass::DrawPass;
pub use style::{Attributes, Interpolation, Style, Wireframe};
pub use view::{ClippedView, ViewStatus};

/// WGSL functions that give a clipped corner its perspective, screen-linear or flat attributes, and
/// that transform a position as the clipper does. They bind nothing, and every name starts with `clip_`
/// or `Clip`.
///
/// ```wgsl
#[doc = include_str!("../../shaders/draw/interpolate.wgsl")]
#[doc = include_str!("../../shaders/draw/transform.wgsl")]
/// ```
pub const WGSL: &str = concat!(
    include_str!("../../shaders/draw/interpolate.wgsl"),
    include_str!("../../shaders/draw/transform.wgsl"),
);
