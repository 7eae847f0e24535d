//! These methods draw a view with the caller's own pipelines.

use std::mem::offset_of;
use std::sync::Mutex;

use super::ClippedView;
use crate::Error;
use crate::clipping::gpu::{
    ClipPass, OutputKind, RawMaterial, UniformRing, guarded, lock, placeholder,
};
use crate::render::bindings::{Bindings, own_shader_layout};
use crate::render::source::OWN_SHADERS;
use crate::render::uniforms::{GeometryUniforms, Inputs};
use crate::render::variant::Layout;

#[derive(Debug)]
pub(super) struct OwnShader {
    layout: wgpu::BindGroupLayout,
    placeholder: wgpu::Buffer,
    ring: Mutex<UniformRing>,
}

impl OwnShader {
    pub fn new(pass: &ClipPass) -> Result<Self, Error> {
        let mut ring = UniformRing::new(&pass.device);
        // On wgpu 30 the device does not give its queue, but the pass may have been given it.
        ring.queue = pass.queue();
        guarded(&pass.device, || {
            Ok(Self {
                layout: own_shader_layout(&pass.device),
                placeholder: placeholder(&pass.device)?,
                ring: Mutex::new(ring),
            })
        })
    }
}

impl ClippedView {
    /// What goes in front of your shader for [`draw_with`](Self::draw_with): build one pipeline with
    /// each. The first draws the output, and the second draws in its place when it was too small.
    ///
    /// Each has all of [`render::WGSL`](crate::render::WGSL), and binds group 0. Its other names start
    /// with `clip_`, `Clip` or `CLIP_` too, and these are for you:
    ///
    /// ```wgsl
    /// struct ClipCorner {
    ///     position: vec4f,  // In clip space.
    ///     weights: vec3f,   // Mix the attributes of these vertices of yours by these weights.
    ///     vertices: vec3u,
    ///     instance: u32,
    ///     is_new: bool,
    ///     is_negated: bool,
    /// }
    /// fn clip_corner(vertex_index: u32, instance_index: u32) -> ClipCorner
    /// fn clip_world(corner: ClipCorner) -> vec4f
    /// fn clip_placement(instance: u32) -> mat4x4f
    /// // Hand `position` and `clip_world` to the fragment stage, and discard where this is true.
    /// fn clip_is_outside(position: vec4f, world: vec4f) -> bool
    /// ```
    pub const SHADERS: [&'static str; 2] = OWN_SHADERS;

    /// The layout of group 0 of your pipelines. It has five of the vertex stage's storage buffers.
    pub fn bind_group_layout(&self) -> &wgpu::BindGroupLayout {
        &self.own_shader.layout
    }

    /// Draws the last clip with your two pipelines, which [`SHADERS`](Self::SHADERS) lead: one material,
    /// or with `None` all of it. They take no vertex buffer. Set your other bind groups first.
    ///
    /// It replaces the pass's pipeline, bind group 0 and index buffer. On an error nothing is recorded.
    pub fn draw_with(
        &self,
        pass: &mut wgpu::RenderPass,
        pipelines: &[wgpu::RenderPipeline; 2],
        material: Option<u32>,
    ) -> Result<(), Error> {
        let (geometry, volume, output) = self.last_clip()?;
        if let OutputKind::Drawing { .. } = output.capacity().kind {
            return Err(Error::NotSupported(
                "your own shader cannot draw a view whose output is for drawing",
            ));
        }
        let arguments = output.material_offset(material)?;
        let device = &self.pass.device;
        let shader = &self.own_shader;
        let limits = device.limits();
        let inputs = Inputs::new(&limits, &geometry, None)?;
        let uniforms = GeometryUniforms::new(&geometry, volume, output, material, &inputs);
        let bindings = Bindings::new(&limits, &shader.placeholder, &geometry, output, inputs)?;
        let (lease, [kept, uncut]) = output.with_bind_groups(device, |groups| {
            let lease = lock(&shader.ring).write(device, bytemuck::bytes_of(&uniforms))?;
            let both = [Layout::Scene, Layout::Uncut].map(|layout| {
                let entries = bindings.of_own_shader(&lease, layout);
                groups.get(device, "clipspace view", &shader.layout, &entries)
            });
            Ok((lease, both))
        })?;

        let at = |offset: usize| arguments + offset as u64;
        // Both draws are recorded, since only the GPU knows whether the output overflowed. The clip has given
        // one of them an instance count of zero.
        pass.set_pipeline(&pipelines[0]);
        pass.set_bind_group(0, &kept, &[lease.offset]);
        pass.set_index_buffer(output.indices().slice(..), wgpu::IndexFormat::Uint32);
        let complete = at(offset_of!(RawMaterial, complete_indexed));
        pass.draw_indexed_indirect(output.counters(), complete);
        pass.set_pipeline(&pipelines[1]);
        pass.set_bind_group(0, &uncut, &[lease.offset]);
        pass.draw_indirect(output.counters(), at(offset_of!(RawMaterial, uncut)));
        pass.on_submitted_work_done(lease.release());
        Ok(())
    }
}
