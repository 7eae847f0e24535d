//! A [`DrawPass`] records the draws of an output into the caller's render pass.

use std::mem::offset_of;
use std::sync::Mutex;

use wgpu::{BindingResource, IndexFormat};

use super::Style;
use super::bindings::{Bindings, SAMPLER_BINDING, STYLE_BINDING, TEXTURE_BINDING};
use super::pipelines::DrawPipelines;
use super::uniforms::{GeometryUniforms, Inputs, StyleUniforms};
use super::variant::{DrawVariant, Layout, Walk};
use crate::clipping::gpu::{
    Geometry, Lease, Output, OutputKind, RawMaterial, UniformRing, guarded, lock, placeholder,
};
use crate::{Error, Volume};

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
    /// If the output was too small, the picture is whole all the same: the primitives are drawn uncut,
    /// and fragments beyond the planes are discarded. That is slower, and has no cut tint.
    ///
    /// It replaces the pass's pipeline, bind group 0 and index buffer, and for a scene or an output for
    /// drawing its vertex buffers 0 and 1. The output's positions, and each of your buffers from its first
    /// element to its last, must fit in one storage binding. On an error nothing is recorded.
    ///
    /// An output for drawing takes no wireframe, flat colours or width, and its geometry's indices need
    /// [`wgpu::BufferUsages::INDEX`]. What is wholly inside is drawn first, and then what is near a plane.
    /// An output for a viewport takes no observer.
    pub fn record(
        &self,
        pass: &mut wgpu::RenderPass,
        geometry: &Geometry,
        volume: &Volume,
        output: &Output,
        style: &Style,
    ) -> Result<(), Error> {
        geometry.validate()?;
        output.capacity().check_suits(geometry)?;
        let arguments = output.material_offset(style.material)?;
        let (pipelines, ring) = &mut *lock(&self.kept);
        check_viewport(geometry, output, style, pipelines.samples)?;
        let variants = DrawVariant::all(geometry, volume, output, style, &self.limits)?;

        let inputs = Inputs::new(&self.limits, geometry, style.attributes)?;
        let of_geometry = GeometryUniforms::new(geometry, volume, output, style.material, &inputs);
        let of_style = StyleUniforms::new(geometry, volume, style, &inputs, pipelines.toward_eye());
        // Both go into the ring in one write, and each must start at an aligned dynamic offset.
        let alignment = self.limits.min_uniform_buffer_offset_alignment as usize;
        let style_offset = size_of::<GeometryUniforms>().next_multiple_of(alignment);
        let mut bytes = bytemuck::bytes_of(&of_geometry).to_vec();
        bytes.resize(style_offset, 0);
        bytes.extend(bytemuck::bytes_of(&of_style));

        let bindings = Bindings::new(&self.limits, &self.placeholder, geometry, output, inputs)?;
        // All that can fail comes before the first command, so that an error leaves the caller's pass as it
        // was.
        let mut draws = Vec::new();
        for variant in variants {
            draws.push((variant, pipelines.get(&self.device, variant)?));
        }
        let layout = pipelines.layout(style.texture.is_some());
        let (lease, groups) = output.with_bind_groups(&self.device, |groups| {
            let lease = ring.write(&self.device, &bytes)?;
            let group = |(variant, _): &(DrawVariant, _)| {
                let entries = &entries(&bindings, &lease, variant.layout, style);
                groups.get(&self.device, "clipspace draw", layout, entries)
            };
            let groups: Vec<_> = draws.iter().map(group).collect();
            Ok((lease, groups))
        })?;

        for ((variant, pipeline), group) in draws.iter().zip(&groups) {
            pass.set_pipeline(pipeline);
            let offsets = [lease.offset, lease.offset + style_offset as u32];
            pass.set_bind_group(0, group, &offsets);
            match variant.walk {
                Walk::Unclipped | Walk::Fetched { .. } => {
                    draw_unclipped(pass, variant.walk, geometry, output, style.material)
                }
                _ => draw_indirect(pass, variant, output, arguments),
            }
        }
        // The ring may not reuse these uniforms until the GPU has read them.
        pass.on_submitted_work_done(lease.release());
        Ok(())
    }
}

/// Refuses to draw a viewport's output in any other way than it was culled for, since triangles would be
/// missing.
fn check_viewport(
    geometry: &Geometry,
    output: &Output,
    style: &Style,
    samples: u32,
) -> Result<(), Error> {
    let OutputKind::Viewport { .. } = output.capacity().kind else {
        return Ok(());
    };
    match geometry.viewport {
        Some(viewport) if viewport.samples != samples => Err(Error::NotSupported(
            "the geometry's viewport and the draw pass differ in their sample count",
        )),
        Some(_) if style.observer.is_some() => Err(Error::NotSupported(
            "what was clipped for a viewport cannot be shown to an observer: clip it with no viewport",
        )),
        _ => Ok(()),
    }
}

fn entries<'a>(
    bindings: &'a Bindings,
    lease: &'a Lease,
    layout: Layout,
    style: &Style<'a>,
) -> Vec<wgpu::BindGroupEntry<'a>> {
    let mut entries = bindings.of_draw_pass(lease, layout);
    entries.push(lease.entry::<StyleUniforms>(STYLE_BINDING));
    if let Some((view, sampler)) = style.texture {
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        entries.push(entry(TEXTURE_BINDING, BindingResource::TextureView(view)));
        entries.push(entry(SAMPLER_BINDING, BindingResource::Sampler(sampler)));
    }
    entries
}

/// Draws the unclipped ranges of an output for drawing, from the caller's own index buffer.
fn draw_unclipped(
    pass: &mut wgpu::RenderPass,
    walk: Walk,
    geometry: &Geometry,
    output: &Output,
    material: Option<u32>,
) {
    let (Some(indices), Some(draws)) = (geometry.indices, &output.unclipped) else {
        unreachable!("only an output for drawing is walked so, and its geometry has indices");
    };
    // Not every driver adds an indirect draw's base vertex to `vertex_index`, so the index is fetched from a
    // buffer that counts up.
    let (vertices, instances) = match walk {
        Walk::Unclipped => (draws.counting.slice(..), None),
        _ => (
            geometry.vertices.slice(geometry.vertex_offset..),
            geometry.scene.map(|tables| &tables.instances),
        ),
    };
    pass.set_vertex_buffer(0, vertices);
    let from_first = indices.buffer.slice(geometry.index_offset..);
    pass.set_index_buffer(from_first, indices.format);
    draws.record(pass, &draws.complete, 1, instances, material);
}

/// Draws what the clip wrote, or the uncut fallback. `arguments` is the offset of the material's entry in the
/// counters.
fn draw_indirect(
    pass: &mut wgpu::RenderPass,
    variant: &DrawVariant,
    output: &Output,
    arguments: u64,
) {
    let counters = output.counters();
    let at = |offset: usize| arguments + offset as u64;
    // This must match `vertex_buffers` in pipelines.rs: an indexed draw fetches positions, and the others the
    // material's entry.
    if variant.layout == Layout::Scene && variant.walk != Walk::Keyed {
        let buffer = match variant.walk {
            Walk::Indexed => output.positions().slice(..),
            _ => counters.slice(arguments..),
        };
        pass.set_vertex_buffer(0, buffer);
    }
    // The clip has given an instance count of zero either to the `complete` arguments or to the `uncut` ones.
    let offset = match (variant.layout, variant.walk) {
        (Layout::Uncut, Walk::Widened) => offset_of!(RawMaterial, uncut_quads),
        (Layout::Uncut, _) => offset_of!(RawMaterial, uncut),
        (_, Walk::Widened) => offset_of!(RawMaterial, complete_quads),
        (_, Walk::Pulled) => offset_of!(RawMaterial, complete),
        _ => {
            let indices = output.keys().unwrap_or(output.indices());
            pass.set_index_buffer(indices.slice(..), IndexFormat::Uint32);
            return pass
                .draw_indexed_indirect(counters, at(offset_of!(RawMaterial, complete_indexed)));
        }
    };
    pass.draw_indirect(counters, at(offset));
}
