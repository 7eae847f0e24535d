//! A whole frame beside the same frame with the hardware's clipping alone.

use anyhow::Result;
use clipspace::Volume;
use clipspace::gpu::Output;
use clipspace::wgpu::{self, TextureFormat};

use crate::device::Device;
use crate::gpu::{Buffers, Ours};
use crate::race::{Target, print_times, race};
use crate::workloads::Workloads;

const COLOR: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH: TextureFormat = TextureFormat::Depth32Float;

/// Both frames use this, so that they differ in nothing but who clips.
const SHADER: &str = "
@vertex fn vertex(@location(0) position: vec4<f32>) -> @builtin(position) vec4<f32> {
    return position;
}
@fragment fn fragment(@builtin(position) pixel: vec4<f32>) -> @location(0) vec4<f32> {
    return pixel.zzzz;
}";

pub fn run(device: &Device, workloads: &Workloads) -> Result<()> {
    let canvas = Canvas::new(&device.device);
    for work in [&workloads.mesh, &workloads.model] {
        let buffers = Buffers::new(device, work);
        let ours = Ours::new(device, buffers.geometry())?;
        let output = &ours.output;
        let mut clipped = || {
            device.time(|encoder| {
                (ours.pass).record(encoder, &ours.geometry, &Volume::new(), output)?;
                let mut pass = canvas.begin(encoder, output.positions(), output.indices());
                pass.draw_indexed_indirect(output.counters(), Output::DRAW_INDEXED_OFFSET);
                Ok(())
            })
        };
        let mut plain = || {
            device.time(|encoder| {
                let mut pass = canvas.begin(encoder, &buffers.positions, &buffers.indices);
                pass.draw_indexed(0..3 * buffers.triangles, 0, 0..1);
                Ok(())
            })
        };
        let names = ["Frame, 1280x720", &work.name, "hardware clipping alone"];
        print_times(names, race([&mut clipped, &mut plain])?, Target::None);
    }
    Ok(())
}

struct Canvas {
    pipeline: wgpu::RenderPipeline,
    color: wgpu::TextureView,
    depth: wgpu::TextureView,
}

impl Canvas {
    fn new(device: &wgpu::Device) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(SHADER.into()),
        });
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: 16,
                    step_mode: wgpu::VertexStepMode::Vertex,
                    attributes: &wgpu::vertex_attr_array![0 => Float32x4],
                })],
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(COLOR.into())],
            }),
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Less),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let [color, depth] = [COLOR, DEPTH].map(|format| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d {
                    width: 1280,
                    height: 720,
                    depth_or_array_layers: 1,
                },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
                texture_binding_view_dimension: None,
            });
            texture.create_view(&Default::default())
        });
        Self {
            pipeline,
            color,
            depth,
        }
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        positions: &wgpu::Buffer,
        indices: &wgpu::Buffer,
    ) -> wgpu::RenderPass<'a> {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.color,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(1.0),
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, positions.slice(..));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
        pass
    }
}
