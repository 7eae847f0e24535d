//! The draw pass, as a guest on your device.
//!
//! A [`DrawPass`] draws what a [`ClipPass`](crate::gpu::ClipPass) left in an
//! [`Output`], by an indirect draw in your own render pass. Nothing is read back. To shade the
//! output yourself instead, put [`WGSL`] in front of your shader.
//!
//! ```
//! use clipspace::gpu::{ClipPass, Geometry, Output};
//! use clipspace::render::{DrawPass, Style};
//! use clipspace::{Error, Volume, wgpu};
//!
//! fn frame(
//!     (clip, draw): (&ClipPass, &DrawPass),
//!     geometry: &Geometry,
//!     output: &Output,
//!     encoder: &mut wgpu::CommandEncoder,
//!     targets: &wgpu::RenderPassDescriptor,
//! ) -> Result<(), Error> {
//!     let volume = Volume::new().with_cuboid([-0.5, -0.5, 0.0], [0.5, 0.5, 1.0])?;
//!     let style = Style::new().with_cut_tint([1.0, 0.4, 0.0, 0.7]);
//!     clip.record(encoder, geometry, &volume, output)?;
//!     draw.record(&mut encoder.begin_render_pass(targets), geometry, &volume, output, &style)
//! }
//! ```

mod pipelines;
mod style;
mod uniforms;

use wgpu::{BindingResource, BufferUsages};

use crate::error::check_size;
use crate::gpu::{Geometry, Output, binding_limit, guarded, upload};
use crate::{Error, Volume};
use pipelines::{Pipelines, Variant, Walk};
pub use style::{Attributes, Interpolation, Style, Wireframe};
use uniforms::{Inputs, Uniforms};

/// WGSL functions that give a clipped corner its perspective, screen-linear or flat attributes.
/// They bind nothing, and every name starts with `clip_` or `Clip`.
///
/// ```wgsl
#[doc = include_str!("../../shaders/draw/interpolate.wgsl")]
/// ```
pub const WGSL: &str = include_str!("../../shaders/draw/interpolate.wgsl");

/// Draws clipped triangles, lines and points into one kind of target.
///
/// Each depth range is mapped onto wgpu's with its order kept, so the depth test is yours to choose:
/// `LessEqual` as a rule, and `GreaterEqual` for reversed Z.
#[derive(Debug)]
pub struct DrawPass {
    device: wgpu::Device,
    pipelines: Pipelines,
    /// What is bound where a draw has no indices or attributes.
    placeholder: wgpu::Buffer,
}

impl DrawPass {
    /// Sets up for render passes with this colour target, depth buffer and sample count. A depth
    /// bias moves triangles alone. Each pipeline is compiled by the first draw that needs it.
    pub fn new(
        device: &wgpu::Device,
        color: impl Into<wgpu::ColorTargetState>,
        depth: Option<wgpu::DepthStencilState>,
        samples: u32,
    ) -> Result<Self, Error> {
        guarded(device, || {
            Ok(Self {
                device: device.clone(),
                placeholder: upload(device, "clipspace placeholder", &[], BufferUsages::STORAGE)?,
                pipelines: Pipelines::new(device, color.into(), depth, samples),
            })
        })
    }

    /// Records one indirect draw of `output`, which holds `geometry` clipped to `volume`.
    ///
    /// It replaces the pass's pipeline, bind group 0 and index buffer. The output's positions, and
    /// each of your buffers from its first element to its last, must fit in one storage binding. On
    /// an error nothing is recorded.
    pub fn record(
        &self,
        pass: &mut wgpu::RenderPass,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
    ) -> Result<(), Error> {
        geometry.validate()?;
        if output.capacity().topology != geometry.topology {
            return Err(Error::TopologyMismatch);
        }
        let variant = Variant::new(geometry, volume, style);
        let group = guarded(&self.device, || self.bind(geometry, volume, output, style))?;
        pass.set_pipeline(&self.pipelines.get(&self.device, variant)?);
        pass.set_bind_group(0, &group, &[]);
        match variant.walk {
            Walk::Indexed => {
                pass.set_index_buffer(output.indices().slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed_indirect(output.counters(), Output::DRAW_INDEXED_OFFSET);
            }
            Walk::Pulled => pass.draw_indirect(output.counters(), Output::DRAW_OFFSET),
            Walk::Widened => pass.draw_indirect(output.counters(), Output::DRAW_QUADS_OFFSET),
        }
        Ok(())
    }

    fn bind(
        &self,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
    ) -> Result<wgpu::BindGroup, Error> {
        let limits = self.device.limits();
        let vertices = output.positions().size() / 16;
        check_size("vertices to draw", vertices, binding_limit(&limits) / 16)?;
        let inputs = Inputs::new(&limits, geometry, style.attributes)?;
        let uniforms = Uniforms::new(
            geometry,
            volume,
            output,
            style,
            &inputs,
            self.pipelines.toward_eye(),
        );
        let uniforms = bytemuck::bytes_of(&uniforms);
        let uniforms = upload(
            &self.device,
            "clipspace draw",
            uniforms,
            BufferUsages::UNIFORM,
        )?;

        let nothing = &self.placeholder;
        let whole = [
            &uniforms,
            output.positions(),
            output.origins(),
            output.indices(),
            output.sources(),
            output.counters(),
        ];
        let parts = [inputs.indices, inputs.positions, inputs.attributes];
        let entries: Vec<_> = (whole.map(wgpu::Buffer::as_entire_binding).into_iter())
            .chain(
                parts.map(|part| part.map_or(nothing.as_entire_binding(), BindingResource::Buffer)),
            )
            .chain(style.texture.into_iter().flat_map(|(view, sampler)| {
                [
                    BindingResource::TextureView(view),
                    BindingResource::Sampler(sampler),
                ]
            }))
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        Ok(self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("clipspace draw"),
            layout: self.pipelines.layout(style.texture.is_some()),
            entries: &entries,
        }))
    }
}

const _: () = assert!(
    Output::DRAW_INDEXED_OFFSET == 0,
    "the shader's `index_count`"
);
