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
#[cfg(test)]
mod tests;
mod uniforms;
mod variant;

use std::sync::Mutex;

use wgpu::BindingResource;

use crate::clipping::data::error::check_size;
use crate::clipping::gpu::{
    BufferWindow, Geometry, Lease, Output, UniformRing, binding_limit, guarded, lock, placeholder,
};
use crate::{Error, Volume};
use pipelines::DrawPipelines;
pub use style::{Attributes, Interpolation, Style, Wireframe};
use uniforms::{Inputs, Uniforms};
use variant::{DrawVariant, Walk};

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

/// Draws clipped triangles, lines and points into one kind of target.
///
/// Each depth range is mapped onto wgpu's with its order kept, so the depth test is yours to choose:
/// `LessEqual` as a rule, and `GreaterEqual` for reversed Z.
#[derive(Debug)]
pub struct DrawPass {
    device: wgpu::Device,
    limits: wgpu::Limits,
    /// What is bound where a draw has no indices, attributes or instances.
    placeholder: wgpu::Buffer,
    kept: Mutex<(DrawPipelines, UniformRing)>,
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
        Self::with_targets(device, Some(color.into()), depth, samples)
    }

    /// Sets up for render passes with a depth buffer and no colour target, as for shadows.
    pub fn depth_only(
        device: &wgpu::Device,
        depth: wgpu::DepthStencilState,
        samples: u32,
    ) -> Result<Self, Error> {
        Self::with_targets(device, None, Some(depth), samples)
    }

    fn with_targets(
        device: &wgpu::Device,
        color: Option<wgpu::ColorTargetState>,
        depth: Option<wgpu::DepthStencilState>,
        samples: u32,
    ) -> Result<Self, Error> {
        guarded(device, || {
            let pipelines = DrawPipelines::new(device, color, depth, samples);
            Ok(Self {
                device: device.clone(),
                limits: device.limits(),
                placeholder: placeholder(device)?,
                kept: Mutex::new((pipelines, UniformRing::new(device))),
            })
        })
    }

    /// As [`ClipPass::with_queue`](crate::gpu::ClipPass::with_queue).
    #[must_use]
    pub fn with_queue(self, queue: &wgpu::Queue) -> Self {
        lock(&self.kept).1.queue = Some(queue.clone());
        self
    }

    /// Records indirect draws of `output`, which holds `geometry`, with its matrix, clipped to `volume`.
    ///
    /// It replaces the pass's pipeline, bind group 0 and index buffer, and for a scene or an output for
    /// drawing its vertex buffers 0 and 1. The output's positions, and each of your buffers from its first
    /// element to its last, must fit in one storage binding. On an error nothing is recorded.
    ///
    /// An output for drawing takes no wireframe, flat colours or width, and its geometry's indices need
    /// [`wgpu::BufferUsages::INDEX`]. What is wholly inside is drawn first, and then what is near a plane.
    pub fn record(
        &self,
        pass: &mut wgpu::RenderPass,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
    ) -> Result<(), Error> {
        geometry.validate()?;
        let capacity = output.capacity();
        capacity.check_suits(geometry)?;
        let arguments = output.material_offset(style.material)?;
        let variant = DrawVariant::new(geometry, volume, capacity, style)?;
        let (pipelines, ring) = &mut *lock(&self.kept);
        let pipeline = pipelines.get(&self.device, variant)?;
        let mut whole = None;
        if let Some((numbers, indices)) = output.numbers().zip(geometry.indices) {
            if !indices.buffer.usage().contains(wgpu::BufferUsages::INDEX) {
                return Err(Error::NotSupported(
                    "to be drawn as they are, indices need BufferUsages::INDEX",
                ));
            }
            let walk = Walk::Whole;
            let pipeline = pipelines.get(&self.device, DrawVariant { walk, ..variant })?;
            whole = (indices.count > 0).then_some((pipeline, numbers, indices));
        }
        let inputs = Inputs::new(&self.limits, geometry, style.attributes)?;
        let uniforms = Uniforms::new(
            geometry,
            volume,
            output,
            style,
            &inputs,
            pipelines.toward_eye(),
        );
        let layout = pipelines.layout(variant.textured);
        let (lease, group) = output.with_bind_groups(&self.device, |groups| {
            let lease = ring.write(&self.device, bytemuck::bytes_of(&uniforms))?;
            let entries = self.entries(&lease, geometry, output, style, inputs)?;
            let label = Some("clipspace draw");
            let group = groups.get(
                &self.device,
                &wgpu::BindGroupDescriptor {
                    label,
                    layout,
                    entries: &entries,
                },
            );
            Ok((lease, group))
        })?;

        pass.set_bind_group(0, &group, &[lease.offset]);
        pass.on_submitted_work_done(lease.release());
        if let Some((pipeline, numbers, indices)) = whole {
            pass.set_pipeline(&pipeline);
            pass.set_vertex_buffer(0, numbers.slice(..));
            pass.set_index_buffer(
                indices.buffer.slice(geometry.index_offset..),
                indices.format,
            );
            output.draw_whole(pass, 1, style.material)?;
        }
        pass.set_pipeline(&pipeline);
        if variant.names_instances {
            pass.set_vertex_buffer(0, output.counters().slice(arguments..));
        }
        match variant.walk {
            Walk::Indexed => {
                pass.set_index_buffer(output.indices().slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed_indirect(
                    output.counters(),
                    arguments + Output::DRAW_INDEXED_OFFSET,
                );
            }
            Walk::Widened => {
                pass.draw_indirect(output.counters(), arguments + Output::DRAW_QUADS_OFFSET)
            }
            _ => pass.draw_indirect(output.counters(), arguments + Output::DRAW_OFFSET),
        }
        Ok(())
    }

    fn entries<'a>(
        &'a self,
        uniforms: &'a Lease,
        geometry: &Geometry<'a>,
        output: &'a Output,
        style: &Style<'a>,
        inputs: Inputs<'a>,
    ) -> Result<Vec<wgpu::BindGroupEntry<'a>>, Error> {
        let vertices = output.positions().size() / 16;
        check_size(
            "vertices to draw",
            vertices,
            binding_limit(&self.limits) / 16,
        )?;
        let whole = |buffer: &'a wgpu::Buffer| Some(buffer.as_entire_buffer_binding());
        let tables = geometry.scene.map(|tables| tables.windows(&self.limits));
        let [_, instances, _]: [BufferWindow; 3] = tables.transpose()?.unwrap_or_default();
        // As mesh.wgsl or scene.wgsl has them.
        let [fifth, sixth] = match output.capacity().names_instances() {
            true => [instances.binding, output.owners().and_then(whole)],
            false => [whole(output.counters()), inputs.indices.binding],
        };
        let buffers = [
            Some(wgpu::BufferBinding {
                buffer: &uniforms.buffer,
                offset: 0,
                size: wgpu::BufferSize::new(size_of::<Uniforms>() as u64),
            }),
            whole(output.positions()),
            whole(output.origins()),
            whole(output.indices()),
            whole(output.sources()),
            fifth,
            sixth,
            inputs.positions.binding,
            inputs.attributes.binding,
        ];
        let buffers = buffers.map(|part| {
            part.map_or(
                self.placeholder.as_entire_binding(),
                BindingResource::Buffer,
            )
        });
        let sampled = style.texture.into_iter().flat_map(|(view, sampler)| {
            [
                BindingResource::TextureView(view),
                BindingResource::Sampler(sampler),
            ]
        });
        let entry = |(resource, binding)| wgpu::BindGroupEntry { binding, resource };
        Ok(buffers
            .into_iter()
            .chain(sampled)
            .zip(0..)
            .map(entry)
            .collect())
    }
}

const _: () = assert!(
    Output::DRAW_INDEXED_OFFSET == 0,
    "the shader's `index_count`"
);
